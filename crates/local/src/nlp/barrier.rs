//! The interior-point method: solve barrier problems roughly, lowering μ, and raising ρ while rows stay violated.

use super::filter::Filter;
use super::iterate::Iterate;
use super::kkt::{System, largest};
use super::tolerance::PROJECTION_TARGET;
use super::{Meter, Settings, Status};

/// A barrier problem is solved when its KKT error ≤ min(`ERROR_PER_BARRIER` · μ, `LARGEST_ERROR`).
const ERROR_PER_BARRIER: f64 = 10.0;
const LARGEST_ERROR: f64 = 0.1;
/// After so many steps it counts as solved anyway.
const MOST_STAGE_STEPS: usize = 25;
/// The next μ is min(`BARRIER_FALL` · μ, μ^`BARRIER_POWER`).
const BARRIER_FALL: f64 = 0.2;
const BARRIER_POWER: f64 = 1.3;
const LEAST_BARRIER: f64 = 1e-11;
/// When ρ rises, μ rises to min(`BARRIER_PER_COST` · ρ · violation / number of pairs, `LARGEST_BARRIER`).
const BARRIER_PER_COST: f64 = 10.0;
const LARGEST_BARRIER: f64 = 10.0;
/// Below this μ the objective is close enough to its local minimum to be compared with the cutoff.
const CUTOFF_BARRIER: f64 = 1e-3;
/// The accuracy is relative to the objective, or to this if that is more.
const SMALL_OBJECTIVE: f64 = 1e-3;
/// ρ must rise if a violated row has |multiplier| > (1 - this) ρ.
const SATURATED: f64 = 0.02;
const PENALTY_RISE: f64 = 10.0;
const LARGEST_PENALTY: f64 = 1e9;
/// The rows are locally infeasible if `FUTILE_RISES` successive rises of ρ each leave `FUTILE_SHARE` of the violation,
/// and ρ has reached `INFEASIBLE_PENALTY`.
const FUTILE_RISES: u32 = 2;
const FUTILE_SHARE: f64 = 0.8;
const INFEASIBLE_PENALTY: f64 = 1e4;
/// The method has diverged if a scaled unknown exceeds this.
const DIVERGED: f64 = 1e11;
/// The first shift of the Hessian that is tried, and the last.
const FIRST_SHIFT: f64 = 1e-4;
const LARGEST_SHIFT: f64 = 1e12;
/// A step first tries the last shift divided by `SHIFT_FALL`. A shift rises by `SHIFT_RISES[0]` until one has worked,
/// and then by `SHIFT_RISES[1]`.
const SHIFT_FALL: f64 = 3.0;
const SHIFT_RISES: [f64; 2] = [30.0, 6.0];
/// While steps need a shift, only one in so many is tried without.
const UNSHIFTED_INTERVAL: u32 = 3;

pub(super) struct Barrier<'a> {
    pub iterate: Iterate<'a>,
    pub iterations: usize,
    filter: Filter,
    diagonal: Vec<f64>,
    /// The last shift that made the Hessian convex enough, and how many steps in a row have needed one.
    shift: f64,
    shifted_steps: u32,
    /// The steps on the present barrier problem.
    stage_steps: usize,
    /// The violation at the last rise of the penalty.
    violation: f64,
    futile_rises: u32,
}

impl<'a> Barrier<'a> {
    pub fn new(iterate: Iterate<'a>) -> Self {
        Self {
            iterate,
            iterations: 0,
            filter: Filter::default(),
            diagonal: Vec::new(),
            shift: 0.0,
            shifted_steps: 0,
            stage_steps: 0,
            violation: f64::INFINITY,
            futile_rises: 0,
        }
    }

    pub fn run(&mut self, system: &mut System, settings: &Settings, meter: &mut Meter<'_>) -> Status {
        let step_work = 4 * self.iterate.program.functions.pass_work() + 25 * self.iterate.pairs.len() as u64;
        loop {
            if let Some(status) = self.update_parameters(settings) {
                return status;
            }
            meter.spent += step_work + std::mem::take(&mut self.filter.work);
            if self.iterations == settings.most_iterations || !self.find_step(system, meter) {
                return Status::Unfinished;
            }
            self.take_step();
            self.iterations += 1;
            if largest(&self.iterate.point) > DIVERGED {
                return Status::Diverged;
            }
        }
    }

