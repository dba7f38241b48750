//! Probing mode: temporary changes to the box and the relaxation of a node. Whoever makes one undoes it.

mod journal;

use bihull_problem::cut::Inequality;
use bihull_problem::domain::{BoundChange, Domain, Infeasible};
use bihull_problem::problem::Problem;
use bihull_solver::{Limits, Status};
use rayon::prelude::*;

use super::node::Node;
use crate::subproblem::{Reason, Subproblem};

pub(crate) struct Probe<'t, 'a>(&'t mut Subproblem<'a>);

impl<'t, 'a> Probe<'t, 'a> {
    pub fn new(subproblem: &'t mut Subproblem<'a>) -> Self {
        Self(subproblem)
    }

    pub fn node(&self) -> Node<'_> {
        Node::new(self.0)
    }

    pub fn problem(&self) -> &'a Problem {
        self.0.problem
    }

    /// The point of the last solve, which may be a probe's.
    pub fn last_point(&self) -> &[f64] {
        self.0.lp.engine.primal()
    }

    pub fn charge(&mut self, work: u64) {
        self.0.other_work += work;
    }

    /// The present box, for [`undo`](Self::undo) and [`take_changes`](Self::take_changes).
    pub fn mark(&self) -> usize {
        self.0.domain.mark()
    }

    pub fn undo(&mut self, mark: usize) {
        self.0.domain.undo(mark);
    }

    /// Returns to `mark`, and gives the bounds that the changed columns had reached.
    pub fn take_changes(&mut self, mark: usize) -> Vec<BoundChange> {
        self.0.domain.take_changes(mark)
    }

    /// Narrows the box, and propagates under the cutoff.
    pub fn assume(&mut self, change: BoundChange) -> Result<(), Infeasible> {
        self.assume_all([change], 0.0)
    }

    /// As [`assume`](Self::assume), for each range that gains `least_gain` of its column's scale.
    pub fn assume_all(
        &mut self,
        changes: impl IntoIterator<Item = BoundChange>,
        least_gain: f64,
    ) -> Result<(), Infeasible> {
        for change in changes {
            self.0.domain.tighten(change, least_gain)?;
        }
        self.0.domain.propagate(self.0.run.spend_cutoff())
    }

    /// The verified reduced costs, how far the bound that goes with them lies below the cutoff, and their box.
    pub fn reduced_costs(&mut self) -> (&[f64], f64, &Domain<'a>) {
        self.0.run.spend_cutoff();
        let slack = (self.0.limits().cutoff - self.0.lp.engine.bound()).max(0.0).next_up();
        (self.0.lp.engine.reduced_costs(), slack, &self.0.domain)
    }

    /// How many threads [`in_parallel`](Self::in_parallel) could use.
    pub fn threads(&self) -> usize {
        self.0.run.pool().map_or(1, rayon::ThreadPool::current_num_threads)
    }

    /// Runs `task` on so many copies of the node at once, each with its index. The longest is charged.
    pub fn in_parallel<R: Send>(
        &mut self,
        copies: usize,
        task: impl Fn(&mut Probe<'_, 'a>, usize) -> R + Sync,
    ) -> Vec<R> {
        let original = &*self.0;
        let on_copy = |index: usize| {
            let mut copy = original.clone();
            (task(&mut Probe(&mut copy), index), copy.work() - original.work())
        };
        let (results, works): (Vec<R>, Vec<u64>) = match original.run.pool() {
            Some(pool) => pool.install(|| (0..copies).into_par_iter().map(on_copy).unzip()),
            None => (0..copies).map(on_copy).unzip(),
        };
        self.charge(works.into_iter().max().unwrap_or(0));
        results
    }

    /// Remembers the solved relaxation. Every solve and every change to it lies between this and
    /// [`end_solves`](Self::end_solves), and until then the box may only narrow.
    pub fn begin_solves(&mut self) {
        self.0.lp.checkpoint();
    }

    /// Returns to the relaxation as it was at [`begin_solves`](Self::begin_solves).
    pub fn rewind_solves(&mut self) {
        self.0.lp.rollback();
    }

    pub fn end_solves(&mut self) {
        self.0.lp.release();
        self.0.cutoff_row = None;
    }

    /// Solves until the bound reaches the cutoff, for at most `pivots`.
    pub fn solve_to_cutoff(&mut self, pivots: usize) -> Status {
        let limits = Limits { iterations: pivots, ..self.0.limits() };
        self.solve_within(limits)
    }

    pub fn solve(&mut self) -> Status {
        self.solve_within(self.0.optional_limits())
    }

    fn solve_within(&mut self, limits: Limits) -> Status {
        let status = self.0.lp.solve(&self.0.domain, limits);
        self.note_solve(status);
        status
    }

    pub fn add_cut(&mut self, reason: Reason, cut: Inequality) {
        self.0.add_cut(reason, cut);
    }

    /// Leaves no costs, and a row that keeps the objective below the cutoff.
    pub fn turn_objective_into_row(&mut self) {
        let objective = &self.0.problem.objective;
        objective.iter().for_each(|&(column, _)| self.set_cost(column as usize, 0.0));
        if self.0.run.spend_cutoff().is_finite() && !objective.is_empty() {
            let cutoff = self.0.limits().cutoff;
            self.0.cutoff_row = Some(self.0.lp.engine.add_row(objective, f64::NEG_INFINITY, cutoff));
        }
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.0.lp.engine.set_cost(column, cost);
    }

    /// The engine's own value of the last solve, unverified.
    pub fn value(&self) -> f64 {
        self.0.lp.engine.objective()
    }

    /// The verified bound of the last solve.
    pub fn bound(&mut self) -> f64 {
        self.0.lp.engine.bound()
    }
}
