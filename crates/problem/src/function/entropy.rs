//! t·log t, which is convex, and tends to 0 with t.

use super::{Points, Univariate};
use crate::interval::Interval;

pub(super) struct Entropy;

impl Univariate for Entropy {
    fn domain(&self) -> Interval {
        Interval::NONNEGATIVE
    }

    fn value(&self, t: f64) -> f64 {
        if t == 0.0 { 0.0 } else { t * libm::log(t) }
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        [libm::log(t) + 1.0, 1.0 / t.abs()]
    }

    fn points_of_slope(&self, slope: f64, _: Interval) -> Points {
        [libm::exp(slope - 1.0), f64::NAN, f64::NAN, f64::NAN]
    }

    /// From e on, t <= t·log t.
    fn preimage(&self, values: Interval, _: Interval) -> Interval {
        Interval::new(if values.lower > 0.0 { 1.0 } else { 0.0 }, values.upper.max(std::f64::consts::E))
    }

    fn is_convex(&self, sign: f64, _: Interval) -> bool {
        sign > 0.0
    }
}
