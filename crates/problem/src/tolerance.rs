//! The numerical tolerances of presolve and the search. Below, s(v) = max(1, |v|) and ε = 2⁻⁵².

// Solutions. The user's feasibility tolerance is an option, and `Model::check_within` applies it.

/// x counts as an integer if |x − round(x)| is at most this.
pub const INTEGRALITY: f64 = 1e-6;

/// A point is projected onto the rows only if each violation / s(Σ|terms|) is at most this.
pub const NEARLY_FEASIBLE: f64 = 1e-5;

/// The relative error that rounding leaves in each variable of a projected point.
pub const POINT_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Where the projection does not converge, the largest accepted violation / Σ|terms|.
pub const RELATIVE_VIOLATION: f64 = 1e-6;

/// The largest accepted Σ|∂f/∂xⱼ|·dⱼ / s(f), where d is the distance from a point to an exact solution.
pub const SENSITIVITY: f64 = 1e-4;

/// The zero tolerance: a solution reports |x| below this as 0, if it stays feasible.
pub const ZERO: f64 = 1e-11;

// Duals.

/// A row or a bound is active if its slack / s(Σ|terms|) is at most this.
pub const ACTIVE: f64 = 1e-7;

/// A KKT equation holds if its residual / Σ|terms| is at most this.
pub const STATIONARY: f64 = 1e-4;

/// A row depends on the other active ones if it has more than this weight in a combination of order one that cancels.
pub const DEPENDENT: f64 = 1e-6;

// Presolve and propagation.

/// The largest relative error of a derived coefficient. A sum below this share of Σ|terms| may be zero.
pub const RELATIVE_ERROR: f64 = 1e-13;

/// A coefficient with a larger error e is accepted if e·max|x| is at most this, and the row's sides give way by that.
pub const NEGLIGIBLE: f64 = 1e-10;

/// The parts of [`leeway`].
const CONTRADICTION: f64 = 1e-9;
const LEEWAY_SIDE: f64 = 100.0;

/// A derived bound beyond this magnitude is ignored, and branching outward stops here.
pub const HUGE: f64 = 1e15;

/// A derived bound nearer to zero than this moves outward, to zero or to this. Products of bounds then never underflow.
const TINY: f64 = 1e-14;

// Cuts and branching.

/// A product, row or envelope is violated if violation / s(value) exceeds this.
pub const VIOLATION: f64 = 1e-9;

/// A cut is added only if violation / max|aⱼ| exceeds this.
pub const CUT_VIOLATION: f64 = 1e-7;

/// A cut drops a coefficient with |aⱼ| / max|aₖ| below this, and its side gives way by max|aⱼxⱼ|.
pub const CUT_COEFFICIENT: f64 = 1e-9;

/// A range with (u − l) / s(bound) below this is not branched on.
pub const NARROWEST_BRANCH: f64 = 1e-10;

/// A bound or a cut is blamed for removing the debug solution x if violation / Σ|aⱼ|·s(xⱼ) exceeds this.
pub const DEBUG_SOLUTION: f64 = 1e-5;

// Rays x + t·d.

/// If x is not exactly feasible, an exact solution is taken to lie within this times s(xⱼ) of each xⱼ.
pub const RAY_START: f64 = 1e-7;

/// If anything was rounded, the objective must fall by −c·d / Σ|cⱼdⱼ| >= this.
pub const CLEAR_FALL: f64 = 1e-6;

/// It must then also fall if each dⱼ is off by this times max|dₖ|.
pub const RAY_ERROR: f64 = 1e-9;

/// The repair of a ray tries dⱼ = 0 where |dⱼ| / max|dₖ| is below each of these in turn.
pub const RAY_ZERO: [f64; 2] = [1e-13, 1e-7];

/// It aims at a·d = 0 in each row with |a·d| / Σ|aⱼdⱼ| below this.
pub const RAY_LEVEL: f64 = 1e-8;

/// s(value).
pub fn scale(value: f64) -> f64 {
    value.abs().max(1.0)
}

/// By how much bounds must violate a side b to prove infeasibility: 1e-9·min(s(b), 100) + 1e-13·|b|.
///
/// A row may hold in decimals and not in doubles. The first part stops growing since a far-off disc has a large side
/// and a small radius.
pub fn leeway(side: f64) -> f64 {
    if side.is_finite() {
        CONTRADICTION * scale(side).min(LEEWAY_SIDE) + RELATIVE_ERROR * side.abs()
    } else {
        0.0
    }
}

/// (n + 4)·ε·Σ|terms|, a bound on the rounding error of n sums and products, and of their data.
pub fn rounding(operations: usize, size: f64) -> f64 {
    (operations + 4) as f64 * f64::EPSILON * size
}

/// Derived bounds, moved outward where they are nearer to zero than [`TINY`].
pub fn clear_of_underflow([lower, upper]: [f64; 2]) -> [f64; 2] {
    let lowered = |bound: f64| {
        if bound.abs() >= TINY {
            bound
        } else if bound >= 0.0 {
            0.0
        } else {
            -TINY
        }
    };
    [lowered(lower), 0.0 - lowered(-upper)]
}

/// Whether `value` is further from an integer than [`INTEGRALITY`].
pub fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > INTEGRALITY
}
