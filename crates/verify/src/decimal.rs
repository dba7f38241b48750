//! Exact decimal numbers. No step divides, so no fraction needs reducing.

use std::cmp::Ordering;
use std::ops::{AddAssign, Mul, Neg};
use std::sync::OnceLock;

use num_bigint::{BigInt, Sign};

use crate::error::{Checked, quoted};
use crate::limits;

/// mantissa · 10^exponent
#[derive(Clone, Debug, Default)]
pub struct Decimal {
    mantissa: BigInt,
    exponent: i32,
}

impl Decimal {
    pub const ZERO: Self = Self { mantissa: BigInt::ZERO, exponent: 0 };

    pub fn integer(value: i32) -> Self {
        Self { mantissa: value.into(), exponent: 0 }
    }

    /// Reads `-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]{1,3})?`.
    pub fn parse(word: &str) -> Checked<Self> {
        limits::check(word.len(), limits::DIGITS, "the digits of a number")?;
        Self::parse_any_length(word).ok_or_else(|| format!("{} is not a number", quoted(word)))?.limited()
    }

    fn parse_any_length(word: &str) -> Option<Self> {
        let (significand, exponent) = word.split_once('e').unwrap_or((word, "0"));
        let unsigned = significand.strip_prefix('-').unwrap_or(significand);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        let is_well_formed = !whole.is_empty()
            && !unsigned.ends_with('.')
            && digits().all(|digit| digit.is_ascii_digit())
            && exponent.trim_start_matches(['-', '+']).len() <= 3;
        if !is_well_formed {
            return None;
        }
        let magnitude = if whole.len() + fraction.len() <= u128::MAX.ilog10() as usize {
            digits().fold(0, |sum, digit| 10 * sum + u128::from(digit - b'0')).into()
        } else {
            BigInt::parse_bytes(&digits().collect::<Vec<u8>>(), 10)?
        };
        let mantissa = if significand.starts_with('-') { -magnitude } else { magnitude };
        Some(Self { mantissa, exponent: exponent.parse::<i32>().ok()? - fraction.len() as i32 })
    }

    /// The shortest decimal that reads as `value`, if that is finite.
    pub fn shortest(value: f64) -> Option<Self> {
        Self::parse_any_length(&format!("{value:e}"))
    }

    /// About the digits of the mantissa, plus the magnitude of the exponent.
    pub fn digits(&self) -> usize {
        self.mantissa.bits() as usize * 3 / 10 + self.exponent.unsigned_abs() as usize
    }

    pub fn limited(self) -> Checked<Self> {
        limits::check(self.digits(), limits::DIGITS, "the digits of a number").map(|()| self)
    }

    pub fn is_positive(&self) -> bool {
        self.mantissa.sign() == Sign::Plus
    }

    pub fn is_negative(&self) -> bool {
        self.mantissa.sign() == Sign::Minus
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.sign() == Sign::NoSign
    }

    pub fn ceil(&self) -> Self {
        if self.exponent >= 0 {
            return self.clone();
        }
        // Division rounds towards zero.
        let mantissa = &self.mantissa / shifted(&BigInt::from(1), self.exponent.unsigned_abs());
        let mut whole = Self { mantissa, exponent: 0 };
        if whole < *self {
            whole += &Self::integer(1);
        }
        whole
    }

    /// For messages only.
    pub fn approximate(&self) -> f64 {
        format!("{}e{}", self.mantissa, self.exponent).parse().unwrap_or(f64::NAN)
    }
}

/// mantissa · 10^places
fn shifted(mantissa: &BigInt, places: u32) -> BigInt {
    static POWERS: [OnceLock<BigInt>; limits::DIGITS] = [const { OnceLock::new() }; limits::DIGITS];
    let power = || BigInt::from(10).pow(places);
    match POWERS.get(places as usize) {
        Some(kept) => mantissa * kept.get_or_init(power),
        None => mantissa * power(),
    }
}

impl AddAssign<&Decimal> for Decimal {
    fn add_assign(&mut self, other: &Self) {
        if other.exponent < self.exponent {
            self.mantissa = shifted(&self.mantissa, self.exponent.abs_diff(other.exponent));
            self.exponent = other.exponent;
        }
        match other.exponent.abs_diff(self.exponent) {
            0 => self.mantissa += &other.mantissa,
            places => self.mantissa += shifted(&other.mantissa, places),
        }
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
        if places == 0 || self.mantissa.sign() != other.mantissa.sign() {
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

impl Eq for Decimal {}
