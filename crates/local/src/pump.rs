//! A feasibility pump with penalties, for a first solution.
//!
//! It takes turns between rounding, and solving for the point that is best when each integer pays for its distance from
//! its rounded value. An integer that stays away pays more each time, until the opposite rounding is the cheaper one.

use crate::engine::{Engine, Engines, approach, end_of_series, is_nearly_integral, suits_rounding_in_series};
use crate::local_search::Descent;
use crate::nlp::Start;
use crate::schedule::{Schedule, Shares};
use crate::view::{GaveUp, Heuristic, Setting, View};

const SHARES: Shares = Shares { base: 0.02, early: 0.15, patience: 4.0, initial_debt: 0.0, wide_gap: 0.15 };
/// The effort before the first attempt, so that the tree and the dives go first.
const DELAY: u64 = 50_000_000;
/// With an incumbent, each engine gets one attempt after this effort, since the pump often finds a very different point.
const DELAY_WITH_SOLUTION: u64 = 1_000_000_000;
const MOST_ATTEMPTS: usize = 5;
const MOST_ROUNDS: usize = 200;

/// The first penalties add up to this share of the objective's size.
const FIRST_PRICE: f64 = 0.1;
/// In each round all prices rise by the first factor, and a fractional integer's by a little over the second.
const GENERAL_RISE: f64 = 1.1;
const OWN_RISE: f64 = 2.0;
/// No penalty exceeds the first · max(the objective's size, the second).
const HIGHEST_PRICE: f64 = 1e6;
const SMALL_OBJECTIVE: f64 = 1e-2;

pub struct Pump {
    schedule: Schedule,
    engines: Engines,
    descent: Descent,
}

impl Pump {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let heuristic = Self {
            schedule: Schedule::new(SHARES),
            engines: Engines::default(),
            descent: Descent::default(),
        };
        suits_rounding_in_series(setting).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for Pump {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        let delay = if view.search.cutoff().is_infinite() {
            DELAY
        } else if self.engines.have_all_run(view) {
            u64::MAX
        } else {
            DELAY_WITH_SOLUTION
        };
        if !view.has_waited(delay) {
            return None;
        }
        self.schedule.run(view, MOST_ATTEMPTS, |view| {
            self.engines.take_turn(view, |view, engine, _| {
                pump(view, engine).is_ok_and(|point| self.descent.run(view, &point, Start::Warm))
            })
        })
    }
}

/// What an integer pays for a unit above its value rounded down, and below its value rounded up.
struct Prices {
    column: usize,
    down: f64,
    up: f64,
}

impl Prices {
    /// Rounds `value`, and returns the cost that draws it there. A whole value is held only if it is at a bound.
    fn cost_at(&mut self, value: f64, view: &mut View<'_>) -> f64 {
        self.down *= GENERAL_RISE;
        self.up *= GENERAL_RISE;
        if is_nearly_integral(value) {
            let (lower, upper) = (view.problem.lower[self.column], view.problem.upper[self.column]);
            return f64::from(value.round() <= lower) * self.down
                - f64::from(value.round() >= upper) * self.up;
        }
        let (fraction, rise) = (value - value.floor(), OWN_RISE + view.random.f64());
        if self.up * (1.0 - fraction) < self.down * fraction {
            self.up *= rise;
            -self.up
        } else {
            self.down *= rise;
            self.down
        }
    }
}

/// The point at which no integer is fractional, or the effort ran out.
fn pump(view: &mut View<'_>, engine: Engine) -> Result<Vec<f64>, GaveUp> {
    let (problem, until) = (view.problem, end_of_series(view));
    let (mut program, mut point) = (problem.unlifted.clone(), view.point.to_vec());
    let domain = if engine == Engine::Relaxation { view.region() } else { view.whole_box() };
    if !view.is_relaxed_optimum {
        approach(view, &program, &domain, &mut point, Start::Cold, f64::INFINITY)?;
    }
    let size = program.objective.value(&point).abs().max(SMALL_OBJECTIVE);
    let first = FIRST_PRICE * size / problem.integers().count() as f64;
    let mut prices: Vec<_> =
        problem.integers().map(|column| Prices { column, down: first, up: first }).collect();
    for _ in 0..MOST_ROUNDS {
        if view.work() > until || problem.integers().all(|column| is_nearly_integral(point[column])) {
            break;
        }
        program.objective.linear.clone_from(&problem.unlifted.objective.linear);
        for prices in &mut prices {
            let (column, highest) = (prices.column, HIGHEST_PRICE * size);
            let cost = prices.cost_at(point[column], view).max(-highest).min(highest);
            match engine {
                Engine::Relaxation => view.search.set_cost(column, problem.cost[column] + cost),
                Engine::LocalSolver => program.objective.linear.push((column as u32, cost)),
            }
        }
        view.spent += 30 * prices.len() as u64;
        match engine {
            Engine::Relaxation => view.search.relax(&domain, f64::INFINITY, &mut point)?,
            Engine::LocalSolver => approach(view, &program, &domain, &mut point, Start::Warm, f64::INFINITY)?,
        }
    }
    Ok(point)
}
