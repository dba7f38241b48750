//! The positive eigenvalues of a symmetric tridiagonal matrix by bisection, and their vectors by inverse iteration.
//!
//! Both are chains of divisions, so several eigenvalues are worked on side by side.

use std::array::from_fn;

use faer::Mat;

use super::packed::{add_multiple, dot, norm};

const LANES: usize = 8;
type Lanes = [f64; LANES];

/// Eigenvalues are found to 2⁻³² of the matrix's norm.
const BISECTIONS: usize = 32;
/// The vectors of eigenvalues within this share of the norm are made orthogonal. Others come out so.
const CLUSTER: f64 = 1e-5;
/// The least magnitude of a pivot, as a share of the norm.
const LEAST_PIVOT: f64 = 1e-12;

/// Scaled so that every eigenvalue lies in [−1, 1].
pub(super) struct Tridiagonal {
    /// Each diagonal entry, and the entry to its left.
    rows: Vec<(f64, f64)>,
    scale: f64,
}

impl Tridiagonal {
    /// Reads the diagonal and the entries just below it.
    pub fn of(matrix: &Mat<f64>) -> Self {
        let size = matrix.nrows();
        let left = |i: usize| if i == 0 || i == size { 0.0 } else { matrix[(i, i - 1)] };
        let row_sum = |i: usize| matrix[(i, i)].abs() + left(i).abs() + left(i + 1).abs();
        let scale = (0..size).map(row_sum).fold(f64::MIN_POSITIVE, f64::max);
        Self { rows: (0..size).map(|i| (matrix[(i, i)] / scale, left(i) / scale)).collect(), scale }
    }

    /// How many eigenvalues lie above each shift: the positive pivots of the shifted matrix (Sturm).
    #[inline]
    fn count_above(&self, shifts: Lanes) -> Lanes {
        let (mut pivots, mut counts) = ([1.0; LANES], [0.0; LANES]);
        for &(diagonal, left) in &self.rows {
            // A zero pivot makes the next one infinite, which counts correctly as long as 0/0 cannot occur.
            let square = left * left + LEAST_PIVOT.powi(4);
            for lane in 0..LANES {
                pivots[lane] = diagonal - shifts[lane] - square / pivots[lane];
                counts[lane] += if pivots[lane] >= 0.0 { 1.0 } else { 0.0 };
            }
        }
        counts
    }

    /// The next eigenvalues after the `first` largest. One that is not positive comes out as nearly zero.
    fn eigenvalues(&self, first: usize) -> Lanes {
        let (mut middles, mut step) = ([0.5; LANES], 0.25);
        for _ in 0..BISECTIONS {
            let counts = self.count_above(middles);
            middles = from_fn(|lane| {
                middles[lane] + if counts[lane] > (first + lane) as f64 { step } else { -step }
            });
            step *= 0.5;
        }
        middles
    }

    /// The inverse pivots of the LDLᵀ factorisations of the shifted matrices.
    fn factorise(&self, shifts: Lanes) -> Vec<Lanes> {
        let mut inverses = [0.0; LANES];
        let next = |&(diagonal, left): &(f64, f64)| {
            for lane in 0..LANES {
                let pivot = diagonal - shifts[lane] - left * left * inverses[lane];
                inverses[lane] = if pivot.abs() < LEAST_PIVOT { LEAST_PIVOT } else { pivot }.recip();
            }
            inverses
        };
        self.rows.iter().map(next).collect()
    }

    fn solve(&self, inverses: &[Lanes], vectors: &mut [Lanes]) {
        let mut last = [0.0; LANES];
        for ((entry, inverse), &(_, left)) in vectors.iter_mut().zip(inverses).zip(&self.rows) {
            last = from_fn(|lane| (entry[lane] - left * last[lane]) * inverse[lane]);
            *entry = last;
        }
        let mut right = 0.0;
        for ((entry, inverse), &(_, left)) in vectors.iter_mut().zip(inverses).zip(&self.rows).rev() {
            last = from_fn(|lane| entry[lane] - right * inverse[lane] * last[lane]);
            (*entry, right) = (last, left);
        }
    }

    /// Writes each eigenvector of a positive eigenvalue, times that value's root, to a column. Returns their number.
    pub fn positive_factor(&self, factor: &mut Mat<f64>) -> usize {
        let rank = self.count_above([0.0; LANES])[0] as usize;
        let (mut random, mut values) = (fastrand::Rng::with_seed(0), Vec::<f64>::with_capacity(rank));
        for first in (0..rank).step_by(LANES) {
            let shifts = self.eigenvalues(first);
            let inverses = self.factorise(shifts);
            let mut vectors: Vec<Lanes> = self.rows.iter().map(|_| from_fn(|_| random.f64() - 0.5)).collect();
            self.solve(&inverses, &mut vectors);
            self.solve(&inverses, &mut vectors);
            for (lane, &value) in shifts.iter().enumerate().take(rank - first) {
                let mut vector: Vec<f64> = vectors.iter().map(|entry| entry[lane]).collect();
                for earlier in (0..values.len()).filter(|&k| values[k] - value < CLUSTER) {
                    let other = factor.col_as_slice(earlier);
                    let share = dot(&vector, other) / (self.scale * values[earlier]);
                    add_multiple(&mut vector, -share, other);
                }
                let length = (self.scale * value).sqrt() / norm(&vector).max(f64::MIN_POSITIVE);
                factor
                    .col_as_slice_mut(values.len())
                    .iter_mut()
                    .zip(vector)
                    .for_each(|(f, v)| *f = length * v);
                values.push(value);
            }
        }
        rank
    }
}
