//! The violated products and functions that are worth branching on.
//!
//! Put xy in place of each z. A product's violation matters if that breaks z's bounds or integrality, raises the
//! objective, or adds to the violation of a row. Splitting any other product would be wasted.

use bihull_problem::domain::Domain;
use bihull_problem::problem::{Problem, dot};
use bihull_problem::tolerance::{HUGE, VIOLATION, scale};

#[derive(Clone, Copy)]
pub enum Term {
    Product(usize),
    Function(usize),
}

pub struct Violation {
    pub term: Term,
    /// |z - xy|, or |w - f(x)|.
    pub amount: f64,
    /// Whether tangents can remove it without a split, as where z < x².
    pub is_convex: bool,
}

#[derive(Default)]
pub struct Violations {
    /// For each row, how far it is above its upper side (or, negative, below its lower) with the true products.
    row_violation: Vec<Option<f64>>,
    true_point: Vec<f64>,
    pub found: Vec<Violation>,
}

impl Violations {
    /// Products with a column that `is_settled` are left out.
    pub fn measure(&mut self, domain: &Domain<'_>, point: &[f64], is_settled: impl Fn(usize) -> bool) {
        let problem = domain.problem;
        self.found.clear();
        self.row_violation.clear();
        self.row_violation.resize(problem.rows.len(), None);
        point.clone_into(&mut self.true_point);
        for product in &problem.products {
            self.true_point[product.z] = point[product.x] * point[product.y];
        }
        for function in &problem.functions {
            self.true_point[function.w] = function.value_at(point).clamp(-HUGE, HUGE);
        }
        for (index, product) in problem.products.iter().enumerate().filter(|(_, product)| !product.implied) {
            let (z, truth) = (product.z, self.true_point[product.z]);
            let shift = truth - point[z];
            if shift.abs() <= VIOLATION * scale(truth) || product.columns().into_iter().any(&is_settled) {
                continue;
            }
            let is_needed = if shift > 0.0 { product.up_locked } else { product.down_locked };
            if is_needed && self.does_harm(problem, z, shift) {
                let is_convex = product.is_square() && shift > 0.0;
                self.found.push(Violation { term: Term::Product(index), amount: shift.abs(), is_convex });
            }
        }
        for (index, function) in problem.functions.iter().enumerate() {
            let Some(sign) = function.violated_sign(point, VIOLATION) else { continue };
            let shift = self.true_point[function.w] - point[function.w];
            if self.does_harm(problem, function.w, shift) {
                let is_convex = function.is_convex(sign, domain.bounds(function.x));
                self.found.push(Violation { term: Term::Function(index), amount: shift.abs(), is_convex });
            }
        }
    }

    /// Whether moving z by `shift`, to its true value, does harm.
    fn does_harm(&mut self, problem: &Problem, z: usize, shift: f64) -> bool {
        problem.cost[z] * shift > 0.0
            || problem.is_factor(z)
            || (z < problem.variables() && problem.integer[z])
            || !(problem.lower[z]..=problem.upper[z]).contains(&self.true_point[z])
            || problem.rows_of[z]
                .iter()
                .any(|&(row, a)| self.row_violation(problem, row as usize) * a * shift > 0.0)
    }

    /// A row's violation, which is computed once.
    fn row_violation(&mut self, problem: &Problem, index: usize) -> f64 {
        *self.row_violation[index].get_or_insert_with(|| {
            let row = &problem.rows[index];
            let value = dot(&row.entries, &self.true_point);
            let row_violation = value - value.max(row.lower).min(row.upper);
            if row.implied || problem.is_conic(index) || row_violation.abs() <= VIOLATION * scale(value) {
                0.0
            } else {
                row_violation
            }
        })
    }
}
