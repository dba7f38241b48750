//! The node that a worker is processing: its box, its relaxation and that relaxation's solution.

mod deduce;

use std::sync::Arc;
use std::time::Instant;

use bihull_problem::domain::{Domain, Infeasible};
use bihull_problem::problem::Problem;
use bihull_problem::tolerance::is_fractional;
use bihull_solver::{Limits, RowId, Status};

pub(crate) use self::deduce::{Deduction, Reason};
use crate::joint_hulls::JointSets;
use crate::outcome::Statistic;
use crate::relaxation::{Lp, PDHG};
use crate::shared::Run;

/// An optional solve, such as a heuristic's, may take this effort, or as much as all work before it.
const OPTIONAL_SOLVE_WORK: u64 = 1_000_000_000;
/// A search with a limit on its effort may pass that by this much to finish a solve.
const OVERDRAFT: u64 = 100_000_000;

/// What solving the relaxation gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relaxed {
    Optimal,
    /// The relaxation has no finite optimum. The point merely meets its rows.
    Unbounded,
    /// There is no point: the engines failed, or time ran out.
    Failed,
}

/// Only the search holds one. Techniques get a [`view`](crate::view) of it.
#[derive(Clone)]
pub(crate) struct Subproblem<'a> {
    pub run: &'a Run<'a>,
    pub problem: &'a Problem,
    pub domain: Domain<'a>,
    pub lp: Lp<'a>,
    /// The row that keeps the objective below the cutoff, while a probe has one.
    pub cutoff_row: Option<RowId>,
    pub point: Vec<f64>,
    /// Values from solved components, by column, which replace the relaxation's in `point` while they are used.
    pub component_solutions: Vec<(usize, f64)>,
    pub uses_component_solutions: bool,
    /// `None` if the joint hulls are switched off. Only the root adds to them.
    pub joint_sets: Option<Arc<JointSets>>,
    pub relaxed: Relaxed,
    pub bound: f64,
    pub depth: u32,
    /// The column that the parent split.
    pub split_column: Option<usize>,
    /// Each column's width after the root, or 1 where that is zero or infinite.
    pub root_width: Vec<f64>,
    /// The box holds the debug solution.
    pub holds_debug_solution: bool,
    /// Effort outside propagation and the engine. Techniques add their own.
    pub other_work: u64,
    /// The part of all effort that heuristics took.
    pub heuristic_work: u64,
    /// The effort of the worker that this one was copied from.
    pub inherited_work: u64,
    /// The only source of randomness, seeded by the worker's index.
    pub random: fastrand::Rng,
    pub propagation: Statistic,
    pub relaxation: Statistic,
    /// The solves in which Clarabel, and the first-order method, took over from the simplex.
    pub handovers: [Statistic; 2],
}

impl<'a> Subproblem<'a> {
    pub fn root(run: &'a Run<'a>) -> Self {
        let problem = run.problem();
        let mut node = Self {
            run,
            problem,
            domain: Domain::new(problem),
            lp: Lp::new(problem, run.options),
            cutoff_row: None,
            point: vec![0.0; problem.columns()],
            component_solutions: Vec::new(),
            uses_component_solutions: true,
            joint_sets: run.uses_joint_hulls().then(|| Arc::new(JointSets::new(problem))),
            relaxed: Relaxed::Failed,
            bound: f64::NEG_INFINITY,
            depth: 0,
            split_column: None,
            root_width: Vec::new(),
            holds_debug_solution: run.debug_solution.is_some(),
            other_work: 0,
            heuristic_work: 0,
            inherited_work: 0,
            random: fastrand::Rng::with_seed(0),
            propagation: Statistic::named("propagation"),
            relaxation: Statistic::named("relaxation"),
            handovers: ["interior-point", PDHG].map(Statistic::named),
        };
        node.domain.deadline = run.deadline.clone();
        node.domain.journal = run.scope.proof.is_some().then(Box::default);
        node.lp.engine.set_deadline(run.deadline.clone());
        node.measure_root();
        node
    }

    pub fn measure_root(&mut self) {
        let widths = (0..self.problem.columns()).map(|column| self.domain.width(column));
        self.root_width = widths.map(|width| if width.is_normal() { width } else { 1.0 }).collect();
    }

    /// All effort of this worker so far: a count that repeats exactly, of about one a nanosecond.
    pub fn work(&self) -> u64 {
        self.other_work + self.domain.work + self.lp.engine.work() - self.inherited_work
    }

