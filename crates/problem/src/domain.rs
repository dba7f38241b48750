//! The box of a node, with a trail to undo changes and a queue of the constraints that they touch.

use std::collections::VecDeque;

use bihull_solver::Deadline;

use crate::journal::Journal;
use crate::problem::Problem;
use crate::tolerance::{HUGE, INTEGRALITY, clear_of_underflow, leeway, scale};

/// A row with this many entries waits until no shorter constraint does. Otherwise it would be propagated after each step
/// along a chain of short rows, which takes quadratic time.
const LONG_ROW: usize = 500;

/// The box holds no solution better than the cutoff.
#[derive(Clone, Copy, Debug)]
pub struct Infeasible;

/// Bounds of one column.
#[derive(Clone, Copy, Debug)]
pub struct BoundChange {
    pub column: usize,
    pub lower: f64,
    pub upper: f64,
}

impl BoundChange {
    pub fn at_least(column: usize, lower: f64) -> Self {
        Self { column, lower, upper: f64::INFINITY }
    }

    pub fn at_most(column: usize, upper: f64) -> Self {
        Self { column, lower: f64::NEG_INFINITY, upper }
    }
}

#[derive(Clone)]
pub struct Domain<'a> {
    pub problem: &'a Problem,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Effort spent on propagation, in the units of the search's effort, about nanoseconds.
    pub work: u64,
    /// A long propagation ends early when this passes.
    pub deadline: Deadline,
    /// Kept only for a proof. Undoing a change leaves it as it is.
    pub journal: Option<Box<Journal>>,
    /// Earlier bounds, oldest first.
    trail: Vec<BoundChange>,
    /// Constraints to propagate: numbered as products, then rows, then functions.
    queue: VecDeque<u32>,
    long_rows: VecDeque<u32>,
    queued: Vec<bool>,
}

impl<'a> Domain<'a> {
    /// The problem's own box, with every constraint waiting for propagation.
    pub fn new(problem: &'a Problem) -> Self {
        let constraints = problem.products.len() + problem.rows.len() + problem.functions.len();
        Self {
            problem,
            lower: problem.lower.clone(),
            upper: problem.upper.clone(),
            work: 0,
            deadline: Deadline::default(),
            journal: None,
            trail: Vec::new(),
            queue: (0..constraints as u32).collect(),
            long_rows: VecDeque::new(),
            queued: vec![true; constraints],
        }
    }

    pub fn bounds(&self, column: usize) -> [f64; 2] {
        [self.lower[column], self.upper[column]]
    }

    pub fn width(&self, column: usize) -> f64 {
        self.upper[column] - self.lower[column]
    }

    /// Intersects a column's bounds with `range`, however little that gains.
    pub fn restrict(&mut self, range: BoundChange) -> Result<bool, Infeasible> {
        self.tighten(range, 0.0)
    }

    /// Intersects a column's bounds with `range` where that gains `least_gain` of their scale, and says whether it did.
    ///
    /// Small gains are refused because two rows can trade them for ever.
    #[inline]
    pub fn tighten(&mut self, range: BoundChange, least_gain: f64) -> Result<bool, Infeasible> {
        if range.lower > self.lower[range.column] || range.upper < self.upper[range.column] {
            self.tighten_inside(range, least_gain)
        } else {
            Ok(false)
        }
    }

    fn tighten_inside(&mut self, mut range: BoundChange, mut least_gain: f64) -> Result<bool, Infeasible> {
        let column = range.column;
        let [lower, upper] = self.bounds(column);
        if self.problem.integer[column] {
            range.lower = (range.lower - INTEGRALITY).ceil();
            range.upper = (range.upper + INTEGRALITY).floor();
            // A short integer range cannot creep for long.
            if upper - lower < 1.0 / least_gain.powi(2) {
                least_gain = 0.0;
            }
        }
        let [new_lower, new_upper] = clear_of_underflow([range.lower, range.upper]);
        let (new_lower, new_upper) = (new_lower.max(lower), new_upper.min(upper));
        if new_lower > new_upper && new_lower - new_upper > leeway(new_upper).min(leeway(new_lower)) {
            if let Some(journal) = &mut self.journal {
                journal.note_crossing(column, [lower, upper], [new_lower, new_upper]);
            }
            return Err(Infeasible);
        }
        let raises = is_worth_raising(lower, new_lower, upper - lower, least_gain);
        let lowers = is_worth_raising(-upper, -new_upper, upper - lower, least_gain);
        let new_lower = if raises { new_lower.min(upper) } else { lower };
        let new_upper = if lowers { new_upper.max(new_lower) } else { upper };
        if (new_lower, new_upper) == (lower, upper) {
            return Ok(false);
        }
        if let Some(journal) = &mut self.journal {
            journal.note_bounds(column, [lower, upper], [new_lower, new_upper]);
        }
        self.set(BoundChange { column, lower: new_lower, upper: new_upper });
        self.wake(column);
        Ok(true)
    }

