//! Mixed-integer rounding of a sum of rows, with rounding errors paid for.
//!
//! Give each row a slack from one of its sides, and measure each column from one of its bounds. Any sum of rows then
//! reads `sum of g_j t_j <= b` in nonnegative t. With f the fraction of b, every solution meets
//! `sum over integer t of (floor g + max(0, frac g - f) / (1 - f)) t + sum over the rest of min(0, g) / (1 - f) t <= floor b`.
//! Lowering a g or raising b keeps the sum true, so their errors are taken that way.

use bihull_solver::RowId;

use crate::cut::{Combination, Cut};
use crate::node::Node;
use crate::problem::dot;
use crate::tolerance::{NOISE, rounding};

/// b must be this far from an integer, or the cut's coefficients grow too large.
const LEAST_FRACTION: f64 = 0.02;

/// `t = sign * (what - origin)`, for a column or the left side of a row.
#[derive(Clone, Copy)]
struct Term {
    what: Source,
    sign: f64,
    origin: f64,
    coefficient: f64,
    value: f64,
    is_integer: bool,
}

#[derive(Clone, Copy)]
enum Source {
    Column(usize),
    Row(RowId),
}

pub(super) struct Rounding {
    sum: Combination,
    terms: Vec<Term>,
    side: f64,
}

impl Rounding {
    pub fn new(columns: usize) -> Self {
        Self { sum: Combination::new(columns), terms: Vec::new(), side: 0.0 }
    }

    /// Loads the sum of `rows` times their multipliers. `None` if a free column stays in it.
    pub fn load(&mut self, rows: &[(RowId, f64)], node: &mut Node<'_>) -> Option<()> {
        self.sum.clear();
        self.terms.clear();
        for &(id, multiplier) in rows {
            let (entries, lower, upper) = node.lp.engine.row(id);
            let (sign, origin, value) = nearer(dot(entries, &node.point), [lower, upper]);
            self.sum.add_row(entries, multiplier);
            self.sum.add_constant(-multiplier * origin);
            if lower < upper {
                let is_integer = origin.fract() == 0.0 && node.problem.is_integral(entries);
                let coefficient = -multiplier * sign;
                self.terms.push(Term { what: Source::Row(id), sign, origin, coefficient, value, is_integer });
            }
            node.other_work += 10 + 6 * entries.len() as u64;
        }
        let ((constant, error), mut size) = (self.sum.constant(), 0.0);
        self.side = error - constant;
        for (column, a, error) in self.sum.terms() {
            let (sign, origin, value) = nearer(node.point[column], node.domain.bounds(column));
            self.side += error * origin.abs() - a * origin;
            size += (a * origin).abs();
            let width = node.domain.width(column);
            if a.abs() <= 1e4 * error && width.is_finite() {
                self.side += (a.abs() + error) * width;
            } else {
                let (coefficient, is_integer) =
                    (sign * a - error, node.problem.integer[column] && origin.fract() == 0.0);
                self.terms.push(Term {
                    what: Source::Column(column),
                    sign,
                    origin,
                    coefficient,
                    value,
                    is_integer,
                });
            }
        }
        self.side += rounding(self.sum.terms().count(), size + constant.abs());
        self.side.is_finite().then_some(())
    }

    /// The coefficients of the integer columns that lie off their bounds: the natural divisors of the sum.
    pub fn divisors(&self) -> impl Iterator<Item = f64> + '_ {
        let inside = self.terms.iter().filter(|term| term.is_integer && term.value > 1e-3);
        inside.map(|term| term.coefficient.abs()).filter(|&divisor| divisor > 1e-6)
    }

    /// The rounded side and coefficients of the sum divided by `divisor`.
    fn rounded(&self, divisor: f64) -> Option<(f64, impl Iterator<Item = (&Term, f64)>)> {
        let side = (self.side / divisor).next_up();
        let fraction = side - side.floor();
        let round = move |term: &Term| {
            let g = (term.coefficient / divisor).next_down();
            let rounded = match term.is_integer {
                true => g.floor() + (g - g.floor() - fraction).max(0.0) / (1.0 - fraction),
                false => g.min(0.0) / (1.0 - fraction),
            };
            if rounded.fract() == 0.0 {
                rounded
            } else {
                rounded - NOISE * (rounded.abs() + f64::from(term.is_integer))
            }
        };
        let is_usable = (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) && side.abs() < 1e7;
        is_usable.then(|| (side.floor(), self.terms.iter().map(move |term| (term, round(term)))))
    }

    /// How far the cut for `divisor` lies from the point, measured in the shifted columns and slacks.
    pub fn depth(&self, divisor: f64) -> f64 {
        let Some((side, terms)) = self.rounded(divisor) else { return 0.0 };
        let (left, squares) =
            terms.fold((0.0, 0.0), |(left, squares), (term, g)| (left + g * term.value, squares + g * g));
        (left - side) / f64::max(squares, 1.0).sqrt()
    }

    pub fn cut(&mut self, divisor: f64, node: &mut Node<'_>) -> Option<Cut> {
        let mut sum = std::mem::replace(&mut self.sum, Combination::new(0));
        sum.clear();
        let cut = self.rounded(divisor).and_then(|(side, terms)| {
            sum.add_constant(side);
            for (term, g) in terms.filter(|&(_, g)| g != 0.0) {
                sum.add_constant(g * term.sign * term.origin);
                match term.what {
                    Source::Column(column) => sum.add(column, -g * term.sign),
                    Source::Row(id) => sum.add_row(node.lp.engine.row(id).0, -g * term.sign),
                }
            }
            sum.take_cut(&node.domain)
        });
        self.sum = sum;
        node.other_work += 30 * self.terms.len() as u64;
        cut.filter(|cut| is_tame(cut, node))
    }
}

/// The sign, origin and value of the distance from the nearer bound.
fn nearer(value: f64, [lower, upper]: [f64; 2]) -> (f64, f64, f64) {
    if value - lower <= upper - value { (1.0, lower, value - lower) } else { (-1.0, upper, upper - value) }
}

/// Dense or badly scaled cuts slow the simplex by more than they gain.
fn is_tame(cut: &Cut, node: &Node<'_>) -> bool {
    let sizes = cut.entries.iter().map(|&(_, a)| a.abs());
    let (least, most) = sizes.fold((f64::INFINITY, 0.0), |(least, most), a| (a.min(least), a.max(most)));
    most <= 1e6 * least
        && cut.entries.len()
            <= knob!("DENSE0", 30.0) as usize + (knob!("DENSE", 0.1) * node.point.len() as f64) as usize
}
