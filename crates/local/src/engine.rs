//! The two ways to solve for all variables with the integers free, between two roundings.
//!
//! The node's relaxation is quick. The local solver needs no tree, and sees the true products.

use bihull_problem::domain::Domain;
use bihull_problem::quadratic::Program;

use crate::coordinate;
use crate::local_search::{solve, solver_on};
use crate::nlp::{Settings, Start};
use crate::view::{GaveUp, Setting, View};

/// A value this near to an integer is left to the final rounding.
const NEARLY_INTEGRAL: f64 = 1e-3;
/// The local solver's accuracy, and its limits on steps from a warm and from a cold start.
const ROUGH: f64 = 1e-3;
const WARM_STEPS: usize = 60;
const COLD_STEPS: usize = 120;
/// The [allowance](View::allowance) of one dive or one run of the pump.
const SERIES_WORK: u64 = 400_000_000;
const SERIES_SHARE: f64 = 0.3;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Engine {
    Relaxation,
    LocalSolver,
}

/// What each engine has cost and found.
#[derive(Default)]
pub(crate) struct Engines([Record; 2]);

#[derive(Default)]
struct Record {
    cost: u64,
    successes: u64,
    attempts: u32,
}

impl Engines {
    /// Whether each engine that is of use has had an attempt.
    pub fn have_all_run(&self, view: &View<'_>) -> bool {
        let [relaxed, local] = self.0.each_ref().map(|record| record.attempts > 0);
        relaxed && (local || view.problem.is_large_and_linear())
    }

    /// Runs `attempt` with the engine that has cost the least for each success, and the number of its earlier attempts.
    pub fn take_turn(
        &mut self,
        view: &mut View<'_>,
        attempt: impl FnOnce(&mut View<'_>, Engine, u32) -> bool,
    ) -> bool {
        let [relaxed, local] = self.0.each_ref().map(|record| record.cost / (1 + record.successes));
        let engine = if view.is_relaxed_optimum && (relaxed <= local || view.problem.is_large_and_linear()) {
            Engine::Relaxation
        } else {
            Engine::LocalSolver
        };
        let (record, before) = (&mut self.0[engine as usize], view.work());
        let found = attempt(view, engine, record.attempts);
        record.attempts += 1;
        record.cost += view.work() - before;
        record.successes += u64::from(found);
        found
    }
}

/// Whether dives and the pump are worth having.
pub(crate) fn suits_rounding_in_series(setting: &Setting<'_>) -> bool {
    setting.problem.integers().next().is_some() && !setting.is_inner && !coordinate::applies(setting.problem)
}

pub(crate) fn is_nearly_integral(value: f64) -> bool {
    (value - value.round()).abs() <= NEARLY_INTEGRAL
}

/// The effort at which a series that begins now must end.
pub(crate) fn end_of_series(view: &View<'_>) -> u64 {
    view.work() + view.allowance(SERIES_WORK, SERIES_SHARE)
}

/// Moves `point` near a local minimum of `program` on `domain`, unless there seems to be none below `cutoff`.
pub(crate) fn approach(
    view: &mut View<'_>,
    program: &Program,
    domain: &Domain<'_>,
    point: &mut Vec<f64>,
    start: Start,
    cutoff: f64,
) -> Result<(), GaveUp> {
    let mut solver = solver_on(view, program, domain).ok_or(GaveUp)?;
    let most_iterations = if start == Start::Cold { COLD_STEPS } else { WARM_STEPS };
    let settings =
        Settings { start, cutoff, accuracy: ROUGH, projects: false, most_iterations, ..Settings::default() };
    let outcome = solve(view, &mut solver, point, settings);
    if !outcome.is_promising() {
        return Err(GaveUp);
    }
    *point = outcome.point;
    Ok(())
}
