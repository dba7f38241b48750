//! A bound from inexact multipliers: the Lagrangian's minimum over the equations and the ball around the box.
//!
//! With the box scaled to s in [−1, 1]ⁿ, the ball is ‖s‖² <= n. On the equations that is ‖v‖² <= r, for coordinates v
//! along their directions, and the Lagrangian is c + Σ (2gₖvₖ + λₖvₖ²) in the basis of its eigenvectors. For any
//! multiplier μ >= 0 with λₖ + μ > 0, it is at least c − μr − Σ gₖ²/(λₖ + μ). This is the trust-region subproblem.

use faer::Mat;

use super::eigen::Eigen;
use super::frame::{Frame, Row};
use super::packed::norm;
use super::proof::Certificate;
use super::subspace::Subspace;

const BISECTIONS: usize = 60;

pub(super) struct BallBound {
    /// Not yet verified.
    pub estimate: f64,
    multipliers: Vec<(Row, f64)>,
    lagrangian: Mat<f64>,
    eigen: Eigen,
    slopes: Vec<f64>,
    ball_multiplier: f64,
}

impl BallBound {
    /// The frame's centre meets the equations.
    pub fn new(
        frame: &Frame<'_>,
        subspace: &Subspace,
        lagrangian: Mat<f64>,
        multipliers: Vec<(Row, f64)>,
    ) -> Option<Self> {
        let along = &lagrangian * &subspace.directions;
        let eigen = Eigen::new((subspace.directions.transpose() * &along).as_ref())?;
        let slopes: Vec<f64> = (along.row(0) * &eigen.vectors).iter().copied().collect();
        let room: f64 =
            (1..frame.size()).map(|i| 1.0 - (frame.middle(i) / frame.half_width(i)).powi(2)).sum();
        let room = room.max(f64::EPSILON);

        // The best μ is the least at which the minimiser, vₖ = −gₖ/(λₖ + μ), lies in the ball.
        let pairs = || slopes.iter().zip(eigen.values.column_vector().iter());
        let least = (-eigen.values[0]).max(0.0);
        let mut below = least;
        let mut above = (least + norm(&slopes) / room.sqrt()).next_up();
        for _ in 0..BISECTIONS {
            let middle = below.midpoint(above);
            let length: f64 = pairs().map(|(slope, value)| (slope / (value + middle)).powi(2)).sum();
            (below, above) = if length <= room { (below, middle) } else { (middle, above) };
        }
        let descent: f64 = pairs().map(|(slope, value)| slope * slope / (value + above)).sum();
        let estimate = lagrangian[(0, 0)] - above * room - descent;
        estimate.is_finite().then_some(Self {
            estimate,
            multipliers,
            lagrangian,
            eigen,
            slopes,
            ball_multiplier: above,
        })
    }

    /// Writes the Lagrangian less the estimate as the ball's row, squares and multiples of the equations.
    pub fn certificate(&self, frame: &Frame<'_>, subspace: &Subspace) -> Certificate {
        let (size, mu) = (frame.size(), self.ball_multiplier);
        let widths: Vec<f64> = (0..size).map(|i| if i == 0 { 1.0 } else { frame.half_width(i) }).collect();

        // The ball's row is a sum over the variables of the product of their two slacks.
        let mut multipliers = self.multipliers.clone();
        for (&variable, width) in frame.variables.iter().zip(&widths).skip(1) {
            multipliers.push((Row::secant(variable), mu / (width * width)));
        }

        let axes = &subspace.directions * &self.eigen.vectors;
        let roots: Vec<f64> =
            self.eigen.values.column_vector().iter().map(|value| (value + mu).sqrt()).collect();
        let squares = Mat::from_fn(size, roots.len(), |i, k| match i {
            0 => self.slopes[k] / roots[k],
            _ => roots[k] * axes[(i, k)] / (widths[i] * widths[i]),
        });

        // What is left of the matrix M vanishes on the equations, so it is PM + MP − PMP, where P projects on their normals.
        let shifted = Mat::from_fn(size, size, |i, j| {
            let of_ball = match (i.min(j), i.max(j)) {
                (0, 0) => 0.0,
                (0, k) => -frame.middle(k) / widths[k],
                _ => f64::from(i == j),
            };
            self.lagrangian[(i, j)] * widths[i] * widths[j] + mu * of_ball
        });
        let across = shifted * &subspace.normals;
        let factors = &across + &across - &subspace.normals * (subspace.normals.transpose() * &across);
        let factors = factors * subspace.weights.transpose();
        let equation_factors = Mat::from_fn(size, factors.ncols(), |i, k| factors[(i, k)] / widths[i]);
        Certificate { multipliers, squares, equation_factors }
    }
}
