//! Reduced-cost tightening of integers, factors and products.
//!
//! The relaxation proves `objective >= bound + r (x - l)` for a column with reduced cost r > 0 and lower bound l.
//! Below the cutoff, then, `x <= l + (cutoff - bound) / r`; and likewise from the upper bound when r < 0.

use super::{Proposal, Tightener};
use crate::domain::Range;
use crate::node::{Node, Relaxed};
use crate::tolerance::rounding;

/// A continuous range must shrink to this share to be worth another solve.
const MOST_KEPT: f64 = 0.8;
/// An integer range needs to lose only one value.
const MOST_KEPT_INTEGER: f64 = 0.999;
const MOST_ROOT_PASSES: u32 = 30;

pub(super) struct ReducedCost;

impl Tightener for ReducedCost {
    fn tighten(&mut self, node: &mut Node<'_>, pass: u32) -> Option<Proposal> {
        let most_passes = if node.depth == 0 { MOST_ROOT_PASSES } else { 1 };
        if node.relaxed != Relaxed::Optimal || pass > most_passes || node.run.cutoff().is_infinite() {
            return None;
        }
        node.run.spend_cutoff();
        let slack = (node.limits().cutoff - node.lp.engine.bound()).max(0.0).next_up();
        let (problem, domain) = (node.problem, &node.domain);
        let narrowed = node.lp.engine.reduced_costs().iter().enumerate().filter_map(|(column, &cost)| {
            let ([lower, upper], reach) = (domain.bounds(column), slack / cost.abs());
            let worthwhile = if problem.integer[column] { MOST_KEPT_INTEGER } else { MOST_KEPT };
            let matters = problem.integer[column]
                || problem.is_factor(column)
                || problem.product_at[column].is_some()
                || node.depth == 0;
            (matters && reach < worthwhile * (upper - lower)).then(|| {
                if cost > 0.0 {
                    Range::at_most(column, lower + reach + rounding(0, lower.abs() + reach))
                } else {
                    Range::at_least(column, upper - reach - rounding(0, upper.abs() + reach))
                }
            })
        });
        Some(Ok(narrowed.collect()))
    }
}
