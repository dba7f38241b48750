//! The C interface to `bihull-cuts`. `include/bihull.h` is generated from this crate.
//!
//! Outputs may be uninitialised memory, so they are written through pointers and never borrowed.

#![allow(unsafe_code, reason = "C passes raw pointers")]

mod guard;
mod joint;
mod types;

use std::ffi::c_char;
use std::panic::UnwindSafe;

use bihull_cuts::{Hull, separate};
use guard::without_panic;
pub use joint::*;
use types::error_code;
pub use types::*;

/// The library's version, such as "0.2.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn bihull_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A status in words. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn bihull_status_message(status: BihullStatus) -> *const c_char {
    let message = match status {
        BIHULL_OK => c"success",
        BIHULL_ERROR_NULL_POINTER => c"a pointer is null",
        BIHULL_ERROR_NAN_BOUND => c"a bound is not a number",
        BIHULL_ERROR_CROSSED_BOUNDS => c"the bounds on a variable are crossed",
        BIHULL_ERROR_NON_FINITE_POINT => c"the point is not finite",
        BIHULL_ERROR_EMPTY => c"no point meets the bounds",
        BIHULL_ERROR_NO_SPLIT => c"the hull's volume is zero or infinite",
        BIHULL_ERROR_INTERNAL => c"a fault in bihull",
        BIHULL_ERROR_INVALID_BOUNDS => c"the bounds on a variable are crossed or not numbers",
        BIHULL_ERROR_UNKNOWN_FACTOR => c"a term lists a variable that has no bounds",
        BIHULL_ERROR_INVALID_ROW => c"a row has a coefficient that is not finite, or crossed or NaN sides",
        BIHULL_ERROR_UNKNOWN_SHAPE => c"the set is not a polytope, a row, a monomial or squares",
        _ => c"unknown status",
    };
    message.as_ptr()
}

/// Separates a point from the hull. This is `bihull_separate_batch` with a count of one.
///
/// # Safety
/// Each pointer is null or points to one value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_separate(
    bounds: *const BihullBounds,
    point: *const BihullPoint,
    separation: *mut BihullSeparation,
) -> BihullStatus {
    unsafe { bihull_separate_batch(1, bounds, point, separation) }
}

/// Separates each point from the hull of its own bounds, on the calling thread.
///
/// Bad bounds or a bad point spoil only their own answer, whose `status` says why. Every answer is still
/// written, and the first such status is returned.
///
/// # Safety
/// Each pointer is null or points to `count` values. With a count of zero, null is no error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_separate_batch(
    count: usize,
    bounds: *const BihullBounds,
    points: *const BihullPoint,
    separations: *mut BihullSeparation,
) -> BihullStatus {
    if count > 0 && (bounds.is_null() || points.is_null() || separations.is_null()) {
        return BIHULL_ERROR_NULL_POINTER;
    }
    without_panic(|| {
        let mut status = BIHULL_OK;
        for i in 0..count {
            let (bounds, BihullPoint { x, y, z }) = unsafe { (bounds.add(i).read(), points.add(i).read()) };
            let answer = BihullSeparation::from(bounds.checked().and_then(|b| separate(&b, [x, y, z])));
            unsafe { separations.add(i).write(answer) };
            if status == BIHULL_OK {
                status = answer.status;
            }
        }
        status
    })
}

/// The tightest bounds with the same points, rounded outward, or `BIHULL_ERROR_EMPTY`.
///
/// # Safety
/// Each pointer is null or points to one value. Here the two may be equal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_tighten(
    bounds: *const BihullBounds,
    tight: *mut BihullBounds,
) -> BihullStatus {
    unsafe { ask(bounds, tight, |hull| hull.bounds().map(Into::into).ok_or(BIHULL_ERROR_EMPTY)) }
}

