//! The problem of a search that writes a proof.
//!
//! Each column is a variable of the model, a sum of variables, or a product of two such columns. Each row has a
//! [`Source`] in the model, and each tighter bound has its step in a journal.

use bihull_model::{Expr, Model, Sense};
use bihull_problem::arithmetic::Rounded;
use bihull_problem::cone::Affine;
use bihull_problem::domain::{Domain, Infeasible};
use bihull_problem::inequality::{Certificate, Factor, Side, Term};
use bihull_problem::journal::{Bound, Cause, Step};
use bihull_problem::problem::{Entries, Problem, Row};
use bihull_problem::quadratic::{Constraint, Program, Quadratic};
use bihull_problem::tolerance::INTEGRALITY;

use crate::detect::semidefinite::Square;
use crate::detect::squares;
use crate::form::merged;
use crate::linearise::find_locks;
use crate::presolved::Presolved;
use crate::program::divide;
use crate::reductions::implied_products::multiply_equalities;
use crate::request::{IMPLIED_PRODUCTS, Request, SQUARES, Shortcut};

/// The effort for each column and term.
const WORK_PER_ITEM: u64 = 400;

#[derive(Clone, Copy)]
pub enum Origin {
    /// The model's row of this index.
    Row(usize),
    /// The definition of the sum in this column.
    Sum(usize),
}

/// Columns of sums, each with the weight of its square. The squares replace the products that they multiply out to.
pub type Squares = Vec<(usize, f64)>;

#[derive(Clone)]
pub struct Source {
    pub origin: Origin,
    /// The column by which an equation has been multiplied.
    pub times: Option<usize>,
    pub squares: Squares,
}

/// How the problem follows from the model.
#[derive(Clone, Default)]
pub struct Preamble {
    /// The problem's rows, and after them those that its bounds have made redundant.
    pub rows: Vec<(Row, Source)>,
    pub objective_squares: Squares,
    /// They use only linear rows, and give the finite bounds that writing products as squares needs.
    pub linear_steps: Vec<Step>,
    /// From there to the problem's bounds. Either list may end in a contradiction.
    pub steps: Vec<Step>,
}

