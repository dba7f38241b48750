//! What all techniques share: a name to switch them off by, statistics, and a limit on their effort.

use std::time::Instant;

use crate::node::Node;
use crate::outcome::Statistic;
use crate::search::{Run, components};
use crate::separate::Separator;
use crate::{branch, heuristics, reformulate, separate, tighten};

/// A technique's name and its constructor, which declines a problem that it cannot help with.
pub(crate) type Entry<T> = (&'static str, fn(&Run<'_>) -> Option<Box<T>>);

/// The names that [`Options::disabled`](crate::Options::disabled) accepts.
pub fn techniques() -> Vec<&'static str> {
    fn names<T: ?Sized>(entries: &'static [Entry<T>]) -> impl Iterator<Item = &'static str> {
        entries.iter().map(|&(name, _)| name)
    }
    let searching = names(separate::ALL).chain(names(tighten::ALL)).chain(names(heuristics::ALL));
    let only_early =
        names(heuristics::EARLY).filter(|&name| names(heuristics::ALL).all(|other| other != name));
    reformulate::names()
        .chain(searching)
        .chain(only_early)
        .chain([components::NAME, branch::STRONG])
        .collect()
}

/// One worker's instance of a technique.
pub(crate) struct Technique<T: ?Sized> {
    pub statistic: Statistic,
    pub method: Box<T>,
}

impl<T: ?Sized> Technique<T> {
    pub fn new(name: &'static str, method: Box<T>) -> Self {
        Self { statistic: Statistic { name, ..Statistic::default() }, method }
    }

    /// The entries that are switched on and apply to the problem.
    pub fn all(entries: &[Entry<T>], run: &Run<'_>) -> Vec<Self> {
        let enabled = entries.iter().filter(|(name, _)| run.options.uses(name) && !run.is_stopped());
        enabled.filter_map(|(name, make)| Some(Self::new(name, make(run)?))).collect()
    }

    /// Runs the technique. `call` says whether it succeeded, or `None` if it passed its turn.
    pub fn call(&mut self, call: impl FnOnce(&mut T) -> Option<bool>) -> bool {
        let started = Instant::now();
        let Some(succeeded) = call(&mut self.method) else { return false };
        self.statistic.record(started, succeeded);
        succeeded
    }
}

impl Technique<dyn Separator> {
    /// The same separator, fit to stand in a list with ones that borrow from the caller.
    pub fn shortened<'a>(self) -> Technique<dyn Separator + 'a> {
        Technique { statistic: self.statistic, method: self.method }
    }
}

impl Statistic {
    pub(crate) fn record(&mut self, started: Instant, succeeded: bool) {
        self.calls += 1;
        self.successes += u64::from(succeeded);
        self.seconds += started.elapsed().as_secs_f64();
    }
}

/// Keeps a technique to a share of its worker's effort. Effort is counted, not timed, so runs repeat exactly.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    spent: u64,
}

impl Budget {
    /// The effort left of `allowance` plus `share` of all that the worker has done.
    pub fn left(&self, node: &Node<'_>, allowance: u64, share: f64) -> u64 {
        (allowance + (share * node.work() as f64) as u64).saturating_sub(self.spent).min(node.work_left())
    }

    /// Charges the effort that `task` takes.
    pub fn spend<'a, R>(&mut self, node: &mut Node<'a>, task: impl FnOnce(&mut Node<'a>) -> R) -> R {
        let before = node.work();
        let result = task(node);
        self.spent += node.work().saturating_sub(before);
        result
    }
}

/// Calls a technique ever more seldom while it fails.
#[derive(Clone, Debug, Default)]
pub(crate) struct Backoff {
    interval: f64,
    waited: f64,
}

impl Backoff {
    /// Counts an opportunity, and says whether to take it.
    pub fn is_due(&mut self) -> bool {
        self.waited += 1.0;
        let is_due = self.waited > self.interval;
        if is_due {
            self.waited = 0.0;
        }
        is_due
    }

    pub fn record(&mut self, succeeded: bool) {
        // The interval holds steady where about one call in six succeeds.
        self.interval = if succeeded { 0.4 * self.interval } else { (1.2 * self.interval + 0.2).min(200.0) };
    }
}
