//! Rows times bounds (the reformulation-linearisation technique of Sherali and Adams).
//!
//! `a · y - b >= 0` and `x - l >= 0` have a product that is not negative, and that is linear in the products xy. A
//! product without a column gives way to the McCormick plane on the side that keeps the sum from falling.

use crate::arithmetic::Rounded;
use crate::cut::{Combination, Inequality};
use crate::domain::Domain;
use crate::problem::{Problem, Row, dot};

/// The search for pairs visits at most this many pairs of an entry and a product.
const MOST_STEPS: usize = 2_000_000;
/// A cut must miss the point by this share of its largest term.
pub const LEAST_VIOLATION: f64 = 1e-4;

/// A row, a factor, and the column of the factor's product with each of the row's columns, if there is one.
pub struct Pair {
    pub row: usize,
    pub factor: usize,
    /// How many of the row's columns the factor multiplies in the model.
    pub shared: usize,
    pub products: Vec<Option<u32>>,
}

/// The choice of a row's side and of the factor's bound, each with the sign that makes its distance positive.
#[derive(Clone, Copy)]
pub struct Ends {
    side: f64,
    pub bound: f64,
    pub sign: f64,
}

/// The rows that `is_wanted` takes, with each factor that multiplies at least half of the row's columns. The search
/// visits at most `most_steps` pairs of an entry and a product.
pub fn pairs_among(problem: &Problem, most_steps: usize, is_wanted: impl Fn(usize) -> bool) -> Vec<Pair> {
    let (mut count, mut partners) = (vec![0; problem.columns()], Vec::new());
    let (mut pairs, mut steps) = (Vec::new(), 0);
    for (index, row) in
        problem.rows.iter().enumerate().filter(|(index, row)| !row.implied && is_wanted(*index))
    {
        steps += row.entries.iter().map(|&(y, _)| problem.products_of[y as usize].len()).sum::<usize>();
        if steps > most_steps {
            break;
        }
        for &(y, _) in &row.entries {
            for product in problem.products_of[y as usize].iter().map(|&p| &problem.products[p as usize]) {
                let x = product.partner(y as usize);
                partners.extend((count[x] == 0).then_some(x));
                count[x] += 1;
            }
        }
        for factor in partners.drain(..) {
            let shared = std::mem::take(&mut count[factor]);
            if 2 * shared >= row.entries.len() {
                let column =
                    |&(y, _): &(u32, f64)| Some(problem.column_of_product(factor, y as usize)? as u32);
                pairs.push(Pair {
                    row: index,
                    factor,
                    shared,
                    products: row.entries.iter().map(column).collect(),
                });
            }
        }
    }
    pairs
}

/// The pairs of all stated rows but the cones'.
pub fn pairs(problem: &Problem) -> Vec<Pair> {
    pairs_among(problem, MOST_STEPS, |row| !problem.is_conic(row))
}

impl Pair {
    pub fn is_complete(&self) -> bool {
        self.products.iter().all(Option::is_some)
    }

    pub fn ends(&self, domain: &Domain<'_>) -> impl Iterator<Item = Ends> {
        let finite = |ends: [f64; 2]| ends.into_iter().zip([1.0, -1.0]).filter(|end| end.0.is_finite());
        let Row { lower, upper, .. } = domain.problem.rows[self.row];
        let with_sides = move |(bound, first)| {
            finite([lower, upper]).map(move |(side, second): (f64, f64)| Ends {
                side,
                bound,
                sign: first * second,
            })
        };
        finite(domain.bounds(self.factor)).flat_map(with_sides)
    }

    /// The corner (p, q) whose plane `q x + p y - p q` is nearest to xy at `point`, above it or below.
    pub fn corner(&self, y: usize, is_above: bool, domain: &Domain<'_>, point: &[f64]) -> (f64, f64) {
        let ([lx, ux], [ly, uy]) = (domain.bounds(self.factor), domain.bounds(y));
        let [first, second] = if is_above { [(lx, uy), (ux, ly)] } else { [(lx, ly), (ux, uy)] };
        let error = |(p, q): (f64, f64)| ((point[self.factor] - p) * (point[y] - q)).abs();
        if error(first) <= error(second) || error(second).is_nan() { first } else { second }
    }

    /// By how much `point` fails the cut, as a share of its largest term.
    pub fn violation(&self, Ends { side, bound, sign }: Ends, domain: &Domain<'_>, point: &[f64]) -> f64 {
        let (entries, x) = (&domain.problem.rows[self.row].entries, point[self.factor]);
        let mut value = -side * (x - bound) - bound * dot(entries, point);
        let mut largest = (side * (x - bound)).abs();
        for (&(y, a), product) in entries.iter().zip(&self.products) {
            let plane = |(p, q): (f64, f64)| q * x + p * (point[y as usize] - q);
            let estimate = || plane(self.corner(y as usize, sign * a > 0.0, domain, point));
            let xy = product.map_or_else(estimate, |z| point[z as usize]);
            value += a * xy;
            largest = largest.max((a * (xy - bound * point[y as usize])).abs());
        }
        -sign * value / largest.max(LEAST_VIOLATION)
    }

    /// `point` only chooses the planes of missing products.
    pub fn cut(
        &self,
        ends: Ends,
        domain: &Domain<'_>,
        point: &[f64],
        sum: &mut Combination,
    ) -> Option<Inequality> {
        let (Ends { side, bound, sign }, exact) = (ends, Rounded::exact);
        for (&(y, a), product) in domain.problem.rows[self.row].entries.iter().zip(&self.products) {
            let (y, a) = (y as usize, sign * a);
            sum.add_product(y, -bound, a);
            if let Some(z) = *product {
                sum.add_rounded(z as usize, exact(a));
            } else {
                let (p, q) = self.corner(y, a > 0.0, domain, point);
                sum.add_product(self.factor, a, q);
                sum.add_product(y, a, p);
                sum.add_rounded_constant(exact(-a) * exact(p) * exact(q));
            }
        }
        sum.add_product(self.factor, -sign, side);
        sum.add_rounded_constant(exact(sign * side) * exact(bound));
        sum.take_cut(domain).filter(|cut| cut.is_well_formed(domain.problem.columns()))
    }
}
