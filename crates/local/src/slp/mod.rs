//! Successive linear programming (SLP) with an exact penalty and a trust region.
//!
//! Each step d minimises `f'(x) d + sum of price_i * violation of row i linearised at x`, with linear rows kept
//! exactly and each factor within its own radius. The linearisation of xy is off by just `dx * dy`, so a poor step
//! shows which radii to cut. At a vertex this is Newton's method; elsewhere the radii close in on the optimum.

mod step;

use std::ops::ControlFlow;

use bihull_problem::domain::Domain;
use bihull_solver::{Limits, Status};

use self::step::{Step, Stepper};
use crate::alternation::is_large_and_bilinear;
use crate::coordinate;
use crate::rounding::fix_integers;
use crate::schedule::{Schedule, Shares};
use crate::smooth::Smooth;
use crate::view::{Heuristic, Setting, View};

/// A step is flat if its expected decrease is below this · (|objective| + 0.01).
const FLAT: f64 = 1e-6;
/// From the first count of steps on only the violation is reduced, and at the second the run ends.
const SETTLING_FROM: usize = 100;
const MOST_STEPS: usize = 150;
/// A run ends after this many successive steps that leave more than this share of the violation.
const MOST_STALLS: u32 = 12;
const STALL_SHARE: f64 = 0.8;
/// It also ends after this many successive steps with merit - `OPTIMISM` · expected decrease > cutoff.
const MOST_ABOVE_CUTOFF: u32 = 3;
const OPTIMISM: f64 = 10.0;
/// Feasibility restoration: if a run is late or stalls with a good objective, the objective's weight is multiplied by
/// the first. A stalled run must have reached violation < the second · its largest violation.
const RESTORATION_WEIGHT: f64 = 1e-3;
const NEAR: f64 = 1e-2;
/// A step is rejected if actual decrease / predicted decrease is below this.
const WORST_RATIO: f64 = -1.0;
/// The [allowance](View::allowance) of one step, without and with an incumbent. A run is late after five times that,
/// and ends after ten.
const STEP_WORK: u64 = 60_000_000;
const STEP_SHARES: [f64; 2] = [0.25, 0.04];
/// A run has diverged if a coordinate exceeds this.
const DIVERGED: f64 = 1e12;

const SHARES: Shares = Shares { base: 0.015, early: 0.25, patience: 4.0, initial_debt: 0.0, wide_gap: 0.05 };

/// Unless the problem is large and bilinear, the NLP solver goes first, and SLP waits for this much effort.
const LATE_SHARES: Shares =
    Shares { base: 0.005, early: 0.05, patience: 4.0, initial_debt: 0.0, wide_gap: 0.15 };
const DELAY: u64 = 250_000_000;

/// The heuristic. It beats the second-order solver where the Newton systems fill in, or the optima are near vertices.
pub struct SlpHeuristic {
    schedule: Schedule,
    delay: u64,
    /// The solver, which is kept from one start to the next if there is no integer to fix.
    solver: Option<Slp>,
}

impl SlpHeuristic {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = setting.problem;
        problem.products.iter().find(|product| !problem.integer[product.x] && !problem.integer[product.y])?;
        let (shares, delay) = if is_large_and_bilinear(problem) { (SHARES, 0) } else { (LATE_SHARES, DELAY) };
        let applies =
            problem.functions.is_empty() && !coordinate::applies(problem) && !problem.is_mostly_convex();
        applies.then(|| Box::new(Self { schedule: Schedule::new(shares), delay, solver: None }) as _)
    }
}

impl Heuristic for SlpHeuristic {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        if view.work() < self.delay || (!view.is_relaxed_optimum && view.search.incumbent_value().is_some()) {
            return None;
        }
        self.schedule.run(view, 1, |view| {
            if self.solver.is_none() || view.problem.integers().next().is_some() {
                let Ok(domain) = fix_integers(view, view.point) else { return false };
                view.spent += 150 * (view.problem.columns() + view.problem.rows.len()) as u64;
                self.solver = Some(Slp::new(&domain));
            }
            self.solver.as_mut().is_some_and(|solver| solver.improve(view, view.point))
        })
    }
}

pub(crate) struct Slp(Stepper);

/// Detects a run that stalls, diverges or cannot reach the cutoff.
#[derive(Default)]
struct StallDetector {
    /// The violation to beat, while even the linearised rows cannot be met.
    violation: Option<f64>,
    worst_violation: f64,
    stalls: u32,
    above_cutoff: u32,
}

impl StallDetector {
    fn gives_up(&mut self, step: &Step, target: f64) -> bool {
        if !step.needs_slack || self.violation.is_none_or(|least| step.violation < STALL_SHARE * least) {
            (self.violation, self.stalls) = (step.needs_slack.then_some(step.violation), 0);
        }
        self.stalls += 1;
        self.worst_violation = self.worst_violation.max(step.violation);
        self.above_cutoff =
            if step.merit - OPTIMISM * step.expected > target { self.above_cutoff + 1 } else { 0 };
        self.stalls > MOST_STALLS
            || self.above_cutoff >= MOST_ABOVE_CUTOFF
            || step.end.iter().any(|x| x.abs() > DIVERGED)
    }

