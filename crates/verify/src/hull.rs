//! The hull test: whether f = ax + by + cxy + d is nonnegative wherever x, y and xy are in range.
//!
//! f is linear in y, so it is least on an edge y = ly or uy, where it is linear in x, or on an arc xy = k, for an end
//! k of the range of xy. On an arc x·f is the parabola ax² + (ck + d)x + bk, and x keeps its sign. If f is negative on
//! the arc but not at its ends, then both roots lie on it, and f is negative at the vertex between them. So the
//! corners of the box, the ends of the arcs and those vertices decide.

use crate::decimal::Decimal;
use crate::error::Checked;
use crate::polynomial::{Monomial, Polynomial};
use crate::range::{Bounds, Side};

/// A numerator, and a denominator that is positive.
#[derive(Clone)]
struct Ratio(Decimal, Decimal);

impl Ratio {
    fn whole(value: &Decimal) -> Self {
        Self(value.clone(), Decimal::integer(1))
    }

    fn new(numerator: Decimal, denominator: Decimal) -> Option<Self> {
        if denominator.is_negative() {
            return Some(Self(-numerator, -denominator));
        }
        denominator.is_positive().then_some(Self(numerator, denominator))
    }

    /// k divided by this.
    fn dividing(&self, k: &Decimal) -> Option<Self> {
        Self::new(k * &self.1, self.0.clone())
    }

    fn is_within(&self, [lower, upper]: &[Decimal; 2]) -> bool {
        lower * &self.1 <= self.0 && self.0 <= upper * &self.1
    }

    fn approximate(&self) -> f64 {
        self.0.approximate() / self.1.approximate()
    }
}

pub fn check(f: &Polynomial, bounds: &Bounds) -> Checked<()> {
    let monomials = monomials(f).ok_or("the hull test takes ax + by + cxy + d in exactly two variables")?;
    let range = |monomial| -> Checked<[Decimal; 2]> {
        Ok([bounds.end(monomial, Side::Lower)?.into_owned(), bounds.end(monomial, Side::Upper)?.into_owned()])
    };
    let (x_range, y_range, xy_range) = (range(monomials[0])?, range(monomials[1])?, range(monomials[2])?);
    let [a, b, c, d] = monomials.map(|monomial| f.coefficient(monomial));

    let (x_ends, y_ends) = (x_range.each_ref().map(Ratio::whole), y_range.each_ref().map(Ratio::whole));
    let mut points = Vec::new();
    for x in &x_ends {
        points.extend(y_ends.iter().map(|y| (x.clone(), y.clone())));
    }
    for k in &xy_range {
        let mut slope = &c * k;
        slope += &d;
        let vertex = Ratio::new(-slope, &a * &Decimal::integer(2));
        points.extend(x_ends.iter().chain(&vertex).filter_map(|x| Some((x.clone(), x.dividing(k)?))));
        points.extend(y_ends.iter().filter_map(|y| Some((y.dividing(k)?, y.clone()))));
    }

    for (x, y) in points.iter().filter(|(x, y)| x.is_within(&x_range) && y.is_within(&y_range)) {
        let xy = Ratio(&x.0 * &y.0, &x.1 * &y.1);
        // f times both denominators.
        let mut value = &d * &xy.1;
        value += &(&c * &xy.0);
        value += &(&a * &(&x.0 * &y.1));
        value += &(&b * &(&y.0 * &x.1));
        if value.is_negative() && xy.is_within(&xy_range) {
            let (first, second) = (monomials[0], monomials[1]);
            return Err(format!("it fails at {first} = {}, {second} = {}", x.approximate(), y.approximate()));
        }
    }
    Ok(())
}

/// x, y, xy and 1, if `f` has two variables and no other monomial.
fn monomials(f: &Polynomial) -> Option<[Monomial; 4]> {
    let variables = || f.terms().iter().flat_map(|term| term.0.variables()).copied();
    let (x, y) = (variables().min()?, variables().max()?);
    let monomials = [Monomial::variable(x), Monomial::variable(y), Monomial::pair(x, y), Monomial::ONE];
    (x != y && f.terms().iter().all(|term| monomials.contains(&term.0))).then_some(monomials)
}
