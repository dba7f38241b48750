//! `bihull._core`, the native part of the Python package. `bihull/_core.pyi` gives its types.

mod duals;
mod explain;
mod exprs;
mod lineage;
mod logger;
mod model;
mod names;
mod oracle;
mod products;
mod scip;
mod solve;
mod stop;
mod verify;
mod write;

use std::ffi::OsString;
use std::io::Write;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pymodule(name = "_core")]
fn core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<exprs::Exprs>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<oracle::Hull>()?;
    module.add_class::<oracle::JointHull>()?;
    module.add_class::<products::Products>()?;
    module.add_function(wrap_pyfunction!(oracle::separate_batch, module)?)?;
    module.add_function(wrap_pyfunction!(duals::duals, module)?)?;
    module.add_function(wrap_pyfunction!(explain::explain, module)?)?;
    module.add_function(wrap_pyfunction!(scip::include_scip_separator, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(verify::verify, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)
}

/// Runs the `bihull` program and returns its exit code.
#[pyfunction]
fn run(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| bihull::run(arguments));
    // The interpreter's exit does not flush Rust's buffer.
    let _ = std::io::stdout().flush();
    code
}

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}
