//! Alternation: with one factor of each product fixed the relaxation is exact, so solve it, swap sides, and repeat.
//!
//! It starts from the node's basis, which makes it the first to reach a good point of a large model.

use bihull_solver::{Limits, Status};

use super::Heuristic;
use super::pace::{Pace, Terms};
use crate::domain::{Empty, Range};
use crate::node::{Node, Relaxed};
use crate::problem::Problem;
use crate::search::Run;

const TERMS: Terms = Terms { lasting: 0.005, early: 0.1, patience: 4.0, entry_fee: 0.0 };

/// The turns end after so many, or with one that gains less than this share of the objective.
const MOST_TURNS: usize = 6;
const LEAST_GAIN: f64 = 1e-3;

/// The factors that one of two sides fixes: at least one of each product's, the busier one on the first side.
pub(super) fn cover(problem: &Problem, is_first_side: bool) -> Vec<usize> {
    let (mut is_chosen, mut cover) = (vec![false; problem.columns()], Vec::new());
    let rank = |column: usize| (problem.products_of[column].len(), column);
    for product in problem.products.iter().filter(|product| !product.implied) {
        if !is_chosen[product.x] && !is_chosen[product.y] {
            let chosen =
                if (rank(product.x) > rank(product.y)) == is_first_side { product.x } else { product.y };
            is_chosen[chosen] = true;
            cover.push(chosen);
        }
    }
    cover
}

pub(super) struct Alternation {
    pace: Pace,
    covers: [Vec<usize>; 2],
}

impl Alternation {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = run.problem();
        let is_bilinear = problem.products.iter().all(|product| product.implied || !product.is_square());
        // On smaller models the local solver is quick enough, and better.
        let applies = is_bilinear && problem.is_large() && problem.integers().next().is_none();
        let covers = applies.then(|| [true, false].map(|side| cover(problem, side)))?;
        Some(Box::new(Self { pace: Pace::new(TERMS), covers }))
    }
}

impl Heuristic for Alternation {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        if node.relaxed != Relaxed::Optimal {
            return None;
        }
        self.pace.run(node, 1, |node| {
            let (mut point, mut value, mut found) = (node.point.clone(), f64::INFINITY, false);
            let mark = node.domain.mark();
            node.lp.checkpoint();
            for (turn, cover) in self.covers.iter().cycle().take(MOST_TURNS).enumerate() {
                let solved = solve_with_fixed(node, cover, &mut point);
                node.domain.undo(mark);
                match solved {
                    Ok(()) => {}
                    Err(Empty) if turn == 0 => continue,
                    Err(Empty) => break,
                }
                let before = std::mem::replace(&mut value, node.problem.value(&point));
                found |= value < node.run.cutoff() && node.run.offer(&point);
                if before - value < LEAST_GAIN * value.abs() {
                    break;
                }
            }
            node.lp.release();
            self.covers.reverse();
            found
        })
    }
}

/// Fixes `cover` at `point`, and moves `point` to the best solution with those values.
fn solve_with_fixed(node: &mut Node<'_>, cover: &[usize], point: &mut [f64]) -> Result<(), Empty> {
    for &column in cover {
        let value = point[column].max(node.domain.lower[column]).min(node.domain.upper[column]);
        node.domain.restrict(Range { column, lower: value, upper: value })?;
    }
    node.domain.propagate(f64::INFINITY)?;
    if node.run.is_stopped()
        || node.lp.solve(&node.domain, Limits { cutoff: f64::INFINITY, ..node.limits() }) != Status::Optimal
    {
        return Err(Empty);
    }
    point.copy_from_slice(node.lp.engine.primal());
    Ok(())
}
