//! Presolve: removes the variables and rows that the rest of the model determines.

use rustc_hash::FxHashMap;

use super::program::{Constraint, Form, Program, divide};
use super::{Shortcut, Watch};
use crate::domain::Empty;
use crate::tolerance::{CONTRADICTION, rounding, scale};

const MOST_PASSES: usize = 12;
/// A variable is solved for only if its coefficient is within this factor of the others', which keeps the row's
/// tolerance from being magnified.
const WIDEST_RATIO: f64 = 1e3;

/// A variable's replacement: `slope * variable + constant`, with `constant` good to within `error`.
#[derive(Clone, Copy)]
struct Affine {
    variable: u32,
    slope: f64,
    constant: f64,
    error: f64,
}

/// Where a variable occurs.
#[derive(Clone, Copy, Default)]
struct Usage {
    rows: u32,
    is_factor: bool,
    /// Whether lowering it, and raising it, can break a row.
    locked: [bool; 2],
    cost: f64,
}

pub(super) fn run(program: &mut Program, watch: &Watch<'_>) -> Result<(), Shortcut> {
    for _ in 0..MOST_PASSES {
        watch.check()?;
        let before = (program.eliminated.len(), program.constraints.len());
        absorb_short_rows(program)?;
        let usage = usage(program);
        let mut replacements = vec![None; usage.len()];
        fix_variables(program, &usage, &mut replacements);
        solve_doubletons(program, &usage, &mut replacements)?;
        watch.check()?;
        if program.eliminated.len() > before.0 {
            substitute(program, &replacements, watch)?;
        } else {
            remove_slack_variables(program, &usage);
            merge_parallel_rows(program, watch)?;
        }
        if before == (program.eliminated.len(), program.constraints.len()) {
            break;
        }
    }
    watch.check()?;
    Ok(absorb_short_rows(program)?)
}

/// Drops rows that are empty or free, and turns a row with one linear term into bounds.
fn absorb_short_rows(program: &mut Program) -> Result<(), Empty> {
    for row in std::mem::take(&mut program.constraints) {
        let sides = [row.lower - row.error, row.upper + row.error];
        match (&*row.form.linear, row.form.quadratic.is_empty()) {
            ([], true) if sides[0] > CONTRADICTION || sides[1] < -CONTRADICTION => return Err(Empty),
            ([], true) => {}
            (&[(variable, a)], true) => {
                program.restrict(variable as usize, divide(row.sides(), a)).or_else(|Empty| {
                    // The contradiction must show in the row's own units too.
                    let lenient = [
                        sides[0] - CONTRADICTION * scale(sides[0]),
                        sides[1] + CONTRADICTION * scale(sides[1]),
                    ];
                    program.restrict(variable as usize, divide(lenient, a))
                })?
            }
            _ if row.lower.is_finite() || row.upper.is_finite() => program.constraints.push(row),
            _ => {}
        }
    }
    Ok(())
}

fn usage(program: &Program) -> Vec<Usage> {
    let mut usage = vec![Usage::default(); program.lower.len()];
    for row in &program.constraints {
        for &(variable, a) in &row.form.linear {
            let usage = &mut usage[variable as usize];
            usage.rows += 1;
            usage.locked[usize::from(a < 0.0)] |= row.lower.is_finite();
            usage.locked[usize::from(a > 0.0)] |= row.upper.is_finite();
        }
    }
    program.forms().flat_map(Form::factors).for_each(|variable| usage[variable].is_factor = true);
    program.objective.linear.iter().for_each(|&(variable, cost)| usage[variable as usize].cost = cost);
    usage
}

/// Fixes a variable whose bounds meet, and a linear one that nothing keeps from the bound that the objective prefers.
fn fix_variables(program: &mut Program, usage: &[Usage], replacements: &mut [Option<Affine>]) {
    for (variable, usage) in usage.iter().enumerate() {
        let [lower, upper] = program.bounds(variable);
        let is_free_to =
            |side: usize, sign: f64| !usage.is_factor && !usage.locked[side] && sign * usage.cost >= 0.0;
        let roundest = lower.round().max(lower).min(upper);
        let (constant, error) = match () {
            () if program.is_eliminated[variable] => continue,
            () if Program::is_fixed([lower, upper]) => (roundest, upper - lower),
            () if is_free_to(0, 1.0) && is_free_to(1, -1.0) => (0.0_f64.max(lower).min(upper), 0.0),
            () if is_free_to(0, 1.0) && lower.is_finite() => (lower, 0.0),
            () if is_free_to(1, -1.0) && upper.is_finite() => (upper, 0.0),
            () => continue,
        };
        replacements[variable] = Some(Affine { variable: 0, slope: 0.0, constant, error });
        program.eliminate(variable, Form { constant, ..Form::default() });
    }
}

