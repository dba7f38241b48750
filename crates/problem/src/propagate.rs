//! Interval propagation through rows, products and functions, in both directions, rounded outward.

use bihull_cuts::Bounds;

use crate::domain::{BoundChange, Domain, Infeasible};
use crate::function::FunctionConstraint;
use crate::inequality::{Factor, Side};
use crate::interval::Interval;
use crate::journal::Cause;
use crate::problem::Product;
use crate::tolerance::{HUGE, VIOLATION, clear_of_underflow, leeway, rounding, scale};

/// The share of its scale that a bound must gain for propagation to go on from it.
const LEAST_GAIN: f64 = 0.05;
/// A function that would raise the lower bound of an open range by this factor is left to its cuts. With y = eˣ and
/// x = y² the bounds would overflow, where two tangents prove that there is no point.
const RUNAWAY: f64 = 100.0;
/// Propagation stops after visiting each constraint about this often.
const MOST_SWEEPS: usize = 20;
/// Effort between two looks at the clock.
const CLOCK_INTERVAL: u64 = 200_000;

/// The least value of a linear form on a box: a finite part, and how many terms are infinite.
#[derive(Clone, Copy, Default)]
pub struct Activity {
    sum: f64,
    size: f64,
    infinite: usize,
}

impl Activity {
    fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.sum += term;
            self.size += term.abs();
        } else {
            self.infinite += 1;
        }
    }

    fn rounded_down(self, terms: usize) -> f64 {
        if self.infinite > 0 { f64::NEG_INFINITY } else { self.sum - rounding(terms, self.size) }
    }
}

/// `a * b` rounded down and up, with zero times infinity zero.
fn enclose_product(a: f64, b: f64) -> [f64; 2] {
    if a == 0.0 || b == 0.0 { [0.0; 2] } else { [(a * b).next_down(), (a * b).next_up()] }
}

