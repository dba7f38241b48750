//! A program on a box, without its fixed variables and the rows that the box implies.
//!
//! Each row becomes `function >= 0` or `function = 0`, so a range becomes two.

use super::functions::{Functions, Operand, Term, Univariate};
use super::tolerance::{FIXED_WIDTH, INFEASIBLE_ROW};
use bihull_problem::function::FunctionConstraint;
use bihull_problem::interval::Interval;
use bihull_problem::quadratic::{Constraint, Program, Quadratic};

#[derive(Clone, Default)]
pub(super) struct Reduced {
    pub functions: Functions,
    pub is_equality: Vec<bool>,
    /// The variable behind each unknown, and its bounds.
    pub variables: Vec<usize>,
    pub bounds: Vec<[f64; 2]>,
    /// The fixed variables' values, and zero for the others.
    pub fixed: Vec<f64>,
}

/// The value of a variable whose bounds leave no room to move.
fn fixed_value([lower, upper]: [f64; 2]) -> Option<f64> {
    let nearest_zero = lower.max(0.0).min(upper);
    (upper - lower <= FIXED_WIDTH * nearest_zero.abs().max(1.0)).then_some(nearest_zero)
}

/// The function's x and s, if both are fixed.
fn fixed_operands(function: &FunctionConstraint, values: &[Option<f64>]) -> Option<[f64; 2]> {
    Some([values[function.x]?, function.scale.map_or(Some(1.0), |scale| values[scale])?])
}

/// Writes `function` with the fixed variables put in to `rest`.
fn substitute(function: &Quadratic, values: &[Option<f64>], rest: &mut Quadratic) {
    rest.constant = function.constant;
    rest.linear.clear();
    rest.products.clear();
    for &(x, a) in &function.linear {
        match values[x as usize] {
            Some(value) => rest.constant += a * value,
            None => rest.linear.push((x, a)),
        }
    }
    for &(x, y, a) in &function.products {
        match (values[x as usize], values[y as usize]) {
            (Some(first), Some(second)) => rest.constant += a * first * second,
            (Some(value), None) => rest.linear.push((y, a * value)),
            (None, Some(value)) => rest.linear.push((x, a * value)),
            (None, None) => rest.products.push((x, y, a)),
        }
    }
    rest.linear.retain(|&(_, a)| a != 0.0);
}

/// Moves each row that is linear in a single free variable into that variable's bounds.
fn absorb_single_rows(program: &Program, bounds: &mut [[f64; 2]], values: &mut [Option<f64>]) {
    let mut rest = Quadratic::default();
    for row in &program.rows {
        substitute(&row.function, values, &mut rest);
        if let (&[(x, a)], []) = (&*rest.linear, &*rest.products) {
            let [lower, upper] = bounds[x as usize];
            let ends = [row.lower, row.upper].map(|side| ((side - rest.constant) / a).max(lower).min(upper));
            bounds[x as usize] = if a > 0.0 { ends } else { [ends[1], ends[0]] };
            values[x as usize] = fixed_value(bounds[x as usize]);
        }
    }
}

struct Builder {
    reduced: Reduced,
    /// Each free variable's unknown.
    unknown_of: Vec<u32>,
    /// Each unknown's latest place.
    place_of: Vec<usize>,
}

impl Builder {
    /// Adds `sign * (function - side)`.
    fn add(&mut self, function: &Quadratic, sign: f64, side: f64) {
        let first = self.reduced.functions.linear.len();
        for &(x, a) in &function.linear {
            let place = self.place(x, first);
            self.reduced.functions.linear[place] += sign * a;
        }
        for &(x, y, a) in &function.products {
            let factors = [x.min(y), x.max(y)];
            let places = factors.map(|factor| self.place(factor, first) as u32);
            let unknowns = factors.map(|factor| self.unknown_of[factor as usize]);
            self.reduced.functions.terms.push(Term { unknowns, places, weight: sign * a });
        }
        self.reduced.functions.close(sign * (function.constant - side));
    }

    /// A variable's place in the function whose places begin at `first`.
    fn place(&mut self, variable: u32, first: usize) -> usize {
        let (unknown, functions) = (self.unknown_of[variable as usize], &mut self.reduced.functions);
        let place = &mut self.place_of[unknown as usize];
        if !(first..functions.linear.len()).contains(place) {
            *place = functions.linear.len();
            functions.unknowns.push(unknown);
            functions.linear.push(0.0);
        }
        *place
    }

