//! The storage behind `bihull.Model`. Expressions cross the border as lists of terms.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bihull_model::{Expr, Format, Kind, Logic, Sense, snapshot};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::exprs::Exprs;
use crate::lineage::{Lineage, Original};
use crate::names::ConstraintNames;
use crate::stop::Stop;
use crate::{logger, value_error};

/// A constant, linear terms and quadratic terms, on the variables' indices.
type Terms = (f64, Vec<(usize, f64)>, Vec<(usize, usize, f64)>);

/// Such terms, and further parts with their coefficients.
type Sum<'py> = (Terms, Vec<(PyRef<'py, Exprs>, f64)>);

const KINDS: [(&str, Kind); 5] = [
    ("continuous", Kind::Continuous),
    ("integer", Kind::Integer),
    ("binary", Kind::Binary),
    ("semi-continuous", Kind::SemiContinuous),
    ("semi-integer", Kind::SemiInteger),
];

/// A running solve or a copy shares the contents, until either side changes them.
#[pyclass(module = "bihull._core")]
pub struct Model {
    pub inner: Arc<bihull_model::Model>,
    lineage: Lineage,
    names: ConstraintNames,
}

impl From<Arc<bihull_model::Model>> for Model {
    fn from(inner: Arc<bihull_model::Model>) -> Self {
        Self { inner, lineage: Lineage::default(), names: ConstraintNames::default() }
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::from(Arc::default())
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        logger::install();
        let stop = Stop::new(None);
        let ended = py.detach(|| stop.wait_for(move || bihull_model::read(path), Duration::ZERO))?;
        stop.raise_any()?;
        let model = ended.map_err(value_error)?.map_err(value_error)?;
        Ok(Self::from(Arc::new(model)))
    }

