//! The filter line search of Wächter and Biegler: a step must lower the rows' residual or the barrier objective.
//!
//! Every function is quadratic along the step, so a trial costs no evaluation.

use super::iterate::Iterate;

/// Armijo's share of the predicted decrease, and the least relative decrease that counts.
const ARMIJO: f64 = 1e-8;
const MARGIN: f64 = 1e-5;
/// With a residual below this, a step that meets the switching condition must meet Armijo's condition.
const SMALL_RESIDUAL: f64 = 1e-4;
/// A large residual may grow by this factor in one step.
const RESIDUAL_GROWTH: f64 = 2.0;
/// The exponents of the slope and of the residual in the switching condition.
const SLOPE_POWER: f64 = 2.3;
const RESIDUAL_POWER: f64 = 1.1;
const MOST_HALVINGS: usize = 12;

#[derive(Clone, Copy)]
struct Merit {
    residual: f64,
    objective: f64,
}

#[derive(Default)]
pub(super) struct Filter {
    /// A trial must have a lower residual or a lower objective than each of these.
    entries: Vec<Merit>,
    /// Each function's slope and curvature along the step.
    lines: Vec<[f64; 2]>,
    pub work: u64,
}

/// The sum of the logarithms, with few calls of `ln`.
fn log_sum(values: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut product) = (0.0, 1.0_f64);
    for value in values {
        product *= value;
        if !(1e-150..1e150).contains(&product) {
            sum += product.ln();
            product = 1.0;
        }
    }
    sum + product.ln()
}

impl Filter {
    /// Forgets the entries, as is due whenever the barrier problem changes.
    pub fn clear(&mut self) {
        self.entries.clear();
    }

    fn merit(&mut self, iterate: &Iterate<'_>, length: f64) -> Merit {
        self.work += (4 * iterate.pairs.len() + 40 * iterate.program.functions.univariates.len()) as u64;
        let value = |function: usize| {
            let [slope, curvature] = self.lines[function];
            let departure = iterate.program.functions.departure(
                function,
                &iterate.at,
                &iterate.point,
                &iterate.step,
                length,
            );
            iterate.at.values[function] + length * (slope + length * curvature) + departure
        };
        let distances = iterate.pairs.iter().map(|pair| pair.distance + length * pair.step);
        let mut merit = Merit { residual: 0.0, objective: value(0) - iterate.barrier * log_sum(distances) };
        for row in 0..iterate.program.rows() {
            let [shortfall, surplus] = iterate.row_pairs(row).map(|pair| pair.distance + length * pair.step);
            let costs = iterate.costs(row);
            let residual = value(row + 1) + shortfall - surplus;
            merit.residual +=
                if iterate.program.is_equality[row] { residual.abs() } else { (-residual).max(0.0) };
            merit.objective += costs[0] * shortfall + costs[1] * surplus;
        }
        merit
    }

    /// The barrier objective's slope along the step.
    fn slope(&self, iterate: &Iterate<'_>) -> f64 {
        let row_cost = |row: usize| {
            let ([shortfall, surplus], costs) = (iterate.row_pairs(row), iterate.costs(row));
            costs[0] * shortfall.step + costs[1] * surplus.step
        };
        let logarithms: f64 = iterate.pairs.iter().map(|pair| pair.step / pair.distance).sum();
        self.lines[0][0] + (0..iterate.program.rows()).map(row_cost).sum::<f64>()
            - iterate.barrier * logarithms
    }

    /// An acceptable share of the step, at most `longest`.
    pub fn search(&mut self, iterate: &Iterate<'_>, longest: f64) -> Option<f64> {
        let (functions, step) = (&iterate.program.functions, &iterate.step);
        let line = |f: usize| [functions.dot(f, &iterate.at.slopes, step), functions.curvature(f, step)];
        self.lines.clear();
        self.lines.extend((0..functions.len()).map(line));
        let (now, slope) = (self.merit(iterate, 0.0), self.slope(iterate));
        let noise = 100.0 * f64::EPSILON * now.objective.abs().max(1.0);
        let most_residual = (RESIDUAL_GROWTH * now.residual).max((functions.len() as f64).sqrt());
        let to_beat = Merit {
            residual: (1.0 - MARGIN) * now.residual,
            objective: now.objective - MARGIN * now.residual,
        };
        let mut length = longest;
        for _ in 0..MOST_HALVINGS {
            let trial = self.merit(iterate, length);
            let beats =
                |entry: &Merit| trial.residual < entry.residual || trial.objective <= entry.objective + noise;
            if trial.residual <= most_residual && self.entries.iter().all(beats) {
                let promises =
                    slope < 0.0 && length * (-slope).powf(SLOPE_POWER) > now.residual.powf(RESIDUAL_POWER);
                let delivers = trial.objective <= now.objective + ARMIJO * length * slope + noise;
                if promises && delivers {
                    return Some(length);
                }
                if !(promises && now.residual <= SMALL_RESIDUAL) && beats(&to_beat) {
                    self.entries.push(to_beat);
                    return Some(length);
                }
            }
            length *= 0.5;
        }
        None
    }
}
