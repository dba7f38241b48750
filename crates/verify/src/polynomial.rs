//! Polynomials of degree four at most.

use std::fmt;
use std::ops::Neg;

use crate::decimal::Decimal;
use crate::error::Checked;
use crate::limits;

/// No variable has this number, and it sorts last.
const UNUSED: u32 = u32::MAX;

/// A product of variables, in the order of their numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial([u32; 4]);

impl Monomial {
    /// The empty product.
    pub const ONE: Self = Self([UNUSED; 4]);

    pub fn variable(number: u32) -> Self {
        Self::pair(number, UNUSED)
    }

    pub fn pair(first: u32, second: u32) -> Self {
        Self([first.min(second), first.max(second), UNUSED, UNUSED])
    }

    pub fn variables(&self) -> &[u32] {
        &self.0[..self.0.iter().take_while(|&&number| number != UNUSED).count()]
    }

    pub fn times(mut self, other: Self) -> Checked<Self> {
        let (degree, more) = (self.variables().len(), other.variables());
        let free = self.0.get_mut(degree..degree + more.len()).ok_or("the degree is above four")?;
        free.copy_from_slice(more);
        self.0.sort_unstable();
        Ok(self)
    }

    pub fn is_square(&self) -> bool {
        self.0[0] == self.0[1] && self.0[2] == self.0[3]
    }
}

impl fmt::Display for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.variables().iter().try_for_each(|number| write!(f, "x{number}"))
    }
}

pub type Term = (Monomial, Decimal);

/// Terms with distinct monomials and nonzero coefficients, sorted, and so with the constant last.
#[derive(Clone)]
pub struct Polynomial(Vec<Term>);

impl Polynomial {
    /// The sum of `terms`.
    pub fn new(mut terms: Vec<Term>) -> Self {
        terms.sort_unstable_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let is_repeat = next.0 == kept.0;
            if is_repeat {
                kept.1 += &next.1;
            }
            is_repeat
        });
        terms.retain(|term| term.1 != Decimal::ZERO);
        Self(terms)
    }

    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    /// The terms but the constant.
    pub fn variable_terms(&self) -> &[Term] {
        &self.0[..self.0.partition_point(|term| term.0 != Monomial::ONE)]
    }

    pub fn coefficient(&self, monomial: Monomial) -> Decimal {
        let place = self.0.binary_search_by_key(&monomial, |term| term.0);
        place.map_or(Decimal::ZERO, |place| self.0[place].1.clone())
    }

    pub fn minus(mut self, constant: Decimal) -> Self {
        self.0.push((Monomial::ONE, -constant));
        Self::new(self.0)
    }
}

impl Neg for Polynomial {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.into_iter().map(|(monomial, coefficient)| (monomial, -coefficient)).collect())
    }
}

/// The memory that they take, as [`limits`] counts it.
pub fn size(terms: &[Term]) -> usize {
    terms.iter().map(|term| limits::TERM_SIZE + term.1.digits()).sum()
}

/// Multiplies each term of `first` by each of `second`. `spent` is the size of the step's products so far.
pub fn expand(first: &[Term], second: &[Term], spent: &mut usize) -> Checked<Vec<Term>> {
    *spent = spent.saturating_add(size(first).saturating_mul(second.len()));
    *spent = spent.saturating_add(size(second).saturating_mul(first.len()));
    limits::check(*spent, limits::STEP_SIZE, "the size of a step's products")?;
    let mut terms = Vec::with_capacity(first.len() * second.len());
    for (left, a) in first {
        for (right, b) in second {
            terms.push((left.times(*right)?, (a * b).limited()?));
        }
    }
    Ok(terms)
}
