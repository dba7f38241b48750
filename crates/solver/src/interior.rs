//! The adapter for Clarabel, an interior-point method that holds cones and always starts cold.
//!
//! Clarabel minimises `q.t` subject to `Gt + s = h` with `s` in a product of cones, and has no
//! bounds. Each column becomes `x = origin + unit t`, fixed ones drop out, and each row is divided
//! by its largest coefficient.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, SolverStatus, SupportedConeT};

use crate::answer::{Answer, Claim};
use crate::clarabel_run::{Finished, Task};
use crate::ldl::Element;
use crate::lists::Lists;
use crate::program::{Cone, Program};
use crate::simplex::column_units;
use crate::sparse::{Entry, NONE, dot, greater};
use crate::tolerance::{FEASIBILITY, INTERIOR};
use crate::{CurvedCone, Position};

/// A side farther off than this, scaled, is left out: it would only ruin the conditioning.
const FARTHEST_SIDE: f64 = 1e10;

/// A column whose width is below this share of its value (or, at first, of 1) counts as fixed.
const SLIVER: f64 = 1e-12;
/// A row's unit is at least this share of its largest term.
const NARROWEST_ROW: f64 = 1e-4;

/// How columns are measured.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Units {
    /// As the simplex would, but no wider than the box.
    Balanced,
    /// By the width of the box, however large.
    Box,
}

/// What a solve has cost, and its guess at a basis by constraint.
#[derive(Default)]
pub(crate) struct Report {
    pub iterations: u64,
    pub effort: u64,
    pub positions: Vec<Position>,
}

/// The program in Clarabel's form.
#[derive(Default)]
struct Conic {
    origins: Vec<f64>,
    units: Vec<f64>,
    variable_of: Vec<u32>,
    variables: usize,
    rows: Lists,
    sides: Vec<f64>,
    /// The constraint behind each linear row, and the factor from Clarabel's multiplier to ours.
    sources: Vec<(usize, f64)>,
    cone_factors: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

pub(crate) fn solve(program: &Program, units: Units, answer: &mut Answer, report: &mut Report) -> Claim {
    let conic = Conic::new(program, units);
    let claim = minimise(&program.costs, &program.hessian, program, &conic, answer, report);
    if claim != Claim::Unbounded {
        return claim;
    }
    // A ray does not show that any point is feasible, so look for one.
    let ray = std::mem::take(&mut answer.ray);
    answer.multipliers.clear();
    if minimise(&vec![0.0; program.columns()], &[], program, &conic, answer, report) == Claim::Infeasible {
        return Claim::Infeasible;
    }
    answer.ray = ray;
    Claim::Unbounded
}

fn minimise(
    objective: &[f64],
    hessian: &[Element],
    program: &Program,
    conic: &Conic,
    answer: &mut Answer,
    report: &mut Report,
) -> Claim {
    let (mut costs, mut quadratic) = conic.scaled_cost(objective, hessian);
    let largest = costs.iter().chain(&quadratic.nzval).fold(0.0, |most, cost| greater(most, cost.abs()));
    let cost_unit = positive_or_one(largest);
    costs.iter_mut().chain(&mut quadratic.nzval).for_each(|cost| *cost /= cost_unit);
    let matrix = conic.by_columns(&conic.rows);
    if !costs
        .iter()
        .chain(&conic.sides)
        .chain(&matrix.nzval)
        .chain(&quadratic.nzval)
        .all(|value| value.is_finite())
    {
        return Claim::Failed;
    }
    let settings = DefaultSettings {
        verbose: false,
        presolve_enable: false,
        tol_gap_abs: INTERIOR / cost_unit.clamp(1.0, 1e3),
        tol_gap_rel: INTERIOR,
        tol_feas: INTERIOR,
        ..DefaultSettings::default()
    };
    let task =
        Task { quadratic, costs, matrix, sides: conic.sides.clone(), cones: conic.cones.clone(), settings };
    let Some(Finished { solution, effort }) = task.run(&program.deadline) else {
        return Claim::Failed;
    };
    report.iterations += u64::from(solution.iterations);
    report.effort += effort;

    let claim = match solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Claim::Optimal,
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Claim::Infeasible,
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Claim::Unbounded,
        SolverStatus::CallbackTerminated => Claim::Limit,
        _ => Claim::Failed,
    };
    let moves = (0..program.columns()).map(|column| match conic.variable_of[column] {
        NONE => 0.0,
        variable => solution.x[variable as usize] * conic.units[column],
    });
    answer.primal.copy_from_slice(&conic.origins);
    match claim {
        Claim::Unbounded => answer.ray.extend(moves),
        Claim::Infeasible | Claim::Failed => {}
        _ => {
            for ((value, step), &(lower, upper)) in answer.primal.iter_mut().zip(moves).zip(&program.sides) {
                *value = (*value + step).clamp(lower, upper);
            }
            answer.objective =
                answer.primal.iter().zip(&program.costs).map(|(value, cost)| value * cost).sum();
            report.positions = conic.positions(program, &solution.z, &solution.s);
        }
    }
    conic.report_multipliers(program, &solution.z, cost_unit, answer);
    claim
}

