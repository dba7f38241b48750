//! The convex side of a square z = x².
//!
//! (x - a)(x - b) >= 0, that is z >= (a + b) x - ab, holds for every x when a = b, and for every integer x when a and
//! b are consecutive integers.

use bihull_problem::tolerance::HUGE;

use super::{Cut, Separator};
use crate::view::Node;

pub(crate) struct Tangents;

impl Separator for Tangents {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        for square in
            node.problem().products.iter().filter(|product| product.is_square() && product.pushed_down)
        {
            let x = node.point()[square.x];
            let (a, b) = if node.problem().integer[square.x] { (x.floor(), x.floor() + 1.0) } else { (x, x) };
            if node.point()[square.z] < (a + b) * x - a * b && x.abs() < HUGE {
                cuts.push(Cut::at_least([(square.z, 1.0), (square.x, -(a + b))], (-a * b).next_down()));
            }
        }
    }
}
