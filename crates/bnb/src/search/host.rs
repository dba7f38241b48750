//! The search as a heuristic sees it.

use bihull_local::{GaveUp, Heuristic, Search, View};
use bihull_presolve::Lifted;
use bihull_problem::domain::Domain;
use bihull_solver::{Deadline, Limits, Status};

use super::techniques::OBBT;
use crate::options::Options;
use crate::relaxation::Lp;
use crate::shared::{RunResult, Scope};
use crate::subproblem::{Relaxed, Subproblem};

/// Runs a search within the one that a node belongs to, on its thread and at its expense.
pub(super) type InnerSearch = fn(&mut Subproblem<'_>, &Lifted<'_>, Options, &Scope) -> Option<RunResult>;

/// Gives `heuristic` a turn at `node`, and leaves the node's box and relaxation as they were.
pub(super) fn give_turn(
    heuristic: &mut dyn Heuristic,
    node: &mut Subproblem<'_>,
    search_inside: InnerSearch,
) -> Option<bool> {
    let (problem, is_relaxed_optimum) = (node.problem, node.relaxed == Relaxed::Optimal);
    let (point, mut random) = (std::mem::take(&mut node.point), node.random.clone());
    let (before, tree_work) = (node.work(), node.work() - node.heuristic_work);
    let mut host = Host { node, tree_work, search_inside, has_checkpoint: false, exact: None };
    let mut view =
        View { problem, point: &point, is_relaxed_optimum, random: &mut random, spent: 0, search: &mut host };
    let result = heuristic.search(&mut view);
    let spent = view.spent;
    let Host { has_checkpoint, exact, .. } = host;
    node.other_work += exact.map_or(0, |lp| lp.engine.work());
    if has_checkpoint {
        node.lp.release();
    }
    node.other_work += spent;
    node.heuristic_work += node.work() - before;
    node.point = point;
    node.random = random;
    result
}

struct Host<'t, 'a> {
    node: &'t mut Subproblem<'a>,
    search_inside: InnerSearch,
    tree_work: u64,
    has_checkpoint: bool,
    /// A relaxation for exact points, if the node's own only estimates.
    exact: Option<Lp<'a>>,
}

impl<'a> Host<'_, 'a> {
    /// The relaxation that this turn may change.
    fn relaxation(&mut self) -> &mut Lp<'a> {
        let node = &mut *self.node;
        if node.lp.engine.is_estimating() {
            let exact = self.exact.get_or_insert_with(|| Lp::new(node.problem, node.run.options));
            exact.engine.set_deadline(node.run.deadline.clone());
            return exact;
        }
        if !self.has_checkpoint {
            node.lp.checkpoint();
            self.has_checkpoint = true;
        }
        &mut node.lp
    }
}

impl Search for Host<'_, '_> {
    fn offer(&mut self, point: &[f64]) -> bool {
        self.node.run.offer(point)
    }

    fn with_true_auxiliaries(&self, point: &[f64]) -> Option<Vec<f64>> {
        self.node.run.with_true_auxiliaries(point)
    }

    fn incumbent_value(&self) -> Option<f64> {
        self.node.run.best_value()
    }

    fn incumbent_point(&self) -> Option<Vec<f64>> {
        self.node.run.best_point()
    }

    fn cutoff(&self) -> f64 {
        self.node.run.cutoff()
    }

    fn bounds(&self, column: usize) -> [f64; 2] {
        self.node.domain.bounds(column)
    }

    fn bound(&self) -> f64 {
        self.node.bound
    }

    fn is_stopped(&self) -> bool {
        self.node.run.is_stopped()
    }

    fn deadline(&self) -> &Deadline {
        &self.node.run.deadline
    }

    fn work(&self) -> u64 {
        self.node.work() + self.exact.as_ref().map_or(0, |lp| lp.engine.work())
    }

    fn tree_work(&self) -> u64 {
        self.tree_work
    }

    fn setup_work(&self) -> u64 {
        self.node.run.presolved.work
    }

    fn search_within(&mut self, bounds: &[[f64; 2]], work_limit: u64) -> bool {
        let run = self.node.run;
        let bounds = run.presolved.lifted_bounds(bounds);
        let scope = Scope {
            bounds,
            cutoff: run.cutoff(),
            work_limit: Some(work_limit),
            started: run.scope.started,
            ..Scope::default()
        };
        // Its points need no proof, so it may use what a proof has switched off.
        let mut options = run.scope.proof.as_ref().map_or(run.options, |record| &record.options).clone();
        // OBBT would use up so short a search at its root.
        options.disabled.push(OBBT.into());
        let result = (self.search_inside)(self.node, run.lifted, options, &scope);
        result.and_then(|result| result.incumbent).is_some_and(|solution| run.offer_values(solution.values))
    }

    fn set_cost(&mut self, column: usize, cost: f64) {
        self.relaxation().engine.set_cost(column, cost);
    }

    fn relax(&mut self, part: &Domain<'_>, cutoff: f64, point: &mut [f64]) -> Result<(), GaveUp> {
        let limits = Limits { cutoff: cutoff - self.node.problem.offset, ..self.node.optional_limits() };
        let is_stopped = self.is_stopped();
        let lp = self.relaxation();
        let is_solved = !is_stopped && lp.solve(part, limits) == Status::Optimal;
        if is_solved {
            point.copy_from_slice(lp.engine.primal());
        }
        is_solved.then_some(()).ok_or(GaveUp)
    }
}
