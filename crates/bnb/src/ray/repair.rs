//! An engine's ray meets its rows to about ten digits, and the proof needs all of them. Newton steps refine it.
//!
//! It only proposes a direction, which then takes the same test as any other.

use bihull_problem::arithmetic::{PreciseSum, Rounded};
use bihull_problem::least_norm::{self, Equation};
use bihull_problem::problem::{Problem, Row};
use bihull_problem::tolerance::RAY_LEVEL;

use super::path::{Path, paths};

const STEPS: usize = 3;

/// `ray` without the entries below the share `zero_share` of its longest, and with slope zero in each row
/// where the slope is nearly zero.
pub(super) fn levelled(
    problem: &Problem,
    start: &[Rounded],
    ray: &[f64],
    zero_share: f64,
) -> Option<Vec<f64>> {
    let zero = zero_share * ray.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let mut ray: Vec<f64> = ray.iter().map(|&entry| if entry.abs() > zero { entry } else { 0.0 }).collect();
    for _ in 0..STEPS {
        let paths = paths(problem, start, &ray)?;
        let stated = problem.rows.iter().filter(|row| !row.implied);
        let equations = stated.filter_map(|row| levelling(problem, row, &paths));
        let Some(shares) = least_norm::solve(ray.len(), equations) else { break };
        ray.iter_mut().zip(shares).for_each(|(entry, share)| *entry += *entry * share);
    }
    Some(ray)
}

/// For a row with a slope s near zero, Σ aⱼdⱼuⱼ = −s, where uⱼ is the relative change of a linear variable's entry dⱼ.
fn levelling(problem: &Problem, row: &Row, paths: &[Path]) -> Option<Equation> {
    let (mut slope, mut size, mut entries) = (PreciseSum::default(), 0.0, Vec::new());
    for &(column, a) in &row.entries {
        let (j, rate) = (column as usize, paths[column as usize].slope.value);
        slope.add_product(a, rate);
        size += (a * rate).abs();
        if j < problem.variables()
            && !problem.is_factor(j)
            && problem.functions_on(j).is_empty()
            && problem.product_at[j].is_none()
        {
            entries.push((column, a * rate));
        }
    }
    (slope.value().abs() <= RAY_LEVEL * size).then(|| Equation { entries, side: -slope.value() })
}
