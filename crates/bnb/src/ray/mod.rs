//! Proof that a problem is unbounded.
//!
//! Move the variables along `point + t * direction`. Every column is then a polynomial in t of degree two at most,
//! and so is every row. If the point is feasible, no row or bound gets worse as t grows, and the objective falls
//! without limit, the problem is unbounded. Integer variables are integral again at multiples of some t, since the
//! direction's entries are rational.
//!
//! Every coefficient carries its rounding error, and a sign counts only if it is certain. Where the point meets a row
//! only up to rounding, the values in that row are uncertain too, since the true point lies beside it.
//!
//! There is one exception, since no direction in doubles follows 0.1 x = 0.3 y exactly: if a row is linear in t and its
//! slope is within the rounding error of its terms, the slope counts as zero. That error, or one in the coefficients,
//! could explain a slight fall of the objective. So a slight fall counts only if nothing was rounded.

mod path;
mod repair;

use bihull_problem::arithmetic::Rounded;
use bihull_problem::problem::Problem;
use bihull_problem::tolerance::{CLEAR_FALL, RAY_ERROR, RAY_START, RAY_ZERO, scale};

use self::path::{Path, paths};

/// Tries the relaxation's `ray`, and the direction of the feasible `point` itself, which in an unbounded problem
/// often lies far out along a ray. Each is tried as it is and rounded, and the first also repaired.
pub fn proves_unbounded(problem: &Problem, point: &[f64], ray: &[f64]) -> bool {
    let start = certain_start(problem, point);
    let holds = |direction: &[f64]| is_ray(problem, &start, direction) == Some(true);
    let holds_as_given = [ray, point].into_iter().any(|direction| {
        let direction = &direction[..problem.variables()];
        let is_moved = |&(column, _): &(usize, &f64)| problem.product_at[column].is_none();
        let longest =
            direction.iter().enumerate().filter(is_moved).fold(0.0, |most: f64, (_, d)| most.max(d.abs()));
        // 5040 makes whole numbers of the usual small ratios.
        let rounded =
            |parts: f64| direction.iter().map(|d| (d / longest * parts).round()).collect::<Vec<f64>>();
        let candidates = [direction.to_vec(), rounded(1.0), rounded(12.0), rounded(5040.0)];
        longest.is_normal() && candidates.iter().any(|candidate| holds(candidate))
    });
    let repaired =
        |zero_tolerance: f64| repair::levelled(problem, &start, &ray[..problem.variables()], zero_tolerance);
    holds_as_given || RAY_ZERO.into_iter().filter_map(repaired).any(|ray| holds(&ray))
}

/// The variables at `point`, with how far each may be from those of an exactly feasible point.
fn certain_start(problem: &Problem, point: &[f64]) -> Vec<Rounded> {
    let exact: Vec<Rounded> = point[..problem.variables()].iter().copied().map(Rounded::exact).collect();
    let paths = paths(problem, &exact, &vec![0.0; exact.len()]).unwrap_or_default();
    let is_within = |value: Rounded, lower: f64, upper: f64| lower <= value.least() && value.most() <= upper;
    let meets_bounds = |(j, path): (usize, &Path)| is_within(path.start, problem.lower[j], problem.upper[j]);
    let mut rows = problem.rows.iter().filter(|row| !row.implied);
    let is_feasible = paths.len() == problem.columns()
        && paths.iter().enumerate().all(meets_bounds)
        && rows.all(|row| is_within(Path::sum(&row.entries, &paths).start, row.lower, row.upper));
    let uncertain = |(column, &Rounded { value, .. }): (usize, &Rounded)| {
        let is_inside = problem.lower[column] < value && value < problem.upper[column];
        let may_move = !is_feasible && is_inside && !problem.integer[column];
        Rounded { value, error: if may_move { RAY_START * scale(value) } else { 0.0 } }
    };
    exact.iter().enumerate().map(uncertain).collect()
}

fn is_ray(problem: &Problem, start: &[Rounded], direction: &[f64]) -> Option<bool> {
    let paths = paths(problem, start, direction)?;
    // A function is no polynomial along the ray, so its columns must stand still.
    let stands_still = |column: usize| paths[column].slope.is_zero() && paths[column].curvature.is_zero();
    if !problem.functions.iter().all(|function| function.columns().all(stands_still)) {
        return Some(false);
    }
    let keeps_bounds = |(j, path): (usize, &Path)| path.never_leaves(problem.lower[j], problem.upper[j]);
    let keeps_rows = |ignores_rounding: bool| {
        let sum = if ignores_rounding { Path::sum_ignoring_rounding } else { Path::sum };
        let mut rows = problem.rows.iter().filter(|row| !row.implied);
        rows.all(|row| sum(&row.entries, &paths).never_leaves(row.lower, row.upper))
    };
    let objective = Path::sum(&problem.objective, &paths);
    let is_exact_ray = problem.is_exact && objective.falls_for_ever() && keeps_rows(false);
    let is_clear_ray =
        || with_margin(objective, &problem.objective, &paths, direction).falls_for_ever() && keeps_rows(true);
    Some(paths.iter().enumerate().all(keeps_bounds) && (is_exact_ray || is_clear_ray()))
}

/// The objective's path, with [`CLEAR_FALL`] of its terms added to its errors. An entry of the direction may be pure
/// rounding error, so each term also adds [`RAY_ERROR`]·|cost|·m to the slope's error and the same with m² to the
/// curvature's, where m is the largest entry.
fn with_margin(mut path: Path, objective: &[(u32, f64)], paths: &[Path], direction: &[f64]) -> Path {
    let longest = direction.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let margin = |rate: Rounded, reach: f64| {
        if rate.is_zero() { 0.0 } else { CLEAR_FALL * rate.value.abs() + RAY_ERROR * reach }
    };
    for &(column, cost) in objective {
        let Path { slope, curvature, .. } = paths[column as usize];
        path.slope.error += cost.abs() * margin(slope, longest);
        path.curvature.error += cost.abs() * margin(curvature, longest * longest);
    }
    path
}
