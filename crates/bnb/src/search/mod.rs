//! One run from start to end: presolve, process the root, then share the tree among the workers.

mod components;
mod concurrent;
mod convex;
mod driver;
#[cfg(test)]
mod heuristic_tests;
mod host;
mod nearly_feasible;
mod node;
mod pdhg;
mod process;
mod root;
mod rounds;
mod semidefinite;
#[cfg(test)]
mod stage_tests;
mod stages;
mod techniques;
mod worker;

use std::time::Instant;

use bihull_presolve::{Lifted, Presolved, Shortcut};
use rayon::ThreadPool;
use rayon::prelude::*;

pub(crate) use self::driver::{Driver, LocalSolves};
use self::stages::Stages;
pub(crate) use self::techniques::{OBBT, PROJECTION_OBBT, Plugins, essential_separators, joint_separators};
pub use self::techniques::{REMOVED_TECHNIQUES, TECHNIQUE_ALIASES, techniques};
use self::worker::Worker;
use crate::options::Options;
use crate::outcome::{Error, Statistic};
use crate::shared::{Callback, Run, RunResult, Scope};
use crate::subproblem::Subproblem;

const NODES_BEFORE_THREADS: u64 = 8;

fn run_tree(
    lifted: &Lifted<'_>,
    options: &Options,
    plugins: &Plugins<'_>,
    callback: Option<Callback<'_>>,
    scope: &Scope,
) -> Result<RunResult, Error> {
    let started = Instant::now();
    let provable = scope.proof.is_some().then(|| techniques::provable(options));
    let options = provable.as_ref().unwrap_or(options);
    let request = scope.request(options, !plugins.is_empty());
    let reduced;
    let presolved = match &scope.proof {
        Some(record) => record.presolve(lifted.model, &request),
        None => {
            reduced = Presolved::new(lifted, &request);
            &reduced
        }
    };
    let mut statistics = vec![Statistic::once("presolve", started, true)];
    if let Some(Shortcut::Infeasible(Some(origin))) = presolved.shortcut {
        log::debug!("presolve: {} cannot hold", origin.describe(lifted.model));
    }

    if scope.work_limit.is_none() {
        semidefinite::check_size(&presolved.problem, options)?;
    }

    let run = Run::new(lifted, options, presolved, callback, scope);
    let mut work = presolved.work;
    if !run.is_stopped() && presolved.shortcut.is_none() {
        let mut workers = vec![Worker::new(Subproblem::root(&run), plugins, search_inside)];
        let mut of_root = Vec::new();
        let concurrent =
            concurrent::beside_root(&run, || of_root = workers[0].process_root(!plugins.is_empty()));
        // Stages run on the simplex, which has just lost if the root is the semidefinite engine's.
        let mut stages = Stages::new(&run, plugins.is_empty() && !workers[0].has_semidefinite_engine());
        // Most small models end within a few nodes, sooner than threads start.
        workers[0].explore(Some(NODES_BEFORE_THREADS), u64::MAX);
        let pool = run.tree.has_open_nodes().then(|| run.pool()).flatten();
        for index in 1..pool.map_or(1, ThreadPool::current_num_threads) {
            workers.push(workers[0].fork(plugins, index));
        }
        loop {
            let explore = |worker: &mut Worker<'_, '_>| worker.explore(None, stages.pause);
            match pool {
                Some(pool) => pool.install(|| workers.par_iter_mut().with_max_len(1).for_each(explore)),
                None => explore(&mut workers[0]),
            }
            if !run.tree.resume() || run.is_stopped() {
                break;
            }
            let search =
                |options: &Options, scope: &Scope| run_tree(lifted, options, plugins, None, scope).ok();
            stages.take_turn(&run, workers[0].work(), workers[0].spatial_share(), &search);
        }
        of_root.extend(Some(stages.statistic).filter(|statistic| statistic.calls > 0));
        of_root.extend(workers[0].polish());
        work += workers[0].work();
        workers
            .iter()
            .flat_map(Worker::statistics)
            .chain(&of_root)
            .chain(&concurrent)
            .for_each(|statistic| merge(&mut statistics, statistic));
    }
    for (name, count) in presolved.events.iter().chain(run.events().iter()) {
        merge(&mut statistics, &Statistic { name, calls: count, successes: count, seconds: 0.0 });
    }
    run.result(statistics, work)
}

/// A search within the one that `node` belongs to, on its thread and at its expense.
fn search_inside(
    node: &mut Subproblem<'_>,
    lifted: &Lifted<'_>,
    options: Options,
    scope: &Scope,
) -> Option<RunResult> {
    let options = Options { node_limit: None, threads: 1, start: None, debug_solution: None, ..options };
    let result = run_tree(lifted, &options, &Plugins::default(), None, scope).ok()?;
    node.other_work += result.work;
    Some(result)
}

fn merge(statistics: &mut Vec<Statistic>, more: &Statistic) {
    match statistics.iter_mut().find(|statistic| statistic.name == more.name) {
        Some(sum) => {
            sum.calls += more.calls;
            sum.successes += more.successes;
            sum.seconds += more.seconds;
        }
        None => statistics.push(more.clone()),
    }
}
