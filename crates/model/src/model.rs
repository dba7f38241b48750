//! The model and its builder.

use crate::auxiliary::Auxiliary;
use crate::name_index::NameIndex;
use crate::{Condition, Error, Expr, Logic, Var};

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
    /// Any real number, or else 0 even if that is outside the bounds.
    SemiContinuous,
    /// Any integer, or else 0 even if that is outside the bounds.
    SemiInteger,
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

    /// Whether the variable is integer, binary or semi-integer.
    pub fn is_integer(&self) -> bool {
        !matches!(self.kind, Kind::Continuous | Kind::SemiContinuous)
    }

    /// Whether the variable may be 0 whatever its bounds.
    pub fn is_semi(&self) -> bool {
        matches!(self.kind, Kind::SemiContinuous | Kind::SemiInteger)
    }

    /// Makes it integer, semi or both, besides what it is.
    pub(crate) fn widen_kind(&mut self, is_integer: bool, is_semi: bool) {
        self.kind = match (is_integer || self.is_integer(), is_semi || self.is_semi()) {
            (true, true) => Kind::SemiInteger,
            (false, true) => Kind::SemiContinuous,
            (true, false) if self.kind == Kind::Continuous => Kind::Integer,
            (_, false) => self.kind,
        };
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
#[derive(Clone, Debug)]
pub struct Row {
    name: Box<str>,
    /// Its stored constant cancels that of its deferred products, and is zero without those.
    expr: Expr,
    // The sides of `expr` without its stored constant: (Σx − b)² <= c keeps c here, and shows c − b².
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// The stored constant of the expression that was given.
    moved: f64,
    /// The sides that were given. They count only while the stored ones follow from them.
    given: (f64, f64),
}

impl Row {
    /// The row `lower <= terms <= upper`, whose sides are finite or infinite for good.
    fn new(name: Box<str>, terms: Expr, lower: f64, upper: f64) -> Self {
        let mut row = Self { name, expr: Expr::new(), lower, upper, moved: 0.0, given: (lower, upper) };
        row.replace_terms(terms);
        row
    }

    /// Puts `terms` between the stored sides, and moves their constant into those.
    pub(crate) fn replace_terms(&mut self, terms: Expr) {
        self.lower -= terms.constant;
        self.upper -= terms.constant;
        self.moved += terms.constant;
        self.expr = terms;
        self.expr.constant = 0.0 - self.expr.deferred_constant();
        // A side that a constant has carried this far is still finite. Halving the row is exact.
        let is_too_large = |side: f64| side.is_finite() && side.abs() >= INFINITE_BOUND;
        while [self.lower, self.upper, self.lower(), self.upper()].into_iter().any(is_too_large) {
            self.expr.scale(0.5);
            self.lower *= 0.5;
            self.upper *= 0.5;
            self.moved *= 0.5;
        }
    }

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
        self.lower + self.expr.constant
    }

    /// The upper side: finite or +∞.
    pub fn upper(&self) -> f64 {
        self.upper + self.expr.constant
    }

    /// The expression with the constant that it was given with: x + 5 for the row x + 5 <= 12.
    pub fn given_expr(&self) -> Expr {
        Expr { constant: self.moved, ..self.expr.clone() }
    }

    /// The lower and the upper side of [`given_expr`](Self::given_expr).
    pub fn given_sides(&self) -> (f64, f64) {
        // Adding the constant back could be a rounding away from what was given.
        let side =
            |given: f64, stored: f64| if given - self.moved == stored { given } else { stored + self.moved };
        (side(self.given.0, self.lower), side(self.given.1, self.upper))
    }
}

impl PartialEq for Row {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.lower(), self.upper(), &self.expr)
            == (&other.name, other.lower(), other.upper(), &other.expr)
    }
}

