//! The problem as a local solver sees it: quadratic rows over the columns that a box leaves free.
//!
//! Fixed columns become constants, each z becomes xy again, and whatever only strengthens the relaxation is left out.

use bihull_problem::domain::Domain;
use bihull_problem::problem::{Entries, Product, dot};
use bihull_problem::tolerance::{NARROWEST_BRANCH, scale};

/// `weight` times two unknowns, which are named by their places in the row's `linear`.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub places: [u32; 2],
    pub weight: f64,
}

/// `constant + linear + terms`, to be kept between `lower` and `upper`. Every factor has a place in `linear`.
#[derive(Default)]
pub(crate) struct Quadratic {
    pub constant: f64,
    pub linear: Entries,
    pub terms: Vec<Term>,
    pub lower: f64,
    pub upper: f64,
}

impl Quadratic {
    pub fn factors(&self, term: &Term) -> [usize; 2] {
        term.places.map(|place| self.linear[place as usize].0 as usize)
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        let term = |term: &Term| {
            let [x, y] = self.factors(term);
            term.weight * point[x] * point[y]
        };
        self.constant + dot(&self.linear, point) + self.terms.iter().map(term).sum::<f64>()
    }

    pub fn gradient(&self, point: &[f64], gradient: &mut Entries) {
        gradient.clone_from(&self.linear);
        for term in &self.terms {
            let [x, y] = self.factors(term);
            gradient[term.places[0] as usize].1 += term.weight * point[y];
            gradient[term.places[1] as usize].1 += term.weight * point[x];
        }
    }

    pub fn violation(&self, value: f64) -> f64 {
        (self.lower - value).max(value - self.upper).max(0.0)
    }
}

/// What a column of the problem has become.
#[derive(Clone, Copy)]
enum Role {
    Unknown(u32),
    Constant(f64),
    Product(usize, usize),
}

#[derive(Default)]
pub(crate) struct Smooth {
    /// The problem's column behind each unknown, and its bounds.
    pub columns: Vec<usize>,
    pub bounds: Vec<[f64; 2]>,
    pub objective: Quadratic,
    pub rows: Vec<Quadratic>,
    /// The number of coefficients.
    pub size: u64,
    roles: Vec<Role>,
    /// While a row is built, one more than the place of each of its unknowns.
    places: Vec<u32>,
}

impl Smooth {
    pub fn new(domain: &Domain<'_>) -> Self {
        let problem = domain.problem;
        let stated = || problem.products.iter().filter(|product| !product.implied);
        let mut is_factor = vec![false; problem.columns()];
        stated().for_each(|product| (is_factor[product.x], is_factor[product.y]) = (true, true));
        let mut smooth = Self { places: vec![0; problem.columns()], ..Self::default() };
        for (column, is_factor) in is_factor.iter().copied().enumerate() {
            let [lower, upper] = domain.bounds(column);
            let nearest_zero = lower.max(0.0).min(upper);
            let is_implied = column >= problem.variables()
                && !is_factor
                && problem.product_at[column].is_none_or(|index| problem.products[index as usize].implied);
            let role = match problem.product_at[column].map(|index| &problem.products[index as usize]) {
                _ if is_implied => Role::Constant(0.0),
                Some(product) if !is_factor && !product.implied => Role::Product(product.x, product.y),
                _ if upper - lower <= NARROWEST_BRANCH * scale(nearest_zero) => Role::Constant(nearest_zero),
                _ => Role::Unknown(smooth.columns.len() as u32),
            };
            if let Role::Unknown(_) = role {
                smooth.columns.push(column);
                smooth.bounds.push([lower, upper]);
            }
            smooth.roles.push(role);
        }
        smooth.objective = smooth.translate(&problem.objective, None);
        smooth.objective.constant += problem.offset;
        for row in problem.rows.iter().filter(|row| !row.implied) {
            let [least, most] = domain.range_of(&row.entries);
            let has_product =
                row.entries.iter().any(|&(column, _)| problem.product_at[column as usize].is_some());
            if has_product || least < row.lower || most > row.upper {
                smooth.add_row(&row.entries, None, [row.lower, row.upper]);
            }
        }
        stated().for_each(|product| smooth.add_product(product, domain));
        smooth
    }

