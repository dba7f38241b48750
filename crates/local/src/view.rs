//! All that a heuristic may read and do.

use bihull_problem::domain::{Domain, Infeasible};
use bihull_problem::problem::Problem;
use bihull_solver::Deadline;

/// Looks for solutions and proposes them through [`Search::offer`].
///
/// It is called after each of the root's solves, and once at every other node that stays open. It decides itself
/// whether to run.
pub trait Heuristic: Send {
    /// Says whether it found a better solution, or `None` if it passed its turn.
    fn search(&mut self, view: &mut View<'_>) -> Option<bool>;
}

/// An attempt ended without a point. Unlike [`Infeasible`], this proves nothing: time may have run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GaveUp;

/// An infeasible rounding ends an attempt too. There is no conversion the other way.
impl From<Infeasible> for GaveUp {
    fn from(Infeasible: Infeasible) -> Self {
        Self
    }
}

/// The problem for which a heuristic is created.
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
    /// The only source of randomness.
    pub random: &'a mut fastrand::Rng,
    /// The effort of this turn, in about nanoseconds. The heuristic adds to it; `search` counts its own.
    pub spent: u64,
    pub search: &'a mut dyn Search,
}

impl<'a> View<'a> {
    /// All effort of this thread so far.
    pub fn work(&self) -> u64 {
        self.search.work() + self.spent
    }

    /// The effort that one task may take: max(`least`, `share` · all effort so far).
    pub(crate) fn allowance(&self, least: u64, share: f64) -> u64 {
        least.max((share * self.work() as f64) as u64)
    }

    /// Whether a costly heuristic that waits for `delay` effort may start. On a large linear problem one solve can take
    /// that much, so the cuts and the tree get an effort in proportion to its size first.
    pub(crate) fn has_waited(&self, delay: u64) -> bool {
        const SETUPS: u64 = 50;
        let is_tree_due =
            self.problem.is_large_and_linear() && self.search.tree_work() < SETUPS * self.search.setup_work();
        self.work() >= delay && !is_tree_due
    }

    /// The problem's own box, with nothing waiting for propagation.
    pub(crate) fn whole_box(&mut self) -> Domain<'a> {
        self.spent += 3 * (self.problem.columns() + self.problem.rows.len()) as u64;
        let mut domain = Domain::new(self.problem);
        domain.deadline = self.search.deadline().clone();
        domain.clear_waiting();
        domain
    }

    /// The box of the region that is being searched.
    pub(crate) fn region(&mut self) -> Domain<'a> {
        let mut domain = self.whole_box();
        for column in 0..self.problem.columns() {
            [domain.lower[column], domain.upper[column]] = self.search.bounds(column);
        }
        domain
    }
}

/// What the search that calls a heuristic does for it. Values are those of the minimised objective.
pub trait Search {
    /// Proposes the variables of `point` as a solution, and says whether that gave a new incumbent.
    fn offer(&mut self, point: &[f64]) -> bool;

    /// `point` with each auxiliary variable computed from the model's own. `None` if the model has none, or a term has
    /// no value there.
    fn with_true_auxiliaries(&self, _point: &[f64]) -> Option<Vec<f64>> {
        None
    }

    fn incumbent_value(&self) -> Option<f64>;

    /// The incumbent, a value for each column.
    fn incumbent_point(&self) -> Option<Vec<f64>>;

    /// Only a solution below this improves on the incumbent by more than the gap.
    fn cutoff(&self) -> f64;

    /// A column's bounds in the region that is being searched.
    fn bounds(&self, column: usize) -> [f64; 2];

    /// The dual bound of that region.
    fn bound(&self) -> f64;

    /// Whether that region is proved to hold nothing below the cutoff.
    fn is_closed(&self) -> bool {
        self.bound() >= self.cutoff()
    }

    /// Whether the search must end. Every long loop asks.
    fn is_stopped(&self) -> bool;

    fn deadline(&self) -> &Deadline;

    /// The effort of this thread, apart from this turn's [`View::spent`].
    fn work(&self) -> u64;

    /// The part of that effort that was not spent on heuristics.
    fn tree_work(&self) -> u64;

    /// The effort that it took to reformulate the model.
    fn setup_work(&self) -> u64;

    /// Searches the box `bounds` of the problem's variables with about `work_limit` effort, and says whether that
    /// gave a new incumbent. The box is presolved afresh, so fixing many variables makes it cheap.
    fn search_within(&mut self, bounds: &[[f64; 2]], work_limit: u64) -> bool;

    /// Moves `point` to the optimum of the relaxation on `part`, a part of the [region](View::region), if there is one
    /// below `cutoff`. Each call in a turn starts from the last one's basis, and is given up after a while. Without
    /// products, `part` may reach outside the region.
    fn relax(&mut self, part: &Domain<'_>, cutoff: f64, point: &mut [f64]) -> Result<(), GaveUp>;

    /// Gives the relaxation another cost for a column, until the end of the turn.
    fn set_cost(&mut self, column: usize, cost: f64);
}
