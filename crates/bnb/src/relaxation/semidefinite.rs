//! The problem as the semidefinite engine takes it: quadratic in the variables, without the added columns.

use std::sync::Arc;

use bihull_problem::cut::Inequality;
use bihull_problem::problem::{Definition, Problem};
use bihull_problem::quadratic::Quadratic;
use bihull_solver::Deadline;
use bihull_solver::sdp::{self, Program, Semidefinite, Solution, Term};

/// The name under which the semidefinite engine is switched off.
pub(crate) const SDP: &str = "sdp";

/// The engine, with the state that a node inherits. A node that has one is bounded by it.
#[derive(Clone)]
pub(crate) struct Sdp {
    pub engine: Semidefinite,
    pub start: sdp::WarmStart,
    /// The variables that are worth a split: the integers and the factors.
    pub nonlinear: Arc<[usize]>,
    /// How many nodes in a row, down to this one, have gained next to nothing.
    pub stalls: u32,
}

impl Sdp {
    /// `None` if the problem has too many variables.
    pub fn new(problem: &Problem, deadline: Deadline) -> Option<Self> {
        let is_integer = problem.integer[..problem.variables()].to_vec();
        let mut program = Program::new(terms(&problem.unlifted.objective), is_integer);
        for row in &problem.unlifted.rows {
            program.add_row(&terms(&row.function), row.lower, row.upper);
        }
        let mut is_nonlinear = problem.integer[..problem.variables()].to_vec();
        products(problem).flatten().for_each(|factor| is_nonlinear[factor] = true);
        let nonlinear = (0..problem.variables()).filter(|&column| is_nonlinear[column]).collect();
        let engine = Semidefinite::new(program, deadline)?;
        Some(Self { engine, start: sdp::WarmStart::default(), nonlinear, stalls: 0 })
    }

    /// Adds a cut whose columns are all variables or products of two, and says whether it is one.
    pub fn add_cut(&mut self, problem: &Problem, cut: &Inequality) -> bool {
        let term = |&(column, a): &(u32, f64)| match (column as usize).checked_sub(problem.variables()) {
            None => Some((column + 1, 0, a)),
            Some(_) => factors(problem, column as usize).map(|(x, y)| (x as u32 + 1, y as u32 + 1, a)),
        };
        let Some(terms) = cut.entries.iter().map(term).collect::<Option<Vec<Term>>>() else { return false };
        self.start.add_cut(&terms, cut.lower);
        true
    }
}

/// The factors of each quadratic term of the rows and the objective.
pub(crate) fn products(problem: &Problem) -> impl Iterator<Item = [usize; 2]> {
    let functions =
        problem.unlifted.rows.iter().map(|row| &row.function).chain([&problem.unlifted.objective]);
    functions.flat_map(|function| &function.products).map(|&(x, y, _)| [x as usize, y as usize])
}

fn terms(function: &Quadratic) -> Vec<Term> {
    let linear = function.linear.iter().map(|&(x, a)| (x + 1, 0, a));
    let products = function.products.iter().map(|&(x, y, a)| (x + 1, y + 1, a));
    linear.chain(products).chain([(0, 0, function.constant)]).collect()
}

/// The two variables of which an added column is the product, if it is such a one.
fn factors(problem: &Problem, column: usize) -> Option<(usize, usize)> {
    match problem.definitions[column - problem.variables()] {
        Definition::Product(x, y) if x.max(y) < problem.variables() => Some((x, y)),
        _ => None,
    }
}

/// A value for each column. A product of two variables has the matrix's entry.
pub(crate) fn point_of(problem: &Problem, solution: &Solution) -> Vec<f64> {
    let mut point = solution.point.clone();
    problem.complete(&mut point);
    for (column, value) in point.iter_mut().enumerate().skip(problem.variables()) {
        *value += factors(problem, column).map_or(0.0, |pair| solution.covariance[pair]);
    }
    point
}
