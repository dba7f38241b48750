//! Polynomials whose sign is known, and the sign of their products and sums.

use crate::polynomial::Polynomial;

/// What is known of a value at every point in question.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Zero,
    Nonnegative,
    Positive,
    Unknown,
}

impl Sign {
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            (Self::Nonnegative, _) | (_, Self::Nonnegative) => Self::Nonnegative,
            (Self::Positive, Self::Positive) => Self::Positive,
        }
    }

    /// The variants are in the order that makes this the later one.
    pub fn plus(self, other: Self) -> Self {
        self.max(other)
    }
}

/// Its sign is never `Unknown`.
#[derive(Clone)]
pub struct Fact {
    pub polynomial: Polynomial,
    pub sign: Sign,
}
