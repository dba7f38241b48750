//! The driver: it owns the incumbent and the dual bound, and decides which runs a model needs.
//!
//! Most models need one. Each further run starts from the incumbent and the dual bound of those before it.

mod local;
mod start;

use std::sync::Arc;
use std::time::Instant;

use bihull_model::{Model, Sense};
use bihull_presolve::feasibility::Solution;
use bihull_presolve::{Lifted, NotLifted};

pub(crate) use self::local::LocalSolves;
use super::{Plugins, convex, merge, nearly_feasible, run_tree};
use crate::dual_bound::Gaps;
use crate::options::Options;
use crate::outcome::{Error, Outcome, Statistic, Status, relative_gap};
use crate::proof::Record;
use crate::shared::{Callback, RunResult, Scope};

/// The effort that may go into saying by how much a model is infeasible, for each row and besides.
const DIAGNOSIS_WORK_PER_ROW: u64 = 100_000;
const DIAGNOSIS_WORK: u64 = 30_000_000;

pub(crate) struct Driver<'a, 'p> {
    /// Its start and node limit are those of the next run.
    options: Options,
    plugins: &'a Plugins<'p>,
    callback: Option<Callback<'a>>,
    started: Instant,
    work_limit: Option<u64>,
    /// The first run records its steps here. No other may come before it.
    pub proof: Option<Arc<Record>>,
    /// 1 if the model minimises, and -1 if it maximises.
    sign: f64,
    incumbent: Option<Solution>,
    /// On the minimised objective.
    dual_bound: f64,
    /// What stopped the last run, and why it left a region open.
    stop: Option<Status>,
    obstacle: Option<String>,
    nodes: u64,
    statistics: Vec<Statistic>,
}

impl<'a, 'p> Driver<'a, 'p> {
    pub fn new(
        options: Options,
        plugins: &'a Plugins<'p>,
        callback: Option<Callback<'a>>,
        started: Instant,
    ) -> Self {
        Self {
            options,
            plugins,
            callback,
            started,
            work_limit: None,
            proof: None,
            sign: 1.0,
            incumbent: None,
            dual_bound: f64::NEG_INFINITY,
            stop: None,
            obstacle: None,
            nodes: 0,
            statistics: Vec::new(),
        }
    }

    /// Searches for an exact solution, and if there is none, for one within the tolerance.
    pub fn solve(mut self, model: &Model) -> Result<Outcome, Error> {
        self.search(model)?;
        let is_undecided =
            self.status() == Status::Unknown && self.incumbent.is_none() && self.dual_bound.is_finite();
        if self.status() == Status::Infeasible || is_undecided {
            self.search_within_tolerance(model)?;
        }
        Ok(self.outcome())
    }

    /// By how much an infeasible model is so, if that is little and a short search finds it.
    pub fn least_violation(model: &Model, options: &Options, started: Instant) -> Option<String> {
        let (elastic, elastic_options) = nearly_feasible::elastic(model, options).ok()?;
        let plugins = Plugins::default();
        let mut driver = Driver::new(elastic_options, &plugins, None, started);
        driver.work_limit = Some(DIAGNOSIS_WORK + DIAGNOSIS_WORK_PER_ROW * model.rows().len() as u64);
        driver.search(&elastic).ok()?;
        nearly_feasible::describe(model, &driver.incumbent?.values, options)
    }

    fn search(&mut self, model: &Model) -> Result<(), Error> {
        self.sign = if model.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        self.dual_bound = f64::NEG_INFINITY;
        let lifted = match Lifted::new(model, &self.options.deadline(self.started)) {
            Ok(lifted) => lifted,
            Err(NotLifted::Refused(cause)) => return Err(Error::InvalidModel(cause)),
            Err(NotLifted::Stopped) => {
                self.stop = self.options.reason_to_stop(self.started.elapsed());
                return Ok(());
            }
        };
        self.dual_bound = lifted.trivial_bound();
        self.complete_start(&lifted)?;
        if self.plugins.is_empty()
            && self.proof.is_none()
            && let Some(result) = convex::solve_program(&lifted, &self.options, self.callback, &self.scope())?
        {
            self.absorb(result);
            if self.status() == Status::Optimal {
                self.nodes += 1;
                return Ok(());
            }
        }
        self.run(&lifted, Vec::new())?;
        if self.status() == Status::Unknown && self.dual_bound.is_finite() {
            self.search_clear_of_poles(&lifted)?;
        }
        Ok(())
    }

