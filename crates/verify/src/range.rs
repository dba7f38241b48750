//! The box of bounds on monomials, and the ranges that follow from it.

use bihull_model::Variable;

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
enum End {
    MinusInfinity,
    Finite(Decimal),
    PlusInfinity,
}

const ZERO: End = End::Finite(Decimal::ZERO);

impl End {
    /// Zero times infinity is zero.
    fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Finite(a), Self::Finite(b)) => Self::Finite(a * b),
            _ if *self == ZERO || *other == ZERO => ZERO,
            _ if (*self > ZERO) == (*other > ZERO) => Self::PlusInfinity,
            _ => Self::MinusInfinity,
        }
    }
}

/// One end of the product of two intervals.
fn product_end([a, b]: &[End; 2], [c, d]: &[End; 2], side: Side) -> End {
    let outer = if side == Side::Lower { End::min } else { End::max };
    outer(outer(a.times(c), a.times(d)), outer(b.times(c), b.times(d)))
}

/// The finite bounds.
pub type Bounds = Scoped<(Monomial, Side), Decimal>;

impl Bounds {
    pub fn of(variables: &[&Variable]) -> Self {
        let mut bounds = Self::new();
        for (number, x) in (0..).zip(variables) {
            let sides = [(Side::Lower, x.lower()), (Side::Upper, x.upper())].into_iter();
            let finite = sides.filter_map(|(side, bound)| Some((side, Decimal::shortest(bound)?)));
            finite.for_each(|(side, bound)| bounds.tighten(Monomial::variable(number), side, bound));
        }
        bounds
    }

    /// The sum of each term's greatest value on its monomial's range.
    pub fn greatest(&self, polynomial: &Polynomial) -> Checked<Decimal> {
        let mut sum = polynomial.coefficient(Monomial::ONE);
        for (monomial, a) in polynomial.variable_terms() {
            let end = self.end(*monomial, if *a > Decimal::ZERO { Side::Upper } else { Side::Lower });
            let explain = |cause| format!("{cause}, yet its coefficient is {:e}", a.approximate());
            sum += &(a * &end.map_err(explain)?);
        }
        Ok(sum)
    }

    /// An end of the monomial's range: its bound, cut by the interval product of its variables' bounds.
    pub fn end(&self, monomial: Monomial, side: Side) -> Checked<Decimal> {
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
            [(monomial, a)] if *a == 1.into() => self.tighten(*monomial, Side::Lower, -constant()),
            [(monomial, a)] if *a == (-1).into() => self.tighten(*monomial, Side::Upper, constant()),
            _ => {}
        }
    }

    fn tighten(&mut self, monomial: Monomial, side: Side, value: Decimal) {
        let is_tighter = |old: &Decimal| if side == Side::Lower { value > *old } else { value < *old };
        if self.get(&(monomial, side)).is_none_or(is_tighter) {
            let size = 2 * limits::TERM_SIZE + value.digits();
            self.insert((monomial, side), value, size);
        }
    }

    fn bound(&self, monomial: Monomial, side: Side) -> End {
        let infinite = if side == Side::Lower { End::MinusInfinity } else { End::PlusInfinity };
        self.get(&(monomial, side)).cloned().map_or(infinite, End::Finite)
    }

    fn interval(&self, variable: u32) -> [End; 2] {
        [Side::Lower, Side::Upper].map(|side| self.bound(Monomial::variable(variable), side))
    }
}
