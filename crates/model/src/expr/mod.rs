//! Variables, and expressions in them.

mod chain;
mod deferred;
mod function;
mod operators;
mod term;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use deferred::Deferred;
pub(crate) use deferred::{MOST_EXPANDED_PAIRS, SumProduct, generic_value};
pub use function::Function;
pub(crate) use term::{MAX_DEPTH, MAX_SIZE};
pub use term::{Operation, Term};

/// A variable of the [`Model`](crate::Model) that returned it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) u32);

impl Var {
    /// The variable's position in [`Model::variables`](crate::Model::variables) and in points.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constant plus linear terms, products of two variables and further [`Term`]s.
///
/// Build one with `+`, `-`, `*` and `/` on variables, numbers and expressions, with [`Iterator::sum`],
/// with methods such as [`sqrt`](Self::sqrt), or with the `add_*` methods. A product of degree two
/// shows as its terms. Whatever goes beyond that is kept as it was written, in [`nonlinear`](Self::nonlinear).
///
/// A product of two long sums is stored, evaluated and solved as its factors. It is multiplied out only when
/// [`quadratic`](Self::quadratic) is called, or the expression is compared, displayed or written to a file.
///
/// Inside a model the linear and quadratic terms are sorted, finite and not zero, each appears once, and a product has
/// its lower-numbered variable first.
///
/// ```
/// # use bihull_model::{Kind, Model};
/// # let mut model = Model::new();
/// # let x = model.add_variable("x", Kind::Continuous, 0.0, 1.0)?;
/// # let y = model.add_variable("y", Kind::Continuous, 0.0, 1.0)?;
/// let expr = (x + 1.0) * (y - 2.0) + 0.5 * x * x;
/// assert_eq!(expr.value(&[2.0, 5.0]), 11.0);
/// assert_eq!((x * x * y / (x + 3.0)).sqrt().value(&[2.0, 5.0]), 2.0);
/// # Ok::<(), bihull_model::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Expr {
    // These three leave out what the deferred products add to them. The accessors include it.
    pub(crate) linear: Vec<(Var, f64)>,
    pub(crate) quadratic: Vec<(Var, Var, f64)>,
    pub(crate) constant: f64,
    pub(crate) nonlinear: Vec<(Term, f64)>,
    /// `None` rather than empty.
    pub(crate) deferred: Option<Box<Deferred>>,
    /// Operators cannot return an error, so the expression carries it to the model.
    pub(crate) is_too_large: bool,
}

impl Expr {
    /// The expression 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The terms `coefficient · variable`.
    #[inline]
    pub fn linear(&self) -> &[(Var, f64)] {
        self.deferred.as_ref().map_or(&self.linear, |deferred| deferred.linear(self))
    }

    /// The terms `coefficient · first · second`. No factor of one half is implied.
    ///
    /// The first call multiplies out any product of long sums, which takes time and memory for each pair.
    #[inline]
    pub fn quadratic(&self) -> &[(Var, Var, f64)] {
        self.deferred.as_ref().map_or(&self.quadratic, |deferred| deferred.quadratic(self))
    }

    /// The terms `coefficient · term` that are neither linear nor a product of two variables.
    #[inline]
    pub fn nonlinear(&self) -> &[(Term, f64)] {
        &self.nonlinear
    }

    /// The constant term.
    #[inline]
    pub fn constant(&self) -> f64 {
        if self.deferred.is_some() { self.constant + self.deferred_constant() } else { self.constant }
    }

    /// Adds `coefficient · variable`.
    pub fn add_linear(&mut self, variable: Var, coefficient: f64) -> &mut Self {
        self.forget_expansion();
        self.linear.push((variable, coefficient));
        self
    }

    /// Adds `coefficient · first · second`.
    pub fn add_quadratic(&mut self, first: Var, second: Var, coefficient: f64) -> &mut Self {
        self.forget_expansion();
        self.quadratic.push((first.min(second), first.max(second), coefficient));
        self
    }

