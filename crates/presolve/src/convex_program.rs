//! A convex quadratic objective over linear rows, in one solve by Clarabel.
//!
//! If the objective's quadratic part stays semidefinite without the squares `c_j x_j²`, then at any point p
//! `f(x) >= f(p) + g · (x - p) + sum of c_j (x_j - p_j)²`, with g the gradient. That function is separable, so Clarabel's
//! multipliers prove a bound on it, and a variable with c_j > 0 needs no bounds of its own.

use bihull_solver::{Deadline, Engine, Limits, Relaxation, Status};

use crate::detect::semidefinite::{Scaled, Term};
use crate::feasibility::settle;
use crate::form::Form;
use crate::lift::Lifted;
use crate::program::Program;
use bihull_problem::arithmetic::{PreciseSum, Rounded};

/// The shares of each square that are tried as c_j. Half is kept back for the factorisation's rounding.
const SHARES: [f64; 2] = [1e-6, 1e-10];

pub struct Solved {
    /// The model's variables.
    pub values: Vec<f64>,
    /// A verified bound on the minimised objective, minus infinity at worst.
    pub bound: f64,
}

/// `None` if the model is not of this kind, Clarabel finds no optimum, or the deadline passes.
pub fn solve(lifted: &Lifted<'_>, deadline: Deadline) -> Option<Solved> {
    let program = &lifted.program;
    let is_linear =
        program.constraints.iter().all(|row| row.form.is_affine()) && program.functions.is_empty();
    if deadline.has_passed() || !is_linear || program.integer.contains(&true) || program.objective.is_affine()
    {
        return None;
    }
    let terms = &program.objective.quadratic;
    let is_free = |x: u32| program.lower[x as usize] < program.upper[x as usize];
    let moving: Vec<Term> = terms.iter().copied().filter(|&((x, y), _)| is_free(x) && is_free(y)).collect();
    let curvatures = curvatures(&moving, program.lower.len(), &deadline)?;

    let mut engine = linear_part(program);
    engine.set_deadline(deadline);
    engine.set_quadratic_cost(terms.iter().map(|&((x, y), a)| (x as usize, y as usize, a)).collect());
    if engine.solve(Limits::default()) != Status::Optimal {
        return None;
    }
    let mut values = engine.primal().to_vec();
    let constant = state_underestimate(&mut engine, &program.objective, &values, curvatures);
    let bound = (constant + Rounded::exact(engine.prove_again())).least();
    program.postsolve.undo(&mut values);
    settle(lifted.model, &mut values);
    Some(Solved { values, bound })
}

/// A c_j for each variable, or `None` if the terms are not convex.
fn curvatures(terms: &[Term], variables: usize, deadline: &Deadline) -> Option<Vec<f64>> {
    let (form, mut curvatures) = (Scaled::new(terms, 1.0, deadline)?, vec![0.0; variables]);
    let is_separable = terms.iter().all(|((x, y), _)| x == y);
    let definite = || SHARES.into_iter().find(|&share| form.is_definite_without(share));
    let share = if is_separable { 1.0 } else { definite().or_else(|| form.squares(0.0).map(|_| 0.0))? };
    for (&variable, a) in form.variables.iter().zip(&form.diagonal) {
        curvatures[variable as usize] = 0.5 * share * a;
    }
    Some(curvatures)
}

fn linear_part(program: &Program) -> Relaxation {
    let mut engine = Relaxation::new(program.lower.len(), Engine::Clarabel);
    for column in 0..program.lower.len() {
        let [lower, upper] = if program.is_eliminated[column] { [0.0; 2] } else { program.bounds(column) };
        engine.set_bounds(column, lower, upper);
    }
    for &(x, cost) in &program.objective.linear {
        engine.set_cost(x as usize, cost);
    }
    for row in &program.constraints {
        engine.add_row(&row.form.linear, row.lower, row.upper);
    }
    engine
}

/// Gives the engine the separable function that touches at `point`, and returns that function's constant.
/// Each cost is rounded once, which a proof allows for.
fn state_underestimate(
    engine: &mut Relaxation,
    objective: &Form,
    point: &[f64],
    curvatures: Vec<f64>,
) -> Rounded {
    let mut gradient = vec![PreciseSum::default(); point.len()];
    objective.linear.iter().for_each(|&(x, a)| gradient[x as usize].add(a));
    for &((x, y), a) in &objective.quadratic {
        gradient[x as usize].add_product(a, point[y as usize]);
        gradient[y as usize].add_product(a, point[x as usize]);
    }
    let mut constant = objective.precise_value(point).plus(0.0);
    for (column, (mut cost, &curvature)) in gradient.into_iter().zip(&curvatures).enumerate() {
        let (p, c) = (Rounded::exact(point[column]), Rounded::exact(curvature));
        constant = constant + p * (c * p - cost.plus(0.0));
        cost.add_product(-2.0 * curvature, point[column]);
        engine.set_cost(column, cost.value());
    }
    engine.set_curvatures(curvatures);
    constant
}
