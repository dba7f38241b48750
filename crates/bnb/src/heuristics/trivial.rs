//! Trivial points: every variable nearest to zero, at its lower bound, at its upper bound, or halfway between.
//!
//! Doing nothing is often feasible, and on a large model no other point may come for a long time.

use super::Heuristic;
use crate::node::Node;

pub(super) struct TrivialPoints;

impl Heuristic for TrivialPoints {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        let choices: [fn([f64; 2]) -> f64; 4] = [|_| 0.0, |b| b[0], |b| b[1], |b| b[0].midpoint(b[1])];
        let mut found = false;
        for choose in choices.into_iter().take_while(|_| !node.run.is_stopped()) {
            let value = |column: usize| {
                let [lower, upper] = node.domain.bounds(column);
                Some(choose([lower, upper]))
                    .filter(|value| value.is_finite())
                    .unwrap_or(0.0)
                    .max(lower)
                    .min(upper)
            };
            let mut point: Vec<f64> = (0..node.problem.variables()).map(value).collect();
            for product in node.problem.products.iter().filter(|product| product.z < node.problem.variables())
            {
                point[product.z] = point[product.x] * point[product.y];
            }
            found |= node.run.offer(&point);
        }
        Some(found)
    }
}
