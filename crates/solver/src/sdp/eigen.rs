//! Eigendecompositions: a whole one, and the cheaper one of a matrix's positive part. Nothing is proved from either.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::{tridiag_in_place, tridiag_in_place_scratch};
use faer::linalg::evd::{
    ComputeEigenvectors, SelfAdjointEvdParams, self_adjoint_evd, self_adjoint_evd_scratch,
};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflect_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect,
};
use faer::{Auto, Conj, Mat, MatRef, Par};

use super::tridiagonal::Tridiagonal;

/// From this size on, faer divides and conquers.
const RECURSION_THRESHOLD: usize = 32;
/// So many Householder reflections are applied at once.
const REFLECTOR_BLOCK: usize = 8;

pub(super) struct Eigen {
    /// In ascending order.
    pub values: Diag<f64>,
    pub vectors: Mat<f64>,
}

impl Eigen {
    /// Reads the lower triangle. `None` if the method fails.
    pub fn new(matrix: MatRef<'_, f64>) -> Option<Self> {
        let size = matrix.nrows();
        let parameters =
            SelfAdjointEvdParams { recursion_threshold: RECURSION_THRESHOLD, ..Auto::<f64>::auto() };
        let needed =
            self_adjoint_evd_scratch::<f64>(size, ComputeEigenvectors::Yes, Par::Seq, parameters.into());
        let (mut values, mut vectors, mut workspace) =
            (Diag::zeros(size), Mat::zeros(size, size), MemBuffer::new(needed));
        let stack = MemStack::new(&mut workspace);
        self_adjoint_evd(matrix, values.as_mut(), Some(vectors.as_mut()), Par::Seq, stack, parameters.into())
            .ok()?;
        Some(Self { values, vectors })
    }

    /// About the nanoseconds that it takes.
    pub fn effort(size: usize) -> u64 {
        let size = size as u64;
        size * size * (50 + size / 8)
    }
}

/// Near a solution few eigenvalues are positive. So faer makes the matrix tridiagonal, and only those are computed.
pub(super) struct PositivePart {
    /// Its lower triangle is the input, and is overwritten.
    pub matrix: Mat<f64>,
    reflectors: Mat<f64>,
    factor: Mat<f64>,
    workspace: MemBuffer,
}

impl PositivePart {
    pub fn new(size: usize) -> Self {
        let needed = tridiag_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        let workspace = MemBuffer::new(needed.or(reflect_scratch::<f64>(size, REFLECTOR_BLOCK, size)));
        let [matrix, reflectors, factor] =
            [(size, size), (REFLECTOR_BLOCK, size - 1), (size, size)].map(|(m, n)| Mat::zeros(m, n));
        Self { matrix, reflectors, factor, workspace }
    }

    /// A matrix F for which FFᵀ is the positive part.
    pub fn factor(&mut self) -> MatRef<'_, f64> {
        let Self { matrix, reflectors, factor, workspace } = self;
        let (last, stack) = (matrix.nrows() - 1, MemStack::new(workspace));
        tridiag_in_place(matrix.as_mut(), reflectors.as_mut(), Par::Seq, stack, Default::default());
        let rank = Tridiagonal::of(matrix).positive_factor(factor);
        let (basis, vectors) = (matrix.submatrix(1, 0, last, last), factor.submatrix_mut(1, 0, last, rank));
        reflect(basis, reflectors.as_ref(), Conj::No, vectors, Par::Seq, stack);
        factor.subcols(0, rank)
    }

    /// About the nanoseconds that it takes.
    pub fn effort(size: usize) -> u64 {
        let size = size as u64;
        size * size * (20 + size / 20)
    }
}
