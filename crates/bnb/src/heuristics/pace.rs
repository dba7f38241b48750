//! How much effort a heuristic gets: much while it succeeds or no solution is known, and little after that.

use crate::node::Node;

/// An account of effort. It earns a share of all that the worker does, and a heuristic runs while it is in credit.
pub(super) struct Pace {
    /// The share that failures lead to.
    least_share: f64,
    /// The further share after a success, and how many failures halve it.
    extra_share: f64,
    patience: f64,
    failures: f64,
    credit: f64,
    /// The worker's effort when the account was last paid.
    paid_until: u64,
    /// The cutoff, and the worker's effort when it was last seen to fall.
    cutoff: f64,
    improved_at: u64,
    cost: f64,
    pub debt: f64,
}

impl Pace {
    /// An account with the given debt or credit.
    pub fn new(least_share: f64, extra_share: f64, patience: f64, credit: f64) -> Self {
        Self {
            least_share,
            extra_share,
            patience,
            failures: 0.0,
            credit,
            paid_until: 0,
            cutoff: f64::INFINITY,
            improved_at: 0,
            cost: 0.0,
            debt: 0.0,
        }
    }

    /// Repeats `attempt`, at most `most` times, while there is credit. Returns as [`super::Heuristic::search`] does.
    pub fn run(
        &mut self,
        node: &mut Node<'_>,
        most: usize,
        mut attempt: impl FnMut(&mut Node<'_>) -> bool,
    ) -> Option<bool> {
        let (work, cutoff) = (node.work(), node.run.cutoff());
        if cutoff < self.cutoff - 1e-5 * cutoff.abs() || cutoff.is_infinite() {
            (self.cutoff, self.improved_at) = (cutoff, work);
        }
        let horizon = self.improved_at as f64 + knob!("P_BASE", 1e7) + knob!("P_TRIES", 5.0) * self.cost;
        let freshness = (horizon / work as f64).min(1.0).powf(knob!("P_POW", 2.0));
        let need = if cutoff.is_finite() { 1.0 } else { knob!("P_NEED", 4.0) };
        let share = knob!("P_LEAST", 0.5) * need * self.least_share
            + knob!("P_EXTRA", 0.7) * freshness * self.extra_share / (1.0 + self.failures / self.patience);
        self.credit += share * work.saturating_sub(self.paid_until) as f64;
        self.credit -= std::mem::take(&mut self.debt) * work as f64;
        let mut result = None;
        for _ in 0..most {
            if self.credit <= 0.0 || node.bound >= node.run.cutoff() || node.run.is_stopped() {
                break;
            }
            let (work, cutoff) = (node.work(), node.run.cutoff());
            let found = attempt(node);
            // A solution that is better by a hair is the last one again.
            let is_new = found && node.run.best_value().is_some_and(|best| best < cutoff);
            let cost = node.work().saturating_sub(work) as f64;
            self.cost = if self.cost > 0.0 { 0.7 * self.cost + 0.3 * cost } else { cost };
            self.failures = if is_new { 0.0 } else { self.failures + 1.0 };
            self.credit -=
                if is_new { knob!("P_REFUND", 0.25) } else { 1.0 } * node.work().saturating_sub(work) as f64;
            result = Some(found || result == Some(true));
        }
        self.paid_until = node.work();
        result
    }
}
