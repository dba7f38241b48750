//! The read-only view of a node, which is the context of every separator and branching rule.

use bihull_problem::domain::Domain;
use bihull_problem::problem::Problem;

use crate::joint_hulls::JointSets;
use crate::options::Options;
use crate::shared::Product;
use crate::subproblem::{Relaxed, Subproblem};

/// A node of the search, as separators and branching rules see it.
///
/// Its columns are the model's variables and then added ones, such as one for each product.
/// The search always minimises, so [`bound`](Self::bound) is negated for a model that maximises.
#[derive(Clone)]
pub struct Node<'a> {
    of: &'a Subproblem<'a>,
    /// The effort that a separator has spent, in about nanoseconds. It adds its own.
    pub(crate) spent: u64,
    /// A separator's only source of randomness.
    pub(crate) random: fastrand::Rng,
}

impl<'a> Node<'a> {
    /// The lower bound of each column at this node.
    pub fn lower(&self) -> &'a [f64] {
        &self.of.domain.lower
    }

    /// The upper bound of each column at this node.
    pub fn upper(&self) -> &'a [f64] {
        &self.of.domain.upper
    }

    /// The relaxation's solution, a value for each column.
    pub fn point(&self) -> &'a [f64] {
        &self.of.point
    }

    /// The products z = xy among the columns.
    pub fn products(&self) -> &[Product] {
        self.of.run.products()
    }

    /// How many branchings lie between the root and this node.
    pub fn depth(&self) -> usize {
        self.of.depth as usize
    }

    /// The proved lower bound on the minimised objective in this node.
    pub fn bound(&self) -> f64 {
        self.of.bound
    }
}

impl<'a> Node<'a> {
    pub(crate) fn new(of: &'a Subproblem<'a>) -> Self {
        Self { of, spent: 0, random: of.random.clone() }
    }

    /// Runs `task` on a view of `subproblem`, which is then charged for it.
    pub(crate) fn lend<R>(subproblem: &mut Subproblem<'_>, task: impl FnOnce(&mut Node<'_>) -> R) -> R {
        let mut node = Node::new(subproblem);
        let result = task(&mut node);
        let Node { spent, random, .. } = node;
        subproblem.other_work += spent;
        subproblem.random = random;
        result
    }

    pub(crate) fn problem(&self) -> &'a Problem {
        self.of.problem
    }

    pub(crate) fn domain(&self) -> &'a Domain<'a> {
        &self.of.domain
    }

    /// `None` if the joint hulls are switched off.
    pub(crate) fn joint_sets(&self) -> Option<&'a JointSets> {
        self.of.joint_sets.as_deref()
    }

    pub(crate) fn options(&self) -> &'a Options {
        self.of.run.options
    }

    /// Whether the parent split the z of a product.
    pub(crate) fn is_child_of_product_split(&self) -> bool {
        let problem = self.problem();
        let is_product = |column: usize| problem.product_at[column].is_some() && !problem.is_factor(column);
        self.of.split_column.is_some_and(|column| is_product(column) && !problem.integer[column])
    }

    /// Whether the search is a stage, and so on a model that is known to be hard.
    pub(crate) fn is_in_stage(&self) -> bool {
        self.of.run.scope.is_stage
    }

    pub(crate) fn relaxed(&self) -> Relaxed {
        self.of.relaxed
    }

    /// Whether solving again is worth trying: not while the engine only estimates.
    pub(crate) fn has_exact_engine(&self) -> bool {
        !self.of.lp.engine.is_estimating()
    }

    /// Regions whose bound reaches this are closed.
    pub(crate) fn cutoff(&self) -> f64 {
        self.of.run.cutoff()
    }

    /// How far the bound must rise to close the node. Without a solution, a guess of that size.
    pub(crate) fn gap(&self) -> f64 {
        self.of.gap()
    }

    /// The price of column j: |cⱼ| + Σ |yᵢ·aᵢⱼ| over the problem's rows, with y the duals.
    pub(crate) fn price(&self, column: usize) -> f64 {
        let Subproblem { problem, lp, relaxed, .. } = self.of;
        let rows = problem.rows_of[column].iter().filter(|_| *relaxed == Relaxed::Optimal);
        let weighted = rows.map(|&(row, a)| (a * lp.engine.dual(lp.rows[row as usize])).abs());
        problem.cost[column].abs() + weighted.sum::<f64>()
    }

    /// A column's width after the root, or 1 where that is zero or infinite.
    pub(crate) fn root_width(&self, column: usize) -> f64 {
        self.of.root_width[column]
    }

    /// Whether the column's value comes from a solved component, so that no split would change it.
    pub(crate) fn is_in_solved_component(&self, column: usize) -> bool {
        let Subproblem { uses_component_solutions, component_solutions, .. } = self.of;
        *uses_component_solutions
            && component_solutions.binary_search_by_key(&column, |&(column, _)| column).is_ok()
    }

    /// The name of the model's variable behind one of the first columns.
    pub(crate) fn name(&self, column: usize) -> &'a str {
        self.of.run.lifted.model.variables()[self.of.run.presolved.kept[column]].name()
    }

    /// Where one of the first columns comes from, if it is an auxiliary variable, which has no name.
    pub(crate) fn place_of_auxiliary(&self, column: usize) -> Option<String> {
        self.of.run.lifted.place_of_auxiliary(self.of.run.presolved.kept[column])
    }

    /// A number for the long special ordered set in whose code this column is a bit.
    pub(crate) fn set_coded_by(&self, column: usize) -> Option<usize> {
        self.of.run.lifted.set_coded_by(*self.of.run.presolved.kept.get(column)?)
    }

    /// All effort of this worker so far.
    pub(crate) fn work(&self) -> u64 {
        self.of.work() + self.spent
    }

    /// The effort that a search inside another may still spend.
    pub(crate) fn work_left(&self) -> u64 {
        self.of.work_left()
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.of.run.is_stopped()
    }
}
