//! The part of the set in one quadrant, reflected so that x, y >= 0, and its support function.
//!
//! Once tightened, the part lies over a hexagon with two curved sides:
//!
//! ```text
//!   A ---- U1        A = (lx, uy),  B = (ux, ly)
//!   |       \        L1 to L2: the arc xy = lz
//!   L1       U2      U1 to U2: the arc xy = uz
//!    \       |
//!     L2 --- B
//! ```
//!
//! A linear function of (x, y, xy) is linear along each axis, so it is least on the rim: at a vertex, or
//! on an arc xy = k where ax = by, which gives 2 sqrt(abk) + ck.

use crate::Bounds;
use crate::round::{clamp, div_down, div_up, max, min, mul_down, mul_up, reflect, times};
use crate::tolerance::SUPPORT_MARGIN;

/// Positive terms are cut down to this, so that no sum overflows upward.
const LARGEST_TERM: f64 = f64::MAX / 4.0;

/// Tightened bounds with x, y, z >= 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadrant(Bounds);

impl Bounds {
    /// The bounds on (sx x, sy y, sx sy z).
    #[inline]
    pub(crate) fn reflected(&self, [sx, sy]: [f64; 2]) -> Self {
        Self { x: reflect(self.x, sx), y: reflect(self.y, sy), z: reflect(self.z, sx * sy) }
    }

    /// Visits each quadrant that holds a part of the set, with the signs that reflect it back.
    #[inline]
    pub(crate) fn for_each_quadrant(&self, mut visit: impl FnMut(Quadrant, [f64; 2])) {
        let signs = |[low, high]: [f64; 2]| -> &[f64] {
            match (low < 0.0, high > 0.0) {
                (true, true) => &[1.0, -1.0],
                (true, false) => &[-1.0],
                (false, _) => &[1.0],
            }
        };
        for &sx in signs(self.x) {
            for &sy in signs(self.y) {
                let Self { x, y, z } = self.reflected([sx, sy]);
                if let Some(part) = Quadrant::tighten([max(x[0], 0.0), x[1]], [max(y[0], 0.0), y[1]], z) {
                    visit(part, [sx, sy]);
                }
            }
        }
    }

    /// A lower bound on `normal` over the set, true in exact arithmetic and tight to rounding.
    pub(crate) fn support(&self, [a, b, c]: [f64; 3]) -> f64 {
        let mut least = f64::INFINITY;
        self.for_each_quadrant(|part, [sx, sy]| {
            least = min(least, part.support([a * sx, b * sy, c * sx * sy]))
        });
        least
    }
}

