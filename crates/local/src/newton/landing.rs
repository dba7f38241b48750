//! Landing: from a point near the rows to one on them, by Newton steps of least length.

use super::Meter;
use super::functions::Evaluation;
use super::iterate::Iterate;
use super::scaled::Scaled;
use super::system::System;

const MOST_STEPS: usize = 15;
/// Landing ends after so many steps that do not halve the least miss so far.
const MOST_STALLS: u32 = 4;
/// Steps go on until the worst miss is this share of what is allowed, if they can.
const THOROUGH: f64 = 1e-3;
/// The diagonal entry that keeps an unknown still or lets a row go, and the one that holds a row.
const STIFF: f64 = 1e30;
const SOFT: f64 = 1e-12;

pub(super) struct Landed {
    pub point: Vec<f64>,
    /// As [`Scaled::worst_miss`] has it.
    pub miss: f64,
}

pub(super) struct Landing<'a> {
    program: &'a Scaled<'a>,
    point: Vec<f64>,
    /// The Newton system's diagonal, which says which unknowns may move and which rows are held at zero.
    diagonal: Vec<f64>,
}

impl<'a> Landing<'a> {
    /// Lets every unknown move, and holds the equalities.
    pub fn free(program: &'a Scaled<'a>, point: &[f64]) -> Self {
        let rows = program.is_equality.iter().map(|&is_equality| if is_equality { SOFT } else { STIFF });
        let diagonal = point.iter().map(|_| 1.0).chain(rows).collect();
        let inside = point.iter().zip(&program.bounds).map(|(x, &[lower, upper])| x.max(lower).min(upper));
        Self { program, point: inside.collect(), diagonal }
    }

    /// Also holds the bounds and rows that seem active, which takes the barrier's offset out of the point.
    pub fn on_active_set(iterate: &Iterate<'a>) -> Self {
        let mut landing = Self::free(iterate.program, &iterate.point);
        for (bound, _) in iterate.bound_pairs().filter(|(_, pair)| pair.is_active()) {
            landing.point[bound.unknown] = bound.value;
            landing.diagonal[bound.unknown] = STIFF;
        }
        for row in (0..iterate.program.rows()).filter(|&row| iterate.row_pairs(row)[1].is_active()) {
            landing.diagonal[iterate.point.len() + row] = SOFT;
        }
        landing
    }

    /// The point that misses the rows least.
    pub fn run(mut self, system: &mut System, meter: &mut Meter<'_>) -> Landed {
        let functions = &self.program.functions;
        let (mut best, mut least_miss, mut stalls) = (self.point.clone(), f64::INFINITY, 0);
        let mut at = Evaluation::default();
        system.set_hessian(functions, |_| 0.0);
        for steps in 0..=MOST_STEPS {
            meter.spent += 3 * functions.pass_work();
            functions.evaluate(&self.point, &mut at);
            let miss = self.program.worst_miss(&self.point, &at);
            let has_stalled = miss > 0.5 * least_miss;
            // Until a step is taken, an active inequality still has the barrier's slack.
            let is_settled = steps > 0 || !self.holds_inequality();
            if miss < least_miss && is_settled {
                least_miss = miss;
                best.clone_from(&self.point);
            }
            stalls += u32::from(has_stalled);
            let is_done = least_miss <= THOROUGH || (least_miss <= 1.0 && has_stalled);
            if is_done || stalls > MOST_STALLS || !meter.allows(system) || !self.step(system, &at) {
                break;
            }
        }
        Landed { point: best, miss: least_miss }
    }

    fn holds_inequality(&self) -> bool {
        let mut rows = self.diagonal[self.point.len()..].iter().zip(self.program.is_equality);
        rows.any(|(&entry, is_equality)| entry == SOFT && !is_equality)
    }

    /// Takes a step that also holds each violated row. An unknown that it takes past a bound stays on that bound.
    fn step(&mut self, system: &mut System, at: &Evaluation) -> bool {
        let unknowns = self.point.len();
        let mut step = vec![0.0; self.diagonal.len()];
        for (row, &value) in at.values[1..].iter().enumerate() {
            if value < 0.0 || self.diagonal[unknowns + row] == SOFT {
                self.diagonal[unknowns + row] = SOFT;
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
            if self.diagonal[unknown] != STIFF {
                let target = self.point[unknown] + step[unknown];
                self.point[unknown] = target.max(lower).min(upper);
                if self.point[unknown] != target {
                    self.diagonal[unknown] = STIFF;
                }
            }
        }
        true
    }
}
