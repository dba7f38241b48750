//! Quick tests of whether a relaxation's point is worth showing to the model's own check.

use crate::problem::{Problem, dot};
use crate::tolerance::{NEARLY_FEASIBLE, scale};

fn meets(value: f64, lower: f64, upper: f64) -> bool {
    (lower - value).max(value - upper) <= NEARLY_FEASIBLE * scale(value)
}

impl Problem {
    /// `point` with each w set to f(x), and each z to xy.
    pub fn with_exact_products(&self, point: &[f64]) -> Vec<f64> {
        let mut exact = point.to_vec();
        for function in &self.functions {
            exact[function.w] = function.value_at(point);
        }
        for product in &self.products {
            exact[product.z] = exact[product.x] * exact[product.y];
        }
        exact
    }

    /// Whether a point with exact products nearly meets their bounds and the stated rows.
    pub fn looks_feasible(&self, exact: &[f64]) -> bool {
        let mut rows = self.rows.iter().filter(|row| !row.implied);
        self.products.iter().all(|p| meets(exact[p.z], self.lower[p.z], self.upper[p.z]))
            && rows.all(|row| meets(dot(&row.entries, exact), row.lower, row.upper))
    }

    /// Whether the stated products of `point` are nearly those of `exact`, and its functions nearly hold.
    pub fn products_agree(&self, point: &[f64], exact: &[f64]) -> bool {
        self.products.iter().all(|p| p.implied || meets(point[p.z], exact[p.z], exact[p.z]))
            && self.functions.iter().all(|function| function.violated_sign(point, NEARLY_FEASIBLE).is_none())
    }
}
