//! The model as presolve edits it: quadratic rows and a minimised objective, on the model's own variable indices.

use bihull_model::{Expr, Model};

use super::{Shortcut, Watch};
use crate::domain::Empty;
use crate::problem::{Entries, Problem, dot};
use crate::search::Scope;
use crate::tolerance::{CONTRADICTION, INTEGRALITY, NOISE, rounding, scale};

/// `constant + linear + quadratic`, with terms sorted and each pair of factors in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Form {
    pub constant: f64,
    pub linear: Entries,
    pub quadratic: Vec<((u32, u32), f64)>,
}

/// Sorts terms and adds up those with the same key. A sum that is only the rounding of its parts is dropped.
pub(super) fn merge_terms<K: Ord + Copy>(terms: &mut Vec<(K, f64)>) {
    terms.sort_by_key(|&(key, _)| key);
    let groups = terms.chunk_by(|a, b| a.0 == b.0).filter_map(|group| {
        let (sum, size) = group.iter().fold((0.0, 0.0), |(sum, size), &(_, a)| (sum + a, size + a.abs()));
        (sum.abs() > rounding(0, size)).then_some((group[0].0, sum))
    });
    *terms = groups.collect();
}

impl Form {
    fn of(expr: &Expr) -> Self {
        let index = |variable: bihull_model::Var| variable.index() as u32;
        Self {
            constant: expr.constant(),
            linear: expr.linear().iter().map(|&(x, a)| (index(x), a)).collect(),
            quadratic: expr.quadratic().iter().map(|&(x, y, a)| ((index(x), index(y)), a)).collect(),
        }
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        let quadratic = self.quadratic.iter().map(|&((x, y), a)| a * values[x as usize] * values[y as usize]);
        self.constant + dot(&self.linear, values) + quadratic.sum::<f64>()
    }

    pub fn coefficients(&self) -> impl Iterator<Item = f64> + '_ {
        self.linear.iter().map(|term| term.1).chain(self.quadratic.iter().map(|term| term.1))
    }

    pub fn factors(&self) -> impl Iterator<Item = usize> + '_ {
        self.quadratic.iter().flat_map(|&((x, y), _)| [x as usize, y as usize])
    }

    pub fn scaled(mut self, by: f64) -> Self {
        self.constant *= by;
        self.linear.iter_mut().for_each(|term| term.1 *= by);
        self.quadratic.iter_mut().for_each(|term| term.1 *= by);
        self
    }

    pub fn merge(&mut self) {
        merge_terms(&mut self.linear);
        merge_terms(&mut self.quadratic);
    }
}

/// `lower <= form <= upper`, where the form has no constant.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub form: Form,
    pub lower: f64,
    pub upper: f64,
    /// How far rounding may have moved the sides, as constants were shifted into them.
    pub error: f64,
}

impl Constraint {
    /// The sides, moved outward by their error unless that is mere noise.
    pub fn sides(&self) -> [f64; 2] {
        let is_noise = self.error <= NOISE * scale(self.lower).min(scale(self.upper));
        if is_noise { [self.lower, self.upper] } else { [self.lower - self.error, self.upper + self.error] }
    }

    /// The right-hand side, if this is an equality.
    pub fn equals(&self) -> Option<f64> {
        let [lower, upper] = self.sides();
        (lower == upper).then_some(lower)
    }
}

pub(super) struct Program {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub integer: Vec<bool>,
    pub is_eliminated: Vec<bool>,
    pub objective: Form,
    pub constraints: Vec<Constraint>,
    pub eliminated: Vec<(usize, Form)>,
}

