//! Branching on the semidefinite engine's matrix X, which is exact where X = xxᵀ.
//!
//! A variable's variance is Xᵢᵢ − xᵢ², over its squared width at the root. Of the variables with a large one, that is
//! split whose products put the most error into the objective: Σⱼ |cᵢⱼ·(Xᵢⱼ − xᵢxⱼ)|.

use bihull_solver::sdp::Solution;

use crate::branch::{Branch, Brancher, Split};
use crate::relaxation::semidefinite::Sdp;
use crate::subproblem::Subproblem;
use crate::view::Node;

/// A smaller variance is within the engine's accuracy.
const LEAST_VARIANCE: f64 = 1e-7;
/// A candidate has at least this share of the largest variance.
const CANDIDATE_SHARE: f64 = 0.1;
/// The split moves this share of the way from the variable's value to its middle.
const MIDDLE_PULL: f64 = 0.25;

fn variance(node: &Subproblem<'_>, solution: &Solution, column: usize) -> f64 {
    solution.covariance[(column, column)] / node.root_width[column].powi(2)
}

pub(super) fn largest_variance(node: &Subproblem<'_>, sdp: &Sdp, solution: &Solution) -> f64 {
    sdp.nonlinear.iter().map(|&column| variance(node, solution, column)).fold(0.0, f64::max)
}

/// `None` if the matrix suggests no split.
pub(super) fn choose_split(
    node: &Subproblem<'_>,
    brancher: &mut Brancher<'_>,
    sdp: &Sdp,
    solution: &Solution,
) -> Option<Split> {
    let mut errors = vec![0.0; node.problem.variables()];
    for &(x, y, a) in &node.problem.unlifted.objective.products {
        let error = (a * solution.covariance[(x as usize, y as usize)]).abs();
        errors[x as usize] += error;
        errors[y as usize] += error;
    }
    let least = LEAST_VARIANCE.max(CANDIDATE_SHARE * largest_variance(node, sdp, solution));
    let scored = sdp.nonlinear.iter().map(|&column| (column, variance(node, solution, column)));
    let (column, _) = scored
        .filter(|&(_, variance)| variance >= least)
        .max_by(|a, b| errors[a.0].total_cmp(&errors[b.0]).then(a.1.total_cmp(&b.1)))?;
    let [lower, upper] = node.domain.bounds(column);
    let at = (1.0 - MIDDLE_PULL) * solution.point[column] + MIDDLE_PULL * lower.midpoint(upper);
    brancher.split_at(Branch::new(column, at), &Node::new(node))
}
