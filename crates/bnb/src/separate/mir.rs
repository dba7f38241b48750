//! Mixed-integer rounding of a weighted sum of rows (Nemhauser and Wolsey).
//!
//! Give each row a slack, and measure each column from its nearer bound. The sum then reads `sum of a_j y_j <= b` with
//! every y_j >= 0. With f the fraction of b, and f_j that of a_j, every solution also meets
//!
//! `sum over integers of ((1 - f) floor(a_j) + max(0, f_j - f)) y_j + sum over the rest of min(0, a_j) y_j <= (1 - f) floor(b)`.
//!
//! Since y >= 0, each coefficient may be rounded down and each side up, and that is how rounding errors are paid for.

use bihull_problem::arithmetic::Rounded;
use bihull_problem::cut::{Combination, Inequality};
use bihull_problem::inequality::{self, Derivation, Factor};
use bihull_problem::problem::{Problem, Row, dot};
use bihull_problem::tolerance::INTEGRALITY;

use crate::view::Node;

/// A side whose fraction is nearer to an integer than this gives a weak or a steep cut.
const LEAST_FRACTION: f64 = 0.02;
/// Beyond this a side has too few digits left for its fraction.
const LARGEST_SIDE: f64 = 1e8;
/// The least distance from the point to a cut.
const LEAST_DEPTH: f64 = 1e-4;
/// A cut's coefficients may differ by this factor.
const WIDEST_RATIO: f64 = 1e7;
const MOST_DIVISORS: usize = 6;

/// One side of a row: `sign * (entries - side) >= 0`, or with a sign of zero the equality.
#[derive(Clone, Copy)]
pub struct TightRow<'a> {
    index: usize,
    pub entries: &'a [(u32, f64)],
    side: f64,
    sign: f64,
    /// How far the point is from the side.
    pub slack: f64,
}

impl<'a> TightRow<'a> {
    /// The side that is nearer to `point`, if the row has one.
    pub fn new(index: usize, row: &'a Row, point: &[f64]) -> Option<Self> {
        let Row { ref entries, lower, upper, .. } = *row;
        let value = dot(entries, point);
        let (side, sign) = match () {
            () if lower == upper => (lower, 0.0),
            () if value - lower < upper - value => (lower, 1.0),
            () => (upper, -1.0),
        };
        side.is_finite().then(|| Self { index, entries, side, sign, slack: (sign * (value - side)).max(0.0) })
    }
}

/// What a y_j stands for.
#[derive(Clone, Copy)]
enum Origin {
    /// `sign * (column - bound)`.
    Column { column: usize, bound: f64, sign: f64 },
    /// The slack of one of the aggregate's rows.
    Slack(usize),
}

struct Term {
    origin: Origin,
    coefficient: Rounded,
    value: f64,
    is_integer: bool,
    /// The length of its coefficients in the columns.
    norm: f64,
}

/// A weighted sum of rows, which is an equation once each has its slack.
pub struct Aggregate<'a> {
    rows: Vec<(TightRow<'a>, f64)>,
    /// The sum without the slacks, less the sides.
    sum: Combination,
    cut: Combination,
}

impl<'a> Aggregate<'a> {
    pub fn new(columns: usize) -> Self {
        Self { rows: Vec::new(), sum: Combination::new(columns), cut: Combination::new(columns) }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.sum.clear();
    }

    pub fn add(&mut self, row: TightRow<'a>, weight: f64) {
        row.entries.iter().for_each(|&(column, a)| self.sum.add_product(column as usize, weight, a));
        self.sum.add_rounded_constant(Rounded::exact(-weight) * Rounded::exact(row.side));
        self.rows.push((row, weight));
    }

    pub fn columns(&self) -> &[u32] {
        self.sum.columns()
    }

    pub fn coefficient(&self, column: usize) -> f64 {
        self.sum.coefficient(column).value
    }

