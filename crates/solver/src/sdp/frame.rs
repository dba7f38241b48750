//! A node in the coordinates t = (x − centre) / unit, and the rows that hold there. The proof rests on this file.
//!
//! Fixed variables are left out, and t₀ is the number 1. A row is a quadratic form in t that comes with an error e: it is
//! at least −e at every solution in the box, and an equation is at most e too. A sum of k terms, each of a few roundings,
//! is off by less than (k + 8)·ε·Σ|terms|, with each |tᵢ| at its largest. Any centre and any unit are valid.

use std::sync::Arc;

use super::program::{Constraint, Program, Term};
use crate::tolerance::{FIXED_WIDTH, UNDERFLOW_ERROR};

/// Integers up to this size have an exact product.
const LARGEST_INTEGER: f64 = 1e7;

/// A variable's lower or upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bound {
    pub variable: u16,
    pub is_upper: bool,
}

/// A row by its meaning, which is the same at every node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Row {
    /// One of the program's quadratic rows.
    Quadratic(u32),
    Cut(u32),
    /// One of the program's linear inequalities.
    Linear(u32),
    /// The product of the slacks of such an inequality and a bound (RLT).
    LinearTimesBound(u32, Bound),
    /// The product of the slacks of two bounds (McCormick).
    BoundTimesBound(Bound, Bound),
    /// The product of the slacks of three bounds, plus that of the opposite three. The cubic terms cancel.
    Triangle([Bound; 3]),
    /// (x − k)(x − k − 1) for an integer x. It is an equation if x has no other value.
    Integer(u16, i32),
}

impl Row {
    /// (upper − x)(x − lower)
    pub fn secant(variable: u16) -> Self {
        Self::BoundTimesBound(Bound { variable, is_upper: true }, Bound { variable, is_upper: false })
    }
}

/// A linear form in t.
pub(super) struct Linear {
    /// The constant is at index 0.
    pub entries: Vec<(usize, f64)>,
    pub error: f64,
}

/// x = centre + unit·t[index] + d, where |d| <= radius. A fixed variable has the index 0 and no unit.
#[derive(Clone, Copy)]
pub(super) struct Substitution {
    pub index: usize,
    pub centre: f64,
    pub unit: f64,
    radius: f64,
    /// The largest sum of the three magnitudes.
    reach: f64,
}

pub(super) struct Frame<'a> {
    pub program: &'a Program,
    pub cuts: &'a [Arc<Constraint>],
    pub bounds: &'a [[f64; 2]],
    /// For the number 1, and then for each variable.
    pub substitutions: Vec<Substitution>,
    /// For each t: its variable, counted as in a term, its range, rounded outward, and its largest magnitude.
    pub variables: Vec<u16>,
    pub ranges: Vec<[f64; 2]>,
    pub reach: Vec<f64>,
    pub equations: Vec<Linear>,
    pub inequalities: Vec<Linear>,
}

pub(super) fn rounding(terms: usize, magnitude: f64) -> f64 {
    (terms + 8) as f64 * f64::EPSILON * magnitude + UNDERFLOW_ERROR
}

impl<'a> Frame<'a> {
    /// `bounds` are finite. They, `centres` and `units` have an entry for each variable.
    pub fn new(
        program: &'a Program,
        cuts: &'a [Arc<Constraint>],
        bounds: &'a [[f64; 2]],
        centres: &[f64],
        units: &[f64],
    ) -> Self {
        let mut frame = Self {
            program,
            cuts,
            bounds,
            substitutions: vec![Substitution { index: 0, centre: 1.0, unit: 0.0, radius: 0.0, reach: 1.0 }],
            variables: vec![0],
            ranges: vec![[1.0; 2]],
            reach: vec![1.0],
            equations: Vec::new(),
            inequalities: Vec::new(),
        };
        for ((&bounds, &centre), &unit) in bounds.iter().zip(centres).zip(units) {
            frame.add_variable(bounds, centre, unit);
        }
        frame.equations = program.equations.iter().map(|row| frame.linear(row)).collect();
        frame.inequalities = program.inequalities.iter().map(|row| frame.linear(row)).collect();
        frame
    }

