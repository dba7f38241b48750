//! Multistart: run the local solver from a random point, or from the incumbent with some variables drawn anew.

use bihull_problem::tolerance::scale;

use crate::coordinate;
use crate::local_search::Descent;
use crate::nlp::Start;
use crate::schedule::{Schedule, Shares};
use crate::view::{Heuristic, Setting, View};

const SHARES: Shares = Shares { base: 0.02, early: 0.4, patience: 12.0, initial_debt: 0.7, wide_gap: 0.75 };
/// With integers, which keep the incumbent's values, a start pays less often.
const INTEGER_SHARES: Shares =
    Shares { base: 0.005, early: 0.03, patience: 4.0, initial_debt: 0.7, wide_gap: 0.01 };

/// Once there is a solution, starts wait for this much effort, by which an easy model is solved.
const DELAY: u64 = 50_000_000;
const MOST_STARTS: usize = 200;
/// A new value lies within this · max(1, |x|) of the old x, since wide bounds often mean "no bound".
const REACH: f64 = 10.0;
/// At most this share of a continuous solution is drawn anew.
const PERTURBED_SHARE: f64 = 0.4;
/// Cold starts tend to the same minima, so this share of the wholly random ones is warm.
const WARM_SHARE: f64 = 0.3;

pub struct Multistart {
    schedule: Schedule,
    descent: Descent,
}

impl Multistart {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = setting.problem;
        // With its integers fixed, any other problem is convex and has no use for a second start.
        let has_product =
            problem.products.iter().any(|product| !problem.integer[product.x] && !problem.integer[product.y]);
        if !has_product && problem.functions.iter().all(|function| problem.is_convex(function)) {
            return None;
        }
        let shares = if problem.integers().next().is_some() { INTEGER_SHARES } else { SHARES };
        let heuristic = Self { schedule: Schedule::new(shares), descent: Descent::default() };
        (!setting.is_inner && !coordinate::applies(problem)).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for Multistart {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        if view.work() < DELAY && view.search.cutoff().is_finite() {
            return None;
        }
        self.schedule.run(view, MOST_STARTS, |view| {
            let (point, start) = random_start(view);
            self.descent.run(view, &point, start)
        })
    }
}

/// A point whose continuous variables are drawn at random, or only some of them with the others at the incumbent.
pub(crate) fn random_start(view: &mut View<'_>) -> (Vec<f64>, Start) {
    let problem = view.problem;
    let (mut point, share, start) = match view.search.incumbent_point() {
        Some(best) if problem.integers().next().is_some() => (best, view.random.f64(), Start::Cold),
        Some(best) if view.random.bool() => (best, PERTURBED_SHARE * view.random.f64(), Start::Warm),
        _ => {
            (view.point.to_vec(), 1.0, if view.random.f64() < WARM_SHARE { Start::Warm } else { Start::Cold })
        }
    };
    for (column, value) in point.iter_mut().enumerate().take(problem.variables()) {
        if !problem.integer[column] && view.random.f64() < share {
            let lower = problem.lower[column].max(*value - REACH * scale(*value));
            let upper = problem.upper[column].min(*value + REACH * scale(*value));
            *value = lower + (upper - lower) * view.random.f64();
        }
    }
    (point, start)
}