    /// Moves on from each barrier problem that is solved. Returns a status if there is none to move on to.
    fn update_parameters(&mut self, settings: &Settings) -> Option<Status> {
        while self.iterate.error() <= (ERROR_PER_BARRIER * self.iterate.barrier).min(LARGEST_ERROR)
            || self.stage_steps >= MOST_STAGE_STEPS
        {
            self.filter.clear();
            let was_solved = self.stage_steps < MOST_STAGE_STEPS;
            self.stage_steps = 0;
            if self.has_saturated_row() {
                return self.raise_penalty();
            }
            let iterate = &mut self.iterate;
            let (objective, weight) = (iterate.at.values[0], iterate.program.weights[0]);
            // On a convex program the optimum lies at most this far below a solution of the barrier problem.
            let gap = iterate.barrier * (1 + iterate.pairs.len()) as f64;
            let is_accurate = gap <= settings.accuracy * objective.abs().max(SMALL_OBJECTIVE * weight);
            if (was_solved && is_accurate) || iterate.barrier <= LEAST_BARRIER {
                return Some(if was_solved { Status::Converged } else { Status::Unfinished });
            }
            if was_solved
                && iterate.barrier < CUTOFF_BARRIER
                && objective - 2.0 * gap > settings.cutoff * weight
            {
                return Some(Status::AboveCutoff);
            }
            iterate.barrier =
                (BARRIER_FALL * iterate.barrier).min(iterate.barrier.powf(BARRIER_POWER)).max(LEAST_BARRIER);
        }
        None
    }

    fn has_saturated_row(&self) -> bool {
        let iterate = &self.iterate;
        (0..iterate.program.rows()).any(|row| {
            let violation = iterate.program.violation(row, &iterate.at);
            iterate.multipliers[row].abs() > (1.0 - SATURATED) * iterate.penalty
                && violation > PROJECTION_TARGET.max(iterate.barrier / (SATURATED * iterate.penalty))
        })
    }

    fn raise_penalty(&mut self) -> Option<Status> {
        let iterate = &mut self.iterate;
        let violation =
            (0..iterate.program.rows()).map(|row| iterate.program.violation(row, &iterate.at)).sum();
        self.futile_rises = if violation > FUTILE_SHARE * self.violation { self.futile_rises + 1 } else { 0 };
        self.violation = violation;
        if (self.futile_rises >= FUTILE_RISES && iterate.penalty >= INFEASIBLE_PENALTY)
            || iterate.penalty >= LARGEST_PENALTY
        {
            return Some(Status::Infeasible);
        }
        iterate.raise_penalty(PENALTY_RISE);
        // With μ far below what the violation costs, the distances would allow only tiny steps.
        let cost_per_pair = iterate.penalty * violation / iterate.pairs.len() as f64;
        iterate.barrier = iterate.barrier.max((BARRIER_PER_COST * cost_per_pair).min(LARGEST_BARRIER));
        None
    }

    /// Finds Newton's step, with the Hessian shifted by about the least multiple of the identity that makes it descend.
    fn find_step(&mut self, system: &mut System, meter: &mut Meter<'_>) -> bool {
        let iterate = &mut self.iterate;
        let functions = &iterate.program.functions;
        system.set_hessian(functions, &iterate.at.bends, |f| {
            f.checked_sub(1).map_or(1.0, |row| -iterate.multipliers[row])
        });
        system.set_jacobian(functions, &iterate.at.slopes);
        iterate.diagonal(&mut self.diagonal);
        let first_shift = if self.shift > 0.0 { self.shift / SHIFT_FALL } else { FIRST_SHIFT };
        let mut shift = if self.shifted_steps.is_multiple_of(UNSHIFTED_INTERVAL) { 0.0 } else { first_shift };
        while shift <= LARGEST_SHIFT && meter.allows(system) {
            if system.factorise(&self.diagonal, shift) {
                iterate.load_right_side();
                if system.solve(&mut iterate.step) {
                    iterate.complete_step();
                    self.shifted_steps = if shift > 0.0 { self.shifted_steps + 1 } else { 0 };
                    self.shift = if shift > 0.0 { shift } else { self.shift };
                    return true;
                }
            }
            shift =
                if shift == 0.0 { first_shift } else { shift * SHIFT_RISES[usize::from(self.shift > 0.0)] };
        }
        false
    }

    fn take_step(&mut self) {
        let [longest, dual] = self.iterate.longest_steps();
        let length = self.filter.search(&self.iterate, longest);
        self.stage_steps += 1;
        if let Some(length) = length {
            self.iterate.advance(length, dual);
        } else {
            // With no residual left, the next step descends on the barrier objective.
            self.iterate.absorb_residuals();
            self.filter.clear();
        }
    }
}
