//! Symmetric matrices as vectors: the lower triangle, row by row.
//!
//! The engine multiplies the entries off the diagonal by √2, so that the inner product of two matrices is that of
//! their vectors.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use faer::{ColRef, Mat, MatRef};

#[inline]
pub(super) fn place(i: usize, j: usize) -> usize {
    let (row, column) = (i.max(j), i.min(j));
    row * (row + 1) / 2 + column
}

/// The row and column at each place.
pub(super) fn entries(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

/// What the term a·tᵢ·tⱼ adds to the vector of its form's matrix.
#[inline]
pub(super) fn of_term(i: usize, j: usize, a: f64) -> f64 {
    if i == j { a } else { FRAC_1_SQRT_2 * a }
}

/// Reads the upper triangle, whose columns are contiguous.
pub(super) fn pack(matrix: &Mat<f64>, packed: &mut [f64]) {
    for i in 0..matrix.nrows() {
        let (column, row) = (matrix.col_as_slice(i), &mut packed[place(i, 0)..=place(i, i)]);
        row.iter_mut().zip(column).for_each(|(entry, value)| *entry = SQRT_2 * value);
        row[i] = column[i];
    }
}

pub(super) fn unpack(packed: &[f64], matrix: &mut Mat<f64>) {
    for j in 0..matrix.ncols() {
        let (column, mut at) = (matrix.col_as_slice_mut(j), place(j, j));
        column
            .iter_mut()
            .zip(&packed[place(j, 0)..at])
            .for_each(|(value, entry)| *value = FRAC_1_SQRT_2 * entry);
        column[j] = packed[at];
        for (i, value) in column.iter_mut().enumerate().skip(j + 1) {
            at += i;
            *value = FRAC_1_SQRT_2 * packed[at];
        }
    }
}

pub(super) fn unpacked(packed: &[f64], size: usize) -> Mat<f64> {
    let mut matrix = Mat::zeros(size, size);
    unpack(packed, &mut matrix);
    matrix
}

pub(super) fn packed(matrix: MatRef<'_, f64>) -> Vec<f64> {
    let entry = |(i, j)| if i == j { matrix[(i, j)] } else { SQRT_2 * matrix[(i, j)] };
    entries(matrix.nrows()).map(entry).collect()
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (ColRef::from_slice(a), ColRef::from_slice(b));
    faer::linalg::matmul::dot::inner_prod(a.transpose(), faer::Conj::No, b, faer::Conj::No)
}

pub(super) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub(super) fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, value)| *sum += factor * value);
}
