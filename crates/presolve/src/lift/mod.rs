//! Lifting: from a model with ratios, powers, functions and logic to quadratic rows and constraints w = f(x).
//!
//! The program's first columns are the model's variables. Each further one stands for a part of an expression or for a
//! choice. The program is a relaxation: every solution extends to it with the same objective, so its bounds hold. Its
//! own points are solutions too, except where a denominator is zero, since wb = a holds at a = b = 0 for every w. So a
//! point counts only after [`Feasibility`] has checked it on the model as written.
//!
//! 1. `translate` turns each expression into a sum of monomials, whose bases are columns.
//! 2. `powers` turns each monomial into a product of two columns. `columns` shares what is equal.
//! 3. `rows` and `logic` state the model's own constraints, `geometric` in logarithms where that makes them convex.
//!    `tails` adds what the leading terms imply on open ranges.
//! 4. `define` adds the rows of each auxiliary variable that is used, on the sides on which it is locked. `shapes` knows
//!    the convex sides of terms in several variables.
//! 5. `units` chooses a unit for each column that is far from order one.
//!
//! Coefficients are multiplied in doubles, as they are when a reader multiplies out a product. An exponent is taken to
//! 14 decimals. Bounds are rounded outward.

mod columns;
mod define;
mod geometric;
mod implied_bounds;
mod logic;
mod powers;
mod rows;
mod shapes;
mod signomial;
mod tails;
mod tower;
mod translate;
mod units;

use std::sync::Arc;

use bihull_model::{Model, Row, Sense};
use bihull_problem::function::FunctionConstraint;
use bihull_problem::interval::Interval;
use bihull_solver::Deadline;

use self::columns::Columns;
use self::translate::Translator;
use crate::definition::{Column, Definition};
use crate::feasibility::Feasibility;
use crate::form::Form;
use crate::objective_variables;
use crate::origin::Origin;
use crate::postsolve::Step;
use crate::program::{Constraint, Program};

/// Far enough from zero for the engines to resolve a ratio.
const POLE_MARGIN: f64 = 1e-4;

#[derive(Debug)]
pub enum NotLifted {
    /// With the row and the cause.
    Refused(String),
    Stopped,
}

/// A model and its lifted program. It never changes: every search on the model presolves a copy.
pub struct Lifted<'a> {
    pub model: &'a Model,
    /// 1 if the model minimises; -1 if it maximises, and the program minimises the negated objective.
    pub sign: f64,
    pub feasibility: Feasibility<'a>,
    /// Whether the model has a term that is not quadratic.
    pub has_nonlinear_terms: bool,
    pub(crate) program: Program,
    /// The power of two by which each column is best divided. Empty if all are 1.
    pub(crate) units: Vec<f64>,
    auxiliaries: Arc<[Column]>,
    /// The columns that the model divides by, though their bounds allow zero, with those bounds and the place.
    poles: Vec<(usize, Interval, Origin)>,
}

impl<'a> Lifted<'a> {
    /// # Errors
    /// If a number leaves the range of doubles, an exponent is extreme, or the deadline passes.
    pub fn new(model: &'a Model, deadline: &Deadline) -> Result<Self, NotLifted> {
        let explain = |(origin, cause): (Origin, &str)| {
            NotLifted::Refused(format!("{} {cause}", origin.describe(model)))
        };
        let objective_variables = objective_variables::find(model);
        let mut translator = Translator::new(Columns::new(model));
        let statement =
            rows::state(model, &objective_variables, &mut translator, deadline).ok_or(NotLifted::Stopped)?;
        let (mut columns, singularities) = translator.finish().map_err(explain)?;

        let sign = if model.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        let mut program =
            define::auxiliaries(&mut columns, statement, sign, deadline).ok_or(NotLifted::Stopped)?;
        add_columns(&mut program, model, &columns);
        if let Some(origin) = place_of_overflow(&program) {
            return Err(explain((
                origin,
                "has numbers that leave the range of doubles when they are multiplied",
            )));
        }
        let units = units::choose(&columns, &program);
        let poles =
            columns.poles.iter().map(|&(pole, origin)| (pole, columns.bounds(pole), origin)).collect();
        let auxiliaries = columns.into_auxiliaries();
        program.postsolve.push(Step::Lift(Arc::clone(&auxiliaries)));
        let feasibility = Feasibility::new(model, singularities, objective_variables);
        let mut expressions = model.rows().iter().map(Row::expr).chain([model.objective()]);
        let has_nonlinear_terms = expressions.any(|expr| !expr.nonlinear().is_empty());
        Ok(Self { model, sign, feasibility, has_nonlinear_terms, program, units, auxiliaries, poles })
    }

