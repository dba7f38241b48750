//! Runs the engines and turns their claims into what can be proved.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::answer::Claim;
use crate::interior::{self, Report, Units};
use crate::proof::Goal;
use crate::relaxation::Outcome;
use crate::repair::repair;
use crate::tolerance::BOUND_LOSS;
use crate::{Engine, Limits, Relaxation, Status};

/// How often the simplex may go on after a claim that did not hold.
const SIMPLEX_ATTEMPTS: usize = 10;
const MAX_RETRIES: usize = 5;

impl Relaxation {
    /// Solves the relaxation, from the last basis if the engine can.
    pub fn solve(&mut self, limits: Limits) -> Status {
        note!(self, Solve(limits));
        let mut status = Status::Failed;
        self.lacks_vertex = false;
        if self.program.contradictions > 0 {
            self.outcome.answer.clear();
            status = Status::Infeasible;
        } else {
            if matches!(self.engine, Engine::Auto | Engine::Sdp) {
                status = self.solve_with_handover(limits);
            } else if self.engine != Engine::Clarabel {
                status = self.solve_by_simplex(limits);
            }
            if status == Status::Failed && self.engine != Engine::Simplex {
                status = self.solve_by_clarabel(limits.cutoff);
            }
        }
        self.outcome.status = status;
        if matches!(status, Status::Infeasible | Status::Unbounded | Status::Failed) {
            let value = if status == Status::Infeasible { f64::INFINITY } else { f64::NEG_INFINITY };
            (self.outcome.answer.objective, self.outcome.bound) = (value, Some(value));
            self.outcome.reduced_costs.fill(0.0);
        }
        status
    }

    /// A verified lower bound from the last solve's multipliers: infinite after
    /// [`Status::Infeasible`], and minus infinity if nothing is proved.
    ///
    /// It is computed at the first call after a solve, for the relaxation as it then stands.
    ///
    /// On a column whose bound is missing, or 1e8 times beyond its value, a reduced cost
    /// below 2e-15 of the column's own terms counts as zero. The proof is then exact for
    /// coefficients that differ by that relative amount.
    pub fn bound(&mut self) -> f64 {
        if let Some(bound) = self.outcome.bound {
            return bound;
        }
        let bound =
            if self.outcome.status == Status::Failed { f64::NEG_INFINITY } else { self.prove_bound() };
        *self.outcome.bound.insert(bound)
    }

    /// As [`Relaxation::bound`], but computed afresh, for the costs and bounds as they are now.
    pub fn prove_again(&mut self) -> f64 {
        self.outcome.bound = None;
        self.bound()
    }

    /// Safe reduced costs `r` that go with [`Relaxation::bound`]: every feasible point costs at
    /// least `bound + r[j] * (x[j] - b)`, where `b` is the lower bound if `r[j] > 0`, else the upper.
    pub fn reduced_costs(&mut self) -> &[f64] {
        self.bound();
        &self.outcome.reduced_costs
    }

    pub(crate) fn is_boxed(&self) -> bool {
        self.program.sides[..self.program.columns()].iter().all(|(lower, upper)| (upper - lower).is_finite())
    }

    pub(crate) fn solve_by_simplex(&mut self, limits: Limits) -> Status {
        let last_iteration = self.simplex.iterations.saturating_add(limits.iterations as u64);
        let last_effort = self.simplex.effort().saturating_add(limits.effort);
        let (mut trigger, mut restarted, mut retries) = (limits.cutoff, false, 0);
        self.outcome.by_simplex = true;
        for _ in 0..SIMPLEX_ATTEMPTS {
            let iterations = last_iteration.saturating_sub(self.simplex.iterations) as usize;
            let effort = last_effort.saturating_sub(self.simplex.effort());
            let attempt = Limits { cutoff: trigger, iterations, effort };
            let claim = self.run(|this| this.simplex.solve(&this.program, attempt, &mut this.outcome.answer));
            if let Some(status) = self.verify(claim, limits.cutoff) {
                return status;
            }
            log::trace!("the simplex's claim {claim:?} does not hold");
            match claim {
                Claim::Cutoff if trigger == limits.cutoff => {
                    // Shifted costs made the value overshoot the bound: ask for that much more.
                    let loss = self.objective() - self.bound();
                    trigger = (self.objective() + loss).next_up();
                }
                Claim::Cutoff => trigger = f64::INFINITY,
                Claim::Infeasible if retries < MAX_RETRIES => {
                    self.simplex.prepare_retry(&self.program, retries);
                    retries += 1;
                }
                _ => {
                    self.simplex.restart();
                    if std::mem::replace(&mut restarted, true) {
                        break;
                    }
                }
            }
        }
        log::debug!("the simplex failed");
        Status::Failed
    }

