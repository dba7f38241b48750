//! The duals of a solution, computed when Python asks for them.

use std::sync::Arc;
use std::time::Duration;

use bihull_bnb::Options;
use pyo3::prelude::*;

use crate::model::Model;
use crate::stop::Stop;
use crate::value_error;

/// As in [`bihull_bnb::Duals`].
#[derive(IntoPyObject)]
pub struct DualFields {
    rows: Vec<f64>,
    row_multipliers: Vec<f64>,
    reduced_costs: Vec<f64>,
}

/// Raises ValueError with the reason if there are none. Ctrl-C leaves the work behind, and is raised.
#[pyfunction]
pub fn duals(
    model: &Bound<'_, Model>,
    values: Vec<f64>,
    tolerances: (f64, f64, f64),
) -> PyResult<DualFields> {
    let (py, model) = (model.py(), Arc::clone(&model.try_borrow()?.inner));
    let mut options = Options::default();
    (options.feasibility_tolerance, options.gap, options.absolute_gap) = tolerances;
    let stop = Stop::new(None);
    let ended = py.detach(|| {
        stop.wait_for(move || bihull_bnb::duals_with(&model, &values, &options), Duration::ZERO)
    })?;
    stop.raise_any()?;
    let found = ended.map_err(value_error)?;
    let found = found.map_err(|reason| value_error(format!("there are no duals: {reason}")))?;
    Ok(DualFields {
        rows: found.rows().to_vec(),
        row_multipliers: found.row_multipliers().to_vec(),
        reduced_costs: found.reduced_costs().to_vec(),
    })
}
