//! Convex relaxations with verified bounds.
//!
//! A `Relaxation` minimises a linear cost over column bounds, ranged rows and second-order cones.
//! It is made to be edited and solved again many times. Two engines stand behind it, a warm-started
//! simplex and Clarabel, and neither is trusted: bounds and infeasibility are proved from their
//! multipliers, with rounding accounted for. The module `sdp` bounds a dense quadratic program in the same spirit.
//!
//! This crate is a part of `bihull-bnb`, which checks all input before it comes here. Only [`Engine`] is a stable
//! interface: the rest is hidden, and may change in any release.
//!
//! ```
//! use bihull_solver::{Engine, Limits, Relaxation, Status};
//!
//! // Minimise -x - y subject to x + 2y <= 2 on the unit square.
//! let mut relaxation = Relaxation::new(2, Engine::Auto);
//! for column in 0..2 {
//!     relaxation.set_cost(column, -1.0);
//!     relaxation.set_bounds(column, 0.0, 1.0);
//! }
//! relaxation.add_row(&[(0, 1.0), (1, 2.0)], f64::NEG_INFINITY, 2.0);
//! assert_eq!(relaxation.solve(Limits::default()), Status::Optimal);
//! assert_eq!(relaxation.primal(), [1.0, 0.5]);
//! assert!((-1.5 - 1e-12..=-1.5).contains(&relaxation.bound()));
//! ```

/// Notes a call on the relaxation's tape, if one is running.
macro_rules! note {
    ($relaxation:expr, $($call:tt)+) => {
        #[cfg(feature = "record")]
        if $relaxation.tape.is_running() {
            let call = crate::record::Call::$($call)+;
            $relaxation.tape.push(call);
        }
    };
}

mod answer;
mod clarabel_run;
mod deadline;
mod factor;
#[cfg(feature = "faults")]
mod faults;
mod fill;
#[doc(hidden)]
pub mod group;
mod handover;
mod interior;
#[doc(hidden)]
pub mod ldl;
mod lists;
mod matrix;
mod pdhg;
mod program;
mod proof;
#[cfg(feature = "record")]
#[doc(hidden)]
pub mod record;
mod relaxation;
mod repair;
#[doc(hidden)]
pub mod sdp;
mod simplex;
mod solve;
mod sparse;
mod tolerance;

pub use deadline::Deadline;
#[doc(hidden)]
pub use relaxation::Relaxation;

/// Which method solves the relaxations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The simplex, and Clarabel whenever the simplex fails or its claim cannot be verified. A solve that takes long
    /// is handed over to Clarabel or PDHG. The search takes `Sdp` for a dense model if that does better at the root.
    #[default]
    Auto,
    /// The interior-point method alone. It holds cones, and always starts cold.
    Clarabel,
    /// The simplex alone. It starts from the last basis, and ignores cones.
    Simplex,
    /// ADMM on the semidefinite relaxation, for dense quadratic models of up to 500 variables. Linear relaxations, and
    /// the nodes on which it stalls, are solved as under `Auto`.
    Sdp,
}

/// When a solve may stop early. The default is never.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Limits {
    /// Stop once the bound is proved to be at least this.
    pub cutoff: f64,
    /// The most simplex pivots to make.
    pub iterations: usize,
    /// About the most effort to spend, as [`Relaxation::work`] counts it. Only the simplex stops midway for it.
    pub effort: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { cutoff: f64::INFINITY, iterations: usize::MAX, effort: u64::MAX }
    }
}

/// When the simplex hands over, and to what.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Handover {
    /// The effort of the simplex's first turn in each solve.
    pub first_turn: u64,
    /// Whether PDHG may look for a basis.
    pub uses_pdhg: bool,
}

impl Default for Handover {
    fn default() -> Self {
        Self { first_turn: u64::MAX, uses_pdhg: false }
    }
}

/// How often each method has taken over from the simplex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub struct Handovers {
    /// Solves by Clarabel.
    pub interior: u64,
    /// Runs of PDHG.
    pub pdhg: u64,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Status {
    /// [`Relaxation::primal`] is a usable point. Only [`Relaxation::bound`] proves anything.
    Optimal,
    /// The verified bound is at least the cutoff.
    Cutoff,
    /// A verified ray shows that no point is feasible.
    Infeasible,
    /// The engine found no finite optimum. This is a hint, not a proof.
    Unbounded,
    /// A limit on pivots or effort was reached, or the deadline passed. [`Relaxation::bound`] still holds.
    Limit,
    /// No engine gave a usable answer.
    Failed,
}

/// Where a column or row stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Position {
    /// Not held at a side: a basic column or a slack row.
    Basic,
    /// Held at its lower side, or where it is if it has no side within reach.
    Lower,
    /// Held at its upper side.
    Upper,
}

/// A cone on three affine forms (a, b, c).
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum CurvedCone {
    /// b·exp(a / b) <= c, with b > 0.
    Exponential,
    /// |c| <= aᵖ·b¹⁻ᵖ for this p between 0 and 1.
    Power(f64),
}

/// Names a row until it is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[doc(hidden)]
pub struct RowId(u32);

impl RowId {
    /// A small dense number, which a later row may take over once this one is removed.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