impl Quadrant {
    /// Projects the set on each axis, for factors that are not negative. `None` if it is empty.
    #[inline(always)]
    pub(crate) fn tighten(x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> Option<Self> {
        // Rounding is monotone, so a rounded product beyond a bound is a true product beyond it.
        if x[0] * y[0] > z[1] || times(x[1], y[1]) < z[0] {
            return None;
        }
        let product = [max(mul_down(x[0], y[0]), max(z[0], 0.0)), min(mul_up(x[1], y[1]), z[1])];
        let (left, right) = (x[0] * y[1], x[1] * y[0]);
        if !((left < z[0]) | (right < z[0]) | (left > z[1]) | (right > z[1])) {
            return Some(Self(Bounds { x, y, z: product }));
        }
        // All four divisions cost less than guessing which are needed. A NaN leaves its bound alone.
        let factor = |own: [f64; 2], other: [f64; 2]| {
            [clamp(div_down(max(z[0], 0.0), other[1]), own), max(min(div_up(z[1], other[0]), own[1]), own[0])]
        };
        Some(Self(Bounds { x: factor(x, y), y: factor(y, x), z: product }))
    }

    /// Views tightened bounds as a quadrant, if they lie in the first.
    #[inline]
    pub(crate) fn of_tight(tight: &Bounds) -> Option<Self> {
        (tight.x[0] >= 0.0 && tight.y[0] >= 0.0 && tight.z[0] >= 0.0).then_some(Self(*tight))
    }

    #[inline]
    pub(crate) fn bounds(self) -> Bounds {
        self.0
    }

    /// [L1, L2]. Both are the corner (lx, ly) if the lower bound on z is idle.
    #[inline]
    pub(crate) fn lower_arc(&self) -> [[f64; 2]; 2] {
        let Bounds { x, y, z } = self.0;
        [[x[0], clamp(z[0] / x[0], y)], [clamp(z[0] / y[0], x), y[0]]]
    }

    /// [U1, U2], for a finite uz.
    #[inline]
    pub(crate) fn upper_arc(&self) -> [[f64; 2]; 2] {
        let Bounds { x, y, z } = self.0;
        [[clamp(z[1] / y[1], x), y[1]], [x[1], clamp(z[1] / x[1], y)]]
    }

    #[inline(always)]
    pub(crate) fn support(&self, normal: [f64; 3]) -> f64 {
        let Bounds { x, y, z } = self.0;
        let size = normal[0].abs() + normal[1].abs() + normal[2].abs();
        if size.is_nan() || size > LARGEST_TERM {
            return f64::NEG_INFINITY;
        }
        // No coordinate is negative, so lowering the coefficients takes in every relative error at once.
        let lower = |a: f64| a - (SUPPORT_MARGIN * a.abs() + min(a.abs(), f64::MIN_POSITIVE));
        let lowered = [lower(normal[0]), lower(normal[1]), lower(normal[2])];
        let least = if (x[1] + y[1] + z[1]).is_finite() {
            self.least_on_rim(lowered, |a, v| min(a * v, LARGEST_TERM), |_| true)
        } else {
            self.least_when_unbounded(normal, lowered)
        };
        // What is left is underflow, in a coordinate or in a term.
        least - (size + 1.0) * f64::MIN_POSITIVE
    }

    #[inline(always)]
    fn least_on_rim(
        &self,
        [a, b, c]: [f64; 3],
        term: impl Fn(f64, f64) -> f64,
        counts: impl Fn([f64; 3]) -> bool,
    ) -> f64 {
        let Bounds { x, y, z } = self.0;
        let at = |[x, y]: [f64; 2], z: f64| {
            if counts([x, y, z]) { term(a, x) + term(b, y) + term(c, z) } else { f64::INFINITY }
        };
        let corner = |x: f64, y: f64| at([x, y], clamp(x * y, z));
        let upper_arc = if z[1].is_finite() { self.upper_arc() } else { [[x[1], y[1]]; 2] };
        let mean = a.sqrt() * b.sqrt();
        let mut least = min(corner(x[0], y[1]), corner(x[1], y[0]));
        for ([left, right], k) in [(self.lower_arc(), z[0]), (upper_arc, z[1])] {
            least = min(least, min(at(left, k), at(right, k)));
            // Whether the function falls at the arc's left end and rises at its right.
            let turns = (min(a, b) > 0.0) & (a * left[0] < b * left[1]) & (a * right[0] > b * right[1]);
            let inner = term(mean, 2.0 * k.sqrt()) + term(c, k);
            least = min(least, if turns & k.is_finite() { inner } else { f64::INFINITY });
        }
        least
    }

    #[cold]
    fn least_when_unbounded(self, [a, b, c]: [f64; 3], lowered: [f64; 3]) -> f64 {
        let Bounds { x, y, z } = self.0;
        // As x grows at a fixed y, the slope is a + cy. A fused multiply-add has its exact sign.
        let falls =
            |a: f64, y: f64| if y.is_finite() { c.mul_add(y, a + 0.0).is_sign_negative() } else { c < 0.0 };
        let escapes = |a: f64, own: [f64; 2], other: [f64; 2]| {
            own[1].is_infinite() && other.iter().any(|&y| falls(a, y))
        };
        if z[1].is_infinite() && (escapes(a, x, y) || escapes(b, y, x)) {
            return f64::NEG_INFINITY;
        }
        // The rays that are left do not fall, so their far ends do not count.
        let term =
            |a: f64, v: f64| if a > 0.0 { min(a * min(v, f64::MAX), LARGEST_TERM) } else { times(a, v) };
        self.least_on_rim(lowered, term, |[x, y, z]| z.is_finite() || (x.is_finite() && y.is_finite()))
    }
}
