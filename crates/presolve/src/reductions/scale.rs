//! Changes of unit for columns and rows. Each is a power of two, so nothing is rounded.

use bihull_problem::tolerance::HUGE;

use crate::postsolve::Step;
use crate::program::{Constraint, Program};

/// A variable or a row is scaled up if its largest bound or coefficient is below this.
const SMALL: f64 = 1.0 / 8192.0;
/// Below this, scaling could overflow or underflow a coefficient.
const SMALLEST: f64 = 1e-100;
/// The size to which a huge product is scaled down.
const SCALED_PRODUCT: f64 = 1e10;

pub(crate) fn run(program: &mut Program) {
    scale_columns(program, &units_for_huge_sides(program));
    scale_columns(program, &units_for_small_ranges(program));
    for row in &mut program.constraints {
        let largest = row.form.largest_coefficient();
        let is_huge = row.largest_side() >= HUGE && largest > 1.0 / SMALL;
        if is_huge || (SMALLEST..SMALL).contains(&largest) {
            normalise(row);
            program.events.count("scaled-row");
        }
    }
}

/// Applies the units that lifting chose, if there are any, and normalises the rows that they change.
pub(crate) fn to_units(program: &mut Program, units: &[f64]) {
    if units.is_empty() {
        return;
    }
    scale_columns(program, units);
    let is_changed = |row: &&mut Constraint| row.form.columns().any(|column| units[column] != 1.0);
    program.constraints.iter_mut().filter(is_changed).for_each(normalise);
}

fn nearest_power_of_two(magnitude: f64) -> f64 {
    2.0_f64.powi(magnitude.log2().round() as i32)
}

fn units_for_small_ranges(program: &Program) -> Vec<f64> {
    let unit_of = |column: usize| {
        let is_small = (SMALLEST..SMALL).contains(&program.reach(column)) && !program.is_eliminated[column];
        if is_small { nearest_power_of_two(program.reach(column)) } else { 1.0 }
    };
    (0..program.lower.len()).map(unit_of).collect()
}

/// Units for the factors of each product that its row's side lets grow beyond [`HUGE`], where no bound is derived.
/// They are no larger than need be, since the side may only stand for "no limit".
fn units_for_huge_sides(program: &Program) -> Vec<f64> {
    let mut units = vec![1.0; program.lower.len()];
    for row in &program.constraints {
        let side = row.largest_side();
        for &((x, y), a) in &row.form.quadratic {
            let (x, y) = (x as usize, y as usize);
            let size = (side / a.abs()).min(program.reach(x) * program.reach(y)) / (units[x] * units[y]);
            if !(HUGE..f64::INFINITY).contains(&size) || side < HUGE * a.abs() {
                continue;
            }
            let needed = size / SCALED_PRODUCT;
            let room =
                |j: usize| if program.integer[j] { 1.0 } else { (program.reach(j) / units[j]).max(1.0) };
            let for_x = needed.sqrt().max(needed / room(y)).min(room(x));
            let for_y = (needed / for_x).min(room(y));
            units[x] *= nearest_power_of_two(for_x);
            units[y] *= if x == y { 1.0 } else { nearest_power_of_two(for_y) };
        }
    }
    units
}

fn scale_columns(program: &mut Program, units: &[f64]) {
    if units.iter().all(|&unit| unit == 1.0) {
        return;
    }
    let unit = |column: u32| units[column as usize];
    for form in program.constraints.iter_mut().map(|row| &mut row.form).chain([&mut program.objective]) {
        form.linear.iter_mut().for_each(|(x, a)| *a *= unit(*x));
        form.quadratic.iter_mut().for_each(|((x, y), a)| *a *= unit(*x) * unit(*y));
    }
    for function in &mut program.functions {
        let of_scale = function.scale.map_or(1.0, |scale| units[scale]);
        function.inner *= units[function.x] / of_scale;
        function.outer *= of_scale / units[function.w];
    }
    for cone in program.constraints.iter_mut().filter_map(|row| row.cone.as_mut()) {
        let [u, v] = cone.heads;
        cone.weight *= (units[cone.mean] / units[u]) * (units[cone.mean] / units[v]);
    }
    for (column, &unit) in units.iter().enumerate().filter(|(_, unit)| **unit != 1.0) {
        program.lower[column] /= unit;
        program.upper[column] /= unit;
        program.postsolve.push(Step::Move { column, origin: 0.0, unit });
        program.events.count("scaled-variable");
    }
}

/// Scales the row to a largest coefficient of about 1.
fn normalise(row: &mut Constraint) {
    let unit = nearest_power_of_two(row.form.largest_coefficient());
    row.form.scale(1.0 / unit);
    row.lower /= unit;
    row.upper /= unit;
    row.error /= unit;
}
