//! Independent components: parts of the problem that share no row, product or free column.
//!
//! One tree over several components is about the product of their trees. So at the root each but the largest gets a
//! search of its own. If that finishes, its bound b gives the valid row `its share of the objective >= b`, and its
//! solution stands in for the relaxation's values, so that nothing in it is branched on. No column is fixed: where
//! the stand-in does not close a node, the node goes on without it.
//!
//! The row makes the relaxation flat on the component, which leaves branching nothing to go by. So it is added only
//! if b is near enough to the optimum that the tree never has to raise it.

use std::collections::hash_map::Entry;

use bihull_model::{Expr, Kind, Model, Sense, Var};
use rustc_hash::FxHashMap;

use super::{Scope, search_inside};
use crate::cut::Cut;
use crate::disjoint::DisjointSets;
use crate::node::Node;
use crate::options::Options;
use crate::problem::{Problem, Product, Row};

/// The name under which this is switched off.
pub(crate) const NAME: &str = "components";

/// The effort that one component's search may take, and that all of them may.
const MOST_WORK: u64 = 2_000_000_000;
const MOST_TOTAL_WORK: u64 = 4 * MOST_WORK;
/// The share of the allowed gap that the components' own gaps take together.
const GAP_SHARE: f64 = 0.1;
/// A relaxation's own tolerances keep a search from a smaller relative gap than this, however long it runs.
const ATTAINABLE_GAP: f64 = 1e-7;

#[derive(Default)]
pub(super) struct Component<'a> {
    columns: Vec<usize>,
    rows: Vec<&'a Row>,
    products: Vec<&'a Product>,
}

/// The components that may need branching, smallest first, without the largest.
pub(super) fn find(problem: &Problem) -> Vec<Component<'_>> {
    let is_free = |column: &usize| problem.lower[*column] < problem.upper[*column];
    let mut sets = DisjointSets::new(problem.columns());
    let mut join = |columns: &mut dyn Iterator<Item = usize>| {
        columns.filter(is_free).reduce(|first, other| {
            sets.join(first, other);
            first
        })
    };
    let rows = problem.rows.iter().filter(|row| !row.implied);
    let rows: Vec<_> = rows.map(|row| (join(&mut row.entries.iter().map(|e| e.0 as usize)), row)).collect();
    let products = problem.products.iter().filter(|product| !product.implied);
    let products: Vec<_> = products.map(|p| (join(&mut p.columns().into_iter()), p)).collect();

    let mut by_leader = FxHashMap::<usize, Component<'_>>::default();
    for column in (0..problem.columns()).filter(is_free) {
        by_leader.entry(sets.leader(column)).or_default().columns.push(column);
    }
    for (column, row) in rows.into_iter().filter_map(|(column, row)| Some((column?, row))) {
        by_leader.entry(sets.leader(column)).or_default().rows.push(row);
    }
    for (column, product) in products.into_iter().filter_map(|(column, product)| Some((column?, product))) {
        by_leader.entry(sets.leader(column)).or_default().products.push(product);
    }
    let may_branch = |part: &Component<'_>| {
        !part.products.is_empty() || !part.rows.is_empty() && part.columns.iter().any(|&j| problem.integer[j])
    };
    let mut components: Vec<_> = by_leader.into_values().filter(may_branch).collect();
    components.sort_by_key(|part| (part.columns.len(), part.columns[0]));
    components.pop();
    components
}

/// Searches `components` in turn, and says whether any was solved.
pub(super) fn settle(components: &[Component<'_>], node: &mut Node<'_>) -> bool {
    if components.is_empty() {
        return false;
    }
    let (run, until) = (node.run, node.work() + MOST_TOTAL_WORK);
    // The least magnitude that the optimum can have.
    let size = node.bound.max(-run.best_value().unwrap_or(f64::INFINITY)).max(0.0);
    let allowed = run.options.absolute_gap.max(run.options.gap.min(1.0) * size);
    let absolute_gap = GAP_SHARE * allowed / components.len() as f64;
    // The points are dropped here so that they are not copied for each component.
    let options = Options {
        gap: ATTAINABLE_GAP,
        absolute_gap,
        start: None,
        debug_solution: None,
        ..run.options.clone()
    };
    for component in components {
        if node.work() > until || run.is_stopped() {
            break;
        }
        let Ok(model) = component.model(node.problem) else { continue };
        let scope = Scope { work_limit: Some(MOST_WORK), started: run.scope.started, ..Scope::default() };
        let Some(outcome) = search_inside(node, &model, options.clone(), &scope) else { continue };
        let is_settled = outcome.objective.is_some_and(|value| value - outcome.bound <= absolute_gap);
        let Some(values) = outcome.solution.filter(|_| is_settled) else { continue };
        let share =
            Cut::at_least(component.columns.iter().map(|&j| (j, node.problem.cost[j])), outcome.bound);
        if !share.entries.is_empty() {
            run.blame(NAME, |known| known.missed_by_cut(&share));
            node.lp.add_lasting_cut(&share);
        }
        node.stand_ins.extend(component.columns.iter().copied().zip(values));
    }
    node.stand_ins.sort_unstable_by_key(|&(column, _)| column);
    !node.stand_ins.is_empty()
}

impl Component<'_> {
    /// The component as a model whose first variables are its columns. The fixed columns that it uses follow.
    fn model(&self, problem: &Problem) -> Result<Model, bihull_model::Error> {
        let (mut model, mut variables) = (Model::new(), FxHashMap::<usize, Var>::default());
        let in_rows = self.rows.iter().flat_map(|row| &row.entries).map(|entry| entry.0 as usize);
        let in_products = self.products.iter().flat_map(|product| product.columns());
        for column in self.columns.iter().copied().chain(in_rows).chain(in_products) {
            if let Entry::Vacant(place) = variables.entry(column) {
                let kind = if problem.integer[column] { Kind::Integer } else { Kind::Continuous };
                place.insert(model.add_variable("", kind, problem.lower[column], problem.upper[column])?);
            }
        }
        for row in &self.rows {
            let terms = row.entries.iter().map(|&(column, a)| a * variables[&(column as usize)]);
            model.add_row("", terms.sum::<Expr>(), row.lower, row.upper)?;
        }
        for product in &self.products {
            let [x, y, z] = product.columns().map(|column| variables[&column]);
            model.add_row("", x * y - z, 0.0, 0.0)?;
        }
        let costs = self.columns.iter().map(|column| problem.cost[*column] * variables[column]);
        model.set_objective(Sense::Minimize, costs.sum::<Expr>())?;
        Ok(model)
    }
}
