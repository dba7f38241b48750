//! Models with products, ratios, powers and logic, their file formats and the check of a solution.
//!
//! ```
//! use bihull_model::{Kind, Model, Sense};
//!
//! let mut model = Model::new();
//! let x = model.add_variable("x", Kind::Continuous, 0.0, 4.0)?;
//! let y = model.add_variable("y", Kind::Integer, 0.0, 3.0)?;
//! model.add_row("area", x * y, f64::NEG_INFINITY, 6.0)?;
//! model.set_objective(Sense::Maximize, 2.0 * x + 3.0 * y)?;
//!
//! let check = model.check(&[2.0, 3.0])?;
//! assert!(check.is_feasible());
//! assert_eq!(check.objective(), 13.0);
//! # Ok::<(), bihull_model::Error>(())
//! ```

mod auxiliary;
mod check;
mod display;
mod error;
mod expr;
mod factored;
mod format;
mod logic;
mod model;
mod name_index;
mod read;
#[doc(hidden)]
pub mod snapshot;
mod write;

pub use check::{Check, FEASIBILITY_TOLERANCE, Violation};
pub use error::Error;
pub use expr::{Expr, Function, Operation, Term, Var};
pub use format::Format;
pub use logic::{Condition, Logic};
pub use model::{Kind, Model, Row, Sense, Variable};
pub use read::{
    ReadError, decompressed, read, read_as, read_from, read_nl_with_objective, read_solution, read_start,
    read_text,
};
pub use write::{NlWriter, check_writable, write_lp, write_mps, write_solution};
