//! The model and its builder.

use crate::name_index::NameIndex;
use crate::{Error, Expr, Var};

/// Bounds and sides of this magnitude or more are infinite, as in other solvers.
pub(crate) const INFINITE_BOUND: f64 = 1e20;

/// The direction of the objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sense {
    /// Lower is better.
    #[default]
    Minimize,
    /// Higher is better.
    Maximize,
}

/// The values that a variable may take between its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Any real number.
    Continuous,
    /// Any integer.
    Integer,
    /// 0 or 1.
    Binary,
}

/// A variable's name, kind and bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    name: Box<str>,
    pub(crate) kind: Kind,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Variable {
    /// The name, which no other variable of the model has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether the variable is integer or binary.
    pub fn is_integer(&self) -> bool {
        self.kind != Kind::Continuous
    }

    /// The lower bound: finite or -∞.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper bound: finite or +∞.
    pub fn upper(&self) -> f64 {
        self.upper
    }
}

/// The constraint `lower <= expr <= upper`.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    name: Box<str>,
    expr: Expr,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Row {
    /// The name. Rows may share one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The terms. Their constant is zero, having moved into the sides.
    pub fn expr(&self) -> &Expr {
        &self.expr
    }

    /// The lower side: finite or -∞.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper side: finite or +∞.
    pub fn upper(&self) -> f64 {
        self.upper
    }
}

/// A quadratic objective and quadratic rows over continuous and integer variables.
///
/// Bounds and sides of magnitude 1e20 or more are infinite. A lower one above its upper one is kept,
/// and makes the model infeasible. The [crate's page](crate) has an example.
#[derive(Clone, Default)]
pub struct Model {
    pub(crate) variables: Vec<Variable>,
    pub(crate) rows: Vec<Row>,
    pub(crate) objective: Expr,
    pub(crate) sense: Sense,
    pub(crate) start: Option<Vec<f64>>,
    by_name: NameIndex,
}

impl Model {
    /// A model that minimises 0 over no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable. An empty name becomes `x` and the variable's index. The bounds of a binary
    /// variable are narrowed to [0, 1].
    ///
    /// # Errors
    /// If the name is taken, or a bound is NaN or infinite on the wrong side.
    pub fn add_variable(
        &mut self,
        name: impl AsRef<str>,
        kind: Kind,
        lower: f64,
        upper: f64,
    ) -> Result<Var, Error> {
        let name: Box<str> = match name.as_ref() {
            "" => self.unused_name(format!("x{}", self.variables.len())).into(),
            taken if self.find_variable(taken).is_some() => {
                return Err(Error::DuplicateName { name: taken.into() });
            }
            name => name.into(),
        };
        let (lower, upper) = variable_bounds(&name, kind, lower, upper)?;
        let variable = Var(u32::try_from(self.variables.len()).map_err(|_| Error::TooManyVariables)?);
        self.variables.push(Variable { name, kind, lower, upper });
        self.by_name.insert(variable, &self.variables);
        Ok(variable)
    }

    /// Replaces a variable's bounds.
    ///
    /// # Errors
    /// If the variable is not in the model, or a bound is NaN or infinite on the wrong side.
    pub fn set_bounds(&mut self, variable: Var, lower: f64, upper: f64) -> Result<(), Error> {
        let Some(variable) = self.variables.get_mut(variable.index()) else {
            return Err(Error::UnknownVariable { place: "a change of bounds".into() });
        };
        (variable.lower, variable.upper) = variable_bounds(&variable.name, variable.kind, lower, upper)?;
        Ok(())
    }

    /// Adds the row `lower <= expr <= upper` and returns its index. An empty name becomes `r` and
    /// that index.
    ///
    /// # Errors
    /// If a side is NaN or infinite on the wrong side, or the expression is not a finite polynomial
    /// of degree at most two in this model's variables.
    pub fn add_row(
        &mut self,
        name: impl AsRef<str>,
        expr: impl Into<Expr>,
        lower: f64,
        upper: f64,
    ) -> Result<usize, Error> {
        let index = self.rows.len();
        let name: Box<str> = match name.as_ref() {
            "" => format!("r{index}").into(),
            name => name.into(),
        };
        let place = || format!("row `{name}`");
        let mut expr = self.accept(expr.into(), place)?;
        let constant = std::mem::take(&mut expr.constant);
        let (lower, upper) = interval(lower, upper, place)?;
        let (lower, upper) = interval(lower - constant, upper - constant, place)?;
        self.rows.push(Row { name, expr, lower, upper });
        Ok(index)
    }

