//! The best solution so far, and the cutoff that follows from it.

use super::ray;
use super::run::{Run, lock};
use crate::outcome::{Event, Status};
use crate::problem::Problem;
use crate::tolerance::{DUST, NOISE};

/// The cutoff uses this much of the allowed gap, so that rounding cannot carry the reported gap past it.
const GAP_USED: f64 = 0.99;

pub(super) struct Solution {
    /// The minimised objective.
    value: f64,
    /// The model's variables.
    pub values: Vec<f64>,
    /// The problem's columns.
    point: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Incumbent {
    pub best: Option<Solution>,
    /// The last direction in which a relaxation was unbounded.
    ray: Option<Vec<f64>>,
}

/// An objective that takes only the values `offset + step * integer`, so that a better solution is a step better.
pub(super) struct ObjectiveGrid {
    offset: f64,
    step: f64,
}

impl ObjectiveGrid {
    /// The share of a step that rounding in the costs may account for, up to `MOST_STEPS` from zero.
    const SLACK: f64 = 1e-3;
    const MOST_STEPS: f64 = 1e8;

    pub fn new(problem: &Problem) -> Option<Self> {
        let fits = |scale: &f64| {
            let mut steps = problem.offset.abs() * scale;
            let whole = problem.objective.iter().all(|&(column, cost)| {
                let (column, cost) = (column as usize, cost * scale);
                steps += cost.abs() * problem.lower[column].abs().max(problem.upper[column].abs());
                problem.integer[column] && (cost - cost.round()).abs() <= NOISE * cost.abs()
            });
            whole && steps < Self::MOST_STEPS
        };
        let scale =
            [1.0, 2.0, 10.0, 100.0].into_iter().find(fits).filter(|_| !problem.objective.is_empty())?;
        Some(Self { offset: problem.offset, step: 1.0 / scale })
    }

    /// The least value on the grid that `bound` allows, and never less than `bound`.
    pub fn round_up(&self, bound: f64) -> f64 {
        bound.max(self.offset + self.step * ((bound - self.offset) / self.step - Self::SLACK).ceil())
    }

    /// Just above the value on the grid next below a solution's `value`.
    fn cutoff(&self, value: f64) -> f64 {
        self.offset + self.step * (((value - self.offset) / self.step).round() - 1.0 + 2.0 * Self::SLACK)
    }
}

impl Run<'_> {
    /// The minimised objective of the best solution.
    pub fn best_value(&self) -> Option<f64> {
        lock(&self.incumbent).best.as_ref().map(|best| best.value)
    }

    /// The best solution, as a point of the problem.
    pub fn best_point(&self) -> Option<Vec<f64>> {
        lock(&self.incumbent).best.as_ref().map(|best| best.point.clone())
    }

    /// Proposes the variables of `point` as a solution, and says whether it is feasible and the new best.
    pub fn offer(&self, point: &[f64]) -> bool {
        let values = self.reformulation.expand(self.model, point);
        let tidy: Vec<f64> =
            values.iter().map(|&value| if value.abs() < DUST { 0.0 } else { value }).collect();
        let is_tidy_feasible =
            tidy != values && self.model.check(&tidy).is_ok_and(|check| check.is_feasible());
        self.offer_values(if is_tidy_feasible { tidy } else { values })
    }

    /// As [`offer`](Self::offer), for the model's own variables. The model alone judges them.
    pub fn offer_values(&self, values: Vec<f64>) -> bool {
        let Some(check) = self.model.check(&values).ok().filter(|check| check.is_feasible()) else {
            return false;
        };
        let value = self.reformulation.sign * check.objective();
        let mut incumbent = lock(&self.incumbent);
        if !value.is_finite() || incumbent.best.as_ref().is_some_and(|best| value >= best.value) {
            return false;
        }
        let gap = self.options.absolute_gap.max(self.options.gap.min(1.0) * value.abs());
        self.cutoff.lower(value - GAP_USED * gap);
        self.grid.iter().for_each(|grid| self.cutoff.lower(grid.cutoff(value)));
        let best =
            incumbent.best.insert(Solution { value, point: self.reformulation.restrict(&values), values });
        // Still under the lock, so that the callback hears of solutions in the order of their values.
        self.notify(Some(value), |progress| Event::Solution { progress, values: &best.values });
        self.look_for_ray(&incumbent);
        true
    }

    /// Notes a direction in which a relaxation is unbounded; the problem may be too.
    pub fn suggest_ray(&self, direction: &[f64]) {
        let mut incumbent = lock(&self.incumbent);
        incumbent.ray = Some(direction.to_vec());
        self.look_for_ray(&incumbent);
    }

    fn look_for_ray(&self, incumbent: &Incumbent) {
        if let Incumbent { best: Some(best), ray: Some(direction) } = incumbent
            && ray::proves_unbounded(self.problem(), &best.point, direction)
        {
            self.stop(Status::Unbounded);
        }
    }
}
