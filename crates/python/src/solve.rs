//! The search, run beside the calling thread so that Python can still handle signals.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bihull_bnb::{Branching, Cuts, Engine, Event, Options, Outcome, Progress, Solver};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::model::{Model, choose};
use crate::{logger, value_error};

const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(20);
/// As much as a program's main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// The keyword arguments of `bihull.solve`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Arguments {
    time_limit: Option<f64>,
    node_limit: Option<u64>,
    memory_limit: Option<u64>,
    gap: f64,
    absolute_gap: f64,
    threads: usize,
    cuts: String,
    branching: String,
    engine: String,
    disable: Vec<String>,
    start: Option<Vec<f64>>,
}

impl Arguments {
    fn into_options(self) -> PyResult<Options> {
        let cuts = [("hull", Cuts::Hull), ("mccormick", Cuts::McCormick)];
        let branchings =
            [("auto", Branching::Auto), ("product", Branching::Product), ("factors", Branching::Factors)];
        let engines = [("auto", Engine::Auto), ("clarabel", Engine::Clarabel), ("simplex", Engine::Simplex)];
        let mut options = Options::default();
        options.time_limit = duration(self.time_limit);
        options.node_limit = self.node_limit;
        options.memory_limit = self.memory_limit;
        options.gap = self.gap;
        options.absolute_gap = self.absolute_gap;
        options.threads = self.threads;
        options.cuts = choose("cuts", &self.cuts, &cuts)?;
        options.branching = choose("branching", &self.branching, &branchings)?;
        options.engine = choose("engine", &self.engine, &engines)?;
        options.disabled = self.disable;
        options.start = self.start;
        Ok(options)
    }
}

/// The fields of `bihull.Outcome`.
#[derive(IntoPyObject)]
pub struct OutcomeFields {
    status: &'static str,
    objective: Option<f64>,
    bound: f64,
    gap: Option<f64>,
    nodes: u64,
    seconds: f64,
    solution: Option<Vec<f64>>,
    message: Option<String>,
}

/// Ctrl-C ends the search as interrupted. Any other exception, from the callback or from a signal's handler,
/// ends it too and is raised.
#[pyfunction]
pub fn solve(
    model: &Bound<'_, Model>,
    arguments: Arguments,
    callback: Option<Py<PyAny>>,
) -> PyResult<OutcomeFields> {
    logger::install();
    let (py, model) = (model.py(), Arc::clone(&model.try_borrow()?.0));
    let (interrupt, exception) = (Arc::new(AtomicBool::new(false)), OnceLock::new());
    let stop_for = |error: PyErr| {
        interrupt.store(true, Ordering::Relaxed);
        let _ = exception.set(error);
    };

    let mut options = arguments.into_options()?;
    options.interrupt = Some(Arc::clone(&interrupt));
    let outcome = py.detach(|| {
        let search = || {
            let mut solver = Solver::new(&model, options);
            if let Some(callback) = &callback {
                solver = solver.callback(|event| {
                    if exception.get().is_none() && tell(callback, event).map_err(stop_for) == Ok(false) {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                });
            }
            solver.solve()
        };
        while_checking_signals(search, stop_for)
    })?;
    raise_unless_ctrl_c(py, exception.into_inner())?;
    let Outcome { status, objective, bound, gap, nodes, seconds, solution, message, .. } =
        outcome.map_err(value_error)?;
    Ok(OutcomeFields { status: status.name(), objective, bound, gap, nodes, seconds, solution, message })
}

/// A limit too long for a duration is no limit.
pub fn duration(seconds: Option<f64>) -> Option<Duration> {
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
}

pub fn raise_unless_ctrl_c(py: Python<'_>, exception: Option<PyErr>) -> PyResult<()> {
    exception.filter(|error| !error.is_instance_of::<PyKeyboardInterrupt>(py)).map_or(Ok(()), Err)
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
fn tell(callback: &Py<PyAny>, event: &Event<'_>) -> PyResult<bool> {
    let (state, solution) = match *event {
        Event::Progress(progress) => (progress, None),
        Event::Solution { progress, values, .. } => (progress, Some(values)),
        _ => return Ok(false),
    };
    let Progress { objective, bound, gap, nodes, open_nodes, seconds, .. } = state;
    let fields = ProgressFields { objective, bound, gap, nodes, open_nodes, seconds, solution };
    Python::attach(|py| callback.bind(py).call1((fields,))?.is_truthy())
}

/// Runs `work` on a new thread, and meanwhile Python's signal handlers on this one.
pub fn while_checking_signals<T: Send>(
    work: impl FnOnce() -> T + Send,
    on_error: impl Fn(PyErr),
) -> PyResult<T> {
    std::thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let _hangs_up_when_dropped = running;
            work()
        })?;
        while ended.recv_timeout(SIGNAL_CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(Err(error)) = Python::try_attach(|py| py.check_signals()) {
                on_error(error);
            }
        }
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
