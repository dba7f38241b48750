//! The search, run beside the calling thread so that Python can still handle signals.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bihull_bnb::{Branching, Cuts, Engine, Event, Options, Outcome, Progress, Solver, Status};
use bihull_model::Sense;
use pyo3::prelude::*;

use crate::model::{Model, choose};
use crate::stop::{Stop, lock};
use crate::{logger, value_error};

/// A search that must stop is waited for this long.
const GRACE: Duration = Duration::from_millis(120);

/// The keyword arguments of `bihull.solve`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Arguments {
    time_limit: Option<f64>,
    node_limit: Option<u64>,
    memory_limit: Option<u64>,
    gap: f64,
    absolute_gap: f64,
    feasibility_tolerance: f64,
    threads: usize,
    cuts: String,
    branching: String,
    engine: String,
    disable: Vec<String>,
    start: Option<Vec<f64>>,
    solutions: usize,
    proof: Option<PathBuf>,
}

impl Arguments {
    fn into_options(self) -> PyResult<Options> {
        let cuts = [("hull", Cuts::Hull), ("mccormick", Cuts::McCormick)];
        let branchings =
            [("auto", Branching::Auto), ("product", Branching::Product), ("factors", Branching::Factors)];
        let engines = [
            ("auto", Engine::Auto),
            ("clarabel", Engine::Clarabel),
            ("simplex", Engine::Simplex),
            ("sdp", Engine::Sdp),
        ];
        let mut options = Options::default();
        options.time_limit = duration(self.time_limit);
        options.node_limit = self.node_limit;
        options.memory_limit = self.memory_limit;
        options.gap = self.gap;
        options.absolute_gap = self.absolute_gap;
        options.feasibility_tolerance = self.feasibility_tolerance;
        options.threads = self.threads;
        options.cuts = choose("cuts", &self.cuts, &cuts)?;
        options.branching = choose("branching", &self.branching, &branchings)?;
        options.engine = choose("engine", &self.engine, &engines)?;
        options.disabled = self.disable;
        options.start = self.start;
        options.solutions = self.solutions;
        options.proof = self.proof;
        Ok(options)
    }
}

/// The fields of `bihull.Outcome`.
#[derive(Clone, IntoPyObject)]
pub struct OutcomeFields {
    status: &'static str,
    objective: Option<f64>,
    bound: f64,
    gap: Option<f64>,
    nodes: u64,
    seconds: f64,
    solution: Option<Vec<f64>>,
    message: Option<String>,
    proof_error: Option<String>,
    /// The objective and the values of each.
    solutions: Vec<(f64, Vec<f64>)>,
}

impl OutcomeFields {
    /// What is known before the search has reported anything.
    fn unstarted(sense: Sense) -> Self {
        let bound = if sense == Sense::Minimize { f64::NEG_INFINITY } else { f64::INFINITY };
        let status = Status::Unknown.name();
        Self {
            status,
            objective: None,
            bound,
            gap: None,
            nodes: 0,
            seconds: 0.0,
            solution: None,
            message: None,
            proof_error: None,
            solutions: Vec::new(),
        }
    }

    fn note(&mut self, progress: Progress, solution: Option<&[f64]>) {
        self.nodes = progress.nodes;
        if let Some(values) = solution {
            self.objective = progress.objective;
            self.solution = Some(values.to_vec());
        }
        // Another thread's report may be ahead of the solution, or behind it.
        if progress.objective == self.objective && progress.bound.is_finite() {
            self.bound = progress.bound;
            self.gap = progress.gap;
        } else if solution.is_some() {
            self.gap = None;
        }
    }
}

impl From<Outcome> for OutcomeFields {
    fn from(outcome: Outcome) -> Self {
        let solutions =
            outcome.solutions.iter().map(|found| (found.objective(), found.values().to_vec())).collect();
        let Outcome { status, objective, bound, gap, nodes, seconds, solution, message, proof_error, .. } =
            outcome;
        Self {
            status: status.name(),
            objective,
            bound,
            gap,
            nodes,
            seconds,
            solution,
            message,
            proof_error,
            solutions,
        }
    }
}

/// Receives the search's events.
struct Listener {
    stop: Arc<Stop>,
    callback: Option<Py<PyAny>>,
    so_far: OutcomeFields,
}

impl Listener {
    fn hear(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        let (progress, solution) = match *event {
            Event::Progress(progress) => (progress, None),
            Event::Solution { progress, values, .. } => (progress, Some(values)),
            _ => return ControlFlow::Continue(()),
        };
        self.so_far.note(progress, solution);
        if self.stop.has_exception() {
            return ControlFlow::Break(());
        }
        match self.callback.as_ref().map_or(Ok(false), |callback| tell(callback, progress, solution)) {
            Ok(false) => return ControlFlow::Continue(()),
            Ok(true) => self.stop.interrupt(),
            Err(error) => self.stop.raise(error),
        }
        ControlFlow::Break(())
    }

    /// Ends the listening, and returns the result so far.
    fn close(&mut self) -> OutcomeFields {
        self.callback = None;
        self.so_far.clone()
    }
}

/// Ctrl-C ends the search as interrupted. Any other exception, from the callback or from a signal's handler,
/// ends it too and is raised. If the search does not stop in time, what it has reported so far is the result.
#[pyfunction]
pub fn solve(
    model: &Bound<'_, Model>,
    arguments: Arguments,
    callback: Option<Py<PyAny>>,
) -> PyResult<OutcomeFields> {
    logger::install();
    let (py, model) = (model.py(), Arc::clone(&model.try_borrow()?.inner));
    let mut options = arguments.into_options()?;
    let stop = Arc::new(Stop::new(options.time_limit));
    options.interrupt = Some(stop.flag());
    let so_far = OutcomeFields::unstarted(model.sense());
    // The callback runs under this lock, so it cannot run once the listener is closed.
    let listener = Arc::new(Mutex::new(Listener { stop: Arc::clone(&stop), callback, so_far }));

    // A proof is written and checked after the limit, however long that takes.
    let grace = if options.proof.is_some() { Duration::MAX } else { GRACE };
    let its_listener = Arc::clone(&listener);
    let search =
        move || Solver::new(&model, options).callback(|event| lock(&its_listener).hear(event)).solve();
    let ended = py.detach(|| stop.wait_for(search, grace))?;
    let so_far = py.detach(|| lock(&listener).close());
    stop.raise_unless_ctrl_c(py)?;
    match ended {
        Ok(outcome) => outcome.map(OutcomeFields::from).map_err(value_error),
        Err(status) => {
            Ok(OutcomeFields { status: status.name(), seconds: stop.elapsed().as_secs_f64(), ..so_far })
        }
    }
}

/// A limit too long for a duration is no limit.
pub fn duration(seconds: Option<f64>) -> Option<Duration> {
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
}

/// The fields of `bihull.Progress`.
#[derive(IntoPyObject)]
struct ProgressFields<'a> {
    objective: Option<f64>,
    bound: f64,
    gap: Option<f64>,
    nodes: u64,
    open_nodes: u64,
    seconds: f64,
    solution: Option<&'a [f64]>,
}

/// Calls back, and returns whether to stop.
fn tell(callback: &Py<PyAny>, progress: Progress, solution: Option<&[f64]>) -> PyResult<bool> {
    let Progress { objective, bound, gap, nodes, open_nodes, seconds, .. } = progress;
    let fields = ProgressFields { objective, bound, gap, nodes, open_nodes, seconds, solution };
    Python::attach(|py| callback.bind(py).call1((fields,))?.is_truthy())
}
