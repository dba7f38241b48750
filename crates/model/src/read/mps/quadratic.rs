//! The quadratic sections of MPS.

use super::Parser;
use super::line::Matrix;
use crate::Var;
use crate::read::error::{Fault, Parsed, quote};

/// By how much, relatively, the two mirrored entries of a matrix may differ through printing.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

pub(super) struct Entry {
    first: Var,
    second: Var,
    value: f64,
    offset: usize,
}

impl<'a> Parser<'a> {
    /// Begins the matrix of the row `name`, or of the objective if that is empty.
    pub(super) fn open_matrix(&mut self, matrix: Matrix, name: &'a str) -> Parsed<()> {
        self.matrix_row = if name.is_empty() { self.objective } else { Some(self.row(name)?) };
        let Some(row) = self.matrix_row.filter(|_| matrix != Matrix::Whole || !name.is_empty()) else {
            return Err(self.source.fault(name, "this section needs a row to belong to"));
        };
        if !self.rows[row].expr.quadratic.is_empty() {
            let cause = format!("{} already has a quadratic section", quote(self.rows[row].name));
            return Err(self.source.fault(name, cause));
        }
        Ok(())
    }

    pub(super) fn matrix_entries(&mut self, fields: &[&'a str]) -> Parsed<()> {
        if !matches!(fields.len(), 3 | 5) {
            return Err(self.source.fault(fields[0], "expected two columns and a value"));
        }
        let (first, offset) = (self.known_column(fields[0])?, self.source.offset(fields[0]));
        for pair in fields[1..].chunks(2) {
            let (second, value) = (self.known_column(pair[0])?, self.source.finite(pair[1])?);
            self.entries.push(Entry { first, second, value, offset });
        }
        Ok(())
    }

    /// Adds the section's entries to its row, if they list the triangles that the section calls for.
    pub(super) fn close_matrix(&mut self, matrix: Matrix) -> Parsed<()> {
        let Some(row) = self.matrix_row else { return Ok(()) };
        let pair = |entry: &Entry| (entry.first.min(entry.second), entry.first.max(entry.second));
        let mut entries = std::mem::take(&mut self.entries);
        entries.sort_by_key(pair);
        for group in entries.chunk_by(|one, other| pair(one) == pair(other)) {
            let (first, second) = pair(&group[0]);
            let sum = |is_upper: bool| -> f64 {
                group.iter().filter(|entry| (entry.first == first) == is_upper).map(|entry| entry.value).sum()
            };
            let (upper, lower) = (sum(true), sum(false));
            let is_mirrored = (upper - lower).abs() <= SYMMETRY_TOLERANCE * upper.abs();
            let coefficient = match matrix {
                Matrix::Whole if first == second || is_mirrored => upper + lower,
                Matrix::Triangle | Matrix::Halved if first == second => upper / 2.0,
                Matrix::Halved if is_mirrored => (upper + lower) / 2.0,
                Matrix::Triangle if upper == 0.0 || lower == 0.0 => upper + lower,
                Matrix::Triangle => {
                    let cause = "QUADOBJ and QSECTION list one triangle, but this entry is in both; solvers \
                                 disagree on what that means";
                    return Err(Fault::at(group[group.len() - 1].offset, cause));
                }
                Matrix::Halved | Matrix::Whole => {
                    let cause = "QMATRIX and QCMATRIX list both triangles, but this entry has no equal mirror \
                                 image; solvers disagree on what that means";
                    return Err(Fault::at(group[0].offset, cause));
                }
            };
            self.rows[row].expr.add_quadratic(first, second, coefficient);
        }
        Ok(())
    }
}
