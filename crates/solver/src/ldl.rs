//! The factorisation P A Pᵀ = L D Lᵀ of a sparse symmetric matrix, by faer, in an order that keeps L sparse.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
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
        Self::factorise(size, upper, most_fill, Default::default(), Default::default())
    }

    /// As [`new`](Self::new), but a pivot of at most `least_pivot` is replaced by `stand_in`, and the factors can be
    /// read through [`columns`](Self::columns).
    pub fn with_positive_pivots(
        size: usize,
        upper: &[Element],
        most_fill: usize,
        least_pivot: f64,
        stand_in: f64,
    ) -> Option<Self> {
        let supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
        let parameters = CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() };
        let signs = vec![1; size];
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: stand_in,
            dynamic_regularization_epsilon: least_pivot,
        };
        Self::factorise(size, upper, most_fill, parameters, regularisation)
    }

    fn factorise(
        size: usize,
        upper: &[Element],
        most_fill: usize,
        parameters: CholeskySymbolicParams<'_>,
        regularisation: LdltRegularization<'_, f64>,
    ) -> Option<Self> {
        let triplets: Vec<_> = upper.iter().map(|&(i, j, value)| Triplet::new(i, j, value)).collect();
        let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &triplets).ok()?;
        let order = SymmetricOrdering::Amd;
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
                regularisation,
                Par::Seq,
                MemStack::new(&mut MemBuffer::try_new(scratch).ok()?),
                Default::default(),
            )
            .ok()?;
        Some(Self { symbolic, values })
    }

    /// In the order of elimination: each pivot's index in A, its value, and the entries of L below it.
    /// There are none unless the factors come from [`with_positive_pivots`](Self::with_positive_pivots).
    pub fn columns(&self) -> impl Iterator<Item = (usize, f64, impl Iterator<Item = (usize, f64)>)> {
        let (starts, rows) = match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => (factor.col_ptr(), factor.row_idx()),
            SymbolicCholeskyRaw::Supernodal(_) => (&[][..], &[][..]),
        };
        let original =
            move |place: usize| self.symbolic.perm().map_or(place, |order| order.arrays().0[place]);
        starts.windows(2).map(move |span| {
            let below = (span[0] + 1..span[1]).map(move |entry| (original(rows[entry]), self.values[entry]));
            (original(rows[span[0]]), self.values[span[0]], below)
        })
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
