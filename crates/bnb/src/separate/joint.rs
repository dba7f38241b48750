//! Supporting planes of the joint hulls: of a product under its rows, of a row, of a chain, and of squares.

use bihull_problem::cut::Inequality;

use super::{Cut, Separator};
use crate::joint_hulls::{Kind, SeparationContext};
use crate::view::Node;

/// Below the root, a set is separated only if |z − xy|·price of one of its products exceeds this share of the gap.
const LEAST_ERROR: f64 = 0.01;
/// A round's cuts are kept only if Σ violation·price is this share of the gap: at the root, and below it.
const LEAST_WORTH: [f64; 2] = [0.03, 0.2];
/// Sets of several products cost more and pay less often. Each kind keeps to this share of the worker's effort.
const LARGER_SET_SHARE: f64 = 0.01;

pub(crate) struct JointCuts {
    kind: Kind,
    /// Whether to return every cut, whatever it costs and is worth.
    is_thorough: bool,
    spent: u64,
}

impl JointCuts {
    pub fn new(kind: Kind, is_thorough: bool) -> Self {
        Self { kind, is_thorough, spent: 0 }
    }

    fn is_affordable(&self, node: &Node<'_>) -> bool {
        let is_unlimited = matches!(self.kind, Kind::Polytope | Kind::WideRow);
        is_unlimited || self.spent as f64 <= LARGER_SET_SHARE * node.work() as f64
    }
}

impl Separator for JointCuts {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        let Some(sets) = node.joint_sets().filter(|_| self.is_thorough || self.is_affordable(node)) else {
            return;
        };
        let (problem, is_root, gap, mut found) = (node.problem(), node.depth() == 0, node.gap(), Vec::new());
        let matters = |column: usize, excess: f64| {
            problem.is_locked(column, excess)
                && (is_root || excess.abs() * node.price(column) > LEAST_ERROR * gap)
        };
        let work = sets.separate(
            problem,
            self.kind,
            &SeparationContext::new(node.domain(), node.point()),
            matters,
            &mut found,
        );
        self.spent += work;
        node.spent += work;
        let total: f64 = found.iter().map(|cut| worth(cut, node)).sum();
        if self.is_thorough || total >= LEAST_WORTH[usize::from(!is_root)] * gap {
            cuts.extend(found.into_iter().map(Cut));
        }
    }
}

/// What it would cost, at the duals' prices, to meet the cut by moving the cheapest of its products alone.
fn worth(cut: &Inequality, node: &Node<'_>) -> f64 {
    let products =
        cut.entries.iter().filter(|&&(column, _)| node.problem().product_at[column as usize].is_some());
    let prices = products.map(|&(column, a)| node.price(column as usize) / a.abs());
    cut.violation(node.point()) * prices.reduce(f64::min).unwrap_or(0.0)
}
