//! How a domain writes into its journal. Without a journal none of this does anything.

use crate::domain::{BoundChange, Domain, Infeasible};
use crate::inequality::{Derivation, Inequality, Side};
use crate::journal::{Bound, Cause, Step, Supposition};

/// For a change that has one finite bound.
impl From<BoundChange> for Bound {
    fn from(BoundChange { column, lower, upper }: BoundChange) -> Self {
        let (side, value) = if lower.is_finite() { (Side::Lower, lower) } else { (Side::Upper, upper) };
        Self { column: column as u32, side, value }
    }
}

impl From<Bound> for BoundChange {
    fn from(Bound { column, side, value }: Bound) -> Self {
        match side {
            Side::Lower => Self::at_least(column as usize, value),
            Side::Upper => Self::at_most(column as usize, value),
        }
    }
}

impl Domain<'_> {
    pub fn note(&mut self, steps: impl IntoIterator<Item = Step>) {
        if let Some(journal) = &mut self.journal {
            journal.steps.extend(steps);
        }
    }

    /// Notes a bound that is not applied yet.
    pub fn note_bound(&mut self, bound: Bound, cause: Cause) {
        let is_first = self.bounds(bound.column as usize)[bound.side as usize].is_infinite();
        self.note([Step::Bound { bound, cause, is_first }]);
    }

    /// Sets the cause of the changes that follow.
    #[inline]
    pub(crate) fn set_cause(&mut self, cause: impl FnOnce() -> Option<Cause>) {
        if let Some(journal) = &mut self.journal {
            journal.cause = cause();
        }
    }

    /// [`restrict`](Self::restrict), with its cause.
    pub fn restrict_because(&mut self, range: BoundChange, cause: Option<Cause>) -> Result<bool, Infeasible> {
        self.set_cause(|| cause);
        let result = self.restrict(range);
        self.set_cause(|| None);
        result
    }

    /// The present cause cannot hold on the box.
    #[cold]
    pub(crate) fn contradiction(&mut self) -> Infeasible {
        let cause = self.journal.as_ref().and_then(|journal| journal.cause.clone());
        self.note(cause.map(Step::Contradiction));
        Infeasible
    }

    pub fn begin_supposition(&self) -> Supposition {
        Supposition(self.journal.as_ref().map_or(0, |journal| journal.steps.len()))
    }

    /// If the steps since have refuted `assumed`, they become the cause of its opposite. Otherwise they are forgotten.
    pub fn end_supposition(&mut self, Supposition(start): Supposition, assumed: BoundChange) {
        let Some(journal) = &mut self.journal else { return };
        if matches!(journal.steps[start..].last(), Some(Step::Contradiction(_))) {
            let cause = Cause::Refutation(journal.steps.drain(start..).collect());
            self.note_bound(Bound::from(assumed).opposite(self.problem.integer[assumed.column]), cause);
        } else {
            journal.steps.truncate(start);
        }
    }

    /// `cut`, with its derivation if there is a journal. A proof must do without a cut that has none.
    #[inline]
    pub fn derived(
        &self,
        mut cut: Inequality,
        derive: impl FnOnce() -> Option<Derivation>,
    ) -> Option<Inequality> {
        if self.journal.is_some() {
            cut.derivation = Some(Box::new(derive()?));
        }
        Some(cut)
    }
}
