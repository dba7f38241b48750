//! What a probe writes into the journal, for a proof. Without a journal none of this does anything.

use std::sync::Arc;

use bihull_problem::domain::{BoundChange, Infeasible};
use bihull_problem::inequality::Factor;
use bihull_problem::journal::{Cause, Step, Supposition};
use bihull_solver::Status;

use super::Probe;
use crate::relaxation::Objective;

impl Probe<'_, '_> {
    pub fn is_proving(&self) -> bool {
        self.0.domain.journal.is_some()
    }

    /// What is derived from here to [`end_supposition`](Self::end_supposition) holds only under an assumption.
    pub fn begin_supposition(&self) -> Supposition {
        self.0.domain.begin_supposition()
    }

    /// Call it once the assumption is undone.
    pub fn end_supposition(&mut self, supposition: Supposition, assumed: BoundChange) {
        self.0.domain.end_supposition(supposition, assumed);
    }

    /// Notes the contradiction that a solve has ended in, if it has.
    pub(super) fn note_solve(&mut self, status: Status) {
        if self.is_proving() && matches!(status, Status::Infeasible | Status::Cutoff) {
            let objective = if status == Status::Cutoff { Objective::Cutoff } else { Objective::None };
            let certificate = self.0.lp.certificate(objective, self.0.cutoff_row);
            self.0.domain.note([Step::Contradiction(Cause::Relaxation(certificate))]);
        }
    }

    /// As [`assume`](Self::assume), for a bound that the last solve has proved by optimising its column.
    pub fn accept_optimised(&mut self, change: BoundChange) -> Result<(), Infeasible> {
        let certificate =
            self.is_proving().then(|| self.0.lp.certificate(Objective::None, self.0.cutoff_row));
        self.0.domain.restrict_because(change, certificate.map(Cause::Relaxation))?;
        self.assume_all([], 0.0)
    }

    /// Notes bounds that follow from the reduced costs of the node's solve and the cutoff.
    pub fn note_reduced_costs(&mut self, changes: &[BoundChange]) {
        if changes.is_empty() || !self.is_proving() {
            return;
        }
        let (cut, domain) = (self.0.lp.certified_cut(Objective::Cutoff, None), &mut self.0.domain);
        domain.note([Step::Cut(Arc::clone(&cut))]);
        for &change in changes {
            domain.note_bound(change.into(), Cause::Fact(Factor::Cut(Arc::clone(&cut))));
        }
    }
}
