//! Values, residuals and gradients of a model's expressions at a point.

use bihull_model::{Expr, Model, Operation, Term};

use super::active_set::Constraint;

use bihull_problem::arithmetic::PreciseSum;
use bihull_problem::function::Function;
use bihull_problem::problem::Entries;
use bihull_problem::tolerance::{POINT_ROUNDING, ZERO};

/// How a point stands to a row.
#[derive(Clone, Copy)]
pub(super) struct Residual {
    /// The change in the row's value that would meet it. NaN where the row has no value.
    pub correction: f64,
    /// The distance to the nearer side, from within.
    pub slack: f64,
    /// Σ|terms|
    pub size: f64,
}

impl Residual {
    pub fn new(row: &Constraint<'_>, point: &[f64]) -> Self {
        let (sum, size) = evaluate(row.expr, point);
        let below = -sum.plus(-row.lower).value;
        let above = sum.plus(-row.upper).value;
        let correction = if size.is_finite() { below.max(0.0) - above.max(0.0) } else { f64::NAN };
        Self { correction, slack: (-below).min(-above).max(0.0), size }
    }

    /// Infinite where the row has no value.
    pub fn violation(&self) -> f64 {
        if self.correction.is_nan() { f64::INFINITY } else { self.correction.abs() }
    }

    /// Whether rounding the continuous variables to doubles could cause the violation.
    pub fn is_rounding(&self, model: &Model, row: &Constraint<'_>, point: &[f64]) -> bool {
        let from_variables = || first_order_change(model, row.expr, point, |x| POINT_ROUNDING * x.abs());
        let violation = self.violation();
        violation.is_finite()
            && violation <= POINT_ROUNDING * self.size
            && (violation <= ZERO || violation <= from_variables())
    }
}

/// The value of `expr`, and Σ|terms|.
pub fn evaluate(expr: &Expr, point: &[f64]) -> (PreciseSum, f64) {
    let mut sum = PreciseSum::default();
    sum.add(expr.constant());
    for &(x, a) in expr.linear() {
        sum.add_product(a, point[x.index()]);
    }
    for &(x, y, a) in expr.quadratic() {
        sum.add_triple(a, point[x.index()], point[y.index()]);
    }
    for (term, a) in expr.nonlinear() {
        sum.add_product(*a, term.value(point));
    }
    (sum, terms(expr, point).map(f64::abs).sum())
}

/// The value of each term but the constant.
pub fn terms<'a>(expr: &'a Expr, point: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    let linear = expr.linear().iter().map(|&(x, a)| a * point[x.index()]);
    let quadratic = expr.quadratic().iter().map(|&(x, y, a)| a * point[x.index()] * point[y.index()]);
    let nonlinear = expr.nonlinear().iter().map(|(term, a)| a * term.value(point));
    linear.chain(quadratic).chain(nonlinear)
}

/// Σ|∂f/∂xⱼ|·distance(xⱼ) over the continuous variables.
pub(super) fn first_order_change(
    model: &Model,
    expr: &Expr,
    point: &[f64],
    distance: impl Fn(f64) -> f64,
) -> f64 {
    let is_continuous = |&(j, _): &(u32, f64)| !model.variables()[j as usize].is_integer();
    let slopes = gradient(expr, point).into_iter().filter(is_continuous);
    slopes.map(|(j, slope)| slope.abs() * distance(point[j as usize])).sum()
}

/// Sorted by variable. At a kink it is the gradient of one piece, and an infinite slope counts as none.
pub(super) fn gradient(expr: &Expr, point: &[f64]) -> Entries {
    let mut slopes = Entries::new();
    add_gradient(expr, 1.0, point, &mut slopes);
    slopes.sort_by_key(|entry| entry.0);
    let merged = |same: &[(u32, f64)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
    slopes.chunk_by(|a, b| a.0 == b.0).map(merged).collect()
}

fn add_gradient(expr: &Expr, weight: f64, point: &[f64], slopes: &mut Entries) {
    slopes.extend(expr.linear().iter().map(|&(x, a)| (x.index() as u32, weight * a)));
    for &(x, y, a) in expr.quadratic() {
        slopes.push((x.index() as u32, weight * a * point[y.index()]));
        slopes.push((y.index() as u32, weight * a * point[x.index()]));
    }
    for (term, a) in expr.nonlinear() {
        for (operand, partial) in term.operation().operands().iter().zip(partials(term, point)) {
            if partial.is_finite() && partial != 0.0 {
                add_gradient(operand, weight * a * partial, point, slopes);
            }
        }
    }
}

/// The term's derivative in each of its operands.
fn partials(term: &Term, point: &[f64]) -> Vec<f64> {
    let values: Vec<f64> = term.operation().operands().iter().map(|operand| operand.value(point)).collect();
    match term.operation() {
        Operation::Product(_) => products_of_the_others(&values),
        Operation::Ratio(_) => vec![1.0 / values[1], -values[0] / values[1] / values[1]],
        Operation::Power(_, exponent) => vec![exponent * values[0].powf(exponent - 1.0)],
        Operation::VariablePower(_) => {
            let power = term.value(point);
            vec![values[1] * power / values[0], values[0].ln() * power]
        }
        Operation::Function(written, _) => {
            vec![Function::of_model(*written).map_or(f64::NAN, |function| function.derivatives(values[0])[0])]
        }
        Operation::Abs(_) => vec![values[0].signum()],
        // A minimum or a maximum follows the first operand that attains it.
        _ => {
            let extreme = term.value(point);
            let attained = values.iter().position(|&value| value == extreme);
            (0..values.len()).map(|index| f64::from(Some(index) == attained)).collect()
        }
    }
}

/// For each factor, the product of those before it times the product of those after it.
fn products_of_the_others(factors: &[f64]) -> Vec<f64> {
    let mut products = vec![1.0; factors.len()];
    let (mut before, mut after) = (1.0, 1.0);
    for (early, late) in (0..factors.len()).zip((0..factors.len()).rev()) {
        products[early] *= before;
        products[late] *= after;
        before *= factors[early];
        after *= factors[late];
    }
    products
}

#[cfg(test)]
mod tests {
    use bihull_model::Kind;

    use super::*;

    #[test]
    fn gradients_agree_with_central_differences() {
        let mut model = Model::new();
        let [x, y, z] =
            ["x", "y", "z"].map(|name| model.add_variable(name, Kind::Continuous, 0.0, 9.0).unwrap());
        let mut expr = x * y * z * (x + 1.0) + 3.0 * (x / (y + z)) + (x - 2.0 * y).abs().pow(1.5);
        expr += Expr::max_of([x * x, y + z]) - Expr::min_of([y.sqrt(), z.pow(-2.0)]);
        expr += (x + y).pow_expr(0.5 * z);
        expr.normalize();
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..200 {
            let point = [(); 3].map(|()| 0.5 + 2.0 * random.f64());
            let slopes = gradient(&expr, &point);
            assert_eq!(slopes.len(), 3);
            for (j, slope) in slopes {
                let moved = |step: f64| {
                    let mut moved = point;
                    moved[j as usize] += step;
                    expr.value(&moved)
                };
                let difference = (moved(1e-6) - moved(-1e-6)) / 2e-6;
                assert!((slope - difference).abs() < 1e-6, "{slope} {difference}");
            }
        }
    }
}
