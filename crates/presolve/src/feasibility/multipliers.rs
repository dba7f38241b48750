//! The KKT multipliers of a local optimum, on the rows as written, with its integers fixed and its logic decided.
//!
//! They meet ∇f = Σ yᵢ·∇rᵢ + z, where y and z are zero off the active rows and bounds, and have the signs of their sides.
//! Those are the duals of a linear program: minimise ∇f·d over the directions d that keep the active constraints to
//! first order, within a box. Its reduced costs on the box are what is left of the equation.
//!
//! A multiplier is the slope of the local optimum in its side only if it is unique. It is not if some v with
//! Σ vᵢ·∇rᵢ = 0 in the variables that are off their bounds has vᵢ ≠ 0. A random such v shows all of these at once.

use bihull_model::{Expr, Operation, Sense};
use bihull_problem::least_norm::{self, Equation};
use bihull_problem::problem::{Entries, dot};
use bihull_problem::tolerance::{ACTIVE, DEPENDENT, STATIONARY, scale};
use bihull_solver::{Engine, Limits, Relaxation, Status};

use super::Feasibility;
use super::active_set::{ActiveSet, Constraint};
use super::evaluate::{evaluate, gradient};

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// In the model's own sense.
#[derive(Clone, Copy, Debug)]
pub struct Multiplier {
    pub value: f64,
    pub is_unique: bool,
}

pub struct Multipliers {
    pub rows: Vec<Multiplier>,
    pub variables: Vec<Multiplier>,
}

#[derive(Clone, Copy, Debug)]
pub enum NoMultipliers {
    /// The objective's gradient is no combination of the active constraints' gradients.
    NotStationary,
    /// A term has no derivative in this variable, which is off its bounds.
    NotSmooth(usize),
}

/// A row's gradient, scaled to a largest entry of 1, and the range of its change along a feasible direction.
struct ActiveRow {
    index: usize,
    slopes: Entries,
    unit: f64,
    change: [f64; 2],
}

impl Feasibility<'_> {
    /// # Errors
    /// If `values` are no KKT point.
    pub fn multipliers(&self, values: &[f64]) -> Result<Multipliers, NoMultipliers> {
        let (model, mut point) = (self.model, values.to_vec());
        let set = ActiveSet::new(model, &self.singularities, &mut point);
        let moves: Vec<[f64; 2]> =
            (0..point.len()).map(|variable| allowed_moves(&set, &point, variable)).collect();
        let rows = set.constraints[..set.stated].iter().enumerate();
        let rows: Vec<ActiveRow> =
            rows.filter_map(|(index, row)| ActiveRow::new(index, row, &point)).collect();

        let mut is_smooth = vec![true; point.len()];
        let active_expressions = rows.iter().map(|row| set.constraints[row.index].expr);
        active_expressions
            .chain([model.objective()])
            .for_each(|expr| mark_kinks(expr, &point, &mut is_smooth));
        if let Some(variable) = (0..point.len()).find(|&j| !is_smooth[j] && moves[j] == ANY) {
            return Err(NoMultipliers::NotSmooth(variable));
        }
        let moves: Vec<[f64; 2]> =
            moves.into_iter().zip(&is_smooth).map(|(own, &may)| if may { own } else { [0.0; 2] }).collect();

        let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
        let mut costs = vec![0.0; point.len()];
        gradient(model.objective(), &point)
            .into_iter()
            .for_each(|(j, slope)| costs[j as usize] = sign * slope);
        let duals = best_duals(&costs, &rows, &moves, &point).ok_or(NoMultipliers::NotStationary)?;
        let (reduced_costs, sizes) = remainder(costs, &rows, &duals);
        let objective_size = scale(evaluate(model.objective(), &point).1);
        let is_stationary = |j: usize| {
            let descends = moves[j].iter().any(|&way| way * reduced_costs[j] < 0.0);
            let allowed = STATIONARY * sizes[j] + ACTIVE * objective_size / scale(point[j]);
            !descends || reduced_costs[j].abs() <= allowed
        };
        if !(0..point.len()).all(is_stationary) {
            return Err(NoMultipliers::NotStationary);
        }

        let dependence = dependence(&rows, &moves);
        let (drift, _) = remainder(vec![0.0; point.len()], &rows, &dependence);
        let mut of_rows = vec![Multiplier { value: 0.0, is_unique: true }; set.stated];
        for ((row, dual), weight) in rows.iter().zip(duals).zip(dependence) {
            of_rows[row.index] =
                Multiplier { value: sign * dual / row.unit + 0.0, is_unique: weight.abs() <= DEPENDENT };
        }
        of_rows.truncate(model.rows().len());
        let of_variable = |j: usize| match moves[j] {
            ANY => Multiplier { value: 0.0, is_unique: true },
            _ => Multiplier {
                value: sign * reduced_costs[j] + 0.0,
                is_unique: is_smooth[j] && drift[j].abs() <= DEPENDENT,
            },
        };
        Ok(Multipliers { rows: of_rows, variables: (0..point.len()).map(of_variable).collect() })
    }
}

