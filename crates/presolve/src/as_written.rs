//! The problem of a search that writes a proof. Each column is a variable of the model or a product of two, each row
//! is one of the model's or a multiple of one, and each tighter bound has its step in a journal.

use bihull_model::{Expr, Model, Sense};
use bihull_problem::arithmetic::Rounded;
use bihull_problem::domain::{Domain, Infeasible};
use bihull_problem::inequality::{Certificate, Factor, Side, Term};
use bihull_problem::journal::{Bound, Cause, Step};
use bihull_problem::problem::{Entries, Problem, Row};
use bihull_problem::quadratic::{Constraint, Program, Quadratic};
use bihull_problem::tolerance::INTEGRALITY;

use crate::form::merged;
use crate::linearise::find_locks;
use crate::presolved::Presolved;
use crate::program::divide;
use crate::reductions::implied_products::multiply_equalities;
use crate::request::{IMPLIED_PRODUCTS, Request, Shortcut};

/// The effort for each column and term.
const WORK_PER_ITEM: u64 = 400;

/// The model's row of this index, times a variable if there is one.
#[derive(Clone, Copy)]
pub struct Source {
    pub row: usize,
    pub times: Option<usize>,
}

/// How the problem follows from the model.
#[derive(Default)]
pub struct Preamble {
    /// The problem's rows, and after them those that its bounds have made redundant.
    pub rows: Vec<(Row, Source)>,
    /// From the model's bounds to the problem's, or to a contradiction.
    pub steps: Vec<Step>,
}

/// `model` must be quadratic.
pub fn presolve(model: &Model, request: &Request<'_>) -> (Presolved, Preamble) {
    let mut builder = Builder {
        problem: linearised(model),
        sources: (0..model.rows().len()).map(|row| Source { row, times: None }).collect(),
        steps: Vec::new(),
        request,
    };
    let shortcut = builder.strengthen().err().map(Shortcut::from);
    let (problem, preamble) = builder.without_redundant_rows();
    let variables = problem.variables();
    let items = problem.columns() + problem.rows.iter().map(|row| 1 + row.entries.len()).sum::<usize>();
    let presolved = Presolved {
        problem,
        kept: (0..variables).collect(),
        shortcut,
        work: WORK_PER_ITEM * items as u64,
        lifted_columns: variables,
        ..Presolved::default()
    };
    (presolved, preamble)
}

fn linearised(model: &Model) -> Problem {
    let mut problem = Problem::default();
    problem.is_exact = true;
    problem.keeps_binary_squares = true;
    for variable in model.variables() {
        problem.add_column(variable.lower(), variable.upper(), variable.is_integer());
    }
    let mut rows = Vec::new();
    for row in model.rows() {
        let (function, lower, upper) = (quadratic(row.expr(), 1.0), row.lower(), row.upper());
        let entries = entries(&function, &mut problem);
        problem.rows.push(Row { entries, lower, upper, implied: false });
        rows.push(Constraint { function, lower, upper });
    }
    let objective = quadratic(model.objective(), if model.sense() == Sense::Maximize { -1.0 } else { 1.0 });
    problem.objective = entries(&objective, &mut problem);
    problem.offset = objective.constant;
    problem.unlifted = Program { objective, rows, functions: Vec::new() };
    problem.index();
    problem
}

fn quadratic(expr: &Expr, sign: f64) -> Quadratic {
    Quadratic {
        constant: sign * expr.constant(),
        linear: expr.linear().iter().map(|&(x, a)| (x.index() as u32, sign * a)).collect(),
        products: expr
            .quadratic()
            .iter()
            .map(|&(x, y, a)| (x.index() as u32, y.index() as u32, sign * a))
            .collect(),
    }
}

fn entries(function: &Quadratic, problem: &mut Problem) -> Entries {
    let mut entries = function.linear.clone();
    for &(x, y, a) in &function.products {
        entries.push((problem.product_column(x as usize, y as usize, false) as u32, a));
    }
    merged(entries, Ord::cmp)
}

struct Builder<'r> {
    problem: Problem,
    sources: Vec<Source>,
    steps: Vec<Step>,
    request: &'r Request<'r>,
}

