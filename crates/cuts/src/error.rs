//! What a caller can get wrong.

use std::fmt;

/// Input that has no meaning. A set without points is not an error: see [`crate::Separation::Empty`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A bound is NaN.
    NanBound {
        /// `'x'`, `'y'` or `'z'`.
        variable: char,
    },
    /// A lower bound is above its upper bound, or both are the same infinity.
    CrossedBounds {
        /// `'x'`, `'y'` or `'z'`.
        variable: char,
    },
    /// A coordinate of the point is NaN or infinite.
    NonFinitePoint,
    /// The slices of a batch differ in length.
    LengthMismatch,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NanBound { variable } => write!(f, "a bound on {variable} is not a number"),
            Self::CrossedBounds { variable } => write!(f, "the bounds on {variable} are crossed"),
            Self::NonFinitePoint => f.write_str("the point is not finite"),
            Self::LengthMismatch => f.write_str("the bounds, points and answers differ in number"),
        }
    }
}

impl std::error::Error for Error {}
