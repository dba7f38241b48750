//! Multistart: run the local solver from a random point, or from the best solution with some variables drawn anew.

use bihull_problem::domain::{Domain, Empty, Range};
use bihull_problem::tolerance::{is_fractional, scale};

use crate::coordinate;
use crate::descent::{Descent, either};
use crate::pace::{Pace, Terms};
use crate::slp::Slp;
use crate::view::{Heuristic, Setting, View};

const TERMS: Terms = Terms { lasting: 0.02, early: 0.4, patience: 12.0, entry_fee: 0.7 };
/// With integers a start costs more and pays less often.
const INTEGER_TERMS: Terms = Terms { lasting: 0.01, early: 0.1, patience: 4.0, entry_fee: 0.7 };

/// Once there is a solution, starts wait for this much effort, by which an easy model is solved.
const DELAY: u64 = 50_000_000;
const MOST_STARTS: usize = 20;
/// A variable is drawn within this many times its value from it, since bounds often stand for "none".
const REACH: f64 = 10.0;
/// At most this share of a continuous solution is drawn anew.
const SHAKE: f64 = 0.4;
/// The share of starts whose integers may change.
const ROUNDED_STARTS: f64 = 0.7;
/// The local solver's steps before the first rounding and after each, and the share of integers that one takes.
const FIRST_STEPS: usize = 15;
const LATER_STEPS: usize = 4;
const BATCH: f64 = 0.15;
/// Gradual rounding stops after this effort, or as much as all before it.
const ROUNDING_WORK: u64 = 300_000_000;

pub struct Multistart {
    pace: Pace,
    descent: Descent,
    /// The local solver with every integer free.
    relaxed: Option<Slp>,
}

impl Multistart {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = setting.problem;
        // With its integers fixed, any other problem is linear and has no use for a second start.
        problem.products.iter().find(|product| !problem.integer[product.x] && !problem.integer[product.y])?;
        let terms = if problem.integers().next().is_some() { INTEGER_TERMS } else { TERMS };
        let heuristic = Self { pace: Pace::new(terms), descent: Descent::default(), relaxed: None };
        (!setting.is_inner && !coordinate::applies(problem)).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for Multistart {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        if view.work() < DELAY && view.search.cutoff().is_finite() {
            return None;
        }
        self.pace.run(view, MOST_STARTS, |view| {
            let mut start = random_start(view);
            let keeps_integers =
                view.problem.integers().next().is_none() || view.random.f64() > ROUNDED_STARTS;
            (keeps_integers || round_gradually(&mut self.relaxed, view, &mut start).is_ok())
                && self.descent.run(view, &start)
        })
    }
}

fn random_start(view: &mut View<'_>) -> Vec<f64> {
    let problem = view.problem;
    let (mut start, share) = match view.search.best_point() {
        Some(best) if problem.integers().next().is_some() => (best, view.random.f64()),
        Some(best) if view.random.bool() => (best, SHAKE * view.random.f64()),
        _ => (view.point.to_vec(), 1.0),
    };
    for (column, value) in start.iter_mut().enumerate().take(problem.variables()) {
        if !problem.integer[column] && view.random.f64() < share {
            let lower = problem.lower[column].max(*value - REACH * scale(*value));
            let upper = problem.upper[column].min(*value + REACH * scale(*value));
            *value = lower + (upper - lower) * view.random.f64();
        }
    }
    problem.complete(&mut start);
    start
}

/// A dive on the true products: descends with the integers free, and rounds a few up at a time, the nearest first.
fn round_gradually(solver: &mut Option<Slp>, view: &mut View<'_>, point: &mut Vec<f64>) -> Result<(), Empty> {
    let (problem, until) = (view.problem, view.work() + view.work().max(ROUNDING_WORK));
    let mut domain = Domain::new(problem);
    domain.clear_waiting();
    let solver = solver.get_or_insert_with(|| Slp::new(&domain));
    solver.approach(view, &domain, point, FIRST_STEPS, true);
    for _ in problem.integers() {
        let open = problem.integers().filter(|&j| is_fractional(point[j]) && domain.width(j) > 0.0);
        let mut open: Vec<_> =
            open.map(|j| (point[j].ceil() - point[j] + 0.1 * view.random.f64(), j)).collect();
        if open.is_empty() || view.work() > until || view.search.is_stopped() {
            break;
        }
        open.sort_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, j) in &open[..(BATCH * open.len() as f64).ceil() as usize] {
            let choices = [Range::at_least(j, point[j].ceil()), Range::at_most(j, point[j].floor())];
            either(view, &mut domain, choices)?;
        }
        solver.approach(view, &domain, point, LATER_STEPS, false);
    }
    Ok(())
}