    /// A bound on the minimised objective from the columns' own bounds. Each step is rounded outward.
    ///
    /// A relaxation need not prove as much: presolve may put a row's unbounded products in place of its slack, and with
    /// free columns the multipliers may fail to verify.
    pub fn trivial_bound(&self) -> f64 {
        let bounds = |column: usize| Interval::new(self.program.lower[column], self.program.upper[column]);
        columns::range_by_terms(&self.program.objective, bounds).lower
    }

    /// Narrower bounds on columns that keep the denominators of known sign clear of zero. They remove solutions.
    pub fn bounds_clear_of_poles(&self) -> Vec<(usize, [f64; 2])> {
        let clear = |&(pole, Interval { lower, upper }, _): &(usize, Interval, Origin)| {
            let margin = POLE_MARGIN * (upper - lower).min(1.0);
            let bounds = if lower == 0.0 { [margin, upper] } else { [lower, -margin] };
            let has_sign = lower == 0.0 || upper == 0.0;
            (has_sign && !self.program.is_eliminated[pole]).then_some((pole, bounds))
        };
        self.poles.iter().filter_map(clear).collect()
    }

    /// The first place that has a denominator whose bounds allow zero.
    pub fn place_of_pole(&self) -> Option<String> {
        self.poles.first().map(|pole| pole.2.describe(self.model))
    }

    /// Where a column comes from, if it is an auxiliary variable.
    pub fn place_of_auxiliary(&self, column: usize) -> Option<String> {
        self.auxiliary(column).map(|auxiliary| auxiliary.origin.describe(self.model))
    }

    /// A number for the long special ordered set in whose code this column is a bit. The higher bits come first.
    pub fn set_coded_by(&self, column: usize) -> Option<usize> {
        match self.auxiliary(column)?.definition {
            Definition::Bit { choice, .. } => Some(choice),
            _ => None,
        }
    }

    fn auxiliary(&self, column: usize) -> Option<&Column> {
        self.auxiliaries.get(column.checked_sub(self.model.variables().len())?)
    }
}

/// An auxiliary variable that nothing uses counts as eliminated. The columns of functions are never replaced.
fn add_columns(program: &mut Program, model: &Model, columns: &Columns) {
    for variable in model.variables() {
        program.add_column(implied_bounds::declared(variable), variable.is_integer());
    }
    for column in columns.auxiliaries() {
        let is_binary =
            columns.is_binary(column) && !matches!(columns[column].definition, Definition::Sum(_));
        program.add_column(columns.bounds(column), is_binary);
    }
    if !columns.auxiliaries().is_empty() {
        let mut is_used = vec![false; columns.len()];
        program.forms().flat_map(Form::columns).for_each(|column| is_used[column] = true);
        for column in program.functions.iter().flat_map(FunctionConstraint::columns) {
            is_used[column] = true;
            program.must_stay[column] = true;
        }
        columns.auxiliaries().for_each(|column| program.is_eliminated[column] = !is_used[column]);
    }
}

fn place_of_overflow(program: &Program) -> Option<Origin> {
    let is_finite = |form: &Form| form.terms().all(|term| term.1.is_finite());
    let is_sound =
        |row: &Constraint| is_finite(&row.form) && row.lower < f64::INFINITY && row.upper > f64::NEG_INFINITY;
    let row = program.constraints.iter().find(|row| !is_sound(row)).map(|row| row.origin);
    row.or((!is_finite(&program.objective)).then_some(Origin::Objective))
}

#[cfg(test)]
mod tests {
    use bihull_model::Kind;

    use super::*;

    /// The data are small integers, so that the objective's values are exact.
    #[test]
    fn no_point_of_the_box_is_below_the_trivial_bound_and_some_are_on_it() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut reached = 0;
        for _ in 0..3000 {
            let mut model = Model::new();
            let mut point = Vec::new();
            let [x, y] = ["x", "y"].map(|name| {
                let value = f64::from(random.i8(-2..=2));
                let [below, above] = [(); 2].map(|()| [0.0, 0.0, 1.0, f64::INFINITY][random.usize(..4)]);
                point.push(value);
                model.add_variable(name, Kind::Continuous, value - below, value + above).unwrap()
            });
            let [a, b, c, d] = [(); 4].map(|()| f64::from(random.i8(-2..=2)));
            let sense = if random.bool() { Sense::Minimize } else { Sense::Maximize };
            model.set_objective(sense, a * x + b * (x * y) + c * (y * y) + d).unwrap();

            let lifted = Lifted::new(&model, &Deadline::default()).unwrap();
            let value = lifted.sign * model.objective().value(&point);
            assert!(lifted.trivial_bound() <= value, "{model:?}");
            reached += usize::from(lifted.trivial_bound() == value);
        }
        assert!(reached > 500, "{reached}");
    }
}
