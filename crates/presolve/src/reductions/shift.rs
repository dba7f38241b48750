//! Changes of origin, which bring a model's numbers to where tolerances make sense.
//!
//! Expanding (x - 5000)² puts 2.5e7 on a row's side, and any tolerance relative to that hides the row. With
//! x = 5000 + x' the large terms cancel. They are added up in twice the precision of a double, so that each new number
//! is rounded once.

use bihull_solver::ldl::{Element, Ldl};
use rustc_hash::FxHashMap;

use crate::form::Form;
use crate::postsolve::Step;
use crate::program::Program;
use bihull_problem::arithmetic::{PreciseSum, Rounded, data_rounding, simplest_between};

/// An origin nearer to zero than this is not worth the move.
const FAR: f64 = 1e3;
/// A box is far off if its distance from zero is this many times its width.
const DISTANCE_PER_WIDTH: f64 = 100.0;
/// A form is an expansion about its stationary point if all but this share of its constant cancels there.
const CANCELLED: f64 = 1e-2;
/// Or if it has a square and is worth this much there; its constant may then be held by a variable.
const VAST: f64 = 1e9;
/// An objective whose constant is this large loses digits that the absolute gap needs, if it cancels.
const LARGE_CONSTANT: f64 = 10.0;
/// The share of the largest curvature that is added to each, so that a singular form has a nearest stationary point.
const REGULARISATION: f64 = 1e-10;
const REFINEMENTS: usize = 3;
const MOST_HOLDS: usize = 6;
const MOST_FILL: usize = 1_000_000;

pub(crate) fn run(program: &mut Program) {
    // The first move may only reach a far box, and the second the floor of a valley in it.
    for _ in 0..2 {
        let origins = origins(program);
        if origins.iter().all(|&origin| origin == 0.0) {
            break;
        }
        shift(program, &origins);
    }
}

/// Whether a range is narrow for its distance from zero, and yet no single value.
pub(crate) fn is_far_off([lower, upper]: [f64; 2]) -> bool {
    let distance = lower.max(-upper);
    distance >= FAR && distance >= DISTANCE_PER_WIDTH * (upper - lower) && !Program::is_narrow([lower, upper])
}

fn origins(program: &Program) -> Vec<f64> {
    let mut origins = vec![0.0; program.lower.len()];
    let rows = program.constraints.iter().map(|row| {
        let nearer_side = if row.lower.abs() < row.upper.abs() { row.lower } else { row.upper };
        (&row.form, -nearer_side)
    });
    let within_box =
        |variable: usize, origin: f64| origin.clamp(program.lower[variable], program.upper[variable]).round();
    for (form, constant) in rows.chain([(&program.objective, program.objective.constant)]) {
        let is_new = form.factors().any(|variable| origins[variable] == 0.0);
        for (variable, origin) in
            is_new.then(|| centre_of_expansion(program, form, constant, FAR)).flatten().unwrap_or_default()
        {
            if origins[variable] == 0.0 && origin.abs() >= FAR {
                origins[variable] = within_box(variable, origin);
            }
        }
    }
    // An objective near zero is judged by the absolute gap, for which a near centre is too far already.
    let mut is_in_product_row = vec![false; origins.len()];
    program.constraints.iter().flat_map(|row| row.form.factors()).for_each(|x| is_in_product_row[x] = true);
    let objective = &program.objective;
    if objective.constant >= LARGE_CONSTANT {
        for (variable, origin) in
            centre_of_expansion(program, objective, objective.constant, 0.0).unwrap_or_default()
        {
            if origins[variable] == 0.0 && !is_in_product_row[variable] && program.reach(variable) > 1.0 {
                origins[variable] = within_box(variable, origin);
            }
        }
    }
    for &((x, _), _) in objective.quadratic.iter().filter(|((x, y), _)| x == y) {
        let nearest = within_box(x as usize, 0.0);
        if origins[x as usize] == 0.0 && nearest.abs() >= FAR * FAR {
            origins[x as usize] = nearest;
        }
    }
    for (variable, origin) in origins.iter_mut().enumerate() {
        let [lower, upper] = program.bounds(variable);
        if program.is_eliminated[variable] || Program::is_narrow([lower, upper]) {
            *origin = 0.0;
        } else if *origin == 0.0 && is_far_off([lower, upper]) {
            let simplest = simplest_between(lower, upper);
            *origin = if program.integer[variable] { simplest.round() } else { simplest };
        }
    }
    program.function_columns().for_each(|column| origins[column] = 0.0);
    // A fixed variable that stayed far out would cancel against the others' new coefficients when it is substituted.
    if origins.iter().any(|&origin| origin != 0.0) {
        for (variable, origin) in origins.iter_mut().enumerate() {
            let [lower, upper] = program.bounds(variable);
            if lower == upper
                && lower.fract() == 0.0
                && lower.abs() >= FAR
                && !program.is_eliminated[variable]
            {
                *origin = lower;
            }
        }
        program.function_columns().for_each(|column| origins[column] = 0.0);
    }
    origins
}