/// Zero towards each side that `value` is at, and otherwise no limit.
fn room(value: f64, size: f64, [lower, upper]: [f64; 2]) -> [f64; 2] {
    let is_active = |slack: f64| slack <= ACTIVE * scale(size);
    [if is_active(value - lower) { 0.0 } else { ANY[0] }, if is_active(upper - value) { 0.0 } else { ANY[1] }]
}

fn allowed_moves(set: &ActiveSet<'_>, point: &[f64], index: usize) -> [f64; 2] {
    let variable = &set.model.variables()[index];
    if set.is_fixed[index] {
        [0.0; 2]
    } else {
        room(point[index], point[index], [variable.lower(), variable.upper()])
    }
}

impl ActiveRow {
    fn new(index: usize, row: &Constraint<'_>, point: &[f64]) -> Option<Self> {
        let (sum, size) = evaluate(row.expr, point);
        let change = Some(room(sum.value(), size, [row.lower, row.upper])).filter(|&change| change != ANY)?;
        let mut slopes = gradient(row.expr, point);
        slopes.retain(|entry| entry.1 != 0.0);
        let unit = slopes.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.1.abs().max(most));
        slopes.iter_mut().for_each(|entry| entry.1 /= unit);
        Some(Self { index, slopes, unit, change })
    }
}

/// Clears `is_smooth` for the variables of each term that has a kink or an infinite slope at `point`.
fn mark_kinks(expr: &Expr, point: &[f64], is_smooth: &mut [bool]) {
    for (term, _) in expr.nonlinear() {
        let (operands, value) = (term.operation().operands(), term.value(point));
        let is_at =
            |operand: &Expr, level: f64| (operand.value(point) - level).abs() <= ACTIVE * scale(level);
        let has_kink = match term.operation() {
            Operation::Abs(operand) => is_at(operand, 0.0),
            Operation::Power(base, exponent)
            | Operation::Function(bihull_model::Function::SignedPower(exponent), base) => {
                (0.0..1.0).contains(exponent) && is_at(base, 0.0)
            }
            Operation::Min(_) | Operation::Max(_) => {
                operands.iter().filter(|operand| is_at(operand, value)).count() > 1
            }
            _ => false,
        };
        for operand in operands {
            if has_kink {
                operand.visit_variables(&mut |variable| is_smooth[variable.index()] = false);
            } else {
                mark_kinks(operand, point, is_smooth);
            }
        }
    }
}

/// The duals that leave the least of `costs` unexplained.
fn best_duals(costs: &[f64], rows: &[ActiveRow], moves: &[[f64; 2]], point: &[f64]) -> Option<Vec<f64>> {
    let mut directions = Relaxation::new(costs.len(), Engine::Auto);
    for (column, &[down, up]) in moves.iter().enumerate() {
        let reach = scale(point[column]);
        directions.set_cost(column, costs[column]);
        directions.set_bounds(column, down.max(-reach), up.min(reach));
    }
    let ids: Vec<_> =
        rows.iter().map(|row| directions.add_row(&row.slopes, row.change[0], row.change[1])).collect();
    let is_solved =
        costs.iter().all(|cost| cost.is_finite()) && directions.solve(Limits::default()) == Status::Optimal;
    is_solved.then(|| ids.into_iter().map(|id| directions.dual(id)).collect())
}

/// `costs` − Σ weight·row, and the sum of the magnitudes of each entry's terms.
fn remainder(mut costs: Vec<f64>, rows: &[ActiveRow], weights: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut sizes: Vec<f64> = costs.iter().map(|cost| cost.abs()).collect();
    for (row, weight) in rows.iter().zip(weights) {
        for &(column, slope) in &row.slopes {
            costs[column as usize] -= weight * slope;
            sizes[column as usize] += (weight * slope).abs();
        }
    }
    (costs, sizes)
}

/// Random weights of order one, less the least change that makes the rows cancel in each variable off its bounds.
fn dependence(rows: &[ActiveRow], moves: &[[f64; 2]]) -> Vec<f64> {
    let mut columns = vec![Entries::new(); moves.len()];
    for (index, row) in (0..).zip(rows) {
        let free = row.slopes.iter().filter(|entry| moves[entry.0 as usize] == ANY);
        free.for_each(|&(column, slope)| columns[column as usize].push((index, slope)));
    }
    let mut random = fastrand::Rng::with_seed(0);
    let mut weights: Vec<f64> = rows.iter().map(|_| 1.0 + random.f64()).collect();
    // The second pass removes what the regularisation of the first has left.
    for _ in 0..2 {
        let equations =
            columns.iter().map(|entries| Equation { entries: entries.clone(), side: dot(entries, &weights) });
        let change = least_norm::solve(rows.len(), equations).unwrap_or_default();
        weights.iter_mut().zip(change).for_each(|(weight, change)| *weight -= change);
    }
    weights
}
