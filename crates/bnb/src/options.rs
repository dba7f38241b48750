//! What the caller can choose.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bihull_model::{Check, FEASIBILITY_TOLERANCE, Model};
use bihull_solver::{Deadline, Engine};

use crate::outcome::{Error, Status};

pub(crate) const JOINT_HULLS: &str = "joint-hulls";

/// How products are relaxed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cuts {
    /// The convex hull of z = xy under the bounds on x, y and z.
    #[default]
    Hull,
    /// McCormick's four inequalities, which ignore the bounds on z.
    McCormick,
}

/// What the search splits, besides integers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branching {
    /// Products, at their volume-minimising point, compete with factors.
    #[default]
    Auto,
    /// Products, for as long as that removes volume, and then factors.
    Product,
    /// Factors only.
    Factors,
}

/// Limits and choices of a search. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Wall-clock time after which the search stops.
    pub time_limit: Option<Duration>,
    /// Nodes after which the search stops.
    pub node_limit: Option<u64>,
    /// Bytes that the tree may hold. Near the limit the search goes depth first; at it, it stops.
    pub memory_limit: Option<u64>,
    /// The search stops when `|objective - bound| <= gap * max(|objective|, |bound|)`. Default 1e-4.
    pub gap: f64,
    /// The search also stops when `|objective - bound| <= absolute_gap`. Default 1e-6.
    pub absolute_gap: f64,
    /// A solution violates no row by more than this plus 8ε·Σ|terms|, as in [`Model::check_within`]. Default 1e-6.
    /// The search uses it up only where the model has no exact solution.
    pub feasibility_tolerance: f64,
    /// Worker threads; 0, the default, is one for each core. One thread gives the same result on every run.
    pub threads: usize,
    /// How products are relaxed.
    pub cuts: Cuts,
    /// What the search splits.
    pub branching: Branching,
    /// What solves the relaxations.
    pub engine: Engine,
    /// Techniques to switch off, by their names in [`techniques`](crate::techniques).
    pub disabled: Vec<String>,
    /// A first solution, a value for each variable. NaN marks a missing value. A partial or infeasible start is completed
    /// and repaired, and ignored with a warning if that fails. Without one, [`Model::start`] is tried.
    pub start: Option<Vec<f64>>,
    /// Whether to compute [`Outcome::duals`](crate::Outcome::duals).
    pub duals: bool,
    /// How many solutions to list in [`Outcome::solutions`](crate::Outcome::solutions). Default 1.
    ///
    /// With integers they are the best that differ in those, each proved within the gap. For a continuous model they are
    /// the distinct local optima that were found.
    pub solutions: usize,
    /// A known optimal solution. The step that cuts it off ends the search with [`Error::SolutionCutOff`].
    pub debug_solution: Option<Vec<f64>>,
    /// Where to write a proof of the bound, or of infeasibility, for a quadratic model. It is checked before it gets
    /// this name, and gzipped if that ends in `.gz`. If there is none, [`Outcome::proof_error`](crate::Outcome::proof_error) says why.
    pub proof: Option<PathBuf>,
    /// Setting this flag, from any thread or a signal handler, stops the search.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// The seed and rate of faults to inject into the engines, for tests.
    #[cfg(feature = "faults")]
    #[doc(hidden)]
    pub faults: Option<(u64, f64)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            time_limit: None,
            node_limit: None,
            memory_limit: None,
            gap: 1e-4,
            absolute_gap: 1e-6,
            feasibility_tolerance: FEASIBILITY_TOLERANCE,
            threads: 0,
            cuts: Cuts::default(),
            branching: Branching::default(),
            engine: Engine::default(),
            disabled: Vec::new(),
            start: None,
            duals: false,
            solutions: 1,
            debug_solution: None,
            proof: None,
            interrupt: None,
            #[cfg(feature = "faults")]
            faults: None,
        }
    }
}

impl Options {
    /// More threads than this are taken to be a typing error.
    const MOST_THREADS: usize = 1024;

    pub(crate) fn uses(&self, technique: &str) -> bool {
        !self.disabled.iter().any(|name| name == technique)
    }

    /// Whether a caller's point is near enough to the rows to be projected onto them.
    pub(crate) fn admits_start(&self, model: &Model, values: &[f64]) -> bool {
        let checks = [model.check(values), model.check_within(values, self.feasibility_tolerance)];
        checks.iter().flatten().any(Check::is_feasible)
    }

    pub(crate) fn deadline(&self, started: Instant) -> Deadline {
        Deadline::new(self.time_limit.and_then(|limit| started.checked_add(limit)), self.interrupt.clone())
    }

    pub(crate) fn reason_to_stop(&self, elapsed: Duration) -> Option<Status> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Status::Interrupted);
        }
        self.time_limit.is_some_and(|limit| elapsed >= limit).then_some(Status::TimeLimit)
    }

    pub(crate) fn validate(&self, model: &Model, known: &[&str]) -> Result<(), Error> {
        let invalid = |message: String| Err(Error::InvalidOption(message));
        let tolerances = [
            ("gap", self.gap),
            ("absolute gap", self.absolute_gap),
            ("feasibility tolerance", self.feasibility_tolerance),
        ];
        for (name, value) in tolerances {
            if !(value >= 0.0 && value.is_finite()) {
                return invalid(format!("the {name} must be a finite number, zero or more, not {value}"));
            }
        }
        if self.threads > Self::MOST_THREADS {
            return invalid(format!("at most {} threads are supported", Self::MOST_THREADS));
        }
        if let Some(name) = self.disabled.iter().find(|name| !known.contains(&name.as_str())) {
            return invalid(format!("no technique is called `{name}`; there are {}", known.join(", ")));
        }
        let variables = model.variables().len();
        if self.solutions == 0 {
            return invalid("the number of solutions must be at least 1".into());
        }
        for (name, point, may_be_partial) in
            [("start", &self.start, true), ("debug solution", &self.debug_solution, false)]
        {
            let is_usable = |value: &f64| value.is_finite() || may_be_partial && value.is_nan();
            if point.as_ref().is_some_and(|point| point.len() != variables || !point.iter().all(is_usable)) {
                return invalid(format!("the {name} needs a finite value for each of {variables} variables"));
            }
        }
        Ok(())
    }
}
