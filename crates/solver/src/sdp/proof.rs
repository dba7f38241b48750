//! A bound that holds whatever the certificate is. It trusts no eigenvalue.
//!
//! For any multipliers y, linear forms f and linear forms λ, the objective is identically
//!
//! ```text
//! Σ y·row(t) + Σ f(t)² + Σ λ(t)·equation(t) + remainder(t).
//! ```
//!
//! At a solution the first and third sums are at least minus their rows' errors, and the squares at least zero. The
//! remainder is at least its constant less Σ|Rᵢⱼ|·max|tᵢ|·max|tⱼ| over its other terms. It is computed here, with a
//! bound on its rounding errors.

use faer::Mat;

use super::frame::{Frame, Row, rounding};
use super::packed::{entries, place};

/// What the engine offers as a proof.
pub(crate) struct Certificate {
    pub(super) multipliers: Vec<(Row, f64)>,
    /// A column for each f.
    pub(super) squares: Mat<f64>,
    /// A column for each λ.
    pub(super) equation_factors: Mat<f64>,
}

/// A quadratic form in t that is within `error` of an exact one on the box, but for the rounding of its own sums.
struct Remainder<'a> {
    reach: &'a [f64],
    coefficients: Vec<f64>,
    error: f64,
    /// Over all additions, the magnitudes on the box of the term and of the partial sum. ε times this bounds their errors.
    magnitudes: f64,
}

impl Remainder<'_> {
    #[inline]
    fn add(&mut self, i: usize, j: usize, term: f64) {
        let sum = &mut self.coefficients[place(i, j)];
        *sum += term;
        self.magnitudes += (term.abs() + sum.abs()) * self.reach[i] * self.reach[j];
    }

    fn of_objective<'a>(frame: &'a Frame<'_>) -> Remainder<'a> {
        let coefficients = vec![0.0; place(frame.size(), 0)];
        let mut remainder = Remainder { reach: &frame.reach, coefficients, error: 0.0, magnitudes: 0.0 };
        remainder.error = frame.substitute(&frame.program.objective, |i, j, a| remainder.add(i, j, a));
        remainder
    }

    /// The constant, and how far the exact form can be from it on the box.
    fn range(&self) -> (f64, f64) {
        let terms = entries(self.reach.len()).zip(&self.coefficients).skip(1);
        let varying: f64 = terms.map(|((i, j), a)| a.abs() * self.reach[i] * self.reach[j]).sum();
        // The errors are doubled to cover the rounding of their own sums.
        let error = 2.0 * (self.error + f64::EPSILON * self.magnitudes);
        (self.coefficients[0], varying + error + rounding(self.coefficients.len(), varying))
    }
}

/// No point of the box has a greater objective. So a bound above this proves that there is no solution.
pub(super) fn largest_objective(frame: &Frame<'_>) -> f64 {
    let (constant, radius) = Remainder::of_objective(frame).range();
    (constant + radius).next_up()
}

/// A lower bound on the objective of the solutions in the frame's box, and minus infinity at worst.
pub(super) fn prove(frame: &Frame<'_>, certificate: &Certificate) -> f64 {
    let Certificate { multipliers, squares, equation_factors } = certificate;
    if squares.nrows() != frame.size() || equation_factors.shape() != (frame.size(), frame.equations.len()) {
        return f64::NEG_INFINITY;
    }
    let magnitude = |form: faer::ColRef<'_, f64>| -> f64 {
        form.iter().zip(&frame.reach).map(|(a, reach)| a.abs() * reach).sum()
    };
    let mut remainder = Remainder::of_objective(frame);

    for &(row, multiplier) in multipliers {
        if frame.has(row) && (multiplier > 0.0 || frame.is_equation(row)) {
            let error = frame.expand(row, |i, j, a| remainder.add(i, j, -multiplier * a));
            remainder.error += multiplier.abs() * error;
        }
    }

    // In whatever order faer sums a product, each entry has one term for each square.
    let gram = squares * squares.transpose();
    for (i, j) in entries(frame.size()) {
        remainder.add(i, j, if i == j { -gram[(i, j)] } else { -2.0 * gram[(i, j)] });
    }
    remainder.error += rounding(squares.ncols(), squares.col_iter().map(|f| magnitude(f).powi(2)).sum());

    for (equation, factor) in frame.equations.iter().zip(equation_factors.col_iter()) {
        for &(i, a) in &equation.entries {
            factor.iter().enumerate().for_each(|(j, b)| remainder.add(i, j, -a * b));
        }
        remainder.error += equation.error * magnitude(factor);
    }

    // A NaN or an overflow anywhere reaches the radius.
    let (constant, radius) = remainder.range();
    let bound = (constant - radius).next_down();
    if bound.is_finite() { bound } else { f64::NEG_INFINITY }
}
