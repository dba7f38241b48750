//! The test that a point must pass to become a solution, and Newton's method to bring it there.
//!
//! A point that merely meets a tolerance proves little: a miss of 1e-9 times a factor of 1e10 is a whole constraint.
//! So a point is first projected onto the model's rows, until each is met as well as doubles allow. It has then
//! *landed*, and its value is that of a true solution. Where the projection fails, as it can at a degenerate point,
//! the point counts only if its misses stay small even when multiplied by the largest factor in the model.

use bihull_model::{Expr, FEASIBILITY_TOLERANCE, Model, Row};

use crate::arithmetic::PreciseSum;
use crate::least_norm::{self, Equation};
use crate::problem::Entries;
use crate::tolerance::{
    DATA_PRECISION, DUST, LANDED, LENIENCE, LENIENT_SIDE, MOST_SWAY, NEARLY_FEASIBLE, VIOLATION, rounding,
    scale,
};

/// Newton's method goes on, at most so often, while each step leaves less than this share of the misses.
const MOST_STEPS: usize = 30;
const MOST_LEFT: f64 = 0.5;
/// Steps that make no such progress, as rows join the working set, before it ends.
const MOST_STALLS: usize = 3;
/// A step that leaves less than this share of a value is meant to reach zero.
const VANISHED: f64 = 1e-7;
/// A coefficient with this many significant digits may be a rounded fraction, such as 0.333333.
const ROUNDED_DIGITS: i32 = 6;

/// How far a row's sides are moved out in the search for points that meet the model only within the tolerance.
///
/// The margin grows with the side only where a coefficient looks rounded, and in a quadratic row only a little: there a
/// large side more likely comes from an expanded square.
pub fn lenience(row: &Row) -> f64 {
    let expr = row.expr();
    let sides = [row.lower(), row.upper()].into_iter().filter(|side| side.is_finite());
    let side = sides.fold(0.0, |most: f64, side| most.max(side.abs()));
    match (has_rounded_data(row), expr.quadratic().is_empty()) {
        (false, _) => LENIENCE,
        (true, true) => LENIENCE * scale(side),
        (true, false) => LENIENCE * scale(side).min(LENIENT_SIDE) + rounding(0, side),
    }
}

fn has_rounded_data(row: &Row) -> bool {
    let expr = row.expr();
    expr.linear()
        .iter()
        .map(|term| term.1)
        .chain(expr.quadratic().iter().map(|term| term.2))
        .any(looks_rounded)
}

fn looks_rounded(coefficient: f64) -> bool {
    let shifted = coefficient * 10.0_f64.powi(ROUNDED_DIGITS - 2 - coefficient.abs().log10().floor() as i32);
    coefficient.fract() != 0.0 && (shifted - shifted.round()).abs() > rounding(0, shifted.abs())
}

/// A point that has passed the test.
pub struct Solution {
    pub values: Vec<f64>,
    /// Whether it meets every row as well as doubles allow.
    pub has_landed: bool,
}

/// How a point stands to a row.
#[derive(Clone, Copy)]
struct Miss {
    /// The change in the row's value that would meet it.
    amount: f64,
    /// The sum of the terms' magnitudes.
    size: f64,
}

pub struct Landing<'a> {
    model: &'a Model,
    /// Each row's [`lenience`], or nothing in an exact search.
    margins: Vec<f64>,
}

impl<'a> Landing<'a> {
    pub fn new(model: &'a Model, is_lenient: bool) -> Self {
        let margins = model.rows().iter().filter(|_| is_lenient).map(lenience).collect();
        Self { model, margins }
    }

    /// A solution at or near `values`, which lie within their bounds and are integral where they must be.
    pub fn solution_near(&self, values: Vec<f64>) -> Option<Solution> {
        let tidy: Vec<f64> = values.iter().map(|&x| if x.abs() < DUST { 0.0 } else { x }).collect();
        let is_within_bounds = |(&x, v): (&f64, &bihull_model::Variable)| v.lower() <= x && x <= v.upper();
        let keeps_value = || {
            let [before, after] = [&values, &tidy].map(|point| self.model.objective().value(point));
            (before - after).abs() <= VIOLATION * scale(before)
        };
        let may_tidy =
            tidy != values && tidy.iter().zip(self.model.variables()).all(is_within_bounds) && keeps_value();
        let mut fallback = None;
        for start in may_tidy.then_some(tidy).into_iter().chain([values]) {
            match self.project(start).filter(|solution| self.is_sound(&solution.values)) {
                Some(solution) if solution.has_landed => return Some(solution),
                solution => fallback = fallback.or(solution),
            }
        }
        fallback
    }

    /// Whether `point` meets every row exactly, or owes neither its feasibility nor its value to rounding.
    fn is_sound(&self, point: &[f64]) -> bool {
        let misses = self.misses(point);
        let is_exact = misses.iter().all(|miss| miss.amount == 0.0);
        is_exact || (self.outweighs_rounding(point, &misses) && self.is_steady(point))
    }

