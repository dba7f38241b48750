//! Cuts for rows that keep squares large, such as `dx² + dy² >= r²` between two circles.
//!
//! In `sum of a_i x_i² + rest >= b` with a_i > 0, a term that reaches `b` less the others' least values satisfies the
//! row alone, so nothing is lost by capping it there. If x² reaches its cap at t, the secant from x's lower bound to t
//! lies above the capped square on x's whole range, and is much lower than the secant to x's upper bound.

use super::Separator;
use crate::cut::{Combination, Cut};
use crate::node::Node;
use crate::problem::{Problem, Product};
use crate::search::Run;
use crate::tolerance::rounding;

pub(super) struct Saturation {
    /// Rows with two or more such squares, and the sign that makes each read `>=`.
    rows: Vec<(usize, f64)>,
    sum: Combination,
}

fn square_at(problem: &Problem, column: u32) -> Option<&Product> {
    problem.product_at[column as usize]
        .map(|product| &problem.products[product as usize])
        .filter(|p| p.is_square())
}

impl Saturation {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Separator>> {
        let problem = run.problem();
        let applies = |&(row, sign): &(usize, f64)| {
            let row = &problem.rows[row];
            let squares =
                row.entries.iter().filter(|&&(z, a)| sign * a > 0.0 && square_at(problem, z).is_some());
            (if sign > 0.0 { row.lower } else { row.upper }).is_finite() && squares.count() >= 2
        };
        let rows: Vec<_> =
            (0..problem.rows.len()).flat_map(|row| [(row, 1.0), (row, -1.0)]).filter(applies).collect();
        (!rows.is_empty()).then(|| Box::new(Self { rows, sum: Combination::new(problem.columns()) }) as _)
    }
}

/// The ends of the secant of x² that is lowest at the point, given that x² is capped at `cap`.
fn secant(x: usize, cap: f64, node: &Node<'_>) -> (f64, f64) {
    let ([lower, upper], root) = (node.domain.bounds(x), cap.sqrt().next_up());
    match (lower >= -root, upper <= root) {
        (true, _) => (lower, upper.min(root).max(lower)),
        (false, true) => (-root, upper.max(-root)),
        (false, false) => (-root, root),
    }
}

impl Separator for Saturation {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        node.other_work += 40 * self.rows.len() as u64;
        for &(row, sign) in &self.rows {
            let row = &node.problem.rows[row];
            let [least, most] = node.domain.range_of(&row.entries);
            let (side, least) = if sign > 0.0 { (row.lower, least) } else { (-row.upper, -most) };
            let shortfall = side - least + rounding(0, side.abs() + least.abs());
            if !(shortfall > 0.0 && shortfall.is_finite()) {
                continue;
            }
            // Each term as a column, its coefficient and a constant.
            let terms = row.entries.iter().map(|&(z, a)| {
                let a = sign * a;
                let Some(square) = square_at(node.problem, z).filter(|_| a > 0.0) else {
                    return (z as usize, a, 0.0);
                };
                let cap = node.lower()[square.z] + shortfall / a;
                let (p, q) = secant(square.x, cap + rounding(0, cap), node);
                (square.x, a * (p + q), -a * p * q)
            });
            if terms.clone().map(|(column, a, constant)| a * node.point[column] + constant).sum::<f64>()
                < side - 1e-3 * shortfall
            {
                self.sum.add_constant(-side);
                for (column, a, constant) in terms {
                    self.sum.add(column, a);
                    self.sum.add_constant(constant);
                }
                cuts.extend(self.sum.take_cut(&node.domain));
            }
        }
    }
}