    fn add_variable(&mut self, [lower, upper]: [f64; 2], centre: f64, unit: f64) {
        if upper - lower <= FIXED_WIDTH * unit || !unit.is_normal() {
            let radius = if upper > lower { (upper - lower).next_up() } else { 0.0 };
            let reach = lower.abs() + radius;
            self.substitutions.push(Substitution { index: 0, centre: lower, unit: 0.0, radius, reach });
            return;
        }
        let least = ((lower - centre).next_down() / unit).next_down();
        let most = ((upper - centre).next_up() / unit).next_up();
        // A bound at the centre would otherwise be a subnormal number, with which arithmetic is slow.
        let range = [least - f64::EPSILON * (most - least), most + f64::EPSILON * (most - least)];
        let largest = range[0].abs().max(range[1].abs());
        let (index, reach) = (self.size(), centre.abs() + unit * largest);
        self.variables.push(self.substitutions.len() as u16);
        self.substitutions.push(Substitution { index, centre, unit, radius: 0.0, reach });
        self.ranges.push(range);
        self.reach.push(largest);
    }

    /// The order of the matrix: one more than the number of free variables.
    pub fn size(&self) -> usize {
        self.variables.len()
    }

    pub fn half_width(&self, index: usize) -> f64 {
        0.5 * (self.ranges[index][1] - self.ranges[index][0])
    }

    pub fn middle(&self, index: usize) -> f64 {
        0.5 * (self.ranges[index][0] + self.ranges[index][1])
    }

    fn linear(&self, constraint: &Constraint) -> Linear {
        let mut entries = vec![(0, 0.0)];
        let error = self.substitute(&constraint.terms, |i, j, a| match i.max(j) {
            0 => entries[0].1 += a,
            index => entries.push((index, a)),
        });
        Linear { entries, error: error + constraint.equation_width.unwrap_or(0.0) }
    }

    /// The largest Σ|terms| of a linear form.
    pub fn magnitude(&self, entries: &[(usize, f64)]) -> f64 {
        entries.iter().map(|&(index, a)| a.abs() * self.reach[index]).sum()
    }

    /// Gives `add` the terms in t of a form in x, and returns their error.
    pub fn substitute(&self, terms: &[Term], mut add: impl FnMut(usize, usize, f64)) -> f64 {
        let (mut constant, mut magnitude, mut left_out) = (0.0, 0.0, 0.0);
        for &(i, j, a) in terms {
            let (x, y) = (&self.substitutions[i as usize], &self.substitutions[j as usize]);
            constant += a * x.centre * y.centre;
            if x.index > 0 {
                add(x.index, 0, a * x.unit * y.centre);
            }
            if y.index > 0 {
                add(y.index, 0, a * x.centre * y.unit);
            }
            if x.index > 0 && y.index > 0 {
                add(x.index, y.index, a * x.unit * y.unit);
            }
            magnitude += a.abs() * x.reach * y.reach;
            left_out += a.abs() * (x.radius * y.reach + x.reach * y.radius);
        }
        add(0, 0, constant);
        2.0 * left_out + rounding(terms.len(), magnitude)
    }

    fn index_of(&self, variable: u16) -> usize {
        self.substitutions[usize::from(variable)].index
    }

    /// Whether the row has a meaning at this node.
    pub fn has(&self, row: Row) -> bool {
        let is_free =
            |variable: u16| self.substitutions.get(usize::from(variable)).is_some_and(|x| x.index > 0);
        match row {
            Row::Quadratic(index) => (index as usize) < self.program.quadratic_rows.len(),
            Row::Cut(index) => (index as usize) < self.cuts.len(),
            Row::Linear(index) => (index as usize) < self.inequalities.len(),
            Row::LinearTimesBound(index, bound) => self.has(Row::Linear(index)) && is_free(bound.variable),
            Row::BoundTimesBound(first, second) => is_free(first.variable) && is_free(second.variable),
            Row::Triangle(bounds) => bounds.iter().all(|bound| is_free(bound.variable)),
            Row::Integer(variable, k) => {
                is_free(variable)
                    && self.program.is_integer[usize::from(variable) - 1]
                    && f64::from(k).abs() <= LARGEST_INTEGER
            }
        }
    }

