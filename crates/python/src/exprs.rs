//! Lists of expressions, for what is too large or too nonlinear for Python's dictionary of terms.

use bihull_model::{Expr, Function, snapshot};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::value_error;

/// The elements of an array in C order, or one part of a single expression. Python keeps the shape.
#[pyclass(frozen, module = "bihull._core")]
pub struct Exprs(pub Vec<Expr>);

#[pymethods]
impl Exprs {
    #[staticmethod]
    fn constants(py: Python<'_>, values: PyBuffer<f64>) -> PyResult<Self> {
        Ok(Self(values.to_vec(py)?.into_iter().map(Expr::from).collect()))
    }

    #[staticmethod]
    fn joined(lists: Vec<PyRef<'_, Self>>) -> Self {
        Self(lists.iter().flat_map(|list| list.0.iter().cloned()).collect())
    }

    /// The product of a sparse matrix in compressed rows with this list.
    fn combined(
        &self,
        py: Python<'_>,
        starts: PyBuffer<i64>,
        sources: PyBuffer<i64>,
        weights: PyBuffer<f64>,
    ) -> PyResult<Self> {
        let (starts, sources, weights) = (starts.to_vec(py)?, sources.to_vec(py)?, weights.to_vec(py)?);
        let row = |ends: &[i64]| {
            let entries = ends[0] as usize..ends[1] as usize;
            let mut sum = Expr::new();
            for (&source, &weight) in sources.get(entries.clone())?.iter().zip(weights.get(entries)?) {
                sum.add_scaled(self.0.get(source as usize)?, weight);
            }
            sum.normalize();
            Some(sum)
        };
        let rows: Option<Vec<Expr>> = py.detach(|| starts.windows(2).map(row).collect());
        rows.map(Self).ok_or_else(|| PyIndexError::new_err("the matrix does not fit the expressions"))
    }

    /// Applies `operator` to each element and its counterpart in `other`.
    fn paired(&self, operator: &str, other: &Self) -> PyResult<Self> {
        let apply: fn(Expr, &Expr) -> Expr = match operator {
            "+" => |left, right| left + right,
            "-" => |left, right| left - right,
            "*" => |left, right| left * right,
            "/" => |left, right| left / right,
            "min" => |left, right| Expr::min_of([left, right.clone()]),
            "max" => |left, right| Expr::max_of([left, right.clone()]),
            _ => return Err(value_error(format!("there is no operator `{operator}`"))),
        };
        Ok(Self(self.0.iter().zip(&other.0).map(|(left, right)| apply(left.clone(), right)).collect()))
    }

    /// The running sums within each stretch of `length` elements.
    fn accumulated(&self, length: usize) -> Self {
        let mut sums = Vec::with_capacity(self.0.len());
        for stretch in self.0.chunks(length.max(1)) {
            let mut sum = Expr::new();
            for expr in stretch {
                sum.add_scaled(expr, 1.0).normalize();
                sums.push(sum.clone());
            }
        }
        Self(sums)
    }

    /// The greatest index of a variable.
    fn last_variable(&self) -> Option<usize> {
        let mut last = None;
        for expr in &self.0 {
            expr.visit_variables(&mut |variable| last = last.max(Some(variable.index())));
        }
        last
    }

    /// It never changes, so a copy can be the list itself.
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<impl IntoPyObject<'py> + use<'py>> {
        Ok((this.get_type().getattr("restore")?, (snapshot::encode_exprs(&this.get().0),)))
    }

    /// Stored pickles call this, so its name and arguments must stay.
    #[staticmethod]
    fn restore(bytes: &[u8]) -> PyResult<Self> {
        snapshot::decode_exprs(bytes).map(Self).map_err(value_error)
    }

    fn power(&self, exponent: f64) -> Self {
        Self(self.0.iter().map(|expr| expr.clone().pow(exponent)).collect())
    }

    fn abs(&self) -> Self {
        Self(self.0.iter().map(|expr| expr.clone().abs()).collect())
    }

    /// Each element to the power of its counterpart in `exponents`.
    fn powers(&self, exponents: &Self) -> PyResult<Self> {
        let pairs = self.0.iter().zip(&exponents.0);
        let powers = pairs.map(|(base, exponent)| base.clone().pow_expr(exponent));
        Self::defined(powers, "a variable or fractional exponent needs a positive base")
    }

    /// The function of this name, of each element.
    fn function(&self, name: &str) -> PyResult<Self> {
        let apply: fn(Expr) -> Expr = match name {
            "exp" => Expr::exp,
            "log" => Expr::log,
            "log10" => Expr::log10,
            "sin" => |expr| expr.apply(Function::Sin),
            "cos" => |expr| expr.apply(Function::Cos),
            "tan" => |expr| expr.apply(Function::Tan),
            "tanh" => |expr| expr.apply(Function::Tanh),
            _ => return Err(value_error(format!("there is no function `{name}`"))),
        };
        Self::defined(
            self.0.iter().cloned().map(apply),
            &format!("{name} of a constant is undefined or overflows"),
        )
    }

    fn signed_power(&self, exponent: f64) -> Self {
        Self(self.0.iter().map(|expr| expr.clone().apply(Function::SignedPower(exponent))).collect())
    }
}

impl Exprs {
    /// Fails with `cause` if a constant has left a function's domain, which makes it NaN.
    fn defined(exprs: impl Iterator<Item = Expr>, cause: &str) -> PyResult<Self> {
        let exprs: Vec<Expr> = exprs.collect();
        if exprs.iter().any(|expr| expr.constant().is_nan()) {
            return Err(value_error(cause));
        }
        Ok(Self(exprs))
    }
}