    fn copy(&self) -> Self {
        let lineage = self.lineage.of_copy(self.inner.variables().len());
        Self { lineage, ..Self::from(Arc::clone(&self.inner)) }
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        self.copy()
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<impl IntoPyObject<'py> + use<'py>> {
        let model = this.try_borrow()?;
        let lineage = model.lineage.saved(model.inner.variables().len());
        Ok((this.get_type().getattr("restore")?, (snapshot::encode_model(&model.inner), lineage)))
    }

    /// Stored pickles call this, so its name and arguments must stay.
    #[staticmethod]
    fn restore(bytes: &[u8], lineage: (Vec<Original>, usize)) -> PyResult<Self> {
        let model = snapshot::decode_model(bytes).map_err(value_error)?;
        Ok(Self { lineage: Lineage::restored(lineage), ..Self::from(Arc::new(model)) })
    }

    /// How many of its first variables this has from `original`, if it is a copy of that.
    fn inherited_from(&self, original: &Self) -> Option<usize> {
        self.lineage.inherited_from(&original.lineage)
    }

    /// The first of `names` that a row or a condition has already.
    fn first_taken_name(&mut self, names: Vec<String>) -> Option<String> {
        self.names.update(&self.inner);
        names.into_iter().find(|name| self.names.contains(name))
    }

    fn variable_names(&self) -> Vec<&str> {
        self.inner.variables().iter().map(|variable| variable.name()).collect()
    }

    fn write(&self, path: PathBuf, is_portable: bool) -> PyResult<()> {
        crate::write::write(&self.inner, &path, is_portable)
    }

    fn add_variable(&mut self, name: &str, kind: &str, lower: f64, upper: f64) -> PyResult<usize> {
        let kind = choose("kind", kind, &KINDS)?;
        let variable = Arc::make_mut(&mut self.inner).add_variable(name, kind, lower, upper);
        Ok(variable.map_err(value_error)?.index())
    }

    /// Returns the new variables as expressions.
    fn add_variables(
        &mut self,
        py: Python<'_>,
        names: Vec<String>,
        kind: &str,
        lower: PyBuffer<f64>,
        upper: PyBuffer<f64>,
    ) -> PyResult<Exprs> {
        let kind = choose("kind", kind, &KINDS)?;
        if let Some(name) = names.iter().find(|name| self.inner.find_variable(name).is_some()) {
            return Err(value_error(format!("there is already a variable named `{name}`")));
        }
        let model = Arc::make_mut(&mut self.inner);
        let bounds = lower.to_vec(py)?.into_iter().zip(upper.to_vec(py)?);
        let add = |(name, (lower, upper))| model.add_variable(name, kind, lower, upper).map(Expr::from);
        names.iter().zip(bounds).map(add).collect::<Result<_, _>>().map(Exprs).map_err(value_error)
    }

    fn set_bounds(&mut self, index: usize, lower: f64, upper: f64) -> PyResult<()> {
        let variable = self.var(index)?;
        Arc::make_mut(&mut self.inner).set_bounds(variable, lower, upper).map_err(value_error)
    }

    fn add_row(&mut self, name: &str, sum: Sum<'_>, lower: f64, upper: f64) -> PyResult<usize> {
        let expr = self.expr(sum)?;
        Arc::make_mut(&mut self.inner).add_row(name, expr, lower, upper).map_err(value_error)
    }

    fn add_rows(
        &mut self,
        py: Python<'_>,
        names: Vec<String>,
        exprs: &Exprs,
        lower: PyBuffer<f64>,
        upper: PyBuffer<f64>,
    ) -> PyResult<()> {
        let model = Arc::make_mut(&mut self.inner);
        let sides = lower.to_vec(py)?.into_iter().zip(upper.to_vec(py)?);
        let before = model.rows().len();
        for ((name, expr), (lower, upper)) in names.iter().zip(&exprs.0).zip(sides) {
            if let Err(error) = model.add_row(name, expr, lower, upper) {
                // The model takes all of an array or none.
                model.retain_rows(|index| index < before);
                return Err(value_error(error));
            }
        }
        Ok(())
    }

    fn set_sides(&mut self, index: usize, lower: f64, upper: f64) -> PyResult<()> {
        Arc::make_mut(&mut self.inner).set_sides(index, lower, upper).map_err(value_error)
    }

    fn remove_rows(&mut self, mut indices: Vec<usize>) {
        indices.sort_unstable();
        Arc::make_mut(&mut self.inner).retain_rows(|index| indices.binary_search(&index).is_err());
        self.names = ConstraintNames::default();
    }

    fn row_count(&self) -> usize {
        self.inner.rows().len()
    }

    /// The first row of this name.
    fn find_row(&mut self, name: &str) -> Option<usize> {
        self.names.update(&self.inner);
        self.names.row(name)
    }

    /// A row's name, and its sides as they were given.
    fn row(&self, index: usize) -> PyResult<(&str, f64, f64)> {
        let row = self.row_at(index)?;
        let (lower, upper) = row.given_sides();
        Ok((row.name(), lower, upper))
    }

    fn row_expression(&self, index: usize) -> PyResult<Exprs> {
        Ok(Exprs(vec![self.row_at(index)?.given_expr()]))
    }

    fn objective_expression(&self) -> Exprs {
        Exprs(vec![self.inner.objective().clone()])
    }

    fn is_maximized(&self) -> bool {
        self.inner.sense() == Sense::Maximize
    }

    fn add_sos(&mut self, name: &str, is_type_two: bool, members: Vec<(usize, f64)>) -> PyResult<()> {
        let members = members.into_iter().map(|(index, weight)| Ok((self.var(index)?, weight)));
        let members = members.collect::<PyResult<_>>()?;
        self.add_condition(name, if is_type_two { Logic::Sos2(members) } else { Logic::Sos1(members) })
    }

    fn add_indicator(
        &mut self,
        name: &str,
        switch: usize,
        when: bool,
        sum: Sum<'_>,
        sides: (f64, f64),
    ) -> PyResult<()> {
        let (switch, expr, (lower, upper)) = (self.var(switch)?, self.expr(sum)?, sides);
        self.add_condition(name, Logic::Indicator { switch, when, expr, lower, upper })
    }

    fn add_complementarity(&mut self, name: &str, sum: Sum<'_>, variable: usize) -> PyResult<()> {
        self.add_condition(
            name,
            Logic::Complementarity { expr: self.expr(sum)?, variable: self.var(variable)? },
        )
    }

    /// The list that holds only `sum`.
    fn expression(&self, sum: Sum<'_>) -> PyResult<Exprs> {
        Ok(Exprs(vec![self.expr(sum)?]))
    }

    /// The values of `exprs` at a solution that is given by name.
    fn values(&self, exprs: &Exprs, solution: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
        let mut used = Vec::new();
        exprs.0.iter().for_each(|expr| expr.visit_variables(&mut |variable| used.push(variable.index())));
        used.sort_unstable();
        used.dedup();
        let mut point = vec![0.0; self.inner.variables().len()];
        for index in used {
            point[index] = solution.get_item(self.variable(index)?.0)?.extract()?;
        }
        Ok(exprs.0.iter().map(|expr| expr.value(&point)).collect())
    }

    fn describe(&self, exprs: &Exprs) -> Vec<String> {
        exprs.0.iter().map(|expr| self.inner.display(expr).to_string()).collect()
    }

    fn set_objective(&mut self, maximize: bool, sum: Sum<'_>) -> PyResult<()> {
        let (sense, expr) = (if maximize { Sense::Maximize } else { Sense::Minimize }, self.expr(sum)?);
        Arc::make_mut(&mut self.inner).set_objective(sense, expr).map_err(value_error)
    }

    /// The numbers of variables, and of rows and conditions.
    fn size(&self) -> (usize, usize) {
        (self.inner.variables().len(), self.inner.rows().len() + self.inner.conditions().len())
    }

    fn find_variable(&self, name: &str) -> Option<usize> {
        self.inner.find_variable(name).map(|variable| variable.index())
    }

    /// A variable's name, kind and bounds.
    fn variable(&self, index: usize) -> PyResult<(&str, &str, f64, f64)> {
        let variable = &self.inner.variables()[self.var(index)?.index()];
        let kind = KINDS.iter().find(|kind| kind.1 == variable.kind()).map_or("", |kind| kind.0);
        Ok((variable.name(), kind, variable.lower(), variable.upper()))
    }

    /// Each row's name, terms and sides. A model that these would not describe is refused.
    fn rows(&self) -> PyResult<Vec<(&str, Terms, f64, f64)>> {
        if !self.inner.is_quadratic() {
            return Err(value_error(
                "the model is not quadratic: it has ratios, powers, roots, logic or semi-continuous variables, \
                 which only bihull.solve takes",
            ));
        }
        // That is all that a writer refuses in a quadratic model.
        if bihull_model::check_writable(&self.inner, Format::Lp).is_err() {
            return Err(value_error("the model's products of sums are too long to multiply out"));
        }
        Ok(self
            .inner
            .rows()
            .iter()
            .map(|row| (row.name(), terms(row.expr()), row.lower(), row.upper()))
            .collect())
    }

    /// Whether the objective is maximised, and its terms.
    fn objective(&self) -> (bool, Terms) {
        (self.is_maximized(), terms(self.inner.objective()))
    }
}

impl Model {
    fn var(&self, index: usize) -> PyResult<bihull_model::Var> {
        self.inner.var(index).ok_or_else(|| PyIndexError::new_err("the model has no such variable"))
    }

    fn row_at(&self, index: usize) -> PyResult<&bihull_model::Row> {
        self.inner.rows().get(index).ok_or_else(|| PyIndexError::new_err("the model has no such row"))
    }

    fn add_condition(&mut self, name: &str, logic: Logic) -> PyResult<()> {
        Arc::make_mut(&mut self.inner).add_condition(name, logic).map(drop).map_err(value_error)
    }

    fn expr(&self, ((constant, linear, quadratic), parts): Sum<'_>) -> PyResult<Expr> {
        let mut expr = Expr::from(constant);
        for (x, coefficient) in linear {
            expr.add_linear(self.var(x)?, coefficient);
        }
        for (x, y, coefficient) in quadratic {
            expr.add_quadratic(self.var(x)?, self.var(y)?, coefficient);
        }
        for (part, coefficient) in parts {
            part.0.iter().for_each(|term| _ = expr.add_scaled(term, coefficient));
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
