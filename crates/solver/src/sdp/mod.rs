//! The semidefinite engine: bounds on a quadratic program with few variables, all of them bounded.
//!
//! The relaxation replaces [1; x][1; x]ᵀ by a semidefinite matrix, on which every quadratic row is linear. RLT and
//! triangle inequalities are added as the matrix violates them. ADMM solves it roughly, at one eigendecomposition a
//! step. Its multipliers become a certificate, and `proof.rs` derives the bound from that and `frame.rs` alone.

mod admm;
mod ball;
mod eigen;
#[cfg(feature = "faults")]
mod faults;
mod frame;
mod packed;
mod program;
mod projection;
mod proof;
mod rows;
mod separate;
mod subspace;
mod tridiagonal;
mod warm_start;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use faer::Mat;

use self::admm::Admm;
use self::ball::BallBound;
use self::eigen::{Eigen, PositivePart};
use self::frame::Frame;
pub use self::program::{Program, Term};
use self::proof::Certificate;
use self::subspace::Subspace;
pub use self::warm_start::WarmStart;
use crate::tolerance::LARGEST_SEMIDEFINITE_BOUND;
use crate::{Deadline, Limits};

/// The most variables that a program may have. The effort of a step grows with the cube of their number.
pub const MOST_VARIABLES: usize = 500;

/// Rows are renewed, and a bound is estimated, once in a round of so many steps.
const ROUND_STEPS: usize = 10;
/// A solve has stalled if two rounds close less than this share of the gap.
const LEAST_GAIN: f64 = 0.1;
/// A gap counts as this share of the objective at most. A wider one comes from a poor incumbent.
const WIDE_GAP: f64 = 0.2;
/// The estimate must pass the cutoff by this share of the objective's norm, since the proof loses a little.
const PROOF_LOSS: f64 = 1e-9;
/// Without a cutoff, the bound must pass the box's largest objective by this share of the norm.
const INFEASIBILITY_MARGIN: f64 = 0.01;

/// The semidefinite engine for one program.
#[derive(Clone)]
pub struct Semidefinite {
    program: Arc<Program>,
    deadline: Deadline,
    #[cfg(feature = "faults")]
    faults: crate::faults::Faults,
}

/// The result of a solve. Only the bound is verified.
pub struct Solution {
    /// No solution in the box has a lower objective. It is infinite if there is none.
    pub bound: f64,
    /// The objective at the matrix, which meets the rows only roughly.
    pub value: f64,
    /// A value for each variable, within its bounds.
    pub point: Vec<f64>,
    /// For two variables, the matrix's entry less the product of their values. All are zero if the relaxation is exact.
    pub covariance: Mat<f64>,
    /// For further solves on this box or on parts of it.
    pub start: WarmStart,
    /// About the nanoseconds spent.
    pub effort: u64,
    /// The steps of ADMM.
    pub steps: usize,
    /// Whether more steps would not have paid. Otherwise the cutoff or a limit was reached.
    pub has_stalled: bool,
}

impl Semidefinite {
    /// `None` if the program has more than [`MOST_VARIABLES`].
    pub fn new(program: Program, deadline: Deadline) -> Option<Self> {
        (program.is_integer.len() <= MOST_VARIABLES).then(|| Self {
            program: Arc::new(program),
            deadline,
            #[cfg(feature = "faults")]
            faults: crate::faults::Faults::default(),
        })
    }

    /// About the nanoseconds that a step takes with so many variables.
    pub fn step_effort(variables: usize) -> u64 {
        2 * PositivePart::effort(variables + 1)
    }

    /// Whether the engine can work with a variable that has these bounds.
    pub fn accepts([lower, upper]: [f64; 2]) -> bool {
        -LARGEST_SEMIDEFINITE_BOUND <= lower && lower <= upper && upper <= LARGEST_SEMIDEFINITE_BOUND
    }

    /// Raises the bound until it reaches the cutoff or stalls. `limits.iterations` counts steps.
    ///
    /// `None` proves nothing: a bound is not accepted, the equations leave one point or none, or the engine failed.
    pub fn solve(&mut self, bounds: &[[f64; 2]], start: &WarmStart, limits: Limits) -> Option<Solution> {
        if bounds.len() != self.program.is_integer.len() || !bounds.iter().copied().all(Self::accepts) {
            return None;
        }
        catch_unwind(AssertUnwindSafe(|| self.solve_and_prove(bounds, start, limits))).ok().flatten()
    }

