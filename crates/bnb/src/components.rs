//! Independent components: parts of the problem that share no row, product or free column.

use std::collections::hash_map::Entry;

use bihull_model::{Expr, Kind, Model, Sense, Var};
use rustc_hash::FxHashMap;

use bihull_problem::disjoint::DisjointSets;
use bihull_problem::problem::{Problem, Product, Row};

#[derive(Default)]
pub struct Component<'a> {
    pub columns: Vec<usize>,
    rows: Vec<&'a Row>,
    products: Vec<&'a Product>,
}

/// The components that may need branching, smallest first, without the largest.
pub fn find<'a>(problem: &'a Problem) -> Vec<Component<'a>> {
    // A component's model would not keep a function.
    if !problem.functions.is_empty() {
        return Vec::new();
    }
    let is_free = |column: &usize| problem.lower[*column] < problem.upper[*column];
    let mut sets = DisjointSets::new(problem.columns());
    let rows = || problem.rows.iter().filter(|row| !row.implied);
    let products = || problem.products.iter().filter(|product| !product.implied);
    let free_in_row = |row: &'a Row| row.entries.iter().map(|entry| entry.0 as usize).filter(is_free);
    let free_in_product = |product: &Product| product.columns().into_iter().filter(is_free);
    rows().for_each(|row| sets.join_all(free_in_row(row)));
    products().for_each(|product| sets.join_all(free_in_product(product)));

    let mut by_leader = FxHashMap::<usize, Component<'_>>::default();
    for column in (0..problem.columns()).filter(is_free) {
        by_leader.entry(sets.leader(column)).or_default().columns.push(column);
    }
    for (column, row) in rows().filter_map(|row| Some((free_in_row(row).next()?, row))) {
        by_leader.entry(sets.leader(column)).or_default().rows.push(row);
    }
    for (column, product) in
        products().filter_map(|product| Some((free_in_product(product).next()?, product)))
    {
        by_leader.entry(sets.leader(column)).or_default().products.push(product);
    }
    let mut is_in_cone = vec![false; problem.columns()];
    let conic_entries = problem.conic_rows.iter().flat_map(|&row| &problem.rows[row as usize].entries);
    conic_entries.for_each(|&(column, _)| is_in_cone[column as usize] = true);
    let may_branch = |part: &Component<'_>| {
        // A component's model would not keep a cone as one.
        if part.columns.iter().any(|&column| is_in_cone[column]) {
            return false;
        }
        part.products.iter().any(|product| !product.is_convex())
            || !part.rows.is_empty() && part.columns.iter().any(|&j| problem.integer[j])
    };
    let mut components: Vec<_> = by_leader.into_values().filter(may_branch).collect();
    components.sort_by_key(|part| (part.columns.len(), part.columns[0]));
    components.pop();
    components
}

impl Component<'_> {
    /// The component as a model whose first variables are its columns. The fixed columns that it uses follow.
    pub fn model(&self, problem: &Problem) -> Result<Model, bihull_model::Error> {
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
