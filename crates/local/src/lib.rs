//! Heuristics: ways to find feasible points of a problem, with no knowledge of a tree.
//!
//! This crate is a part of `bihull-bnb`, and may change in any release.

#![doc(hidden)]
#![allow(missing_docs)]

mod alternate;
mod coordinate;
mod descent;
mod multistart;
mod neighbourhood;
mod pace;
mod slp;
mod smooth;
#[cfg(test)]
mod tests;
mod trivial;
mod view;

pub use alternate::Alternation;
pub use coordinate::Coordinate;
pub use descent::LocalSearch;
pub use multistart::Multistart;
pub use neighbourhood::Neighbourhoods;
pub use trivial::TrivialPoints;
pub use view::{Heuristic, Search, Setting, View};
