//! The root. Unlike other nodes it runs heuristics after every solve and cuts after every tightening, and it alone
//! has the conic solve, components and projection OBBT.

use std::ops::ControlFlow;
use std::time::Instant;

use bihull_problem::domain::Infeasible;

use super::host::give_turn;
use super::pdhg::PdhgSchedule;
use super::process::{Ending, Processor, may_start_node};
use super::semidefinite::Trial;
use super::techniques::{self, COMPONENTS, CONVEX_ROOT, EARLY_HEURISTICS, PROJECTION_OBBT};
use super::{components, convex};
use crate::options::JOINT_HULLS;
use crate::outcome::Statistic;
use crate::subproblem::{Reason, Subproblem};
use crate::technique::Technique;
use crate::tighten::ProjectionObbt;
use crate::tree::Step;
use crate::view::Probe;

/// From this many columns and rows on, heuristics go before the first solve.
const EARLY_POINT_SIZE: usize = 1000;
/// The bound is climbing while a solve raises it by more than `CLIMBING`·min(gap, `WIDE_GAP`·|bound|). A wider gap
/// comes from a poor incumbent, not from the bound.
const CLIMBING: f64 = 0.03;
const WIDE_GAP: f64 = 0.1;
/// At a costly root the heuristics stop once gap < `NARROW_GAP`·|bound|. While the bound climbs, later solves will
/// give better starting points, so they already stop at `CLIMBING_GAP`.
const NARROW_GAP: f64 = 0.03;
const CLIMBING_GAP: f64 = 0.75;
/// From this many columns on, a root is costly whatever its engine.
const VERY_LARGE: usize = 20_000;

pub(super) struct RootResult {
    pub steps: Option<[Step; 2]>,
    pub pdhg: PdhgSchedule,
    /// Those of the techniques that only the root has.
    pub statistics: Vec<Statistic>,
}

/// Processes the root, and leaves its box and its cuts as the start of every other node.
pub(super) fn process(
    node: &mut Subproblem<'_>,
    processor: &mut Processor<'_>,
    has_plugins: bool,
) -> RootResult {
    let run = node.run;
    let mut root = Root {
        trial: Trial::plan(node, has_plugins),
        node,
        processor,
        // A component's own search would hide its columns from the caller's plug-ins.
        may_decompose: !has_plugins && run.scope.work_limit.is_none() && run.options.uses(COMPONENTS),
        projection: run
            .options
            .uses(PROJECTION_OBBT)
            .then(|| Technique::new(PROJECTION_OBBT, Box::default())),
        statistics: Vec::new(),
    };
    root.find_early_points();
    PdhgSchedule::begin_root(root.node);
    let steps = if may_start_node(root.node) {
        root.bound_and_branch().ok().and_then(|ending| ending.into_steps(root.node, 0))
    } else {
        run.drop_region(root.node.bound);
        None
    };
    let Root { projection, mut statistics, .. } = root;
    statistics.extend(projection.map(|projection| projection.statistic));
    let pdhg = PdhgSchedule::end_root(node);
    node.domain.forget_trail();
    node.measure_root();
    processor.rounds.pool.extend(node.lp.cuts().cloned());
    RootResult { steps, pdhg, statistics }
}

struct Root<'r, 'a, 'p> {
    node: &'r mut Subproblem<'a>,
    processor: &'r mut Processor<'p>,
    may_decompose: bool,
    trial: Option<Trial>,
    projection: Option<Technique<ProjectionObbt>>,
    statistics: Vec<Statistic>,
}