    fn has_stalled_near(&self, step: &Step) -> bool {
        self.stalls > MOST_STALLS && step.violation < NEAR * self.worst_violation
    }
}

impl Slp {
    /// A solver for the box `domain`.
    pub fn new(domain: &Domain<'_>) -> Self {
        Self(Stepper::new(Smooth::new(domain)))
    }

    /// Descends from `start`, a point of the problem, offers the best point met, and says whether that was taken.
    pub fn improve(&mut self, view: &mut View<'_>, start: &[f64]) -> bool {
        self.0.start_at(start);
        self.descend(view).is_some_and(|best| view.search.offer(&self.0.smooth.expand(&best)))
    }

    /// Returns the best feasible point met, if it is better than the incumbent.
    fn descend(&mut self, view: &mut View<'_>) -> Option<Vec<f64>> {
        let (stepper, started) = (&mut self.0, view.work());
        let share = STEP_SHARES[usize::from(view.search.cutoff().is_finite())];
        let step_work = view.allowance(STEP_WORK, share);
        let pivots = (step_work / (5 * stepper.smooth.size)) as usize;
        let limits = Limits { iterations: pivots, ..Limits::default() };
        stepper.set_deadline(view.search.deadline());
        let mut iteration = Iteration::new(view.search.incumbent_value().unwrap_or(view.search.cutoff()));
        for count in 0..MOST_STEPS {
            if view.work() > started + 10 * step_work || view.search.is_stopped() {
                break;
            }
            let step = match stepper.propose(limits, &mut view.spent) {
                Ok(step) => step,
                Err(Status::Unbounded) if stepper.lower_objective_weight() => continue,
                // The start may lie further from the linear rows than the radii reach.
                Err(Status::Infeasible) if iteration.is_first && stepper.reach_further() => continue,
                Err(Status::Limit) => continue,
                Err(_) => break,
            };
            let is_late = count > SETTLING_FROM || view.work() > started + 5 * step_work;
            if iteration.follow(stepper, step, is_late, view.search.cutoff()).is_break() {
                break;
            }
        }
        iteration.best
    }
}

/// The state of one descent.
struct Iteration {
    detector: StallDetector,
    /// The best feasible point met, and the value that the next must beat.
    best: Option<Vec<f64>>,
    best_value: f64,
    is_first: bool,
    is_feasible: bool,
    is_restoring: bool,
}

impl Iteration {
    fn new(best_value: f64) -> Self {
        let detector = StallDetector::default();
        Self { detector, best: None, best_value, is_first: true, is_feasible: false, is_restoring: false }
    }

    /// Takes or refuses `step`, and says whether the descent goes on.
    fn follow(&mut self, stepper: &mut Stepper, step: Step, is_late: bool, cutoff: f64) -> ControlFlow<()> {
        if step.is_feasible && step.objective < self.best_value {
            self.best = Some(step.end.clone());
            self.best_value = step.objective;
        }
        let negligible = FLAT * (step.objective.abs() + 0.01);
        let is_settling = (is_late || self.is_restoring) && !step.needs_slack;
        let is_flat = !self.is_first && (is_settling || step.expected <= negligible);
        let has_converged = stepper.is_linear() || (is_flat && (step.is_feasible || self.is_feasible));
        let has_target = !self.is_first && self.best.is_none();
        let target = if has_target { stepper.objective_weight * cutoff } else { f64::INFINITY };
        let must_end = has_converged || self.detector.gives_up(&step, target);
        if !has_converged && self.should_restore(&step, is_late) {
            stepper.objective_weight *= RESTORATION_WEIGHT;
            self.detector = StallDetector::default();
            self.is_restoring = true;
            self.is_feasible = step.is_feasible;
            stepper.accept(step);
            return ControlFlow::Continue(());
        }
        if must_end {
            stepper.accept(step);
            return ControlFlow::Break(());
        }
        // The first step repairs the linear rows, which the merit does not see.
        let ratio = match (self.is_first, is_flat) {
            (true, _) => 0.5,
            (_, true) => 0.0,
            _ => step.achieved / step.predicted.max(negligible),
        };
        stepper.adapt(&step, ratio, is_flat && !step.needs_slack, negligible);
        if ratio >= WORST_RATIO {
            self.is_feasible = step.is_feasible;
            stepper.accept(step);
        }
        self.is_first = false;
        ControlFlow::Continue(())
    }

    fn should_restore(&self, step: &Step, is_late: bool) -> bool {
        let may_restore = !self.is_restoring && step.needs_slack;
        may_restore && step.objective < self.best_value && (is_late || self.detector.has_stalled_near(step))
    }
}