    /// Whether each miss is small beside the least of its row's own numbers. Far out, rounding may be larger than a
    /// side, and would excuse a point that does not meet the row at all.
    fn outweighs_rounding(&self, point: &[f64], misses: &[Miss]) -> bool {
        let mut rows = self.model.rows().iter().zip(misses);
        rows.all(|(row, miss)| miss.amount.abs() <= FEASIBILITY_TOLERANCE * scale(least_number(row, point)))
    }

    /// Whether a true solution beside `point` would give the products about the same values.
    ///
    /// A point that misses a row stands for one whose last digits differ. A factor of 1e20 turns those digits into any
    /// value at all, be it the objective's or that of a variable which a quadratic row defines.
    fn is_steady(&self, point: &[f64]) -> bool {
        let is_linear = |expr: &Expr| expr.quadratic().is_empty();
        let sway = |expr: &Expr| LANDED * self.sensitivity(expr, point);
        let value = |expr: &Expr| evaluate(expr, point).0.value();
        let is_row_steady = |row: &Row| {
            let activity = value(row.expr());
            let slack = (activity - row.lower()).min(row.upper() - activity).max(0.0);
            sway(row.expr()) <= slack + MOST_SWAY * scale(least_number(row, point))
        };
        let objective = self.model.objective();
        let is_objective_steady =
            is_linear(objective) || sway(objective) <= MOST_SWAY * scale(value(objective));
        is_objective_steady
            && self.model.rows().iter().filter(|row| !is_linear(row.expr())).all(is_row_steady)
    }

    /// How far `expr` moves at most, to first order, per relative change of the continuous variables.
    fn sensitivity(&self, expr: &Expr, point: &[f64]) -> f64 {
        let is_rounded = |&(j, _): &(u32, f64)| !self.model.variables()[j as usize].is_integer();
        let gradient = gradient(expr, point).into_iter().filter(is_rounded);
        gradient.map(|(j, slope)| (slope * point[j as usize]).abs()).sum()
    }

    fn project(&self, mut point: Vec<f64>) -> Option<Solution> {
        let misses = self.misses(&point);
        if self.has_landed(&point, &misses) {
            return Some(Solution { values: point, has_landed: true });
        }
        let is_near = |miss: &Miss| miss.amount.abs() <= NEARLY_FEASIBLE * scale(miss.size);
        if !misses.iter().all(is_near) {
            return None;
        }
        if self.lands(&mut point) {
            return Some(Solution { values: point, has_landed: true });
        }
        let lands_on_rounded_data =
            |point: &mut Vec<f64>| self.for_rounded_data(&misses).is_some_and(|wide| wide.lands(point));
        (self.is_harmless(&point) || lands_on_rounded_data(&mut point))
            .then_some(Solution { values: point, has_landed: false })
    }

    /// Variables at a bound are best left there, but the rows may need them.
    fn lands(&self, point: &mut Vec<f64>) -> bool {
        self.newton(point, false) || self.newton(point, true)
    }

    /// Rows with coefficients such as 0.3333333333 may contradict each other by too little to be proved. This widens
    /// each by a small share of its terms, if there are any such rows.
    fn for_rounded_data(&self, misses: &[Miss]) -> Option<Self> {
        let margin = |(row, miss): (&Row, &Miss)| {
            if has_rounded_data(row) { LENIENCE.min(DATA_PRECISION * miss.size) } else { 0.0 }
        };
        let margins: Vec<f64> = self.model.rows().iter().zip(misses).map(margin).collect();
        (self.margins.is_empty() && margins.iter().any(|&margin| margin > 0.0))
            .then_some(Self { model: self.model, margins })
    }

    fn margin(&self, row: usize) -> f64 {
        self.margins.get(row).copied().unwrap_or(0.0)
    }

    /// Moves `point` to the nearest that it finds to the rows, and says whether that has landed.
    fn newton(&self, point: &mut Vec<f64>, frees_bounds: bool) -> bool {
        let mut misses = self.misses(point);
        let variables = self.model.variables().iter().zip(point.iter());
        let is_inside = |v: &bihull_model::Variable, x: f64| v.lower() < x && x < v.upper();
        let mut is_movable: Vec<bool> =
            variables.map(|(v, &x)| !v.is_integer() && (frees_bounds || is_inside(v, x))).collect();
        let is_equality =
            |(index, row): (usize, &Row)| row.lower() == row.upper() && self.margin(index) == 0.0;
        let mut is_held: Vec<bool> = self.model.rows().iter().enumerate().map(is_equality).collect();
        let (mut trial, mut least, mut stalls) = (point.clone(), total(&misses), 0);
        for _ in 0..MOST_STEPS {
            is_held.iter_mut().zip(&misses).for_each(|(held, miss)| *held |= miss.amount != 0.0);
            let Some(step) = self.least_step(&trial, &misses, &is_held, &is_movable) else { break };
            self.take_step(&mut trial, &step, &mut is_movable);
            misses = self.misses(&trial);
            let has_landed = self.has_landed(&trial, &misses);
            stalls += usize::from(total(&misses) > MOST_LEFT * least || total(&misses).is_nan());
            if has_landed || total(&misses) < least {
                point.clone_from(&trial);
                least = total(&misses);
            }
            if has_landed || stalls > MOST_STALLS {
                return has_landed;
            }
        }
        false
    }