    /// The best points may crowd towards a zero denominator, where a run sees only their false limit. A run that stays
    /// clear of it finds the direction from which they come, and one more on the whole model may then close the gap.
    fn search_clear_of_poles(&mut self, lifted: &Lifted<'_>) -> Result<(), Error> {
        let Some(place) = lifted.place_of_pole() else { return Ok(()) };
        let clear = lifted.bounds_clear_of_poles();
        if !clear.is_empty() {
            self.options.debug_solution = None;
            self.run(lifted, clear)?;
            if self.status() == Status::Unknown && self.incumbent.is_some() {
                self.run(lifted, Vec::new())?;
            }
        }
        self.obstacle = Some(format!(
            "the bound may come from points at which {place} divides by zero; keep its denominators from zero"
        ));
        Ok(())
    }

    /// The exact model's verdict stays unless this finds a solution or a verdict of its own.
    fn search_within_tolerance(&mut self, model: &Model) -> Result<(), Error> {
        log::debug!("no exact solution; searching within the tolerance");
        let widened = nearly_feasible::widened(model, &self.options);
        let (wide, options) = widened.map_err(|error| Error::InvalidModel(error.to_string()))?;
        self.options = options;
        let (exact_bound, exact_obstacle) = (self.dual_bound, self.obstacle.take());
        self.search(&wide)?;
        if self.status() == Status::Unknown && self.incumbent.is_none() {
            self.dual_bound = exact_bound;
            self.obstacle = exact_obstacle;
        }
        Ok(())
    }

    fn scope(&self) -> Scope {
        Scope {
            incumbent: self.incumbent.clone(),
            dual_bound: self.dual_bound,
            earlier_nodes: self.nodes,
            work_limit: self.work_limit,
            started: self.started,
            ..Scope::default()
        }
    }

    /// Searches the part of the model within `bounds`.
    fn run(&mut self, lifted: &Lifted<'_>, bounds: Vec<(usize, [f64; 2])>) -> Result<(), Error> {
        let scope = Scope { bounds, proof: self.proof.take(), ..self.scope() };
        let result = run_tree(lifted, &self.options, self.plugins, self.callback, &scope)?;
        self.absorb(result);
        Ok(())
    }

    /// A run starts from the driver's incumbent and dual bound, so its own are no worse.
    fn absorb(&mut self, result: RunResult) {
        self.incumbent = result.incumbent.or(self.incumbent.take());
        self.dual_bound = result.dual_bound;
        self.stop = result.stop;
        self.obstacle = result.obstacle;
        self.nodes += result.nodes;
        self.options.node_limit = self.options.node_limit.map(|limit| limit.saturating_sub(result.nodes));
        self.options.start = None;
        result.statistics.iter().for_each(|statistic| merge(&mut self.statistics, statistic));
    }

    /// `optimal` and `infeasible` are decided from the incumbent's value and the dual bound alone.
    fn status(&self) -> Status {
        let value = self.incumbent.as_ref().map(|incumbent| self.sign * incumbent.objective);
        match (self.stop, value) {
            (Some(Status::Unbounded), _) => Status::Unbounded,
            (_, Some(value)) if Gaps::of(&self.options).are_met(value, self.dual_bound) => Status::Optimal,
            (_, None) if self.dual_bound == f64::INFINITY => Status::Infeasible,
            _ => self.stop.unwrap_or(Status::Unknown),
        }
    }

    fn outcome(self) -> Outcome {
        let status = self.status();
        let dual_bound = if status == Status::Unbounded { f64::NEG_INFINITY } else { self.dual_bound };
        // Adding zero turns -0 into 0.
        let bound = self.sign * dual_bound + 0.0;
        let objective = self.incumbent.as_ref().map(|incumbent| incumbent.objective + 0.0);
        Outcome {
            status,
            objective,
            bound,
            gap: relative_gap(objective, bound, self.options.absolute_gap),
            nodes: self.nodes,
            seconds: self.started.elapsed().as_secs_f64(),
            solution: self.incumbent.map(|incumbent| incumbent.values),
            message: self.obstacle.filter(|_| status == Status::Unknown),
            statistics: self.statistics,
            proof_error: None,
            duals: None,
            solutions: Vec::new(),
        }
    }
}
