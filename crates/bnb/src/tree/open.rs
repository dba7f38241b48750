//! Nodes that wait in the tree. Each holds only what differs from its parent.

use std::cmp::Ordering;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bihull_problem::domain::{BoundChange, Domain};

use crate::relaxation::{Lp, WarmStart};

/// Bytes counted against the memory limit for as long as this lives.
struct Charge {
    meter: Arc<AtomicUsize>,
    bytes: usize,
}

impl Charge {
    /// What the allocator and a reference count add to a shared value and its buffers.
    const OVERHEAD: usize = 48;

    fn new(meter: &Arc<AtomicUsize>, bytes: usize) -> Self {
        meter.fetch_add(bytes + Self::OVERHEAD, Relaxed);
        Self { meter: Arc::clone(meter), bytes: bytes + Self::OVERHEAD }
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.meter.fetch_sub(self.bytes, Relaxed);
    }
}

/// One bound in twelve bytes: twice the column, plus one for an upper bound, and the value.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Bound(u32, f64);

/// The bounds that a processed node tightened, and those of its ancestors.
pub(crate) struct Path {
    parent: Option<Arc<Path>>,
    bounds: Box<[Bound]>,
    _charge: Charge,
}

impl Path {
    /// Records the changes since `mark`, less the bounds on products that their factors imply.
    pub fn new(
        parent: Option<Arc<Self>>,
        domain: &Domain<'_>,
        mark: usize,
        meter: &Arc<AtomicUsize>,
    ) -> Arc<Self> {
        let mut bounds = Vec::new();
        for old in domain.replaced_since(mark) {
            let implied = match domain.problem.product_at[old.column] {
                Some(product) => domain.product_range(&domain.problem.products[product as usize]),
                None => [old.lower, old.upper],
            };
            let ([lower, upper], key) = (domain.bounds(old.column), 2 * old.column as u32);
            bounds.extend((lower > old.lower.max(implied[0])).then_some(Bound(key, lower)));
            bounds.extend((upper < old.upper.min(implied[1])).then_some(Bound(key + 1, upper)));
        }
        let charge = Charge::new(meter, size_of::<Self>() + size_of_val(&*bounds));
        Arc::new(Self { parent, bounds: bounds.into(), _charge: charge })
    }

    /// Narrows the root's box to that of this path's last node.
    fn replay(&self, domain: &mut Domain<'_>) {
        let ancestors = std::iter::successors(Some(self), |path| path.parent.as_deref());
        for &Bound(key, value) in ancestors.flat_map(|path| &path.bounds) {
            let column = key as usize / 2;
            let [lower, upper] = domain.bounds(column);
            if key % 2 == 0 && value > lower {
                domain.set(BoundChange { column, lower: value, upper });
            } else if key % 2 == 1 && value < upper {
                domain.set(BoundChange { column, lower, upper: value });
            }
        }
        for product in &domain.problem.products {
            domain.follow_factors(product);
        }
    }
}

impl Drop for Path {
    /// A long chain is unlinked in a loop, where recursion would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut path) = next.and_then(Arc::into_inner) {
            next = path.parent.take();
        }
    }
}

/// A child whose gain is to be recorded.
#[derive(Clone, Copy)]
pub(crate) struct Observation {
    /// Twice the column, plus one for the upper child.
    pub slot: u32,
    pub measure: f32,
}

impl Observation {
    pub fn new(column: usize, side: usize, measure: f64) -> Self {
        Self { slot: (2 * column + side) as u32, measure: measure as f32 }
    }
}

/// A processed node, about to leave children in the tree.
pub(crate) struct Parent<'a> {
    pub lp: &'a Lp<'a>,
    pub path: Option<Arc<Path>>,
    pub bound: f64,
    pub depth: u32,
}

/// What a child adds to its parent.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub change: BoundChange,
    pub observation: Option<Observation>,
    /// Branchings in a row that had no violation to go by.
    pub blind: u8,
    pub holds_debug_solution: bool,
    /// The child's number in the record for a proof.
    pub place: u32,
}

pub(crate) struct OpenNode {
    pub bound: f64,
    pub depth: u32,
    pub step: Step,
    pub path: Option<Arc<Path>>,
    start: Arc<(WarmStart, Charge)>,
}

impl OpenNode {
    pub fn children(parent: Parent<'_>, steps: [Step; 2], meter: &Arc<AtomicUsize>) -> [Self; 2] {
        let start = parent.lp.warm_start();
        // The heap keeps spare room for about as many entries as it has.
        let charge = Charge::new(meter, start.bytes() + size_of::<Charge>() + 2 * size_of::<Self>());
        let start = Arc::new((start, charge));
        let (bound, depth, path) = (parent.bound, parent.depth + 1, parent.path);
        steps.map(|step| Self { bound, depth, step, path: path.clone(), start: Arc::clone(&start) })
    }

    /// Makes the box and the relaxation those of this node's parent.
    pub fn restore_parent(&self, domain: &mut Domain<'_>, lp: &mut Lp<'_>) {
        domain.undo(0);
        self.path.iter().for_each(|path| path.replay(domain));
        lp.resume(&self.start.0, domain);
    }
}

impl Ord for OpenNode {
    /// The greatest is the next to process: the least bound, and among equals the deepest.
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for OpenNode {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OpenNode {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for OpenNode {}
