//! The joint hulls.

use std::slice;

use bihull_cuts::{JointHull, JointRow, JointSeparation};

use crate::guard::without_panic;
use crate::types::*;

/// Variables in a box, products of them, and linear rows over both. The columns are the variables and then the terms.
///
/// | Shape    | Terms                                                   | Rows                        |
/// |----------|---------------------------------------------------------|-----------------------------|
/// | polytope | xy                                                      | any number                  |
/// | row      | products of two variables, bipartite, up to 8 variables | one                         |
/// | monomial | one product of 3 to 5 different variables               | bounds on it                |
/// | squares  | xx, xy and yy                                           | any number, in x, y and xy  |
///
/// A missing bound or side is `INFINITY` or `-INFINITY`. An array of length zero may be null.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BihullJointSet {
    /// The number of variables.
    pub variables: usize,
    /// Each variable's lower and then upper bound: `2 * variables` numbers.
    pub bounds: *const f64,
    /// The number of terms.
    pub terms: usize,
    /// Each term's number of factors.
    pub degrees: *const usize,
    /// The first term's variables, counted from 0, then the second's, and so on.
    pub factors: *const usize,
    /// The number of rows.
    pub rows: usize,
    /// The first row's coefficient for each column, then the second's, and so on.
    pub coefficients: *const f64,
    /// Each row's lower and then upper side: `2 * rows` numbers.
    pub sides: *const f64,
}

/// The answer for one point. With the coefficients, `coefficients . columns >= rhs` holds on the whole set in exact
/// arithmetic: it is 0 >= 0 for a point inside, and 0 >= 1 for an empty set.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BihullJointSeparation {
    /// The right-hand side.
    pub rhs: f64,
    /// The point's distance from a cut, in radii of the tightened box, and otherwise 0.
    pub depth: f64,
    /// Where the point lies. If the set is unbounded, `BIHULL_RESULT_INSIDE` says only that no cut was found.
    pub result: BihullResult,
}

/// Separates a point from the hull of a joint set, and writes the cut's coefficient for each column.
///
/// # Safety
/// Each pointer is null or points to one value, except that `point` and `coefficients` have one for each column.
/// The set's arrays are null or as long as it says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_joint_separate(
    set: *const BihullJointSet,
    point: *const f64,
    coefficients: *mut f64,
    separation: *mut BihullJointSeparation,
) -> BihullStatus {
    if coefficients.is_null() || separation.is_null() {
        return BIHULL_ERROR_NULL_POINTER;
    }
    let write_answer = |hull: &JointHull, point: &[f64]| {
        let answer = hull.separate(point)?;
        let (normal, rhs, depth, result) = match &answer {
            JointSeparation::Inside => (&[][..], 0.0, 0.0, BIHULL_RESULT_INSIDE),
            JointSeparation::Empty => (&[][..], 1.0, 0.0, BIHULL_RESULT_EMPTY),
            JointSeparation::Cut(cut) => (cut.coefficients(), cut.rhs(), cut.depth(), BIHULL_RESULT_CUT),
        };
        for column in 0..point.len() {
            unsafe { coefficients.add(column).write(normal.get(column).copied().unwrap_or(0.0)) };
        }
        unsafe { separation.write(BihullJointSeparation { rhs, depth, result }) };
        Ok(())
    };
    without_panic(|| unsafe { ask(set, point, write_answer) }.err().unwrap_or(BIHULL_OK))
}

/// A lower bound on `normal . columns` over a joint set, true in exact arithmetic. It is infinity for an empty set.
///
/// # Safety
/// As for `bihull_joint_separate`; `normal` has a value for each column.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bihull_joint_support(
    set: *const BihullJointSet,
    normal: *const f64,
    least: *mut f64,
) -> BihullStatus {
    if least.is_null() {
        return BIHULL_ERROR_NULL_POINTER;
    }
    let write_answer =
        |hull: &JointHull, normal: &[f64]| hull.support(normal).map(|value| unsafe { least.write(value) });
    without_panic(|| unsafe { ask(set, normal, write_answer) }.err().unwrap_or(BIHULL_OK))
}

/// Reads a set and a value for each of its columns, and puts them to `question`.
unsafe fn ask(
    set: *const BihullJointSet,
    values: *const f64,
    question: impl FnOnce(&JointHull, &[f64]) -> Result<(), bihull_cuts::Error>,
) -> Result<(), BihullStatus> {
    let set = unsafe { set.as_ref() }.ok_or(BIHULL_ERROR_NULL_POINTER)?;
    let bounds = unsafe { array(set.bounds.cast::<[f64; 2]>(), set.variables) }?;
    let degrees = unsafe { array(set.degrees, set.terms) }?;
    let factor_count = degrees.iter().fold(0_usize, |sum, &degree| sum.saturating_add(degree));
    let mut factors = unsafe { array(set.factors, factor_count) }?;
    let terms: Vec<&[usize]> = degrees.iter().filter_map(|&degree| factors.split_off(..degree)).collect();

    let columns = bounds.len() + terms.len();
    let coefficients = unsafe { array(set.coefficients, set.rows.saturating_mul(columns)) }?;
    let sides = unsafe { array(set.sides.cast::<[f64; 2]>(), set.rows) }?;
    let row = |(index, &[lower, upper]): (usize, &[f64; 2])| {
        JointRow::new(&coefficients[index * columns..][..columns], lower, upper)
    };
    let rows: Vec<_> = sides.iter().enumerate().map(row).collect();
    let hull = JointHull::new(bounds, &terms, &rows).map_err(error_code)?;
    question(&hull, unsafe { array(values, columns) }?).map_err(error_code)
}

/// `start` is null or points to `length` values, if that many can exist.
unsafe fn array<'a, T>(start: *const T, length: usize) -> Result<&'a [T], BihullStatus> {
    match length {
        0 => Ok(&[]),
        _ if start.is_null() => Err(BIHULL_ERROR_NULL_POINTER),
        _ if length > isize::MAX as usize / size_of::<T>() => Err(BIHULL_ERROR_UNKNOWN_SHAPE),
        _ => Ok(unsafe { slice::from_raw_parts(start, length) }),
    }
}
