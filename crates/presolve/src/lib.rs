//! From a model to the problem that the search works on, and from a point of that back to a solution.
//!
//! | Module | Step |
//! |---|---|
//! | `lift` | The model becomes a quadratic `program` with auxiliary variables, once |
//! | `reductions` | A copy of the program loses columns and rows |
//! | `linearise`, `detect` | Each product gets a column; sums of squares and cones are recognised |
//! | `postsolve` | A point of the problem becomes values of the model's variables |
//! | `feasibility` | Those are projected onto the rows as written, and checked |
//!
//! This crate is a part of `bihull-bnb`, and may change in any release.

#![doc(hidden)]
#![allow(missing_docs)]

pub mod as_written;
pub mod convex_program;
mod definition;
mod detect;
pub mod feasibility;
mod form;
mod lift;
mod linearise;
mod objective_variables;
mod origin;
mod postsolve;
mod presolved;
mod program;
mod reductions;
mod request;
#[cfg(test)]
mod tests;
mod watch;

pub use lift::{Lifted, NotLifted};
pub use presolved::Presolved;
pub use request::{Request, Shortcut, names};
