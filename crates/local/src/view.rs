//! All that a heuristic may read and do.

use bihull_problem::problem::Problem;
use bihull_solver::Alarm;

/// Looks for solutions and proposes them through [`Search::offer`].
///
/// It is called after the root's first solve, after each of the root's series of cuts, and once at every other node
/// that stays open. It keeps to a pace of its own.
pub trait Heuristic: Send {
    /// Says whether it found a better solution, or `None` if it passed its turn.
    fn search(&mut self, view: &mut View<'_>) -> Option<bool>;
}

/// What a heuristic is made for.
pub struct Setting<'a> {
    pub problem: &'a Problem,
    /// The search is itself a short one, inside a heuristic or on a component.
    pub is_inner: bool,
}

/// One turn of a heuristic.
pub struct View<'a> {
    pub problem: &'a Problem,
    /// A value for each column, to start from.
    pub point: &'a [f64],
    /// Whether `point` is the optimum of a relaxation.
    pub is_relaxed_optimum: bool,
    /// The only source of chance.
    pub random: &'a mut fastrand::Rng,
    /// The effort of this turn, in about nanoseconds. The heuristic adds to it; `search` counts its own.
    pub spent: u64,
    pub search: &'a mut dyn Search,
}

impl View<'_> {
    /// All effort of this thread so far.
    pub fn work(&self) -> u64 {
        self.search.work() + self.spent
    }
}

/// What the search that calls a heuristic does for it. Values are those of the minimised objective.
pub trait Search {
    /// Proposes the variables of `point` as a solution, and says whether that gave a new best.
    fn offer(&mut self, point: &[f64]) -> bool;

    fn best_value(&self) -> Option<f64>;

    /// The best solution, a value for each column.
    fn best_point(&self) -> Option<Vec<f64>>;

    /// Only a solution below this improves on the best by more than the gap.
    fn cutoff(&self) -> f64;

    /// A column's bounds in the region that is being searched.
    fn bounds(&self, column: usize) -> [f64; 2];

    /// Whether that region is proved to hold nothing below the cutoff.
    fn is_closed(&self) -> bool;

    /// Whether the search must end. Every long loop asks.
    fn is_stopped(&self) -> bool;

    fn alarm(&self) -> &Alarm;

    /// The effort of this thread, apart from this turn's [`View::spent`].
    fn work(&self) -> u64;

    /// The effort that it took to reformulate the model.
    fn setup_work(&self) -> u64;

    /// Searches the box `bounds` of the problem's variables with about `work_limit` effort, and says whether that
    /// gave a new best. The box is presolved afresh, so fixing many variables makes it cheap.
    fn search_within(&mut self, bounds: &[[f64; 2]], work_limit: u64) -> bool;

    /// Fixes `columns` at `point`, and moves `point` to the optimum of the region's relaxation with those values, if
    /// there is one. Each call in a turn starts from the last one's basis.
    fn solve_with_fixed(&mut self, columns: &[usize], point: &mut [f64]) -> bool;
}
