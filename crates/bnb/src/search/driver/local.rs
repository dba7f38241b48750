//! Local solves on a model as a whole, outside any tree.

use bihull_local::{Heuristic, LocalOptima, Polish, Repair};
use bihull_presolve::feasibility::Solution;
use bihull_presolve::{Lifted, Presolved};

use crate::options::Options;
use crate::search::host::give_turn;
use crate::search::search_inside;
use crate::shared::{Callback, Run, Scope};
use crate::subproblem::Subproblem;

/// A model presolved without the reductions that drop solutions, and the incumbent to start from.
pub(crate) struct LocalSolves<'a> {
    lifted: &'a Lifted<'a>,
    options: Options,
    scope: Scope,
    presolved: Presolved,
}

impl<'a> LocalSolves<'a> {
    pub fn new(lifted: &'a Lifted<'a>, options: &Options, scope: Scope) -> Self {
        let options = Options { start: None, debug_solution: None, threads: 1, ..options.clone() };
        let presolved = Presolved::new(lifted, &scope.request(&options, true));
        Self { lifted, options, scope, presolved }
    }

    /// The incumbent, taken to a local optimum with its integers fixed.
    pub fn polished(&self) -> Option<Solution> {
        self.run(&mut Polish { allowed: u64::MAX }, None)
    }

    /// The better of the incumbent and a solution near `values`.
    pub fn repaired(&self, values: &[f64], callback: Option<Callback<'_>>) -> Option<Solution> {
        // Where a term has no value, the auxiliary variables start from zero.
        let padded =
            || (0..self.presolved.problem.columns()).map(|j| values.get(j).copied().unwrap_or(0.0)).collect();
        let point = self.presolved.point_of(values).unwrap_or_else(padded);
        self.run(&mut Repair { point }, callback)
    }

    /// The ends of descents from so many random points. Many may be the same.
    pub fn local_optima(&self, starts: usize) -> Vec<Solution> {
        let mut optima = LocalOptima { starts, found: Vec::new() };
        self.run(&mut optima, None);
        let solution = |point: &Vec<f64>| {
            let values = self.presolved.postsolve(self.lifted, point);
            self.lifted.feasibility.solution_near(values, self.options.feasibility_tolerance)
        };
        optima.found.iter().filter_map(solution).collect()
    }

    /// The incumbent after the heuristic's turn.
    fn run(&self, heuristic: &mut dyn Heuristic, callback: Option<Callback<'_>>) -> Option<Solution> {
        if self.presolved.shortcut.is_some() {
            return self.scope.incumbent.clone();
        }
        let run = Run::new(self.lifted, &self.options, &self.presolved, callback, &self.scope);
        give_turn(heuristic, &mut Subproblem::root(&run), search_inside);
        run.result(Vec::new(), 0).ok()?.incumbent
    }
}
