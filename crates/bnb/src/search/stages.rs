//! Staged cutoffs: where the gap will not close, searches of their own prove bounds at optimistic cutoffs.
//!
//! A stage searches the whole model for a solution below a target between the dual bound and the incumbent. OBBT and the
//! hull cut deeper under a tighter cutoff, so that can take far less effort than the tree needs for the same bound.
//! A stage's bound is that of any run with a cutoff, min(open nodes, dropped regions, target), so it holds even
//! if the stage is cut short.
//!
//! The tree is kept. It pauses at set amounts of effort, and stages go on while they are ahead of where it would be.

use std::time::Instant;

use bihull_problem::tolerance::{VIOLATION, scale};

use super::techniques::{HEURISTICS, STAGED_CUTOFFS};
use crate::dual_bound::Gaps;
use crate::options::Options;
use crate::outcome::Statistic;
use crate::shared::{Run, RunResult, Scope};

/// The tree pauses at its start, at this effort, and then whenever that has grown by `PAUSE_GROWTH`.
const FIRST_PAUSE: f64 = 3e8;
const PAUSE_GROWTH: f64 = 1.25;
/// The gap will not close if that would take this many more doublings of the effort, each gaining as much as the last.
const HOPELESS_DOUBLINGS: f64 = 9.0;
/// A tree whose bound has not moved at all may still end soon, by exhausting its nodes. It gets this effort first.
const FLAT_PATIENCE: f64 = 1e10;
/// Where nearly all splits are of integers, a cutoff saves few nodes that the best bound would visit.
const LEAST_SPATIAL_SHARE: f64 = 0.1;
/// The first stage may take this share of the tree's effort.
const TRIAL_SHARE: f64 = 0.4;
/// A stage aims at exp(−step) times the least gap so far. This is the first step.
const FIRST_STEP: f64 = 0.2;
/// After a stage that reaches its target, the step is set for the next to take `GROWTH` times its effort, and
/// `OVERRUN` times is allowed. One that falls short costs all that it was allowed, so the step is then halved.
const GROWTH: f64 = 1.4;
const OVERRUN: f64 = 2.5;
/// After a stage the tree gets this share of its effort: if it reached its target, and if it did not.
const TREE_SHARES: [f64; 2] = [0.1, 0.3];
/// A tree gains more with each doubling as it grows, so the stages must be ahead of this multiple of its last pace.
const PACE_MARGIN: f64 = 2.5;
/// Once the stages are behind, the next waits until the tree's effort has grown by this factor.
const BACKOFF: f64 = 16.0;

/// Runs a search on the same model.
pub(super) type StageSearch<'s> = &'s dyn Fn(&Options, &Scope) -> Option<RunResult>;

/// A bound, and the effort that it took to prove.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub bound: f64,
    work: f64,
}

/// What the next stage aims at, and may take.
#[derive(Clone, Copy)]
struct Plan {
    /// The last stage that reached its target.
    best: Option<Mark>,
    step: f64,
    allowed: f64,
}

impl Plan {
    fn after_success(self, stage: Mark) -> Self {
        // The logarithm of the effort rises about in proportion to the step.
        let factor = |best: Mark| (GROWTH.ln() / (stage.work / best.work).max(1.0).ln()).clamp(0.5, 2.0);
        let step = self.step * self.best.map_or(1.0, factor);
        Self { best: Some(stage), step, allowed: (OVERRUN * stage.work).max(0.5 * self.allowed) }
    }

    fn after_failure(self) -> Self {
        Self { step: 0.5 * self.step, allowed: GROWTH * self.allowed, ..self }
    }
}

pub(super) struct Stages {
    /// The effort of the tree at which it next pauses.
    pub pause: u64,
    pub statistic: Statistic,
    /// The tree at each pause.
    tree: Vec<Mark>,
    /// `None` unless the stages are ahead.
    plan: Option<Plan>,
    spent: f64,
    earliest_trial: f64,
}