    /// Adds the row s·f(x / s) − w = 0, given the `values` of the fixed variables.
    fn add_function(&mut self, of: &FunctionConstraint, values: &[Option<f64>]) {
        let (first, row) = (self.reduced.functions.linear.len(), self.reduced.functions.len());
        let mut operand = |variable: usize| match values[variable] {
            Some(value) => Operand::Fixed(value),
            None => {
                let place = self.place(variable as u32, first);
                Operand::Free { unknown: self.unknown_of[variable] as usize, place, unit: 1.0 }
            }
        };
        let operands = [operand(of.x), of.scale.map_or(Operand::Fixed(1.0), &mut operand)];
        if let Operand::Free { place, .. } = operand(of.w) {
            self.reduced.functions.linear[place] = -1.0;
        }
        let term = Univariate { of: *of, row, operands, weight: 1.0 };
        let mut free: Vec<[u32; 2]> =
            term.free_operands().map(|(_, j, place, _)| [j as u32, place as u32]).collect();
        free.sort_unstable();
        if let [x, y] = free[..] {
            // This keeps an entry of the Hessian for the mixed derivative.
            self.reduced.functions.terms.push(Term {
                unknowns: [x[0], y[0]],
                places: [x[1], y[1]],
                weight: 0.0,
            });
        }
        self.reduced.functions.univariates.push(term);
        self.reduced.functions.close(-values[of.w].unwrap_or(0.0));
        self.reduced.is_equality.push(true);
    }

    /// Adds the sides that the box does not imply. `None` if the box contradicts one.
    fn add_row(&mut self, row: &Constraint, rest: &Quadratic, bounds: &[[f64; 2]]) -> Option<()> {
        let Interval { lower: least, upper: most } = rest.range(bounds);
        let size = rest.constant.abs().max(1.0);
        if (row.lower - most).max(least - row.upper) > INFEASIBLE_ROW * size {
            return None;
        }
        if least == most {
            return Some(());
        }
        let noise = 4.0 * f64::EPSILON * size;
        if fixed_value([row.lower, row.upper]).is_some() {
            self.add(rest, 1.0, row.lower.midpoint(row.upper));
            self.reduced.is_equality.push(true);
            return Some(());
        }
        for (sign, side, worst) in [(1.0, row.lower, least), (-1.0, row.upper, most)] {
            if side.is_finite() && sign * (side - worst) > noise {
                self.add(rest, sign, side);
                self.reduced.is_equality.push(false);
            }
        }
        Some(())
    }
}

impl Reduced {
    /// `None` if a row cannot be met on the box.
    pub fn new(program: &Program, bounds: &[[f64; 2]]) -> Option<Self> {
        let mut bounds = bounds.to_vec();
        let mut values: Vec<Option<f64>> = bounds.iter().copied().map(fixed_value).collect();
        absorb_single_rows(program, &mut bounds, &mut values);

        for function in &program.functions {
            if let Some(value) = fixed_operands(function, &values).map(|at| function.value(at)) {
                let [lower, upper] = bounds[function.w];
                values[function.w] = Some(value.max(lower).min(upper)).filter(|value| value.is_finite());
            }
        }

        let variables: Vec<usize> = (0..bounds.len()).filter(|&x| values[x].is_none()).collect();
        let mut unknown_of = vec![0; bounds.len()];
        for (unknown, &variable) in variables.iter().enumerate() {
            unknown_of[variable] = unknown as u32;
        }
        let reduced = Self {
            bounds: variables.iter().map(|&x| bounds[x]).collect(),
            fixed: values.iter().map(|value| value.unwrap_or(0.0)).collect(),
            variables,
            ..Self::default()
        };
        let mut builder =
            Builder { place_of: vec![usize::MAX; reduced.variables.len()], reduced, unknown_of };
        let mut rest = Quadratic::default();
        substitute(&program.objective, &values, &mut rest);
        builder.add(&rest, 1.0, 0.0);
        for row in &program.rows {
            substitute(&row.function, &values, &mut rest);
            builder.add_row(row, &rest, &bounds)?;
        }
        for function in
            program.functions.iter().filter(|function| fixed_operands(function, &values).is_none())
        {
            builder.add_function(function, &values);
        }
        Some(builder.reduced)
    }
}
