//! A local NLP solver for sparse quadratically constrained programs, convex or not.
//!
//! It is a primal-dual interior-point method on an exact penalty. Newton's method projects its last point onto the
//! active constraints. It proves nothing: a program that it calls infeasible may have solutions elsewhere.

mod barrier;
mod filter;
mod functions;
mod iterate;
mod kkt;
mod projection;
mod reduced;
mod scaled;
#[cfg(test)]
mod tests;
mod tolerance;

use self::barrier::Barrier;
use self::iterate::Iterate;
use self::kkt::System;
use self::projection::{Projected, Projection};
use self::reduced::Reduced;
use self::scaled::Scaled;
use bihull_problem::quadratic::Program;
use bihull_solver::Deadline;

/// A cold start's μ, and the share of a unit by which it keeps off its bounds.
const COLD_BARRIER: f64 = 0.1;
const COLD_MARGIN: f64 = 0.25;
/// A warm start has μ = clamp(`BARRIER_PER_VIOLATION` · mean violation, `LEAST_WARM_BARRIER`, `COLD_BARRIER`) and a
/// margin of `WARM_MARGIN` · √μ.
const BARRIER_PER_VIOLATION: f64 = 3.0;
const LEAST_WARM_BARRIER: f64 = 1e-4;
const WARM_MARGIN: f64 = 0.4;
/// A start is moved at random by up to this share of its margin.
const JITTER: f64 = 0.3;
/// The projection may take this many factorisations beyond the limit, so that a solve cut short still gives a point.
const PROJECTION_ALLOWANCE: u64 = 12;

/// How much of the start is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// The start is a hint. The barrier first draws the point well inside its bounds.
    Cold,
    /// The start is near a solution, and the point stays near it.
    Warm,
}

/// What a solve aims at, and what it may spend.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How much of the start is kept.
    pub start: Start,
    /// The objective's relative accuracy before the projection, which usually improves on it.
    pub accuracy: f64,
    /// The solve gives up when it does not expect to get below this value.
    pub cutoff: f64,
    /// Whether to project the point. Otherwise it stays strictly within its bounds, and only near the rows.
    pub projects: bool,
    /// The limit on Newton steps.
    pub most_iterations: usize,
    /// The limit on effort, which is counted in units of about a nanosecond and repeats exactly.
    pub most_work: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            start: Start::Cold,
            accuracy: 1e-6,
            cutoff: f64::INFINITY,
            projects: true,
            most_iterations: 200,
            most_work: u64::MAX,
        }
    }
}

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The point is about stationary.
    Converged,
    /// The rows' violation has a positive local minimum here.
    Infeasible,
    /// The objective would stay above the cutoff.
    AboveCutoff,
    /// The iterates grew without bound.
    Diverged,
    /// A limit was reached, or no step was found.
    Unfinished,
}

/// The end of a solve.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// A value within its bounds for each variable.
    pub point: Vec<f64>,
    /// The largest violation / (1e-9 + 4ε Σ|terms|) of a row with free variables. It is infinite without a projection.
    pub violation: f64,
    /// The Newton steps before the projection.
    pub iterations: usize,
    /// The effort, which for the first solve includes the solver's set-up.
    pub work: u64,
}

impl Outcome {
    /// Whether the point is at a local minimum, or on its way to one.
    pub fn is_promising(&self) -> bool {
        is_promising(self.status, self.iterations)
    }
}

fn is_promising(status: Status, iterations: usize) -> bool {
    status == Status::Converged || (status == Status::Unfinished && iterations > 0)
}

/// Counts effort, and knows when to stop.
struct Meter<'a> {
    spent: u64,
    limit: u64,
    is_stopped: &'a dyn Fn() -> bool,
}

impl Meter<'_> {
    /// Collects the system's effort, and says whether it may be factorised once more.
    fn allows(&mut self, system: &mut System) -> bool {
        self.spent += std::mem::take(&mut system.work);
        self.spent + system.factor_work <= self.limit && !(self.is_stopped)()
    }
}

