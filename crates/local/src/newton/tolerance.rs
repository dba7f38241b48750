//! The local solver's tolerances. None of them bears on a proof: a point is judged again by whoever takes it.

/// A landed point misses no row by more than this, plus [`ROUNDING`] of the sizes of the row's terms.
pub(super) const LANDED: f64 = 1e-9;
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A range this narrow, relative to `max(1, |bound|)`, is a single value.
pub(super) const NARROW: f64 = 1e-10;

/// A box that misses a linear row by this much, relative to `max(1, |constant|)`, is not searched.
pub(super) const CONTRADICTION: f64 = 1e-7;

/// Added to the diagonal of the Newton system, so that it can be factorised in any order.
pub(super) const REGULARISATION: f64 = 1e-8;

/// A solve is refined until its residual is this share of the right-hand side, and is useless beyond the second.
pub(super) const ACCURATE_SOLVE: f64 = 1e-8;
pub(super) const USABLE_SOLVE: f64 = 1e-3;
