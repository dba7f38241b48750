//! The cuts of each product's hull under the node's bounds, where they are worth another solve.

use bihull_cuts::{Separation, separate};
use bihull_problem::cut::Inequality;
use bihull_problem::domain::Domain;
use bihull_problem::inequality::Derivation;
use bihull_problem::problem::Product;
use bihull_problem::tolerance::{CUT_VIOLATION, scale};

use super::{Cut, Separator};
use crate::view::Node;

/// Below the root, a round's cuts are kept only if Σ violation·price is at least this share of the node's gap.
/// A split of z shows only through the hull, so in a stage its children keep every round.
const LEAST_WORTH: f64 = 0.2;

/// A cut must lie this far from the point, as a share of the product's box.
const LEAST_DEPTH: f64 = 1e-5;

/// A supporting plane of the hull. `None` if McCormick's planes do as much, or no lock makes the violation matter.
pub fn hull_cut(product: &Product, domain: &Domain<'_>, point: &[f64]) -> Option<Inequality> {
    let excess = product.excess(point);
    let matters = if excess > 0.0 { product.down_locked } else { product.up_locked };
    if product.is_square() || !matters || excess.abs() <= CUT_VIOLATION * scale(point[product.z]) {
        return None;
    }
    let bounds = domain.product_bounds(product).filter(|bounds| bounds.product_bounds_matter())?;
    match separate(&bounds, product.columns().map(|column| point[column])) {
        Ok(Separation::Cut(cut)) if cut.depth() > LEAST_DEPTH => {
            let cut = Inequality::at_least(product.columns().into_iter().zip(cut.coefficients()), cut.rhs());
            // A proof's hull test takes only inequalities in both factors, on a finite box.
            let has_both =
                cut.entries.len() > 1 || cut.entries.iter().any(|entry| entry.0 as usize == product.z);
            let is_finite = (domain.width(product.x) + domain.width(product.y)).is_finite();
            domain.derived(cut, || (has_both && is_finite).then_some(Derivation::Hull(product.z as u32)))
        }
        _ => None,
    }
}

pub(crate) struct HullCuts;

impl Separator for HullCuts {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        node.spent += 10 * node.problem().products.len() as u64;
        let mut worth = 0.0;
        for product in &node.problem().products {
            let Some(cut) = hull_cut(product, node.domain(), node.point()) else { continue };
            worth += cut.violation(node.point()) * price_of_meeting(&cut, product, node);
            cuts.push(Cut(cut));
        }
        let keeps_all = node.depth() == 0 || node.is_in_stage() && node.is_child_of_product_split();
        if !keeps_all && worth < LEAST_WORTH * node.gap() {
            cuts.clear();
        }
    }
}

/// The price of a unit of the cut's violation: that of z, or of the dearer factor if z has only its bounds.
fn price_of_meeting(cut: &Inequality, product: &Product, node: &Node<'_>) -> f64 {
    let of_product = node.price(product.z);
    if of_product > 0.0 {
        return of_product;
    }
    cut.entries.iter().map(|&(column, a)| node.price(column as usize) / a.abs()).fold(0.0, f64::max)
}
