//! The tabu search as a heuristic: one run that goes on from turn to turn, and jumps to each new incumbent.

use super::Tabu;
use crate::schedule::{Schedule, Shares};
use crate::view::{Heuristic, Setting, View};

const SHARES: Shares = Shares { base: 0.005, early: 0.15, patience: 8.0, initial_debt: 0.0, wide_gap: 0.45 };

/// An attempt takes this effort for each of the problem's columns and rows.
const WORK_PER_ITEM: u64 = 2000;
const MOST_ATTEMPTS: usize = 100;

pub struct TabuSearch {
    schedule: Schedule,
    tabu: Tabu,
    /// The incumbent's value at the end of the last attempt.
    known_value: Option<f64>,
    has_begun: bool,
}

impl TabuSearch {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = setting.problem;
        problem.integers().next().filter(|_| problem.functions.is_empty())?;
        let tabu = Tabu::new(
            &problem.unlifted,
            &problem.variable_bounds(),
            &problem.integer[..problem.variables()],
        )?;
        Some(Box::new(Self { schedule: Schedule::new(SHARES), tabu, known_value: None, has_begun: false }))
    }
}

impl Heuristic for TabuSearch {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        self.schedule.run(view, MOST_ATTEMPTS, |view| {
            let before = self.tabu.work();
            let is_new = view.search.incumbent_value() != self.known_value;
            if let Some(best) = is_new.then(|| view.search.incumbent_point()).flatten() {
                self.tabu.jump_to(&best);
            } else if !self.has_begun {
                self.tabu.jump_to(view.point);
            }
            self.has_begun = true;
            let work = WORK_PER_ITEM * (view.problem.columns() + view.problem.rows.len()) as u64;
            let point = self.tabu.search(work, view.random, &|| view.search.is_stopped());
            view.spent += self.tabu.work() - before;
            let found = point.is_some_and(|point| view.search.offer(&point));
            self.known_value = view.search.incumbent_value();
            found
        })
    }
}
