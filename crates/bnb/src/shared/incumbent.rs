//! The incumbent, and the test that a point must pass to take its place.

use bihull_model::FEASIBILITY_TOLERANCE;
use bihull_presolve::Lifted;
use bihull_presolve::feasibility::{Solution, evaluate, settle};
use bihull_problem::events::Events;
use bihull_problem::tolerance::{rounding, scale};

use super::run::Run;
use crate::dual_bound::Gaps;
use crate::outcome::{Event, Status};
use crate::ray;
use crate::tree::lock;

/// The share of the allowed gap that stepping back from a zero denominator may cost.
const GAP_FOR_POLES: f64 = 0.3;

struct Best {
    /// The minimised objective.
    value: f64,
    solution: Solution,
    /// The problem's columns.
    point: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Incumbent {
    best: Option<Best>,
    /// The last direction in which a relaxation was unbounded.
    ray: Option<Vec<f64>>,
    events: Events,
}

impl Run<'_> {
    /// The minimised objective of the incumbent.
    pub fn best_value(&self) -> Option<f64> {
        lock(&self.incumbent).best.as_ref().map(|best| best.value)
    }

    /// The incumbent, as a point of the problem.
    pub fn best_point(&self) -> Option<Vec<f64>> {
        lock(&self.incumbent).best.as_ref().map(|best| best.point.clone())
    }

    pub(super) fn best_solution(&self) -> Option<Solution> {
        lock(&self.incumbent).best.as_ref().map(|best| best.solution.clone())
    }

    pub fn events(&self) -> Events {
        lock(&self.incumbent).events.clone()
    }

    /// Proposes the variables of `point` as a solution, and says whether that gave a new incumbent.
    pub fn offer(&self, point: &[f64]) -> bool {
        self.offer_values(self.presolved.postsolve(self.lifted, point))
    }

    /// `point` with each auxiliary variable computed from the model's own, if it has terms that are not quadratic and
    /// they have values there.
    pub fn with_true_auxiliaries(&self, point: &[f64]) -> Option<Vec<f64>> {
        if !self.lifted.has_nonlinear_terms {
            return None;
        }
        let mut values = self.presolved.postsolve(self.lifted, point);
        self.lifted.feasibility.complete(&mut values);
        self.presolved.point_of(&values)
    }

    /// As [`offer`](Self::offer), for a caller's values, which must pass the model's own check as they are.
    pub(super) fn offer_start(&self, mut values: Vec<f64>) -> bool {
        let is_feasible = self.options.admits_start(self.lifted.model, &values);
        settle(self.lifted.model, &mut values);
        is_feasible && self.offer_values(values)
    }

    /// As [`offer`](Self::offer), for the model's own variables.
    pub fn offer_values(&self, mut values: Vec<f64>) -> bool {
        let Lifted { model, sign, ref feasibility, .. } = *self.lifted;
        if feasibility.is_at_pole(&values) {
            self.step_back_from_pole(&mut values);
        }
        feasibility.complete(&mut values);
        let (sum, size) = evaluate(model.objective(), &values);
        let claimed = sign * sum.value();
        if self.best_value().is_some_and(|best| claimed >= best) {
            return false;
        }
        // With huge terms, the objective in doubles depends on the order of summation. Whole numbers have the least
        // rounding error, so the rounded point is tried first.
        if rounding(0, size) > FEASIBILITY_TOLERANCE * scale(claimed) {
            let mut whole: Vec<f64> = values.iter().map(|value| value.round()).collect();
            settle(model, &mut whole);
            let is_taken = self.verify_and_take(whole);
            return (claimed < self.cutoff() && self.verify_and_take(values)) || is_taken;
        }
        self.verify_and_take(values)
    }

    /// A point with a zero denominator is no solution, but is often a limit of solutions, as a blend of no flow is. So
    /// it moves towards the incumbent by the share min(1, `GAP_FOR_POLES`·allowed gap / |difference of their values|).
    fn step_back_from_pole(&self, values: &mut [f64]) {
        let Some(incumbent) = self.best_solution() else { return };
        let model = self.lifted.model;
        let limit = self.lifted.sign * model.objective().value(values);
        // The objective itself may divide by zero there. Its limit is then the bound that keeps the gap open.
        let limit = if limit.is_finite() { limit } else { self.bound(None) };
        let loss = (self.lifted.sign * incumbent.objective - limit).abs();
        let share = (GAP_FOR_POLES * Gaps::of(self.options).allowed(limit) / loss).min(1.0);
        for ((value, best), variable) in values.iter_mut().zip(incumbent.values).zip(model.variables()) {
            *value += if variable.is_integer() { 0.0 } else { share * (best - *value) };
        }
    }

    fn verify_and_take(&self, values: Vec<f64>) -> bool {
        let tolerance = self.options.feasibility_tolerance;
        let Some(solution) = self.lifted.feasibility.solution_near(values, tolerance) else { return false };
        let value = self.lifted.sign * solution.objective;
        // Only a point that owes its value to its violations can be better than the bound on all exact solutions.
        let beats_bound =
            !solution.is_converged && value + Gaps::of(self.options).allowed(value) < self.bound(None);
        !beats_bound && self.take(solution, true)
    }

    /// Makes `solution` the incumbent if it is better. The callback hears of it if it `is_new`.
    pub(super) fn take(&self, solution: Solution, is_new: bool) -> bool {
        let value = self.lifted.sign * solution.objective;
        let mut incumbent = lock(&self.incumbent);
        if incumbent.best.as_ref().is_some_and(|best| value >= best.value) {
            return false;
        }
        let Some(point) = self.presolved.point_of(&solution.values) else { return false };
        let is_by_integrality = self.dual_bound.record_solution(value);
        incumbent.events.count(if is_by_integrality { "objective-integrality" } else { "gap-cutoff" });
        incumbent.events.add("inexact-point", usize::from(!solution.is_converged));
        let best = incumbent.best.insert(Best { value, solution, point });
        if is_new {
            // Still under the lock, so that the callback hears of solutions in the order of their values.
            self.notify(Some(value), |progress| Event::Solution { progress, values: &best.solution.values });
        }
        self.look_for_ray(&mut incumbent);
        if Gaps::of(self.options).are_met(value, self.scope.dual_bound) {
            // Nothing is left to search. The driver says `optimal` from the value and the bound alone.
            self.stop(Status::Unknown);
        }
        true
    }

    /// Notes a direction in which a relaxation is unbounded; the problem may be too.
    pub fn suggest_ray(&self, direction: &[f64]) {
        let mut incumbent = lock(&self.incumbent);
        incumbent.ray = Some(direction.to_vec());
        self.look_for_ray(&mut incumbent);
    }

    fn look_for_ray(&self, incumbent: &mut Incumbent) {
        let Incumbent { best: Some(best), ray: Some(direction), events } = incumbent else { return };
        if best.solution.is_converged && ray::proves_unbounded(self.problem(), &best.point, direction) {
            events.count("ray");
            self.stop(Status::Unbounded);
        } else {
            events.count("refused-ray");
        }
    }
}
