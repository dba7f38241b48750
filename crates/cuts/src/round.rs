//! Floating-point arithmetic that errs to a known side.

/// The smaller number, or `b` if either is NaN. One instruction, which `f64::min` is not.
#[inline]
pub(crate) fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The larger number, or `b` if either is NaN.
#[inline]
pub(crate) fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The nearest point of the interval, or its lower end for NaN.
#[inline]
pub(crate) fn clamp(value: f64, [low, high]: [f64; 2]) -> f64 {
    min(max(value, low), high)
}

/// The product of two bounds: zero times infinity is zero.
#[inline]
pub(crate) fn times(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.is_nan() { 0.0 } else { product }
}

/// The interval's image under multiplication by `sign`, which is 1 or -1.
#[inline]
pub(crate) fn reflect([low, high]: [f64; 2], sign: f64) -> [f64; 2] {
    // Signs are hard to predict, so this has no branch. Adding zero removes a negative zero.
    let (a, b) = (low * sign + 0.0, high * sign + 0.0);
    [min(a, b), max(a, b)]
}

#[inline]
pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Whether both have at most 26 significant bits, so that their product fits in 53.
#[inline]
fn are_short(a: f64, b: f64) -> bool {
    (a.to_bits() | b.to_bits()) & ((1 << 27) - 1) == 0
}

/// At most `a * b`, and equal to it for zeros and for round numbers.
#[inline]
pub(crate) fn mul_down(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.is_normal() {
        // Adjacent floats have adjacent bit patterns.
        let step = ((product.to_bits() >> 63) as i64 * 2 - 1) * i64::from(!are_short(a, b));
        f64::from_bits(product.to_bits().wrapping_add_signed(step))
    } else if a == 0.0 || b == 0.0 {
        0.0
    } else {
        product.next_down()
    }
}

/// At least `a * b`.
#[inline]
pub(crate) fn mul_up(a: f64, b: f64) -> f64 {
    0.0 - mul_down(-a, b)
}

/// `a / b`, and whether it is known to be exact. Neither may be negative.
#[inline]
fn quotient(a: f64, b: f64) -> (u64, bool) {
    let quotient = a / b;
    let is_round = are_short(quotient, b) & (quotient * b == a) & (a >= f64::MIN_POSITIVE);
    (quotient.to_bits(), is_round | (a == 0.0) | (b == f64::INFINITY))
}

/// At most `a / b`, for numbers that are not negative. Zero over zero is NaN.
#[inline]
pub(crate) fn div_down(a: f64, b: f64) -> f64 {
    let (bits, is_exact) = quotient(a, b);
    f64::from_bits(bits.saturating_sub(u64::from(!is_exact)))
}

/// At least `a / b`, for numbers that are not negative. It may be NaN where that is infinite or undefined.
#[inline]
pub(crate) fn div_up(a: f64, b: f64) -> f64 {
    let (bits, is_exact) = quotient(a, b);
    f64::from_bits(bits + u64::from(!is_exact))
}
