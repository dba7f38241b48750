//! Perspectives of squares that a binary switches off.
//!
//! If b = 0 forces x = 0, then z = x² also meets `x² <= b z`. For a fractional b that cone is much the tighter, and it
//! is the convex hull of the two cases (Frangioni and Gentile; Günlük and Linderoth). Which binaries force which
//! zeros is found by propagation, and only an exact zero counts.

use crate::cone::{Affine, Cone, Tail};
use crate::domain::{Domain, Range};
use crate::problem::{Problem, Product};

/// The effort that propagation may take.
const MOST_WORK: u64 = 50_000_000;

/// For each column, a form that is 0 or 1 in every solution, and 1 wherever the column is not zero.
pub(super) fn switches(problem: &Problem) -> Vec<Option<Affine>> {
    let mut switches = vec![None; problem.columns()];
    let mut domain = Domain::new(problem);
    domain.clear_waiting();
    for binary in problem.integers().filter(|&j| problem.lower[j] == 0.0 && problem.upper[j] == 1.0) {
        let is_on = Affine::column(binary);
        for (off, switch) in [(1.0, Affine { constant: 1.0, ..is_on.negated() }), (0.0, is_on)] {
            if domain.work > MOST_WORK {
                return switches;
            }
            let fixed = domain.restrict(Range { column: binary, lower: off, upper: off });
            let is_possible = fixed.and_then(|_| domain.propagate(f64::INFINITY)).is_ok();
            for Range { column, lower, upper } in domain.take_changes(0) {
                let is_zero = is_possible && lower == 0.0 && upper == 0.0 && column != binary;
                // A binary that switches a column off by being zero is more likely the one that was made for it.
                if is_zero && (off == 0.0 || switches[column].is_none()) {
                    switches[column] = Some(switch.clone());
                }
            }
        }
    }
    switches
}

pub(super) fn add_cones(problem: &mut Problem) {
    let is_candidate = |x: usize| problem.lower[x] <= 0.0 && problem.upper[x] >= 0.0;
    let squares = || problem.products.iter().filter(|p| p.is_square() && p.pushed_down && is_candidate(p.x));
    if squares().next().is_none() {
        return;
    }
    let switches = switches(problem);
    let cone = |square: &Product| {
        let tails = vec![Tail { weight: 1.0, base: Affine::column(square.x) }];
        Some(Cone { tails, u: switches[square.x].clone()?, v: Affine::column(square.z) })
    };
    let cones: Vec<Cone> = squares().filter_map(cone).collect();
    problem.cones.extend(cones);
}
