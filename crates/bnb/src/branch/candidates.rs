//! The columns worth splitting at a node, and the point at which each is split.

use bihull_cuts::Hull;
use bihull_problem::problem::Product;
use bihull_problem::tolerance::{HUGE, NARROWEST_BRANCH, is_fractional, scale};

use super::Branch;
use super::violation::Violations;
use crate::options::Branching;
use crate::view::Node;

/// A split of z must remove this share of the hull's volume. Repeated splits remove less and less, since at lz = uz
/// the hull is still an area, so the search always comes to the factors.
const LEAST_VOLUME_REMOVED: f64 = 0.1;
/// Nor is z split once its range is this share of what its factors allow.
const NARROWEST_PRODUCT: f64 = 0.02;

/// How much of a violation's share comes from its worth in the objective; the rest comes from its size.
const DUAL_WEIGHT: f64 = 0.8;
/// The promise of z beside that of a factor: if it is not favoured, and if it is.
const PRODUCT_WEIGHTS: [f64; 2] = [0.3, 3.0];
/// A factor's split moves this share of the way from its value to its middle, and leaves each child at least this
/// share of its range.
const MIDDLE_PULL: f64 = 0.3;
const SMALLEST_CHILD: f64 = 0.2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Fractional,
    Factor,
    Product,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub column: usize,
    pub kind: Kind,
    /// The violation that the lower and the upper child remove; gains are taken to be proportional to it.
    pub measures: [f64; 2],
    /// How promising the column looks before anything is known of its gains, of the order of 1.
    pub promise: f64,
}

pub(super) struct Candidates {
    violations: Violations,
    /// For each column, its place in `list`.
    place: Vec<Option<u32>>,
    pub list: Vec<Candidate>,
}

impl Candidates {
    pub fn new(columns: usize) -> Self {
        Self { violations: Violations::new(), place: vec![None; columns], list: Vec::new() }
    }

    /// Lists the fractional integers, and the columns of the violated products if there are no such integers or
    /// `may_compete` says so.
    pub fn collect(&mut self, node: &Node<'_>, with_products: bool, may_compete: impl FnOnce() -> bool) {
        self.list.clear();
        for column in node.problem().integers().filter(|&column| is_fractional(node.point()[column])) {
            let below = node.point()[column] - node.point()[column].floor();
            let promise = 0.5 + below.min(1.0 - below);
            self.list.push(Candidate {
                column,
                kind: Kind::Fractional,
                measures: [below, 1.0 - below],
                promise,
            });
        }
        if !self.list.is_empty() && !may_compete() {
            return;
        }
        self.violations.measure(node);
        self.add_spatial(node, with_products, false);
        // A split of z alone cannot end the search, so its square's factor must then stand in.
        if !self.list.is_empty() && self.list.iter().all(|candidate| candidate.kind == Kind::Product) {
            self.add_spatial(node, false, true);
        }
        if node.options().branching == Branching::Product {
            self.prefer_products(node);
        }
    }

    fn add_spatial(&mut self, node: &Node<'_>, with_products: bool, convex: bool) {
        let violations = || self.violations.found.iter().filter(|violation| violation.is_convex == convex);
        let total_size: f64 = violations().map(|violation| violation.size).sum();
        let total_worth = violations().map(|violation| violation.worth).sum::<f64>().max(f64::MIN_POSITIVE);
        let is_listed = |column: usize| {
            node.problem().integer[column]
                && column < node.problem().variables()
                && is_fractional(node.point()[column])
        };
        for violation in violations() {
            let product = &node.problem().products[violation.product];
            let share = (1.0 - DUAL_WEIGHT) * violation.size / total_size
                + DUAL_WEIGHT * violation.worth / total_worth;
            let splits_z = with_products && !product.is_square() && !node.problem().is_factor(product.z);
            let is_favoured = splits_z && favours_product(node, product);
            let splits_z = is_favoured || (splits_z && node.options().branching == Branching::Product);
            let columns = [(product.x, true), (product.y, !product.is_square()), (product.z, splits_z)];
            for (column, _) in columns
                .into_iter()
                .filter(|&(column, counts)| counts && is_wide(node, column) && !is_listed(column))
            {
                let kind = if column == product.z { Kind::Product } else { Kind::Factor };
                let place = *self.place[column].get_or_insert_with(|| {
                    self.list.push(Candidate { column, kind, measures: [0.0; 2], promise: 0.0 });
                    self.list.len() as u32 - 1
                });
                let candidate = &mut self.list[place as usize];
                // A violation shrinks with the square of the box's size, so its root measures a length.
                candidate.measures = candidate.measures.map(|sum| sum + violation.size.sqrt());
                let relative_width = (node.domain().width(column) / node.root_width(column)).min(1.0);
                candidate.promise += share
                    * relative_width
                    * if kind == Kind::Product { PRODUCT_WEIGHTS[usize::from(is_favoured)] } else { 1.0 };
            }
        }
        self.list.iter().for_each(|candidate| self.place[candidate.column] = None);
    }

