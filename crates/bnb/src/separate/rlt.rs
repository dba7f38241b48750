//! Products of a linear row with a factor's bound (the reformulation-linearisation technique).
//!
//! If `s = b - a · y >= 0` and `x - l >= 0`, then `s (x - l) >= 0`; likewise with `u - x`. Each x y_j in it is a
//! column where the problem has that product, and is otherwise replaced by the McCormick plane that keeps the
//! inequality true.

use super::Separator;
use crate::cut::{Combination, Cut};
use crate::node::Node;
use crate::reformulate::multipliers;
use crate::search::Run;

/// A factor must have products with this share of a row's columns.
const LEAST_SHARE: f64 = 0.3;
/// A cut must be violated by this share of its terms.
const LEAST_VIOLATION: f64 = 1e-05;
const MOST_CUTS: usize = 20;
const MOST_ROOT_CUTS: usize = 200;

/// A row and a factor, with the column of the factor's product with each entry of the row.
struct Pair {
    row: usize,
    x: usize,
    products: Vec<Option<u32>>,
}

pub(super) struct Rlt {
    pairs: Vec<Pair>,
    sum: Combination,
}

impl Rlt {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Separator>> {
        let problem = run.problem();
        let pair = |(row, x, _): (usize, usize, usize)| {
            let entries = problem.rows[row].entries.iter();
            let products =
                entries.map(|&(y, _)| problem.find_product(x, y as usize).map(|p| p.z as u32)).collect();
            Pair { row, x, products }
        };
        let pairs: Vec<Pair> = multipliers(problem, LEAST_SHARE).into_iter().map(pair).collect();
        (!pairs.is_empty()).then(|| Box::new(Self { pairs, sum: Combination::new(problem.columns()) }) as _)
    }
}

impl Separator for Rlt {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        for pair in &self.pairs {
            let (row, bounds) = (&node.problem.rows[pair.row], node.domain.bounds(pair.x));
            node.other_work += 10 + 10 * row.entries.len() as u64;
            let is_inside = bounds[0] < node.point[pair.x] && node.point[pair.x] < bounds[1];
            for (row_sign, side) in [(1.0, row.upper), (-1.0, row.lower)].into_iter().filter(|_| is_inside) {
                for (x_sign, bound) in [(1.0, bounds[0]), (-1.0, bounds[1])] {
                    let (sign, mut slack, mut size) = (row_sign * x_sign, 0.0, 0.0);
                    if !(side.is_finite() && bound.is_finite()) {
                        continue;
                    }
                    expand(pair, sign, side, bound, node, |column, a| {
                        let term = column.map_or(a, |column| a * node.point[column]);
                        (slack, size) = (slack + term, size + term.abs());
                    });
                    if slack < -LEAST_VIOLATION * size {
                        expand(pair, sign, side, bound, node, |column, a| match column {
                            Some(column) => self.sum.add(column, a),
                            None => self.sum.add_constant(a),
                        });
                        cuts.extend(self.sum.take_cut(&node.domain));
                    }
                }
            }
        }
        super::select(cuts, if node.depth == 0 { MOST_ROOT_CUTS } else { MOST_CUTS }, node);
    }
}

/// Emits the terms of a linear overestimate of `sign (side - a · y)(x - bound)`. The constant has no column.
fn expand(
    pair: &Pair,
    sign: f64,
    side: f64,
    bound: f64,
    node: &Node<'_>,
    mut emit: impl FnMut(Option<usize>, f64),
) {
    let x = pair.x;
    emit(Some(x), sign * side);
    emit(None, -sign * side * bound);
    for (&(y, a), product) in node.problem.rows[pair.row].entries.iter().zip(&pair.products) {
        let (y, weight) = (y as usize, -sign * a);
        emit(Some(y), -weight * bound);
        if let Some(z) = product {
            emit(Some(*z as usize), weight);
            continue;
        }
        // At a corner (p, q), xy is replaced by qx + py - pq.
        let ([lx, ux], [ly, uy]) = (node.domain.bounds(x), node.domain.bounds(y));
        let [first, second] = if weight > 0.0 { [(lx, uy), (ux, ly)] } else { [(lx, ly), (ux, uy)] };
        let height = |(p, q): (f64, f64)| weight * (q * node.point[x] + p * (node.point[y] - q));
        let (p, q) = match () {
            () if x == y && weight < 0.0 => (node.point[x], node.point[x]),
            () if height(first) <= height(second) || !height(second).is_finite() => first,
            () => second,
        };
        emit(Some(x), weight * q);
        emit(Some(y), weight * p);
        emit(None, -weight * p * q);
    }
}
