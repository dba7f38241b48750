//! The rows that the engine holds, as packed matrices of norm 1, with their multipliers.

use std::ops::Range;

use super::frame::{Frame, Row};
use super::packed::{add_multiple, dot, norm, of_term, place};

/// A row with entries in more than this share of the matrix is stored densely.
const DENSE_SHARE: f64 = 0.2;

pub(super) struct Held {
    pub row: Row,
    pub multiplier: f64,
    /// The least multiplier: zero, or minus infinity for an equation.
    least: f64,
    /// The row was divided by this.
    pub norm: f64,
    /// Entry 00, which is not among the others.
    pub constant: f64,
    entries: Entries,
}

enum Entries {
    Sparse(Range<usize>),
    Dense(Box<[f64]>),
}

pub(super) struct Rows {
    pub held: Vec<Held>,
    /// The places and values of all sparse rows.
    sparse: Vec<(u32, f64)>,
    /// Zero between two calls of `add`.
    sums: Vec<f64>,
    touched: Vec<u32>,
}

impl Held {
    #[inline(always)]
    fn value(&self, sparse: &[(u32, f64)], matrix: &[f64]) -> f64 {
        match &self.entries {
            Entries::Sparse(range) => sparse[range.clone()]
                .iter()
                .fold(self.constant, |sum, &(at, a)| sum + a * matrix[at as usize]),
            Entries::Dense(values) => self.constant + dot(values, matrix),
        }
    }

    #[inline(always)]
    fn add_to(&self, sparse: &[(u32, f64)], matrix: &mut [f64], factor: f64) {
        match &self.entries {
            Entries::Sparse(range) => {
                sparse[range.clone()].iter().for_each(|&(at, a)| matrix[at as usize] += factor * a);
            }
            Entries::Dense(values) => add_multiple(matrix, factor, values),
        }
    }

    /// One step of Hildreth's method: the best multiplier for this row alone.
    #[inline(always)]
    fn project(&mut self, sparse: &[(u32, f64)], matrix: &mut [f64], penalty: f64, inverse_penalty: f64) {
        let wanted = self.multiplier - penalty * self.value(sparse, matrix);
        let multiplier = if wanted > self.least { wanted } else { self.least };
        if multiplier != self.multiplier {
            self.add_to(sparse, matrix, (multiplier - self.multiplier) * inverse_penalty);
            self.multiplier = multiplier;
        }
    }
}

impl Rows {
    pub fn new(size: usize) -> Self {
        Self { held: Vec::new(), sparse: Vec::new(), sums: vec![0.0; place(size, 0)], touched: Vec::new() }
    }

    /// Adds a row, unless it has no meaning in the frame or is constant there.
    pub fn add(&mut self, frame: &Frame<'_>, row: Row, multiplier: f64) {
        if !frame.has(row) {
            return;
        }
        let Self { sums, touched, sparse, .. } = self;
        touched.clear();
        frame.expand(row, |i, j, a| {
            let at = place(i, j);
            if sums[at] == 0.0 {
                touched.push(at as u32);
            }
            sums[at] += of_term(i, j, a);
        });
        let constant = std::mem::take(&mut sums[0]);
        let (entries, norm) = if touched.len() as f64 > DENSE_SHARE * sums.len() as f64 + 16.0 {
            let norm = norm(sums);
            (Entries::Dense(sums.iter_mut().map(|sum| std::mem::take(sum) / norm).collect()), norm)
        } else {
            let start = sparse.len();
            let taken = touched.iter().map(|&at| (at, std::mem::take(&mut sums[at as usize])));
            sparse.extend(taken.filter(|&(_, a)| a != 0.0));
            let norm = sparse[start..].iter().map(|(_, a)| a * a).sum::<f64>().sqrt();
            sparse[start..].iter_mut().for_each(|(_, a)| *a /= norm);
            (Entries::Sparse(start..sparse.len()), norm)
        };
        if norm.is_normal() {
            let least = if frame.is_equation(row) { f64::NEG_INFINITY } else { 0.0 };
            let (multiplier, constant) = (multiplier.max(least), constant / norm);
            self.held.push(Held { row, multiplier, least, norm, constant, entries });
        }
    }

    /// Moves `matrix` towards its projection onto the rows. One pass alone can oscillate, so a second goes backward.
    pub fn sweep(&mut self, matrix: &mut [f64], penalty: f64) {
        let inverse = penalty.recip();
        for held in &mut self.held {
            held.project(&self.sparse, matrix, penalty, inverse);
        }
        for held in self.held.iter_mut().rev() {
            held.project(&self.sparse, matrix, penalty, inverse);
        }
    }

    /// Subtracts each row times its multiplier, but for entry 00.
    pub fn subtract_from(&self, matrix: &mut [f64]) {
        self.held.iter().for_each(|held| held.add_to(&self.sparse, matrix, -held.multiplier));
    }

    /// Drops the rows that have no multiplier and that `matrix` meets, if separation can find them again.
    pub fn drop_slack(&mut self, matrix: &[f64]) {
        let (sparse, mut end) = (&mut self.sparse, 0);
        self.held.retain_mut(|held| {
            let is_lasting = match held.row {
                Row::Quadratic(_) | Row::Cut(_) => true,
                Row::BoundTimesBound(first, second) => first.variable == second.variable,
                _ => held.least < 0.0,
            };
            let stays = is_lasting || held.multiplier != 0.0 || held.value(sparse, matrix) < 0.0;
            if stays && let Entries::Sparse(range) = &mut held.entries {
                sparse.copy_within(range.clone(), end);
                *range = end..end + range.len();
                end = range.end;
            }
            stays
        });
        sparse.truncate(end);
    }

    /// About the nanoseconds that a sweep takes.
    pub fn effort(&self) -> u64 {
        let dense = self.held.iter().filter(|held| matches!(held.entries, Entries::Dense(_))).count();
        (10 * self.held.len() + 2 * self.sparse.len() + dense * self.sums.len() / 2) as u64
    }
}