    /// The shortest step that meets the held rows to first order.
    fn least_step(
        &self,
        point: &[f64],
        misses: &[Miss],
        held: &[bool],
        movable: &[bool],
    ) -> Option<Vec<f64>> {
        let equation = |(index, row): (usize, &Row)| {
            let mut entries = gradient(row.expr(), point);
            entries.retain(|&(variable, _)| movable[variable as usize]);
            Equation { entries, side: misses[index].amount }
        };
        let rows = self.model.rows().iter().enumerate().filter(|&(index, _)| held[index]);
        least_norm::solve(point.len(), rows.map(equation))
    }

    /// A variable that reaches a bound stays there.
    fn take_step(&self, point: &mut [f64], step: &[f64], is_movable: &mut [bool]) {
        for (index, variable) in self.model.variables().iter().enumerate() {
            let moved = point[index] + step[index];
            let moved = if moved.abs() < VANISHED * point[index].abs() { 0.0 } else { moved };
            point[index] = moved.max(variable.lower()).min(variable.upper());
            is_movable[index] &= point[index] == moved;
        }
    }

    fn misses(&self, point: &[f64]) -> Vec<Miss> {
        let miss = |(index, row): (usize, &Row)| {
            let (sum, size) = evaluate(row.expr(), point);
            let margin = self.margin(index);
            let below = -sum.plus(-row.lower()).value - margin;
            let above = sum.plus(-row.upper()).value - margin;
            let amount = if size.is_finite() { below.max(0.0) - above.max(0.0) } else { f64::NAN };
            Miss { amount, size }
        };
        self.model.rows().iter().enumerate().map(miss).collect()
    }

    /// Whether each miss is one that rounding the variables to doubles could cause.
    fn has_landed(&self, point: &[f64], misses: &[Miss]) -> bool {
        self.model.rows().iter().zip(misses).all(|(row, miss)| {
            let amount = miss.amount.abs();
            let is_noise = amount <= LANDED * miss.size;
            amount == 0.0
                || is_noise && (amount <= DUST || amount <= LANDED * self.sensitivity(row.expr(), point))
        })
    }

    /// Whether each miss is within the tolerance, even if the largest factor multiplies it, and even if its row's terms
    /// are all tiny.
    fn is_harmless(&self, point: &[f64]) -> bool {
        let rows = self.model.rows().iter().map(Row::expr);
        let products = rows.chain([self.model.objective()]).flat_map(Expr::quadratic);
        let slopes = products.map(|&(x, y, a)| a.abs() * point[x.index()].abs().max(point[y.index()].abs()));
        let allowed = FEASIBILITY_TOLERANCE / slopes.fold(1.0, f64::max);
        // A miss counts from the widened side, so the margin has used up its part of the tolerance.
        let spent = if self.margins.is_empty() { 0.0 } else { LENIENCE };
        let allowed = allowed.min(FEASIBILITY_TOLERANCE - spent);
        self.misses(point).iter().all(|miss| {
            let allowed = allowed.min(DUST + FEASIBILITY_TOLERANCE * miss.size);
            miss.amount.abs() <= allowed + rounding(0, miss.size)
        })
    }
}

/// The least magnitude among the row's sides and its terms at `point`, zeros aside.
fn least_number(row: &Row, point: &[f64]) -> f64 {
    let linear = row.expr().linear().iter().map(|&(x, a)| a * point[x.index()]);
    let quadratic = row.expr().quadratic().iter().map(|&(x, y, a)| a * point[x.index()] * point[y.index()]);
    let numbers = linear.chain(quadratic).chain([row.lower(), row.upper()]);
    numbers.filter(|&number| number != 0.0).fold(f64::INFINITY, |least, number| least.min(number.abs()))
}

fn total(misses: &[Miss]) -> f64 {
    misses.iter().map(|miss| miss.amount.abs()).sum()
}

/// The value of `expr`, and the sum of its terms' magnitudes.
pub fn evaluate(expr: &Expr, point: &[f64]) -> (PreciseSum, f64) {
    let (mut sum, mut size) = (PreciseSum::default(), 0.0);
    sum.add(expr.constant());
    for &(x, a) in expr.linear() {
        sum.add_product(a, point[x.index()]);
        size += (a * point[x.index()]).abs();
    }
    for &(x, y, a) in expr.quadratic() {
        sum.add_triple(a, point[x.index()], point[y.index()]);
        size += (a * point[x.index()] * point[y.index()]).abs();
    }
    (sum, size)
}

fn gradient(expr: &Expr, point: &[f64]) -> Entries {
    let mut gradient: Entries = expr.linear().iter().map(|&(x, a)| (x.index() as u32, a)).collect();
    for &(x, y, a) in expr.quadratic() {
        gradient.push((x.index() as u32, a * point[y.index()]));
        gradient.push((y.index() as u32, a * point[x.index()]));
    }
    gradient.sort_by_key(|entry| entry.0);
    let merged = |same: &[(u32, f64)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
    gradient.chunk_by(|a, b| a.0 == b.0).map(merged).collect()
}
