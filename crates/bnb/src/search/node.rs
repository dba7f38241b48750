//! A node below the root. It gets cuts and heuristics only before its first pass of tightening.

use std::ops::ControlFlow;

use bihull_problem::domain::Infeasible;

use super::process::{Ending, Processor};
use super::semidefinite;
use crate::subproblem::{Relaxed, Subproblem};

/// Raises the node's bound until it closes or is better split. `blind` counts the blind splits in a row that led to it.
pub(super) fn process(
    node: &mut Subproblem<'_>,
    processor: &mut Processor<'_>,
    blind: u8,
) -> Result<Ending, Infeasible> {
    node.uses_component_solutions = true;
    if let Some(ending) = semidefinite::process(node, processor)? {
        return Ok(ending);
    }
    processor.rounds.begin(node);
    let mut passes = 0;
    loop {
        node.propagate()?;
        node.relax()?;
        if passes == 0 && node.relaxed == Relaxed::Unbounded && processor.approximate_functions(node) {
            node.relax()?;
        }
        if node.must_stop() {
            return Ok(Ending::GaveUp);
        }
        node.offer_point()?;
        if passes == 0 {
            if processor.rounds.separate(node) {
                continue;
            }
            processor.find_points(node, |_| false)?;
        }
        if processor.refine_convex(node) {
            continue;
        }
        passes += 1;
        if !node.lp.engine.is_estimating() && processor.tighten(node, passes)? {
            continue;
        }
        if let ControlFlow::Break(ending) = processor.branch(node, passes, blind)? {
            return Ok(ending);
        }
    }
}
