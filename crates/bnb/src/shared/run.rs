//! What the workers of one search share: limits, the incumbent, the tree and the caller's callback.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use bihull_presolve::{Lifted, Presolved, Shortcut};
use bihull_problem::problem::Problem;
use bihull_solver::Deadline;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::incumbent::Incumbent;
use super::{Callback, Product, RunResult, Scope};
use crate::debug_solution::DebugSolution;
use crate::dual_bound::{DualBound, Gaps, ObjectiveIntegrality};
use crate::options::{Cuts, JOINT_HULLS, Options};
use crate::outcome::{Error, Event, Progress, Statistic, Status, relative_gap};
use crate::tree::Tree;

const BEYOND_PRECISION: &str =
    "part of the domain is beyond the precision of the arithmetic; try scaling the model";
const NODES_WITHOUT_HOPE: u64 = 2000;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) struct Run<'a> {
    pub lifted: &'a Lifted<'a>,
    pub options: &'a Options,
    pub presolved: &'a Presolved,
    pub deadline: Deadline,
    pub debug_solution: Option<DebugSolution>,
    pub tree: Tree,
    pub(super) incumbent: Mutex<Incumbent>,
    pub(super) dual_bound: DualBound,
    /// After how many nodes a region was first given up, and the first missing bound that caused one to be.
    given_up: OnceLock<u64>,
    obstacle: OnceLock<String>,
    stop: OnceLock<Result<Status, Error>>,
    pub scope: &'a Scope,
    callback: Option<Callback<'a>>,
    /// When the callback is next to hear of progress, in whole intervals since the start.
    next_progress: AtomicU64,
    pool: OnceLock<Option<ThreadPool>>,
    products: OnceLock<Vec<Product>>,
}

impl<'a> Run<'a> {
    pub fn new(
        lifted: &'a Lifted<'a>,
        options: &'a Options,
        presolved: &'a Presolved,
        callback: Option<Callback<'a>>,
        scope: &'a Scope,
    ) -> Self {
        let integrality = ObjectiveIntegrality::new(&presolved.problem);
        let debug_solution =
            options.debug_solution.as_ref().map(|values| DebugSolution::new(lifted, presolved, values));
        let is_undefined = matches!(debug_solution, Some(None));
        let run = Self {
            lifted,
            options,
            presolved,
            deadline: options.deadline(scope.started),
            debug_solution: debug_solution.flatten(),
            tree: Tree::new(matches!(presolved.shortcut, Some(Shortcut::Infeasible(_)))),
            incumbent: Mutex::default(),
            dual_bound: DualBound::new(Gaps::of(options), integrality, scope.dual_bound, scope.cutoff),
            given_up: OnceLock::new(),
            obstacle: OnceLock::new(),
            stop: OnceLock::new(),
            scope,
            callback,
            next_progress: AtomicU64::new(1),
            pool: OnceLock::new(),
            products: OnceLock::new(),
        };
        if is_undefined {
            run.stop.get_or_init(|| {
                Err(Error::InvalidOption("the model is not defined at the debug solution".into()))
            });
        }
        run.check_debug_solution("presolve", |solution| solution.problem_violation(presolved));
        if let Some(solution) = scope.incumbent.clone() {
            run.take(solution, false);
        }
        if options.start.clone().is_some_and(|values| !run.offer_start(values)) {
            log::warn!("the start is not feasible, and is ignored");
        }
        run
    }