    fn solve_and_prove(
        &mut self,
        bounds: &[[f64; 2]],
        start: &WarmStart,
        limits: Limits,
    ) -> Option<Solution> {
        let (program, units) = (Arc::clone(&self.program), start.units(bounds));
        let middles: Vec<f64> = bounds.iter().map(|&[lower, upper]| lower.midpoint(upper)).collect();
        let frame = Frame::new(&program, &start.cuts, bounds, &middles, &units);
        let subspace = Subspace::new(&frame)?;
        let frame = Frame::new(&program, &start.cuts, bounds, &point_at(&frame, &subspace.nearest), &units);
        let largest = proof::largest_objective(&frame);

        let mut admm = Admm::new(&frame, subspace.face());
        start.restore(&frame, &mut admm);
        let limits =
            Limits { cutoff: limits.cutoff.min(largest + INFEASIBILITY_MARGIN * admm.cost_unit), ..limits };
        let (certificate, steps, has_stalled) = self.iterate(&frame, &subspace, &mut admm, limits)?;
        #[cfg(feature = "faults")]
        let certificate = self.faults.corrupt_certificate(certificate, &mut admm.x)?;

        let bound = proof::prove(&frame, &certificate);
        let matrix = admm.matrix();
        let point = point_at(&frame, matrix.col_as_slice(0));
        matrix.is_all_finite().then(|| Solution {
            bound: if bound > largest { f64::INFINITY } else { bound },
            value: admm.value(),
            point: point.iter().zip(bounds).map(|(x, &[lower, upper])| x.clamp(lower, upper)).collect(),
            covariance: covariance(&frame, &matrix),
            start: WarmStart::save(&frame, &admm, units),
            effort: admm.effort + 2 * Eigen::effort(frame.size()),
            steps,
            has_stalled,
        })
    }

    /// Runs rounds of steps, and returns the best round's certificate, the number of steps and whether they have stalled.
    fn iterate(
        &self,
        frame: &Frame<'_>,
        subspace: &Subspace,
        admm: &mut Admm,
        limits: Limits,
    ) -> Option<(Certificate, usize, bool)> {
        let mut best: Option<BallBound> = None;
        let (mut estimates, mut steps) = (Vec::new(), 0);
        loop {
            let added = admm.renew_rows(frame);
            admm.advance(ROUND_STEPS, || self.deadline.has_passed())?;
            steps += ROUND_STEPS;
            let found = BallBound::new(frame, subspace, admm.lagrangian(), admm.multipliers())?;
            admm.effort += Eigen::effort(frame.size());
            log::trace!(
                "step {steps}: bound {:e}, value {:e}, penalty {:.1e}, {} rows, {added} new",
                found.estimate,
                admm.value(),
                admm.penalty,
                admm.rows.held.len()
            );
            estimates.push(found.estimate.max(estimates.last().copied().unwrap_or(f64::NEG_INFINITY)));
            let leader = best.take().filter(|best| best.estimate > found.estimate).unwrap_or(found);
            let is_spent =
                steps >= limits.iterations || admm.effort >= limits.effort || self.deadline.has_passed();
            let is_done = leader.estimate > limits.cutoff + PROOF_LOSS * admm.cost_unit;
            let are_rows_new = 2 * added > admm.rows.held.len();
            let has_stalled = !are_rows_new && has_stalled(&estimates, admm.value(), limits.cutoff);
            if is_spent || is_done || has_stalled {
                return Some((leader.certificate(frame, subspace), steps, has_stalled));
            }
            best = Some(leader);
        }
    }
}

/// While the value is nearer to the cutoff than to the bound, the matrix has not settled and the bound may yet get there.
fn has_stalled(estimates: &[f64], value: f64, cutoff: f64) -> bool {
    let &[.., earlier, _, last] = estimates else { return false };
    let gap = (cutoff - earlier).min(WIDE_GAP * last.abs().midpoint(value.abs()));
    value - last < cutoff - value && last - earlier <= LEAST_GAIN * gap
}

/// The variables at `t`.
fn point_at(frame: &Frame<'_>, t: &[f64]) -> Vec<f64> {
    frame.substitutions[1..].iter().map(|x| x.centre + x.unit * t[x.index]).collect()
}

fn covariance(frame: &Frame<'_>, matrix: &Mat<f64>) -> Mat<f64> {
    let variables = &frame.substitutions[1..];
    Mat::from_fn(variables.len(), variables.len(), |i, j| {
        let (x, y) = (variables[i], variables[j]);
        let product = matrix[(x.index, 0)] * matrix[(y.index, 0)] / matrix[(0, 0)].max(f64::EPSILON);
        x.unit * y.unit * (matrix[(x.index, y.index)] - product)
    })
}