    pub fn is_equation(&self, row: Row) -> bool {
        match row {
            Row::Quadratic(index) => self.program.quadratic_rows[index as usize].equation_width.is_some(),
            Row::Integer(variable, k) => {
                self.bounds[usize::from(variable) - 1] == [f64::from(k), f64::from(k) + 1.0]
            }
            _ => false,
        }
    }

    /// The bound's slack, which is certainly not negative.
    fn slack(&self, bound: Bound) -> [(usize, f64); 2] {
        let index = self.index_of(bound.variable);
        let [lower, upper] = self.ranges[index];
        if bound.is_upper { [(0, upper), (index, -1.0)] } else { [(0, -lower), (index, 1.0)] }
    }

    /// Gives `add` the terms of a row that the frame [has](Self::has), and returns its error.
    pub fn expand(&self, row: Row, mut add: impl FnMut(usize, usize, f64)) -> f64 {
        match row {
            Row::Quadratic(index) => {
                let row = &self.program.quadratic_rows[index as usize];
                self.substitute(&row.terms, add) + row.equation_width.unwrap_or(0.0)
            }
            Row::Cut(index) => self.substitute(&self.cuts[index as usize].terms, add),
            Row::Linear(index) => {
                let row = &self.inequalities[index as usize];
                row.entries.iter().for_each(|&(i, a)| add(i, 0, a));
                row.error
            }
            Row::LinearTimesBound(index, bound) => {
                let (row, slack) = (&self.inequalities[index as usize], self.slack(bound));
                self.multiply(&row.entries, &slack, add) + 2.0 * row.error * self.magnitude(&slack)
            }
            Row::BoundTimesBound(first, second) => {
                self.multiply(&self.slack(first), &self.slack(second), add)
            }
            Row::Triangle(bounds) => self.triangle(bounds, add),
            Row::Integer(variable, k) => {
                let (x, k) = (u32::from(variable), f64::from(k));
                self.substitute(&[(x, x, 1.0), (x, 0, -(2.0 * k + 1.0)), (0, 0, k * (k + 1.0))], add)
            }
        }
    }

    fn multiply(
        &self,
        first: &[(usize, f64)],
        second: &[(usize, f64)],
        mut add: impl FnMut(usize, usize, f64),
    ) -> f64 {
        for &(j, b) in second {
            first.iter().for_each(|&(i, a)| add(i, j, a * b));
        }
        rounding(0, self.magnitude(first) * self.magnitude(second))
    }

    /// With each bound p, its opposite q, and σ = ±1 for a lower or an upper bound, this is Πσ·(Π(t − p) − Π(t − q)).
    fn triangle(&self, bounds: [Bound; 3], mut add: impl FnMut(usize, usize, f64)) -> f64 {
        let (mut t, mut p, mut q) = ([0; 3], [0.0; 3], [0.0; 3]);
        for (i, bound) in bounds.into_iter().enumerate() {
            t[i] = self.index_of(bound.variable);
            p[i] = self.ranges[t[i]][usize::from(bound.is_upper)];
            q[i] = self.ranges[t[i]][usize::from(!bound.is_upper)];
        }
        let sign = if bounds[0].is_upper ^ bounds[1].is_upper ^ bounds[2].is_upper { -1.0 } else { 1.0 };
        for [i, j, k] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            add(t[j], t[k], sign * (q[i] - p[i]));
            add(t[i], 0, sign * (p[j] * p[k] - q[j] * q[k]));
        }
        add(0, 0, sign * (q[0] * q[1] * q[2] - p[0] * p[1] * p[2]));
        // Each of the seven terms is a difference of two that are at most the product of the reaches.
        rounding(0, 14.0 * self.reach[t[0]] * self.reach[t[1]] * self.reach[t[2]])
    }
}