/// The stationary point of `form`, if `form + constant` was expanded about it and it may lie beyond `distance`.
fn centre_of_expansion(
    program: &Program,
    form: &Form,
    constant: f64,
    distance: f64,
) -> Option<Vec<(usize, f64)>> {
    let gentlest = form.quadratic.iter().fold(f64::INFINITY, |least, term| least.min(term.1.abs()));
    let is_steep = form.linear.iter().any(|term| term.1.abs() >= distance * gentlest);
    // The factors of a longer form would be refused, after a long analysis that cannot be stopped.
    if !is_steep || form.quadratic.is_empty() || form.quadratic.len() > MOST_FILL {
        return None;
    }
    let mut variables: Vec<usize> = form.factors().collect();
    variables.sort_unstable();
    variables.dedup();
    let place = |variable: u32| variables.binary_search(&(variable as usize)).ok();
    let mut slopes = vec![0.0; variables.len()];
    for &(variable, a) in &form.linear {
        place(variable).into_iter().for_each(|place| slopes[place] = a);
    }
    let mut hessian = Vec::new();
    for &((x, y), a) in &form.quadratic {
        hessian.push((place(x)?, place(y)?, if x == y { 2.0 * a } else { a }));
    }
    let centre = stationary_point(&hessian, &slopes)?;

    // At a stationary point the form is worth half of its linear part.
    let value = 0.5 * slopes.iter().zip(&centre).map(|(slope, x)| slope * x).sum::<f64>();
    let cancels = (value + constant).abs() <= CANCELLED * value.abs();
    let has_square = form.quadratic.iter().any(|&((x, y), _)| x == y);
    if !(cancels || has_square && value.abs() >= VAST) {
        return None;
    }
    let bounds: Vec<[f64; 2]> = variables.iter().map(|&variable| program.bounds(variable)).collect();
    Some(variables.into_iter().zip(within_bounds(centre, hessian, slopes, &bounds)).collect())
}

/// Holds each coordinate that leaves its bounds at them, and finds the stationary point in the others again.
fn within_bounds(
    mut point: Vec<f64>,
    mut hessian: Vec<Element>,
    mut slopes: Vec<f64>,
    bounds: &[[f64; 2]],
) -> Vec<f64> {
    let mut held: Vec<Option<f64>> = vec![None; point.len()];
    for _ in 0..MOST_HOLDS {
        let is_outside = |&i: &usize| held[i].is_none() && !(bounds[i][0]..=bounds[i][1]).contains(&point[i]);
        let outside: Vec<usize> = (0..point.len()).filter(is_outside).collect();
        if outside.is_empty() {
            break;
        }
        outside.into_iter().for_each(|i| held[i] = Some(point[i].clamp(bounds[i][0], bounds[i][1])));
        for &(i, j, h) in &hessian {
            slopes[i] += h * held[j].unwrap_or(0.0);
            slopes[j] += h * held[i].unwrap_or(0.0);
        }
        hessian.retain(|&(i, j, _)| held[i].is_none() && held[j].is_none());
        slopes.iter_mut().zip(&held).filter(|(_, held)| held.is_some()).for_each(|(slope, _)| *slope = 0.0);
        let Some(next) = stationary_point(&hessian, &slopes) else { break };
        point = next;
    }
    point.into_iter().zip(held).map(|(x, held)| held.unwrap_or(x)).collect()
}

