//! Reduced-cost tightening of integers, factors and products.
//!
//! The relaxation proves `objective >= bound + r (x - l)` for a column with reduced cost r > 0 and lower bound l.
//! Below the cutoff, then, `x <= l + (cutoff - bound) / r`; and likewise from the upper bound when r < 0.

use bihull_problem::domain::BoundChange;
use bihull_problem::tolerance::rounding;

use super::{Proposal, Tightener};
use crate::subproblem::Relaxed;
use crate::view::Probe;

/// A continuous range must shrink to this share to be worth another solve.
const MOST_KEPT: f64 = 0.8;
/// An integer range needs to lose only one value.
const MOST_KEPT_INTEGER: f64 = 0.999;
const MOST_ROOT_PASSES: u32 = 30;

pub(crate) struct ReducedCost;

impl Tightener for ReducedCost {
    fn tighten(&mut self, probe: &mut Probe<'_, '_>, pass: u32) -> Option<Proposal> {
        let (node, problem) = (probe.node(), probe.problem());
        let is_root = node.depth() == 0;
        let most_passes = if is_root { MOST_ROOT_PASSES } else { 1 };
        if node.relaxed() != Relaxed::Optimal || pass > most_passes || node.cutoff().is_infinite() {
            return None;
        }
        let (costs, slack, domain) = probe.reduced_costs();
        let narrowed = costs.iter().enumerate().filter_map(|(column, &cost)| {
            let ([lower, upper], reach) = (domain.bounds(column), slack / cost.abs());
            let worthwhile = if problem.integer[column] { MOST_KEPT_INTEGER } else { MOST_KEPT };
            let matters = problem.integer[column]
                || problem.is_factor(column)
                || problem.product_at[column].is_some()
                || is_root;
            (matters && reach < worthwhile * (upper - lower)).then(|| {
                if cost > 0.0 {
                    BoundChange::at_most(column, lower + reach + rounding(0, lower.abs() + reach))
                } else {
                    BoundChange::at_least(column, upper - reach - rounding(0, upper.abs() + reach))
                }
            })
        });
        let changes: Vec<BoundChange> = narrowed.collect();
        probe.note_reduced_costs(&changes);
        Some(Ok(changes))
    }
}