/// Intersects `bounds` with `other`. Bounds that cross by no more than rounding could explain meet instead.
pub(super) fn intersect(bounds: [f64; 2], mut other: [f64; 2], integer: bool) -> Result<[f64; 2], Empty> {
    if integer {
        other = [(other[0] - INTEGRALITY).ceil(), (other[1] + INTEGRALITY).floor()];
    }
    let (lower, upper) = (bounds[0].max(other[0]), bounds[1].min(other[1]));
    let allowed = CONTRADICTION * scale(lower).min(scale(upper));
    if lower == f64::INFINITY || upper == f64::NEG_INFINITY || lower - upper > allowed {
        return Err(Empty);
    }
    let lower = lower.min(bounds[1]);
    Ok([lower, upper.max(lower)])
}

/// The values of v for which `a v` lies within `sides`, rounded outward.
pub(super) fn divide(sides: [f64; 2], a: f64) -> [f64; 2] {
    let [lower, upper] = if a > 0.0 { sides } else { [sides[1], sides[0]] };
    let is_exact = |side: f64| side.is_infinite() || (side / a).mul_add(a, -side) == 0.0;
    [
        if is_exact(lower) { lower / a } else { (lower / a).next_down() },
        if is_exact(upper) { upper / a } else { (upper / a).next_up() },
    ]
}

impl Program {
    pub fn new(model: &Model, sign: f64, scope: &Scope, watch: &Watch<'_>) -> Result<Self, Shortcut> {
        let variables = model.variables();
        let constraint = |row: &bihull_model::Row| {
            watch.tick()?;
            let margin = |side: f64| if side.is_finite() { scope.lenience * scale(side) } else { 0.0 };
            let sides = [row.lower() - margin(row.lower()), row.upper() + margin(row.upper())];
            let [lower, upper] = intersect([f64::NEG_INFINITY, f64::INFINITY], sides, false)?;
            Ok(Constraint { form: Form::of(row.expr()), lower, upper, error: 0.0 })
        };
        let mut program = Self {
            lower: vec![f64::NEG_INFINITY; variables.len()],
            upper: vec![f64::INFINITY; variables.len()],
            integer: variables.iter().map(|variable| variable.is_integer()).collect(),
            is_eliminated: vec![false; variables.len()],
            objective: Form::of(model.objective()).scaled(sign),
            constraints: model.rows().iter().map(constraint).collect::<Result<_, Shortcut>>()?,
            eliminated: Vec::new(),
        };
        let stated = variables.iter().map(|variable| [variable.lower(), variable.upper()]).enumerate();
        for (variable, bounds) in stated.chain(scope.bounds.iter().copied()) {
            program.restrict(variable, bounds)?;
        }
        Ok(program)
    }

    pub fn size(&self) -> usize {
        self.lower.len()
            + self.forms().map(|form| 1 + form.linear.len() + form.quadratic.len()).sum::<usize>()
    }

    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.constraints.iter().map(|constraint| &constraint.form).chain([&self.objective])
    }

    pub fn bounds(&self, variable: usize) -> [f64; 2] {
        [self.lower[variable], self.upper[variable]]
    }

    pub fn restrict(&mut self, variable: usize, bounds: [f64; 2]) -> Result<(), Empty> {
        [self.lower[variable], self.upper[variable]] =
            intersect(self.bounds(variable), bounds, self.integer[variable])?;
        Ok(())
    }

    pub fn eliminate(&mut self, variable: usize, form: Form) {
        self.is_eliminated[variable] = true;
        self.eliminated.push((variable, form));
    }

    /// Whether a range is a single value but for rounding.
    pub fn is_fixed([lower, upper]: [f64; 2]) -> bool {
        (upper - lower).is_finite() && upper - lower <= NOISE * scale(lower)
    }

    /// Takes over the values to which propagation in `problem` fixed variables, and says whether there were any.
    pub fn adopt_fixings(&mut self, problem: &Problem, kept: &[usize]) -> bool {
        let mut any = false;
        for (column, &variable) in kept.iter().enumerate() {
            let bounds = [problem.lower[column], problem.upper[column]];
            if Self::is_fixed(bounds) && !Self::is_fixed(self.bounds(variable)) {
                [self.lower[variable], self.upper[variable]] = bounds;
                any = true;
            }
        }
        any
    }
}
