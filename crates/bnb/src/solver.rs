//! The entry point: a model, options and the caller's own plug-ins.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use bihull_model::{Model, Sense, Variable};

use crate::answers::{duals, local_optima, ranking};
use crate::branch::BranchingRule;
use crate::options::Options;
use crate::outcome::{Error, Event, NoDuals, Outcome, Solution, Status, relative_gap};
use crate::proof::{Prover, Record};
use crate::search::{self, Driver, Plugins};
use crate::separate::Separator;
use crate::shared::Callback;
use crate::tree::lock;

/// Solves `model` to global optimality, or until a limit in `options` is reached.
///
/// ```
/// use bihull_bnb::{Options, Status, solve};
/// use bihull_model::{Kind, Model, Sense};
///
/// let mut model = Model::new();
/// let x = model.add_variable("x", Kind::Continuous, 0.0, 10.0)?;
/// let y = model.add_variable("y", Kind::Continuous, 0.0, 10.0)?;
/// model.add_row("area", x * y, 9.0, f64::INFINITY)?;
/// model.set_objective(Sense::Minimize, x + 4.0 * y)?;
///
/// let outcome = solve(&model, &Options::default())?;
/// assert_eq!(outcome.status, Status::Optimal);
/// assert!((outcome.objective.unwrap() - 12.0).abs() < 2e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve(model: &Model, options: &Options) -> Result<Outcome, Error> {
    Solver::new(model, options.clone()).solve()
}

type OwnCallback<'a> = dyn FnMut(&Event<'_>) -> ControlFlow<()> + Send + 'a;

/// A search with the caller's own callback, separators or branching rule.
///
/// With a separator or a branching rule, presolve is off, so that column `j` of a [`Node`](crate::Node) is the
/// model's variable `j`. Each thread gets its own clone of each.
pub struct Solver<'a> {
    model: &'a Model,
    options: Options,
    plugins: Plugins<'a>,
    callback: Option<Mutex<Box<OwnCallback<'a>>>>,
    record: Option<Arc<Record>>,
}

impl<'a> Solver<'a> {
    /// A search on `model` with no plug-ins yet.
    pub fn new(model: &'a Model, options: Options) -> Self {
        Self { model, options, plugins: Plugins::default(), callback: None, record: None }
    }

    /// Calls `callback` with progress and each better solution, from one thread at a time.
    /// `ControlFlow::Break` ends the search as [`Status::Interrupted`](crate::Status::Interrupted).
    #[must_use]
    pub fn callback(mut self, callback: impl FnMut(&Event<'_>) -> ControlFlow<()> + Send + 'a) -> Self {
        self.callback = Some(Mutex::new(Box::new(callback)));
        self
    }

    /// Adds a separator that runs at every node, beside the built-in ones.
    #[must_use]
    pub fn separator(mut self, separator: impl Separator + Clone + Sync + 'a) -> Self {
        self.plugins.separators.push(Box::new(move || Box::new(separator.clone())));
        self
    }

    /// Adds a rule that is asked, before the built-in one, how to split each node.
    #[must_use]
    pub fn branching_rule(mut self, rule: impl BranchingRule + Clone + Sync + 'a) -> Self {
        self.plugins.rules.push(Box::new(move || Box::new(rule.clone())));
        self
    }

    /// Runs the search.
    pub fn solve(mut self) -> Result<Outcome, Error> {
        let started = Instant::now();
        let prover = Prover::new(self.model, &self.options, !self.plugins.separators.is_empty())?;
        self.record = prover.as_ref().map(Prover::record);
        // A proof is of the model as written.
        let model = &*if prover.is_some() { Cow::Borrowed(self.model) } else { self.model.factored() };
        let mut outcome = self.search(model, started)?;
        if outcome.status == Status::Infeasible {
            outcome.message =
                Driver::least_violation(model, &Options { start: None, ..self.options.clone() }, started);
        }
        if self.options.solutions > 1 {
            self.list_solutions(model, &mut outcome, started)?;
        }
        if self.options.duals {
            self.add_duals(model, &mut outcome, started);
        }
        if let Some(prover) = prover {
            prover.prove(&mut outcome);
        }
        outcome.seconds = started.elapsed().as_secs_f64();
        Ok(outcome)
    }

    fn list_solutions(&self, model: &Model, outcome: &mut Outcome, started: Instant) -> Result<(), Error> {
        let Some(best) = outcome.best() else { return Ok(()) };
        let options = Options { start: None, debug_solution: None, ..self.options.clone() };
        if !model.variables().iter().any(Variable::is_integer) {
            outcome.solutions = local_optima::list(model, best, &options, started);
        } else if outcome.status == Status::Optimal {
            ranking::complete(model, outcome, options.solutions, |part, nodes| {
                let node_limit = options.node_limit.map(|limit| limit.saturating_sub(nodes));
                Driver::new(Options { node_limit, ..options.clone() }, &self.plugins, None, started)
                    .solve(part)
            })?;
        } else {
            outcome.solutions.push(best);
        }
        // Each is optimal only within the gap, so a later one may be slightly better.
        let sign = if model.sense() == Sense::Minimize { 1.0 } else { -1.0 };
        outcome.solutions.sort_by(|a, b| (sign * a.objective).total_cmp(&(sign * b.objective)));
        if let Some(best) = outcome.solutions.first().cloned() {
            self.replace_best(model, outcome, best);
        }
        Ok(())
    }

    /// The polishing that goes before them may pass a time limit by a tenth.
    fn add_duals(&self, model: &Model, outcome: &mut Outcome, started: Instant) {
        let Some(values) = &outcome.solution else { return outcome.duals = Some(Err(NoDuals::NoSolution)) };
        let time_left =
            self.options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()) + limit / 10);
        let (polished, found) = duals::at_local_optimum(model, values, &self.options, time_left);
        outcome.duals = Some(found);
        if let Some(polished) = polished {
            self.replace_best(
                model,
                outcome,
                Solution { objective: polished.objective, values: polished.values },
            );
        }
    }

    /// `best` is no worse than the outcome's solution.
    fn replace_best(&self, model: &Model, outcome: &mut Outcome, best: Solution) {
        let weaker = if model.sense() == Sense::Minimize { f64::min } else { f64::max };
        outcome.bound = weaker(outcome.bound, best.objective);
        outcome.objective = Some(best.objective + 0.0);
        outcome.gap = relative_gap(outcome.objective, outcome.bound, self.options.absolute_gap);
        outcome.solution = Some(best.values.clone());
        if let Some(first) = outcome.solutions.first_mut() {
            *first = best;
        }
    }

    /// The search for one solution, without asking by how much an infeasible model is so. `model` is its own, factored.
    pub(crate) fn search(&mut self, model: &Model, started: Instant) -> Result<Outcome, Error> {
        self.options.validate(self.model, &search::techniques())?;
        for (alias, name) in search::TECHNIQUE_ALIASES {
            if !self.options.uses(alias) {
                self.options.disabled.push(name.to_owned());
            }
        }
        self.options.start = self.options.start.take().or_else(|| self.model.start().map(<[f64]>::to_vec));
        let callback = self.callback.as_ref().map(|callback| move |event: &Event<'_>| lock(callback)(event));
        let callback = callback.as_ref().map(|callback| callback as Callback<'_>);
        let mut driver = Driver::new(self.options.clone(), &self.plugins, callback, started);
        driver.proof = self.record.take();
        driver.solve(model)
    }
}
