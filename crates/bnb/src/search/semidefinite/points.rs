//! Solutions from the semidefinite engine's point. That meets the rows only roughly, so it is seldom one itself.

use bihull_problem::domain::Infeasible;
use bihull_solver::sdp::Solution;

use super::split::largest_variance;
use crate::relaxation::semidefinite::Sdp;
use crate::search::host::give_turn;
use crate::search::process::Processor;
use crate::search::techniques::{self, HEURISTICS};
use crate::subproblem::Subproblem;

/// With no larger variance, the point is likely to be near the node's best solution.
const NEARLY_EXACT: f64 = 1e-3;
/// Once there is an incumbent, the heuristics wait while they have more than this share of all effort.
const HEURISTIC_SHARE: f64 = 0.25;

pub(super) fn find_points(
    node: &mut Subproblem<'_>,
    processor: &mut Processor<'_>,
    sdp: &Sdp,
    solution: &Solution,
) -> Result<(), Infeasible> {
    let mut rounded = solution.point.clone();
    node.problem.integers().for_each(|column| rounded[column] = rounded[column].round());
    node.problem.complete(&mut rounded);
    let is_promising = node.problem.value(&rounded) < node.run.cutoff();
    let is_taken = is_promising && node.problem.looks_feasible(&rounded) && node.run.offer(&rounded);
    if !is_taken && (node.depth == 0 || is_promising && largest_variance(node, sdp, solution) < NEARLY_EXACT)
    {
        descend(node, processor);
    }
    node.check_bound()?;

    // The simplex has no basis here, and one solve for a dive could outlast the whole search.
    if node.run.cutoff().is_finite() {
        node.lp.last_effort = node.lp.engine.work() + solution.effort;
    }
    let result = processor.find_points(node, |node| {
        node.run.cutoff().is_finite() && node.heuristic_work as f64 > HEURISTIC_SHARE * node.work() as f64
    });
    node.lp.last_effort = u64::MAX;
    result
}

/// Runs the local solver from the node's point. A new instance has no debts, so no schedule holds it back.
fn descend(node: &mut Subproblem<'_>, processor: &Processor<'_>) {
    let Some(entry) = HEURISTICS.chunks(1).find(|entry| entry[0].0 == "local-search") else { return };
    for mut descent in techniques::heuristics(entry, node.run) {
        give_turn(&mut *descent.method, node, processor.search_inside);
    }
}
