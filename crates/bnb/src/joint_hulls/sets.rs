//! Finds a problem's sets once, and asks about those that a point violates.

use bihull_problem::cut::Inequality;
use bihull_problem::problem::Problem;

use super::chain::Chain;
use super::context::SeparationContext;
use super::product::{ProductRows, ProjectedInequality, polytope_cut};
use super::row;

/// Projected onto a few columns, a longer row is too weak to cut.
pub const LONGEST_ROW: usize = 50;

/// The effort of asking the oracle about each kind of set, and of a check that ends before that, in about nanoseconds.
pub(super) const POLYTOPE_WORK: u64 = 4_000;
const LARGER_SET_WORK: u64 = 15_000;
const LOOK_WORK: u64 = 100;

/// A kind of set. They differ much in cost and in worth, so a caller may ask for each at its own pace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Polytope,
    /// One product under one row, with some of that row's other columns.
    WideRow,
    Row,
    Monomial,
    Squares,
}

impl Kind {
    /// The kinds that are worth their cost on any model.
    pub const USUAL: [Self; 4] = [Self::Polytope, Self::Row, Self::Monomial, Self::Squares];
}

#[derive(Clone, Debug, Default)]
pub struct JointSets {
    /// For each product, its rows and squares, and the inequalities from projection OBBT.
    product_rows: Vec<ProductRows>,
    projected: Vec<Vec<ProjectedInequality>>,
    /// The rows with several products.
    rows: Vec<usize>,
    chains: Vec<Chain>,
}

impl JointSets {
    pub fn new(problem: &Problem) -> Self {
        let has_products = |&index: &usize| {
            let row = &problem.rows[index];
            row.entries.len() <= LONGEST_ROW && row::products(problem, row).nth(1).is_some()
        };
        let products = problem.products.iter();
        Self {
            product_rows: products
                .clone()
                .map(|product| ProductRows::new(problem, product, LONGEST_ROW))
                .collect(),
            projected: vec![Vec::new(); problem.products.len()],
            rows: (0..problem.rows.len()).filter(has_products).collect(),
            chains: products.filter_map(|product| Chain::new(problem, product)).collect(),
        }
    }

    /// Keeps an inequality that holds in the rest of the search, and drops those that no longer cut the box.
    pub fn add_projected(
        &mut self,
        problem: &Problem,
        product: usize,
        inequality: ProjectedInequality,
        context: &SeparationContext<'_>,
    ) {
        self.projected[product].retain(|old| old.cuts_box(&problem.products[product], context));
        self.projected[product].push(inequality);
    }

    /// The inequalities between a product and its factors that cut the box.
    pub(super) fn inequalities(
        &self,
        problem: &Problem,
        index: usize,
        context: &SeparationContext<'_>,
    ) -> Vec<ProjectedInequality> {
        self.product_rows[index].inequalities(
            problem,
            &problem.products[index],
            &self.projected[index],
            context,
        )
    }

    /// Appends the cuts of one kind of set, and returns the effort spent. A set is separated only if
    /// `matters(z, z − xy)` for one of its products.
    pub fn separate(
        &self,
        problem: &Problem,
        kind: Kind,
        context: &SeparationContext<'_>,
        matters: impl Fn(usize, f64) -> bool,
        cuts: &mut Vec<Inequality>,
    ) -> u64 {
        let is_violated =
            |column: usize, excess: f64| context.is_violated(column, excess) && matters(column, excess);
        let mut work = 2 * problem.products.len() as u64;
        match kind {
            Kind::Polytope | Kind::Squares => {
                let sets = problem.products.iter().zip(&self.product_rows).zip(&self.projected);
                for ((product, rows), projected) in sets {
                    let has_rows = !(rows.is_empty() && projected.is_empty());
                    let is_set = if kind == Kind::Squares { rows.has_squares() } else { has_rows };
                    if !is_set || !is_violated(product.z, product.excess(context.point)) {
                        continue;
                    }
                    let inequalities = rows.inequalities(problem, product, projected, context);
                    work += LOOK_WORK;
                    if kind == Kind::Squares {
                        work += LARGER_SET_WORK;
                        cuts.extend(rows.squares_cut(product, &inequalities, context));
                    } else if !inequalities.is_empty() {
                        work += POLYTOPE_WORK;
                        cuts.extend(polytope_cut(product, &inequalities, context));
                    }
                }
            }
            Kind::WideRow => {
                let sets = problem.products.iter().zip(&self.product_rows);
                for (product, rows) in
                    sets.filter(|(product, _)| is_violated(product.z, product.excess(context.point)))
                {
                    for cut in rows.cuts_with_columns(problem, product, context) {
                        work += LARGER_SET_WORK;
                        cuts.extend(cut);
                    }
                }
            }
            Kind::Row => {
                for row in self.rows.iter().map(|&index| &problem.rows[index]) {
                    work += LOOK_WORK;
                    if row::products(problem, row)
                        .any(|(product, _)| is_violated(product.z, product.excess(context.point)))
                    {
                        let (cut, has_asked) = row::row_cut(problem, row, context);
                        work += if has_asked { LARGER_SET_WORK } else { 4 * LOOK_WORK };
                        cuts.extend(cut);
                    }
                }
            }
            Kind::Monomial => {
                for chain in self
                    .chains
                    .iter()
                    .filter(|chain| is_violated(chain.product(), chain.excess(context.point)))
                {
                    work += LARGER_SET_WORK;
                    cuts.extend(chain.cut(context));
                }
            }
        }
        work
    }
}