    /// The deepest cut from the sum divided by the coefficient of one of its integers (Marchand and Wolsey).
    pub fn scale_and_round(&mut self, node: &mut Node<'_>) -> Option<Inequality> {
        let (terms, side) = self.terms(node)?;
        let mut divisors = Vec::new();
        for term in terms.iter().filter(|term| term.is_integer && term.value > INTEGRALITY) {
            let size = term.coefficient.value.abs();
            if size > INTEGRALITY && divisors.len() < 2 * MOST_DIVISORS && !divisors.contains(&size) {
                divisors.extend([size, -size]);
            }
        }
        self.best_cut(&terms, side, &divisors, node)
    }

    /// The equation's terms in y, and its side. `None` if a column has no bound to be measured from.
    fn terms(&self, node: &mut Node<'_>) -> Option<(Vec<Term>, Rounded)> {
        let (problem, mut side, mut terms) = (node.problem(), -self.sum.constant(), Vec::new());
        node.spent += 100 + 20 * self.columns().len() as u64;
        for column in self.columns().iter().map(|&column| column as usize) {
            let (a, [lower, upper], x) =
                (self.sum.coefficient(column), node.domain().bounds(column), node.point()[column]);
            if a.is_zero() {
                continue;
            }
            let (bound, sign) = if x - lower <= upper - x { (lower, 1.0) } else { (upper, -1.0) };
            bound.is_finite().then_some(())?;
            side = side - a * Rounded::exact(bound);
            let is_integer = problem.integer[column] && bound.fract() == 0.0;
            let (origin, coefficient) = (Origin::Column { column, bound, sign }, a * Rounded::exact(sign));
            terms.extend((lower < upper).then_some(Term {
                origin,
                coefficient,
                value: sign * (x - bound),
                is_integer,
                norm: 1.0,
            }));
        }
        for (index, (row, weight)) in self.rows.iter().enumerate().filter(|(_, (row, _))| row.sign != 0.0) {
            terms.push(Term {
                origin: Origin::Slack(index),
                coefficient: Rounded::exact(-weight * row.sign),
                value: row.slack,
                is_integer: has_integer_slack(row, problem),
                norm: row.entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt(),
            });
        }
        Some((terms, side))
    }

    fn best_cut(
        &mut self,
        terms: &[Term],
        side: Rounded,
        divisors: &[f64],
        node: &mut Node<'_>,
    ) -> Option<Inequality> {
        node.spent += (8 * terms.len() * (divisors.len() + 3)) as u64;
        let deepest = |divisors: &[f64]| {
            let depths = divisors.iter().map(|&divisor| (depth(terms, side.value, divisor), divisor));
            depths.filter(|pair| pair.0 > LEAST_DEPTH).max_by(|a, b| a.0.total_cmp(&b.0)).map(|pair| pair.1)
        };
        let first = deepest(divisors)?;
        let divisor = deepest(&[first / 8.0, first / 4.0, first / 2.0, first])?;
        let cut = self.exact_cut(terms, side, divisor, node)?;
        let sizes = || cut.entries.iter().map(|entry| entry.1.abs());
        (sizes().fold(0.0, f64::max) <= WIDEST_RATIO * sizes().fold(f64::INFINITY, f64::min)).then_some(cut)
    }

    fn exact_cut(
        &mut self,
        terms: &[Term],
        side: Rounded,
        divisor: f64,
        node: &mut Node<'_>,
    ) -> Option<Inequality> {
        let (exact, divisor) = (Rounded::exact, Rounded::exact(divisor));
        let side = (side / divisor).most();
        let fraction = exact(side) - exact(side.floor());
        let rest = Rounded::ONE - fraction;
        self.cut.add_rounded_constant(rest * exact(side.floor()));
        for term in terms {
            let a = (term.coefficient / divisor).least();
            let excess = (exact(a) - exact(a.floor()) - fraction).least().max(0.0);
            let rounded =
                if term.is_integer { (rest * exact(a.floor()) + exact(excess)).least() } else { a.min(0.0) };
            match term.origin {
                _ if rounded == 0.0 => {}
                Origin::Column { column, bound, sign } => {
                    self.cut.add_product(column, -rounded, sign);
                    self.cut.add_rounded_constant(exact(rounded * sign) * exact(bound));
                }
                Origin::Slack(index) => {
                    let row = self.rows[index].0;
                    node.spent += 10 * row.entries.len() as u64;
                    row.entries
                        .iter()
                        .for_each(|&(j, a)| self.cut.add_product(j as usize, -rounded * row.sign, a));
                    self.cut.add_rounded_constant(exact(rounded * row.sign) * exact(row.side));
                }
            }
        }
        let cut = self.cut.take_cut(node.domain())?;
        node.domain().derived(cut, || self.as_split(terms, side, divisor.value))
    }

