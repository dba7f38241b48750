//! The dense end of an elimination, by faer, which picks its vector instructions at run time.

use faer::dyn_stack::{MemStack, StackReq};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::{MatMut, Par};
use std::mem::MaybeUninit;

use super::Factor;
use super::nucleus::Row;
use crate::sparse::NONE;
use crate::tolerance::{DROP, SINGULAR};

#[derive(Clone, Default)]
pub(super) struct Dense {
    /// A column for each constraint and a row for each variable.
    matrix: Vec<f64>,
    variables: Vec<u32>,
    index_of: Vec<u32>,
    order: Vec<usize>,
    inverse_order: Vec<usize>,
    scratch: Vec<MaybeUninit<u8>>,
}

impl Dense {
    /// Eliminates the open entries of `rows` if they make a regular matrix of this size.
    /// Otherwise leaves `factor` as it was.
    pub fn eliminate(&mut self, factor: &mut Factor, rows: &[Row], variables: &[u32], size: usize) -> bool {
        let rows = rows.iter().filter(|row| !row.open.is_empty());
        self.variables.clear();
        self.index_of.clear();
        self.index_of.extend(variables.iter().map(|&variable| {
            if factor.places[variable as usize] != NONE {
                return NONE;
            }
            self.variables.push(variable);
            self.variables.len() as u32 - 1
        }));
        self.matrix.clear();
        self.matrix.resize(size * size, 0.0);
        for (row, column) in rows.clone().zip(self.matrix.chunks_exact_mut(size)) {
            for &(index, value) in &row.open {
                column[self.index_of[index as usize] as usize] = value;
            }
        }
        self.decompose(size);
        if !self.matrix.iter().step_by(size + 1).all(|pivot| pivot.abs() > SINGULAR) {
            return false;
        }
        let first = factor.variables.len();
        for (step, (row, column)) in rows.zip(self.matrix.chunks_exact(size)).enumerate() {
            let entries = |range: std::ops::Range<usize>| range.filter(|&index| column[index].abs() > DROP);
            let variable = |index: usize| self.variables[self.order[index]];
            factor.u_columns.extend(row.upper.iter().copied());
            factor.u_columns.extend(entries(0..step).map(|index| ((first + index) as u32, -column[index])));
            factor.l_columns.extend(entries(step + 1..size).map(|index| (variable(index), -column[index])));
            factor.push_pivot(row.constraint, variable(step), 1.0 / column[step]);
        }
        true
    }

    fn decompose(&mut self, size: usize) {
        self.order.resize(size, 0);
        self.inverse_order.resize(size, 0);
        let needed: StackReq = lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default());
        self.scratch.resize(needed.unaligned_bytes_required(), MaybeUninit::uninit());
        lu_in_place(
            MatMut::from_column_major_slice_mut(&mut self.matrix, size, size),
            &mut self.order,
            &mut self.inverse_order,
            Par::Seq,
            MemStack::new(&mut self.scratch),
            Default::default(),
        );
    }
}
