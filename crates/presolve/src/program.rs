//! The lifted model as presolve edits it: quadratic rows and a minimised objective. Columns keep their indices.

use bihull_problem::arithmetic::{Rounded, data_rounding};
use bihull_problem::domain::Infeasible;
use bihull_problem::events::Events;
use bihull_problem::function::FunctionConstraint;
use bihull_problem::interval::Interval;
use bihull_problem::problem::Problem;
use bihull_problem::tolerance::{HUGE, INTEGRALITY, RELATIVE_ERROR, VIOLATION, leeway, scale};

use crate::form::Form;
use crate::origin::Origin;
use crate::postsolve::{Postsolve, Step};
use crate::request::Shortcut;

/// `weight · mean² <= u · v` on three columns, of which u and v are not negative.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LiftedCone {
    pub weight: f64,
    pub mean: usize,
    pub heads: [usize; 2],
}

/// `lower <= form <= upper`, where the form has no constant.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub form: Form,
    pub lower: f64,
    pub upper: f64,
    /// How far rounding may have moved the sides, as constants were shifted into them.
    pub error: f64,
    pub origin: Origin,
    /// Whether it defines an auxiliary variable of its origin, rather than stating that.
    pub is_definition: bool,
    /// The cone that lifting wrote as this row, for as long as presolve has only scaled it.
    pub cone: Option<LiftedCone>,
}

impl Constraint {
    pub fn new(mut form: Form, sides: Interval, origin: Origin) -> Self {
        let constant = std::mem::take(&mut form.constant);
        let (lower, upper) = (sides.lower - constant, sides.upper - constant);
        Self { form, lower, upper, error: 0.0, origin, is_definition: false, cone: None }
    }

    /// The largest magnitude of a finite side.
    pub fn largest_side(&self) -> f64 {
        let sides = [self.lower, self.upper].into_iter().filter(|side| side.is_finite());
        sides.fold(0.0, |most, side| most.max(side.abs()))
    }

    /// The sides, moved outward by their error. An equality stays one while later steps allow for that error anyway: if
    /// it is no more than the side's own rounding, or is small beside the side and moves no variable noticeably.
    pub fn sides(&self) -> [f64; 2] {
        if self.lower != self.upper {
            return self.outer_sides();
        }
        let side = self.lower.abs();
        let smallest = self.form.coefficients().fold(f64::INFINITY, |least, a| least.min(a.abs()));
        let unnoticed = (RELATIVE_ERROR * side.max(smallest)).min(VIOLATION * smallest);
        let is_covered = self.error <= unnoticed.max(2.0 * f64::EPSILON * side);
        if is_covered { [self.lower; 2] } else { self.outer_sides() }
    }

    pub fn outer_sides(&self) -> [f64; 2] {
        let side = |value: f64| Rounded { value, error: if value.is_finite() { self.error } else { 0.0 } };
        [side(self.lower).least(), side(self.upper).most()]
    }

    /// The right-hand side, if this is an equality.
    pub fn equals(&self) -> Option<Rounded> {
        let [lower, upper] = self.sides();
        (lower == upper).then_some(Rounded { value: lower, error: self.error })
    }

    /// Takes a new form with an error in its values, and moves its constant into the sides. A side that may be zero becomes zero.
    pub fn replace_form(&mut self, mut form: Form, error: f64) {
        let shift = std::mem::take(&mut form.constant);
        self.form = form;
        self.cone = None;
        self.error += error;
        if shift == 0.0 {
            return;
        }
        let mut worst = self.error;
        for side in [&mut self.lower, &mut self.upper].into_iter().filter(|side| side.is_finite()) {
            let error = self.error + data_rounding(*side);
            let shifted = Rounded { value: *side, error } - Rounded::exact(shift);
            *side = if shifted.is_positive() || shifted.is_negative() { shifted.value } else { 0.0 };
            worst = worst.max(shifted.error + (shifted.value - *side).abs());
        }
        self.error = worst;
    }
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub integer: Vec<bool>,
    pub is_eliminated: Vec<bool>,
    /// The column is in a function, or eliminating it would leave a coefficient that cannot be trusted.
    pub must_stay: Vec<bool>,
    pub objective: Form,
    pub constraints: Vec<Constraint>,
    pub functions: Vec<FunctionConstraint>,
    pub postsolve: Postsolve,
    pub events: Events,
}

/// The values of v for which `a v` lies within `sides`, rounded outward.
pub(crate) fn divide([lower, upper]: [f64; 2], a: Rounded) -> [f64; 2] {
    let [lower, upper] = if a.value > 0.0 { [lower, upper] } else { [upper, lower] };
    [(Rounded::exact(lower) / a).least(), (Rounded::exact(upper) / a).most()]
}

