//! From a lifted program to the problem that the search works on, and points between the two.

use bihull_problem::events::Events;
use bihull_problem::problem::Problem;

use crate::detect::{cones, perspective, rotations};
use crate::feasibility::settle;
use crate::lift::Lifted;
use crate::linearise::{self, Finds, Linearised};
use crate::postsolve::Postsolve;
use crate::program::Program;
use crate::reductions::{
    self, at_bound, coefficient_tightening, implied_products, redundant_rows, scale, shift,
};
use crate::request::{
    AT_BOUND, COEFFICIENT_TIGHTENING, CONES, IMPLIED_PRODUCTS, PERSPECTIVE, PRESOLVE, ROTATIONS, Request,
    SQUARES, Shortcut,
};
use crate::watch::Watch;

/// The reductions and propagation take turns at most this often.
const MOST_TURNS: usize = 4;
/// The effort of a turn, for each column, row and term.
const WORK_PER_ITEM: u64 = 400;

/// By default, a problem without columns.
#[derive(Default)]
pub struct Presolved {
    pub problem: Problem,
    /// The lifted column behind each of the problem's first columns.
    pub kept: Vec<usize>,
    pub events: Events,
    /// Set if there is no problem to search.
    pub shortcut: Option<Shortcut>,
    /// The effort taken, in the units of the search's effort, about nanoseconds.
    pub work: u64,
    pub(crate) lifted_columns: usize,
    pub(crate) postsolve: Postsolve,
}

impl Presolved {
    pub fn new(lifted: &Lifted<'_>, request: &Request<'_>) -> Self {
        let watch = Watch::new(request.deadline.clone());
        let built = Self::build(lifted, request, &watch);
        built.unwrap_or_else(|shortcut| Self { shortcut: Some(shortcut), ..Self::default() })
    }

    fn build(lifted: &Lifted<'_>, request: &Request<'_>, watch: &Watch) -> Result<Self, Shortcut> {
        watch.check()?;
        let mut program = lifted.program.clone();
        program.start(request.bounds)?;
        if request.uses(PRESOLVE) {
            scale::to_units(&mut program, &lifted.units);
        }
        program.drop_huge_bounds(lifted.model.variables().len());
        let mut work = WORK_PER_ITEM * program.size() as u64;
        if request.uses(PRESOLVE) {
            work += reduce_in_turns(&mut program, watch)?;
        }
        if request.uses(AT_BOUND) {
            at_bound::make_binary(&mut program);
        }

        let finds = Finds { squares: request.uses(SQUARES), cones: request.uses(CONES) };
        let Linearised { mut problem, kept, cones } = linearise::linearise(&program, finds, watch)?;
        problem.unlifted = linearise::for_heuristics(&program, &kept);
        let Program { postsolve, mut events, lower, .. } = program;
        let stated: Vec<[f64; 2]> = problem.lower.iter().zip(&problem.upper).map(|(&l, &u)| [l, u]).collect();
        watch.propagate(&mut problem)?;
        if !cones.is_empty() {
            problem.conic_rows = cones::install(&mut problem, cones);
            problem.index();
        }
        events.add(CONES, problem.cones.len());
        linearise::find_locks(&mut problem, &stated);
        strengthen(&mut problem, request, &mut events, watch)?;
        log::debug!(
            "{} columns, {} rows, {} products, {} cones",
            problem.columns(),
            problem.rows.len(),
            problem.products.len(),
            problem.cones.len()
        );
        Ok(Self { problem, kept, events, shortcut: None, work, lifted_columns: lower.len(), postsolve })
    }

    /// The model's variables at a point of the problem, within their bounds and with integers rounded.
    pub fn postsolve(&self, lifted: &Lifted<'_>, point: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.lifted_columns];
        for (column, (&old, &value)) in self.kept.iter().zip(point).enumerate() {
            let value = value.max(self.problem.lower[column]).min(self.problem.upper[column]);
            values[old] = if lifted.program.integer[old] { value.round() } else { value };
        }
        self.postsolve.undo(&mut values);
        settle(lifted.model, &mut values);
        values
    }

    /// A point of the problem that is no worse than the model's solution `values`. `None` if a term has no value there.
    pub fn point_of(&self, values: &[f64]) -> Option<Vec<f64>> {
        let mut values = values.to_vec();
        self.postsolve.redo(&mut values);
        let finite = |&old: &usize| Some(values[old]).filter(|value| value.is_finite());
        let mut point = self.kept.iter().map(finite).collect::<Option<_>>()?;
        self.problem.complete(&mut point);
        Some(point)
    }

    /// Bounds on the problem's first columns, as bounds on the lifted columns.
    pub fn lifted_bounds(&self, bounds: &[[f64; 2]]) -> Vec<(usize, [f64; 2])> {
        let mut all = vec![[0.0; 2]; self.lifted_columns];
        self.kept.iter().zip(bounds).for_each(|(&old, &bounds)| all[old] = bounds);
        self.postsolve.undo_moves(&mut all);
        self.kept.iter().map(|&old| (old, all[old])).collect()
    }
}

/// Reduces and propagates in turns, and returns the effort of all but the first.
fn reduce_in_turns(program: &mut Program, watch: &Watch) -> Result<u64, Shortcut> {
    let mut work = 0;
    for turn in 1..=MOST_TURNS {
        shift::run(program);
        scale::run(program);
        reductions::run(program, watch)?;
        let Linearised { mut problem, kept, .. } = linearise::linearise(program, Finds::default(), watch)?;
        watch.propagate(&mut problem)?;
        let is_useful = |bounds| Program::is_narrow(bounds) || shift::is_far_off(bounds);
        if turn == MOST_TURNS || !program.adopt_bounds(&problem, &kept, is_useful) {
            break;
        }
        work += WORK_PER_ITEM * program.size() as u64;
    }
    Ok(work)
}

/// Adds what the propagated problem implies, drops what it does not need, and leaves it indexed.
fn strengthen(
    problem: &mut Problem,
    request: &Request<'_>,
    events: &mut Events,
    watch: &Watch,
) -> Result<(), Shortcut> {
    let steps =
        [(ROTATIONS, rotations::add_cones as fn(&mut Problem)), (PERSPECTIVE, perspective::add_cones)];
    for (name, add_cones) in steps.into_iter().filter(|step| request.uses(step.0)) {
        let cones = problem.cones.len();
        add_cones(problem);
        events.add(name, problem.cones.len() - cones);
    }
    if request.uses(IMPLIED_PRODUCTS) {
        let rows = problem.rows.len();
        implied_products::multiply_by_open_factors(problem);
        implied_products::multiply_equalities(problem);
        implied_products::regroup_chains(problem);
        events.add(IMPLIED_PRODUCTS, problem.rows.len() - rows);
        if problem.rows.len() > rows {
            problem.index();
        }
        watch.propagate(problem)?;
    }
    redundant_rows::drop(problem, events);
    if request.uses(COEFFICIENT_TIGHTENING) {
        coefficient_tightening::run(problem, events);
    }
    problem.index();
    watch.check()
}
