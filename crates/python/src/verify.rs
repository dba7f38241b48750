//! The check of a proof.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bihull_verify::Error;
use pyo3::prelude::*;

use crate::model::Model;
use crate::stop::Stop;
use crate::value_error;

/// The claim's text, and its bound unless it is of infeasibility.
#[pyfunction]
pub fn verify(model: &Bound<'_, Model>, path: PathBuf) -> PyResult<(String, Option<f64>)> {
    let (py, model) = (model.py(), Arc::clone(&model.try_borrow()?.inner));
    let name = path.display().to_string();
    let stop = Stop::new(None);
    let check = move || bihull_verify::verify_file(&model, path);
    let ended = py.detach(|| stop.wait_for(check, Duration::ZERO))?;
    stop.raise_any()?;
    match ended.map_err(value_error)? {
        Ok(claim) => Ok((claim.to_string(), claim.bound())),
        Err(Error::Read(error)) => Err(io::Error::new(error.kind(), format!("{name}: {error}")).into()),
        Err(Error::Refused { line, cause, .. }) => Err(value_error(format!("{name}:{line}: {cause}"))),
        Err(error) => Err(value_error(error)),
    }
}
