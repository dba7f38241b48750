//! From a point near the rows to a solution that does not owe its value to the tolerance.
//!
//! One rule says what a solution is: [`Model::check_within`]. But a violation of 1e-9 times a factor of 1e10 is a whole
//! constraint. So a point is first projected onto its active constraints, and is kept only if its value would survive
//! the move that is still missing.

mod active_set;
mod domain;
mod evaluate;
mod multipliers;
mod projection;
mod rounding_error;

use bihull_model::{Check, Expr, Model};
use bihull_problem::arithmetic::data_rounding;
use bihull_problem::tolerance::{POINT_ROUNDING, RELATIVE_VIOLATION, SENSITIVITY, VIOLATION, ZERO, scale};

use self::active_set::{ActiveSet, Constraint};
pub(crate) use self::domain::Singularities;
use self::evaluate::{Residual, gradient};
pub use self::evaluate::{evaluate, terms};
pub use self::multipliers::{Multiplier, Multipliers, NoMultipliers};
use self::projection::Iterate;
use crate::objective_variables::ObjectiveVariable;

#[derive(Clone)]
pub struct Solution {
    /// One for each of the model's variables.
    pub values: Vec<f64>,
    /// In the model's own sense.
    pub objective: f64,
    /// Whether it meets every row as well as doubles allow.
    pub is_converged: bool,
}

/// The test that a point of a model must pass.
pub struct Feasibility<'a> {
    model: &'a Model,
    singularities: Singularities<'a>,
    objective_variables: Vec<ObjectiveVariable>,
}

impl<'a> Feasibility<'a> {
    pub(crate) fn new(
        model: &'a Model,
        singularities: Singularities<'a>,
        objective_variables: Vec<ObjectiveVariable>,
    ) -> Self {
        Self { model, singularities, objective_variables }
    }

    /// Whether a denominator is zero at `values`, or so near to it that its value is mostly rounding.
    pub fn is_at_pole(&self, values: &[f64]) -> bool {
        self.singularities.is_at_pole(values)
    }

    /// Moves `values` to where the model's roots are defined, and computes the variables that only carry the objective.
    pub fn complete(&self, values: &mut [f64]) {
        self.singularities.clear_radicands(self.model, values);
        self.objective_variables.iter().for_each(|variable| variable.compute(self.model, values));
    }

    /// A solution at or near `values`, which lie within their bounds and are integral where they must be.
    pub fn solution_near(&self, values: Vec<f64>, tolerance: f64) -> Option<Solution> {
        let mut fallback = None;
        for start in with_clean_zeros(self.model, &values).into_iter().chain([values]) {
            match self.projected(start, tolerance) {
                Some(solution) if solution.is_converged => return Some(solution),
                solution => fallback = fallback.or(solution),
            }
        }
        fallback
    }

    fn projected(&self, mut start: Vec<f64>, tolerance: f64) -> Option<Solution> {
        let set = ActiveSet::new(self.model, &self.singularities, &mut start);
        if self.is_at_pole(&start) {
            return None;
        }
        let Iterate { point: mut values, residuals, is_converged, .. } = projection::project(&set, start)?;
        if !value_survives(&set, &values, &residuals[..set.stated]) {
            return None;
        }
        self.complete(&mut values);
        let check = self.model.check_within(&values, tolerance).ok().filter(Check::is_feasible)?;
        let objective = check.objective();
        (objective.is_finite() && !self.is_at_pole(&values)).then_some(Solution {
            values,
            objective,
            is_converged,
        })
    }
}

/// Moves each value into its variable's domain, and rounds it if that is an integer.
pub fn settle(model: &Model, values: &mut [f64]) {
    for (value, variable) in values.iter_mut().zip(model.variables()) {
        let within = value.max(variable.lower()).min(variable.upper());
        let is_switched_off = variable.is_semi()
            && (value.abs() < (within - *value).abs() || variable.lower() > variable.upper());
        let within = if is_switched_off { 0.0 } else { within };
        // Adding zero turns -0 into 0.
        *value = (if variable.is_integer() { within.round() } else { within }) + 0.0;
    }
}

