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
    fn new(numerator: Decimal, denominator: Decimal) -> Option<Self> {
        if denominator < Decimal::ZERO {
            return Some(Self(-numerator, -denominator));
        }
        (denominator > Decimal::ZERO).then_some(Self(numerator, denominator))
    }

    /// k divided by this.
    fn dividing(&self, k: &Decimal) -> Option<Self> {
        Self::new(k * &self.1, self.0.clone())
    }

    fn is_within(&self, [lower, upper]: &[Decimal; 2]) -> bool {
        lower * &self.1 <= self.0 && self.0 <= upper * &self.1
    }
}

pub fn check(f: &Polynomial, bounds: &Bounds) -> Checked<()> {
    let monomials = monomials(f).ok_or("the hull test takes ax + by + cxy + d in exactly two variables")?;
    let range = |m| Checked::Ok([bounds.end(m, Side::Lower)?, bounds.end(m, Side::Upper)?]);
    let (x_range, y_range, xy_range) = (range(monomials[0])?, range(monomials[1])?, range(monomials[2])?);
    let [a, b, c, d] = monomials.map(|monomial| f.coefficient(monomial));

    let [x_ends, y_ends] = [&x_range, &y_range].map(|range| range.clone().map(|end| Ratio(end, 1.into())));
    let mut points: Vec<_> = x_ends.iter().flat_map(|x| y_ends.clone().map(|y| (x.clone(), y))).collect();
    for k in &xy_range {
        let mut slope = &c * k;
        slope += &d;
        let vertex = Ratio::new(-slope, &a * &2.into());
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
        if value < Decimal::ZERO && xy.is_within(&xy_range) {
            let [x, y] = [x, y].map(|ratio| ratio.0.approximate() / ratio.1.approximate());
            return Err(format!("it fails at {} = {x}, {} = {y}", monomials[0], monomials[1]));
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
