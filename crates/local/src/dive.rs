//! Dives: round a few integers, propagate, solve for the rest, and repeat until none is fractional.

use bihull_problem::domain::{BoundChange, Domain};

use crate::engine::{Engine, Engines, approach, end_of_series, is_nearly_integral, suits_rounding_in_series};
use crate::local_search::Descent;
use crate::multistart::random_start;
use crate::nlp::Start;
use crate::rounding::first_accepted;
use crate::schedule::{Schedule, Shares};
use crate::view::{GaveUp, Heuristic, Setting, View};

const SHARES: Shares = Shares { base: 0.01, early: 0.1, patience: 4.0, initial_debt: 0.0, wide_gap: 0.2 };
/// The effort before the first dive, without and with an incumbent. Easy models are solved before that.
const DELAY: u64 = 5_000_000;
const DELAY_WITH_SOLUTION: u64 = 50_000_000;
const MOST_DIVES: usize = 20;

/// The share of the fractional integers that is rounded at once with each engine.
const RELAXED_BATCH: f64 = 0.05;
const LOCAL_BATCH: f64 = 0.2;
/// The share changes by these factors after a batch that fails, and back after one that does not.
const BATCH_CUT: f64 = 0.25;
const BATCH_GROWTH: f64 = 1.5;
/// The largest random amount that is added to a rounding's distance.
const RANDOM_SHIFT: f64 = 0.1;

/// The direction of rounding. The variables nearest to their rounded values go first.
enum Aim {
    Up,
    Nearest,
    Towards(Vec<f64>),
}

pub struct Dives {
    schedule: Schedule,
    engines: Engines,
    descent: Descent,
}

impl Dives {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let heuristic = Self {
            schedule: Schedule::new(SHARES),
            engines: Engines::default(),
            descent: Descent::default(),
        };
        suits_rounding_in_series(setting).then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for Dives {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        if view.work() < if view.search.cutoff().is_finite() { DELAY_WITH_SOLUTION } else { DELAY } {
            return None;
        }
        self.schedule.run(view, MOST_DIVES, |view| {
            self.engines.take_turn(view, |view, engine, earlier| {
                let aim = match (earlier % 3, view.search.incumbent_point()) {
                    (1, _) => Aim::Nearest,
                    (2, Some(best)) => Aim::Towards(best),
                    _ => Aim::Up,
                };
                let end = Dive::begin(view, engine, earlier == 0).and_then(|dive| dive.run(view, &aim));
                end.is_ok_and(|point| self.descent.run(view, &point, Start::Warm))
            })
        })
    }
}

struct Dive<'a> {
    engine: Engine,
    domain: Domain<'a>,
    point: Vec<f64>,
}

impl<'a> Dive<'a> {
    fn begin(view: &mut View<'a>, engine: Engine, is_first: bool) -> Result<Self, GaveUp> {
        if engine == Engine::Relaxation {
            return Ok(Self { engine, domain: view.region(), point: view.point.to_vec() });
        }
        let point = if is_first || view.random.bool() { view.point.to_vec() } else { random_start(view).0 };
        let mut dive = Self { engine, domain: view.whole_box(), point };
        dive.solve(view, Start::Cold)?;
        Ok(dive)
    }

    /// The point at which no integer is fractional, or the effort ran out.
    fn run(mut self, view: &mut View<'_>, aim: &Aim) -> Result<Vec<f64>, GaveUp> {
        let full_share = if self.engine == Engine::Relaxation { RELAXED_BATCH } else { LOCAL_BATCH };
        let (mut share, until) = (full_share, end_of_series(view));
        while view.work() < until && !view.search.is_stopped() {
            let roundings = self.roundings(view, aim);
            let Some(&[_, opposite]) = roundings.first() else { break };
            let batch = &roundings[..(share * roundings.len() as f64).ceil() as usize];
            let mark = self.domain.mark();
            let rounded = batch.iter().try_for_each(|choices| {
                if view.work() < until {
                    first_accepted(view, &mut self.domain, choices).map_err(GaveUp::from)
                } else {
                    Err(GaveUp)
                }
            });
            if rounded.and_then(|()| self.solve(view, Start::Warm)).is_ok() {
                share = full_share.min(BATCH_GROWTH * share);
                continue;
            }
            self.domain.undo(mark);
            if batch.len() > 1 {
                share *= BATCH_CUT;
            } else {
                first_accepted(view, &mut self.domain, &[opposite])?;
                self.solve(view, Start::Warm)?;
            }
        }
        Ok(self.point)
    }

    /// Each fractional integer's two roundings, the preferred one first.
    fn roundings(&self, view: &mut View<'_>, aim: &Aim) -> Vec<[BoundChange; 2]> {
        let mut ranked = Vec::new();
        for column in view.problem.integers() {
            let value = self.point[column];
            if self.domain.width(column) > 0.0 && !is_nearly_integral(value) {
                let goes_up = match aim {
                    Aim::Up => true,
                    Aim::Nearest => value.round() > value,
                    Aim::Towards(best) => best[column] > value,
                };
                let (up, down) = (
                    BoundChange::at_least(column, value.ceil()),
                    BoundChange::at_most(column, value.floor()),
                );
                let (distance, choices) = if goes_up {
                    (value.ceil() - value, [up, down])
                } else {
                    (value - value.floor(), [down, up])
                };
                ranked.push((distance + RANDOM_SHIFT * view.random.f64(), choices));
            }
        }
        view.spent += 5 * view.problem.variables() as u64 + 50 * ranked.len() as u64;
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, choices)| choices).collect()
    }

    /// Moves the point to an optimum on the box, unless there seems to be none below the cutoff.
    fn solve(&mut self, view: &mut View<'_>, start: Start) -> Result<(), GaveUp> {
        let (program, cutoff) = (&view.problem.unlifted, view.search.cutoff());
        match self.engine {
            Engine::Relaxation => view.search.relax(&self.domain, cutoff, &mut self.point),
            Engine::LocalSolver => approach(view, program, &self.domain, &mut self.point, start, cutoff),
        }
    }
}