    /// The effort that a search inside a heuristic may still spend. Any other has no such limit.
    pub fn work_left(&self) -> u64 {
        self.run.scope.work_limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.work()))
    }

    pub fn must_stop(&self) -> bool {
        self.run.is_stopped() || self.work_left() == 0
    }

    /// How far the bound must rise to close the node. Without a solution, a guess of that size.
    pub fn gap(&self) -> f64 {
        let gap = self.run.cutoff() - self.bound;
        let guess = if self.bound.is_finite() { self.bound.abs().max(1.0) } else { 1.0 };
        if gap.is_finite() { gap.max(f64::MIN_POSITIVE) } else { 0.1 * guess }
    }

    /// The engine's limits: the cutoff less the objective's constant.
    pub fn limits(&self) -> Limits {
        let cutoff = (self.run.cutoff() - self.problem.offset).next_up();
        Limits { cutoff, effort: self.work_left().saturating_add(OVERDRAFT), ..Limits::default() }
    }

    /// The limits of a solve that the search can do without, such as a heuristic's.
    pub fn optional_limits(&self) -> Limits {
        Limits { effort: OPTIONAL_SOLVE_WORK.max(self.work()).min(self.limits().effort), ..Limits::default() }
    }

    pub fn propagate(&mut self) -> Result<(), Infeasible> {
        let (started, mark) = (Instant::now(), self.domain.mark());
        let result = self.deduce(Reason::Propagation, Deduction::PropagatedBounds);
        self.propagation.record(started, result.is_err() || self.domain.mark() > mark);
        result
    }

    /// Solves the relaxation and raises the bound. `Infeasible` rests on a verified bound or ray alone.
    pub fn relax(&mut self) -> Result<(), Infeasible> {
        let (started, before) = (Instant::now(), self.lp.engine.handovers());
        let mut status = self.lp.solve(&self.domain, self.limits());
        if status == Status::Optimal && self.lp.engine.bound() == f64::NEG_INFINITY {
            // No bound was verified, so the engine may have overlooked a ray along which the objective falls slowly.
            self.lp.engine.insist();
            status = self.lp.solve(&self.domain, self.limits());
        }
        self.relaxed = if status == Status::Optimal { Relaxed::Optimal } else { Relaxed::Failed };
        if matches!(status, Status::Optimal | Status::Cutoff | Status::Limit) {
            let bound = self.lp.engine.bound();
            self.deduce(Reason::Relaxation, self.dual_bound_from(bound))?;
        } else if status == Status::Unbounded {
            status = self.relax_without_objective();
        }
        if status == Status::Infeasible {
            self.deduce(Reason::Relaxation, Deduction::DualBound(f64::INFINITY))?;
        } else if self.relaxed == Relaxed::Optimal {
            self.copy_point();
        }
        self.relaxation.record(started, self.bound >= self.run.cutoff());
        let after = self.lp.engine.handovers();
        let has_run = [after.interior > before.interior, after.pdhg > before.pdhg];
        for (statistic, _) in self.handovers.iter_mut().zip(has_run).filter(|(_, has_run)| *has_run) {
            statistic.record(started, status != Status::Failed && status != Status::Limit);
        }
        self.check_bound()
    }

    /// The dual bound that follows from an engine's verified bound, which lacks the objective's constant.
    pub fn dual_bound_from(&self, engine_bound: f64) -> Deduction<'static> {
        Deduction::DualBound((engine_bound + self.problem.offset).next_down())
    }

    pub fn is_point_integral(&self) -> bool {
        !self.problem.integers().any(|column| is_fractional(self.point[column]))
    }

    /// An unbounded relaxation may still be infeasible; if not, any of its points serves to branch from. One near the
    /// finite bounds is sought: a proof of unboundedness needs a start that can be projected onto the rows.
    fn relax_without_objective(&mut self) -> Status {
        if let Some(ray) = self.lp.engine.ray() {
            self.run.suggest_ray(ray);
        }
        for column in 0..self.problem.columns() {
            let [has_lower, has_upper] = self.domain.bounds(column).map(f64::is_finite);
            self.lp.engine.set_cost(column, f64::from(i8::from(has_lower) - i8::from(has_upper)));
        }
        let status = self.lp.solve(&self.domain, Limits { cutoff: f64::INFINITY, ..self.limits() });
        if status == Status::Optimal {
            self.relaxed = Relaxed::Unbounded;
            self.copy_point();
        }
        for (column, &cost) in self.problem.cost.iter().enumerate() {
            self.lp.engine.set_cost(column, cost);
        }
        status
    }

    fn copy_point(&mut self) {
        for (column, &value) in self.lp.engine.primal().iter().enumerate() {
            self.point[column] = value.max(self.domain.lower[column]).min(self.domain.upper[column]);
        }
        for &(column, value) in self.component_solutions.iter().filter(|_| self.uses_component_solutions) {
            self.point[column] = value;
        }
        if !self.point.iter().all(|value| value.is_finite()) {
            self.relaxed = Relaxed::Failed;
        }
    }

    /// Offers the relaxation's point as a solution if it looks like one, with z = xy put in or as it is.
    pub fn offer_point(&mut self) -> Result<(), Infeasible> {
        if self.relaxed == Relaxed::Failed || !self.is_point_integral() {
            return Ok(());
        }
        let exact = self.problem.with_exact_products(&self.point);
        let is_promising =
            self.problem.value(&exact) < self.run.cutoff() && self.problem.looks_feasible(&exact);
        let is_taken = is_promising && self.run.offer(&exact);
        // The model as written may hold where its auxiliary variables are still far from their values.
        let may_hold_as_written = self.run.lifted.has_nonlinear_terms && !is_promising;
        if !is_taken && (may_hold_as_written || self.problem.products_agree(&self.point, &exact)) {
            self.run.offer(&self.point);
        }
        self.check_bound()
    }

    /// Closes the node if its bound has reached the cutoff.
    pub fn check_bound(&self) -> Result<(), Infeasible> {
        if self.bound < self.run.cutoff() {
            return Ok(());
        }
        self.run.drop_region(self.bound);
        Err(Infeasible)
    }
}