/// `values` with those below [`ZERO`] set to zero, if there are any and neither a bound nor the objective minds.
fn with_clean_zeros(model: &Model, values: &[f64]) -> Option<Vec<f64>> {
    let clean: Vec<f64> = values.iter().map(|&x| if x.abs() < ZERO { 0.0 } else { x }).collect();
    if clean == values {
        return None;
    }
    let keeps_bounds = clean
        .iter()
        .zip(model.variables())
        .all(|(&x, v)| v.lower() <= x && x <= v.upper() || v.is_semi() && x == 0.0);
    let [before, after] = [values, &clean].map(|point| model.objective().value(point));
    let keeps_value = (before - after).abs() <= VIOLATION * scale(before);
    (keeps_bounds && keeps_value).then_some(clean)
}

/// Whether an exact solution beside `point` would have about the same objective and the same terms.
///
/// Let v be a row's violation, less what the rounding of its data explains. That solution differs from `point` by
/// about dⱼ = 4ε·|xⱼ| + δ·max(1, |xⱼ|) in each continuous variable. Here δ is the largest v / Σ|∂r/∂xⱼ|·max(1, |xⱼ|)
/// among the rows on which the projection has not converged. The test is
///
/// - for the objective, Σ|∂f/∂xⱼ|·dⱼ <= 1e-4·max(1, |f|);
/// - for each row, v <= 1e-11 + 1e-6·Σ|terms|, since a row of tiny terms is not met by being tiny;
/// - for each row, v + max(0, Σ|∂r/∂xⱼ|·dⱼ − slack) <= 1e-4·max(1, its smallest term or side).
///
/// The sums are taken only where there are products: it is a huge factor that turns dⱼ into any value at all.
fn value_survives(set: &ActiveSet<'_>, point: &[f64], residuals: &[Residual]) -> bool {
    let model = set.model;
    if residuals.iter().all(|residual| residual.violation() == 0.0) {
        return true;
    }
    let rows = || set.constraints.iter().zip(residuals);
    let unexplained = |row: &Constraint<'_>, residual: &Residual| match residual.violation() {
        0.0 => 0.0,
        violation => (violation - integer_data_rounding(model, row, point)).max(0.0),
    };
    let mut delta = 0.0_f64;
    for (row, residual) in rows().filter(|(row, residual)| !residual.is_rounding(model, row, point)) {
        let slopes = gradient(row.expr, point).into_iter();
        let steepness: f64 = slopes.map(|(j, slope)| slope.abs() * scale(point[j as usize])).sum();
        delta = delta.max(unexplained(row, residual) / steepness.max(f64::MIN_POSITIVE));
    }
    let change = |expr: &Expr| {
        let is_linear = expr.quadratic().is_empty() && expr.nonlinear().is_empty();
        let distance = |x: f64| POINT_ROUNDING * x.abs() + delta * scale(x);
        if is_linear { 0.0 } else { evaluate::first_order_change(model, expr, point, distance) }
    };
    let row_survives = |(row, residual): (&Constraint<'_>, &Residual)| {
        let violation = unexplained(row, residual);
        let error = violation + (change(row.expr) - residual.slack).max(0.0);
        violation <= ZERO + RELATIVE_VIOLATION * residual.size
            && (error <= SENSITIVITY || error <= SENSITIVITY * smallest_term(row, point))
    };
    let objective = model.objective();
    change(objective) <= SENSITIVITY * scale(objective.value(point)) && rows().all(row_survives)
}

/// How far the row in doubles may be from the row in decimals, in the parts that no projection can move.
fn integer_data_rounding(model: &Model, row: &Constraint<'_>, point: &[f64]) -> f64 {
    let is_integer = |x: bihull_model::Var| model.variables()[x.index()].is_integer();
    let linear = row.expr.linear().iter().filter(|&&(x, _)| is_integer(x));
    let quadratic = row.expr.quadratic().iter().filter(|&&(x, y, _)| is_integer(x) && is_integer(y));
    let linear: f64 = linear.map(|&(x, a)| data_rounding(a) * point[x.index()].abs()).sum();
    let quadratic: f64 =
        quadratic.map(|&(x, y, a)| data_rounding(a) * (point[x.index()] * point[y.index()]).abs()).sum();
    linear + quadratic + data_rounding(row.lower).max(data_rounding(row.upper))
}

/// The least magnitude among the row's sides and its terms at `point`, zeros aside.
fn smallest_term(row: &Constraint<'_>, point: &[f64]) -> f64 {
    let numbers = terms(row.expr, point).chain([row.lower, row.upper]);
    numbers.filter(|&number| number != 0.0).fold(f64::INFINITY, |least, number| least.min(number.abs()))
}