    pub fn problem(&self) -> &'a Problem {
        &self.presolved.problem
    }

    /// The problem's products, as a caller's plug-ins see them.
    pub fn products(&self) -> &[Product] {
        self.products.get_or_init(|| self.problem().products.iter().map(|p| Product(p.columns())).collect())
    }

    /// The threads, unless there is to be only one.
    pub fn pool(&self) -> Option<&ThreadPool> {
        let build = || {
            let builder = (self.options.threads != 1)
                .then(|| ThreadPoolBuilder::new().num_threads(self.options.threads))?;
            builder.build().inspect_err(|error| log::warn!("searching on one thread: {error}")).ok()
        };
        self.pool.get_or_init(build).as_ref().filter(|pool| pool.current_num_threads() > 1)
    }

    /// Regions whose bound reaches this cannot improve on the incumbent by more than the gap.
    pub fn cutoff(&self) -> f64 {
        self.dual_bound.cutoff()
    }

    /// A search inside a heuristic or on a component is too short for the joint hulls to pay.
    pub fn uses_joint_hulls(&self) -> bool {
        let is_long = self.scope.work_limit.is_none() || self.scope.is_stage;
        self.options.cuts == Cuts::Hull && self.options.uses(JOINT_HULLS) && is_long
    }

    /// The cutoff, for a step that removes points beyond it. The final bound then cannot exceed it.
    pub fn spend_cutoff(&self) -> f64 {
        self.dual_bound.spend_cutoff()
    }

    /// Takes a bound that another run has proved on the whole model, and stops if that closes the gap.
    pub fn raise_bound(&self, bound: f64) {
        self.dual_bound.inherit(bound);
        if self.best_value().is_some_and(|value| Gaps::of(self.options).are_met(value, bound)) {
            self.tree.close();
        }
    }

    /// Accounts for a region that leaves the tree with this bound.
    pub fn drop_region(&self, bound: f64) {
        self.dual_bound.drop_region(bound);
    }

    /// Drops a region that can be neither closed nor split. Its bound stays in the result.
    pub fn give_up(&self, bound: f64, obstacle: impl FnOnce() -> Option<String>) {
        self.drop_region(bound);
        self.given_up.get_or_init(|| self.tree.nodes());
        if let Some(text) = self.obstacle.get().is_none().then(obstacle).flatten() {
            self.obstacle.get_or_init(|| text);
        }
    }

    /// Once a region without any bound is given up, nothing more can be proved. The search then goes on only for a
    /// while, for the sake of a better point.
    pub fn is_hopeless(&self) -> bool {
        let has_tried = |&nodes: &u64| self.tree.nodes() > 2 * nodes + NODES_WITHOUT_HOPE;
        self.given_up.get().is_some_and(has_tried) && self.dual_bound.has_lost_bound()
    }

    pub fn stop(&self, status: Status) {
        self.stop.get_or_init(|| Ok(status));
    }

    /// Ends the search if `check` finds that `step` cut off the debug solution.
    pub fn check_debug_solution(&self, step: &str, check: impl FnOnce(&DebugSolution) -> Option<String>) {
        if let Some(detail) =
            self.debug_solution.as_ref().filter(|solution| solution.is_sought(self.cutoff())).and_then(check)
        {
            self.stop.get_or_init(|| Err(Error::SolutionCutOff { step: step.to_owned(), detail }));
        }
    }

    /// Whether the search must end. Every long loop asks, which also keeps the callback informed.
    pub fn is_stopped(&self) -> bool {
        let elapsed = self.scope.started.elapsed();
        if let Some(status) = self.options.reason_to_stop(elapsed) {
            self.stop(status);
        }
        let interval = elapsed.div_duration_f32(PROGRESS_INTERVAL) as u64;
        let is_due = |next: u64| (interval >= next).then_some(interval + 1);
        if self.callback.is_some() && self.next_progress.fetch_update(Relaxed, Relaxed, is_due).is_ok() {
            self.notify(self.best_value(), Event::Progress);
        }
        self.stop.get().is_some()
    }

    pub(super) fn notify<'e>(&self, best: Option<f64>, event: impl FnOnce(Progress) -> Event<'e>) {
        if self.callback.is_some_and(|callback| callback(&event(self.progress(best))).is_break()) {
            self.stop(Status::Interrupted);
        }
    }

    /// The proved bound on the minimised objective in the run's part of the model, given the incumbent's value.
    pub(super) fn bound(&self, best: Option<f64>) -> f64 {
        // The tree is read first: a region that leaves it meanwhile is among the dropped ones by then.
        self.dual_bound.value(self.tree.least_bound(), best)
    }

    pub fn proved_bound(&self) -> f64 {
        self.bound(self.best_value())
    }

    /// The same for the whole model, of which a run on a part proves nothing new.
    fn global_bound(&self, best: Option<f64>) -> f64 {
        let inherited = self.scope.dual_bound.min(best.unwrap_or(f64::INFINITY));
        if self.scope.bounds.is_empty() { self.bound(best) } else { inherited }
    }

    fn progress(&self, best: Option<f64>) -> Progress {
        let sign = self.lifted.sign;
        let (objective, bound) = (best.map(|value| sign * value + 0.0), sign * self.global_bound(best) + 0.0);
        let (nodes, open_nodes) = (self.tree.nodes(), self.tree.open_nodes());
        let seconds = self.scope.started.elapsed().as_secs_f64();
        let gap = relative_gap(objective, bound, self.options.absolute_gap);
        Progress { seconds, nodes: self.scope.earlier_nodes + nodes, open_nodes, objective, bound, gap }
    }

    pub fn result(&self, statistics: Vec<Statistic>, work: u64) -> Result<RunResult, Error> {
        let why = self.obstacle.get().map_or(BEYOND_PRECISION, String::as_str);
        Ok(RunResult {
            incumbent: self.best_solution(),
            dual_bound: self.global_bound(self.best_value()),
            stop: self.stop.get().cloned().transpose()?,
            obstacle: self.given_up.get().map(|_| why.to_owned()),
            nodes: self.tree.nodes(),
            work,
            statistics,
        })
    }
}