/// Solves `a u + b v = c` for u where that keeps the products as they are: u is no factor, or c is zero, or u
/// multiplies v, which makes a square.
fn solve_doubletons(
    program: &mut Program,
    usage: &[Usage],
    replacements: &mut [Option<Affine>],
) -> Result<(), Empty> {
    let mut pairs: Vec<(u32, u32)> =
        program.forms().flat_map(|form| &form.quadratic).map(|term| term.0).collect();
    pairs.sort_unstable();
    let mut is_target = vec![false; usage.len()];
    for row in std::mem::take(&mut program.constraints) {
        let (&[first, second], true, Some(side)) =
            (&*row.form.linear, row.form.quadratic.is_empty(), row.equals())
        else {
            program.constraints.push(row);
            continue;
        };
        let can_solve = |&((u, a), (v, b)): &((u32, f64), (u32, f64))| {
            let (u, v, ratio) = (u as usize, v as usize, (b / a).abs());
            let stays_integral = program.integer[v] && ratio.fract() == 0.0 && (side / a).fract() == 0.0;
            let keeps_products =
                !usage[u].is_factor || side == 0.0 || pairs.binary_search(&(first.0, second.0)).is_ok();
            !(program.is_eliminated[u] || program.is_eliminated[v] || is_target[u])
                && (1.0 / WIDEST_RATIO..=WIDEST_RATIO).contains(&ratio)
                && (stays_integral || !program.integer[u])
                && keeps_products
        };
        let choices = [(first, second), (second, first)].into_iter().filter(can_solve);
        let Some(((u, a), (v, b))) = choices.min_by_key(|((u, _), _)| usage[*u as usize].is_factor) else {
            program.constraints.push(row);
            continue;
        };
        let (slope, constant) = (-b / a, side / a);
        let [lower, upper] = program.bounds(u as usize);
        let is_exact = constant == 0.0 && slope.abs() == 1.0;
        let margin = |bound: f64| if is_exact { 0.0 } else { rounding(0, bound.abs() + constant.abs()) } + row.error / a.abs();
        program.restrict(
            v as usize,
            divide([lower - constant - margin(lower), upper - constant + margin(upper)], slope),
        )?;
        is_target[v as usize] = true;
        replacements[u as usize] = Some(Affine { variable: v, slope, constant, error: row.error / a.abs() });
        program.eliminate(u as usize, Form { constant, linear: vec![(v, slope)], quadratic: Vec::new() });
    }
    Ok(())
}

fn substitute(
    program: &mut Program,
    replacements: &[Option<Affine>],
    watch: &Watch<'_>,
) -> Result<(), Shortcut> {
    substitute_in(&mut program.objective, replacements);
    for row in &mut program.constraints {
        watch.tick()?;
        let error = substitute_in(&mut row.form, replacements);
        let shift = std::mem::take(&mut row.form.constant);
        row.error += error;
        for side in
            [&mut row.lower, &mut row.upper].into_iter().filter(|side| side.is_finite() && shift != 0.0)
        {
            row.error += f64::EPSILON * side.abs();
            *side -= shift;
        }
    }
    Ok(())
}

