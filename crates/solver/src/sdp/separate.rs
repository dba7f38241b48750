//! Finds the products of slacks, the triangles and the integers' rows that a matrix violates most.

use faer::Mat;

use super::frame::{Bound, Frame, Row};
use super::packed::add_multiple;
use crate::tolerance::SEMIDEFINITE_VIOLATION;

/// For each variable, a round adds at most so many products, and so many triangles.
const MOST_PRODUCTS: usize = 10;
const MOST_TRIANGLES: usize = 5;

/// The rows with the least values, each with its value.
struct MostViolated<'a> {
    found: Vec<(f64, Row)>,
    most: usize,
    /// A row must be below this to count.
    threshold: f64,
    /// Sorted. These are not found again.
    held: &'a [Row],
}

impl<'a> MostViolated<'a> {
    fn new(most: usize, scale: f64, held: &'a [Row]) -> Self {
        Self { found: Vec::new(), most, threshold: -SEMIDEFINITE_VIOLATION * scale, held }
    }

    #[inline]
    fn offer(&mut self, value: f64, row: impl FnOnce() -> Row) {
        if value < self.threshold {
            self.insert(value, row());
        }
    }

    fn insert(&mut self, value: f64, row: Row) {
        if self.held.binary_search(&row).is_err() {
            self.found.push((value, row));
            if self.found.len() > 2 * self.most {
                self.shorten();
            }
        }
    }

    fn shorten(&mut self) {
        if self.found.len() > self.most {
            self.threshold = self.found.select_nth_unstable_by(self.most, |a, b| a.0.total_cmp(&b.0)).1.0;
            self.found.truncate(self.most);
        }
    }

    fn into_rows(mut self) -> impl Iterator<Item = Row> {
        self.shorten();
        self.found.into_iter().map(|(_, row)| row)
    }
}

/// `matrix` stands for t·tᵀ, and `held` is sorted.
pub(super) fn violated_rows(frame: &Frame<'_>, matrix: &Mat<f64>, held: &[Row]) -> Vec<Row> {
    let widest = (1..frame.size()).map(|i| 2.0 * frame.half_width(i)).fold(0.0, f64::max);
    let mut products = MostViolated::new(MOST_PRODUCTS * frame.size(), widest * widest, held);
    products_of_bounds(frame, matrix, &mut products);
    products_of_rows(frame, matrix, &mut products);
    integers(frame, matrix, &mut products);
    let mut found = MostViolated::new(MOST_TRIANGLES * frame.size(), 1.0, held);
    triangles(frame, matrix, &mut found);
    products.into_rows().chain(found.into_rows()).collect()
}

/// About the nanoseconds that [`violated_rows`] takes.
pub(super) fn effort(frame: &Frame<'_>) -> u64 {
    let entries: usize = frame.inequalities.iter().map(|row| 8 + row.entries.len()).sum();
    (frame.size() * (entries + 40 * frame.size() + frame.size().pow(2) / 4)) as u64
}

fn bound(frame: &Frame<'_>, index: usize, is_upper: bool) -> Bound {
    Bound { variable: frame.variables[index], is_upper }
}

/// Offers the products of a slack with tᵢ's two slacks. `moments` has its products with each t.
#[inline]
fn times_bounds(
    frame: &Frame<'_>,
    moments: &[f64],
    i: usize,
    found: &mut MostViolated<'_>,
    row: impl Fn(Bound) -> Row,
) {
    let [lower, upper] = frame.ranges[i];
    found.offer(moments[i] - lower * moments[0], || row(bound(frame, i, false)));
    found.offer(upper * moments[0] - moments[i], || row(bound(frame, i, true)));
}