impl Builder<'_> {
    fn strengthen(&mut self) -> Result<(), Infeasible> {
        self.refuse_crossed_ends()?;
        self.narrow(round_integers)?;
        self.narrow(absorb_singleton_rows)?;
        let stated: Vec<[f64; 2]> = self
            .problem
            .lower
            .iter()
            .zip(&self.problem.upper)
            .map(|(&lower, &upper)| [lower, upper])
            .collect();
        self.narrow(|domain| domain.propagate(f64::INFINITY))?;
        find_locks(&mut self.problem, &stated);
        if self.request.uses(IMPLIED_PRODUCTS) {
            let multiplied = multiply_equalities(&mut self.problem);
            self.sources.extend(multiplied.iter().map(|&(row, x)| Source { row, times: Some(x) }));
            self.problem.index();
            self.narrow(|domain| domain.propagate(f64::INFINITY))?;
        }
        Ok(())
    }

    fn refuse_crossed_ends(&mut self) -> Result<(), Infeasible> {
        let Problem { lower, upper, rows, .. } = &self.problem;
        let cause = if let Some(column) = lower.iter().zip(upper).position(|(lower, upper)| lower > upper) {
            Cause::Fact(Factor::Bound(column as u32, Side::Lower))
        } else if let Some(row) = rows.iter().position(|row| row.lower > row.upper) {
            let terms = vec![Term::of_row(row, 1.0), Term::of_row(row, -1.0)];
            Cause::Relaxation(Certificate { terms, bounds: Vec::new() }.into())
        } else {
            return Ok(());
        };
        self.steps.push(Step::Contradiction(cause));
        Err(Infeasible)
    }

    /// Gives the problem the bounds that `task` reaches, and keeps its steps.
    fn narrow(
        &mut self,
        task: impl FnOnce(&mut Domain<'_>) -> Result<(), Infeasible>,
    ) -> Result<(), Infeasible> {
        let mut domain = Domain::new(&self.problem);
        domain.deadline = self.request.deadline.clone();
        domain.journal = Some(Box::default());
        let result = task(&mut domain);
        self.steps.extend(domain.journal.into_iter().flat_map(|journal| journal.steps));
        (self.problem.lower, self.problem.upper) = (domain.lower, domain.upper);
        result
    }

    fn without_redundant_rows(self) -> (Problem, Preamble) {
        let Self { mut problem, sources, mut steps, .. } = self;
        let domain = Domain::new(&problem);
        let is_needed = |row: &Row| {
            let [least, most] = domain.range_of(&row.entries);
            row.entries.len() > 1 && (least < row.lower || most > row.upper)
        };
        let (kept, dropped): (Vec<usize>, Vec<usize>) =
            (0..problem.rows.len()).partition(|&row| is_needed(&problem.rows[row]));
        // A contradiction from crossed sides names its row in a certificate, so it keeps the order.
        let order = match steps.last() {
            Some(Step::Contradiction(_)) => (0..problem.rows.len()).collect(),
            _ => [&kept[..], &dropped].concat(),
        };
        let mut place = vec![0; order.len()];
        (0..).zip(&order).for_each(|(new, &old)| place[old] = new);
        for step in &mut steps {
            if let Step::Bound { cause: Cause::Fact(Factor::Row(row, _)), .. } = step {
                *row = place[*row as usize];
            }
        }
        let rows = order.iter().map(|&old| (problem.rows[old].clone(), sources[old])).collect();
        problem.rows = kept.iter().map(|&old| problem.rows[old].clone()).collect();
        problem.index();
        (problem, Preamble { rows, steps })
    }
}

fn round_integers(domain: &mut Domain<'_>) -> Result<(), Infeasible> {
    for column in domain.problem.integers() {
        for (side, stated) in Side::BOTH.into_iter().zip(domain.bounds(column)) {
            let whole = side.sign() * (side.sign() * stated - INTEGRALITY).ceil();
            // Within the tolerance, rounding may move a bound outward.
            let [lower, upper] = [&mut domain.lower[column], &mut domain.upper[column]];
            if side.sign() * whole < side.sign() * stated {
                *if side == Side::Lower { lower } else { upper } = whole;
            }
            let cause = Cause::Fact(Factor::Bound(column as u32, side));
            domain
                .restrict_because(Bound { column: column as u32, side, value: whole }.into(), Some(cause))?;
        }
    }
    Ok(())
}

fn absorb_singleton_rows(domain: &mut Domain<'_>) -> Result<(), Infeasible> {
    for (index, row) in (0..).zip(&domain.problem.rows) {
        let &[(column, a)] = &row.entries[..] else { continue };
        for (side, value) in Side::BOTH.into_iter().zip(divide([row.lower, row.upper], Rounded::exact(a))) {
            let cause = Cause::Fact(Factor::Row(index, Side::of_sign(side.sign() * a)));
            domain.restrict_because(Bound { column, side, value }.into(), Some(cause))?;
        }
    }
    Ok(())
}
