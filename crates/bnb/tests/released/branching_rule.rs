//! A branching rule of one's own: near the root, halve the wider factor of the most violated product.

use std::sync::atomic::{AtomicU64, Ordering};

use bihull_bnb::{Branch, BranchingRule, Node, Options, Solver, Status};

/// Below this depth the built-in rule takes over.
const DEEPEST: usize = 4;

#[derive(Clone)]
struct Bisect<'a> {
    splits: &'a AtomicU64,
}

impl BranchingRule for Bisect<'_> {
    fn branch(&mut self, node: &Node<'_>) -> Option<Branch> {
        if node.depth() > DEEPEST {
            return None;
        }
        let (lower, upper, point) = (node.lower(), node.upper(), node.point());
        let violation = |&[x, y, z]: &[usize; 3]| (point[z] - point[x] * point[y]).abs();
        let products = node.products().iter().map(|product| product.columns());
        let [x, y, _] = products.max_by(|a, b| violation(a).total_cmp(&violation(b)))?;
        let wider = if upper[x] - lower[x] > upper[y] - lower[y] { x } else { y };
        self.splits.fetch_add(1, Ordering::Relaxed);
        Some(Branch::new(wider, lower[wider].midpoint(upper[wider])))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = bihull_model::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/five-points.lp"))?;
    let splits = AtomicU64::new(0);
    let outcome =
        Solver::new(&model, Options::default()).branching_rule(Bisect { splits: &splits }).solve()?;

    let splits = splits.into_inner();
    println!("objective {:?} after {} nodes, {splits} of them bisected", outcome.objective, outcome.nodes);
    assert_eq!(outcome.status, Status::Optimal);
    assert!(outcome.objective.is_some_and(|objective| (objective - 0.5).abs() < 1e-4));
    assert!(splits > 0);
    Ok(())
}
