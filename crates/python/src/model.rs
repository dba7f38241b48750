//! The storage behind `bihull.Model`. Expressions cross the border as lists of terms.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use bihull_model::{Expr, Format, Kind, Sense};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::{logger, value_error};

/// A constant, linear terms and quadratic terms, on the variables' indices.
type Terms = (f64, Vec<(usize, f64)>, Vec<(usize, usize, f64)>);

const KINDS: [(&str, Kind); 3] =
    [("continuous", Kind::Continuous), ("integer", Kind::Integer), ("binary", Kind::Binary)];

/// A running solve shares the model, so a change made meanwhile goes to a copy.
#[pyclass(module = "bihull._core")]
pub struct Model(pub Arc<bihull_model::Model>);

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self(Arc::default())
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        logger::install();
        py.detach(|| bihull_model::read(path)).map(|model| Self(Arc::new(model))).map_err(value_error)
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        logger::install();
        let is_gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        match Format::from_path(&path).filter(|_| !is_gzip) {
            Some(Format::Lp) => Ok(bihull_model::write_lp(&self.0, File::create(path)?)?),
            Some(Format::Mps) => Ok(bihull_model::write_mps(&self.0, File::create(path)?)?),
            _ => Err(value_error(format!("{}: the name must end in .lp or .mps", path.display()))),
        }
    }

    fn add_variable(&mut self, name: &str, kind: &str, lower: f64, upper: f64) -> PyResult<usize> {
        let kind = choose("kind", kind, &KINDS)?;
        let variable = Arc::make_mut(&mut self.0).add_variable(name, kind, lower, upper);
        Ok(variable.map_err(value_error)?.index())
    }

    fn set_bounds(&mut self, index: usize, lower: f64, upper: f64) -> PyResult<()> {
        let variable = self.var(index)?;
        Arc::make_mut(&mut self.0).set_bounds(variable, lower, upper).map_err(value_error)
    }

    fn add_row(&mut self, name: &str, terms: Terms, lower: f64, upper: f64) -> PyResult<usize> {
        let expr = self.expr(terms)?;
        Arc::make_mut(&mut self.0).add_row(name, expr, lower, upper).map_err(value_error)
    }

    fn set_objective(&mut self, maximize: bool, terms: Terms) -> PyResult<()> {
        let (sense, expr) = (if maximize { Sense::Maximize } else { Sense::Minimize }, self.expr(terms)?);
        Arc::make_mut(&mut self.0).set_objective(sense, expr).map_err(value_error)
    }

    /// The numbers of variables and of rows.
    fn size(&self) -> (usize, usize) {
        (self.0.variables().len(), self.0.rows().len())
    }

    fn find_variable(&self, name: &str) -> Option<usize> {
        self.0.find_variable(name).map(|variable| variable.index())
    }

    /// A variable's name, kind and bounds.
    fn variable(&self, index: usize) -> PyResult<(&str, &str, f64, f64)> {
        let variable = &self.0.variables()[self.var(index)?.index()];
        let kind = KINDS.iter().find(|kind| kind.1 == variable.kind()).map_or("", |kind| kind.0);
        Ok((variable.name(), kind, variable.lower(), variable.upper()))
    }

    /// Each row's name, terms and sides.
    fn rows(&self) -> Vec<(&str, Terms, f64, f64)> {
        self.0.rows().iter().map(|row| (row.name(), terms(row.expr()), row.lower(), row.upper())).collect()
    }

    /// Whether the objective is maximised, and its terms.
    fn objective(&self) -> (bool, Terms) {
        (self.0.sense() == Sense::Maximize, terms(self.0.objective()))
    }
}

impl Model {
    fn var(&self, index: usize) -> PyResult<bihull_model::Var> {
        self.0.var(index).ok_or_else(|| PyIndexError::new_err("the model has no such variable"))
    }

    fn expr(&self, (constant, linear, quadratic): Terms) -> PyResult<Expr> {
        let mut expr = Expr::from(constant);
        for (x, coefficient) in linear {
            expr.add_linear(self.var(x)?, coefficient);
        }
        for (x, y, coefficient) in quadratic {
            expr.add_quadratic(self.var(x)?, self.var(y)?, coefficient);
        }
        Ok(expr)
    }
}

fn terms(expr: &Expr) -> Terms {
    let linear = expr.linear().iter().map(|&(x, a)| (x.index(), a));
    let quadratic = expr.quadratic().iter().map(|&(x, y, a)| (x.index(), y.index(), a));
    (expr.constant(), linear.collect(), quadratic.collect())
}

/// The value that `name` stands for, or an error that lists the choices for `argument`.
pub fn choose<T: Copy>(argument: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        value_error(format!("{argument} must be one of {}, not `{name}`", names.join(", ")))
    })
}
