//! A start that is rounded, partial or infeasible is completed and repaired before the search.

use bihull_presolve::Lifted;
use bihull_presolve::feasibility::settle;

use super::{Driver, LocalSolves};
use crate::options::Options;
use crate::outcome::Error;
use crate::search::{Plugins, run_tree};
use crate::shared::Scope;

/// The effort of a search that completes a start, for each variable and row, and besides.
const WORK_PER_ITEM: u64 = 50_000;
const WORK: u64 = 100_000_000;

impl Driver<'_, '_> {
    /// Tries in turn to keep all of the start's values, to stay near them, and to keep only its integers. A start
    /// that is a solution as it stands is left to the first run.
    pub(super) fn complete_start(&mut self, lifted: &Lifted<'_>) -> Result<(), Error> {
        let model = lifted.model;
        let is_partial = |values: &[f64]| values.iter().any(|value| value.is_nan());
        let needs_work = |values: &Vec<f64>| is_partial(values) || !self.options.admits_start(model, values);
        let Some(given) = self.options.start.clone().filter(needs_work) else { return Ok(()) };
        self.options.start = None;

        let mut filled: Vec<f64> =
            given.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect();
        settle(model, &mut filled);
        let fixed = |keeps: &dyn Fn(usize) -> bool| -> Vec<(usize, [f64; 2])> {
            (0..given.len())
                .filter(|&j| !given[j].is_nan() && keeps(j))
                .map(|j| (j, [filled[j]; 2]))
                .collect()
        };
        if is_partial(&given) {
            // Solution files leave out their zeros.
            let start = Some(filled.clone()).filter(|values| self.options.admits_start(model, values));
            self.search_briefly(lifted, fixed(&|_| true), start)?;
        }
        if self.incumbent.is_none() {
            let scope = Scope { dual_bound: f64::NEG_INFINITY, ..self.scope() };
            self.incumbent = LocalSolves::new(lifted, &self.options, scope).repaired(&filled, self.callback);
        }
        if self.incumbent.is_none() {
            self.search_briefly(lifted, fixed(&|j| model.variables()[j].is_integer()), None)?;
        }
        match &self.incumbent {
            Some(solution) => log::info!("the start led to a solution worth {}", solution.objective),
            // Modelling tools pass on any initial guess, so an infeasible one deserves no warning.
            None if model.start() == Some(&given) => {
                log::info!("the file's starting values led to no solution")
            }
            None => log::warn!("the start is not feasible and could not be repaired, so it is ignored"),
        }
        Ok(())
    }

    /// Looks for a solution within `bounds`, outside the count of nodes.
    fn search_briefly(
        &mut self,
        lifted: &Lifted<'_>,
        bounds: Vec<(usize, [f64; 2])>,
        start: Option<Vec<f64>>,
    ) -> Result<(), Error> {
        if bounds.is_empty() {
            return Ok(());
        }
        let items = lifted.model.variables().len() + lifted.model.rows().len();
        let scope = Scope { bounds, work_limit: Some(WORK + WORK_PER_ITEM * items as u64), ..self.scope() };
        let options =
            Options { start, node_limit: None, threads: 1, debug_solution: None, ..self.options.clone() };
        self.incumbent = run_tree(lifted, &options, &Plugins::default(), self.callback, &scope)?.incumbent;
        Ok(())
    }
}
