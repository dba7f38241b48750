//! The solutions of the linear equations. The matrix lies in their null space, so they need no rows (facial reduction).
//!
//! Lengths are measured here in u = t / half-width, in which the box is a cube.

use faer::Mat;

use super::frame::Frame;
use super::packed::{add_multiple, dot, norm};
use crate::tolerance::DEPENDENT_EQUATION;

pub(super) struct Subspace {
    /// The solution nearest to t = 0, with 0 in the place of t₀.
    pub nearest: Vec<f64>,
    /// Orthonormal columns in u that span the equations, without their constants.
    pub normals: Mat<f64>,
    /// Each column has the weights with which the equations sum to a normal.
    pub weights: Mat<f64>,
    /// Directions in t that keep the equations and t₀, orthonormal in u.
    pub directions: Mat<f64>,
}

/// A combination of the equations.
struct Combination {
    normal: Vec<f64>,
    constant: f64,
    weights: Vec<f64>,
}

impl Subspace {
    /// `None` if the equations leave no direction, or seem to have no solution in the ball around the box.
    pub fn new(frame: &Frame<'_>) -> Option<Self> {
        let size = frame.size();
        let basis = orthonormal_equations(frame)?;
        let mut nearest = vec![0.0; size];
        basis.iter().for_each(|equation| add_multiple(&mut nearest, -equation.constant, &equation.normal));
        let free = size - 1;
        if basis.len() >= free || dot(&nearest, &nearest) >= free as f64 {
            return None;
        }
        nearest.iter_mut().enumerate().for_each(|(i, u)| *u *= frame.half_width(i));
        let normals = Mat::from_fn(size, basis.len(), |i, k| basis[k].normal[i]);
        let weights = Mat::from_fn(frame.equations.len(), basis.len(), |i, k| basis[k].weights[i]);
        let whole = match basis.len() {
            0 => Mat::identity(free, free),
            _ => normals.subrows(1, free).qr().compute_Q(),
        };
        let direction =
            |i, k| if i == 0 { 0.0 } else { frame.half_width(i) * whole[(i - 1, basis.len() + k)] };
        Some(Self {
            nearest,
            normals,
            weights,
            directions: Mat::from_fn(size, free - basis.len(), direction),
        })
    }

    /// An orthonormal basis in t of the directions and t₀, or `None` if that is the whole space.
    pub fn face(&self) -> Option<Mat<f64>> {
        let (size, count) = self.directions.shape();
        let entry = |i, k| if k == 0 { f64::from(i == 0) } else { self.directions[(i, k - 1)] };
        (count + 1 < size).then(|| Mat::from_fn(size, count + 1, entry).qr().compute_thin_Q())
    }
}

/// Gram-Schmidt, twice over for accuracy. `None` if a dependent equation contradicts the others.
fn orthonormal_equations(frame: &Frame<'_>) -> Option<Vec<Combination>> {
    let mut basis: Vec<Combination> = Vec::new();
    for (index, equation) in frame.equations.iter().enumerate() {
        let (mut normal, mut weights) = (vec![0.0; frame.size()], vec![0.0; frame.equations.len()]);
        equation.entries.iter().for_each(|&(i, a)| normal[i] += a * frame.half_width(i));
        weights[index] = 1.0;
        let (mut constant, negligible) = (equation.entries[0].1, DEPENDENT_EQUATION * norm(&normal));
        for earlier in basis.iter().chain(&basis) {
            let share = dot(&normal, &earlier.normal);
            add_multiple(&mut normal, -share, &earlier.normal);
            add_multiple(&mut weights, -share, &earlier.weights);
            constant -= share * earlier.constant;
        }
        let length = norm(&normal);
        if length > negligible {
            normal.iter_mut().chain(&mut weights).for_each(|value| *value /= length);
            basis.push(Combination { normal, constant: constant / length, weights });
        } else if constant.abs() > negligible + equation.error {
            return None;
        }
    }
    Some(basis)
}
