//! The crate's tolerances. Only the first group bears on what is proved.

/// On a column without a usable bound, a reduced cost r counts as zero if |r| ≤ this · (|c| + Σ|yᵢaᵢ|).
pub(crate) const ROUNDING_LEVEL: f64 = 8.0 * f64::EPSILON;
/// A bound b is not usable if |b| > this · max(1, |x|), where x is the column's value.
pub(crate) const REMOTE_BOUND: f64 = 1e8;
/// Such an r still lowers the dual bound by this · |r| · max(1, |x|).
pub(crate) const RESIDUAL_REACH: f64 = 16.0;
/// The semidefinite engine takes no larger bound. So adding the second number to an error covers every underflow.
pub(crate) const LARGEST_SEMIDEFINITE_BOUND: f64 = 1e12;
pub(crate) const UNDERFLOW_ERROR: f64 = 1e-200;

/// A proof of infeasibility widens each equation by this · clamp(|side|, 1, [`LARGEST_SIDE_SCALE`]), for rounded data.
pub(crate) const EQUATION_MARGIN: f64 = 1e-9;

/// Tolerances relative to a side stop growing here, since a narrow range far from zero has large sides.
pub(crate) const LARGEST_SIDE_SCALE: f64 = 1e3;

/// A row or bound may be violated by about this · clamp(|side|, 1, [`LARGEST_SIDE_SCALE`]), unscaled.
pub(crate) const FEASIBILITY: f64 = 5e-9;
/// It may be violated by this · |side| in addition.
pub(crate) const SIDE_ROUNDING: f64 = 1e-12;
/// A row's tolerance is at least this · Σ|aⱼxⱼ|, the rounding error of its activity.
pub(crate) const ACTIVITY_ROUNDING: f64 = 2e-15;
/// The largest scaled violation that is accepted if no pivot removes it and no ray proves infeasibility.
pub(crate) const ACCEPTED_VIOLATION: f64 = 1e-6;
/// Allowed wrong sign of a scaled multiplier at the optimum, relative to the unit of cost.
pub(crate) const OPTIMALITY: f64 = 1e-11;
/// The factor on [`OPTIMALITY`] where wrong signs may be rounding errors.
pub(crate) const LOOSE_OPTIMALITY: f64 = 1e3;
/// The factor on [`OPTIMALITY`] where a ray with a very small slope may have been overlooked.
pub(crate) const STRICT_OPTIMALITY: f64 = 1e-4;
/// A scaled multiplier below this · (the largest scaled cost) is zero.
pub(crate) const ZERO_MULTIPLIER: f64 = 1e-15;
/// How far the dual ratio test may overshoot to find a larger pivot, relative to the unit of cost.
pub(crate) const HARRIS: f64 = 2e-10;
/// Size of the random shifts that break ties, scaled.
pub(crate) const PERTURBATION: f64 = 5e-8;
/// A verified bound is not improved once value - bound ≤ this · max(1, |value|).
pub(crate) const BOUND_LOSS: f64 = 1e-8;

/// Scaled entries below this are dropped from solves.
pub(crate) const DROP: f64 = 1e-14;
/// The least simplex pivot in ordinary running.
pub(crate) const PIVOT: f64 = 1e-9;
/// The least simplex pivot after a ray has failed its check.
pub(crate) const LAST_RESORT_PIVOT: f64 = 1e-12;
/// A pivot below this is taken only when no earlier breakpoint offers a much larger one.
pub(crate) const COMFORTABLE_PIVOT: f64 = 1e-4;
/// Allowed relative difference between a pivot computed from its row and from its column.
pub(crate) const PIVOT_AGREEMENT: f64 = 1e-7;
/// An elimination pivot below this makes the basis singular.
pub(crate) const SINGULAR: f64 = 1e-11;
/// An elimination pivot is at least this share of the largest entry beside it.
pub(crate) const THRESHOLD: f64 = 0.1;
/// A row changed in place may shrink the basis's determinant by this factor without a new factorisation.
pub(crate) const UPDATE_SHRINKAGE: f64 = 1e-5;

/// Clarabel's own stopping tolerance.
pub(crate) const INTERIOR: f64 = 1e-10;
/// PDHG's relative tolerance on the gap and on the primal and dual violations.
pub(crate) const PDHG: f64 = 1e-4;
/// PDHG's tolerance before a crossover to the simplex.
pub(crate) const CROSSOVER: f64 = 1e-6;
/// Clarabel's answer replaces the simplex's only if its value and its verified bound differ by at most this, relatively.
pub(crate) const INTERIOR_GAP: f64 = 1e-7;
/// The repair sets a multiplier to zero if it would scale it by less than this.
pub(crate) const REPAIR_ZERO: f64 = 1e-4;

/// The semidefinite engine holds a row as an equation if upper − lower ≤ this · max(1, |lower|).
pub(crate) const NARROW_RANGE: f64 = 1e-9;
/// It leaves out a variable whose width is at most this share of its unit, and pays for that width in the bound.
pub(crate) const FIXED_WIDTH: f64 = 1e-9;
/// An equation depends on the earlier ones if at most this share of its norm lies outside their span.
pub(crate) const DEPENDENT_EQUATION: f64 = 1e-7;
/// A row is added to the semidefinite relaxation if it is violated by more than this, on a box scaled to width 1.
pub(crate) const SEMIDEFINITE_VIOLATION: f64 = 1e-4;
