//! Projects a nearly feasible point onto the active constraints, by Newton steps of least length.
//!
//! The search projects every offered point too, but only onto equalities and violated rows. This projection also knows
//! the active inequalities from the multipliers, which removes the barrier's offset of about 1e-6 from the objective.

use super::Meter;
use super::functions::Evaluation;
use super::iterate::Iterate;
use super::kkt::System;
use super::scaled::Scaled;

const MOST_STEPS: usize = 15;
/// The projection ends after this many steps that do not halve the least violation so far.
const MOST_STALLS: u32 = 4;
/// Steps go on until the violation is this share of the target, if they can.
const MARGIN: f64 = 1e-3;
/// On the KKT diagonal, a large entry fixes an unknown or drops a row, and a small one makes a row an equation.
const LARGE: f64 = 1e30;
const SMALL: f64 = 1e-12;

pub(super) struct Projected {
    pub point: Vec<f64>,
    /// As [`Scaled::largest_violation`] has it.
    pub violation: f64,
}

pub(super) struct Projection<'a> {
    program: &'a Scaled<'a>,
    point: Vec<f64>,
    /// The Newton system's diagonal, which says which unknowns may move and which rows are held at zero.
    diagonal: Vec<f64>,
}

impl<'a> Projection<'a> {
    /// Lets every unknown move, and holds the equalities.
    pub fn free(program: &'a Scaled<'a>, point: &[f64]) -> Self {
        let rows = program.is_equality.iter().map(|&is_equality| if is_equality { SMALL } else { LARGE });
        let diagonal = point.iter().map(|_| 1.0).chain(rows).collect();
        let inside = point.iter().zip(&program.bounds).map(|(x, &[lower, upper])| x.max(lower).min(upper));
        Self { program, point: inside.collect(), diagonal }
    }

    /// Also holds the bounds and rows that seem active, which takes the barrier's offset out of the point.
    pub fn on_active_set(iterate: &Iterate<'a>) -> Self {
        let mut projection = Self::free(iterate.program, &iterate.point);
        for (bound, _) in iterate.bound_pairs().filter(|(_, pair)| pair.is_active()) {
            projection.point[bound.unknown] = bound.value;
            projection.diagonal[bound.unknown] = LARGE;
        }
        for row in (0..iterate.program.rows()).filter(|&row| iterate.row_pairs(row)[1].is_active()) {
            projection.diagonal[iterate.point.len() + row] = SMALL;
        }
        projection
    }

    /// The iterate with the least violation.
    pub fn run(mut self, system: &mut System, meter: &mut Meter<'_>) -> Projected {
        let functions = &self.program.functions;
        let (mut best, mut least_violation, mut stalls) = (self.point.clone(), f64::INFINITY, 0);
        let mut at = Evaluation::default();
        system.set_hessian(functions, &[], |_| 0.0);
        for steps in 0..=MOST_STEPS {
            meter.spent += 3 * functions.pass_work();
            functions.evaluate(&self.point, &mut at);
            let violation = self.program.largest_violation(&self.point, &at);
            let has_stalled = violation > 0.5 * least_violation;
            // Until a step is taken, an active inequality still has the barrier's slack.
            let is_settled = steps > 0 || !self.holds_inequality();
            if violation < least_violation && is_settled {
                least_violation = violation;
                best.clone_from(&self.point);
            }
            stalls += u32::from(has_stalled);
            let is_done = least_violation <= MARGIN || (least_violation <= 1.0 && has_stalled);
            if is_done || stalls > MOST_STALLS || !meter.allows(system) || !self.step(system, &at) {
                break;
            }
        }
        Projected { point: best, violation: least_violation }
    }

    fn holds_inequality(&self) -> bool {
        let mut rows = self.diagonal[self.point.len()..].iter().zip(self.program.is_equality);
        rows.any(|(&entry, is_equality)| entry == SMALL && !is_equality)
    }

    /// Takes a step that also holds each violated row. An unknown that it takes past a bound stays on that bound.
    fn step(&mut self, system: &mut System, at: &Evaluation) -> bool {
        let unknowns = self.point.len();
        let mut step = vec![0.0; self.diagonal.len()];
        for (row, &value) in at.values[1..].iter().enumerate() {
            if value < 0.0 || self.diagonal[unknowns + row] == SMALL {
                self.diagonal[unknowns + row] = SMALL;
                step[unknowns + row] = -value;
            }
        }
        system.set_jacobian(&self.program.functions, &at.slopes);
        // The next evaluation judges the step, so neither the inertia nor the residual matters here.
        system.factorise(&self.diagonal, 0.0);
        system.solve(&mut step);
        if !step.iter().all(|value| value.is_finite()) {
            return false;
        }
        for (unknown, &[lower, upper]) in self.program.bounds.iter().enumerate() {
            if self.diagonal[unknown] != LARGE {
                let target = self.point[unknown] + step[unknown];
                self.point[unknown] = target.max(lower).min(upper);
                if self.point[unknown] != target {
                    self.diagonal[unknown] = LARGE;
                }
            }
        }
        true
    }
}
