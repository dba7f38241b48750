//! Heuristics: ways to find feasible points.

mod alternate;
mod coordinate;
mod local;
mod multistart;
mod neighbourhood;
mod pace;
mod slp;
mod smooth;
#[cfg(test)]
mod tests;
mod trivial;

use crate::node::Node;
use crate::technique::Entry;

/// Looks for solutions and proposes them through [`Run::offer`](crate::search::Run::offer).
///
/// It is called after the root's first solve, after each of the root's series of cuts, and once at every other node
/// that stays open. It keeps to a [`Pace`](pace::Pace) of its own, and leaves the node's box and relaxation as it
/// found them.
pub(crate) trait Heuristic: Send {
    /// Says whether it found a better solution, or `None` if it passed its turn.
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool>;
}

pub(crate) const ALL: &[Entry<dyn Heuristic>] = &[
    ("coordinate-search", coordinate::Coordinate::create),
    ("alternation", alternate::Alternation::create),
    ("local-search", local::LocalSearch::create),
    ("multistart", multistart::Multistart::create),
    ("neighbourhoods", neighbourhood::Neighbourhoods::create),
];

/// A large model's first solve may outlast the time limit. These need no relaxation, and go before it until one of
/// them has found a solution.
pub(crate) const EARLY: &[Entry<dyn Heuristic>] = &[
    ("coordinate-search", coordinate::Coordinate::create),
    ("trivial-points", |_| Some(Box::new(trivial::TrivialPoints))),
    ("local-search", local::LocalSearch::create),
];