    pub(crate) fn solve_by_clarabel(&mut self, cutoff: f64) -> Status {
        self.outcome.by_simplex = false;
        for units in [Units::Balanced, Units::Box] {
            if self.program.deadline.has_passed() {
                self.outcome.answer.clear();
                (self.outcome.status, self.outcome.bound) = (Status::Limit, None);
                return Status::Limit;
            }
            let mut report = Report::default();
            let claim =
                self.run(|this| interior::solve(&this.program, units, &mut this.outcome.answer, &mut report));
            self.interior_iterations += report.iterations;
            self.interior_effort += report.effort;
            // Clarabel has been seen to call a bounded box unbounded.
            let is_boxed = self.is_boxed();
            if let Some(status) =
                self.verify(claim, cutoff).filter(|&status| !is_boxed || status != Status::Unbounded)
            {
                for (constraint, position) in report.positions.into_iter().enumerate() {
                    self.simplex.set_position(constraint, position);
                }
                return status;
            }
        }
        log::debug!("Clarabel failed");
        Status::Failed
    }

    /// Runs an engine. A panic or a point that is not finite is a failure.
    pub(crate) fn run(&mut self, engine: impl FnOnce(&mut Self) -> Claim) -> Claim {
        self.outcome.answer.clear();
        (self.outcome.status, self.outcome.bound) = (Status::Limit, None);
        let claim = catch_unwind(AssertUnwindSafe(|| {
            let claim = engine(self);
            #[cfg(feature = "faults")]
            let claim = self.faults.corrupt(claim, &self.program, &mut self.outcome.answer);
            claim
        }));
        let answer = &mut self.outcome.answer;
        let is_finite =
            answer.primal.iter().chain(&answer.ray).fold(true, |all, value| all & value.is_finite());
        match claim {
            Ok(claim) if is_finite && !answer.objective.is_nan() => claim,
            _ => {
                answer.clear();
                for (value, &(lower, upper)) in answer.primal.iter_mut().zip(&self.program.sides) {
                    *value = 0.0f64.clamp(lower, upper);
                }
                Claim::Failed
            }
        }
    }

    /// The status that an engine's claim has after verification, if any.
    pub(crate) fn verify(&mut self, claim: Claim, cutoff: f64) -> Option<Status> {
        let status = match claim {
            Claim::Optimal => Some(Status::Optimal),
            Claim::Limit => Some(Status::Limit),
            Claim::Cutoff => None,
            Claim::Unbounded => return Some(Status::Unbounded),
            // Clarabel often diverges along a good ray without noticing.
            Claim::Infeasible | Claim::Failed => {
                return self.proves_infeasibility().then_some(Status::Infeasible);
            }
        };
        if self.objective() >= cutoff && self.bound() >= cutoff { Some(Status::Cutoff) } else { status }
    }

    fn proves_infeasibility(&mut self) -> bool {
        self.prove(Goal::Infeasibility) > 0.0 || self.repair(Goal::Infeasibility) > 0.0
    }

    fn prove_bound(&mut self) -> f64 {
        let mut bound = self.prove(Goal::Bound);
        let objective = self.objective();
        let is_loose = bound < objective - BOUND_LOSS * objective.abs().max(1.0);
        if self.outcome.by_simplex
            && (bound == f64::NEG_INFINITY || (is_loose && self.outcome.status == Status::Optimal))
            && self.simplex.report_refined(&self.program, &mut self.outcome.answer)
        {
            bound = self.prove(Goal::Bound);
        }
        if bound == f64::NEG_INFINITY { self.repair(Goal::Bound) } else { bound }
    }

    fn prove(&mut self, goal: Goal) -> f64 {
        let Outcome { answer, reduced_costs, .. } = &mut self.outcome;
        self.prover.prove(&self.program, goal, &answer.multipliers, &answer.primal, reduced_costs)
    }

    fn repair(&mut self, goal: Goal) -> f64 {
        let Outcome { answer, reduced_costs, .. } = &mut self.outcome;
        repair(&mut self.prover, &self.program, goal, &mut answer.multipliers, &answer.primal, reduced_costs)
    }
}
