//! Affine functions of (x, y, z) that keep track of their own rounding error.

use std::ops::{Add, Div, Mul, Sub};

use crate::tolerance::CONE_MARGIN;

/// Three coefficients and a constant.
///
/// `size` is the same computation on absolute values, so each entry of `value` is within
/// `CONE_MARGIN * size` of what exact arithmetic would give.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub(crate) value: [f64; 4],
    size: [f64; 4],
}

impl Form {
    pub(crate) fn new(value: [f64; 4]) -> Self {
        Self { value, size: value.map(f64::abs) }
    }

    pub(crate) fn constant(value: f64) -> Self {
        Self::new([0.0, 0.0, 0.0, value])
    }

    fn scaled(self, scale: impl Fn(f64) -> f64) -> Self {
        // A result that underflows has an absolute error, which this much size covers.
        const UNDERFLOW: f64 = f64::MIN_POSITIVE / CONE_MARGIN;
        let size = self.size.map(|size| if size == 0.0 { 0.0 } else { scale(size).abs() + UNDERFLOW });
        Self { value: self.value.map(scale), size }
    }

    pub(crate) fn error(&self) -> [f64; 4] {
        self.size.map(|size| CONE_MARGIN * size)
    }
}

impl Add for Form {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = |a: [f64; 4], b: [f64; 4]| [0, 1, 2, 3].map(|i| a[i] + b[i]);
        Self { value: sum(self.value, other.value), size: sum(self.size, other.size) }
    }
}

impl Sub for Form {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Self { value: other.value.map(|v| -v), size: other.size })
    }
}

impl Mul<f64> for Form {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        if factor == 0.0 { Self::constant(0.0) } else { self.scaled(|v| v * factor) }
    }
}

impl Div<f64> for Form {
    type Output = Self;

    fn div(self, divisor: f64) -> Self {
        self.scaled(|v| v / divisor)
    }
}