    /// Adds a constant.
    pub fn add_constant(&mut self, constant: f64) -> &mut Self {
        self.constant += constant;
        self
    }

    /// Adds `factor · other`.
    pub fn add_scaled(&mut self, other: &Expr, factor: f64) -> &mut Self {
        self.forget_expansion();
        self.add_products_of(other, factor);
        self.linear.extend(other.linear.iter().map(|&(x, a)| (x, a * factor)));
        self.quadratic.extend(other.quadratic.iter().map(|&(x, y, a)| (x, y, a * factor)));
        self.constant += other.constant * factor;
        self.nonlinear.extend(other.nonlinear.iter().map(|(term, a)| (term.clone(), a * factor)));
        self.is_too_large |= other.is_too_large;
        self
    }

    /// The value at `point`, which is indexed by [`Var::index`]. NaN if the point is too short or
    /// lies outside a term's domain, as where a denominator is zero.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.value_from(self.constant, point).0
    }

    /// The value with `constant` in place of the stored one, and the largest term. A deferred product is one term.
    pub(crate) fn value_from(&self, constant: f64, point: &[f64]) -> (f64, f64) {
        const CANCELLATION: f64 = 1e4;
        let at = |x: Var| point.get(x.index()).copied().unwrap_or(f64::NAN);
        let mut sum = if self.is_too_large { f64::NAN } else { constant };
        let (mut lost, mut largest) = (0.0, 0.0_f64);
        // Knuth's two-sum keeps what each addition rounds away, so that long rows stay accurate.
        let mut add = |term: f64| {
            let next = sum + term;
            let taken = next - sum;
            lost += (sum - (next - taken)) + (term - taken);
            sum = next;
            largest = largest.max(term.abs());
        };
        self.linear.iter().for_each(|&(x, a)| add(a * at(x)));
        self.quadratic.iter().for_each(|&(x, y, a)| add(a * (at(x) * at(y))));
        self.nonlinear.iter().for_each(|(term, a)| add(a * term.value(point)));
        self.products().iter().for_each(|(product, a)| add(a * product.value(point)));
        // Where the terms cancel, as in an expanded square, what their products rounded away matters too.
        if largest > CANCELLATION * sum.abs() && largest.is_finite() {
            let rounded_away = |a: f64, b: f64| a.mul_add(b, -(a * b));
            lost += self.linear.iter().map(|&(x, a)| rounded_away(a, at(x))).sum::<f64>();
            for &(x, y, a) in &self.quadratic {
                lost += rounded_away(a, at(x) * at(y)) + a * rounded_away(at(x), at(y));
            }
        }
        (if sum.is_finite() { sum + lost } else { sum }, largest)
    }

    /// A single term, with the operands as they are.
    pub(crate) fn from_operation(operation: Operation) -> Self {
        Self::of(operation)
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.forget_expansion();
        self.scale_products(factor);
        self.linear.iter_mut().for_each(|term| term.1 *= factor);
        self.quadratic.iter_mut().for_each(|term| term.2 *= factor);
        self.nonlinear.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
    }

    /// The variable of each linear term, and those of each product.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Var> {
        let factors = self.quadratic.iter().flat_map(|term| [term.0, term.1]);
        let sums = self.products().iter().flat_map(|(product, _)| product.factors());
        self.linear.iter().chain(sums.flat_map(|sum| &sum.linear)).map(|term| term.0).chain(factors)
    }

    pub(crate) fn term_count(&self) -> usize {
        self.linear.len() + self.quadratic.len() + self.nonlinear.len() + self.products().len()
    }

    /// 3 stands for anything that is not quadratic.
    pub(crate) fn degree(&self) -> usize {
        match (
            self.is_too_large || !self.nonlinear.is_empty(),
            self.quadratic.is_empty() && self.deferred.is_none(),
            self.linear.is_empty(),
        ) {
            (true, _, _) => 3,
            (_, false, _) => 2,
            (_, _, false) => 1,
            _ => 0,
        }
    }

    /// The product, multiplied out if it is quadratic, unless that is deferred.
    pub(crate) fn times(mut self, mut other: Expr) -> Expr {
        // Merging first keeps the product small, and lets terms that cancel lower the degree.
        self.normalize();
        other.normalize();
        if self.degree() + other.degree() > 2 {
            return self.times_as_written(other);
        }
        if SumProduct::is_long(&self, &other) {
            return Self::from_product(SumProduct::new(self, other));
        }
        let mut product = Expr::from(self.constant * other.constant);
        product.quadratic.reserve(self.linear.len() * other.linear.len());
        for &(x, a) in &self.linear {
            for &(y, b) in &other.linear {
                product.add_quadratic(x, y, a * b);
            }
        }
        let constants = [std::mem::take(&mut other.constant), std::mem::take(&mut self.constant)];
        for (terms, constant) in [self, other].iter().zip(constants) {
            if constant != 0.0 {
                product.add_scaled(terms, constant);
            }
        }
        product
    }

    /// Sorts the linear and quadratic terms, sums repeats and drops zeros, as a model does.
    pub fn normalize(&mut self) {
        self.forget_expansion();
        // Stable sorts, so that repeats are summed in the order given.
        self.linear.sort_by_key(|term| term.0);
        self.linear.dedup_by(|next, kept| {
            let repeat = next.0 == kept.0;
            if repeat {
                kept.1 += next.1;
            }
            repeat
        });
        self.linear.retain(|term| term.1 != 0.0);
        self.quadratic.sort_by_key(|term| (term.0, term.1));
        self.quadratic.dedup_by(|next, kept| {
            let repeat = (next.0, next.1) == (kept.0, kept.1);
            if repeat {
                kept.2 += next.2;
            }
            repeat
        });
        self.quadratic.retain(|term| term.2 != 0.0);
        self.normalize_products();
        self.merge_clones();
        // Even 0 / x excludes x = 0.
        self.nonlinear.retain(|(term, a)| *a != 0.0 || term.is_partial());
    }

    /// Sums the clones of each nonlinear term, or a recurrence such as e ← e - 0.1 e would double them at each step.
    fn merge_clones(&mut self) {
        if self.nonlinear.iter().filter(|(term, _)| term.is_shared()).count() < 2 {
            return;
        }
        let mut places: HashMap<usize, usize> = HashMap::with_capacity(self.nonlinear.len());
        for (term, coefficient) in std::mem::take(&mut self.nonlinear) {
            match places.entry(term.identity()) {
                Entry::Occupied(place) => self.nonlinear[*place.get()].1 += coefficient,
                Entry::Vacant(place) => {
                    place.insert(self.nonlinear.len());
                    self.nonlinear.push((term, coefficient));
                }
            }
        }
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.constant.is_finite()
            && self.linear.iter().all(|term| term.1.is_finite())
            && self.quadratic.iter().all(|term| term.2.is_finite())
            && self.nonlinear.iter().all(|(term, a)| a.is_finite() && term.is_finite())
            && self.products().iter().all(|(product, a)| product.is_finite_times(*a))
    }
}

/// Compares the terms that the accessors show.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        let is_stored_alike = || {
            self.linear == other.linear
                && self.quadratic == other.quadratic
                && self.products() == other.products()
        };
        let expands_alike = || self.linear() == other.linear() && self.quadratic() == other.quadratic();
        self.constant() == other.constant()
            && self.is_too_large == other.is_too_large
            && self.nonlinear == other.nonlinear
            && (is_stored_alike() || expands_alike())
    }
}

impl From<f64> for Expr {
    fn from(constant: f64) -> Self {
        Self { constant, ..Self::new() }
    }
}

impl From<Var> for Expr {
    fn from(variable: Var) -> Self {
        Self { linear: vec![(variable, 1.0)], ..Self::new() }
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}
