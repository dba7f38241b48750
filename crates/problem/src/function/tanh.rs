//! tanh t, which is convex where it is negative.

use super::{Points, Univariate};
use crate::interval::Interval;

pub(super) struct Tanh;

impl Univariate for Tanh {
    fn image(&self) -> Interval {
        Interval::new(-1.0, 1.0)
    }

    fn value(&self, t: f64) -> f64 {
        libm::tanh(t)
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        let slope = libm::cosh(t).powi(-2);
        [slope, -2.0 * libm::tanh(t) * slope]
    }

    fn points_of_slope(&self, slope: f64, _: Interval) -> Points {
        let t = libm::acosh(1.0 / slope.sqrt());
        [t, -t, f64::NAN, f64::NAN]
    }

    fn preimage(&self, values: Interval, _: Interval) -> Interval {
        Interval::new(libm::atanh(values.lower), libm::atanh(values.upper))
    }

    fn is_convex(&self, sign: f64, range: Interval) -> bool {
        sign * range.lower <= 0.0 && sign * range.upper <= 0.0
    }
}
