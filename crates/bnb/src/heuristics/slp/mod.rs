//! A local solver: successive linear programming with an exact penalty and a trust region.
//!
//! Each step d minimises `f'(x) d + sum of price_i * violation of row i linearised at x`, with linear rows kept
//! exactly and each factor within its own radius. The linearisation of xy is off by just `dx * dy`, so a poor step
//! shows which radii to cut. At a vertex this is Newton's method; elsewhere the radii close in on the optimum.

mod step;

use bihull_solver::{Limits, Status};

use self::step::{Step, Stepper};
use super::smooth::Smooth;
use crate::domain::Domain;
use crate::node::Node;

/// A step that promises less than this share of the objective is not worth taking for the objective's sake.
const FLAT: f64 = 1e-6;
/// After so many steps only feasibility is pursued, and after so many nothing.
const SETTLING_FROM: usize = 100;
const MOST_STEPS: usize = 150;
/// A descent ends when so many steps in a row fail to bring the violation down to `PROGRESS` of what it was.
const MOST_STALLS: u32 = 12;
const PROGRESS: f64 = 0.8;
/// It also ends when, so often in a row, `HOPE` times a step's promise would not reach the cutoff.
const MOST_DOUBTS: u32 = 3;
const HOPE: f64 = 10.0;
/// A descent that stalls or runs late at a good objective is not dropped: the objective's weight falls to `LANDING`,
/// so that it ends at a feasible point nearby. A stalled one must have cut its worst violation to `NEAR` first.
const LANDING: f64 = 1e-3;
const NEAR: f64 = 1e-2;
/// A step is refused if it loses more than it promised to gain.
const WORST_RATIO: f64 = -1.0;
/// One step may take this effort, or a share of all so far: the first while no solution is known. A descent starts to
/// settle after five times that, and ends after ten.
const STEP_WORK: u64 = 60_000_000;
const STEP_SHARES: [f64; 2] = [0.25, 0.04];
/// A point with a coordinate beyond this is running away.
const REMOTE: f64 = 1e12;

pub(super) struct Slp(Stepper);

/// Watches a descent for signs that it leads nowhere.
#[derive(Default)]
struct Watch {
    /// The violation to beat, while even the linearised rows cannot be met.
    violation: Option<f64>,
    worst_violation: f64,
    stalls: u32,
    doubts: u32,
}

impl Watch {
    fn gives_up(&mut self, step: &Step, target: f64) -> bool {
        if !step.needs_slack || self.violation.is_none_or(|least| step.violation < PROGRESS * least) {
            (self.violation, self.stalls) = (step.needs_slack.then_some(step.violation), 0);
        }
        self.stalls += 1;
        self.worst_violation = self.worst_violation.max(step.violation);
        self.doubts = if step.merit - HOPE * step.promise > target { self.doubts + 1 } else { 0 };
        self.stalls > MOST_STALLS || self.doubts >= MOST_DOUBTS || step.end.iter().any(|x| x.abs() > REMOTE)
    }

    fn has_stalled_near(&self, step: &Step) -> bool {
        self.stalls > MOST_STALLS && step.violation < NEAR * self.worst_violation
    }
}

impl Slp {
    /// A solver for the box `domain`. It treats integers as continuous, so the caller fixes them.
    pub fn new(domain: &Domain<'_>) -> Self {
        Self(Stepper::new(Smooth::new(domain)))
    }

    /// Descends from `start`, a point of the problem, offers the best point met, and says whether that was taken.
    pub fn improve(&mut self, node: &mut Node<'_>, start: &[f64]) -> bool {
        self.0.start_at(start, true);
        self.descend(node, MOST_STEPS).is_some_and(|best| node.run.offer(&self.0.smooth.expand(&best)))
    }

    /// Moves `point` by a few steps within `domain`, a part of the solver's box.
    /// Unless it `is_fresh`, the prices that the last call found are kept.
    pub fn approach(
        &mut self,
        node: &mut Node<'_>,
        domain: &Domain<'_>,
        point: &mut Vec<f64>,
        steps: usize,
        is_fresh: bool,
    ) {
        let Smooth { columns, bounds, .. } = &mut self.0.smooth;
        columns.iter().zip(bounds).for_each(|(&column, bounds)| *bounds = domain.bounds(column));
        self.0.start_at(point, is_fresh);
        self.descend(node, steps);
        *point = self.0.smooth.expand(&self.0.point);
    }

    /// Returns the best feasible point met, if it is better than the best solution.
    fn descend(&mut self, node: &mut Node<'_>, most_steps: usize) -> Option<Vec<f64>> {
        let (stepper, started) = (&mut self.0, node.work());
        let step_work =
            STEP_WORK.max((STEP_SHARES[usize::from(node.run.cutoff().is_finite())] * started as f64) as u64);
        stepper.set_alarm(&node.run.alarm);
        let pivots = (step_work / (5 * stepper.smooth.size)) as usize;
        let limits = Limits { iterations: pivots, ..Limits::default() };
        let (mut best, mut best_value) = (None, node.run.best_value().unwrap_or(node.run.cutoff()));
        let (mut watch, mut is_first, mut is_feasible) = (Watch::default(), true, false);
        let mut is_landing = false;
        for count in 0..most_steps {
            if node.work() > started + 10 * step_work || node.run.is_stopped() {
                break;
            }
            let step = match stepper.propose(limits, &mut node.other_work) {
                Ok(step) => step,
                Err(Status::Unbounded) if stepper.temper() => continue,
                // The start may lie further from the linear rows than the radii reach.
                Err(Status::Infeasible) if is_first && stepper.reach_further() => continue,
                Err(Status::Limit) => continue,
                Err(_) => break,
            };
            if step.is_feasible && step.objective < best_value {
                (best, best_value) = (Some(step.end.clone()), step.objective);
            }
            let negligible = FLAT * (step.objective.abs() + 0.01);
            let is_late = count > SETTLING_FROM || node.work() > started + 5 * step_work;
            let is_settling = (is_late || is_landing) && !step.needs_slack;
            let is_flat = !is_first && (is_settling || step.promise <= negligible);
            let has_no_target = is_first || best.is_some();
            let target = if has_no_target { f64::INFINITY } else { stepper.urgency * node.run.cutoff() };
            let has_converged = stepper.is_linear() || (is_flat && (step.is_feasible || is_feasible));
            let must_end = has_converged || watch.gives_up(&step, target);
            let may_land = most_steps == MOST_STEPS && !is_landing && !has_converged && step.needs_slack;
            if may_land && step.objective < best_value && (is_late || watch.has_stalled_near(&step)) {
                stepper.urgency *= LANDING;
                (watch, is_landing, is_feasible) = (Watch::default(), true, step.is_feasible);
                stepper.accept(step);
                continue;
            }
            if must_end {
                stepper.accept(step);
                break;
            }
            // The first step repairs the linear rows, which the merit does not see.
            let ratio = match (is_first, is_flat) {
                (true, _) => 0.5,
                (_, true) => 0.0,
                _ => step.achieved / step.predicted.max(negligible),
            };
            stepper.adapt(&step, ratio, is_flat && !step.needs_slack, negligible);
            if ratio >= WORST_RATIO {
                is_feasible = step.is_feasible;
                stepper.accept(step);
            }
            is_first = false;
        }
        best
    }
}
