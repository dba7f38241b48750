//! Rounding with propagation.

use bihull_problem::domain::{Domain, Empty, Range};

use crate::view::View;

/// The problem's box with each integer fixed as near to `point` as propagation allows, the surest first.
pub(crate) fn fix_integers<'a>(view: &mut View<'a>, point: &[f64]) -> Result<Domain<'a>, Empty> {
    let mut integers: Vec<usize> = view.problem.integers().collect();
    // Among equals a one goes before a zero, since it decides more.
    let doubt = |j: usize| (point[j] - point[j].round()).abs() - 1e-3 * point[j].abs().min(1.0);
    integers.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    view.spent += 5 * point.len() as u64 + 50 * integers.len() as u64;
    let mut domain = view.whole_box();
    for column in integers {
        let [lower, upper] = domain.bounds(column);
        if lower < upper {
            let nearest = point[column].round().max(lower).min(upper);
            let is_below = nearest == upper || (point[column] < nearest && nearest > lower);
            let values = [nearest, nearest + if is_below { -1.0 } else { 1.0 }];
            first_accepted(
                view,
                &mut domain,
                &values.map(|value| Range { column, lower: value, upper: value }),
            )?;
        }
    }
    Ok(domain)
}

/// Narrows `domain` by the first choice that propagation accepts.
pub(crate) fn first_accepted(
    view: &mut View<'_>,
    domain: &mut Domain<'_>,
    choices: &[Range],
) -> Result<(), Empty> {
    let (mark, mut result) = (domain.mark(), Err(Empty));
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
