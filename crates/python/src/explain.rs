//! Why a model is infeasible.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use bihull_bnb::{Options, Part};
use pyo3::prelude::*;

use crate::model::Model;
use crate::solve::{duration, raise_unless_ctrl_c, while_checking_signals};
use crate::{logger, value_error};

/// The fields of `bihull.Explanation`.
#[derive(IntoPyObject)]
pub struct ExplanationFields {
    status: &'static str,
    rows: Vec<String>,
    bounds: Vec<(String, &'static str)>,
    minimal: bool,
    message: Option<String>,
    text: String,
}

/// Ctrl-C ends it with the smallest set so far. Any other exception from a signal's handler is raised.
#[pyfunction]
pub fn explain(
    model: &Bound<'_, Model>,
    time_limit: Option<f64>,
    threads: usize,
) -> PyResult<ExplanationFields> {
    logger::install();
    let (py, model) = (model.py(), Arc::clone(&model.try_borrow()?.0));
    let (interrupt, exception) = (Arc::new(AtomicBool::new(false)), OnceLock::new());
    let stop_for = |error: PyErr| {
        interrupt.store(true, Ordering::Relaxed);
        let _ = exception.set(error);
    };
    let mut options = Options::default();
    options.time_limit = duration(time_limit);
    options.threads = threads;
    options.interrupt = Some(Arc::clone(&interrupt));
    let found = py.detach(|| while_checking_signals(|| bihull_bnb::explain(&model, &options), stop_for))?;
    raise_unless_ctrl_c(py, exception.into_inner())?;
    let found = found.map_err(value_error)?;

    let text = found.to_string();
    let (mut rows, mut bounds) = (Vec::new(), Vec::new());
    for member in found.members {
        match member.part {
            Part::Lower(_) => bounds.push((member.name, "lower")),
            Part::Upper(_) => bounds.push((member.name, "upper")),
            _ => rows.push(member.name),
        }
    }
    let (status, minimal, message) = (found.status.name(), found.minimal, found.message);
    Ok(ExplanationFields { status, rows, bounds, minimal, message, text })
}