/// `model` must be quadratic.
pub fn presolve(model: &Model, request: &Request<'_>) -> (Presolved, Preamble) {
    let mut builder =
        Builder { problem: variables(model), preamble: Preamble::default(), sources: Vec::new(), request };
    let shortcut = builder.build().err().map(Shortcut::from);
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

/// A problem with the model's variables, and no rows yet.
fn variables(model: &Model) -> Problem {
    let mut problem = Problem::default();
    problem.keeps_binary_squares = true;
    for variable in model.variables() {
        problem.add_column(variable.lower(), variable.upper(), variable.is_integer());
    }
    let constraint = |row: &bihull_model::Row| Constraint {
        function: quadratic(row.expr(), 1.0),
        lower: row.lower(),
        upper: row.upper(),
    };
    let objective = quadratic(model.objective(), if model.sense() == Sense::Maximize { -1.0 } else { 1.0 });
    problem.offset = objective.constant;
    problem.unlifted =
        Program { objective, rows: model.rows().iter().map(constraint).collect(), functions: Vec::new() };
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

struct Builder<'r> {
    problem: Problem,
    preamble: Preamble,
    sources: Vec<Source>,
    request: &'r Request<'r>,
}

impl Builder<'_> {
    fn build(&mut self) -> Result<(), Infeasible> {
        let Program { objective, rows, .. } = self.problem.unlifted.clone();
        if let Some((index, row)) = rows.iter().enumerate().find(|(_, row)| row.lower > row.upper) {
            // Its two sides cancel whatever its terms are.
            self.add_row(index, &Constraint { function: Quadratic::default(), ..*row });
        }
        let (linear, quadratic): (Vec<_>, Vec<_>) =
            rows.iter().enumerate().partition(|(_, row)| row.function.products.is_empty());
        linear.into_iter().for_each(|(index, row)| self.add_row(index, row));
        self.refuse_crossed_ends()?;
        self.narrow(|domain| {
            round_integers(domain)?;
            absorb_singleton_rows(domain)?;
            domain.propagate(f64::INFINITY)
        })?;

        quadratic.into_iter().for_each(|(index, row)| self.add_row(index, row));
        (self.problem.objective, self.preamble.objective_squares) = self.linear_terms(&objective, Some(1.0));
        self.problem.is_exact = self.sources.iter().all(|source| matches!(source.origin, Origin::Row(_)));
        self.bound_sums()?;
        self.preamble.linear_steps = std::mem::take(&mut self.preamble.steps);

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
            for (row, x) in multiply_equalities(&mut self.problem) {
                self.sources.push(Source { times: Some(x), ..self.sources[row].clone() });
            }
            self.narrow(|domain| domain.propagate(f64::INFINITY))?;
        }
        Ok(())
    }

    fn add_row(&mut self, index: usize, &Constraint { ref function, lower, upper }: &Constraint) {
        let (entries, squares) = self.linear_terms(function, squares::convex_sign(lower, upper));
        self.problem.rows.push(Row { entries, lower, upper, implied: false });
        self.sources.push(Source { origin: Origin::Row(index), times: None, squares });
    }

    /// `convex_sign` times the function is bounded above. Only a block on a finite box becomes squares, since the box
    /// must pay for the rounding errors of its factorisation.
    fn linear_terms(&mut self, function: &Quadratic, convex_sign: Option<f64>) -> (Entries, Squares) {
        let (mut entries, mut squares, problem) =
            (function.linear.clone(), Squares::new(), &mut self.problem);
        let mut products = Vec::new();
        for mut block in squares::blocks(function.products.iter().map(|&(x, y, a)| ((x, y), a)).collect()) {
            let is_finite = |j: u32| (problem.upper[j as usize] - problem.lower[j as usize]).is_finite();
            let may_factorise =
                self.request.uses(SQUARES) && block.iter().all(|&((x, y), _)| is_finite(x) && is_finite(y));
            let found = may_factorise
                .then(|| squares::extract(&mut block, convex_sign, problem, &self.request.deadline));
            products.append(&mut block);
            for Square { weight, base } in found.into_iter().flatten() {
                let (columns, sum) =
                    (problem.columns(), problem.sum_column(Affine { entries: base, constant: 0.0 }, false));
                if sum == columns {
                    // A proof's own variables are continuous.
                    problem.integer[sum] = false;
                    self.sources.push(Source {
                        origin: Origin::Sum(sum),
                        times: None,
                        squares: Squares::new(),
                    });
                }
                squares.extend((sum >= problem.variables()).then_some((sum, weight)));
                products.push(((sum as u32, sum as u32), weight));
            }
        }
        for ((x, y), a) in products {
            entries.push((problem.product_column(x as usize, y as usize, false) as u32, a));
        }
        (merged(entries, Ord::cmp), squares)
    }

    fn bound_sums(&mut self) -> Result<(), Infeasible> {
        let sources = (0..).zip(&self.sources);
        let sums: Vec<(u32, usize)> = sources
            .filter_map(|(row, source)| match source.origin {
                Origin::Sum(column) => Some((row, column)),
                Origin::Row(_) => None,
            })
            .collect();
        self.narrow(|domain| {
            for (row, column) in sums {
                // The row is the sum less its column, which comes last.
                let entries = &domain.problem.rows[row as usize].entries;
                for (side, value) in
                    Side::BOTH.into_iter().zip(domain.range_of(&entries[..entries.len() - 1]))
                {
                    let cause = Cause::Fact(Factor::Row(row, side.opposite()));
                    domain
                        .restrict_because(Bound { column: column as u32, side, value }.into(), Some(cause))?;
                }
            }
            Ok(())
        })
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
        self.preamble.steps.push(Step::Contradiction(cause));
        Err(Infeasible)
    }

    /// Gives the problem the bounds that `task` reaches, and keeps its steps.
    fn narrow(
        &mut self,
        task: impl FnOnce(&mut Domain<'_>) -> Result<(), Infeasible>,
    ) -> Result<(), Infeasible> {
        self.problem.index();
        let mut domain = Domain::new(&self.problem);
        domain.deadline = self.request.deadline.clone();
        domain.journal = Some(Box::default());
        let result = task(&mut domain);
        self.preamble.steps.extend(domain.journal.into_iter().flat_map(|journal| journal.steps));
        (self.problem.lower, self.problem.upper) = (domain.lower, domain.upper);
        result
    }

    fn without_redundant_rows(self) -> (Problem, Preamble) {
        let Self { mut problem, mut preamble, sources, .. } = self;
        let (domain, is_refuted) =
            (Domain::new(&problem), matches!(preamble.steps.last(), Some(Step::Contradiction(_))));
        let is_needed = |row: &Row| {
            let [least, most] = domain.range_of(&row.entries);
            is_refuted || (row.entries.len() > 1 && (least < row.lower || most > row.upper))
        };
        let (kept, dropped): (Vec<usize>, Vec<usize>) =
            (0..problem.rows.len()).partition(|&row| is_needed(&problem.rows[row]));
        let mut place = vec![0; problem.rows.len()];
        for (new, &old) in (0..).zip(kept.iter().chain(&dropped)) {
            place[old] = new;
            preamble.rows.push((problem.rows[old].clone(), sources[old].clone()));
        }
        for step in preamble.linear_steps.iter_mut().chain(&mut preamble.steps) {
            if let Step::Bound { cause: Cause::Fact(Factor::Row(row, _)), .. } = step {
                *row = place[*row as usize];
            }
        }
        problem.rows = kept.iter().map(|&old| problem.rows[old].clone()).collect();
        problem.index();
        (problem, preamble)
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