    /// Keeps the most promising products that can be split, if there are any.
    fn prefer_products(&mut self, node: &Node<'_>) {
        self.list.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        let mut products = self.list.iter().filter(|candidate| candidate.kind == Kind::Product);
        if products.any(|candidate| candidate.branch(node).is_some()) {
            self.list.retain(|candidate| candidate.kind != Kind::Factor);
        }
    }
}

impl Candidate {
    /// The split, unless this is a product and splitting it removes too little.
    pub fn branch(&self, node: &Node<'_>) -> Option<Branch> {
        let at = match self.kind {
            Kind::Fractional => node.point()[self.column],
            Kind::Factor => factor_split(node, self.column),
            Kind::Product => product_split(node, self.column)?,
        };
        Some(Branch::new(self.column, at)).filter(|branch| branch.splits(node))
    }
}

/// A split of z bends the hull's curved side, which lies away from zero. It promises most where the point is on that
/// side and z's bounds already shape the hull. Elsewhere, letting it compete with the factors costs time.
fn favours_product(node: &Node<'_>, product: &Product) -> bool {
    let is_on_curved_side = product.excess(node.point()) * node.point()[product.z] > 0.0;
    is_on_curved_side
        && node.domain().product_bounds(product).is_some_and(|bounds| bounds.product_bounds_matter())
}

pub(super) fn is_wide(node: &Node<'_>, column: usize) -> bool {
    let [lower, upper] = node.domain().bounds(column);
    let reach = scale(lower).min(scale(upper));
    (lower < 0.0 && upper > 0.0 && reach > 1.0) || (reach < HUGE && upper - lower > NARROWEST_BRANCH * reach)
}

/// Between the relaxation's value, where a split cuts the point off in both children, and the middle, which shrinks
/// the box surely. A range that is open at one end at least doubles its distance from zero.
fn factor_split(node: &Node<'_>, column: usize) -> f64 {
    let ([lower, upper], value) = (node.domain().bounds(column), node.point()[column]);
    match (lower.is_finite(), upper.is_finite()) {
        (false, false) => 0.0,
        (true, false) => value.max(lower + scale(lower)).min(HUGE),
        (false, true) => value.min(upper - scale(upper)).max(-HUGE),
        (true, true) if node.problem().integer[column] => value.min(upper - 1.0),
        (true, true) => {
            let margin = SMALLEST_CHILD * (upper - lower);
            ((1.0 - MIDDLE_PULL) * value + MIDDLE_PULL * lower.midpoint(upper))
                .max(lower + margin)
                .min(upper - margin)
        }
    }
}

/// The value of z that leaves the least volume in the two children's hulls.
fn product_split(node: &Node<'_>, z: usize) -> Option<f64> {
    let product = &node.problem().products[node.problem().product_at[z]? as usize];
    let [least, most] = node.domain().product_range(product);
    if !(most - least).is_finite() || node.domain().width(z) < NARROWEST_PRODUCT * (most - least) {
        return None;
    }
    let hull = Hull::new(&node.domain().product_bounds(product)?);
    let split = hull.best_split()?;
    (split.volume_after() < (1.0 - LEAST_VOLUME_REMOVED) * hull.volume()).then(|| split.at())
}
