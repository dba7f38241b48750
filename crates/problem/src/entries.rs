//! Sparse linear forms.

/// A sparse linear form: columns with their coefficients.
pub type Entries = Vec<(u32, f64)>;

pub fn dot(entries: &[(u32, f64)], point: &[f64]) -> f64 {
    entries.iter().map(|&(column, coefficient)| coefficient * point[column as usize]).sum()
}
