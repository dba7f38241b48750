//! Separators: sources of inequalities that the relaxation's point violates.

mod aggregation;
mod eigenvector;
mod hull;
mod implied_bound;
mod joint;
mod mir;
mod odd_cycle;
mod rlt;
mod select;
mod tangent;

use bihull_problem::cut::Inequality;

pub(crate) use self::aggregation::MirCuts;
pub(crate) use self::eigenvector::Eigenvectors;
pub(crate) use self::hull::{HullCuts, hull_cut};
pub(crate) use self::implied_bound::ImpliedBounds;
pub(crate) use self::joint::JointCuts;
pub(crate) use self::odd_cycle::OddCycles;
pub(crate) use self::rlt::RltCuts;
use self::select::select;
pub(crate) use self::tangent::{Tangents, spread_function_cuts};
use crate::view::Node;

/// A linear inequality on columns that every solution in a node's box meets.
#[derive(Clone, Debug)]
pub struct Cut(pub(crate) Inequality);

impl Cut {
    /// The inequality `sum of coefficient * column >= lower`. Repeated columns are added up.
    ///
    /// The search ignores a cut with an unknown column or a number that is not finite.
    pub fn at_least(terms: impl IntoIterator<Item = (usize, f64)>, lower: f64) -> Self {
        Self(Inequality::at_least(terms, lower))
    }
}

/// Finds inequalities that cut off a node's point.
pub trait Separator: Send {
    /// Appends cuts that every solution within the node's bounds meets. They stay with the node's descendants, so
    /// they may rest on those bounds. Cuts that [`Node::point`] does not violate are dropped.
    ///
    /// The node is borrowed mutably only so that effort can be charged to it.
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>);
}
