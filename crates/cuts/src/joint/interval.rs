//! Intervals whose arithmetic rounds outward, so that a result holds every exact one.

use std::ops::{Add, Mul, Neg, Sub};

use crate::round::{div_down, div_up, max, min, mul_down, mul_up};

/// `low` is never +∞, and `high` never -∞.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Self = Self::new([f64::NEG_INFINITY, f64::INFINITY]);
    pub const NONNEGATIVE: Self = Self::new([0.0, f64::INFINITY]);
    pub const ZERO: Self = Self::at(0.0);
    pub const ONE: Self = Self::at(1.0);

    pub const fn new([low, high]: [f64; 2]) -> Self {
        // Adding zero removes a negative zero.
        Self { low: low + 0.0, high: high + 0.0 }
    }

    pub const fn at(value: f64) -> Self {
        Self::new([value, value])
    }

    pub fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn magnitude(self) -> f64 {
        max(-self.low, self.high)
    }

    pub fn holds_zero(self) -> bool {
        self.low <= 0.0 && self.high >= 0.0
    }

    /// The common part, if there is one.
    pub fn meet(self, other: Self) -> Option<Self> {
        let (low, high) = (max(self.low, other.low), min(self.high, other.high));
        (low <= high).then_some(Self { low, high })
    }

    pub fn squared(self) -> Self {
        let nearest = max(max(self.low, -self.high), 0.0);
        Self::new([max(mul_down(nearest, nearest), 0.0), mul_up(self.magnitude(), self.magnitude())])
    }

    /// Every x for which `x * divisor` can lie in this interval.
    pub fn over(self, divisor: Self) -> Self {
        if (divisor.low < 0.0 && divisor.high > 0.0) || (divisor.holds_zero() && self.holds_zero()) {
            return Self::ALL;
        }
        let (dividend, divisor) = if divisor.high > 0.0 { (self, divisor) } else { (-self, -divisor) };
        let greatest = |end: f64| {
            let quotient = if end >= 0.0 { div_up(end, divisor.low) } else { -div_down(-end, divisor.high) };
            // NaN stands for an infinite quotient, and becomes that.
            min(quotient, f64::INFINITY)
        };
        Self::new([-greatest(0.0 - dividend.low), greatest(dividend.high)])
    }
}

/// At most `a + b`, and equal to it where that is a float. The error term is Knuth's, and NaN after an overflow.
fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_part = sum - a;
    let error = (a - (sum - b_part)) + (b - b_part);
    if error >= 0.0 { sum } else { sum.next_down() }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new([add_down(self.low, other.low), -add_down(-self.high, -other.high)])
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new([-self.high, -self.low])
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Interval {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        let (first, last) = if factor < 0.0 { (self.high, self.low) } else { (self.low, self.high) };
        Self::new([mul_down(first, factor), mul_up(last, factor)])
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let (first, last) = (self * other.low, self * other.high);
        Self { low: min(first.low, last.low), high: max(first.high, last.high) }
    }
}
