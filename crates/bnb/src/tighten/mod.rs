//! Tighteners: ways to narrow a node's box beyond propagation.

mod optimisation;
mod probing;
mod reduced_cost;

pub(crate) use optimisation::by_optimisation;

use crate::domain::{Empty, Range};
use crate::node::Node;
use crate::technique::Entry;

/// Narrower bounds that every solution below the cutoff meets, or the proof that there is no such solution.
pub(crate) type Proposal = Result<Vec<Range>, Empty>;

/// Proposes bounds after a node's relaxation is solved, and leaves the node's box and relaxation as it found them.
pub(crate) trait Tightener: Send {
    /// `None` if it passes its turn. `pass` counts from 1 the times that the node has come this far: each proposal
    /// that narrows the box leads to another solve and another pass.
    fn tighten(&mut self, node: &mut Node<'_>, pass: u32) -> Option<Proposal>;
}

/// In order of cost.
pub(crate) const ALL: &[Entry<dyn Tightener>] = &[
    ("reduced-cost", |_| Some(Box::new(reduced_cost::ReducedCost))),
    ("probing", probing::Probing::create),
    ("optimisation", optimisation::Optimisation::create),
];
