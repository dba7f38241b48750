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
    /// The bounds on a variable of a joint set are NaN or crossed.
    InvalidBounds {
        /// Its index, from 0.
        variable: usize,
    },
    /// A term lists a variable that has no bounds.
    UnknownFactor {
        /// The term's index, from 0.
        term: usize,
    },
    /// A row has a coefficient that is not finite, or sides that are NaN or crossed.
    InvalidRow {
        /// Its index, from 0.
        row: usize,
    },
    /// A row, point or normal does not have one number for each variable and term.
    ColumnCount {
        /// The number of variables and terms.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// The terms and rows have none of the shapes of [`crate::Shape`].
    UnknownShape,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NanBound { variable } => write!(f, "a bound on {variable} is not a number"),
            Self::CrossedBounds { variable } => write!(f, "the bounds on {variable} are crossed"),
            Self::NonFinitePoint => f.write_str("the point is not finite"),
            Self::LengthMismatch => f.write_str("the bounds, points and answers differ in number"),
            Self::InvalidBounds { variable } => {
                write!(f, "the bounds on variable {variable} are crossed or not numbers")
            }
            Self::UnknownFactor { term } => write!(f, "term {term} lists a variable that has no bounds"),
            Self::InvalidRow { row } => {
                write!(f, "row {row} has a coefficient that is not finite, or sides that are crossed or not numbers")
            }
            Self::ColumnCount { expected, found } => {
                write!(f, "expected {expected} numbers, one for each variable and term, but found {found}")
            }
            Self::UnknownShape => f.write_str(
                "the set has none of these shapes: polytope (xy, with any rows), row (different products of two \
                 variables, bipartite, up to 8 variables, with one row), monomial (one product of 3 to 5 different \
                 variables, with bounds on it), squares (x², xy and y², with rows in x, y and xy)",
            ),
        }
    }
}

impl std::error::Error for Error {}