/// Whether each column has a cost, or is in a row or a cone. The others are left where they are.
fn used_columns(program: &Program) -> Vec<bool> {
    let is_in_lp = |column: usize| program.costs[column] != 0.0 || !program.matrix.column(column).is_empty();
    let mut is_used: Vec<bool> = (0..program.columns()).map(is_in_lp).collect();
    let cones = program.cones.iter().chain(program.curved_cones.iter().map(|(_, cone)| cone));
    cones.flat_map(|cone| &cone.columns).for_each(|&column| is_used[column as usize] = true);
    program.hessian.iter().flat_map(|&(i, j, _)| [i, j]).for_each(|column| is_used[column] = true);
    is_used
}

fn positive_or_one(value: f64) -> f64 {
    if value > 0.0 { value } else { 1.0 }
}

impl Conic {
    fn new(program: &Program, units: Units) -> Self {
        let columns = program.columns();
        let mut conic = Self { units: vec![1.0; columns], ..Self::default() };
        column_units(program, &mut conic.units);
        let is_used = used_columns(program);
        for ((unit, &(lower, upper)), is_used) in conic.units.iter_mut().zip(&program.sides).zip(is_used) {
            let origin = 0.0f64.clamp(lower, upper);
            let least_size = if units == Units::Balanced { 1.0 } else { 0.0 };
            let width = if is_used && upper - lower > SLIVER * greater(least_size, origin.abs()) {
                upper - lower
            } else {
                0.0
            };
            if width < *unit || (units == Units::Box && width.is_finite()) {
                *unit = width;
            }
            conic.origins.push(origin);
            conic.variable_of.push(if width > 0.0 { conic.variables as u32 } else { NONE });
            conic.variables += usize::from(width > 0.0);
        }
        for row in program.matrix.live_rows() {
            let (lower, upper) = program.sides[columns + row];
            if lower == upper {
                conic.add_side(columns + row, program.matrix.row(row), 1.0, upper, true);
            }
        }
        conic.cones.push(SupportedConeT::ZeroConeT(conic.sides.len()));
        let equalities = conic.sides.len();
        for (index, &(lower, upper)) in
            program.sides.iter().enumerate().filter(|(_, sides)| sides.0 < sides.1)
        {
            let bound = [(index as u32, 1.0)];
            let entries = index.checked_sub(columns).map_or(&bound[..], |row| program.matrix.row(row));
            conic.add_side(index, entries, -1.0, lower, false);
            conic.add_side(index, entries, 1.0, upper, false);
        }
        // Clarabel needs at least one variable and one row, so these are dummies.
        conic.variables = conic.variables.max(1);
        conic.push_row(&[], 0.0, 1.0);
        conic.sources.push((usize::MAX, 0.0));
        conic.cones.push(SupportedConeT::NonnegativeConeT(conic.sides.len() - equalities));
        for cone in &program.cones {
            let factor = conic.push_cone(cone, SupportedConeT::SecondOrderConeT(cone.rows().len()));
            conic.cone_factors.extend(cone.rows().map(|_| factor));
        }
        for (kind, cone) in &program.curved_cones {
            let kind = match *kind {
                CurvedCone::Exponential => SupportedConeT::ExponentialConeT(),
                CurvedCone::Power(exponent) => SupportedConeT::PowerConeT(exponent),
            };
            conic.push_cone(cone, kind);
        }
        conic
    }

    /// Returns the factor by which its rows were scaled.
    fn push_cone(&mut self, cone: &Cone, kind: SupportedConeT<f64>) -> f64 {
        let entries = |row: &[f64]| cone.columns.iter().copied().zip(row.iter().copied()).collect::<Vec<_>>();
        let rows: Vec<_> = cone.rows().map(|(row, constant)| (entries(row), constant)).collect();
        let factor =
            1.0 / positive_or_one(rows.iter().fold(0.0, |most, row| greater(most, self.largest(&row.0))));
        for (entries, constant) in &rows {
            self.push_row(entries, -factor, factor * (constant + dot(entries, &self.origins)));
        }
        self.cones.push(kind);
        factor
    }

