//! The search as a heuristic sees it.

use bihull_local::{Heuristic, Search, View};
use bihull_model::Model;
use bihull_problem::domain::{Empty, Range};
use bihull_solver::{Alarm, Limits, Status};

use crate::options::Options;
use crate::outcome::Outcome;
use crate::relaxation::Lp;
use crate::shared::Scope;
use crate::subproblem::{Relaxed, Subproblem};

/// Runs a search within the one that a node belongs to, on its thread and at its expense.
pub(super) type InnerSearch = fn(&mut Subproblem<'_>, &Model, Options, &Scope) -> Option<Outcome>;

/// Gives `heuristic` a turn at `node`, and leaves the node's box and relaxation as they were.
pub(super) fn give_turn(
    heuristic: &mut dyn Heuristic,
    node: &mut Subproblem<'_>,
    search_inside: InnerSearch,
) -> Option<bool> {
    let (problem, is_relaxed_optimum) = (node.problem, node.relaxed == Relaxed::Optimal);
    let (point, mut random) = (std::mem::take(&mut node.point), node.random.clone());
    let mut host = Host { node, search_inside, has_checkpoint: false, exact: None };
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
    node.point = point;
    node.random = random;
    result
}

struct Host<'t, 'a> {
    node: &'t mut Subproblem<'a>,
    search_inside: InnerSearch,
    has_checkpoint: bool,
    /// A relaxation for exact points, if the node's own only estimates.
    exact: Option<Lp<'a>>,
}

impl Host<'_, '_> {
    fn fix(&mut self, columns: &[usize], point: &[f64]) -> Result<(), Empty> {
        let domain = &mut self.node.domain;
        for &column in columns {
            let value = point[column].max(domain.lower[column]).min(domain.upper[column]);
            domain.restrict(Range { column, lower: value, upper: value })?;
        }
        domain.propagate(f64::INFINITY)
    }
}

impl Search for Host<'_, '_> {
    fn offer(&mut self, point: &[f64]) -> bool {
        self.node.run.offer(point)
    }

    fn best_value(&self) -> Option<f64> {
        self.node.run.best_value()
    }

    fn best_point(&self) -> Option<Vec<f64>> {
        self.node.run.best_point()
    }

    fn cutoff(&self) -> f64 {
        self.node.run.cutoff()
    }

    fn bounds(&self, column: usize) -> [f64; 2] {
        self.node.domain.bounds(column)
    }

    fn is_closed(&self) -> bool {
        self.node.bound >= self.cutoff()
    }

    fn is_stopped(&self) -> bool {
        self.node.run.is_stopped()
    }

    fn alarm(&self) -> &Alarm {
        &self.node.run.alarm
    }

    fn work(&self) -> u64 {
        self.node.work()
    }

    fn setup_work(&self) -> u64 {
        self.node.run.reformulation.work
    }

    fn search_within(&mut self, bounds: &[[f64; 2]], work_limit: u64) -> bool {
        let run = self.node.run;
        let bounds = run.reformulation.model_bounds(run.model, bounds);
        let scope = Scope { bounds, cutoff: run.cutoff(), work_limit: Some(work_limit), ..*run.scope };
        let mut options = run.options.clone();
        // Tightening by optimisation would use up so short a search at its root.
        options.disabled.push("optimisation".into());
        let outcome = (self.search_inside)(self.node, run.model, options, &scope);
        outcome.and_then(|outcome| outcome.solution).is_some_and(|values| run.offer_values(values))
    }

    fn solve_with_fixed(&mut self, columns: &[usize], point: &mut [f64]) -> bool {
        if self.node.lp.engine.is_estimating() {
            let exact = self.exact.get_or_insert_with(|| Lp::new(self.node.problem, self.node.run.options));
            exact.engine.set_alarm(self.node.run.alarm.clone());
        } else if !self.has_checkpoint {
            self.node.lp.checkpoint();
            self.has_checkpoint = true;
        }
        let mark = self.node.domain.mark();
        let may_solve = self.fix(columns, point).is_ok() && !self.is_stopped();
        let lp = self.exact.as_mut().unwrap_or(&mut self.node.lp);
        let is_solved = may_solve && lp.solve(&self.node.domain, Limits::default()) == Status::Optimal;
        if is_solved {
            point.copy_from_slice(lp.engine.primal());
        }
        self.node.domain.undo(mark);
        is_solved
    }
}
