//! The check of a point against a model. It shares no code with the solver.

use crate::{Condition, Error, Logic, Model, Var};

/// How far a solution may miss a bound or a side, relative to `max(1, |side|)`, and how far an
/// integer variable may lie from an integer.
pub const FEASIBILITY_TOLERANCE: f64 = 1e-6;

/// The share of a row's largest term that rounding may explain, where large terms cancel.
const ROUNDING_ALLOWANCE: f64 = 1e-12;

/// By how much a point misses one bound, row or integrality condition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Violation<'a> {
    name: &'a str,
    amount: f64,
    allowed: f64,
}

impl<'a> Violation<'a> {
    /// The name of the variable or row.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The absolute distance from the bound, the side or the nearest integer. It is infinite where
    /// the value is not a finite number.
    pub fn amount(&self) -> f64 {
        self.amount
    }

    /// Whether the amount is within the tolerance.
    pub fn is_tolerated(&self) -> bool {
        self.amount <= self.allowed
    }

    fn of_interval(name: &'a str, value: f64, lower: f64, upper: f64, rounding: f64) -> Self {
        if !value.is_finite() {
            return Self { name, amount: f64::INFINITY, allowed: FEASIBILITY_TOLERANCE };
        }
        let (amount, side) =
            if lower - value > value - upper { (lower - value, lower) } else { (value - upper, upper) };
        Self { name, amount, allowed: FEASIBILITY_TOLERANCE * side.abs().max(1.0) + rounding }
    }

    fn severity(self) -> f64 {
        self.amount / self.allowed
    }

    /// The violation of a demand that either of two things meets.
    fn or(self, other: Self) -> Self {
        if other.severity() < self.severity() { other } else { self }
    }

    fn keep_if_worse(self, worst: &mut Option<Self>) {
        if self.amount > 0.0 && worst.is_none_or(|worst| self.severity() > worst.severity()) {
            *worst = Some(self);
        }
    }
}

/// What [`Model::check`] found. The worst violation of a kind is the largest in proportion to its
/// tolerance, and `None` if the point meets every condition of that kind exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Check<'a> {
    objective: f64,
    bound: Option<Violation<'a>>,
    row: Option<Violation<'a>>,
    integrality: Option<Violation<'a>>,
}

impl<'a> Check<'a> {
    /// The objective's value at the point.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// Whether the point meets all bounds, rows and integrality conditions within the tolerance.
    pub fn is_feasible(&self) -> bool {
        [self.bound, self.row, self.integrality].iter().flatten().all(Violation::is_tolerated)
    }

    /// The worst violation of a variable's bound.
    pub fn worst_bound(&self) -> Option<Violation<'a>> {
        self.bound
    }

    /// The worst violation of a row or a condition. Where a denominator is zero or a radicand negative, the amount is
    /// infinite; if that is in the objective, the name is `objective`.
    pub fn worst_row(&self) -> Option<Violation<'a>> {
        self.row
    }

    /// The integer variable that lies farthest from an integer.
    pub fn worst_integrality(&self) -> Option<Violation<'a>> {
        self.integrality
    }
}

impl Model {
    /// Evaluates `point`, which holds one value for each variable, without allocating.
    ///
    /// A bound or a row may be missed by [`FEASIBILITY_TOLERANCE`] times `max(1, |side|)`, and a row
    /// by a further 1e-12 of its largest term. A member of a special ordered set is zero within the same tolerance.
    ///
    /// # Errors
    /// If the point has the wrong length.
    pub fn check(&self, point: &[f64]) -> Result<Check<'_>, Error> {
        if point.len() != self.variables.len() {
            return Err(Error::PointLength { expected: self.variables.len(), found: point.len() });
        }
        let mut check =
            Check { objective: self.objective.value(point), bound: None, row: None, integrality: None };
        for (variable, &value) in self.variables.iter().zip(point) {
            let name = variable.name();
            let mut miss = Violation::of_interval(name, value, variable.lower, variable.upper, 0.0);
            if variable.is_semi() {
                miss = miss.or(Violation::of_interval(name, value, 0.0, 0.0, 0.0));
            }
            miss.keep_if_worse(&mut check.bound);
            if variable.is_integer() {
                Violation { name, amount: (value - value.round()).abs(), allowed: FEASIBILITY_TOLERANCE }
                    .keep_if_worse(&mut check.integrality);
            }
        }
        for row in &self.rows {
            let (value, largest) = row.expr().value_and_largest_term(point);
            Violation::of_interval(row.name(), value, row.lower, row.upper, ROUNDING_ALLOWANCE * largest)
                .keep_if_worse(&mut check.row);
        }
        for condition in &self.conditions {
            self.violation(condition, point).keep_if_worse(&mut check.row);
        }
        if !self.objective.nonlinear.is_empty() {
            Violation::of_interval("objective", check.objective, f64::NEG_INFINITY, f64::INFINITY, 0.0)
                .keep_if_worse(&mut check.row);
        }
        Ok(check)
    }

    fn violation<'a>(&self, condition: &'a Condition, point: &[f64]) -> Violation<'a> {
        let name = condition.name();
        let zero = |value: f64, rounding: f64| Violation::of_interval(name, value, 0.0, 0.0, rounding);
        match condition.logic() {
            Logic::Sos1(members) => zero(largest_outside_window(members, 1, point), 0.0),
            Logic::Sos2(members) => zero(largest_outside_window(members, 2, point), 0.0),
            Logic::Indicator { switch, when, .. } if (point[switch.index()] > 0.5) != *when => zero(0.0, 0.0),
            Logic::Indicator { expr, lower, upper, .. } => {
                let (value, largest) = expr.value_and_largest_term(point);
                Violation::of_interval(name, value, *lower, *upper, ROUNDING_ALLOWANCE * largest)
            }
            Logic::Complementarity { expr, variable } => {
                let (value, largest) = expr.value_and_largest_term(point);
                let miss = zero(value, ROUNDING_ALLOWANCE * largest);
                let (at, variable) = (point[variable.index()], &self.variables[variable.index()]);
                let bound = if value > 0.0 { variable.lower } else { variable.upper };
                if bound.is_finite() && value.is_finite() {
                    miss.or(Violation::of_interval(name, at, bound, bound, 0.0))
                } else {
                    miss
                }
            }
        }
    }
}

/// The largest magnitude outside the best window of `width` neighbours. That window holds the largest member.
fn largest_outside_window(members: &[(Var, f64)], width: usize, point: &[f64]) -> f64 {
    let size = |position: usize| point[members[position].0.index()].abs();
    let Some(peak) = (0..members.len()).max_by(|&a, &b| size(a).total_cmp(&size(b))) else { return 0.0 };
    let outside = |start: usize| (0..start).chain(start + width..members.len()).map(size).fold(0.0, f64::max);
    (peak.saturating_sub(width - 1)..=peak).map(outside).fold(f64::INFINITY, f64::min)
}
