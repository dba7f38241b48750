//! What a search reports, while it runs and when it ends.

use std::fmt;
use std::time::Instant;

/// Why a search could not run, or was abandoned.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option has a value that makes no sense.
    #[error("{0}")]
    InvalidOption(String),
    /// The model has an exponent or a product of coefficients that doubles cannot work with.
    #[error("{0}")]
    InvalidModel(String),
    /// A step removed [`Options::debug_solution`](crate::Options::debug_solution) from the search.
    #[error("`{step}` cut off the debug solution: {detail}")]
    #[non_exhaustive]
    SolutionCutOff {
        /// The name of the step.
        step: String,
        /// The bound or row that the solution violates.
        detail: String,
    },
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is within the gap of the proved bound.
    Optimal,
    /// No point meets the rows and bounds.
    Infeasible,
    /// The objective improves without limit along a ray of feasible points.
    Unbounded,
    /// The time limit was reached.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// The interrupt flag or the callback stopped the search.
    Interrupted,
    /// Part of the domain could be neither solved nor split; [`Outcome::message`] says why.
    Unknown,
    /// The model has a solution. Only [`explain`](crate::explain()) ends so.
    Feasible,
}

impl Status {
    /// A name in snake case that does not change between releases, such as `"time_limit"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimeLimit => "time_limit",
            Self::NodeLimit => "node_limit",
            Self::MemoryLimit => "memory_limit",
            Self::Interrupted => "interrupted",
            Self::Unknown => "unknown",
            Self::Feasible => "feasible",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The result of a search. Values are in the model's own sense.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the search ended.
    pub status: Status,
    /// The value of the best solution.
    pub objective: Option<f64>,
    /// No solution is better than this. It may be infinite.
    pub bound: f64,
    /// `|objective - bound| / max(|objective|, |bound|)`, where both are finite. Once the difference is within
    /// [`Options::absolute_gap`](crate::Options::absolute_gap), the divisor is at least 1.
    pub gap: Option<f64>,
    /// Nodes processed.
    pub nodes: u64,
    /// Wall-clock time taken.
    pub seconds: f64,
    /// The best solution, a value for each variable in the model's order.
    pub solution: Option<Vec<f64>>,
    /// Why the status is [`Status::Unknown`], or by how much a model that is nearly feasible is not.
    pub message: Option<String>,
    /// What each technique cost and gave, summed over the threads.
    pub statistics: Vec<Statistic>,
    /// Why the file of [`Options::proof`](crate::Options::proof) was not written. The answer stands without it.
    pub proof_error: Option<String>,
    /// With [`Options::duals`](crate::Options::duals), those of the solution, or why there are none.
    pub duals: Option<Result<Duals, NoDuals>>,
    /// Up to [`Options::solutions`](crate::Options::solutions), best first. Empty unless more than one was asked for.
    pub solutions: Vec<Solution>,
}

impl Outcome {
    pub(crate) fn best(&self) -> Option<Solution> {
        Some(Solution { objective: self.objective?, values: self.solution.clone()? })
    }
}

/// One of several solutions.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) objective: f64,
    pub(crate) values: Vec<f64>,
}

impl Solution {
    /// Its value, in the model's own sense.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// A value for each variable in the model's order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

/// The KKT multipliers of a local optimum with its integers fixed, in the model's own sense.
///
/// They are local: after any finite change, another local optimum or other integers may be better.
#[derive(Clone, Debug)]
pub struct Duals {
    pub(crate) rows: Vec<f64>,
    pub(crate) reduced_costs: Vec<f64>,
    pub(crate) row_multipliers: Vec<f64>,
}

impl Duals {
    /// For each row, the slope of the objective in its active side, and zero if neither is active.
    /// It is NaN where the optimum is degenerate, so that the slopes upward and downward may differ.
    pub fn rows(&self) -> &[f64] {
        &self.rows
    }

    /// Likewise for each variable and its active bound. For an integer it is the slope in its fixed value.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }

    /// As [`rows`](Self::rows), with one valid choice of multipliers in place of the NaNs.
    pub fn row_multipliers(&self) -> &[f64] {
        &self.row_multipliers
    }
}

/// Why there are no duals.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoDuals {
    /// There is no solution to have them.
    #[error("there is no solution")]
    NoSolution,
    /// The point is no local optimum, or its active constraints admit no multipliers, as at a cusp.
    #[error("no multipliers meet the KKT conditions at the solution")]
    NotStationary,
    /// A term has a kink or an infinite slope in the variable of this name, which is off its bounds.
    #[error("a term in `{0}` has a kink or an infinite slope at the solution")]
    NotSmooth(String),
}

/// What one technique cost and gave.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistic {
    /// A technique's name, as in [`techniques`](crate::techniques), or that of an essential step or a count, which
    /// cannot be switched off. Which ones are listed may change between releases.
    pub name: &'static str,
    /// How often it ran.
    pub calls: u64,
    /// How often it found a cut, a bound, a better solution or a branch.
    pub successes: u64,
    /// The time it took.
    pub seconds: f64,
}

impl Statistic {
    pub(crate) fn named(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    /// For a step that runs once, and has just ended.
    pub(crate) fn once(name: &'static str, started: Instant, succeeded: bool) -> Self {
        Self { name, calls: 1, successes: succeeded.into(), seconds: started.elapsed().as_secs_f64() }
    }

    pub(crate) fn record(&mut self, started: Instant, succeeded: bool) {
        self.calls += 1;
        self.successes += u64::from(succeeded);
        self.seconds += started.elapsed().as_secs_f64();
    }
}

/// The state of a running search. Values are in the model's own sense.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Wall-clock time so far.
    pub seconds: f64,
    /// Nodes processed.
    pub nodes: u64,
    /// Nodes waiting.
    pub open_nodes: u64,
    /// The value of the best solution.
    pub objective: Option<f64>,
    /// No solution is better than this. It may be infinite.
    pub bound: f64,
    /// The relative gap, as in [`Outcome::gap`].
    pub gap: Option<f64>,
}

/// What a callback hears.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Sent several times a second.
    Progress(Progress),
    /// A better solution was found.
    #[non_exhaustive]
    Solution {
        /// The state of the search, with the new objective.
        progress: Progress,
        /// A value for each variable in the model's order.
        values: &'a [f64],
    },
}

pub(crate) fn relative_gap(objective: Option<f64>, bound: f64, absolute_gap: f64) -> Option<f64> {
    let objective = objective.filter(|_| bound.is_finite())?;
    let (difference, size) = ((objective - bound).abs(), objective.abs().max(bound.abs()));
    // Near zero the ratio says nothing: 0 against -1e-9 would be a gap of 100%.
    Some(difference / if difference <= absolute_gap { size.max(1.0) } else { size })
}
