//! A quadratic program without added columns, as heuristics read it. Nothing here bears on a proof.

use crate::function::FunctionConstraint;
use crate::interval::Interval;
use crate::tolerance::RELATIVE_ERROR;

/// A quadratic function. A variable or a pair may occur more than once.
#[derive(Clone, Debug, Default)]
pub struct Quadratic {
    /// The constant term.
    pub constant: f64,
    /// Variables with their coefficients.
    pub linear: Vec<(u32, f64)>,
    /// Pairs of variables with their coefficients. A square names its variable twice.
    pub products: Vec<(u32, u32, f64)>,
}

impl Quadratic {
    /// The value at `point`.
    pub fn value(&self, point: &[f64]) -> f64 {
        let linear = self.linear.iter().map(|&(x, a)| a * point[x as usize]);
        let products = self.products.iter().map(|&(x, y, a)| a * point[x as usize] * point[y as usize]);
        self.constant + linear.chain(products).sum::<f64>()
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, other: &Self, factor: f64) {
        self.constant += factor * other.constant;
        self.linear.extend(other.linear.iter().map(|&(x, a)| (x, factor * a)));
        self.products.extend(other.products.iter().map(|&(x, y, a)| (x, y, factor * a)));
    }

    /// An interval that holds the values on a box.
    pub fn range(&self, bounds: &[[f64; 2]]) -> Interval {
        let of = |x: u32| Interval::new(bounds[x as usize][0], bounds[x as usize][1]);
        let linear = self.linear.iter().map(|&(x, a)| Interval::point(a) * of(x));
        let products = self.products.iter().map(|&(x, y, a)| Interval::point(a) * (of(x) * of(y)));
        Interval::point(self.constant) + linear.chain(products).sum()
    }

    /// The number of terms, the constant included.
    pub fn size(&self) -> usize {
        1 + self.linear.len() + self.products.len()
    }
}

/// `lower <= function <= upper`.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// The row's body.
    pub function: Quadratic,
    /// The lower side, which may be infinite.
    pub lower: f64,
    /// The upper side, which may be infinite.
    pub upper: f64,
}

impl Constraint {
    /// By how much the function's `value` violates the sides.
    pub fn violation(&self, value: f64) -> f64 {
        (self.lower - value).max(value - self.upper).max(0.0)
    }

    /// Whether the row holds, but for rounding, everywhere on a box.
    pub fn is_implied_by(&self, bounds: &[[f64; 2]]) -> bool {
        let Interval { lower: least, upper: most } = self.function.range(bounds);
        least >= self.lower - RELATIVE_ERROR * self.lower.abs()
            && most <= self.upper + RELATIVE_ERROR * self.upper.abs()
    }
}

/// Minimise a quadratic objective subject to quadratic rows. The bounds are kept apart, since they change more often.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The function to minimise.
    pub objective: Quadratic,
    /// The constraints.
    pub rows: Vec<Constraint>,
    /// Each ties two variables by a function.
    pub functions: Vec<FunctionConstraint>,
}

impl Program {
    /// The number of terms.
    pub fn size(&self) -> usize {
        3 * self.functions.len()
            + self.objective.size()
            + self.rows.iter().map(|row| row.function.size()).sum::<usize>()
    }
}
