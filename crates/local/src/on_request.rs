//! Local solves that the search asks for outside its tree: to polish, to repair a start, and to list local optima.

use bihull_problem::problem::Product;
use bihull_problem::tolerance::scale;

use crate::local_search::{Descent, WORTH_OFFERING, solver_on};
use crate::nlp::{Settings, Start, Status};
use crate::rounding::fixed_at;
use crate::view::{Heuristic, View};

/// About the effort of polishing, for each term of the problem, and the relative accuracy that it aims at.
const POLISH_WORK_PER_TERM: u64 = 1500;
const POLISHED: f64 = 1e-9;
/// A random start lies within this · max(1, |x|) of the incumbent's x where a bound is missing.
const REACH: f64 = 10.0;

/// Takes the incumbent to a local optimum with its integers fixed.
///
/// Unless the effort is unlimited, it passes on a problem that is then linear, or would take more than is `allowed`.
pub struct Polish {
    pub allowed: u64,
}

impl Heuristic for Polish {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        let (problem, point) = (view.problem, view.search.incumbent_point()?);
        let is_curved = |product: &Product| !problem.integer[product.x] && !problem.integer[product.y];
        let is_linear = problem.functions.is_empty() && !problem.products.iter().any(is_curved);
        if is_linear && self.allowed < u64::MAX
            || POLISH_WORK_PER_TERM * problem.unlifted.size() as u64 > self.allowed
        {
            return None;
        }
        let mut domain = view.whole_box();
        problem.integers().for_each(|column| domain.set(fixed_at(column, point[column])));
        let mut solver = solver_on(view, &problem.unlifted, &domain)?;
        let settings = Settings {
            start: Start::Warm,
            accuracy: POLISHED,
            most_work: self.allowed,
            ..Settings::default()
        };
        let outcome = solver.solve(&point, &settings, &|| view.search.is_stopped());
        Some(outcome.violation <= WORTH_OFFERING && view.search.offer(&outcome.point))
    }
}

/// Rounds the integers of a point as far as propagation allows, and descends from it.
pub struct Repair {
    pub point: Vec<f64>,
}

impl Heuristic for Repair {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        Some(Descent::default().run(view, &self.point, Start::Warm))
    }
}

/// Descends from random points of a continuous problem, with no cutoff, and keeps each point at which it converges.
pub struct LocalOptima {
    pub starts: usize,
    pub found: Vec<Vec<f64>>,
}

impl Heuristic for LocalOptima {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        let (problem, best) = (view.problem, view.search.incumbent_point()?);
        let domain = view.whole_box();
        let mut solver = solver_on(view, &problem.unlifted, &domain)?;
        let settings = Settings { start: Start::Warm, accuracy: POLISHED, ..Settings::default() };
        for _ in 0..self.starts {
            let draw = |(column, &value): (usize, &f64)| {
                let end = |bound: f64| {
                    if bound.is_finite() { bound } else { value + (REACH * scale(value)).copysign(bound) }
                };
                let [lower, upper] = domain.bounds(column).map(end);
                lower + (upper - lower) * view.random.f64()
            };
            let start: Vec<f64> = best.iter().enumerate().take(problem.variables()).map(draw).collect();
            let start = view.search.with_true_auxiliaries(&start).unwrap_or(start);
            let outcome = solver.solve(&start, &settings, &|| view.search.is_stopped());
            if outcome.status == Status::Converged && outcome.violation <= WORTH_OFFERING {
                self.found.push(outcome.point);
            }
            if view.search.is_stopped() {
                break;
            }
        }
        Some(!self.found.is_empty())
    }
}
