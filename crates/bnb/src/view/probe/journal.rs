//! What a probe writes into the journal, for a proof. Without a journal none of this does anything.

use std::sync::Arc;

use bihull_problem::domain::{BoundChange, Infeasible};
use bihull_problem::inequality::{Derivation, Factor, Inequality};
use bihull_problem::journal::{Bound, Cause, Step};
use bihull_solver::Status;

use super::Probe;
use crate::relaxation::Objective;

/// Where in the journal a supposition was made.
pub(crate) struct Supposition(usize);

impl Probe<'_, '_> {
    pub fn is_proving(&self) -> bool {
        self.0.domain.journal.is_some()
    }

    /// What is derived from here to [`end_supposition`](Self::end_supposition) holds only under an assumption.
    pub fn begin_supposition(&self) -> Supposition {
        Supposition(self.0.domain.journal.as_ref().map_or(0, |journal| journal.steps.len()))
    }

    /// If the steps since have refuted `assumed`, they become the cause of its opposite. Otherwise they are forgotten.
    pub fn end_supposition(&mut self, Supposition(start): Supposition, assumed: BoundChange) {
        let Some(journal) = &mut self.0.domain.journal else { return };
        if !matches!(journal.steps[start..].last(), Some(Step::Contradiction(_))) {
            return journal.steps.truncate(start);
        }
        let cause = Cause::Refutation(journal.steps.drain(start..).collect());
        let bound = Bound::from(assumed).opposite(self.0.problem.integer[assumed.column]);
        let is_first = self.0.domain.bounds(assumed.column)[bound.side as usize].is_infinite();
        self.note([Step::Bound { bound, cause, is_first }]);
    }

    /// Notes the contradiction that a solve has ended in, if it has.
    pub(super) fn note_solve(&mut self, status: Status) {
        let Some(journal) = &mut self.0.domain.journal else { return };
        let objective = match status {
            Status::Infeasible => Objective::None,
            Status::Cutoff => Objective::Cutoff,
            _ => return,
        };
        let certificate = Arc::new(self.0.lp.certificate(objective, self.0.cutoff_row).0);
        journal.steps.push(Step::Contradiction(Cause::Relaxation(certificate)));
    }

    /// As [`assume`](Self::assume), for a bound that the last solve has proved by optimising its column.
    pub fn accept_optimised(&mut self, change: BoundChange) -> Result<(), Infeasible> {
        let certificate =
            self.is_proving().then(|| self.0.lp.certificate(Objective::None, self.0.cutoff_row).0);
        self.0
            .domain
            .restrict_because(change, certificate.map(|certificate| Cause::Relaxation(certificate.into())))?;
        self.assume_all([], 0.0)
    }

    /// Notes bounds that follow from the reduced costs of the node's solve and the cutoff.
    pub fn note_reduced_costs(&mut self, changes: &[BoundChange]) {
        if changes.is_empty() || !self.is_proving() {
            return;
        }
        let (certificate, entries) = self.0.lp.certificate(Objective::Cutoff, None);
        // The proof's writer finds the side.
        let derivation = Some(Box::new(Derivation::Relaxation(certificate)));
        let cut = Arc::new(Inequality { entries, lower: f64::INFINITY, derivation });
        let mut steps = vec![Step::Cut(Arc::clone(&cut))];
        for &change in changes {
            let (bound, cause) = (Bound::from(change), Cause::Fact(Factor::Cut(Arc::clone(&cut))));
            let is_first = self.0.domain.bounds(change.column)[bound.side as usize].is_infinite();
            steps.push(Step::Bound { bound, cause, is_first });
        }
        self.note(steps);
    }

    fn note(&mut self, steps: impl IntoIterator<Item = Step>) {
        if let Some(journal) = &mut self.0.domain.journal {
            journal.steps.extend(steps);
        }
    }
}