    /// The cut as a split on p = Σ pⱼyⱼ over the integers, where pⱼ is aⱼ rounded down, or up if fⱼ > f.
    ///
    /// Where p <= floor(b), the cut is (1 − f)(floor(b) − p) plus multiples of y. Otherwise it is f·(p − floor(b) − 1)
    /// plus the equation plus multiples of y. The box stands in for the columns' y, and the rows for the slacks.
    fn as_split(&self, terms: &[Term], side: f64, divisor: f64) -> Option<Derivation> {
        /// Sums of whole numbers below this are exact.
        const LARGEST_WHOLE: f64 = 1e14;
        let fraction = side - side.floor();
        let (mut form, mut at) = (Vec::new(), side.floor());
        let mut cases =
            [1.0 - fraction, fraction].map(|weight| vec![inequality::Term::new(weight, Factor::Case)]);
        for (row, weight) in self.rows.iter().filter(|(row, _)| row.sign == 0.0) {
            cases[1].push(inequality::Term::of_row(row.index, -weight / divisor));
        }
        for term in terms {
            let a = (term.coefficient / Rounded::exact(divisor)).least();
            let excess = (a - a.floor() - fraction).max(0.0);
            let (whole, rounded) = match term.is_integer {
                true => (a.floor() + f64::from(excess > 0.0), (1.0 - fraction) * a.floor() + excess),
                false => (0.0, a.min(0.0)),
            };
            match term.origin {
                Origin::Column { column, bound, sign } => {
                    form.push((column, whole * sign));
                    at += whole * sign * bound;
                }
                Origin::Slack(index) => {
                    let row = self.rows[index].0;
                    form.extend(row.entries.iter().map(|&(j, a)| (j as usize, whole * row.sign * a)));
                    at += whole * row.sign * row.side;
                    let weights = [(1.0 - fraction) * whole - rounded, a - fraction * whole - rounded];
                    for (case, weight) in cases.iter_mut().zip(weights).filter(|(_, weight)| *weight > 0.0) {
                        case.push(inequality::Term::of_row(row.index, weight * row.sign));
                    }
                }
            }
        }
        let form = Inequality::at_least(form, 0.0).entries;
        let is_exact = at.abs() < LARGEST_WHOLE && form.iter().all(|entry| entry.1.abs() < LARGEST_WHOLE);
        (is_exact && !form.is_empty()).then_some(Derivation::Split { form, at, cases })
    }
}

fn has_integer_slack(row: &TightRow<'_>, problem: &Problem) -> bool {
    row.side.fract() == 0.0 && problem.is_integral(row.entries)
}

/// About how far the point lies from the cut with this divisor, in plain arithmetic.
fn depth(terms: &[Term], side: f64, divisor: f64) -> f64 {
    let side = side / divisor;
    let fraction = side - side.floor();
    if !(LEAST_FRACTION..=1.0 - LEAST_FRACTION).contains(&fraction) || side.abs() > LARGEST_SIDE {
        return 0.0;
    }
    let (mut violation, mut squares) = (-(1.0 - fraction) * side.floor(), 0.0);
    for term in terms {
        let a = term.coefficient.value / divisor;
        let rounded = match term.is_integer {
            true => (1.0 - fraction) * a.floor() + (a - a.floor() - fraction).max(0.0),
            false => a.min(0.0),
        };
        violation += rounded * term.value;
        squares += (rounded * term.norm).powi(2);
    }
    violation / squares.sqrt()
}
