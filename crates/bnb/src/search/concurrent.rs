//! Concurrent heuristics: idle threads run those that need no relaxation while the first worker is at the root.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use bihull_local::{GaveUp, Search, View};
use bihull_problem::domain::Domain;
use bihull_solver::Deadline;

use super::techniques::{self, CONCURRENT_HEURISTICS};
use crate::outcome::Statistic;
use crate::shared::Run;

/// A root with fewer columns ends sooner than a thread would help it, and so do most others within the delay.
const FEWEST_COLUMNS: usize = 200;
const DELAY: Duration = Duration::from_millis(30);
const MOST_THREADS: usize = 7;
/// A heuristic's budget is a share of the tree's effort. These threads have no tree, and count this much a round.
const WORK_PER_ROUND: u64 = 20_000_000;

/// Runs `root` on this thread, and returns the statistics of the heuristics that ran beside it.
pub(super) fn beside_root(run: &Run<'_>, root: impl FnOnce()) -> Vec<Statistic> {
    let threads = || match run.options.threads {
        0 => thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let count = if run.problem().columns() < FEWEST_COLUMNS { 0 } else { MOST_THREADS.min(threads() - 1) };
    let is_root_done = &AtomicBool::new(false);
    thread::scope(|scope| {
        let spawn = |seed: usize| {
            let searcher = HeuristicThread { run, is_root_done, rounds_work: 0, own_work: 0 };
            thread::Builder::new().spawn_scoped(scope, move || searcher.search(seed as u64)).ok()
        };
        let searchers: Vec<_> = (1..=count).filter_map(spawn).collect();
        let stop = StopOnDrop(is_root_done);
        root();
        drop(stop);
        searchers.iter().for_each(|searcher| searcher.thread().unpark());
        let reports = searchers.into_iter().map(|searcher| searcher.join());
        reports.flat_map(|report| report.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    })
}

/// Stops the threads even if a caller's plug-in panics at the root.
struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

struct HeuristicThread<'t, 'a> {
    run: &'t Run<'a>,
    is_root_done: &'t AtomicBool,
    rounds_work: u64,
    own_work: u64,
}

impl HeuristicThread<'_, '_> {
    fn search(mut self, seed: u64) -> Vec<Statistic> {
        thread::park_timeout(DELAY);
        if self.is_stopped() {
            return Vec::new();
        }
        let problem = self.run.problem();
        let nearest_zero = |column: usize| problem.lower[column].max(0.0).min(problem.upper[column]);
        let point: Vec<f64> = (0..problem.columns()).map(nearest_zero).collect();
        // The workers' seeds count up from zero.
        let random = &mut fastrand::Rng::with_seed(!seed);
        let mut heuristics = techniques::heuristics(CONCURRENT_HEURISTICS, self.run);
        while !heuristics.is_empty() && !self.is_stopped() {
            self.rounds_work += WORK_PER_ROUND;
            for heuristic in &mut heuristics {
                let mut view = View {
                    problem,
                    point: &point,
                    is_relaxed_optimum: false,
                    random,
                    spent: 0,
                    search: &mut self,
                };
                heuristic.call(|heuristic| heuristic.search(&mut view));
                self.own_work += view.spent;
            }
        }
        heuristics.into_iter().map(|heuristic| heuristic.statistic).collect()
    }
}

impl Search for HeuristicThread<'_, '_> {
    fn offer(&mut self, point: &[f64]) -> bool {
        self.run.offer(point)
    }

    fn with_true_auxiliaries(&self, point: &[f64]) -> Option<Vec<f64>> {
        self.run.with_true_auxiliaries(point)
    }

    fn incumbent_value(&self) -> Option<f64> {
        self.run.best_value()
    }

    fn incumbent_point(&self) -> Option<Vec<f64>> {
        self.run.best_point()
    }

    fn cutoff(&self) -> f64 {
        self.run.cutoff()
    }

    fn bounds(&self, column: usize) -> [f64; 2] {
        [self.run.problem().lower[column], self.run.problem().upper[column]]
    }

    fn bound(&self) -> f64 {
        f64::NEG_INFINITY
    }

    fn is_stopped(&self) -> bool {
        self.is_root_done.load(Relaxed) || self.run.is_stopped()
    }

    fn deadline(&self) -> &Deadline {
        &self.run.deadline
    }

    fn work(&self) -> u64 {
        self.rounds_work + self.own_work
    }

    fn tree_work(&self) -> u64 {
        self.rounds_work
    }

    fn setup_work(&self) -> u64 {
        self.run.presolved.work
    }

    fn search_within(&mut self, _: &[[f64; 2]], _: u64) -> bool {
        false
    }

    fn relax(&mut self, _: &Domain<'_>, _: f64, _: &mut [f64]) -> Result<(), GaveUp> {
        Err(GaveUp)
    }

    fn set_cost(&mut self, _: usize, _: f64) {}
}