/// The part of `bounds` in which `a v` lies within `sides`, so that the row can be dropped.
///
/// If the bounds violate the row by less than its [`leeway`], their nearest end is left. That is measured in the row's
/// units: a margin in the variable's would be multiplied by `a`.
pub(crate) fn intersect(
    bounds: [f64; 2],
    a: Rounded,
    sides: [f64; 2],
    is_integer: bool,
) -> Result<[f64; 2], Infeasible> {
    let within = |[lower, upper]: [f64; 2]| {
        let (lower, upper) = (bounds[0].max(lower), bounds[1].min(upper));
        (lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY).then_some([lower, upper])
    };
    if sides[0] == f64::INFINITY || sides[1] == f64::NEG_INFINITY {
        return Err(Infeasible);
    }
    let widened = divide([sides[0] - leeway(sides[0]), sides[1] + leeway(sides[1])], a);
    if is_integer {
        return within([widened[0].ceil(), widened[1].floor()]).ok_or(Infeasible);
    }
    let exact = divide(sides, a);
    let nearest = || within(widened).map(|[lower, upper]| [exact[0].clamp(lower, upper); 2]);
    within(exact).or_else(nearest).ok_or(Infeasible)
}

impl Program {
    pub fn add_column(&mut self, bounds: Interval, is_integer: bool) {
        self.lower.push(bounds.lower);
        self.upper.push(bounds.upper);
        self.integer.push(is_integer);
        self.is_eliminated.push(false);
        self.must_stay.push(false);
    }

    /// Rounds the bounds of integers, applies `narrower` ones, and finds bounds or sides that cross.
    pub fn start(&mut self, narrower: &[(usize, [f64; 2])]) -> Result<(), Shortcut> {
        const ALL: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        for row in &mut self.constraints {
            let sides = intersect(ALL, Rounded::ONE, [row.lower, row.upper], false);
            [row.lower, row.upper] = sides.map_err(|Infeasible| Shortcut::Infeasible(Some(row.origin)))?;
        }
        let stated: Vec<_> = (0..self.lower.len()).map(|column| (column, self.bounds(column))).collect();
        self.lower.fill(f64::NEG_INFINITY);
        self.upper.fill(f64::INFINITY);
        for &(column, [lower, upper]) in stated.iter().chain(narrower) {
            let margin = if self.integer[column] { INTEGRALITY } else { 0.0 };
            self.restrict(column, Rounded::ONE, [lower - margin, upper + margin])?;
        }
        Ok(())
    }

    /// Relaxes the bounds beyond [`HUGE`] of the auxiliary variables, which follow the first `variables` columns.
    pub fn drop_huge_bounds(&mut self, variables: usize) {
        for lower in &mut self.lower[variables..] {
            *lower = if *lower < -HUGE { f64::NEG_INFINITY } else { lower.min(HUGE) };
        }
        for upper in &mut self.upper[variables..] {
            *upper = if *upper > HUGE { f64::INFINITY } else { upper.max(-HUGE) };
        }
    }

    pub fn size(&self) -> usize {
        self.lower.len() + self.forms().map(|form| 1 + form.length()).sum::<usize>()
    }

    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.constraints.iter().map(|constraint| &constraint.form).chain([&self.objective])
    }

    /// The arguments and the values of the functions. They may be scaled, but not shifted or replaced.
    pub fn function_columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.functions.iter().flat_map(FunctionConstraint::columns)
    }

    pub fn bounds(&self, variable: usize) -> [f64; 2] {
        [self.lower[variable], self.upper[variable]]
    }

    /// The largest magnitude that a variable can have.
    pub fn reach(&self, variable: usize) -> f64 {
        self.upper[variable].max(-self.lower[variable])
    }

    /// Narrows a variable to where `a` times it lies within `sides`.
    pub fn restrict(&mut self, variable: usize, a: Rounded, sides: [f64; 2]) -> Result<(), Infeasible> {
        [self.lower[variable], self.upper[variable]] =
            intersect(self.bounds(variable), a, sides, self.integer[variable])?;
        Ok(())
    }

    pub fn eliminate(&mut self, variable: usize, form: Form) {
        self.is_eliminated[variable] = true;
        self.postsolve.push(Step::Substitute { column: variable, form });
    }

    /// Whether a range may be a single value but for rounding. Its use in the rows decides whether it is taken as one.
    pub fn is_narrow([lower, upper]: [f64; 2]) -> bool {
        (upper - lower).is_finite() && upper - lower <= RELATIVE_ERROR * scale(lower)
    }

    /// Takes over the bounds that propagation in `problem` found, where they are `useful` and the present ones are
    /// not. Says whether there were any.
    pub fn adopt_bounds(&mut self, problem: &Problem, kept: &[usize], useful: fn([f64; 2]) -> bool) -> bool {
        let mut any = false;
        for (column, &variable) in kept.iter().enumerate() {
            let bounds = [problem.lower[column], problem.upper[column]];
            if useful(bounds) && !useful(self.bounds(variable)) {
                [self.lower[variable], self.upper[variable]] = bounds;
                self.events.count("pinned-variable");
                any = true;
            }
        }
        any
    }
}
