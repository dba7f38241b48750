//! From a model to linear rows plus products, and from a point of that problem back to the model.

mod at_bound;
mod form;
mod implied;
mod lift;
mod presolve;
mod program;
mod recentre;
mod reduce;
mod squares;
mod substitute;
mod watch;

use bihull_model::{Model, Sense};
use bihull_solver::Alarm;

use self::program::{Program, Recovery};
use self::watch::Watch;
use crate::domain::Empty;
use crate::events::Events;
use crate::problem::Problem;

const PRESOLVE: &str = "presolve";
const AT_BOUND: &str = "at-bound";
const SQUARES: &str = "squares";
const IMPLIED_PRODUCTS: &str = "implied-products";
const BIG_M: &str = "big-m";

/// The steps that can be switched off.
pub fn names() -> impl Iterator<Item = &'static str> {
    [PRESOLVE, AT_BOUND, SQUARES, IMPLIED_PRODUCTS, BIG_M].into_iter()
}

/// Presolve and propagation take turns at most this often.
const MOST_TURNS: usize = 4;
/// The effort of a turn, for each variable, row and term.
const WORK_PER_ITEM: u64 = 400;

/// What to reformulate, and how. By default the whole model, with every step.
#[derive(Clone, Default)]
pub struct Request<'a> {
    /// Steps to leave out, by their [`names`].
    pub disabled: &'a [String],
    /// Whether the problem's first columns must be the model's variables as they are.
    pub keeps_variables: bool,
    /// Narrower bounds for some of the model's variables.
    pub bounds: &'a [(usize, [f64; 2])],
    /// Whether each row's sides are moved out by its [`lenience`](crate::landing::lenience).
    pub is_lenient: bool,
    pub alarm: Alarm,
}

impl Request<'_> {
    fn uses(&self, step: &str) -> bool {
        let changes_variables = [PRESOLVE, AT_BOUND].contains(&step);
        !(self.keeps_variables && changes_variables || self.disabled.iter().any(|name| name == step))
    }
}

/// Why reformulation ended early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shortcut {
    Infeasible,
    /// Time ran out, or the search was interrupted.
    Stopped,
}

#[derive(Default)]
pub struct Reformulation {
    pub problem: Problem,
    /// 1 if the model minimises; -1 if it maximises, and the problem minimises the negated objective.
    pub sign: f64,
    /// The model's variable behind each of the problem's first columns.
    pub kept: Vec<usize>,
    /// Presolve's steps, in the order taken.
    recoveries: Vec<Recovery>,
    pub events: Events,
    /// Variables that may be moved to their better bound at no loss, and the objective that decides which that is.
    at_bound: Option<at_bound::AtBound>,
    /// Set if there is no problem to search.
    pub shortcut: Option<Shortcut>,
    /// The effort taken, in the units of the search's effort, about nanoseconds.
    pub work: u64,
}

impl From<Empty> for Shortcut {
    fn from(Empty: Empty) -> Self {
        Self::Infeasible
    }
}

impl Reformulation {
    pub fn new(model: &Model, request: &Request<'_>) -> Self {
        let sign = if model.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        let watch = Watch::new(request.alarm.clone());
        let program = Program::new(model, sign, request, &watch);
        match program.and_then(|program| Self::build(program, request, &watch)) {
            Ok(built) => Self { sign, ..built },
            Err(shortcut) => Self { sign, shortcut: Some(shortcut), ..Self::default() },
        }
    }

    fn build(mut program: Program, request: &Request<'_>, watch: &Watch) -> Result<Self, Shortcut> {
        let uses = |step: &str| request.uses(step);
        let mut work = WORK_PER_ITEM * program.size() as u64;
        for turn in (1..=MOST_TURNS).filter(|_| uses(PRESOLVE)) {
            recentre::run(&mut program);
            presolve::run(&mut program, watch)?;
            let (mut problem, kept) = lift::lift(&program, false, watch)?;
            reduce::propagate(&mut problem, watch)?;
            let is_useful = |bounds| Program::is_narrow(bounds) || recentre::is_far_off(bounds);
            if turn == MOST_TURNS || !program.adopt_bounds(&problem, &kept, is_useful) {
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
            implied::multiply_by_open_factors(&mut problem);
            implied::multiply_equalities(&mut problem);
            implied::regroup_chains(&mut problem);
            program.events.add("implied-row", problem.rows.len() - rows);
            if problem.rows.len() > rows {
                problem.index();
            }
            reduce::propagate(&mut problem, watch)?;
        }
        reduce::drop_redundant_rows(&mut problem, &mut program.events);
        if uses(BIG_M) {
            reduce::tighten_coefficients(&mut problem, &mut program.events);
        }
        watch.check()?;
        problem.index();
        log::debug!(
            "{} columns, {} rows, {} products",
            problem.columns(),
            problem.rows.len(),
            problem.products.len()
        );
        let Program { recoveries, events, .. } = program;
        Ok(Self { problem, kept, recoveries, events, at_bound, work, ..Self::default() })
    }

    /// The model's variables at a point of the problem, within their bounds and with integers rounded.
    pub fn expand(&self, model: &Model, point: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; model.variables().len()];
        for (column, (&variable, &value)) in self.kept.iter().zip(point).enumerate() {
            let value = value.max(self.problem.lower[column]).min(self.problem.upper[column]);
            values[variable] = if model.variables()[variable].is_integer() { value.round() } else { value };
        }
        for Recovery { variable, form } in self.recoveries.iter().rev() {
            values[*variable] = form.value(&values);
        }
        settle(model, &mut values);
        values
    }

    /// A point of the problem that is no worse than the model's solution `values`.
    pub fn restrict(&self, values: &[f64]) -> Vec<f64> {
        let mut values = self.moved(values);
        self.at_bound.iter().for_each(|at_bound| at_bound.improve(&mut values));
        let mut point = self.kept.iter().map(|&variable| values[variable]).collect();
        self.problem.complete(&mut point);
        point
    }

    /// The values after presolve's shifts and scalings.
    fn moved(&self, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        for (variable, origin, unit) in self.moves() {
            values[variable] = (values[variable] - origin) / unit;
        }
        values
    }

    /// Each step `variable = origin + unit * its new value`, in the order taken.
    fn moves(&self) -> impl DoubleEndedIterator<Item = (usize, f64, f64)> + '_ {
        self.recoveries.iter().filter_map(|Recovery { variable, form }| match *form.linear {
            [(same, unit)] if same as usize == *variable => Some((*variable, form.constant, unit)),
            _ => None,
        })
    }

    /// Bounds on the problem's first columns, as bounds on the model's variables.
    pub fn model_bounds(&self, model: &Model, bounds: &[[f64; 2]]) -> Vec<(usize, [f64; 2])> {
        let mut all = vec![[0.0; 2]; model.variables().len()];
        self.kept.iter().zip(bounds).for_each(|(&variable, &bounds)| all[variable] = bounds);
        for (variable, origin, unit) in self.moves().rev() {
            all[variable] = all[variable].map(|bound| origin + unit * bound);
        }
        self.kept.iter().map(|&variable| (variable, all[variable])).collect()
    }
}

/// Moves each value into its variable's bounds, and rounds it if that is an integer.
pub fn settle(model: &Model, values: &mut [f64]) {
    for (value, variable) in values.iter_mut().zip(model.variables()) {
        let within = value.max(variable.lower()).min(variable.upper());
        // Adding zero turns -0 into 0.
        *value = (if variable.is_integer() { within.round() } else { within }) + 0.0;
    }
}
