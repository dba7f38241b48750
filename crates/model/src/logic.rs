//! Conditions that are not rows: special ordered sets, indicators and complementarity.

use crate::{Expr, Var};

/// What a [`Condition`] demands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Logic {
    /// At most one member is not zero. Each has a weight, by which a model sorts them.
    Sos1(Vec<(Var, f64)>),
    /// At most two members are not zero, and they are neighbours in the order of their weights.
    Sos2(Vec<(Var, f64)>),
    /// `lower <= expr <= upper` holds wherever `switch` has the value `when`.
    Indicator {
        /// A binary variable.
        switch: Var,
        /// True for 1.
        when: bool,
        /// The terms. They must be defined everywhere: no ratio, root, logarithm, tangent or variable base.
        expr: Expr,
        /// The lower side: finite or -∞.
        lower: f64,
        /// The upper side: finite or +∞.
        upper: f64,
    },
    /// `expr` is zero, or positive with `variable` at its lower bound, or negative with it at its upper bound.
    /// For a variable in [0, ∞) that is `0 <= variable ⊥ expr >= 0`.
    Complementarity {
        /// The expression, with its constant.
        expr: Expr,
        /// The variable, whose bounds at the time of solving count.
        variable: Var,
    },
}

impl Logic {
    pub(crate) fn expr(&self) -> Option<&Expr> {
        match self {
            Self::Sos1(_) | Self::Sos2(_) => None,
            Self::Indicator { expr, .. } | Self::Complementarity { expr, .. } => Some(expr),
        }
    }
}

/// A named piece of [`Logic`] in a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub(crate) name: Box<str>,
    pub(crate) logic: Logic,
}

impl Condition {
    /// The name. Conditions and rows may share one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it demands.
    pub fn logic(&self) -> &Logic {
        &self.logic
    }
}
