//! Sums of monomials with any exponents. In this form x y / y is x, and x √x is x^1.5.

use std::cmp::Ordering;

use crate::form::{Form, ONE, merged};

/// An exponent this near to a fraction with at most this denominator is that fraction, so that thirds add up to one.
const EXPONENT_TOLERANCE: f64 = 1e-14;
pub(super) const LARGEST_DENOMINATOR: i64 = 1000;

/// `exponent` as a numerator and a denominator in lowest terms, by its continued fraction.
pub(super) fn as_fraction(exponent: f64) -> Option<(i64, i64)> {
    let (mut earlier, mut latest, mut rest) = ((0.0, 1.0), (1.0, 0.0), exponent);
    loop {
        let whole = rest.floor();
        let (numerator, denominator) = (whole * latest.0 + earlier.0, whole * latest.1 + earlier.1);
        if denominator > LARGEST_DENOMINATOR as f64 || !denominator.is_finite() {
            return None;
        }
        if (numerator / denominator - exponent).abs() <= EXPONENT_TOLERANCE {
            return Some((numerator as i64, denominator as i64));
        }
        (earlier, latest, rest) = (latest, (numerator, denominator), 1.0 / (rest - whole));
    }
}

pub(super) fn snapped(exponent: f64) -> f64 {
    as_fraction(exponent).map_or(exponent, |(numerator, denominator)| numerator as f64 / denominator as f64)
}

/// A product of powers of columns, sorted, each once. A column with a fractional exponent is never negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Monomial(Vec<(usize, f64)>);

impl FromIterator<(usize, f64)> for Monomial {
    fn from_iter<I: IntoIterator<Item = (usize, f64)>>(powers: I) -> Self {
        let mut powers = merged(powers.into_iter().filter(|power| power.0 != ONE).collect(), Ord::cmp);
        powers.iter_mut().for_each(|power| power.1 = snapped(power.1));
        powers.retain(|power| power.1 != 0.0);
        Self(powers)
    }
}

impl Monomial {
    pub fn of(column: usize) -> Self {
        Self::from_iter([(column, 1.0)])
    }

    pub fn powers(&self) -> &[(usize, f64)] {
        &self.0
    }

    pub fn exponent_of(&self, column: usize) -> f64 {
        self.0.binary_search_by_key(&column, |power| power.0).map_or(0.0, |found| self.0[found].1)
    }

    pub fn times(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).copied().collect()
    }

    pub fn raised(&self, exponent: f64) -> Self {
        self.0.iter().map(|&(column, own)| (column, own * exponent)).collect()
    }

    pub fn numerator(&self) -> Self {
        self.0.iter().copied().filter(|power| power.1 > 0.0).collect()
    }

    pub fn denominator(&self) -> Self {
        self.raised(-1.0).numerator()
    }

    fn order(&self, other: &Self) -> Ordering {
        let key = |&(column, exponent): &(usize, f64)| (column, exponent.to_bits());
        self.0.iter().map(key).cmp(other.0.iter().map(key))
    }
}

/// Monomials with their coefficients, each once.
#[derive(Clone, Debug, Default)]
pub(super) struct Signomial(Vec<(Monomial, f64)>);

impl FromIterator<(Monomial, f64)> for Signomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, f64)>>(terms: I) -> Self {
        Self(merged(terms.into_iter().collect(), Monomial::order))
    }
}

impl From<&Form> for Signomial {
    fn from(form: &Form) -> Self {
        form.terms().map(|(pair, a)| (pair.into_iter().map(|column| (column, 1.0)).collect(), a)).collect()
    }
}

impl Signomial {
    pub fn term(monomial: Monomial, coefficient: f64) -> Self {
        Self::from_iter([(monomial, coefficient)])
    }

    pub fn terms(&self) -> &[(Monomial, f64)] {
        &self.0
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.times(&Monomial::default(), factor)
    }

    pub fn plus_constant(&self, constant: f64) -> Self {
        self.0.iter().cloned().chain([(Monomial::default(), constant)]).collect()
    }

    pub fn times(&self, monomial: &Monomial, coefficient: f64) -> Self {
        self.0.iter().map(|(own, a)| (own.times(monomial), a * coefficient)).collect()
    }

    /// The columns that some term divides by.
    pub fn divisors(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|term| term.0.powers()).filter(|power| power.1 < 0.0).map(|power| power.0)
    }

    /// The same as a form, if it is affine in its columns.
    pub fn as_affine(&self) -> Option<Form> {
        let linear = |(monomial, a): &(Monomial, f64)| match *monomial.powers() {
            [] => Some(([ONE, ONE], *a)),
            [(column, 1.0)] => Some(([column, ONE], *a)),
            _ => None,
        };
        self.0.iter().map(linear).collect()
    }
}
