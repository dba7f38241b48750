//! How much effort a heuristic gets: much while solutions improve or none is known, and little after that.

use crate::view::View;

/// The lasting share is this many times as large while there is no solution.
const NEED: f64 = 4.0;
/// The early share holds after a new solution for this much effort and that of a few attempts, and then fades.
const FRESH_WORK: f64 = 2e7;
const FRESH_ATTEMPTS: f64 = 5.0;
/// The part of its effort that a successful attempt pays.
const SUCCESS_CHARGE: f64 = 0.25;
/// The cutoff must fall by this share to count as progress.
const PROGRESS: f64 = 1e-5;
/// A search is long after this effort, and a relative gap is wide from this on.
const LONG_WORK: f64 = 1e9;
const WIDE_GAP: f64 = 0.1;

/// What a heuristic earns, as shares of the worker's effort on the tree.
#[derive(Clone, Copy, Default)]
pub(crate) struct Terms {
    pub lasting: f64,
    /// The further share while solutions improve, and how many failures in a row halve it.
    pub early: f64,
    pub patience: f64,
    /// What the first attempt costs in advance, as a share of the effort before the first call.
    pub entry_fee: f64,
    /// The further share in a long search with a wide gap, which is more likely to end with a point than a proof.
    pub stuck: f64,
}

/// From 0 for a search that is young or nearly closed, to 1 for one that is neither.
fn stuckness(view: &View<'_>) -> f64 {
    let (cutoff, bound) = (view.search.cutoff(), view.search.bound());
    let gap =
        if (cutoff - bound).is_finite() { (cutoff - bound) / cutoff.abs().max(bound.abs()) } else { 1.0 };
    let age = view.work() as f64 / LONG_WORK;
    if gap > 0.0 { (gap / WIDE_GAP).min(1.0) * age.min(1.0) } else { 0.0 }
}

/// An account of effort. A heuristic runs while it is in credit.
#[derive(Default)]
pub(crate) struct Pace {
    terms: Terms,
    credit: f64,
    /// The effort on the tree when the account was last paid, and all effort when the cutoff was last seen to fall.
    paid_until: u64,
    improved_at: u64,
    cutoff: Option<f64>,
    failures: f64,
    /// The effort of recent attempts.
    usual_cost: f64,
}

impl Pace {
    pub fn new(terms: Terms) -> Self {
        Self { terms, ..Self::default() }
    }

    /// Repeats `attempt`, at most `most` times, while there is credit. Returns as a heuristic does.
    pub fn run(
        &mut self,
        view: &mut View<'_>,
        most: usize,
        mut attempt: impl FnMut(&mut View<'_>) -> bool,
    ) -> Option<bool> {
        self.earn(view);
        let mut result = None;
        for _ in 0..most {
            if self.credit < 0.0 || view.search.is_closed() || view.search.is_stopped() {
                break;
            }
            let (work, cutoff) = (view.work(), view.search.cutoff());
            let found = attempt(view);
            // A solution that is better by a hair is the last one again.
            let is_new = found && view.search.best_value().is_some_and(|best| best < cutoff);
            self.pay(view.work().saturating_sub(work) as f64, is_new);
            result = Some(found || result == Some(true));
        }
        result
    }

    fn earn(&mut self, view: &View<'_>) {
        let (work, cutoff) = (view.work(), Some(view.search.cutoff()).filter(|cutoff| cutoff.is_finite()));
        if self.cutoff.zip(cutoff).is_none_or(|(old, new)| new < old - PROGRESS * old.abs()) {
            (self.cutoff, self.improved_at) = (cutoff, work);
        }
        let horizon = self.improved_at as f64 + FRESH_WORK + FRESH_ATTEMPTS * self.usual_cost;
        let freshness = (horizon / work as f64).min(1.0).powi(2);
        let lasting = self.terms.lasting * if cutoff.is_some() { 1.0 } else { NEED };
        let early = self.terms.early * freshness / (1.0 + self.failures / self.terms.patience);
        let stuck = self.terms.stuck * stuckness(view);
        let tree_work = view.search.tree_work();
        self.credit += (lasting + early + stuck) * tree_work.saturating_sub(self.paid_until) as f64;
        self.paid_until = tree_work;
        self.credit -= std::mem::take(&mut self.terms.entry_fee) * work as f64;
    }

    fn pay(&mut self, cost: f64, succeeded: bool) {
        self.usual_cost = if self.usual_cost > 0.0 { 0.7 * self.usual_cost + 0.3 * cost } else { cost };
        self.failures = if succeeded { 0.0 } else { self.failures + 1.0 };
        self.credit -= if succeeded { SUCCESS_CHARGE * cost } else { cost };
    }
}
