//! What a proof states.

use std::fmt;

/// What a proof states of the points that meet every row, bound and integrality exactly.
///
/// It displays as `objective >= B`, `objective <= B` or `infeasible`, with B as the proof writes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub(crate) text: String,
    pub(crate) bound: Option<f64>,
}

impl Claim {
    /// Whether the model has no point.
    pub fn is_infeasible(&self) -> bool {
        self.bound.is_none()
    }

    /// The double nearest to the value that no point's objective betters. `None` if the model is infeasible.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
