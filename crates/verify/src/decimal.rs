//! Exact decimal numbers. No step divides, so no fraction needs reducing.

use std::cmp::Ordering;
use std::ops::{AddAssign, Mul, Neg};
use std::sync::OnceLock;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid};

use crate::error::{Checked, quoted};
use crate::limits;

/// mantissa · 10^exponent
#[derive(Clone, Debug, Eq)]
pub struct Decimal {
    mantissa: IBig,
    exponent: i32,
}

impl Decimal {
    pub const ZERO: Self = Self { mantissa: IBig::ZERO, exponent: 0 };

    /// Reads `-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]{1,3})?`.
    pub fn parse(word: &str) -> Checked<Self> {
        limits::check(word.len(), limits::DIGITS, "the digits of a number")?;
        let malformed = || format!("{} is not a number", quoted(word));
        let (significand, exponent) = word.split_once('e').unwrap_or((word, "0"));
        let unsigned = significand.strip_prefix('-').unwrap_or(significand);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_decimal = is_digits(whole) && (is_digits(fraction) || whole == unsigned);
        if !is_decimal || exponent.trim_start_matches(['-', '+']).len() > 3 {
            return Err(malformed());
        }
        let exponent = exponent.parse::<i32>().map_err(|_| malformed())? - fraction.len() as i32;
        let mantissa = significand.replace('.', "").parse().map_err(|_| malformed())?;
        Self { mantissa, exponent }.limited()
    }

    /// The shortest decimal that reads as `value`, if that is finite.
    pub fn shortest(value: f64) -> Option<Self> {
        Self::parse(&format!("{value:e}")).ok()
    }

    /// About the digits of the mantissa, plus the magnitude of the exponent.
    pub fn digits(&self) -> usize {
        self.mantissa.bit_len() * 3 / 10 + self.exponent.unsigned_abs() as usize
    }

    pub fn limited(self) -> Checked<Self> {
        limits::check(self.digits(), limits::DIGITS, "the digits of a number").map(|()| self)
    }

    pub fn ceil(&self) -> Self {
        let unit = shifted(&1.into(), self.exponent.min(0).unsigned_abs());
        Self { mantissa: -(-&self.mantissa).div_euclid(unit), exponent: self.exponent.max(0) }
    }

    /// The nearest double. No check relies on it.
    pub fn approximate(&self) -> f64 {
        format!("{}e{}", self.mantissa, self.exponent).parse().unwrap_or(f64::NAN)
    }
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// mantissa · 10^places
fn shifted(mantissa: &IBig, places: u32) -> IBig {
    static POWERS: [OnceLock<IBig>; limits::DIGITS] = [const { OnceLock::new() }; limits::DIGITS];
    let power = || IBig::from(10).pow(places as usize);
    POWERS.get(places as usize).map_or_else(|| mantissa * power(), |kept| mantissa * kept.get_or_init(power))
}

impl From<i32> for Decimal {
    fn from(value: i32) -> Self {
        Self { mantissa: value.into(), exponent: 0 }
    }
}

impl AddAssign<&Decimal> for Decimal {
    fn add_assign(&mut self, other: &Self) {
        if other.exponent < self.exponent {
            self.mantissa = shifted(&self.mantissa, self.exponent.abs_diff(other.exponent));
            self.exponent = other.exponent;
        }
        self.mantissa += shifted(&other.mantissa, other.exponent.abs_diff(self.exponent));
    }
}

impl Mul for &Decimal {
    type Output = Decimal;
    fn mul(self, other: Self) -> Decimal {
        Decimal { mantissa: &self.mantissa * &other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl Neg for Decimal {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let places = self.exponent.abs_diff(other.exponent);
        if places == 0 || self.mantissa.is_zero() || other.mantissa.is_zero() {
            self.mantissa.cmp(&other.mantissa)
        } else if self.exponent > other.exponent {
            shifted(&self.mantissa, places).cmp(&other.mantissa)
        } else {
            self.mantissa.cmp(&shifted(&other.mantissa, places))
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}