    /// Adds z = xy if z is still there, and otherwise those bounds of z that its factors do not imply.
    fn add_product(&mut self, product: &Product, domain: &Domain<'_>) {
        let (problem, z) = (domain.problem, product.z);
        let Role::Product(..) = self.roles[z] else {
            return self.add_row(&[(z as u32, -1.0)], Some(product), [0.0; 2]);
        };
        let is_declared_integer = z < problem.variables() && problem.integer[z];
        let [lower, upper] =
            if is_declared_integer { domain.bounds(z) } else { [problem.lower[z], problem.upper[z]] };
        let [least, most] = domain.product_range(product);
        let margin = |bound: f64| NARROWEST_BRANCH * scale(bound);
        let lower = if least < lower - margin(lower) { lower } else { f64::NEG_INFINITY };
        let upper = if most > upper + margin(upper) { upper } else { f64::INFINITY };
        if lower.is_finite() || upper.is_finite() {
            self.add_row(&[], Some(product), [lower, upper]);
        }
    }

    fn add_row(&mut self, entries: &[(u32, f64)], product: Option<&Product>, [lower, upper]: [f64; 2]) {
        let row = self.translate(entries, product);
        if !row.linear.is_empty() {
            self.rows.push(Quadratic { lower, upper, ..row });
        }
    }

    /// `entries`, plus xy if there is a `product`, in terms of the unknowns.
    fn translate(&mut self, entries: &[(u32, f64)], product: Option<&Product>) -> Quadratic {
        let mut row = Quadratic::default();
        for &(column, weight) in entries {
            let factors = match self.roles[column as usize] {
                Role::Product(x, y) => [self.roles[x], self.roles[y]],
                role => [role, Role::Constant(1.0)],
            };
            self.add_term(&mut row, weight, factors);
        }
        if let Some(product) = product {
            self.add_term(&mut row, 1.0, [self.roles[product.x], self.roles[product.y]]);
        }
        row.linear.iter().for_each(|&(unknown, _)| self.places[unknown as usize] = 0);
        self.size += (1 + row.linear.len() + row.terms.len()) as u64;
        row
    }

    fn add_term(&mut self, row: &mut Quadratic, mut weight: f64, factors: [Role; 2]) {
        let mut unknowns = [None; 2];
        for (role, unknown) in factors.into_iter().zip(&mut unknowns) {
            match role {
                Role::Unknown(index) => *unknown = Some(index),
                Role::Constant(value) => weight *= value,
                Role::Product(..) => unreachable!("a factor is never replaced by a product"),
            }
        }
        if weight == 0.0 {
            return;
        }
        match unknowns.map(|unknown| Some(self.make_place(row, unknown?))) {
            [Some(first), Some(second)] => row.terms.push(Term { places: [first, second], weight }),
            [Some(place), None] | [None, Some(place)] => row.linear[place as usize].1 += weight,
            [None, None] => row.constant += weight,
        }
    }

    /// The place of `unknown` in the row, which gets one if it has none.
    fn make_place(&mut self, row: &mut Quadratic, unknown: u32) -> u32 {
        let place = &mut self.places[unknown as usize];
        if *place == 0 {
            row.linear.push((unknown, 0.0));
            *place = row.linear.len() as u32;
        }
        *place - 1
    }

    /// The unknowns at a point of the problem, within their bounds.
    pub fn restrict(&self, point: &[f64]) -> Vec<f64> {
        let clamp = |(&column, &[lower, upper]): (&usize, &[f64; 2])| point[column].max(lower).min(upper);
        self.columns.iter().zip(&self.bounds).map(clamp).collect()
    }

    /// The problem's columns at these values of the unknowns, but for implied ones.
    pub fn expand(&self, unknowns: &[f64]) -> Vec<f64> {
        (0..self.roles.len()).map(|column| self.column_value(column, unknowns)).collect()
    }

    fn column_value(&self, column: usize, unknowns: &[f64]) -> f64 {
        match self.roles[column] {
            Role::Unknown(unknown) => unknowns[unknown as usize],
            Role::Constant(value) => value,
            Role::Product(x, y) => self.column_value(x, unknowns) * self.column_value(y, unknowns),
        }
    }
}
