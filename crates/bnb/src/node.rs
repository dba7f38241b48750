//! The node that a worker is processing: its box, its relaxation and that relaxation's solution.

use std::time::Instant;

use bihull_solver::{Limits, Status};

use crate::domain::{Domain, Empty, Range};
use crate::lp::Lp;
use crate::outcome::Statistic;
use crate::problem::{Problem, Product, dot};
use crate::search::Run;
use crate::tolerance::{NEARLY_FEASIBLE, is_fractional, scale};

/// What solving the relaxation gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relaxed {
    Optimal,
    /// The relaxation has no finite optimum. The point merely meets its rows.
    Unbounded,
    /// There is no point: the engines failed, or time ran out.
    Failed,
}

/// A node of the search, as separators and branching rules see it.
///
/// Its columns are the model's variables and then added ones, such as one for each product.
/// The search always minimises, so [`bound`](Self::bound) is negated for a model that maximises.
#[derive(Clone)]
pub struct Node<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(crate) problem: &'a Problem,
    pub(crate) domain: Domain<'a>,
    pub(crate) lp: Lp<'a>,
    pub(crate) point: Vec<f64>,
    /// Values from solved components, by column, which replace the relaxation's in `point` while `uses_stand_ins`.
    pub(crate) stand_ins: Vec<(usize, f64)>,
    pub(crate) uses_stand_ins: bool,
    pub(crate) relaxed: Relaxed,
    pub(crate) bound: f64,
    pub(crate) depth: u32,
    /// Each column's width after the root, or 1 where that is zero or infinite.
    pub(crate) root_width: Vec<f64>,
    /// The box holds the debug mode's known solution.
    pub(crate) holds_known: bool,
    /// Effort outside propagation and the engine. Techniques add their own.
    pub(crate) other_work: u64,
    /// The effort of the worker that this one was copied from.
    pub(crate) inherited_work: u64,
    /// The only source of chance, seeded by the worker's index.
    pub(crate) random: fastrand::Rng,
    pub(crate) propagation: Statistic,
    pub(crate) relaxation: Statistic,
}

impl Node<'_> {
    /// The lower bound of each column at this node.
    pub fn lower(&self) -> &[f64] {
        &self.domain.lower
    }

    /// The upper bound of each column at this node.
    pub fn upper(&self) -> &[f64] {
        &self.domain.upper
    }

    /// The relaxation's solution, a value for each column.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The products z = xy among the columns.
    pub fn products(&self) -> &[Product] {
        &self.problem.products
    }

    /// How many branchings lie between the root and this node.
    pub fn depth(&self) -> usize {
        self.depth as usize
    }

    /// The proved lower bound on the minimised objective in this node.
    pub fn bound(&self) -> f64 {
        self.bound
    }
}

impl<'a> Node<'a> {
    pub(crate) fn root(run: &'a Run<'a>) -> Self {
        let problem = run.problem();
        let named = |name| Statistic { name, ..Statistic::default() };
        let mut node = Self {
            run,
            problem,
            domain: Domain::new(problem),
            lp: Lp::new(problem, run.options),
            point: vec![0.0; problem.columns()],
            stand_ins: Vec::new(),
            uses_stand_ins: true,
            relaxed: Relaxed::Failed,
            bound: f64::NEG_INFINITY,
            depth: 0,
            root_width: Vec::new(),
            holds_known: run.known.is_some(),
            other_work: 0,
            inherited_work: 0,
            random: fastrand::Rng::with_seed(0),
            propagation: named("propagation"),
            relaxation: named("relaxation"),
        };
        node.domain.alarm = run.alarm.clone();
        node.lp.engine.set_alarm(run.alarm.clone());
        node.measure_root();
        node
    }

    pub(crate) fn measure_root(&mut self) {
        let widths = (0..self.problem.columns()).map(|column| self.domain.width(column));
        self.root_width = widths.map(|width| if width.is_normal() { width } else { 1.0 }).collect();
    }

    /// All effort of this worker so far: a count that repeats exactly, of about one a nanosecond.
    pub(crate) fn work(&self) -> u64 {
        self.other_work + self.domain.work + self.lp.engine.work() - self.inherited_work
    }