fn products_of_bounds(frame: &Frame<'_>, matrix: &Mat<f64>, found: &mut MostViolated<'_>) {
    let mut moments = Vec::new();
    for i in 1..frame.size() {
        for (is_upper, sign) in [(false, 1.0), (true, -1.0)] {
            let (first, side) = (bound(frame, i, is_upper), frame.ranges[i][usize::from(is_upper)]);
            let pairs = matrix.col_as_slice(i).iter().zip(matrix.col_as_slice(0));
            moments.clear();
            moments.extend(pairs.take(i + 1).map(|(product, t)| sign * (product - side * t)));
            for j in 1..i + usize::from(is_upper) {
                times_bounds(frame, &moments, j, found, |second| Row::BoundTimesBound(first, second));
            }
        }
    }
}

fn products_of_rows(frame: &Frame<'_>, matrix: &Mat<f64>, found: &mut MostViolated<'_>) {
    let mut moments = vec![0.0; frame.size()];
    for (row, index) in frame.inequalities.iter().zip(0..) {
        let least = |&(i, a): &(usize, f64)| (a * frame.ranges[i][0]).min(a * frame.ranges[i][1]);
        if row.entries.len() < 2 || row.entries.iter().map(least).sum::<f64>() >= 0.0 {
            continue;
        }
        let norm = row.entries.iter().map(|(_, a)| a * a).sum::<f64>().sqrt();
        moments.fill(0.0);
        for &(i, a) in &row.entries {
            add_multiple(&mut moments, a / norm, matrix.col_as_slice(i));
        }
        found.offer(moments[0], || Row::Linear(index));
        for i in 1..frame.size() {
            times_bounds(frame, &moments, i, found, |bound| Row::LinearTimesBound(index, bound));
        }
    }
}

fn integers(frame: &Frame<'_>, matrix: &Mat<f64>, found: &mut MostViolated<'_>) {
    for (i, &variable) in frame.variables.iter().enumerate().skip(1) {
        if frame.program.is_integer[usize::from(variable) - 1] {
            let x = frame.substitutions[usize::from(variable)];
            let k = (x.centre + x.unit * matrix[(i, 0)]).floor();
            let [below, above] = [k, k + 1.0].map(|value| (value - x.centre) / x.unit);
            let value = matrix[(i, i)] - (below + above) * matrix[(i, 0)] + below * above;
            found.offer(value, || Row::Integer(variable, k as i32));
        }
    }
}

/// With the box scaled to s in [−1, 1], a triangle says 1 ± sᵢsⱼ ± sᵢsₖ ± sⱼsₖ >= 0, with an even number of minus signs.
fn triangles(frame: &Frame<'_>, matrix: &Mat<f64>, found: &mut MostViolated<'_>) {
    let size = frame.size();
    let scales: Vec<(f64, f64)> = (0..size).map(|i| (frame.middle(i), frame.half_width(i).recip())).collect();
    let scaled = Mat::from_fn(size, size, |i, j| {
        let ((m, a), (n, b)) = (scales[i], scales[j]);
        (matrix[(i, j)] - m * matrix[(j, 0)] - n * matrix[(i, 0)] + m * n) * a * b
    });
    for i in 3..size {
        for j in 2..i {
            let (ij, with_i, with_j) =
                (scaled[(j, i)], &scaled.col_as_slice(i)[1..j], &scaled.col_as_slice(j)[1..j]);
            // The least of the two rows in which sᵢ and sⱼ have the same sign, and of the other two.
            let values = |(ik, jk): (&f64, &f64)| [1.0 + ij - (ik + jk).abs(), 1.0 - ij - (ik - jk).abs()];
            let threshold = found.threshold;
            let is_violated = |any, [same, other]: [f64; 2]| any | (same < threshold) | (other < threshold);
            if !with_i.iter().zip(with_j).map(values).fold(false, is_violated) {
                continue;
            }
            for (k, (ik, jk)) in (1..).zip(with_i.iter().zip(with_j)) {
                let row = |flips_j, flips_k| {
                    Row::Triangle([
                        bound(frame, i, false),
                        bound(frame, j, flips_j),
                        bound(frame, k, flips_k),
                    ])
                };
                let [same, other] = values((ik, jk));
                found.offer(same, || row(false, ik + jk > 0.0));
                found.offer(other, || row(true, ik - jk > 0.0));
            }
        }
    }
}
