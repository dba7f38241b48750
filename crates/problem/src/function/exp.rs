//! eᵗ, which is convex.

use super::{Points, Univariate};
use crate::interval::Interval;

pub(super) struct Exp;

impl Univariate for Exp {
    fn image(&self) -> Interval {
        Interval::NONNEGATIVE
    }

    fn value(&self, t: f64) -> f64 {
        libm::exp(t)
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        [libm::exp(t); 2]
    }

    fn points_of_slope(&self, slope: f64, _: Interval) -> Points {
        [libm::log(slope), f64::NAN, f64::NAN, f64::NAN]
    }

    fn preimage(&self, values: Interval, _: Interval) -> Interval {
        Interval::new(libm::log(values.lower), libm::log(values.upper))
    }

    fn is_convex(&self, sign: f64, _: Interval) -> bool {
        sign > 0.0
    }
}
