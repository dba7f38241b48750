//! Heuristics: ways to find feasible points of a problem, with no knowledge of a tree.
//!
//! This crate is a part of `bihull-bnb`, and may change in any release.

#![doc(hidden)]
#![allow(missing_docs)]

mod alternation;
mod coordinate;
mod dive;
mod engine;
mod local_search;
mod multistart;
mod neighbourhood;
mod nlp;
mod on_request;
mod pump;
mod rounding;
mod schedule;
mod slp;
mod smooth;
mod tabu;
#[cfg(test)]
mod tests;
mod trivial;
mod view;

pub use alternation::Alternation;
pub use coordinate::Coordinate;
pub use dive::Dives;
pub use local_search::LocalSearch;
pub use multistart::Multistart;
pub use neighbourhood::Neighbourhoods;
pub use on_request::{LocalOptima, Polish, Repair};
pub use pump::Pump;
pub use slp::SlpHeuristic;
pub use tabu::TabuSearch;
pub use trivial::TrivialPoints;
pub use view::{GaveUp, Heuristic, Search, Setting, View};