    /// The linear and the quadratic cost in Clarabel's variables.
    fn scaled_cost(&self, objective: &[f64], hessian: &[Element]) -> (Vec<f64>, CscMatrix<f64>) {
        let mut slopes = objective.to_vec();
        let mut entries = Vec::with_capacity(hessian.len());
        for &(i, j, a) in hessian {
            slopes[i] += a * self.origins[j];
            slopes[j] += a * self.origins[i];
            if self.variable_of[i] != NONE && self.variable_of[j] != NONE {
                let value = if i == j { 2.0 } else { 1.0 } * a * self.units[i] * self.units[j];
                entries.push((self.variable_of[i] as usize, self.variable_of[j], value));
            }
        }
        let mut costs = vec![0.0; self.variables];
        for (column, &variable) in
            self.variable_of.iter().enumerate().filter(|(_, variable)| **variable != NONE)
        {
            costs[variable as usize] = slopes[column] * self.units[column];
        }
        // A model's terms are sorted by row already, so this takes linear time.
        entries.sort_by_key(|entry| entry.0);
        let (mut rows, mut entries) = (Lists::default(), entries.into_iter().peekable());
        for row in 0..self.variables {
            while let Some((_, column, value)) = entries.next_if(|entry| entry.0 == row) {
                rows.push(column, value);
            }
            rows.close();
        }
        (costs, self.by_columns(&rows))
    }

    fn largest(&self, entries: &[Entry]) -> f64 {
        entries
            .iter()
            .fold(0.0, |most, &(column, value)| greater(most, (value * self.units[column as usize]).abs()))
    }

    /// Adds `sign * entries <= sign * side`, or the equation.
    fn add_side(&mut self, constraint: usize, entries: &[Entry], sign: f64, side: f64, is_equation: bool) {
        let room = sign * (side - dot(entries, &self.origins));
        let largest = self.largest(entries);
        let is_idle = if largest > 0.0 {
            !is_equation && room > FARTHEST_SIDE * largest
        } else {
            (if is_equation { room.abs() } else { -room }) <= FEASIBILITY * greater(1.0, side.abs())
        };
        if side.is_finite() && !is_idle {
            // On a narrow box, scaling up to the coefficients would magnify the rounding in `room`.
            let terms = entries.iter().map(|&(column, value)| (value * self.origins[column as usize]).abs());
            let least = NARROWEST_ROW * terms.fold(0.0, greater);
            let factor = 1.0 / if largest > 0.0 { greater(largest, least) } else { room.abs() };
            self.push_row(entries, sign * factor, room * factor);
            self.sources.push((constraint, -sign * factor));
        }
    }

    fn push_row(&mut self, entries: &[Entry], factor: f64, side: f64) {
        for &(column, value) in entries {
            let variable = self.variable_of[column as usize];
            if variable != NONE && value != 0.0 {
                self.rows.push(variable, value * self.units[column as usize] * factor);
            }
        }
        self.rows.close();
        self.sides.push(side);
    }

    fn by_columns(&self, by_rows: &Lists) -> CscMatrix<f64> {
        let mut columns = Lists::default();
        columns.transpose(by_rows, self.variables);
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::<f64>::new());
        for variable in 0..self.variables {
            // A cone may name a column twice, and Clarabel does not merge entries.
            for same in columns.get(variable).chunk_by(|a, b| a.index == b.index) {
                rows.push(same[0].index as usize);
                values.push(same.iter().map(|entry| entry.value).sum());
            }
            starts.push(rows.len());
        }
        CscMatrix::new(by_rows.len(), self.variables, starts, rows, values)
    }

    fn report_multipliers(&self, program: &Program, duals: &[f64], cost_unit: f64, answer: &mut Answer) {
        let mut by_row = vec![0.0; program.matrix.slots()];
        for (&(constraint, factor), dual) in self.sources.iter().zip(duals) {
            if let Some(total) = constraint.checked_sub(program.columns()).and_then(|row| by_row.get_mut(row))
            {
                *total += factor * dual * cost_unit;
            }
        }
        for (row, multiplier) in by_row.into_iter().enumerate().filter(|(_, multiplier)| *multiplier != 0.0) {
            answer.multipliers.set(row, multiplier);
        }
        let cones = self.cone_factors.iter().zip(&duals[self.sources.len()..]);
        answer.multipliers.cones.extend(cones.map(|(factor, dual)| factor * dual * cost_unit));
    }

    /// A side counts as active where its multiplier exceeds its slack.
    fn positions(&self, program: &Program, duals: &[f64], slacks: &[f64]) -> Vec<Position> {
        let mut positions = vec![Position::Basic; program.sides.len()];
        for (position, _) in
            positions.iter_mut().zip(&self.variable_of).filter(|(_, variable)| **variable == NONE)
        {
            *position = Position::Lower;
        }
        for ((&(constraint, factor), dual), slack) in self.sources.iter().zip(duals).zip(slacks) {
            if dual.abs() >= *slack && constraint < positions.len() {
                positions[constraint] = if factor * dual > 0.0 { Position::Lower } else { Position::Upper };
            }
        }
        positions
    }
}
