//! The columns worth splitting at a node, and the point at which each is split.

use bihull_problem::tolerance::is_fractional;

use super::Branch;
use super::bisection::Bisection;
use crate::branch::split_point::{factor_split, favours_product, is_wide, product_split};
use crate::branch::violation::{Term, Violation, Violations};
use crate::options::Branching;
use crate::view::Node;

/// A product's share of the promise is w·worth / Σ worth + (1 − w)·size / Σ size, with this w.
const DUAL_WEIGHT: f64 = 0.8;
/// The promise of z beside that of a factor: if it is not favoured, and if it is.
const PRODUCT_WEIGHTS: [f64; 2] = [0.3, 3.0];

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

struct Weighed {
    term: Term,
    /// |z - xy| over z's width at the root.
    size: f64,
    /// |z - xy| times the duals' price of z: to first order, what the violation is worth in the objective.
    worth: f64,
}

impl Weighed {
    fn new(&Violation { term, amount, .. }: &Violation, node: &Node<'_>) -> Self {
        let z = match term {
            Term::Product(index) => node.problem().products[index].z,
            Term::Function(index) => node.problem().functions[index].w,
        };
        Self { term, size: amount / node.root_width(z), worth: amount * node.price(z) }
    }
}

pub(super) struct Candidates {
    violations: Violations,
    bisection: Bisection,
    /// For each column, its place in `list`.
    place: Vec<Option<u32>>,
    pub list: Vec<Candidate>,
}

impl Candidates {
    pub fn new(node: &Node<'_>) -> Self {
        Self {
            violations: Violations::default(),
            bisection: Bisection::new(node),
            place: vec![None; node.problem().columns()],
            list: Vec::new(),
        }
    }

    /// Lists the fractional integers, and the columns of the violated products if there are no such integers or
    /// `may_compete` says so.
    pub fn collect(&mut self, node: &Node<'_>, with_products: bool, may_compete: impl FnOnce() -> bool) {
        self.list.clear();
        let dominated = self.bisection.dominated(node.point());
        let fractional = node.problem().integers().filter(|&column| is_fractional(node.point()[column]));
        for column in fractional.filter(|column| !dominated.contains(column)) {
            let below = node.point()[column] - node.point()[column].floor();
            let promise = 0.5 + below.min(1.0 - below);
            let measures = [below, 1.0 - below];
            self.list.push(Candidate { column, kind: Kind::Fractional, measures, promise });
        }
        if !self.list.is_empty() && !may_compete() {
            return;
        }
        self.violations.measure(node.domain(), node.point(), |column| node.is_in_solved_component(column));
        self.add_spatial(node, with_products, false);
        // A split of z alone cannot end the search, so the factors of violated convex squares are added.
        if !self.list.is_empty() && self.list.iter().all(|candidate| candidate.kind == Kind::Product) {
            self.add_spatial(node, false, true);
        }
        if node.options().branching == Branching::Product {
            self.prefer_products(node);
        }
    }

    fn add_spatial(&mut self, node: &Node<'_>, with_products: bool, convex: bool) {
        let of_kind = self.violations.found.iter().filter(|violation| violation.is_convex == convex);
        let violations: Vec<Weighed> = of_kind.map(|violation| Weighed::new(violation, node)).collect();
        let total_size: f64 = violations.iter().map(|violation| violation.size).sum();
        let total_worth =
            violations.iter().map(|violation| violation.worth).sum::<f64>().max(f64::MIN_POSITIVE);
        let is_listed = |column: usize| {
            node.problem().integer[column]
                && column < node.problem().variables()
                && is_fractional(node.point()[column])
        };
        for violation in violations {
            let share = (1.0 - DUAL_WEIGHT) * violation.size / total_size
                + DUAL_WEIGHT * violation.worth / total_worth;
            let (columns, is_favoured) = columns_of(violation.term, node, with_products);
            for (column, _) in columns
                .into_iter()
                .filter(|&(column, counts)| counts && is_wide(node.domain(), column) && !is_listed(column))
            {
                let kind = if column == columns[2].0 { Kind::Product } else { Kind::Factor };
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
            Kind::Factor => factor_split(node.domain(), self.column, node.point()[self.column]),
            Kind::Product => product_split(node.domain(), self.column)?,
        };
        Some(Branch::new(self.column, at)).filter(|branch| branch.splits(node))
    }
}

/// The term's two operands and its value, each with whether it may be split, and whether a split of the value is favoured.
fn columns_of(term: Term, node: &Node<'_>, with_products: bool) -> ([(usize, bool); 3], bool) {
    let product = match term {
        Term::Product(index) => &node.problem().products[index],
        Term::Function(index) => {
            let function = &node.problem().functions[index];
            let scale = (function.scale.unwrap_or(function.x), function.scale.is_some());
            return ([(function.x, true), scale, (function.w, false)], false);
        }
    };
    let splits_z = with_products && !product.is_square() && !node.problem().is_factor(product.z);
    let is_favoured = splits_z && favours_product(node.domain(), product, node.point());
    let splits_z = is_favoured || (splits_z && node.options().branching == Branching::Product);
    ([(product.x, true), (product.y, !product.is_square()), (product.z, splits_z)], is_favoured)
}
