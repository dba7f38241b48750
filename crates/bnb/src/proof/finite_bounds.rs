//! Finite bounds for the columns that have none.
//!
//! The search forgives a rounding error on such a column, and the checker does not. Under the claim's cutoff, which the
//! search had only at its end, most columns do have bounds.

use bihull_problem::domain::Domain;
use bihull_problem::journal::Step;

use super::record::Search;

/// Adds their steps to the preamble.
pub(super) fn derive(search: &mut Search<'_>, cutoff: f64) {
    let mut domain = Domain::new(search.problem);
    let is_open = |column: usize| domain.width(column).is_infinite();
    if matches!(search.preamble.last(), Some(Step::Contradiction(_)))
        || !(0..search.problem.columns()).any(is_open)
    {
        return;
    }
    domain.journal = Some(Box::default());
    _ = domain.propagate(cutoff);
    search.preamble.extend(domain.journal.into_iter().flat_map(|journal| journal.steps));
}
