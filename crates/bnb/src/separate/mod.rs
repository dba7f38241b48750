//! Separators: sources of inequalities that the relaxation's point fails.

mod cycle;
mod eigenvector;
mod hull;
mod tangent;

pub(crate) use hull::hull_cut;

use crate::cut::Cut;
use crate::node::Node;
use crate::options::Cuts;
use crate::technique::{Entry, Technique};

/// Finds inequalities that cut off a node's point.
pub trait Separator: Send {
    /// Appends cuts that every solution within the node's bounds meets. They stay with the node's descendants, so
    /// they may rest on those bounds. Cuts that [`Node::point`] does not violate are dropped.
    ///
    /// The node is borrowed mutably only so that effort can be charged to it.
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>);
}

/// The separators that can be switched off, and that run ever more seldom while their cuts do not pay.
pub(crate) const ALL: &[Entry<dyn Separator>] =
    &[("odd-cycle", cycle::OddCycles::create), ("eigenvector", eigenvector::Eigenvectors::create)];

/// The separators that relax the products themselves.
pub(crate) fn essential<'a>(relaxation: Cuts) -> Vec<Technique<dyn Separator + 'a>> {
    let mut separators: Vec<Technique<dyn Separator>> =
        vec![Technique::new("tangent", Box::new(tangent::Tangents))];
    if relaxation == Cuts::Hull {
        separators.push(Technique::new("hull", Box::new(hull::HullCuts)));
    }
    separators
}