    /// The effort that a search inside a heuristic may still spend. Any other has no such limit.
    pub(crate) fn work_left(&self) -> u64 {
        self.run.scope.work_limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.work()))
    }

    /// How far the bound must rise to close the node. Without a solution, a guess of that size.
    pub(crate) fn gap(&self) -> f64 {
        let gap = self.run.cutoff() - self.bound;
        let guess = if self.bound.is_finite() { self.bound.abs().max(1.0) } else { 1.0 };
        if gap.is_finite() { gap.max(f64::MIN_POSITIVE) } else { 0.1 * guess }
    }

    /// How much the objective and the problem's rows, weighted by their duals, change with a column.
    pub(crate) fn price(&self, column: usize) -> f64 {
        let rows = self.problem.rows_of[column].iter().filter(|_| self.relaxed == Relaxed::Optimal);
        let weighted = rows.map(|&(row, a)| (a * self.lp.engine.dual(self.lp.rows[row as usize])).abs());
        self.problem.cost[column].abs() + weighted.sum::<f64>()
    }

    /// The engine's limits: the cutoff less the objective's constant.
    pub(crate) fn limits(&self) -> Limits {
        let cutoff = (self.run.cutoff() - self.problem.offset).next_up();
        Limits { cutoff, ..Limits::default() }
    }

    pub(crate) fn propagate(&mut self) -> Result<(), Empty> {
        let (started, mark) = (Instant::now(), self.domain.mark());
        let result = self.domain.propagate(self.run.spend_cutoff());
        self.propagation.record(started, result.is_err() || self.domain.mark() > mark);
        self.audit("propagation", result)
    }

    /// Narrows the box and propagates, for a look ahead that the caller undoes.
    pub(crate) fn assume(&mut self, range: Range) -> Result<(), Empty> {
        self.domain.restrict(range)?;
        self.domain.propagate(self.run.spend_cutoff())
    }

    /// Solves the relaxation and raises the bound. `Empty` rests on a verified bound or ray alone.
    pub(crate) fn relax(&mut self) -> Result<(), Empty> {
        let started = Instant::now();
        let mut status = self.lp.solve(&self.domain, self.limits());
        if status == Status::Optimal && self.lp.engine.bound() == f64::NEG_INFINITY {
            // The engine may have taken a slight ray for level ground.
            self.lp.engine.insist();
            status = self.lp.solve(&self.domain, self.limits());
        }
        self.relaxed = if status == Status::Optimal { Relaxed::Optimal } else { Relaxed::Failed };
        if matches!(status, Status::Optimal | Status::Cutoff | Status::Limit) {
            let bound = (self.lp.engine.bound() + self.problem.offset).next_down();
            self.bound = self.bound.max(bound);
        } else if status == Status::Unbounded {
            status = self.relax_without_objective();
        }
        if status == Status::Infeasible {
            self.bound = f64::INFINITY;
        } else if self.relaxed == Relaxed::Optimal {
            self.copy_point();
        }
        self.relaxation.record(started, self.bound >= self.run.cutoff());
        self.audit("relaxation", self.check_bound())
    }

    /// An unbounded relaxation may still be infeasible; if not, any of its points serves to branch from.
    fn relax_without_objective(&mut self) -> Status {
        if let Some(ray) = self.lp.engine.ray() {
            self.run.suggest_ray(ray);
        }
        let objective = &self.problem.objective;
        objective.iter().for_each(|&(column, _)| self.lp.engine.set_cost(column as usize, 0.0));
        let status = self.lp.solve(&self.domain, Limits { cutoff: f64::INFINITY, ..self.limits() });
        if status == Status::Optimal {
            self.relaxed = Relaxed::Unbounded;
            self.copy_point();
        }
        objective.iter().for_each(|&(column, cost)| self.lp.engine.set_cost(column as usize, cost));
        status
    }

    /// Whether the column's value comes from a solved component, so that no split would change it.
    pub(crate) fn has_stand_in(&self, column: usize) -> bool {
        self.uses_stand_ins && self.stand_ins.binary_search_by_key(&column, |&(column, _)| column).is_ok()
    }

    fn copy_point(&mut self) {
        for (column, &value) in self.lp.engine.primal().iter().enumerate() {
            self.point[column] = value.max(self.domain.lower[column]).min(self.domain.upper[column]);
        }
        for &(column, value) in self.stand_ins.iter().filter(|_| self.uses_stand_ins) {
            self.point[column] = value;
        }
        if !self.point.iter().all(|value| value.is_finite()) {
            self.relaxed = Relaxed::Failed;
        }
    }

    /// Offers the relaxation's point as a solution if it looks like one, with the products put right or as it is.
    pub(crate) fn offer_point(&mut self) -> Result<(), Empty> {
        let problem = self.problem;
        if self.relaxed == Relaxed::Failed
            || problem.integers().any(|column| is_fractional(self.point[column]))
        {
            return Ok(());
        }
        let mut point = self.point.clone();
        for product in &problem.products {
            point[product.z] = point[product.x] * point[product.y];
        }
        let meets = |value: f64, lower: f64, upper: f64| {
            (lower - value).max(value - upper) <= NEARLY_FEASIBLE * scale(value)
        };
        let looks_feasible = problem.value(&point) < self.run.cutoff()
            && problem.products.iter().all(|p| meets(point[p.z], problem.lower[p.z], problem.upper[p.z]))
            && problem
                .rows
                .iter()
                .all(|row| row.implied || meets(dot(&row.entries, &point), row.lower, row.upper));
        let is_exact =
            || problem.products.iter().all(|p| p.implied || meets(self.point[p.z], point[p.z], point[p.z]));
        if !(looks_feasible && self.run.offer(&point)) && is_exact() {
            self.run.offer(&self.point);
        }
        self.check_bound()
    }

    /// Closes the node if its bound has reached the cutoff.
    pub(crate) fn check_bound(&self) -> Result<(), Empty> {
        if self.bound < self.run.cutoff() {
            return Ok(());
        }
        self.run.drop_region(self.bound);
        Err(Empty)
    }

    /// In the debug mode, blames `step` if it closed the node or left the known solution outside the box.
    pub(crate) fn audit(&self, step: &str, result: Result<(), Empty>) -> Result<(), Empty> {
        if self.holds_known {
            self.run.blame(step, |known| known.missed_by_node(self, result.is_err()));
        }
        result
    }
}
