//! Local search: round the integers, fix them, and run the local solver from the relaxation's point.

use std::hash::{DefaultHasher, Hasher};

use bihull_problem::domain::Domain;
use bihull_problem::quadratic::Program;
use bihull_problem::tolerance::scale;
use rustc_hash::FxHashMap;

use crate::coordinate;
use crate::nlp::{Outcome, Settings, Solver, Start};
use crate::rounding::fix_integers;
use crate::schedule::{Schedule, Shares};
use crate::view::{Heuristic, Setting, View};

const SHARES: Shares = Shares { base: 0.015, early: 0.25, patience: 8.0, initial_debt: 0.0, wide_gap: 0.05 };
/// The second start is cold, and then one in so many.
const COLD_INTERVAL: u32 = 4;

/// The [allowance](View::allowance) of one solve. It is not begun if that pays for too few Newton steps.
const SOLVE_WORK: u64 = 400_000_000;
const SOLVE_SHARE: f64 = 0.3;
const FEWEST_STEPS: u64 = 30;
/// The search projects a point again, so one with this [`Outcome::violation`] may still do.
pub(crate) const WORTH_OFFERING: f64 = 1e3;
/// A cold and a warm start keep this share of min(width, max(1, |x|)) from the bounds, where poles tend to be.
const INWARD_SHARES: [f64; 2] = [0.25, 0.01];

pub struct LocalSearch {
    schedule: Schedule,
    descent: Descent,
    attempts: u32,
}

impl LocalSearch {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let heuristic = Self { schedule: Schedule::new(SHARES), descent: Descent::default(), attempts: 0 };
        (!coordinate::applies(setting.problem)).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for LocalSearch {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        self.schedule.run(view, 1, |view| {
            self.attempts += 1;
            let is_cold = !view.is_relaxed_optimum || self.attempts % COLD_INTERVAL == 2;
            self.descent.run(view, view.point, if is_cold { Start::Cold } else { Start::Warm })
        })
    }
}

/// The local solver for `program` on the variables' part of `domain`.
pub(crate) fn solver_on(view: &mut View<'_>, program: &Program, domain: &Domain<'_>) -> Option<Solver> {
    let bounds: Vec<[f64; 2]> = (0..view.problem.variables()).map(|column| domain.bounds(column)).collect();
    view.spent += 10 * program.size() as u64;
    Solver::new(program, &bounds, view.search.deadline())
}

/// Runs `solver` within its allowance, and counts the effort.
pub(crate) fn solve(view: &mut View<'_>, solver: &mut Solver, start: &[f64], settings: Settings) -> Outcome {
    let allowed = view.allowance(SOLVE_WORK, SOLVE_SHARE);
    let most_work = if FEWEST_STEPS * solver.step_work() <= allowed { allowed } else { 0 };
    let settings = Settings { most_work, ..settings };
    let outcome = solver.solve(start, &settings, &|| view.search.is_stopped());
    view.spent += outcome.work;
    outcome
}

/// Descents with the integers fixed.
#[derive(Default)]
pub(crate) struct Descent {
    /// The solver, which is kept from one start to the next if there is no integer to fix.
    solver: Option<Solver>,
    /// How often each set of values for the integers, by its hash, was proposed.
    proposals: FxHashMap<u64, u32>,
    /// Every other descent first tries a [start as written](start_as_written).
    has_run_as_written: bool,
}

impl Descent {
    /// Says whether `point`, which has a value for each variable, led to a better solution.
    pub fn run(&mut self, view: &mut View<'_>, point: &[f64], start: Start) -> bool {
        let problem = view.problem;
        if self.solver.is_none() || problem.integers().next().is_some() {
            let Ok(domain) = fix_integers(view, point) else { return false };
            let count = self.proposals.entry(hash_of_integers(&domain)).or_default();
            *count += 1;
            // A nonconvex subproblem may have other local minima, so it is solved again on its 4th, 9th, 16th … proposal.
            if *count > 1 && (count.isqrt().pow(2) != *count || is_convex_on(&domain)) {
                return false;
            }
            if view.is_relaxed_optimum
                && view.problem.is_large_and_linear()
                && problem.integers().next().is_some()
            {
                return complete_by_relaxation(view, &domain);
            }
            self.solver = solver_on(view, &problem.unlifted, &domain);
        }
        let Some(solver) = &mut self.solver else { return false };
        let has_run_as_written = std::mem::replace(&mut self.has_run_as_written, false);
        if !has_run_as_written && let Some(written) = start_as_written(view, point, start) {
            self.has_run_as_written = true;
            if descend(view, solver, &written, Start::Warm) {
                return true;
            }
        }
        descend(view, solver, point, start)
    }
}

fn descend(view: &mut View<'_>, solver: &mut Solver, point: &[f64], start: Start) -> bool {
    let settings = Settings { start, cutoff: view.search.cutoff(), ..Settings::default() };
    let outcome = solve(view, solver, point, settings);
    outcome.violation <= WORTH_OFFERING && view.search.offer(&outcome.point)
}

/// A start at which every auxiliary variable has its true value, so that the first steps are Newton's on the expressions
/// as written. The relaxation's own values can be far from that: it may put a ratio at infinity over a zero denominator.
fn start_as_written(view: &mut View<'_>, point: &[f64], start: Start) -> Option<Vec<f64>> {
    let problem = view.problem;
    let share = if start == Start::Cold { INWARD_SHARES[0] } else { INWARD_SHARES[1] };
    let inside = |(column, &value): (usize, &f64)| {
        let (lower, upper) = (problem.lower[column], problem.upper[column]);
        let margin = if problem.integer[column] { 0.0 } else { share * (upper - lower).min(scale(value)) };
        value.max(lower + margin).min(upper - margin)
    };
    let point: Vec<f64> = point.iter().enumerate().take(problem.variables()).map(inside).collect();
    view.search.with_true_auxiliaries(&point)
}

/// Offers the relaxation's optimum on `domain`, in which every integer is fixed.
fn complete_by_relaxation(view: &mut View<'_>, domain: &Domain<'_>) -> bool {
    let mut point = vec![0.0; view.problem.columns()];
    // The pump's costs may be in force, so the relaxation's value cannot be held against the cutoff.
    let is_solved = view.search.relax(domain, f64::INFINITY, &mut point).is_ok();
    is_solved && view.problem.value(&point) < view.search.cutoff() && view.search.offer(&point)
}

fn is_convex_on(domain: &Domain<'_>) -> bool {
    domain.problem.products.iter().all(|p| p.implied || domain.width(p.x) == 0.0 || domain.width(p.y) == 0.0)
        && domain.problem.functions.iter().all(|function| domain.problem.is_convex(function))
}

fn hash_of_integers(domain: &Domain<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    domain.problem.integers().for_each(|column| hasher.write_i64(domain.lower[column] as i64));
    hasher.finish()
}
