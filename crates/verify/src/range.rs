//! The box of bounds on monomials, and the ranges that follow from it.

use std::borrow::Cow;

use crate::decimal::Decimal;
use crate::error::Checked;
use crate::limits;
use crate::polynomial::{Monomial, Polynomial};
use crate::scoped::Scoped;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Lower,
    Upper,
}

/// An end of an interval.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum End<'a> {
    MinusInfinity,
    Finite(Cow<'a, Decimal>),
    PlusInfinity,
}

const ZERO: End = End::Finite(Cow::Owned(Decimal::ZERO));

impl End<'_> {
    /// Zero times infinity is zero.
    fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Finite(a), Self::Finite(b)) => Self::Finite(Cow::Owned(&**a * &**b)),
            _ if *self == ZERO || *other == ZERO => ZERO,
            _ if (*self > ZERO) == (*other > ZERO) => Self::PlusInfinity,
            _ => Self::MinusInfinity,
        }
    }
}

/// One end of the product of two intervals.
fn product_end<'a>([a, b]: &[End<'a>; 2], [c, d]: &[End<'a>; 2], side: Side) -> End<'a> {
    let outer = if side == Side::Lower { End::min } else { End::max };
    outer(outer(a.times(c), a.times(d)), outer(b.times(c), b.times(d)))
}

/// The finite bounds.
pub type Bounds = Scoped<(Monomial, Side), Decimal>;

impl Bounds {
    /// An end of the monomial's range: its bound, cut by the interval product of its variables' bounds.
    pub fn end(&self, monomial: Monomial, side: Side) -> Checked<Cow<'_, Decimal>> {
        let inner = if side == Side::Lower { End::max } else { End::min };
        let mut end = self.bound(monomial, side);
        if let [first, middle @ .., last] = monomial.variables() {
            let mut product = self.interval(*first);
            for factor in middle.iter().map(|&variable| self.interval(variable)) {
                product = [Side::Lower, Side::Upper].map(|side| product_end(&product, &factor, side));
            }
            end = inner(end, product_end(&product, &self.interval(*last), side));
        }
        if side == Side::Lower && monomial.is_square() {
            end = end.max(ZERO);
        }
        match (end, side) {
            (End::Finite(value), _) => Ok(value),
            (_, Side::Lower) => Err(format!("{monomial} has no lower bound")),
            (_, Side::Upper) => Err(format!("{monomial} has no upper bound")),
        }
    }

    /// Narrows the box by `nonnegative` >= 0, if that is a constant plus or minus one monomial.
    pub fn narrow(&mut self, nonnegative: &Polynomial) {
        let constant = || nonnegative.coefficient(Monomial::ONE);
        match nonnegative.variable_terms() {
            [(monomial, a)] if *a == Decimal::integer(1) => self.tighten(*monomial, Side::Lower, -constant()),
            [(monomial, a)] if *a == Decimal::integer(-1) => self.tighten(*monomial, Side::Upper, constant()),
            _ => {}
        }
    }

    pub fn tighten(&mut self, monomial: Monomial, side: Side, value: Decimal) {
        let is_tighter = |old: &Decimal| if side == Side::Lower { value > *old } else { value < *old };
        if self.get(&(monomial, side)).is_none_or(is_tighter) {
            let size = 2 * limits::TERM_SIZE + value.digits();
            self.insert((monomial, side), value, size);
        }
    }

    fn bound(&self, monomial: Monomial, side: Side) -> End<'_> {
        let infinite = if side == Side::Lower { End::MinusInfinity } else { End::PlusInfinity };
        self.get(&(monomial, side)).map_or(infinite, |value| End::Finite(Cow::Borrowed(value)))
    }

    fn interval(&self, variable: u32) -> [End<'_>; 2] {
        [Side::Lower, Side::Upper].map(|side| self.bound(Monomial::variable(variable), side))
    }
}
