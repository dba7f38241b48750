//! Spatial branch-and-bound for bilinear and other quadratic programs, on the exact hull of z = xy.
//!
//! [`solve`] runs the search. [`Solver`] also takes a callback, a [`Separator`] and a [`BranchingRule`].

mod arithmetic;
mod branch;
mod cut;
mod disjoint;
mod domain;
mod envelope;
mod events;
mod heuristics;
mod landing;
mod lists;
mod lp;
mod node;
mod options;
mod outcome;
mod problem;
mod propagate;
mod reformulate;
mod root_bounds;
mod search;
mod separate;
mod solver;
mod technique;
mod tighten;
mod tolerance;

pub use bihull_solver::Engine;
pub use branch::{Branch, BranchingRule};
pub use cut::Cut;
pub use node::Node;
pub use options::{Branching, Cuts, Options};
pub use outcome::{Error, Event, Outcome, Progress, Statistic, Status};
pub use problem::Product;
pub use root_bounds::{RootBounds, RootOptions, root_bounds};
pub use separate::Separator;
pub use solver::{Solver, solve};
pub use technique::techniques;
