//! The dual method: a violated constraint becomes active, and the multipliers keep their signs.

use super::{Simplex, Stop};
use crate::answer::Claim;
use crate::program::Program;
use crate::sparse::{dot, greater};
use crate::tolerance::DROP;

/// Pricing looks at no more than this many violated constraints.
const PRICING_WINDOW: usize = 400;
/// A constraint chosen on a weight this many times too small is put back.
const WEIGHT_ERROR: f64 = 4.0;
const LEAST_WEIGHT: f64 = 1e-4;

impl Simplex {
    pub(super) fn has_violation(&mut self) -> bool {
        while let Some(&index) = self.candidates.last() {
            let constraint = &mut self.constraints[index as usize];
            if constraint.is_violated() {
                return true;
            }
            constraint.listed = false;
            self.candidates.pop();
        }
        false
    }

    pub(super) fn run_dual(&mut self, program: &Program) -> Stop {
        loop {
            if self.factor.is_worn(1.0) {
                self.refactor(program);
                if !self.condition.dual_feasible {
                    return Stop::Continue;
                }
            }
            let Some(entering) = self.steepest_violation() else { return Stop::Continue };
            if self.condition.objective > self.limits.cutoff {
                return Stop::Claim(Claim::Cutoff);
            }
            if self.is_out_of_budget() {
                return Stop::Claim(Claim::Limit);
            }
            let weight = self.express(program, entering);
            let estimate = std::mem::replace(&mut self.constraints[entering].weight, weight);
            if weight > WEIGHT_ERROR * estimate && self.candidates.len() > 1 {
                continue;
            }
            let Some((leaving, pivot)) = self.choose_leaving(entering) else {
                self.culprit = entering;
                return Stop::Claim(Claim::Infeasible);
            };
            self.condition.priced = false;
            if !self.dual_pivot(program, entering, leaving, pivot) {
                if self.factor.updates() == 0 {
                    return Stop::Claim(Claim::Failed);
                }
                self.condition.factored = false;
                return Stop::Continue;
            }
        }
    }

    /// The constraint with the largest violation for its weight.
    fn steepest_violation(&mut self) -> Option<usize> {
        if self.candidates.len() > PRICING_WINDOW {
            // Successive windows cover the list.
            let length = self.candidates.len();
            let start = self.random.usize(..=length - PRICING_WINDOW);
            if let Some(best) = self.steepest_among(start, PRICING_WINDOW) {
                return Some(best);
            }
        }
        self.steepest_among(0, usize::MAX)
    }

    fn steepest_among(&mut self, mut place: usize, count: usize) -> Option<usize> {
        let (mut best, mut best_merit) = (None, -1.0);
        let end = place.saturating_add(count);
        while place < self.candidates.len().min(end) {
            let index = self.candidates[place] as usize;
            let constraint = &mut self.constraints[index];
            self.workspace.effort += 3;
            if constraint.is_violated() {
                let merit = (constraint.violation() * constraint.scale).powi(2) / constraint.weight;
                if merit > best_merit {
                    (best, best_merit) = (Some(index), merit);
                }
                place += 1;
            } else {
                constraint.listed = false;
                self.candidates.swap_remove(place);
            }
        }
        best
    }

    /// False if the factors have proved inaccurate.
    fn dual_pivot(&mut self, program: &Program, entering: usize, leaving: usize, pivot: f64) -> bool {
        let sign = self.constraints[entering].violated_sign();
        let flips = std::mem::take(&mut self.flips);
        for &index in &flips {
            let constraint = &mut self.constraints[index as usize];
            constraint.activate(-constraint.sign());
        }
        self.move_to_sides(program, &flips);
        self.flips = flips;

        // With `dense` from the row multipliers of the entering normal, `normal . dense` is the inner
        // product of those multipliers with any other normal's, which the weights need.
        let dual_step = self.constraints[leaving].dual / pivot;
        for &(index, weight) in &self.combination {
            let constraint = &mut self.constraints[index as usize];
            constraint.dual -= dual_step * weight;
            if index as usize >= self.columns {
                self.workspace.load_slot(constraint.slot, weight);
            }
        }
        self.factor.solve_transposed(&mut self.workspace, DROP, &mut self.blockers);
        for &(column, value) in &self.blockers {
            self.dense[column as usize] = value * self.units[column as usize];
        }

        self.factor.solve_leaving(&mut self.workspace, self.constraints[leaving].slot, &mut self.direction);
        let objective = self.condition.objective;
        self.spread(program, 1.0 / pivot);
        let constraint = &mut self.constraints[entering];
        constraint.activate(sign);
        constraint.dual = dual_step;
        let (weight, scale, target) = (constraint.weight, constraint.scale, constraint.target());
        let step = (target - constraint.value) * scale;
        self.condition.objective = objective + step * (self.condition.objective - objective);
        let accurate = self.is_accurate(pivot, pivot * self.rates.values[entering] * scale);
        self.advance(program, step, weight);
        for &(column, _) in &self.blockers {
            self.dense[column as usize] = 0.0;
        }
        if !accurate {
            self.constraints[entering].deactivate();
            return false;
        }
        self.constraints[entering].value = target;
        self.exchange(entering, leaving, pivot, weight);
        self.constraints[leaving].enlist_if_violated(leaving, &mut self.candidates);
        true
    }

    /// Moves `step` along the rates, and updates the weights (Forrest and Goldfarb).
    fn advance(&mut self, program: &Program, step: f64, entering_weight: f64) {
        let (mut fastest, mut effort) = (0.0, 0);
        let (constraints, dense, columns) = (&mut self.constraints[..], &self.dense[..], self.columns);
        self.rates.view().drain(|index, rate| {
            let constraint = &mut constraints[index];
            let ratio = rate * constraint.scale;
            if ratio.abs() <= DROP {
                return;
            }
            constraint.value += step * rate;
            fastest = greater(fastest, rate.abs());
            if constraint.is_active() {
                return;
            }
            constraint.enlist_if_violated(index, &mut self.candidates);
            let (overlap, least) = match index.checked_sub(columns) {
                None => (dense[index], LEAST_WEIGHT),
                Some(row) => {
                    effort += 6 + program.rows[row].entries.len();
                    (dot(&program.rows[row].entries, dense), 1.0)
                }
            };
            let change = ratio * (ratio * entering_weight - 2.0 * overlap * constraint.scale);
            constraint.weight = greater(least, constraint.weight + change);
        });
        self.workspace.effort += effort as u64;
        self.note_step(fastest * step.abs());
    }
}
