//! sin t, and cos t = sin(t + π/2). Each is convex where it is negative.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{LARGEST_ANGLE, Points, Univariate, first_and_last, periodic_preimage};
use crate::interval::Interval;

pub(super) enum Sine {
    Sin,
    Cos,
}

impl Sine {
    fn phase(&self) -> f64 {
        match self {
            Self::Sin => 0.0,
            Self::Cos => FRAC_PI_2,
        }
    }
}

impl Univariate for Sine {
    fn image(&self) -> Interval {
        Interval::new(-1.0, 1.0)
    }

    fn value(&self, t: f64) -> f64 {
        match self {
            Self::Sin => libm::sin(t),
            Self::Cos => libm::cos(t),
        }
    }

    fn derivatives(&self, t: f64) -> [f64; 2] {
        let slope = match self {
            Self::Sin => libm::cos(t),
            Self::Cos => -libm::sin(t),
        };
        [slope, -self.value(t)]
    }

    fn points_of_slope(&self, slope: f64, range: Interval) -> Points {
        let angle = libm::acos(slope);
        let [[a, b], [c, d]] = [angle, -angle].map(|base| first_and_last(base - self.phase(), TAU, range));
        [a, b, c, d]
    }

    fn preimage(&self, values: Interval, range: Interval) -> Interval {
        let [low, high] = [values.lower, values.upper].map(|value| libm::asin(value.clamp(-1.0, 1.0)));
        let rising = Interval::new(low - self.phase(), high - self.phase());
        let falling = Interval::new(PI - high - self.phase(), PI - low - self.phase());
        periodic_preimage(&[rising, falling], TAU, range)
    }

    fn is_convex(&self, sign: f64, range: Interval) -> bool {
        let half_turn = |t: f64| ((t + self.phase()) / PI).floor();
        half_turn(range.lower) == half_turn(range.upper)
            && sign * self.value(range.lower.midpoint(range.upper)) < 0.0
    }

    fn is_regular(&self, range: Interval) -> bool {
        range.abs().upper <= LARGEST_ANGLE
    }
}
