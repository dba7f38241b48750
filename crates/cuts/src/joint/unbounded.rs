//! Cuts for a set whose box is not bounded, where the support function is infinite in most directions.
//!
//! These are valid, but need not describe the hull: the columns' ranges, the rows, each product's own hull, the same
//! hull for a row over one product and its factors, a square's tangent, and the inequality of the means.

use super::columns::{Columns, JointRow, MOST_COLUMNS, MOST_FACTORS, Term, Values};
use super::interval::Interval;
use super::monomial::proved_share;
use super::ranges::Ranges;
use crate::bounds::side;
use crate::round::{max, mul_down, mul_up};
use crate::{Bounds, Separation, separate};

/// `coefficients · columns >= rhs`, and the point's distance from it.
pub(super) struct Candidate {
    pub coefficients: Values,
    pub rhs: f64,
    pub depth: f64,
}

struct Search<'a> {
    ranges: &'a Ranges,
    point: &'a [f64],
    best: Option<Candidate>,
}

/// The deepest of those inequalities that `point` fails.
pub(super) fn deepest(
    columns: &Columns,
    ranges: &Ranges,
    rows: &[JointRow<'_>],
    point: &[f64],
) -> Option<Candidate> {
    let mut search = Search { ranges, point, best: None };
    for (column, range) in ranges[..columns.count()].iter().enumerate() {
        search.offer([(column, Interval::ONE)], range.low);
        search.offer([(column, -Interval::ONE)], -range.high);
    }
    for row in rows {
        search.offer(row.entries().map(|(column, a)| (column, Interval::at(a))), row.sides.low);
        search.offer(row.entries().map(|(column, a)| (column, Interval::at(-a))), -row.sides.high);
    }
    for (column, term) in columns.terms() {
        match *term.factors() {
            [x, y] if x == y => search.square(x, column),
            [x, y] => {
                search.product([x, y, column], [Interval::ZERO; 2], ranges[column]);
                rows.iter().for_each(|row| search.row_of_product([x, y, column], row));
            }
            _ => search.means(term, column),
        }
    }
    search.best
}

impl Search<'_> {
    /// Considers an inequality that holds for some coefficients within these intervals.
    ///
    /// Each becomes the end that errs towards its column's finite bound, and the right-hand side gives way.
    fn offer(&mut self, entries: impl IntoIterator<Item = (usize, Interval)>, rhs: f64) {
        if !rhs.is_finite() {
            return;
        }
        let (mut coefficients, mut rhs) = ([0.0; MOST_COLUMNS], Interval::at(rhs));
        let (mut activity, mut length) = (0.0, 0.0_f64);
        for (column, exact) in entries {
            let range = self.ranges[column];
            let kept = if range.low.is_finite() { exact.high } else { exact.low };
            if !kept.is_finite() {
                return;
            }
            coefficients[column] = kept;
            rhs = rhs + (Interval::at(kept) - exact) * range;
            activity += kept * self.point[column];
            length = length.hypot(kept * self.unit(column));
        }
        let depth = (rhs.low - activity) / length;
        if depth > self.best.as_ref().map_or(0.0, |best| best.depth) {
            self.best = Some(Candidate { coefficients, rhs: rhs.low, depth });
        }
    }

    /// A column's unit of depth: its range, or the largest of 1, its finite bound and its value if it has none.
    fn unit(&self, column: usize) -> f64 {
        let range = self.ranges[column];
        let length = side(range.width(), range.ends());
        if length.is_normal() {
            return length;
        }
        let finite = range.ends().into_iter().filter(|end| end.is_finite());
        finite.fold(max(self.point[column].abs(), 1.0), |unit, end| max(unit, end.abs()))
    }

    /// The tangent (x - p)² >= 0 at the point, and the secant (x - l)(u - x) >= 0.
    fn square(&mut self, x: usize, square: usize) {
        let (at, Interval { low, high }) = (self.point[x], self.ranges[x]);
        self.offer([(square, Interval::ONE), (x, Interval::at(at) * -2.0)], -mul_up(at, at));
        if self.ranges[x].width().is_finite() {
            let slope = Interval::at(low) + Interval::at(high);
            self.offer([(square, -Interval::ONE), (x, slope)], mul_down(low, high));
        }
    }

    /// A row over z = xy and its factors alone, l <= ax + by + cz <= u, bounds (x + b/c)(y + a/c).
    fn row_of_product(&mut self, columns: [usize; 3], row: &JointRow<'_>) {
        let [a, b, c] = columns.map(|column| Interval::at(row.coefficients[column]));
        if c != Interval::ZERO && row.entries().all(|(column, _)| columns.contains(&column)) {
            let (p, q) = (b.over(c), a.over(c));
            self.product(columns, [p, q], row.sides.over(c) + p * q);
        }
    }

    /// The hull of the product (x + p)(y + q) = z + qx + py + pq, which lies in `range`.
    fn product(&mut self, [x, y, z]: [usize; 3], [p, q]: [Interval; 2], range: Interval) {
        let [at_x, at_y, at_z] = [x, y, z].map(|column| self.point[column]);
        let shifted = [at_x + p.low, at_y + q.low, at_z + q.low * at_x + p.low * at_y + p.low * q.low];
        let bounds = Bounds::new((self.ranges[x] + p).ends(), (self.ranges[y] + q).ends(), range.ends());
        let Ok(Separation::Cut(cut)) = bounds.and_then(|bounds| separate(&bounds, shifted)) else { return };
        let [a, b, c] = cut.coefficients();
        let rhs = Interval::at(cut.rhs()) - p * a - q * b - p * q * c;
        self.offer(
            [(x, Interval::at(a) + q * c), (y, Interval::at(b) + p * c), (z, Interval::at(c))],
            rhs.low,
        );
    }

    /// With fixed signs and |x₁ ⋯ xₙ| >= k, the inequality of the means gives Σ aᵢ|xᵢ| >= n (k Π aᵢ)^(1/n).
    fn means(&mut self, term: &Term, column: usize) {
        let (factors, ranges) = (term.factors(), self.ranges);
        let level = max(ranges[column].low, -ranges[column].high);
        if level <= 0.0 || factors.iter().any(|&j| ranges[j].low < 0.0 && ranges[j].high > 0.0) {
            return;
        }
        let sign = |j: usize| if ranges[j].high > 0.0 { 1.0 } else { -1.0 };
        // The plane touches the level on the point's ray. Coordinates that are zero first share what is missing.
        let positive = factors.iter().map(|&j| sign(j) * self.point[j]).filter(|&value| value > 0.0);
        let missing = (factors.len() - positive.clone().count()) as f64;
        let filling = (level / positive.product::<f64>()).powf(missing.recip());
        let mut rising = [(0.0, Interval::NONNEGATIVE); MOST_FACTORS];
        let rising = &mut rising[..factors.len()];
        for ((a, _), &j) in rising.iter_mut().zip(factors) {
            let value = sign(j) * self.point[j];
            *a = if value > 0.0 { value.recip() } else { filling.recip() };
        }
        if rising.iter().all(|(a, _)| a.is_normal()) {
            let degree = factors.len() as f64;
            let guess =
                |aim: f64| (aim * rising.iter().map(|(a, _)| a).product::<f64>()).powf(degree.recip());
            let entries = factors.iter().zip(&*rising).map(|(&j, (a, _))| (j, Interval::at(sign(j) * a)));
            self.offer(entries, mul_down(degree, proved_share(rising, level, guess)));
        }
    }
}