impl Domain<'_> {
    /// Propagates the waiting constraints, and `objective <= cutoff`, until little more is gained.
    pub fn propagate(&mut self, cutoff: f64) -> Result<(), Infeasible> {
        let result = self.propagate_all(cutoff);
        self.set_cause(|| None);
        result
    }

    fn propagate_all(&mut self, cutoff: f64) -> Result<(), Infeasible> {
        let problem = self.problem;
        self.propagate_waiting()?;
        if cutoff.is_finite() {
            let side = (cutoff - problem.offset).next_up();
            self.propagate_row(None, &problem.objective, f64::NEG_INFINITY, side)?;
            self.propagate_waiting()?;
        }
        Ok(())
    }

    fn propagate_waiting(&mut self) -> Result<(), Infeasible> {
        let problem = self.problem;
        let first_function = problem.products.len() + problem.rows.len();
        let visit = |domain: &mut Self, constraint: usize| match problem.products.get(constraint) {
            Some(product) => domain.propagate_product(product),
            None => match problem.rows.get(constraint - problem.products.len()) {
                Some(row) => {
                    let index = (constraint - problem.products.len()) as u32;
                    domain.propagate_row(Some(index), &row.entries, row.lower, row.upper)
                }
                None => domain.propagate_function(&problem.functions[constraint - first_function]),
            },
        };
        let mut next_clock = self.work + CLOCK_INTERVAL;
        for _ in 0..MOST_SWEEPS * (first_function + problem.functions.len()) {
            let Some(result) = self.with_next_waiting(visit) else { break };
            result?;
            if self.work >= next_clock {
                if self.deadline.has_passed() {
                    break;
                }
                next_clock = self.work + CLOCK_INTERVAL;
            }
        }
        self.clear_waiting();
        Ok(())
    }

    /// The activities of the form and of its negative, and the widest range of one term.
    fn activities(&self, entries: &[(u32, f64)]) -> ([Activity; 2], f64) {
        let (mut least, mut negated, mut widest) = (Activity::default(), Activity::default(), 0.0);
        for &(column, a) in entries {
            let [at_lower, at_upper] = self.bounds(column as usize).map(|bound| a * bound);
            let (low, high) = if a > 0.0 { (at_lower, at_upper) } else { (at_upper, at_lower) };
            least.add(low);
            negated.add(-high);
            if high - low > widest {
                widest = high - low;
            }
        }
        ([least, negated], widest)
    }

    /// An enclosure of the form's values on the box.
    pub fn range_of(&self, entries: &[(u32, f64)]) -> [f64; 2] {
        let [least, negated] = self.activities(entries).0.map(|side| side.rounded_down(entries.len()));
        [least, -negated]
    }

    /// The objective is the row without an index.
    fn propagate_row(
        &mut self,
        row: Option<u32>,
        entries: &[(u32, f64)],
        lower: f64,
        upper: f64,
    ) -> Result<(), Infeasible> {
        self.work += 10 + 3 * entries.len() as u64;
        let ([least, negated], widest) = self.activities(entries);
        let mark = self.mark();
        self.propagate_side(row, entries, 1.0, upper, least, widest)?;
        if lower.is_finite() {
            let negated = if self.mark() == mark { negated } else { self.activities(entries).0[1] };
            self.propagate_side(row, entries, -1.0, -lower, negated, widest)?;
        }
        Ok(())
    }

    /// In `sign * entries <= side`, no term can rise above its least value by more than the room that all leave.
    fn propagate_side(
        &mut self,
        row: Option<u32>,
        entries: &[(u32, f64)],
        sign: f64,
        side: f64,
        least: Activity,
        widest: f64,
    ) -> Result<(), Infeasible> {
        let mut room = side - least.sum + rounding(entries.len(), least.size + side.abs());
        if least.infinite > 1 || !room.is_finite() || (least.infinite == 0 && room >= widest) {
            return Ok(());
        }
        let fact = || row.map_or(Factor::Cutoff, |row| Factor::Row(row, Side::of_sign(-sign)));
        self.set_cause(|| Some(Cause::Fact(fact())));
        if least.infinite == 0 {
            if room < -leeway(side) {
                return Err(self.contradiction());
            }
            room = room.max(0.0);
        }
        for &(column, a) in entries {
            let (column, a) = (column as usize, sign * a);
            let start = if a > 0.0 { self.lower[column] } else { self.upper[column] };
            let limit = match (least.infinite, (a * start).is_finite()) {
                (0, _) => start + room / a,
                (_, false) => room / a,
                (_, true) => continue,
            };
            let range = if a > 0.0 {
                BoundChange::at_most(column, limit)
            } else {
                BoundChange::at_least(column, limit)
            };
            self.tighten(range, LEAST_GAIN)?;
        }
        Ok(())
    }

    /// The values that xy takes on the factors' box, rounded outward.
    pub fn product_range(&self, product: &Product) -> [f64; 2] {
        let ([lx, ux], [ly, uy]) = (self.bounds(product.x), self.bounds(product.y));
        if lx >= 0.0 && ly >= 0.0 {
            return clear_of_underflow([enclose_product(lx, ly)[0].max(0.0), enclose_product(ux, uy)[1]]);
        }
        let corners = [(lx, ly), (ux, uy), (lx, uy), (ux, ly)].map(|(x, y)| enclose_product(x, y));
        let least = corners.iter().fold(f64::INFINITY, |least, corner| least.min(corner[0]));
        let most = corners.iter().fold(f64::NEG_INFINITY, |most, corner| most.max(corner[1]));
        clear_of_underflow([if product.is_square() { least.max(0.0) } else { least }, most])
    }

    /// Bounds z by its factors without waking anything, and says whether z's own bounds are tighter than that.
    pub fn follow_factors(&mut self, product: &Product) -> bool {
        let ([least, most], [lower, upper]) = (self.product_range(product), self.bounds(product.z));
        if !self.problem.integer[product.z] && (least > lower || most < upper) {
            let (lower, upper) = (least.clamp(lower, upper), most.clamp(lower, upper));
            self.set(BoundChange { column: product.z, lower, upper });
        }
        lower > least || upper < most
    }

    /// The oracle's view of a product's box.
    pub fn product_bounds(&self, product: &Product) -> Option<Bounds> {
        Bounds::new(self.bounds(product.x), self.bounds(product.y), self.bounds(product.z)).ok()
    }

    fn propagate_product(&mut self, product: &Product) -> Result<(), Infeasible> {
        self.work += 25;
        self.set_cause(|| Some(Cause::Product(product.z as u32)));
        let [lower, upper] = self.product_range(product);
        self.tighten(BoundChange { column: product.z, lower, upper }, LEAST_GAIN)?;
        if !self.follow_factors(product) {
            return Ok(());
        }
        if product.is_square() {
            return self.propagate_root(product);
        }
        let Some(bounds) = self.product_bounds(product) else { return Ok(()) };
        let Some(tight) = bounds.tightened() else {
            let [lower, upper] = bounds.z();
            let widened = [lower - leeway(lower), upper + leeway(upper)];
            let is_empty =
                Bounds::new(bounds.x(), bounds.y(), widened).is_ok_and(|b| b.tightened().is_none());
            return if is_empty { Err(self.contradiction()) } else { Ok(()) };
        };
        for (column, [lower, upper]) in product.columns().into_iter().zip([tight.x(), tight.y(), tight.z()]) {
            self.tighten(BoundChange { column, lower, upper }, LEAST_GAIN)?;
        }
        Ok(())
    }

    /// Narrows w by x, and x by w. Both steps are rounded outward.
    fn propagate_function(&mut self, constraint: &FunctionConstraint) -> Result<(), Infeasible> {
        let within =
            |column: usize, Interval { lower, upper }: Interval| BoundChange { column, lower, upper };
        self.work += 300;
        let arguments = constraint.arguments(|column| self.bounds(column));
        let scales = constraint.scales(|column| self.bounds(column));
        let factor = scales * Interval::point(constraint.outer);
        let start = constraint.function.domain().lower;
        if arguments.upper <= start && constraint.function.value(start).is_infinite() {
            return Err(Infeasible);
        }
        let values = constraint.function.range(arguments) * factor;
        let [lower, upper] = self.bounds(constraint.w);
        let runs_away = |old: f64, new: f64| old > 0.0 && (RUNAWAY * scale(old)..HUGE).contains(&new);
        if upper.is_infinite() && values.upper.is_infinite() && runs_away(lower, values.lower) {
            return Ok(());
        }
        self.tighten(within(constraint.w, values), LEAST_GAIN)?;
        // A bound that is too large to be kept still gives a smaller one.
        let modest = Interval::new(values.lower.min(0.1 * HUGE), values.upper.max(-0.1 * HUGE));
        self.tighten(within(constraint.w, modest), LEAST_GAIN)?;

        let [lower, upper] = self.bounds(constraint.w);
        let values = Interval::new(lower, upper) * factor.reciprocal();
        let preimage = constraint.function.preimage(values, arguments);
        if preimage.lower > preimage.upper {
            let is_clear = preimage.lower - preimage.upper > VIOLATION * scale(preimage.lower);
            return if is_clear { Err(Infeasible) } else { Ok(()) };
        }
        self.tighten(
            within(constraint.x, preimage * scales * Interval::point(constraint.inner).reciprocal()),
            LEAST_GAIN,
        )
        .map(drop)
    }

    /// `lz <= x² <= uz` puts |x| between the roots, and x on one side of zero once the other is out of reach.
    fn propagate_root(&mut self, square: &Product) -> Result<(), Infeasible> {
        let (x, [least, most]) = (square.x, self.bounds(square.z));
        let outer = if most > 0.0 { most.sqrt().next_up() } else { 0.0 };
        self.tighten(BoundChange { column: x, lower: -outer, upper: outer }, LEAST_GAIN)?;
        let inner = least.sqrt().next_down();
        let hole = inner - leeway(inner);
        if hole > 0.0 && self.lower[x] > -hole {
            self.tighten(BoundChange::at_least(x, inner), LEAST_GAIN)?;
        } else if hole > 0.0 && self.upper[x] < hole {
            self.tighten(BoundChange::at_most(x, -inner), LEAST_GAIN)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Problem, Row};

    const INFINITY: f64 = f64::INFINITY;

    /// The columns x, y and z = xy with these bounds, and rows of (coefficients, lower side, upper side).
    fn product(bounds: [[f64; 2]; 3], rows: &[([f64; 3], f64, f64)]) -> Problem {
        let mut problem = Problem::default();
        for [lower, upper] in bounds {
            problem.add_column(lower, upper, false);
        }
        problem.add_product(0, 1, 2, false);
        for &(coefficients, lower, upper) in rows {
            let entries = (0..).zip(coefficients).filter(|entry| entry.1 != 0.0).collect();
            problem.rows.push(Row { entries, lower, upper, implied: false });
        }
        problem.index();
        problem
    }

    fn propagated(problem: &Problem, cutoff: f64) -> Option<Vec<[f64; 2]>> {
        let mut domain = Domain::new(problem);
        domain.propagate(cutoff).ok()?;
        Some((0..problem.columns()).map(|column| domain.bounds(column)).collect())
    }

    #[track_caller]
    fn assert_just_around([lower, upper]: [f64; 2], [least, most]: [f64; 2]) {
        assert!(
            lower <= least && least - lower < 1e-12 && most <= upper && upper - most < 1e-12,
            "{lower} {upper}"
        );
    }

    #[test]
    fn a_row_bounds_its_only_open_column_and_then_the_product() {
        let problem = product(
            [[1.0, 2.0], [0.0, INFINITY], [-INFINITY, INFINITY]],
            &[([1.0, 2.0, 0.0], -INFINITY, 7.0)],
        );
        let bounds = propagated(&problem, INFINITY).unwrap();
        assert_just_around(bounds[1], [0.0, 3.0]);
        assert_just_around(bounds[2], [0.0, 6.0]);
    }

    #[test]
    fn a_bound_on_the_product_narrows_its_factors() {
        let bounds = propagated(&product([[0.0, 4.0], [0.0, 2.0], [6.0, 9.0]], &[]), INFINITY).unwrap();
        assert_just_around(bounds[0], [3.0, 4.0]);
        assert_just_around(bounds[1], [1.5, 2.0]);
    }

    #[test]
    fn a_square_leaves_its_root_one_side_once_the_other_is_out_of_reach() {
        let mut problem = Problem::default();
        let (x, z) = (problem.add_column(-1.0, 9.0, false), problem.add_column(4.0, 25.0, false));
        problem.add_product(x, x, z, false);
        problem.index();
        assert_just_around(propagated(&problem, INFINITY).unwrap()[x], [2.0, 5.0]);
    }

    #[test]
    fn the_cutoff_is_a_row_and_integers_are_rounded() {
        let mut problem = product([[0.0, 9.0], [1.0, 2.0], [0.0, 18.0]], &[]);
        problem.integer[0] = true;
        problem.objective = vec![(0, 2.0), (1, 1.0)];
        problem.index();
        assert_eq!(propagated(&problem, 8.0).unwrap()[0], [0.0, 3.0]);
        assert_eq!(propagated(&problem, 0.5), None);
    }

    #[test]
    fn only_a_contradiction_beyond_the_leeway_is_infeasible() {
        let short_by = |shortfall: f64| {
            product([[0.0, 0.1], [0.0, 0.2], [0.0, 1.0]], &[([1.0, 1.0, 0.0], 0.3 + shortfall, INFINITY)])
        };
        assert!(propagated(&short_by(0.9e-9), INFINITY).is_some());
        assert!(propagated(&short_by(1.1e-9), INFINITY).is_none());
    }

    /// The point is in eighths and the coefficients are integers, so its rows are exact.
    #[test]
    fn no_solution_is_removed() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut narrowed = 0;
        for _ in 0..5000 {
            let [x, y] = [(); 2].map(|()| f64::from(random.i8(..)) / 8.0);
            let point = [x, y, x * y];
            let coefficients = [(); 2].map(|()| [(); 3].map(|()| f64::from(random.i8(-3..=3))));
            let mut around = |value: f64| {
                [-1.0, 1.0].map(|sign| value + sign * [0.0, 0.5, 20.0, INFINITY][random.usize(..4)])
            };
            let bounds = point.map(&mut around);
            let rows = coefficients.map(|a| {
                let [lower, upper] = around(a[0] * x + a[1] * y + a[2] * x * y);
                (a, lower, upper)
            });
            let after = propagated(&product(bounds, &rows), INFINITY).unwrap();
            assert!(
                after.iter().zip(point).all(|(&[lower, upper], at)| lower <= at && at <= upper),
                "{bounds:?} {rows:?}"
            );
            narrowed += usize::from(after != bounds);
        }
        assert!(narrowed > 2500, "{narrowed}");
    }
}
