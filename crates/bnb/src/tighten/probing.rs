//! Probing: propagate each value of a two-valued integer in turn, and keep what follows from both.

use bihull_problem::domain::{BoundChange, Infeasible};
use bihull_problem::problem::Problem;

use super::{Proposal, Tightener};
use crate::technique::Budget;
use crate::view::Probe;

/// Probing may take this effort plus this share of the worker's.
const ALLOWANCE: u64 = 20_000_000;
const SHARE: f64 = 0.2;
/// The share of its scale that a bound must gain to be kept.
const LEAST_GAIN: f64 = 0.01;

pub(crate) struct Probing {
    budget: Budget,
    /// The cutoff at the last call; a lower one makes probing worth repeating.
    cutoff: Option<f64>,
}

impl Probing {
    pub fn create(problem: &Problem) -> Option<Box<dyn Tightener>> {
        problem.integers().next()?;
        Some(Box::new(Self { budget: Budget::default(), cutoff: None }))
    }
}

impl Tightener for Probing {
    fn tighten(&mut self, probe: &mut Probe<'_, '_>, _pass: u32) -> Option<Proposal> {
        let node = probe.node();
        if node.depth() > 0 || self.cutoff == Some(node.cutoff()) {
            return None;
        }
        self.cutoff = Some(node.cutoff());
        let (mark, until) = (probe.mark(), node.work() + self.budget.left(&node, ALLOWANCE, SHARE));
        let probed = self.budget.spend(probe, |probe| probe_all(probe, until));
        let changes = probe.take_changes(mark);
        Some(probed.map(|()| changes))
    }
}

fn probe_all(probe: &mut Probe<'_, '_>, until: u64) -> Result<(), Infeasible> {
    for column in probe.problem().integers() {
        let node = probe.node();
        if node.domain().width(column) == 1.0 && node.work() < until && !node.is_stopped() {
            if probe.is_proving() { refute_value(probe, column)? } else { probe_column(probe, column)? }
        }
    }
    Ok(())
}

fn probe_column(probe: &mut Probe<'_, '_>, column: usize) -> Result<(), Infeasible> {
    let [lower, upper] = probe.node().domain().bounds(column);
    let common = match (consequences(probe, column, lower), consequences(probe, column, upper)) {
        (Ok(low), Ok(high)) => low.iter().filter_map(|change| hull(change, &high)).collect(),
        (low, high) => low.or(high)?,
    };
    probe.assume_all(common, LEAST_GAIN)
}

/// Fixes a column if one of its values is infeasible. A proof does without what follows from both values, since it
/// would have to repeat both cases for each bound.
fn refute_value(probe: &mut Probe<'_, '_>, column: usize) -> Result<(), Infeasible> {
    let [lower, upper] = probe.node().domain().bounds(column);
    let [low, high] = [BoundChange::at_most(column, lower), BoundChange::at_least(column, upper)];
    for (change, other) in [(low, high), (high, low)] {
        let (mark, supposition) = (probe.mark(), probe.begin_supposition());
        let result = probe.assume(change);
        probe.undo(mark);
        probe.end_supposition(supposition, change);
        if result.is_err() {
            return probe.assume(other);
        }
    }
    Ok(())
}

/// The bounds that follow from one value of a column, in the order of their columns.
fn consequences(probe: &mut Probe<'_, '_>, column: usize, value: f64) -> Proposal {
    let mark = probe.mark();
    let result = probe.assume(BoundChange { column, lower: value, upper: value });
    let changes = probe.take_changes(mark);
    result.map(|()| changes)
}

/// The least range that holds `one` and its column's among `others`.
fn hull(one: &BoundChange, others: &[BoundChange]) -> Option<BoundChange> {
    let other = others[others.binary_search_by_key(&one.column, |change| change.column).ok()?];
    Some(BoundChange { lower: one.lower.min(other.lower), upper: one.upper.max(other.upper), ..other })
}
