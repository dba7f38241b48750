//! Spatial branch-and-bound for bilinear and other quadratic programs, on the exact hull of z = xy.
//!
//! [`solve`] runs the search. [`Solver`] also takes a callback, a [`Separator`] and a [`BranchingRule`].
//! [`explain()`] says why a model is infeasible.

mod answers;
mod branch;
mod components;
mod debug_solution;
mod dual_bound;
mod explain;
mod iis;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod joint_hulls;
mod options;
mod outcome;
mod proof;
mod ray;
mod relaxation;
mod root_bounds;
mod search;
mod separate;
mod shared;
mod solver;
mod subproblem;
mod technique;
mod tighten;
mod tree;
mod view;

pub use answers::duals::{duals, duals_with};
pub use bihull_solver::Engine;
pub use branch::{Branch, BranchingRule};
pub use explain::{Explanation, explain};
pub use iis::{Member, Part};
pub use options::{Branching, Cuts, Options};
pub use outcome::{Duals, Error, Event, NoDuals, Outcome, Progress, Solution, Statistic, Status};
pub use root_bounds::{RootBounds, RootOptions, root_bounds};
pub use search::techniques;
#[doc(hidden)]
pub use search::{REMOVED_TECHNIQUES, TECHNIQUE_ALIASES};
pub use separate::{Cut, Separator};
pub use shared::Product;
pub use solver::{Solver, solve};
pub use view::Node;