    /// Sets bounds without waking the constraints on them.
    pub fn set(&mut self, range: BoundChange) {
        let column = range.column;
        self.trail.push(BoundChange { column, lower: self.lower[column], upper: self.upper[column] });
        (self.lower[column], self.upper[column]) = (range.lower, range.upper);
    }

    fn wake(&mut self, column: usize) {
        let problem = self.problem;
        let first_row = problem.products.len() as u32;
        let products = problem.products_of[column].iter().chain(&problem.product_at[column]).copied();
        for product in products {
            if !std::mem::replace(&mut self.queued[product as usize], true) {
                self.queue.push_back(product);
            }
        }
        let first_function = first_row + problem.rows.len() as u32;
        for function in problem.functions_on(column).iter().map(|function| first_function + function) {
            if !std::mem::replace(&mut self.queued[function as usize], true) {
                self.queue.push_back(function);
            }
        }
        for &(row, _) in &problem.rows_of[column] {
            if !std::mem::replace(&mut self.queued[(first_row + row) as usize], true) {
                let is_long = problem.rows[row as usize].entries.len() >= LONG_ROW;
                let queue = if is_long { &mut self.long_rows } else { &mut self.queue };
                queue.push_back(first_row + row);
            }
        }
    }

    /// Runs `propagate` on the next waiting constraint, which its own changes do not wake again.
    pub fn with_next_waiting(
        &mut self,
        propagate: impl FnOnce(&mut Self, usize) -> Result<(), Infeasible>,
    ) -> Option<Result<(), Infeasible>> {
        let constraint = self.queue.pop_front().or_else(|| self.long_rows.pop_front())? as usize;
        let result = propagate(self, constraint);
        self.queued[constraint] = false;
        Some(result)
    }

    pub fn clear_waiting(&mut self) {
        for constraint in self.queue.drain(..).chain(self.long_rows.drain(..)) {
            self.queued[constraint as usize] = false;
        }
    }

    /// A point on the trail to which [`undo`](Self::undo) returns.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.clear_waiting();
        for old in self.trail.drain(mark..).rev() {
            (self.lower[old.column], self.upper[old.column]) = (old.lower, old.upper);
        }
    }

    /// The bounds at `mark` of the columns that changed since, each once.
    pub fn replaced_since(&self, mark: usize) -> Vec<BoundChange> {
        let mut replaced = self.trail[mark..].to_vec();
        replaced.sort_by_key(|old| old.column);
        replaced.dedup_by_key(|old| old.column);
        replaced
    }

    /// Returns to `mark`, and gives the bounds that the changed columns had reached.
    pub fn take_changes(&mut self, mark: usize) -> Vec<BoundChange> {
        let mut changes = self.replaced_since(mark);
        changes.iter_mut().for_each(|range| [range.lower, range.upper] = self.bounds(range.column));
        self.undo(mark);
        changes
    }

    /// Makes the present box the one that `undo(0)` returns to.
    pub fn forget_trail(&mut self) {
        self.trail.clear();
    }
}

/// Whether to raise a lower bound from `old` to `new` on a range of this `width`.
#[inline]
fn is_worth_raising(old: f64, new: f64, width: f64, least_gain: f64) -> bool {
    let settles_sign = old != 0.0 && old * new <= 0.0;
    let gains_enough = old.is_infinite() || settles_sign || new - old > least_gain * width.min(scale(old));
    new > old && (least_gain == 0.0 || new.abs() < HUGE && gains_enough)
}
