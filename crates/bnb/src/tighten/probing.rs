//! Probing: propagate each value of a two-valued integer in turn, and keep what follows from both.

use super::{Proposal, Tightener};
use crate::domain::{Empty, Range};
use crate::node::Node;
use crate::search::Run;
use crate::technique::Budget;

/// Probing may take this effort plus this share of the worker's.
const ALLOWANCE: u64 = 20_000_000;
const SHARE: f64 = 0.2;
/// The share of its scale that a bound must gain to be kept.
const LEAST_GAIN: f64 = 0.01;

pub(super) struct Probing {
    budget: Budget,
    /// The cutoff at the last call; a lower one makes probing worth repeating.
    cutoff: Option<f64>,
}

impl Probing {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Tightener>> {
        run.problem().integers().next()?;
        Some(Box::new(Self { budget: Budget::default(), cutoff: None }))
    }
}

impl Tightener for Probing {
    fn tighten(&mut self, node: &mut Node<'_>, _pass: u32) -> Option<Proposal> {
        if node.depth > 0 || self.cutoff.replace(node.run.cutoff()) == self.cutoff {
            return None;
        }
        let (mark, until) = (node.domain.mark(), node.work() + self.budget.left(node, ALLOWANCE, SHARE));
        let probed = self.budget.spend(node, |node| {
            let problem = node.problem;
            for column in problem.integers() {
                if node.domain.width(column) == 1.0 && node.work() < until && !node.run.is_stopped() {
                    probe(node, column)?;
                }
            }
            Ok(())
        });
        let changes = node.domain.take_changes(mark);
        Some(probed.map(|()| changes))
    }
}

fn probe(node: &mut Node<'_>, column: usize) -> Result<(), Empty> {
    let mark = node.domain.mark();
    let [low, high] = node.domain.bounds(column).map(|value| {
        let result = node.assume(Range { column, lower: value, upper: value });
        let changes = node.domain.take_changes(mark);
        result.map(|()| changes)
    });
    let common = match (low, high) {
        (Ok(low), Ok(high)) => {
            let hull = |one: &Range| {
                let other = high[high.binary_search_by_key(&one.column, |range| range.column).ok()?];
                Some(Range {
                    column: one.column,
                    lower: one.lower.min(other.lower),
                    upper: one.upper.max(other.upper),
                })
            };
            low.iter().filter_map(hull).collect()
        }
        (low, high) => low.or(high)?,
    };
    for range in common {
        node.domain.tighten(range, LEAST_GAIN)?;
    }
    node.domain.propagate(node.run.spend_cutoff())
}
