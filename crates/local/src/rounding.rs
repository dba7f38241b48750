//! Rounding with propagation.

use bihull_problem::domain::{BoundChange, Domain, Infeasible};

use crate::view::View;

/// After this effort, integers are fixed in batches: propagating a long row after each takes quadratic time.
const SINGLE_WORK: u64 = 10_000_000;
/// The [allowance](View::allowance) of one rounding.
const MOST_WORK: u64 = 200_000_000;
const MOST_SHARE: f64 = 0.1;

/// The problem's box with each integer fixed as near to `point` as propagation allows, the least fractional first.
pub(crate) fn fix_integers<'a>(view: &mut View<'a>, point: &[f64]) -> Result<Domain<'a>, Infeasible> {
    let mut integers: Vec<usize> = view.problem.integers().collect();
    // In a tie a one goes before a zero, since it propagates further.
    let fractionality = |j: usize| (point[j] - point[j].round()).abs() - 1e-3 * point[j].abs().min(1.0);
    integers.sort_by(|&a, &b| fractionality(a).total_cmp(&fractionality(b)));
    view.spent += 5 * point.len() as u64 + 50 * integers.len() as u64;
    let mut domain = view.whole_box();
    let started = view.work();
    let allowed = view.allowance(MOST_WORK, MOST_SHARE);
    let (mut waiting, mut batch_size) = (&integers[..], 1);
    while !waiting.is_empty() {
        if view.work() - started > allowed {
            return Err(Infeasible);
        }
        let (batch, rest) = waiting.split_at(batch_size.min(waiting.len()));
        if let [column] = *batch {
            fix_one(view, &mut domain, column, point[column])?;
        } else if fix_batch(view, &mut domain, batch, point).is_err() {
            batch_size = batch.len().div_ceil(4);
            continue;
        }
        waiting = rest;
        if view.work() - started > SINGLE_WORK {
            batch_size = 2 * batch.len();
        }
    }
    Ok(domain)
}

fn nearest_in(domain: &Domain<'_>, column: usize, value: f64) -> f64 {
    value.round().max(domain.lower[column]).min(domain.upper[column])
}

pub(crate) fn fixed_at(column: usize, value: f64) -> BoundChange {
    BoundChange { column, lower: value, upper: value }
}

/// Fixes `column` at the integer nearest to `value`, or else at the second nearest.
fn fix_one(
    view: &mut View<'_>,
    domain: &mut Domain<'_>,
    column: usize,
    value: f64,
) -> Result<(), Infeasible> {
    let [lower, upper] = domain.bounds(column);
    if lower >= upper {
        return Ok(());
    }
    let nearest = nearest_in(domain, column, value);
    let is_below = nearest == upper || (value < nearest && nearest > lower);
    let second = nearest + if is_below { -1.0 } else { 1.0 };
    first_accepted(view, domain, &[fixed_at(column, nearest), fixed_at(column, second)])
}

/// Fixes all of `columns` at their nearest integers, or none if propagation refuses that.
fn fix_batch(
    view: &mut View<'_>,
    domain: &mut Domain<'_>,
    columns: &[usize],
    point: &[f64],
) -> Result<(), Infeasible> {
    let mark = domain.mark();
    let fixed = columns.iter().try_for_each(|&column| {
        domain.restrict(fixed_at(column, nearest_in(domain, column, point[column]))).map(drop)
    });
    let result = fixed.and_then(|()| domain.propagate(f64::INFINITY));
    if result.is_err() {
        domain.undo(mark);
    }
    view.spent += 20 * columns.len() as u64 + std::mem::take(&mut domain.work);
    result
}

/// Narrows `domain` by the first choice that propagation accepts.
pub(crate) fn first_accepted(
    view: &mut View<'_>,
    domain: &mut Domain<'_>,
    choices: &[BoundChange],
) -> Result<(), Infeasible> {
    let (mark, mut result) = (domain.mark(), Err(Infeasible));
    for &range in choices {
        if result.is_ok() || view.search.is_stopped() {
            break;
        }
        domain.undo(mark);
        result = domain.restrict(range).and_then(|_| domain.propagate(f64::INFINITY));
    }
    view.spent += 50 + std::mem::take(&mut domain.work);
    result
}