/// A lower bound on `normal . (x, y, z)` over the set, true in exact arithmetic and tight to rounding. It is the
/// right-hand side for a cut whose coefficients you have changed.
///
/// It is infinity for an empty set, and otherwise minus infinity if there is no bound or the normal is not finite.
///
/// # Safety
/// Each pointer is null or points to one value, except that `normal` points to three.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_support(
    bounds: *const BihullBounds,
    normal: *const f64,
    least: *mut f64,
) -> BihullStatus {
    if normal.is_null() {
        return BIHULL_ERROR_NULL_POINTER;
    }
    let normal = unsafe { normal.cast::<[f64; 3]>().read() };
    unsafe { ask(bounds, least, |hull| Ok(hull.support(normal))) }
}

/// Writes the finite tightened bounds and McCormick's planes on them, and their number. They hold in exact
/// arithmetic, and some may be redundant. An empty set has the one inequality 0 >= 1.
///
/// # Safety
/// Each pointer is null or points to one value, except that `facets` has room for `BIHULL_MAX_FACETS`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_facets(
    bounds: *const BihullBounds,
    facets: *mut BihullFacet,
    count: *mut usize,
) -> BihullStatus {
    if facets.is_null() {
        return BIHULL_ERROR_NULL_POINTER;
    }
    let facet = |[a, b, c, d]: [f64; 4]| BihullFacet { coefficients: [a, b, c], rhs: 0.0 - d };
    unsafe {
        ask(bounds, count, |hull| Ok(write_all(hull.facets().take(BIHULL_MAX_FACETS).map(facet), facets)))
    }
}

/// Writes the second-order cones that hold on the whole set in exact arithmetic, and their number.
///
/// # Safety
/// Each pointer is null or points to one value, except that `cones` has room for `BIHULL_MAX_CONES`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_cones(
    bounds: *const BihullBounds,
    cones: *mut BihullCone,
    count: *mut usize,
) -> BihullStatus {
    if cones.is_null() {
        return BIHULL_ERROR_NULL_POINTER;
    }
    unsafe {
        ask(bounds, count, |hull| Ok(write_all(hull.cones().take(BIHULL_MAX_CONES).map(Into::into), cones)))
    }
}

/// The hull's volume: zero if the set is empty or flat, and possibly infinite.
///
/// # Safety
/// Each pointer is null or points to one value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_volume(bounds: *const BihullBounds, volume: *mut f64) -> BihullStatus {
    unsafe { ask(bounds, volume, |hull| Ok(hull.volume())) }
}

/// The split of z that leaves the least volume, or `BIHULL_ERROR_NO_SPLIT`.
///
/// # Safety
/// Each pointer is null or points to one value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_best_split(
    bounds: *const BihullBounds,
    split: *mut BihullSplit,
) -> BihullStatus {
    let best = |hull: Hull| {
        let best = hull.best_split().ok_or(BIHULL_ERROR_NO_SPLIT)?;
        Ok(BihullSplit { at: best.at(), volume_after: best.volume_after() })
    };
    unsafe { ask(bounds, split, best) }
}

/// Returns the number of `items`, for which `output` must have room.
unsafe fn write_all<T>(items: impl Iterator<Item = T>, output: *mut T) -> usize {
    let mut written = 0;
    for item in items {
        unsafe { output.add(written).write(item) };
        written += 1;
    }
    written
}

/// Writes the answer to a question about one hull. Each pointer is null or points to one value.
unsafe fn ask<T: std::panic::RefUnwindSafe>(
    bounds: *const BihullBounds,
    answer: *mut T,
    question: impl FnOnce(Hull) -> Result<T, BihullStatus> + UnwindSafe,
) -> BihullStatus {
    if bounds.is_null() || answer.is_null() {
        return BIHULL_ERROR_NULL_POINTER;
    }
    without_panic(|| {
        let bounds = unsafe { bounds.read() }.checked().map_err(error_code);
        match bounds.and_then(|bounds| question(Hull::new(&bounds))) {
            Ok(value) => {
                unsafe { answer.write(value) };
                BIHULL_OK
            }
            Err(status) => status,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        let bounds = BihullBounds { lx: 0.0, ux: 1.0, ly: 0.0, uy: 1.0, lz: 0.0, uz: 1.0 };
        let mut answer = 7.0;
        let status = unsafe { ask(&bounds, &mut answer, |_| panic!("a fault")) };
        assert_eq!((status, answer), (BIHULL_ERROR_INTERNAL, 7.0));
    }
}