/// A program on one box, analysed once for any number of starts.
pub struct Solver {
    reduced: Reduced,
    system: System,
}

impl Solver {
    /// `None` if a linear row cannot be met within `bounds`, memory is short, or the deadline passes.
    pub fn new(program: &Program, bounds: &[[f64; 2]], deadline: &Deadline) -> Option<Self> {
        let reduced = Reduced::new(program, bounds)?;
        let mut system = System::new(&reduced.functions, reduced.variables.len(), deadline)?;
        system.work += 15 * (program.size() + bounds.len()) as u64;
        Some(Self { reduced, system })
    }

    /// About the effort of one Newton step.
    pub fn step_work(&self) -> u64 {
        2 * self.system.factor_work + 6 * self.reduced.functions.pass_work()
    }

    /// Looks for a local minimum from `start`. `is_stopped` is asked before each factorisation.
    pub fn solve(&mut self, start: &[f64], settings: &Settings, is_stopped: &dyn Fn() -> bool) -> Outcome {
        let mut point = self.unknowns_at(start);
        let program = Scaled::new(&self.reduced, &mut point);
        let (barrier, margin) = match settings.start {
            Start::Cold => (COLD_BARRIER, COLD_MARGIN),
            Start::Warm => {
                let barrier = BARRIER_PER_VIOLATION * program.mean_violation(&point);
                let barrier = barrier.clamp(LEAST_WARM_BARRIER, COLD_BARRIER);
                (barrier, WARM_MARGIN * barrier.sqrt())
            }
        };
        let mut random = fastrand::Rng::with_seed(0);
        for (value, &[lower, upper]) in point.iter_mut().zip(&program.bounds) {
            let margin = margin * (upper - lower).min(value.abs().max(1.0));
            // Newton's method keeps any symmetry of its start, and would end at a saddle.
            let jitter = JITTER * margin * (2.0 * random.f64() - 1.0);
            *value = value.max(lower + margin).min(upper - margin) + jitter;
        }
        let mut meter =
            Meter { spent: 5 * program.functions.pass_work(), limit: settings.most_work, is_stopped };
        let mut method = Barrier::new(Iterate::new(&program, point, barrier, margin));
        let status = method.run(&mut self.system, settings, &mut meter);

        let mut end = Projected { point: method.iterate.point.clone(), violation: f64::INFINITY };
        if settings.projects && is_promising(status, method.iterations) {
            meter.limit = meter.limit.saturating_add(PROJECTION_ALLOWANCE * self.system.factor_work);
            if status == Status::Converged {
                end = Projection::on_active_set(&method.iterate).run(&mut self.system, &mut meter);
            }
            if end.violation > 1.0 {
                let free =
                    Projection::free(&program, &method.iterate.point).run(&mut self.system, &mut meter);
                end = if free.violation < end.violation { free } else { end };
            }
        }
        let work = meter.spent + std::mem::take(&mut self.system.work);
        let point = self.variables_at(&end.point, &program.units);
        Outcome { status, point, violation: end.violation, iterations: method.iterations, work }
    }

    fn unknowns_at(&self, point: &[f64]) -> Vec<f64> {
        let inside = |(&variable, &[lower, upper]): (&usize, &[f64; 2])| {
            let value = if point[variable].is_finite() { point[variable] } else { 0.0 };
            value.max(lower).min(upper)
        };
        self.reduced.variables.iter().zip(&self.reduced.bounds).map(inside).collect()
    }

    fn variables_at(&self, scaled: &[f64], units: &[f64]) -> Vec<f64> {
        let mut point = self.reduced.fixed.clone();
        for (unknown, &variable) in self.reduced.variables.iter().enumerate() {
            let [lower, upper] = self.reduced.bounds[unknown];
            point[variable] = (scaled[unknown] * units[unknown]).max(lower).min(upper);
        }
        point
    }
}
