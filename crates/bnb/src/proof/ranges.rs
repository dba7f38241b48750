//! The checker's box as the writer follows it, in doubles with bounds on their errors.
//!
//! The checker's own box may be narrower, since the writer ignores some of what narrows it. That never harms a sum.

use bihull_model::Model;
use bihull_problem::arithmetic::{Rounded, data_rounding};
use bihull_problem::inequality::Side;
use bihull_problem::journal::Bound;
use bihull_problem::problem::Problem;
use bihull_problem::quadratic::Quadratic;
use rustc_hash::FxHashMap;

/// The number of a monomial. Those of the problem's columns are their own.
pub(super) type Monomial = u32;
pub(super) type Polynomial = Vec<(Monomial, Rounded)>;

/// The columns that a monomial multiplies, in order, filled up with [`NONE`].
type Variables = [u32; 4];
const NONE: u32 = u32::MAX;

const WHOLE_LINE: [Rounded; 2] = [Rounded::exact(f64::NEG_INFINITY), Rounded::exact(f64::INFINITY)];

/// The decimal as which `value` is written.
pub(super) fn decimal(value: f64) -> Rounded {
    Rounded { value, error: data_rounding(value) }
}

pub(super) struct Ranges {
    variables: Vec<Variables>,
    by_variables: FxHashMap<Variables, Monomial>,
    /// The monomial without variables.
    pub one: Monomial,
    /// The number under which the proof knows each column that is a variable or a sum.
    pub numbers: Vec<u32>,
    /// Each column's own bounds.
    bounds: Vec<[Rounded; 2]>,
    trail: Vec<(u32, [Rounded; 2])>,
}

impl Ranges {
    pub fn new(model: &Model, problem: &Problem) -> Self {
        let mut variables: Vec<Variables> =
            (0..problem.columns() as u32).map(|j| [j, NONE, NONE, NONE]).collect();
        for product in &problem.products {
            variables[product.z] =
                [product.x.min(product.y) as u32, product.x.max(product.y) as u32, NONE, NONE];
        }
        variables.push([NONE; 4]);
        let mut bounds: Vec<_> =
            model.variables().iter().map(|x| [x.lower(), x.upper()].map(decimal)).collect();
        bounds.resize(problem.columns(), WHOLE_LINE);
        let mut next = 0..;
        let numbers = problem
            .product_at
            .iter()
            .map(|product| product.map_or_else(|| next.next(), |_| None).unwrap_or(NONE))
            .collect();
        let by_variables = variables.iter().copied().zip(0..).collect();
        Self { variables, by_variables, numbers, one: problem.columns() as u32, bounds, trail: Vec::new() }
    }

    pub fn variables(&self, monomial: Monomial) -> &[u32] {
        let variables = &self.variables[monomial as usize];
        &variables[..variables.iter().position(|&variable| variable == NONE).unwrap_or(4)]
    }

    /// No step multiplies to a degree above four.
    pub fn product(&mut self, first: Monomial, second: Monomial) -> Monomial {
        if first == self.one || second == self.one {
            return first + second - self.one;
        }
        let mut variables = [NONE; 4];
        let all = self.variables(first).iter().chain(self.variables(second));
        variables.iter_mut().zip(all).for_each(|(slot, &variable)| *slot = variable);
        variables.sort_unstable();
        *self.by_variables.entry(variables).or_insert_with(|| {
            self.variables.push(variables);
            self.variables.len() as u32 - 1
        })
    }

    /// `sign · (entries + constant)`.
    pub fn affine(&self, entries: &[(u32, f64)], sign: f64, constant: Rounded) -> Polynomial {
        let constant = (!constant.is_zero()).then(|| (self.one, constant * Rounded::exact(sign)));
        entries.iter().map(|&(column, a)| (column, decimal(sign * a))).chain(constant).collect()
    }

    /// `sign · (function + constant)`, without the function's own constant.
    pub fn quadratic(&mut self, function: &Quadratic, sign: f64, constant: Rounded) -> Polynomial {
        let mut polynomial = self.affine(&function.linear, sign, constant);
        polynomial.extend(function.products.iter().map(|&(x, y, a)| (self.product(x, y), decimal(sign * a))));
        polynomial
    }

    /// The monomial's own bounds, cut by the interval product of its variables'.
    pub fn range(&self, monomial: Monomial) -> [Rounded; 2] {
        let [own_lower, own_upper] = self.bounds.get(monomial as usize).copied().unwrap_or(WHOLE_LINE);
        let variables = self.variables(monomial);
        let Some((&first, others)) = variables.split_first() else { return [Rounded::ONE; 2] };
        if others.is_empty() {
            return [own_lower, own_upper];
        }
        let factors = others.iter().map(|&variable| self.bounds[variable as usize]);
        let [mut lower, upper] = factors.fold(self.bounds[first as usize], interval_product);
        if others == [first] && lower.least() < 0.0 {
            lower = Rounded::ZERO;
        }
        [
            if own_lower.least() >= lower.least() { own_lower } else { lower },
            if own_upper.most() <= upper.most() { own_upper } else { upper },
        ]
    }

    /// Whether the column's range is certainly empty.
    pub fn is_empty(&self, column: u32) -> bool {
        let [lower, upper] = self.range(column);
        lower.least() > upper.most()
    }

    pub fn is_tighter(&self, Bound { column, side, value }: Bound) -> bool {
        side.sign() * value > side.sign() * self.range(column)[side as usize].value
    }

    pub fn narrow(&mut self, Bound { column, side, value }: Bound) {
        let bounds = &mut self.bounds[column as usize];
        if side.sign() * value > side.sign() * bounds[side as usize].value {
            self.trail.push((column, *bounds));
            bounds[side as usize] = decimal(value);
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (column, bounds) in self.trail.drain(mark..).rev() {
            self.bounds[column as usize] = bounds;
        }
    }

    /// The column's distance from one end of its range, unless that is infinite.
    pub fn distance(&self, column: u32, side: Side) -> Option<Polynomial> {
        let end = self.range(column)[side as usize];
        end.value.is_finite().then(|| self.affine(&[(column, 1.0)], side.sign(), -end))
    }
}

/// Zero times infinity is zero.
fn interval_product([a, b]: [Rounded; 2], [c, d]: [Rounded; 2]) -> [Rounded; 2] {
    let times = |x: Rounded, y: Rounded| if x.is_zero() || y.is_zero() { Rounded::ZERO } else { x * y };
    if a.value >= 0.0 && c.value >= 0.0 && b.value >= 0.0 && d.value >= 0.0 {
        return [times(a, c), times(b, d)];
    }
    let corners = [times(a, d), times(b, c), times(b, d)];
    corners.into_iter().fold([times(a, c); 2], |[lower, upper], corner| {
        [
            if corner.least() < lower.least() { corner } else { lower },
            if corner.most() > upper.most() { corner } else { upper },
        ]
    })
}