impl Root<'_, '_, '_> {
    fn bound_and_branch(&mut self) -> Result<Ending, Infeasible> {
        self.processor.rounds.begin(self.node);
        // On a dense nonconvex model the conic solve can take longer than the semidefinite engine's whole search.
        let is_conic_first = self.trial.is_none() || self.processor.is_mostly_convex;
        if is_conic_first {
            self.solve_conic()?;
        }
        if let Some(ending) = self.run_trial()? {
            return Ok(ending);
        }
        if !is_conic_first {
            self.solve_conic()?;
        }
        if !self.node.problem.functions.is_empty() {
            self.node.propagate()?;
            self.processor.approximate_functions(self.node);
        }
        let mut passes = 0;
        loop {
            if !self.relax_and_find_points()? {
                return Ok(Ending::GaveUp);
            }
            if self.solve_components() || self.processor.rounds.separate(self.node) {
                continue;
            }
            self.find_points(NARROW_GAP)?;
            if self.processor.refine_convex(self.node) {
                continue;
            }
            passes += 1;
            let is_exact = !self.node.lp.engine.is_estimating();
            if is_exact && (self.processor.tighten(self.node, passes)? || self.project()) {
                // Narrower bounds and projected inequalities both strengthen the joint hulls.
                self.processor.rounds.recall(JOINT_HULLS);
                self.processor.rounds.begin(self.node);
            } else if let ControlFlow::Break(ending) = self.processor.branch(self.node, passes, 0)? {
                return Ok(ending);
            }
        }
    }

    /// Says whether the search may go on.
    fn relax_and_find_points(&mut self) -> Result<bool, Infeasible> {
        let (bound, gap) = (self.node.bound, self.node.gap());
        self.node.propagate()?;
        self.node.relax()?;
        if self.node.must_stop() {
            return Ok(false);
        }
        self.node.run.tree.exchange(0, [], Some(self.node.bound));
        log::debug!("root: bound {:e}, {} cuts", self.node.bound, self.node.lp.cuts().len());
        self.node.offer_point()?;
        let is_climbing = self.node.bound - bound > CLIMBING * gap.min(WIDE_GAP * self.node.bound.abs());
        self.find_points(if is_climbing { CLIMBING_GAP } else { NARROW_GAP })?;
        Ok(true)
    }

    /// Gives the simplex its turn of cuts, and the semidefinite engine its trial. `None` leaves the root to the simplex.
    fn run_trial(&mut self) -> Result<Option<Ending>, Infeasible> {
        let Some(trial) = self.trial.take() else { return Ok(None) };
        self.node.propagate()?;
        while !trial.is_due(self.node) {
            if !self.relax_and_find_points()? {
                return Ok(Some(Ending::GaveUp));
            }
            if trial.is_due(self.node) || !self.processor.rounds.separate(self.node) {
                break;
            }
        }
        trial.run(self.node, self.processor)
    }

    fn find_early_points(&mut self) {
        let problem = self.node.problem;
        let is_continuous_convex = self.processor.is_mostly_convex && problem.integers().next().is_none();
        if is_continuous_convex && problem.functions.is_empty()
            || problem.columns() + problem.rows.len() < EARLY_POINT_SIZE
        {
            return;
        }
        for entry in EARLY_HEURISTICS.chunks(1) {
            for mut heuristic in techniques::heuristics(entry, self.node.run) {
                heuristic.call(|heuristic| give_turn(heuristic, self.node, self.processor.search_inside));
                self.statistics.push(heuristic.statistic);
            }
        }
    }

    fn solve_conic(&mut self) -> Result<(), Infeasible> {
        let problem = self.node.problem;
        // On a large model the local solver has gone first. Tangents at its optimum do what the functions' cones would.
        let has_optimum = !problem.functions.is_empty()
            && problem.integers().next().is_none()
            && self.node.run.best_value().is_some();
        let has_convex_part = self.processor.is_mostly_convex && !has_optimum || !problem.cones.is_empty();
        if !has_convex_part || !convex::is_enabled(self.node.run.options) {
            return Ok(());
        }
        self.node.propagate()?;
        let started = Instant::now();
        let result = convex::start_root(self.node);
        self.statistics.push(Statistic::once(CONVEX_ROOT, started, self.node.bound.is_finite()));
        result
    }

    /// At the first call only, searches independent components apart. Says whether the relaxation has changed.
    fn solve_components(&mut self) -> bool {
        if !std::mem::take(&mut self.may_decompose) || self.node.run.is_stopped() {
            return false;
        }
        let started = Instant::now();
        let found = crate::components::find(self.node.problem);
        let has_changed = components::settle(&found, self.node, self.processor.search_inside);
        self.statistics.push(Statistic::once(COMPONENTS, started, has_changed));
        has_changed
    }

    /// Runs the heuristics. At a costly root they stop once the relative gap is below `enough`.
    fn find_points(&mut self, enough: f64) -> Result<(), Infeasible> {
        self.processor.find_points(self.node, |node| {
            can_wait_for_points(node) && node.gap() < enough * node.bound.abs()
        })
    }

    /// Runs a round of projection OBBT, and says whether the joint hulls have gained an inequality.
    fn project(&mut self) -> bool {
        let Some(projection) = &mut self.projection else { return false };
        projection.call(|projection| {
            let inequalities = projection.find(&mut Probe::new(self.node))?;
            self.node.add_projected(Reason::Technique(PROJECTION_OBBT), &inequalities);
            Some(!inequalities.is_empty())
        })
    }
}

/// Whether there is an incumbent, and a local solve is so costly that it should wait for a better starting point.
fn can_wait_for_points(node: &Subproblem<'_>) -> bool {
    let is_filled_in = node.problem.is_large() && node.lp.engine.is_estimating();
    let is_costly = is_filled_in || node.problem.columns() >= VERY_LARGE;
    is_costly && node.problem.integers().next().is_none() && node.run.cutoff().is_finite()
}
