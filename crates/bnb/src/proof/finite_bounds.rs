//! Finite bounds for the columns that have none.
//!
//! The search forgives a rounding error on such a column, and the checker does not. Under the claim's cutoff, which the
//! search had only at its end, most columns do have bounds. Three ways to derive them take turns, each of which
//! needs no bound that is still missing.

use std::sync::Arc;

use bihull_problem::domain::{BoundChange, Domain, Infeasible};
use bihull_problem::inequality::{Factor, Side};
use bihull_problem::journal::{Bound, Cause, Step};
use bihull_problem::tolerance::scale;
use bihull_solver::{Engine, Limits, Status};

use super::record::Search;
use crate::options::Options;
use crate::relaxation::{Lp, Objective};

const MOST_TURNS: usize = 4;
/// The effort that probing may take in all, and that each solve may.
const PROBING_WORK: u64 = 200_000_000;
const SOLVE_WORK: u64 = 1_000_000_000;
/// Probing supposes that a column lies this far beyond its other bound, or beyond zero. Times a rounding error, the
/// distance must stay below the claim's margin.
const DISTANCES: [f64; 2] = [1e3, 1e6];
/// The relaxation is solved again at most this often, each time without the columns of a ray.
const MOST_RAYS: usize = 20;

/// Adds their steps to the preamble.
pub(super) fn derive(search: &mut Search<'_>, cutoff: f64) {
    let mut domain = Domain::new(search.problem);
    if matches!(search.preamble.steps.last(), Some(Step::Contradiction(_))) || open_sides(&domain).is_empty()
    {
        return;
    }
    domain.journal = Some(Box::default());
    // A contradiction is in the journal too, and ends the proof there.
    _ = take_turns(&mut domain, cutoff);
    search.preamble.steps.extend(domain.journal.into_iter().flat_map(|journal| journal.steps));
}

fn open_sides(domain: &Domain<'_>) -> Vec<(usize, Side)> {
    let sides = (0..domain.problem.variables()).flat_map(|column| Side::BOTH.map(|side| (column, side)));
    sides.filter(|&(column, side)| domain.bounds(column)[side as usize].is_infinite()).collect()
}

fn take_turns(domain: &mut Domain<'_>, cutoff: f64) -> Result<(), Infeasible> {
    domain.propagate(cutoff)?;
    for _ in 0..MOST_TURNS {
        let open = open_sides(domain).len();
        maximise_distances(domain, cutoff)?;
        for (column, side) in open_sides(domain) {
            probe_far_out(domain, column, side, cutoff)?;
        }
        if open_sides(domain).len() == open {
            break;
        }
    }
    Ok(())
}

/// Bounds a column if propagation refutes that it is far out.
fn probe_far_out(domain: &mut Domain<'_>, column: usize, side: Side, cutoff: f64) -> Result<(), Infeasible> {
    let start =
        Some(domain.bounds(column)[side.opposite() as usize]).filter(|end| end.is_finite()).unwrap_or(0.0);
    for distance in DISTANCES {
        if domain.work > PROBING_WORK || domain.bounds(column)[side as usize].is_finite() {
            break;
        }
        let bound = Bound { column: column as u32, side, value: (start - side.sign() * distance).round() };
        let far = BoundChange::from(bound.opposite(domain.problem.integer[column]));
        let (mark, supposition) = (domain.mark(), domain.begin_supposition());
        let result = domain.restrict(far).and_then(|_| domain.propagate(cutoff));
        domain.undo(mark);
        domain.end_supposition(supposition, far);
        if result.is_err() {
            domain.restrict(bound.into())?;
            domain.propagate(cutoff)?;
        }
    }
    Ok(())
}

/// Maximises over the relaxation the sum of the distances from their bounds of all columns that have just one.
///
/// In the certificate each of them has a coefficient near ±1, whose sign no rounding error can change. So it bounds
/// them all at once, where a solve for one would leave errors on the others.
fn maximise_distances(domain: &mut Domain<'_>, cutoff: f64) -> Result<(), Infeasible> {
    let problem = domain.problem;
    let open_side = |column: usize| match domain.bounds(column).map(f64::is_finite) {
        [true, false] => Some((column, Side::Upper)),
        [false, true] => Some((column, Side::Lower)),
        _ => None,
    };
    let mut open: Vec<(usize, Side)> = (0..problem.columns()).filter_map(open_side).collect();
    if open.is_empty() {
        return Ok(());
    }
    let mut lp = Lp::new(problem, &Options { engine: Engine::Simplex, ..Options::default() });
    problem.objective.iter().for_each(|&(column, _)| lp.engine.set_cost(column as usize, 0.0));
    open.iter().for_each(|&(column, side)| lp.engine.set_cost(column, side.sign()));
    // Under the cutoff itself the relaxation may be infeasible, and its ray would lack the same bounds.
    let side = cutoff + scale(cutoff) - problem.offset;
    let cutoff_row = side.is_finite().then(|| lp.engine.add_row(&problem.objective, f64::NEG_INFINITY, side));
    let limits = Limits { effort: SOLVE_WORK, ..Limits::default() };
    let mut status = lp.solve(domain, limits);
    for _ in 0..MOST_RAYS {
        let Some(ray) = lp.engine.ray().filter(|_| status == Status::Unbounded).map(<[f64]>::to_vec) else {
            break;
        };
        open.extract_if(.., |open| ray[open.0] != 0.0)
            .for_each(|(column, _)| lp.engine.set_cost(column, 0.0));
        status = lp.solve(domain, limits);
    }
    if status != Status::Optimal {
        return Ok(());
    }

    let start = |&(column, side): &(usize, Side)| domain.bounds(column)[side.opposite() as usize];
    let total: f64 = open.iter().map(|open| (lp.engine.primal()[open.0] - start(open)).abs()).sum();
    // Twice the total leaves room for every rounding error.
    let beyond = |open: &(usize, Side)| (start(open) - open.1.sign() * 2.0 * scale(total)).round();
    let bounds: Vec<Bound> =
        open.iter().map(|open| Bound { column: open.0 as u32, side: open.1, value: beyond(open) }).collect();
    let cut = lp.certified_cut(Objective::None, cutoff_row);
    domain.note([Step::Cut(Arc::clone(&cut))]);
    for bound in bounds {
        domain.restrict_because(bound.into(), Some(Cause::Fact(Factor::Cut(Arc::clone(&cut)))))?;
    }
    domain.propagate(cutoff)
}