/// Returns a bound on the error in the form's new constant.
fn substitute_in(form: &mut Form, replacements: &[Option<Affine>]) -> f64 {
    let variables = form.linear.iter().map(|term| term.0 as usize).chain(form.factors());
    if variables.into_iter().all(|variable| replacements[variable].is_none()) {
        return 0.0;
    }
    let of = |variable: u32| {
        replacements[variable as usize].unwrap_or(Affine { variable, slope: 1.0, constant: 0.0, error: 0.0 })
    };
    let (mut result, mut error) = (Form { constant: form.constant, ..Form::default() }, 0.0);
    let mut shift = |constant: &mut f64, term: f64, term_error: f64| {
        *constant += term;
        error +=
            term_error + if term == 0.0 { 0.0 } else { f64::EPSILON * (2.0 * term.abs() + constant.abs()) };
    };
    for &(x, a) in &form.linear {
        let x = of(x);
        shift(&mut result.constant, a * x.constant, a.abs() * x.error);
        result.linear.push((x.variable, a * x.slope));
    }
    for &((x, y), a) in &form.quadratic {
        let (x, y) = (of(x), of(y));
        let term_error = a.abs() * (x.error * y.constant.abs() + y.error * x.constant.abs());
        shift(&mut result.constant, a * x.constant * y.constant, term_error);
        result
            .linear
            .extend([(x.variable, a * x.slope * y.constant), (y.variable, a * y.slope * x.constant)]);
        result
            .quadratic
            .push(((x.variable.min(y.variable), x.variable.max(y.variable)), a * x.slope * y.slope));
    }
    result.merge();
    *form = result;
    error
}

/// A continuous variable that occurs in one equality alone is its slack: the row takes over its bounds, and the
/// objective its cost. A quadratic objective that was stated through a row so becomes visible as one.
fn remove_slack_variables(program: &mut Program, usage: &[Usage]) {
    let before = program.eliminated.len();
    for index in 0..program.constraints.len() {
        let row = &program.constraints[index];
        let Some(side) = row.equals() else { continue };
        let largest = row.form.coefficients().fold(0.0, |most: f64, a| most.max(a.abs()));
        let is_slack = |&(variable, a): &(u32, f64)| {
            let usage = usage[variable as usize];
            // A bounded slack of a linear row is left to the simplex, for which it costs nothing.
            let is_free = program.bounds(variable as usize).iter().all(|bound| bound.is_infinite());
            let pays = is_free || (!row.form.quadratic.is_empty() && a.abs() * WIDEST_RATIO >= largest);
            usage.rows == 1 && !usage.is_factor && !program.integer[variable as usize] && pays
        };
        let Some(place) = row.form.linear.iter().position(is_slack) else { continue };
        let row = &mut program.constraints[index];
        let (variable, a) = row.form.linear.remove(place);
        let [at_lower, at_upper] =
            [program.lower[variable as usize], program.upper[variable as usize]].map(|b| a * b);
        let outward = |term: f64| {
            if term == 0.0 || (side == 0.0 && a.abs() == 1.0) {
                0.0
            } else {
                rounding(0, side.abs() + term.abs())
            }
        };
        let (least, most) = (at_lower.min(at_upper), at_lower.max(at_upper));
        (row.lower, row.upper) = (side - most - outward(most), side - least + outward(least));

        let value = Form { constant: -side, ..row.form.clone() }.scaled(-1.0 / a);
        let cost = usage[variable as usize].cost;
        if cost != 0.0 {
            let Form { constant, linear, quadratic } = value.clone().scaled(cost);
            program.objective.constant += constant;
            program.objective.linear.extend(linear.into_iter().chain([(variable, -cost)]));
            program.objective.quadratic.extend(quadratic);
        }
        program.eliminate(variable as usize, value);
    }
    if program.eliminated.len() > before {
        program.objective.merge();
    }
}

/// Joins rows with the same terms, up to sign.
fn merge_parallel_rows(program: &mut Program, watch: &Watch<'_>) -> Result<(), Shortcut> {
    let mut seen = FxHashMap::default();
    for row in std::mem::take(&mut program.constraints) {
        watch.tick()?;
        let sign = row.form.coefficients().next().unwrap_or(1.0).signum();
        let linear = row.form.linear.iter().map(|&(x, a)| (x, u32::MAX, (sign * a).to_bits()));
        let quadratic = row.form.quadratic.iter().map(|&((x, y), a)| (x, y, (sign * a).to_bits()));
        let (first, first_sign) = *seen
            .entry(linear.chain(quadratic).collect::<Vec<_>>())
            .or_insert((program.constraints.len(), sign));
        let [lower, upper] = divide([row.lower, row.upper], sign * first_sign);
        match program.constraints.get_mut(first).filter(|kept| kept.lower.max(lower) <= kept.upper.min(upper))
        {
            Some(kept) => {
                let form = std::mem::take(&mut kept.form);
                let (lower, upper) = (kept.lower.max(lower), kept.upper.min(upper));
                *kept = Constraint { form, lower, upper, error: kept.error.max(row.error) };
            }
            None => program.constraints.push(row),
        }
    }
    Ok(())
}
