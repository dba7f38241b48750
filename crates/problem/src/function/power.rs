//! tᵖ on t >= 0, and its odd extension sign(t)·|t|ᵖ. For t > 0 it is concave if 0 < p < 1, and otherwise convex.

use super::{Points, Univariate};
use crate::interval::Interval;

pub(super) struct Power {
    pub exponent: f64,
    pub is_signed: bool,
}

impl Power {
    fn raised(&self, t: f64, exponent: f64) -> f64 {
        let magnitude = libm::pow(t.abs(), exponent);
        if self.is_signed { magnitude.copysign(t) } else { magnitude }
    }
}

impl Univariate for Power {
    fn domain(&self) -> Interval {
        if self.is_signed { Interval::ALL } else { Interval::NONNEGATIVE }
    }

    fn image(&self) -> Interval {
        self.domain()
    }

    fn value(&self, t: f64) -> f64 {
        self.raised(t, self.exponent)
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        let p = self.exponent;
        [p * libm::pow(t.abs(), p - 1.0), p * (p - 1.0) * self.raised(t, p - 2.0)]
    }

    fn points_of_slope(&self, slope: f64, _: Interval) -> Points {
        let p = self.exponent;
        let t = if slope / p > 0.0 { libm::pow(slope / p, 1.0 / (p - 1.0)) } else { f64::NAN };
        [t, -t, f64::NAN, f64::NAN]
    }

    fn preimage(&self, values: Interval, _: Interval) -> Interval {
        let ends = [values.lower, values.upper].map(|value| value.max(self.domain().lower));
        let [first, second] = ends.map(|value| self.raised(value, 1.0 / self.exponent));
        if self.exponent > 0.0 { Interval::new(first, second) } else { Interval::new(second, first) }
    }

    fn is_convex(&self, sign: f64, range: Interval) -> bool {
        let bends_up = sign * self.exponent * (self.exponent - 1.0) > 0.0;
        let is_positive = !self.is_signed || range.lower >= 0.0;
        is_positive && bends_up || !is_positive && range.upper <= 0.0 && !bends_up
    }
}
