//! Includes the separator of `plugins/scip` in PySCIPOpt's own SCIP.
#![allow(unsafe_code, reason = "calls the separator, which is in C")]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::Once;

// The separator calls the oracle's C interface.
use bihull_c as _;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

const SCIP_OKAY: c_int = 1;

unsafe extern "C" {
    safe fn bihull_scip_function_name(index: usize) -> *const c_char;
    fn bihull_scip_bind(functions: *const usize);
    fn SCIPincludeSepaBihull(scip: *mut c_void) -> c_int;
}

/// `scip` is from `Model.to_ptr`, and `address_of` finds a function, by its name, in the library behind that model.
/// The caller has checked that library's version.
#[pyfunction]
pub fn include_scip_separator(scip: &Bound<'_, PyCapsule>, address_of: &Bound<'_, PyAny>) -> PyResult<()> {
    static BIND: Once = Once::new();
    let scip = scip.pointer_checked(Some(c"scip"))?;
    let addresses: Vec<usize> = function_names()
        .map(|name| address_of.call1((name.to_string_lossy(),))?.extract())
        .collect::<PyResult<_>>()?;
    // SAFETY: there is an address for each name, and no separator runs before the first call ends.
    BIND.call_once(|| unsafe { bihull_scip_bind(addresses.as_ptr()) });
    // SAFETY: the functions are bound, and the caller's model keeps its SCIP alive.
    match unsafe { SCIPincludeSepaBihull(scip.as_ptr()) } {
        SCIP_OKAY => Ok(()),
        code => Err(PyRuntimeError::new_err(format!("SCIP refused the separator, with the code {code}"))),
    }
}

fn function_names() -> impl Iterator<Item = &'static CStr> {
    let names = (0..).map(|index| bihull_scip_function_name(index)).take_while(|name| !name.is_null());
    // SAFETY: each name is a string literal.
    names.map(|name| unsafe { CStr::from_ptr(name) })
}
