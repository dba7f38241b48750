//! Cuts, and the arithmetic that keeps a computed cut valid despite rounding.

use crate::arithmetic::Rounded;
use crate::domain::Domain;
use crate::function::FunctionConstraint;
pub use crate::inequality::Inequality;
use crate::problem::Entries;
use crate::tolerance::{CUT_COEFFICIENT, HUGE, rounding};

/// A sum of terms, `coefficients · x + constant`, that remembers how large its rounding errors can be.
#[derive(Clone, Debug)]
pub struct Combination {
    sums: Vec<Rounded>,
    is_touched: Vec<bool>,
    touched: Vec<u32>,
    constant: Rounded,
}

impl Combination {
    pub fn new(columns: usize) -> Self {
        let (sums, is_touched) = (vec![Rounded::ZERO; columns], vec![false; columns]);
        Self { sums, is_touched, touched: Vec::new(), constant: Rounded::ZERO }
    }

    pub fn clear(&mut self) {
        for column in self.touched.drain(..) {
            self.sums[column as usize] = Rounded::ZERO;
            self.is_touched[column as usize] = false;
        }
        self.constant = Rounded::ZERO;
    }

    /// Adds a term whose coefficient is exact but for a few roundings of its own.
    pub fn add(&mut self, column: usize, coefficient: f64) {
        self.add_rounded(column, Rounded::relative(coefficient, rounding(0, 1.0)));
    }

    /// Adds a term whose coefficient is the product of two exact numbers.
    pub fn add_product(&mut self, column: usize, a: f64, b: f64) {
        self.add_rounded(column, Rounded::exact(a) * Rounded::exact(b));
    }

    pub fn add_rounded(&mut self, column: usize, coefficient: Rounded) {
        if !std::mem::replace(&mut self.is_touched[column], true) {
            self.touched.push(column as u32);
        }
        self.sums[column] = self.sums[column] + coefficient;
    }

    /// Adds a constant that is exact but for a few roundings of its own.
    pub fn add_constant(&mut self, value: f64) {
        self.add_rounded_constant(Rounded::relative(value, rounding(0, 1.0)));
    }

    pub fn add_rounded_constant(&mut self, value: Rounded) {
        self.constant = self.constant + value;
    }

    pub fn coefficient(&self, column: usize) -> Rounded {
        self.sums[column]
    }

    pub fn constant(&self) -> Rounded {
        self.constant
    }

    /// The columns that have been given a term.
    pub fn columns(&self) -> &[u32] {
        &self.touched
    }

    /// A cut of the constraint on the side `sign` that is about as high as any at t. `height` only decides how steep it need be.
    pub fn function_cut(
        &mut self,
        constraint: &FunctionConstraint,
        sign: f64,
        [t, height]: [f64; 2],
        domain: &Domain<'_>,
    ) -> Option<Inequality> {
        let range = constraint.arguments(|column| domain.bounds(column));
        let t = t.max(range.lower).max(constraint.function.domain().lower).min(range.upper);
        let slope = constraint.envelope_slope(sign, t, height, range)?;
        let constant = constraint.function.least(sign, slope, range).0;
        if (constant * constraint.outer).abs() >= HUGE {
            return None;
        }
        // sign·w − outer·(slope·inner·x + constant·s) >= 0
        let outer = Rounded::exact(-constraint.outer);
        self.add_rounded(constraint.w, Rounded::exact(sign));
        self.add_rounded(constraint.x, outer * Rounded::exact(slope) * Rounded::exact(constraint.inner));
        match constraint.scale {
            Some(scale) => self.add_rounded(scale, outer * Rounded::exact(constant)),
            None => self.add_rounded_constant(outer * Rounded::exact(constant)),
        }
        self.take_cut(domain)
    }

    /// Each column with its coefficient and a bound on that coefficient's error.
    fn terms(&self) -> impl Iterator<Item = (usize, f64, f64)> + '_ {
        let sums = self.touched.iter().map(|&column| (column as usize, self.sums[column as usize]));
        // An error must be large enough to survive being added to its coefficient.
        let visible =
            |sum: Rounded| sum.error + if sum.error > 0.0 { f64::EPSILON * sum.value.abs() } else { 0.0 };
        sums.filter(|(_, sum)| !sum.is_zero()).map(move |(column, sum)| (column, sum.value, visible(sum)))
    }

    /// Given that the exact sum is nonnegative on the solutions in the box, a cut that is too. Clears the sum.
    ///
    /// Writing a for an exact coefficient and k for the one kept, `a x <= k x + max (a - k) x` over x's bounds.
    /// Where x has one bound only, k moves to the side on which that maximum is finite.
    pub fn take_cut(&mut self, domain: &Domain<'_>) -> Option<Inequality> {
        let negligible = CUT_COEFFICIENT * self.terms().fold(0.0, |most: f64, (_, a, _)| most.max(a.abs()));
        let (constant, error) = (self.constant.value, self.constant.error);
        let (mut lower, mut size) = (-constant - error, constant.abs());
        let mut entries = Entries::with_capacity(self.touched.len());
        for (column, a, error) in self.terms() {
            let [low, high] = domain.bounds(column);
            let mut kept = if a.abs() <= negligible || low == high { 0.0 } else { a };
            if high.is_infinite() && kept < a + error {
                kept = if kept == 0.0 { negligible.max(a + 2.0 * error) } else { a + 2.0 * error };
            } else if low.is_infinite() && kept > a - error {
                kept = if kept == 0.0 { (-negligible).min(a - 2.0 * error) } else { a - 2.0 * error };
            }
            let worst = |d: f64| if d == 0.0 { 0.0 } else { (d * low).max(d * high) };
            let loss = worst(a - kept - error).max(worst(a - kept + error));
            lower -= loss;
            size += loss.abs();
            if kept != 0.0 {
                entries.push((column as u32, kept));
            }
        }
        lower -= rounding(self.touched.len(), size);
        self.clear();
        (lower.is_finite() && !entries.is_empty()).then_some(Inequality { entries, lower, derivation: None })
    }
}
