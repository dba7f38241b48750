//! The projection onto the semidefinite matrices of a face: X = V (VᵀWV)₊ Vᵀ.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use super::eigen::PositivePart;
use super::packed::{pack, unpack};

pub(super) struct Projection {
    /// V, unless it is the identity.
    face: Option<Mat<f64>>,
    positive: PositivePart,
    whole: Mat<f64>,
    tall: Mat<f64>,
}

impl Projection {
    pub fn new(size: usize, face: Option<Mat<f64>>) -> Self {
        let order = face.as_ref().map_or(size, Mat::ncols);
        Self {
            face,
            positive: PositivePart::new(order),
            whole: Mat::zeros(size, size),
            tall: Mat::zeros(size, order),
        }
    }

    /// Projects the packed matrix `w` to `x`.
    pub fn apply(&mut self, w: &[f64], x: &mut [f64]) {
        let Self { face, positive, whole, tall } = self;
        let factor = if let Some(face) = face {
            unpack(w, whole);
            matmul(&mut *tall, Accum::Replace, &*whole, &*face, 1.0, Par::Seq);
            matmul(&mut positive.matrix, Accum::Replace, face.transpose(), &*tall, 1.0, Par::Seq);
            let reduced = positive.factor();
            matmul(tall.subcols_mut(0, reduced.ncols()), Accum::Replace, &*face, reduced, 1.0, Par::Seq);
            tall.subcols(0, reduced.ncols())
        } else {
            unpack(w, &mut positive.matrix);
            positive.factor()
        };
        matmul(&mut *whole, Accum::Replace, factor, factor.transpose(), 1.0, Par::Seq);
        pack(whole, x);
    }
}

#[cfg(test)]
mod tests {
    use super::super::eigen::Eigen;
    use super::super::packed::{packed, unpacked};
    use super::*;

    #[test]
    fn the_positive_part_is_that_of_a_whole_decomposition_even_with_equal_eigenvalues() {
        let mut random = fastrand::Rng::with_seed(0);
        for size in 2..40 {
            let dense = Mat::from_fn(size, size, |_, _| random.f64() - 0.5);
            let equal = Mat::from_fn(size, size, |i, j| f64::from(i == j) - 0.5);
            let diagonal = Mat::from_fn(size, size, |i, j| f64::from(i == j) * ((i % 3) as f64 - 1.0));
            for matrix in [&dense + dense.transpose(), equal, diagonal, Mat::zeros(size, size)] {
                let Eigen { values, vectors } = Eigen::new(matrix.as_ref()).unwrap();
                let expected = Mat::from_fn(size, size, |i, k| vectors[(i, k)] * values[k].max(0.0))
                    * vectors.transpose();
                let w = packed(matrix.as_ref());
                let mut x = w.clone();
                Projection::new(size, None).apply(&w, &mut x);
                assert!((unpacked(&x, size) - expected).norm_l2() < 1e-6, "size {size}");
            }
        }
    }
}
