//! A separator of one's own, which knows something about the model that the solver does not see.
//!
//! Three rectangles share a length of fence, and their total area is maximised. A rectangle's area is at most
//! that of the square with its perimeter: xy <= s² / 4 for s = x + y. Between a node's bounds l <= s <= u the
//! chord lies above that parabola, so 4 area <= (l + u) s - l u.

use std::sync::atomic::{AtomicU64, Ordering};

use bihull_bnb::{Cut, Node, Options, Separator, Solver, Status};
use bihull_model::{Expr, Kind, Model, Sense};

/// Covers the rounding of a chord's coefficients.
const MARGIN: f64 = 1e-9;

#[derive(Clone)]
struct Chords<'a> {
    /// The columns of each rectangle's half perimeter and area.
    rectangles: &'a [[usize; 2]],
    found: &'a AtomicU64,
}

impl Separator for Chords<'_> {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        for &[s, area] in self.rectangles {
            let (l, u) = (node.lower()[s], node.upper()[s]);
            if (l + u) * node.point()[s] - 4.0 * node.point()[area] < l * u - MARGIN {
                cuts.push(Cut::at_least([(s, l + u), (area, -4.0)], l * u - MARGIN));
                self.found.fetch_add(1, Ordering::Relaxed);
            }
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let (mut rectangles, mut fence, mut total) = (Vec::new(), Expr::new(), Expr::new());
    for _ in 0..3 {
        let mut variable = |upper| model.add_variable("", Kind::Continuous, 0.0, upper);
        let (x, y, s, area) = (variable(4.0)?, variable(4.0)?, variable(4.0)?, variable(16.0)?);
        model.add_row("", x + y - s, 0.0, 0.0)?;
        model.add_row("", x * y - area, 0.0, 0.0)?;
        fence.add_linear(s, 2.0);
        total.add_linear(area, 1.0);
        rectangles.push([s.index(), area.index()]);
    }
    model.add_row("fence", fence, 0.0, 20.0)?;
    model.set_objective(Sense::Maximize, total)?;

    let found = AtomicU64::new(0);
    let chords = Chords { rectangles: &rectangles, found: &found };
    let outcome = Solver::new(&model, Options::default()).separator(chords).solve()?;

    let found = found.into_inner();
    println!("area {:?} after {} nodes and {found} chords", outcome.objective, outcome.nodes);
    assert_eq!(outcome.status, Status::Optimal);
    assert!(outcome.objective.is_some_and(|area| (area - 9.0).abs() < 1e-3), "squares of side 2, 2 and 1");
    assert!(found > 0);
    Ok(())
}