/// Solves H x = -slopes in the sense of least squares, through the quasi-definite system [εI H; H -εI].
fn stationary_point(hessian: &[Element], slopes: &[f64]) -> Option<Vec<f64>> {
    let size = slopes.len();
    let epsilon = REGULARISATION.sqrt() * hessian.iter().fold(0.0, |most: f64, h| most.max(h.2.abs()));
    let mut upper: Vec<_> =
        (0..2 * size).map(|i| (i, i, if i < size { epsilon } else { -epsilon })).collect();
    for &(i, j, h) in hessian {
        upper.push((i, size + j, h));
        upper.extend((i != j).then_some((j, size + i, h)));
    }
    let mut factors = Ldl::new(2 * size, &upper, MOST_FILL)?;
    let mut point = vec![0.0; size];
    for _ in 0..REFINEMENTS {
        let mut step = vec![0.0; size];
        step.extend(slopes.iter().map(|slope| -slope));
        for &(i, j, h) in hessian {
            step[size + i] -= h * point[j];
            step[size + j] -= if i == j { 0.0 } else { h * point[i] };
        }
        factors.solve(&mut step);
        point.iter_mut().zip(step).for_each(|(x, change)| *x += change);
    }
    point.iter().all(|x| x.is_finite()).then_some(point)
}

fn shift(program: &mut Program, origins: &[f64]) {
    let reach = |variable: usize| {
        let [lower, upper] = program.bounds(variable);
        (upper - origins[variable]).max(origins[variable] - lower)
    };
    let reaches: Vec<f64> = (0..origins.len()).map(reach).collect();
    for row in &mut program.constraints {
        let Some((constant, error)) = shift_form(&mut row.form, origins, &reaches) else { continue };
        row.cone = None;
        let side_error = data_rounding(row.lower).max(data_rounding(row.upper));
        let [lower, upper] = [row.lower, row.upper].map(|side| -constant.plus(-side));
        (row.lower, row.upper) = (lower.value, upper.value);
        row.error += error + side_error + lower.error.max(upper.error);
    }
    if let Some((constant, _)) = shift_form(&mut program.objective, origins, &reaches) {
        program.objective.constant = constant.plus(program.objective.constant).value;
    }
    for (variable, &origin) in origins.iter().enumerate().filter(|(_, origin)| **origin != 0.0) {
        let [lower, upper] = program.bounds(variable).map(|b| Rounded::exact(b) - Rounded::exact(origin));
        (program.lower[variable], program.upper[variable]) = (lower.least(), upper.most());
        program.postsolve.push(Step::Move { column: variable, origin, unit: 1.0 });
        program.events.count("shifted-variable");
    }
}

/// Rewrites the form's linear part. Returns the constant that the shift adds, and the error that the coefficients' own
/// errors leave in the form's value; `None` if the form has no shifted variable.
///
/// With x = p + x′ and y = q + y′, an error e in the coefficient of xy adds e·(pq + p·y′ + q·x′ + x′y′). The last part
/// is relative to a term that stays. The others are not, so they are paid for over the `reaches` of x′ and y′, up to the
/// distance of the origin: beyond that the terms that stay are the larger ones.
fn shift_form(form: &mut Form, origins: &[f64], reaches: &[f64]) -> Option<(PreciseSum, f64)> {
    form.columns().find(|&variable| origins[variable] != 0.0)?;
    let (mut constant, mut error) = (PreciseSum::default(), 0.0);
    let error_of = |a: f64| form.coefficient_error * a.abs() + data_rounding(a);
    let mut slopes = FxHashMap::<u32, PreciseSum>::default();
    for &(x, a) in &form.linear {
        slopes.entry(x).or_default().add(a);
        constant.add_product(a, origins[x as usize]);
        error += error_of(a) * origins[x as usize].abs();
    }
    for &((x, y), a) in &form.quadratic {
        let (at_x, at_y) = (origins[x as usize], origins[y as usize]);
        slopes.entry(x).or_default().add_product(a, at_y);
        slopes.entry(y).or_default().add_product(a, at_x);
        constant.add_triple(a, at_x, at_y);
        let (p, q) = (at_x.abs(), at_y.abs());
        let [reach_x, reach_y] = [x, y].map(|variable| reaches[variable as usize].min(p.max(q)));
        error += error_of(a) * (p * q + p * reach_y + q * reach_x);
    }
    let slopes: Vec<(u32, Rounded)> = slopes.into_iter().map(|(x, sum)| (x, sum.plus(0.0))).collect();
    if slopes.iter().any(|(_, slope)| slope.error > 0.0) {
        form.coefficient_error = form.coefficient_error.max(f64::EPSILON);
    }
    form.linear =
        slopes.into_iter().map(|(x, slope)| (x, slope.value)).filter(|term| term.1 != 0.0).collect();
    form.linear.sort_unstable_by_key(|term| term.0);
    Some((constant, error))
}
