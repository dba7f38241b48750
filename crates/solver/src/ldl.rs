//! The factorisation P A Pᵀ = L D Lᵀ of a sparse symmetric matrix, by faer, in an order that keeps L sparse.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par, Side};

/// A row, a column that is not before it, and a value. Repeated places are added up.
pub type Element = (usize, usize, f64);

/// The factors.
pub struct Ldl {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
}

impl Ldl {
    /// `None` if a pivot vanishes, or if L would have more than `most_fill` entries.
    pub fn new(size: usize, upper: &[Element], most_fill: usize) -> Option<Self> {
        let triplets: Vec<_> = upper.iter().map(|&(i, j, value)| Triplet::new(i, j, value)).collect();
        let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &triplets).ok()?;
        let (order, parameters) = (SymmetricOrdering::Amd, Default::default());
        let symbolic = factorize_symbolic_cholesky(matrix.symbolic(), Side::Upper, order, parameters).ok()?;
        if symbolic.len_val() > most_fill {
            return None;
        }
        let mut values = vec![0.0; symbolic.len_val()];
        let scratch = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        symbolic
            .factorize_numeric_ldlt(
                &mut values,
                matrix.as_ref(),
                Side::Upper,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut MemBuffer::try_new(scratch).ok()?),
                Default::default(),
            )
            .ok()?;
        Some(Self { symbolic, values })
    }

    /// Replaces b by the solution of A x = b.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let size = vector.len();
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(vector, size, 1),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