impl Stages {
    pub fn new(run: &Run<'_>, is_allowed: bool) -> Self {
        let is_whole_search = run.scope.work_limit.is_none() && run.scope.bounds.is_empty() && is_allowed;
        let is_useful = is_whole_search && run.options.uses(STAGED_CUTOFFS);
        Self {
            pause: if is_useful { 0 } else { u64::MAX },
            statistic: Statistic::named(STAGED_CUTOFFS),
            tree: Vec::new(),
            plan: None,
            spent: 0.0,
            earliest_trial: 0.0,
        }
    }

    /// Runs a stage if one is due, and sets the next pause. The tree has taken `work` so far, and `spatial_share` of its
    /// splits were of continuous columns.
    pub fn take_turn(&mut self, run: &Run<'_>, work: u64, spatial_share: f64, search: StageSearch<'_>) {
        let (cutoff, tree) = (run.cutoff(), Mark { bound: run.tree.least_bound(), work: work as f64 });
        let pace = self.pace(tree);
        self.tree.push(tree);
        self.pause = (PAUSE_GROWTH * tree.work).max(FIRST_PAUSE) as u64;

        // With the stages' effort too, the tree would have come this far.
        let projected_bound = tree.bound + PACE_MARGIN * pace * (1.0 + self.spent / tree.work).log2();
        if self.plan.take_if(|plan| plan.best.is_none_or(|best| best.bound <= projected_bound)).is_some() {
            self.earliest_trial = BACKOFF * tree.work;
        }
        let is_hopeless =
            (cutoff - tree.bound).is_finite() && cutoff - tree.bound > HOPELESS_DOUBLINGS * pace;
        let is_flat = tree.bound - self.tree[0].bound <= VIOLATION * scale(tree.bound);
        let is_due = spatial_share >= LEAST_SPATIAL_SHARE
            && tree.work >= self.earliest_trial
            && (!is_flat || tree.work >= FLAT_PATIENCE);
        let trial = Plan { best: None, step: FIRST_STEP, allowed: TRIAL_SHARE * tree.work };
        let Some(plan) = self.plan.or((is_hopeless && is_due).then_some(trial)) else {
            return;
        };

        let gap = (cutoff - run.proved_bound()) * (-plan.step).exp();
        let target = if gap > Gaps::of(run.options).allowed(cutoff) { cutoff - gap } else { cutoff };
        let started = Instant::now();
        let Some(stage) = run_stage(run, target, plan.allowed, search) else { return };
        let has_succeeded = stage.bound >= target;
        self.statistic.record(started, has_succeeded);
        log::debug!(
            "stage: target {target:e}, bound {:e}, effort {:.1e}; the tree has {:e}",
            stage.bound,
            stage.work,
            tree.bound
        );
        self.spent += stage.work;
        self.plan = Some(if has_succeeded { plan.after_success(stage) } else { plan.after_failure() });
        self.pause = (tree.work + TREE_SHARES[usize::from(!has_succeeded)] * stage.work) as u64;
    }

    /// What the tree's bound has lately gained for each doubling of its effort. Infinite while that is not known.
    fn pace(&self, now: Mark) -> f64 {
        let earlier = self
            .tree
            .iter()
            .rfind(|mark| PAUSE_GROWTH * mark.work <= now.work + 1.0 && mark.bound.is_finite());
        earlier.map_or(f64::INFINITY, |mark| (now.bound - mark.bound) / (now.work / mark.work).log2())
    }
}

/// Searches for a solution below `target`, and hands what that finds and proves to `run`.
pub(super) fn run_stage(run: &Run<'_>, target: f64, allowed: f64, search: StageSearch<'_>) -> Option<Mark> {
    let started = run.scope.started;
    let scope = Scope {
        cutoff: target,
        work_limit: Some(allowed as u64),
        is_stage: true,
        started,
        ..Scope::default()
    };
    let mut options = Options { node_limit: None, start: None, debug_solution: None, ..run.options.clone() };
    options.disabled.extend(HEURISTICS.iter().map(|entry| entry.0.to_owned()));
    let result = search(&options, &scope)?;
    if let Some(solution) = result.incumbent {
        run.offer_values(solution.values);
    }
    run.raise_bound(result.dual_bound);
    Some(Mark { bound: result.dual_bound, work: result.work as f64 })
}
