//! The convex side of a function as an exponential or a power cone.
//!
//! With t = inner·x, h = w / outer, and s the scale or 1:
//!
//! | Side | Cone |
//! |---|---|
//! | h >= s·exp(t/s) | (t, s, h) is in the exponential cone |
//! | h <= s·log(t/s) | (h, s, t) is |
//! | h >= t·log(t/s) | (−h, t, s) is |
//! | h <= tᵖ·s¹⁻ᵖ, 0 < p < 1 | (t, s, h) is in the power cone of p |
//! | h >= tᵖ·s¹⁻ᵖ, p > 1 | (h, s, t) is in that of 1/p |
//! | h >= tᵖ·s¹⁻ᵖ, p < 0 | (h, t, s) is in that of 1/(1 − p) |

use bihull_problem::function::{Function, FunctionConstraint};
use bihull_solver::{CurvedCone, Relaxation};

/// Adds the cone, if the convex side is locked and there is one for it.
pub(super) fn add(engine: &mut Relaxation, constraint: &FunctionConstraint) {
    if !constraint.locked_signs().any(|sign| Some(sign) == constraint.function.convex_sign()) {
        return;
    }
    let columns: Vec<u32> = constraint.columns().map(|column| column as u32).collect();
    // The third place is the scale's if there is one, and otherwise the constant's.
    let row = |place: usize, coefficient: f64| {
        let mut row = vec![0.0; columns.len() + 1];
        row[place] = coefficient;
        row
    };
    let (t, h, s) = (row(0, constraint.inner), row(1, 1.0 / constraint.outer), row(2, 1.0));
    let (kind, rows) = match constraint.function {
        Function::Exp => (CurvedCone::Exponential, [t, s, h]),
        Function::Log => (CurvedCone::Exponential, [h, s, t]),
        Function::Entropy => (CurvedCone::Exponential, [row(1, -1.0 / constraint.outer), t, s]),
        Function::Power(p) if p < 0.0 => (CurvedCone::Power(1.0 / (1.0 - p)), [h, t, s]),
        Function::Power(p) if p < 1.0 => (CurvedCone::Power(p), [t, s, h]),
        Function::Power(p) => (CurvedCone::Power(1.0 / p), [h, s, t]),
        _ => return,
    };
    engine.add_curved_cone(kind, &columns, rows.each_ref().map(Vec::as_slice));
}
