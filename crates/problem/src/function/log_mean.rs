//! (t − 1) / log t, the logarithmic mean of t and 1. It is concave, rises from 0, and lies between √t and (t + 1) / 2.

use super::{Points, Univariate};
use crate::interval::Interval;

/// For |log t| below this, the derivatives' formulas cancel and their series are used.
const NEAR_ONE: f64 = 1e-2;
/// The logarithms of all doubles are within this of zero.
const LARGEST_LOGARITHM: f64 = 746.0;
/// They leave log t within 1e-11.
const BISECTIONS: usize = 47;

pub(super) struct LogMean;

/// f′ at t = eᵘ, and its derivative in u.
fn slope_at_logarithm(u: f64) -> [f64; 2] {
    if u.abs() < NEAR_ONE {
        let slope = 0.5 + u * (-1.0 / 6.0 + u * (1.0 / 24.0 + u * (-1.0 / 120.0 + u / 720.0)));
        return [slope, -1.0 / 6.0 + u * (1.0 / 12.0 + u * (-1.0 / 40.0 + u / 180.0))];
    }
    let decay = libm::expm1(-u);
    let slope = (u + decay) / (u * u);
    [slope, -decay / (u * u) - 2.0 * slope / u]
}

impl Univariate for LogMean {
    fn domain(&self) -> Interval {
        Interval::NONNEGATIVE
    }

    fn image(&self) -> Interval {
        Interval::NONNEGATIVE
    }

    fn value(&self, t: f64) -> f64 {
        if t == 1.0 || t == f64::INFINITY { t } else { (t - 1.0) / libm::log(t) }
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        if t == f64::INFINITY {
            return [0.0; 2];
        }
        if t < f64::MIN_POSITIVE {
            return [f64::INFINITY, f64::NEG_INFINITY];
        }
        let [slope, bend] = slope_at_logarithm(libm::log(t));
        [slope, bend / t]
    }

    /// f′ falls from ∞ to 0, but is still 1e-3 at the largest double. The point of a lesser slope overflows.
    fn points_of_slope(&self, slope: f64, _: Interval) -> Points {
        if slope <= 0.0 {
            return [f64::NAN; 4];
        }
        let (mut left, mut right) = (-LARGEST_LOGARITHM, LARGEST_LOGARITHM);
        for _ in 0..BISECTIONS {
            let middle = left.midpoint(right);
            let end = if slope_at_logarithm(middle)[0] > slope { &mut left } else { &mut right };
            *end = middle;
        }
        [libm::exp(left), f64::NAN, f64::NAN, f64::NAN]
    }

    fn preimage(&self, values: Interval, _: Interval) -> Interval {
        Interval::new(2.0 * values.lower - 1.0, values.upper.max(0.0).powi(2))
    }

    fn is_convex(&self, sign: f64, _: Interval) -> bool {
        sign < 0.0
    }
}
