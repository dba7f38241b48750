//! The natural logarithm, which is concave.

use super::{Points, Univariate};
use crate::interval::Interval;

pub(super) struct Log;

impl Univariate for Log {
    fn domain(&self) -> Interval {
        Interval::NONNEGATIVE
    }

    fn value(&self, t: f64) -> f64 {
        libm::log(t)
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        [1.0 / t.abs(), -1.0 / (t * t)]
    }

    fn points_of_slope(&self, slope: f64, _: Interval) -> Points {
        [1.0 / slope, f64::NAN, f64::NAN, f64::NAN]
    }

    fn preimage(&self, values: Interval, _: Interval) -> Interval {
        Interval::new(libm::exp(values.lower), libm::exp(values.upper))
    }

    fn is_convex(&self, sign: f64, _: Interval) -> bool {
        sign < 0.0
    }
}
