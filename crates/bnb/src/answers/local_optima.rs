//! Several solutions of a continuous model: the distinct local optima that descents from random points reach.

use std::time::Instant;

use bihull_model::Model;
use bihull_presolve::Lifted;
use bihull_presolve::feasibility;
use bihull_problem::tolerance::scale;

use crate::options::Options;
use crate::outcome::Solution;
use crate::search::LocalSolves;
use crate::shared::Scope;

/// The descents, for each solution that is wanted, and at most.
const STARTS_PER_SOLUTION: usize = 20;
const MOST_STARTS: usize = 2000;
/// Two points are distinct if some variable differs by more than this · max(1, |x|).
const DISTINCT: f64 = 1e-3;

/// Best first, with `best` or a better point at the head.
pub(crate) fn list(model: &Model, best: Solution, options: &Options, started: Instant) -> Vec<Solution> {
    let Ok(lifted) = Lifted::new(model, &options.deadline(started)) else { return vec![best] };
    let incumbent =
        feasibility::Solution { values: best.values, objective: best.objective, is_converged: true };
    let scope = Scope { incumbent: Some(incumbent.clone()), started, ..Scope::default() };
    let solves = LocalSolves::new(&lifted, options, scope);
    let mut found = vec![solves.polished().unwrap_or(incumbent)];
    found.extend(solves.local_optima(options.solutions.saturating_mul(STARTS_PER_SOLUTION).min(MOST_STARTS)));
    found.sort_by(|a, b| (lifted.sign * a.objective).total_cmp(&(lifted.sign * b.objective)));

    let mut distinct: Vec<Solution> = Vec::new();
    for feasibility::Solution { values, objective, .. } in found {
        let differs = |kept: &Solution| {
            kept.values.iter().zip(&values).any(|(a, b)| (a - b).abs() > DISTINCT * scale(*a))
        };
        if distinct.len() < options.solutions && distinct.iter().all(differs) {
            distinct.push(Solution { objective, values });
        }
    }
    distinct
}
