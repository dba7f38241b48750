//! From a model to linear rows plus products, and from a point of that problem back to the model.

mod at_bound;
mod implied;
mod lift;
mod presolve;
mod program;
mod reduce;
mod squares;
mod watch;

use bihull_model::{Model, Sense};

use self::program::{Form, Program};
use self::watch::Watch;
use crate::domain::Empty;
use crate::options::Options;
use crate::problem::Problem;
use crate::search::Scope;

const PRESOLVE: &str = "presolve";
const AT_BOUND: &str = "at-bound";
const SQUARES: &str = "squares";
const IMPLIED_PRODUCTS: &str = "implied-products";
const BIG_M: &str = "big-m";

/// The steps that can be switched off.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    [PRESOLVE, AT_BOUND, SQUARES, IMPLIED_PRODUCTS, BIG_M].into_iter()
}

/// Presolve and propagation take turns at most this often.
const MOST_TURNS: usize = 4;
/// The effort of a turn, for each variable, row and term.
const WORK_PER_ITEM: u64 = 400;

/// Why reformulation ended early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shortcut {
    Infeasible,
    /// Time ran out, or the search was interrupted.
    Stopped,
}

#[derive(Default)]
pub(crate) struct Reformulation {
    pub problem: Problem,
    /// 1 if the model minimises; -1 if it maximises, and the problem minimises the negated objective.
    pub sign: f64,
    /// The model's variable behind each of the problem's first columns.
    pub kept: Vec<usize>,
    /// The other variables, each in terms of those that were left when it went.
    eliminated: Vec<(usize, Form)>,
    /// Variables that may be moved to their better bound at no loss, and the objective that decides which that is.
    at_bound: Option<at_bound::AtBound>,
    /// Set if there is no problem to search.
    pub shortcut: Option<Shortcut>,
    /// The effort taken, in the units of [`Node::work`](crate::Node).
    pub work: u64,
}

impl From<Empty> for Shortcut {
    fn from(Empty: Empty) -> Self {
        Self::Infeasible
    }
}

impl Reformulation {
    pub fn new(model: &Model, options: &Options, scope: &Scope, may_remove_variables: bool) -> Self {
        let sign = if model.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        let uses = |step: &str| {
            options.uses(step) && (may_remove_variables || ![PRESOLVE, AT_BOUND].contains(&step))
        };
        let watch = Watch::new(options, scope.started);
        let built =
            Program::new(model, sign, scope, &watch).and_then(|program| Self::build(program, &uses, &watch));
        Self { sign, ..built.unwrap_or_else(|shortcut| Self { shortcut: Some(shortcut), ..Self::default() }) }
    }

    fn build(mut program: Program, uses: &dyn Fn(&str) -> bool, watch: &Watch<'_>) -> Result<Self, Shortcut> {
        let mut work = WORK_PER_ITEM * program.size() as u64;
        for turn in (1..=MOST_TURNS).filter(|_| uses(PRESOLVE)) {
            presolve::run(&mut program, watch)?;
            let (mut problem, kept) = lift::lift(&program, false, watch)?;
            reduce::propagate(&mut problem, watch)?;
            if turn == MOST_TURNS || !program.adopt_fixings(&problem, &kept) {
                break;
            }
            work += WORK_PER_ITEM * program.size() as u64;
        }
        let at_bound = uses(AT_BOUND).then(|| at_bound::AtBound::apply(&mut program)).flatten();
        let (mut problem, kept) = lift::lift(&program, uses(SQUARES), watch)?;
        lift::find_needed_sides(&mut problem);
        reduce::propagate(&mut problem, watch)?;
        if uses(IMPLIED_PRODUCTS) {
            let rows = problem.rows.len();
            implied::multiply_equalities(&mut problem);
            if problem.rows.len() > rows {
                problem.index();
            }
            reduce::propagate(&mut problem, watch)?;
        }
        reduce::drop_redundant_rows(&mut problem);
        if uses(BIG_M) {
            reduce::tighten_coefficients(&mut problem);
        }
        watch.check()?;
        problem.index();
        log::debug!(
            "{} columns, {} rows, {} products",
            problem.columns(),
            problem.rows.len(),
            problem.products.len()
        );
        Ok(Self { problem, kept, eliminated: program.eliminated, at_bound, work, ..Self::default() })
    }

    /// The model's variables at a point of the problem, within their bounds and with integers rounded.
    pub fn expand(&self, model: &Model, point: &[f64]) -> Vec<f64> {
        let variables = model.variables();
        let settle = |variable: usize, value: f64| {
            let variable = &variables[variable];
            let value = value.max(variable.lower()).min(variable.upper());
            (if variable.is_integer() { value.round() } else { value }) + 0.0
        };
        let mut values = vec![0.0; variables.len()];
        for (&variable, &value) in self.kept.iter().zip(point) {
            values[variable] = settle(variable, value);
        }
        for (variable, form) in self.eliminated.iter().rev() {
            values[*variable] = settle(*variable, form.value(&values));
        }
        values
    }

    /// A point of the problem that is no worse than the model's solution `values`.
    pub fn restrict(&self, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        self.at_bound.iter().for_each(|at_bound| at_bound.improve(&mut values));
        let mut point = self.kept.iter().map(|&variable| values[variable]).collect();
        self.problem.complete(&mut point);
        point
    }
}
