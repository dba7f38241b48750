//! A node that the semidefinite engine bounds.
//!
//! It hands the engine's state to its children. Where the engine fails, stalls or suggests no split, the simplex takes
//! over the node and its whole subtree.

use std::time::Instant;

use bihull_problem::domain::Infeasible;
use bihull_solver::Limits;
use bihull_solver::sdp::Solution;

use super::points::find_points;
use super::split::choose_split;
use crate::options::Cuts;
use crate::relaxation::semidefinite::{SDP, Sdp, point_of};
use crate::search::process::{Ending, Processor};
use crate::separate::hull_cut;
use crate::subproblem::{Deduction, Reason, Relaxed, Subproblem};

/// The most steps at the root, and at any other node.
const MOST_ROOT_STEPS: usize = 1000;
const MOST_STEPS: usize = 400;
/// A solve pauses after this effort, so that progress is reported and the heuristics have a turn.
const PASS_EFFORT: u64 = 400_000_000;
/// The root is solved again for hull cuts at most so often.
const MOST_CUT_PASSES: u32 = 3;
/// The engine has stalled once so many nodes in a row on one path close less than this share of their gap.
const MOST_STALLS: u32 = 8;
const LEAST_GAIN: f64 = 0.01;

/// Bounds and splits a node that has the engine. `None` leaves the node to the simplex.
pub(in crate::search) fn process(
    node: &mut Subproblem<'_>,
    processor: &mut Processor<'_>,
) -> Result<Option<Ending>, Infeasible> {
    let Some(mut sdp) = node.lp.sdp.take() else { return Ok(None) };
    let (bound, gap) = (node.bound, node.gap());
    let Some(solution) = raise_bound(node, processor, &mut sdp)? else { return Ok(None) };
    if node.must_stop() {
        return Ok(Some(Ending::GaveUp));
    }
    sdp.stalls = if node.bound - bound > LEAST_GAIN * gap { 0 } else { sdp.stalls + 1 };
    let split =
        choose_split(node, &mut processor.brancher, &sdp, &solution).filter(|_| sdp.stalls < MOST_STALLS);
    node.lp.sdp = split.is_some().then_some(sdp);
    Ok(split.map(Ending::Split))
}

/// Solves until the engine stalls, and again if a better incumbent or a hull cut makes that worthwhile.
fn raise_bound(
    node: &mut Subproblem<'_>,
    processor: &mut Processor<'_>,
    sdp: &mut Sdp,
) -> Result<Option<Solution>, Infeasible> {
    let is_root = node.depth == 0;
    let (mut steps_left, mut passes) = (if is_root { MOST_ROOT_STEPS } else { MOST_STEPS }, 0);
    loop {
        node.propagate()?;
        let cutoff = node.run.cutoff();
        let Some(solution) = solve(node, processor, sdp, steps_left) else { return Ok(None) };
        node.deduce(Reason::Technique(SDP), Deduction::DualBound(solution.bound))?;
        node.check_bound()?;
        if node.must_stop() {
            return Ok(Some(solution));
        }
        if is_root {
            node.run.tree.exchange(0, [], Some(node.bound));
            log::debug!("semidefinite root: bound {:e}, {} steps", node.bound, solution.steps);
        }
        node.point = point_of(node.problem, &solution);
        node.relaxed = Relaxed::Optimal;
        let has_cuts = add_hull_cuts(node, sdp);
        find_points(node, processor, sdp, &solution)?;

        passes += 1;
        steps_left = steps_left.saturating_sub(solution.steps);
        let is_gap_halved = node.run.cutoff() - node.bound < 0.5 * (cutoff - node.bound);
        let may_gain =
            !solution.has_stalled || is_gap_halved || has_cuts && is_root && passes <= MOST_CUT_PASSES;
        if !may_gain || steps_left == 0 {
            return Ok(Some(solution));
        }
    }
}

/// Runs the engine on the node's box, and deduces nothing.
pub(super) fn solve(
    node: &mut Subproblem<'_>,
    processor: &mut Processor<'_>,
    sdp: &mut Sdp,
    steps: usize,
) -> Option<Solution> {
    let started = Instant::now();
    let bounds: Vec<[f64; 2]> =
        (0..node.problem.variables()).map(|column| node.domain.bounds(column)).collect();
    let limits = Limits { cutoff: node.run.cutoff(), iterations: steps, effort: PASS_EFFORT };
    let solution = sdp.engine.solve(&bounds, &sdp.start, limits);
    processor
        .semidefinite
        .record(started, solution.as_ref().is_some_and(|found| found.bound >= limits.cutoff));
    let solution = solution?;
    node.other_work += solution.effort;
    sdp.start = solution.start.clone();
    Some(solution)
}

/// Says whether the point violates the hull of a bounded product. The cuts serve the next solve.
fn add_hull_cuts(node: &mut Subproblem<'_>, sdp: &mut Sdp) -> bool {
    let (problem, mut has_cuts) = (node.problem, false);
    for product in problem.products.iter().filter(|_| node.run.options.cuts == Cuts::Hull) {
        if let Some(cut) = hull_cut(product, &node.domain, &node.point)
            && sdp.add_cut(problem, &cut)
        {
            node.add_cut(Reason::Technique("hull"), cut);
            has_cuts = true;
        }
    }
    has_cuts
}