/// An objective, rows and logical conditions over continuous and integer variables.
///
/// Bounds and sides of magnitude 1e20 or more are infinite. A lower one above its upper one is kept,
/// and makes the model infeasible. The [crate's page](crate) has an example.
#[derive(Clone, Default)]
pub struct Model {
    pub(crate) variables: Vec<Variable>,
    pub(crate) rows: Vec<Row>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) objective: Expr,
    pub(crate) sense: Sense,
    pub(crate) start: Option<Vec<f64>>,
    /// The variables that a reader added, which another solver's solution lacks.
    pub(crate) auxiliaries: Vec<Auxiliary>,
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
    /// If a side is NaN or infinite on the wrong side, or the expression has a number that is not finite
    /// or a variable of another model, or is too large.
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
        let expr = self.accept(expr.into(), place)?;
        let (lower, upper) = interval(lower, upper, place)?;
        self.rows.push(Row::new(name, expr, lower, upper));
        Ok(index)
    }

    /// Replaces the [given sides](Row::given_sides) of the row at `index`.
    ///
    /// # Errors
    /// If there is no such row, or a side is NaN or infinite on the wrong side.
    pub fn set_sides(&mut self, index: usize, lower: f64, upper: f64) -> Result<(), Error> {
        let row = self.rows.get_mut(index).ok_or(Error::UnknownRow { index })?;
        let (lower, upper) = interval(lower, upper, || format!("row `{}`", row.name))?;
        *row = Row::new(row.name.clone(), row.given_expr(), lower, upper);
        Ok(())
    }

    /// Removes each row whose index `keeps` refuses. The later ones move up.
    pub fn retain_rows(&mut self, mut keeps: impl FnMut(usize) -> bool) {
        let mut indices = 0..;
        self.rows.retain(|_| indices.next().is_some_and(&mut keeps));
    }

    /// Adds a condition and returns its index. An empty name becomes `c` and that index.
    ///
    /// ```
    /// # use bihull_model::{Kind, Logic, Model};
    /// # let mut model = Model::new();
    /// let open = model.add_variable("open", Kind::Binary, 0.0, 1.0)?;
    /// let flow = model.add_variable("flow", Kind::Continuous, 0.0, f64::INFINITY)?;
    /// let shut = Logic::Indicator { switch: open, when: false, expr: flow.into(), lower: 0.0, upper: 0.0 };
    /// model.add_condition("shut", shut)?;
    /// assert!(model.check(&[1.0, 5.0])?.is_feasible() && !model.check(&[0.0, 5.0])?.is_feasible());
    /// # Ok::<(), bihull_model::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`add_row`](Self::add_row), and if the condition is not as [`Logic`] describes it.
    pub fn add_condition(&mut self, name: impl AsRef<str>, logic: Logic) -> Result<usize, Error> {
        let index = self.conditions.len();
        let name: Box<str> = match name.as_ref() {
            "" => format!("c{index}").into(),
            name => name.into(),
        };
        let logic = self.accept_logic(logic, || format!("condition `{name}`"))?;
        self.conditions.push(Condition { name, logic });
        Ok(index)
    }

    /// Replaces the objective.
    ///
    /// # Errors
    /// If the expression has a number that is not finite or a variable of another model, or is too large.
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

    /// The conditions, in the order in which they were added.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// Whether bounds, integrality and the linear and quadratic terms say everything: there is no
    /// [`nonlinear`](Expr::nonlinear) term, condition or semi-continuous variable.
    pub fn is_quadratic(&self) -> bool {
        self.conditions.is_empty()
            && self.objective.nonlinear.is_empty()
            && self.rows.iter().all(|row| row.expr.nonlinear.is_empty())
            && !self.variables.iter().any(Variable::is_semi)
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

    /// The objective, the rows' terms and the conditions' terms, in that order.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let conditions = self.conditions.iter().filter_map(|condition| condition.logic.expr());
        std::iter::once(&self.objective).chain(self.rows.iter().map(Row::expr)).chain(conditions)
    }

    /// [`find_variable`](Self::find_variable) for several names at once, which is faster in a large model.
    pub(crate) fn find_variables<const N: usize>(&self, names: &[&str], found: &mut [Option<Var>; N]) {
        self.by_name.find_all(names, &self.variables, found);
    }

    /// Adds a variable in [0, upper], under a name that begins with `name` and is not taken.
    pub(crate) fn add_auxiliary(&mut self, name: String, kind: Kind, upper: f64) -> Result<Var, Error> {
        // Rows may share a name, and the index keeps a long run of them from lengthening it.
        let is_taken = self.find_variable(&name).is_some();
        let name = if is_taken { format!("{name}_{}", self.variables.len()) } else { name };
        self.add_variable(self.unused_name(name), kind, 0.0, upper)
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
        expr.expand_squares();
        expr.normalize();
        let summary = expr.summary();
        if expr.degree() > 2 && summary.exceeds_limits() {
            Err(Error::TooLarge { place: place() })
        } else if !expr.is_finite() || !expr.constant().is_finite() {
            Err(Error::NotFinite { place: place() })
        } else if summary.last_variable.is_some_and(|last| last.index() >= self.variables.len()) {
            Err(Error::UnknownVariable { place: place() })
        } else {
            Ok(expr)
        }
    }

    fn accept_logic(&self, logic: Logic, place: impl Fn() -> String) -> Result<Logic, Error> {
        let invalid = |cause| Err(Error::InvalidCondition { place: place(), cause });
        let find = |variable: Var| {
            self.variables.get(variable.index()).ok_or_else(|| Error::UnknownVariable { place: place() })
        };
        match logic {
            Logic::Sos1(members) => self.accept_members(members, place).map(Logic::Sos1),
            Logic::Sos2(members) => self.accept_members(members, place).map(Logic::Sos2),
            Logic::Indicator { switch, when, expr, lower, upper } => {
                let expr = self.accept(expr, &place)?;
                let (lower, upper) = interval(lower, upper, &place)?;
                let row = Row::new(Box::default(), expr, lower, upper);
                let (lower, upper, expr) = (row.lower(), row.upper(), row.expr);
                if find(switch)?.kind != Kind::Binary {
                    return invalid("is switched by a variable that is not binary");
                }
                if expr.summary().is_partial {
                    return invalid(
                        "is an indicator with a ratio or a root, a logarithm or a tangent; give that a variable and a row of its own",
                    );
                }
                Ok(Logic::Indicator { switch, when, expr, lower, upper })
            }
            Logic::Complementarity { expr, variable } => {
                if find(variable)?.is_semi() {
                    return invalid("complements a semi-continuous variable");
                }
                Ok(Logic::Complementarity { expr: self.accept(expr, place)?, variable })
            }
        }
    }

    fn accept_members(
        &self,
        mut members: Vec<(Var, f64)>,
        place: impl Fn() -> String,
    ) -> Result<Vec<(Var, f64)>, Error> {
        let mut variables: Vec<Var> = members.iter().map(|member| member.0).collect();
        variables.sort_unstable();
        if variables.last().is_some_and(|last| last.index() >= self.variables.len()) {
            return Err(Error::UnknownVariable { place: place() });
        }
        if variables.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::InvalidCondition { place: place(), cause: "lists a variable twice" });
        }
        if members.iter().any(|member| !member.1.is_finite()) {
            return Err(Error::NotFinite { place: place() });
        }
        // Adding zero makes -0 equal to 0, so that equal weights keep the order given.
        members.sort_by(|a, b| (a.1 + 0.0).total_cmp(&(b.1 + 0.0)));
        Ok(members)
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        (self.sense, &self.objective, &self.variables, &self.rows, &self.conditions)
            == (other.sense, &other.objective, &other.variables, &other.rows, &other.conditions)
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model")
            .field("sense", &self.sense)
            .field("objective", &self.objective)
            .field("variables", &self.variables)
            .field("rows", &self.rows)
            .field("conditions", &self.conditions)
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
