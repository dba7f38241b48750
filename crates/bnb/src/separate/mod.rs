//! Separators: sources of inequalities that the relaxation's point fails.

mod cycle;
mod eigenvector;
mod hull;
mod rlt;
mod saturation;
mod tangent;

pub(crate) use hull::hull_cut;

use crate::cut::Cut;
use crate::node::Node;
use crate::options::Cuts;
use crate::problem::dot;
use crate::technique::{Entry, Technique};

/// Finds inequalities that cut off a node's point.
pub trait Separator: Send {
    /// Appends cuts that every solution within the node's bounds meets. They stay with the node's descendants, so
    /// they may rest on those bounds. Cuts that [`Node::point`] does not violate are dropped.
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>);
}

/// The separators that can be switched off, and that run ever more seldom while their cuts do not pay.
pub(crate) const ALL: &[Entry<dyn Separator>] = &[
    ("saturation", saturation::Saturation::create),
    ("rlt", rlt::Rlt::create),
    ("odd-cycle", cycle::OddCycles::create),
    ("eigenvector", eigenvector::Eigenvectors::create),
];

/// Keeps the deepest `most` of the cuts, and of those that are nearly parallel only the deepest.
fn select(cuts: &mut Vec<Cut>, most: usize, node: &mut Node<'_>) {
    const MOST_COSINE: f64 = 0.95;
    let norm = |cut: &Cut| cut.entries.iter().map(|&(_, a)| a * a).sum::<f64>().sqrt();
    let mut ranked: Vec<_> =
        cuts.drain(..).map(|cut| (cut.violation(&node.point), norm(&cut), cut)).collect();
    ranked.sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
    let (mut unit, mut norms) = (vec![0.0; node.point.len()], Vec::new());
    for (_, norm, cut) in ranked.into_iter().filter(|(.., cut)| cut.cuts_off(&node.point)) {
        cut.entries.iter().for_each(|&(column, a)| unit[column as usize] = a / norm);
        let is_new =
            cuts.iter().zip(&norms).all(|(kept, norm)| dot(&kept.entries, &unit) < MOST_COSINE * norm);
        cut.entries.iter().for_each(|&(column, _)| unit[column as usize] = 0.0);
        node.other_work += (cuts.len() * cut.entries.len()) as u64;
        if is_new {
            cuts.push(cut);
            norms.push(norm);
        }
        if cuts.len() == most {
            break;
        }
    }
}

/// The separators that relax the products themselves.
pub(crate) fn essential<'a>(relaxation: Cuts) -> Vec<Technique<dyn Separator + 'a>> {
    let mut separators: Vec<Technique<dyn Separator>> =
        vec![Technique::new("tangent", Box::new(tangent::Tangents))];
    if relaxation == Cuts::Hull {
        separators.push(Technique::new("hull", Box::new(hull::HullCuts)));
    }
    separators
}