    /// Replaces the objective.
    ///
    /// # Errors
    /// If the expression is not a finite polynomial of degree at most two in this model's variables.
    pub fn set_objective(&mut self, sense: Sense, expr: impl Into<Expr>) -> Result<(), Error> {
        self.objective = self.accept(expr.into(), || "the objective".into())?;
        self.sense = sense;
        Ok(())
    }

    /// The variables, in the order in which they were added.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The variable at `index` in [`variables`](Self::variables).
    pub fn var(&self, index: usize) -> Option<Var> {
        (index < self.variables.len()).then_some(Var(index as u32))
    }

    /// The variable of this name.
    pub fn find_variable(&self, name: &str) -> Option<Var> {
        self.by_name.find(name, &self.variables)
    }

    /// The rows, in the order in which they were added.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The objective, with its constant.
    pub fn objective(&self) -> &Expr {
        &self.objective
    }

    /// The direction of the objective.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The starting values that the model's file gave, one for each variable. They need not be feasible, and play no
    /// part in comparing models.
    pub fn start(&self) -> Option<&[f64]> {
        self.start.as_deref().filter(|values| values.len() == self.variables.len())
    }

    /// [`find_variable`](Self::find_variable) for several names at once, which is faster in a large model.
    pub(crate) fn find_variables<const N: usize>(&self, names: &[&str], found: &mut [Option<Var>; N]) {
        self.by_name.find_all(names, &self.variables, found);
    }

    /// No expression may use the variable.
    pub(crate) fn remove_last_variable(&mut self) {
        self.variables.pop();
        self.by_name.truncate(self.variables.len());
    }

    fn unused_name(&self, mut name: String) -> String {
        while self.find_variable(&name).is_some() {
            name.push('_');
        }
        name
    }

    fn accept(&self, mut expr: Expr, place: impl Fn() -> String) -> Result<Expr, Error> {
        expr.normalize();
        let variables = expr.linear.iter().map(|term| term.0).chain(expr.quadratic.iter().map(|term| term.1));
        if expr.degree_above_two {
            Err(Error::DegreeAboveTwo { place: place() })
        } else if !expr.is_finite() {
            Err(Error::NotFinite { place: place() })
        } else if variables.max().is_some_and(|last| last.index() >= self.variables.len()) {
            Err(Error::UnknownVariable { place: place() })
        } else {
            Ok(expr)
        }
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (self.sense, &self.objective, &self.variables, &self.rows)
            == (other.sense, &other.objective, &other.variables, &other.rows)
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model")
            .field("sense", &self.sense)
            .field("objective", &self.objective)
            .field("variables", &self.variables)
            .field("rows", &self.rows)
            .finish()
    }
}

/// `bound`, or the infinity that it stands for.
pub(crate) fn widen(bound: f64) -> f64 {
    if bound.abs() >= INFINITE_BOUND { f64::INFINITY.copysign(bound) } else { bound }
}

fn interval(lower: f64, upper: f64, place: impl Fn() -> String) -> Result<(f64, f64), Error> {
    if lower < INFINITE_BOUND && upper > -INFINITE_BOUND {
        Ok((widen(lower), widen(upper)))
    } else {
        Err(Error::InvalidBounds { place: place(), lower: widen(lower), upper: widen(upper) })
    }
}

fn variable_bounds(name: &str, kind: Kind, lower: f64, upper: f64) -> Result<(f64, f64), Error> {
    let (lower, upper) = interval(lower, upper, || format!("variable `{name}`"))?;
    Ok(if kind == Kind::Binary { (lower.max(0.0), upper.min(1.0)) } else { (lower, upper) })
}
