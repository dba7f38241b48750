//! tan t. Between two poles it rises, and is convex where it is positive.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{LARGEST_ANGLE, Points, Univariate, first_and_last, periodic_preimage};
use crate::interval::Interval;

/// A range that ends this near to a pole may hold it.
const POLE_MARGIN: f64 = 1e-9;

pub(super) struct Tan;

impl Univariate for Tan {
    fn value(&self, t: f64) -> f64 {
        libm::tan(t)
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        let tangent = libm::tan(t);
        let slope = 1.0 + tangent * tangent;
        [slope, 2.0 * tangent * slope]
    }

    fn points_of_slope(&self, slope: f64, range: Interval) -> Points {
        let angle = libm::atan((slope - 1.0).sqrt());
        let [[a, b], [c, d]] = [angle, -angle].map(|base| first_and_last(base, PI, range));
        [a, b, c, d]
    }

    fn preimage(&self, values: Interval, range: Interval) -> Interval {
        periodic_preimage(&[Interval::new(libm::atan(values.lower), libm::atan(values.upper))], PI, range)
    }

    fn is_convex(&self, sign: f64, range: Interval) -> bool {
        self.is_regular(range) && [range.lower, range.upper].iter().all(|&t| sign * libm::tan(t) >= 0.0)
    }

    fn is_regular(&self, range: Interval) -> bool {
        let branch = |t: f64| ((t + FRAC_PI_2) / PI).floor();
        range.abs().upper <= LARGEST_ANGLE
            && branch(range.lower - POLE_MARGIN) == branch(range.upper + POLE_MARGIN)
    }
}
