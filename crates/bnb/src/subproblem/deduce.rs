//! The one way in which bounds and cuts enter a node. Each comes with its reason, and is checked against the debug
//! solution. For a proof, each also goes into the domain's journal, unless a probe has put it there.
//!
//! Two things do not pass here, since they deduce nothing: restoring an open node, and the assumptions of a
//! [`Probe`](crate::view::Probe), which are undone. What a probe proves comes back as a deduction.

use std::sync::Arc;

use bihull_problem::cut::Inequality;
use bihull_problem::domain::{BoundChange, Infeasible};
use bihull_problem::journal::{Solve, Step};

use super::Subproblem;
use crate::debug_solution::DebugSolution;
use crate::joint_hulls::{ProjectedInequality, SeparationContext};
use crate::relaxation::Objective;

/// Why a deduction holds.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    /// It defines the node.
    Branching,
    Propagation,
    /// The engine's verified multipliers or ray.
    Relaxation,
    /// A cut of the root returns.
    CutPool,
    /// The technique of this name derived it.
    Technique(&'static str),
}

impl Reason {
    fn name(self) -> &'static str {
        match self {
            Self::Branching => "branching",
            Self::Propagation => "propagation",
            Self::Relaxation => "relaxation",
            Self::CutPool => "cut-pool",
            Self::Technique(name) => name,
        }
    }
}

/// A fact about every solution in the node's box whose objective is below the cutoff.
pub(crate) enum Deduction<'d> {
    /// There is no such solution.
    Infeasible,
    Bounds(&'d [BoundChange]),
    /// The bounds that rows, products and the cutoff imply after the latest changes.
    PropagatedBounds,
    /// A lower bound on the objective, with its constant.
    DualBound(f64),
    /// It stays in the relaxation until it has been slack for long.
    Cut(Arc<Inequality>),
    /// It holds in the whole tree and never leaves. Only the root may add one.
    GlobalCut(&'d Inequality),
    /// For the joint hull of the product with this index, in the whole tree. Only the root may add one.
    Projected(usize, ProjectedInequality),
}

impl Subproblem<'_> {
    /// Applies `deduction`. If it removes the debug solution, the search ends with an error that names `reason`.
    pub fn deduce(&mut self, reason: Reason, deduction: Deduction<'_>) -> Result<(), Infeasible> {
        if self.domain.journal.is_some() {
            self.record(reason, &deduction);
        }
        let result = self.apply(&deduction);
        if self.holds_debug_solution {
            let violation = |solution: &DebugSolution| self.violation(solution, &deduction, result.is_err());
            self.run.check_debug_solution(reason.name(), violation);
        }
        result
    }

    /// [`deduce`](Self::deduce) for a cut, which by itself never shows a node infeasible.
    pub fn add_cut(&mut self, reason: Reason, cut: impl Into<Arc<Inequality>>) {
        _ = self.deduce(reason, Deduction::Cut(cut.into()));
    }

    /// [`deduce`](Self::deduce) for inequalities from projection OBBT, each with its product's index.
    pub fn add_projected(&mut self, reason: Reason, inequalities: &[(usize, ProjectedInequality)]) {
        for &(product, inequality) in inequalities {
            _ = self.deduce(reason, Deduction::Projected(product, inequality));
        }
    }

    /// Bounds are not recorded here: the domain notes each with its cause as it is derived.
    #[cold]
    fn record(&mut self, reason: Reason, deduction: &Deduction<'_>) {
        let Some(journal) = &mut self.domain.journal else { return };
        match (reason, deduction) {
            (Reason::CutPool, _) => {}
            (_, Deduction::Cut(cut)) => journal.steps.push(Step::Cut(Arc::clone(cut))),
            (Reason::Relaxation, &Deduction::DualBound(bound)) if bound > self.bound => {
                let objective = if bound.is_finite() { Objective::Cutoff } else { Objective::None };
                let certificate = self.lp.certificate(objective, None);
                journal.best_solve = Some(Solve { steps: journal.steps.len(), bound, certificate });
            }
            _ => {}
        }
    }

    fn apply(&mut self, deduction: &Deduction<'_>) -> Result<(), Infeasible> {
        match *deduction {
            Deduction::Infeasible => return Err(Infeasible),
            Deduction::Bounds(changes) => {
                for &change in changes {
                    self.domain.restrict(change)?;
                }
            }
            Deduction::PropagatedBounds => self.domain.propagate(self.run.spend_cutoff())?,
            Deduction::DualBound(bound) => self.bound = self.bound.max(bound),
            Deduction::Cut(ref cut) => _ = self.lp.add_cut(Arc::clone(cut)),
            Deduction::GlobalCut(cut) => self.lp.add_global_cut(cut),
            Deduction::Projected(product, inequality) => {
                if let Some(sets) = self.joint_sets.as_mut().map(Arc::make_mut) {
                    let context = SeparationContext::new(&self.domain, &self.point);
                    sets.add_projected(self.problem, product, inequality, &context);
                }
            }
        }
        Ok(())
    }

    /// How the debug solution violates a deduction that has just been applied, if it does.
    fn violation(
        &self,
        solution: &DebugSolution,
        deduction: &Deduction<'_>,
        is_closed: bool,
    ) -> Option<String> {
        match *deduction {
            // A probe's assumption may have put the solution outside the box for which the cut holds.
            Deduction::Cut(_) if !solution.is_within(&self.domain) => None,
            Deduction::Cut(ref cut) => solution.cut_violation(cut),
            Deduction::GlobalCut(cut) => solution.cut_violation(cut),
            Deduction::Projected(product, ProjectedInequality { coefficients, lower }) => {
                let terms = self.problem.products[product].columns().into_iter().zip(coefficients);
                solution.cut_violation(&Inequality::at_least(terms, lower))
            }
            _ => solution.node_violation(&self.domain, self.bound, is_closed),
        }
    }
}

#[cfg(test)]
mod tests {
    use bihull_presolve::{Lifted, Presolved};

    use super::*;
    use crate::options::Options;
    use crate::outcome::Error;
    use crate::shared::{Run, Scope};

    /// Whether `deduction` is reported at the root of a model whose optimum, 4, is at x = y = 2.
    fn is_reported(deduction: Deduction<'_>) -> bool {
        let text = "min\n x + y\nst\n [ x * y ] >= 4\nbounds\n x <= 8\n y <= 8\nend";
        let model = bihull_model::read_from(text.as_bytes(), "test", None).unwrap();
        let options = Options { debug_solution: Some(vec![2.0, 2.0]), ..Options::default() };
        let (lifted, scope) = (Lifted::new(&model, &Default::default()).unwrap(), Scope::default());
        let presolved = Presolved::new(&lifted, &scope.request(&options, true));
        let run = Run::new(&lifted, &options, &presolved, None, &scope);
        _ = Subproblem::root(&run).deduce(Reason::Technique("tested"), deduction);
        matches!(run.result(Vec::new(), 0), Err(Error::SolutionCutOff { step, .. }) if step == "tested")
    }

    #[test]
    fn each_kind_of_deduction_is_reported_if_it_removes_the_debug_solution() {
        assert!(is_reported(Deduction::Infeasible) && !is_reported(Deduction::PropagatedBounds));
        for (lower, is_wrong) in [(2.0, false), (2.001, true)] {
            let cut = Inequality::at_least([(0, 1.0)], lower);
            let deductions = [
                Deduction::Bounds(&[BoundChange::at_least(0, lower)]),
                Deduction::DualBound(2.0 * lower),
                Deduction::Cut(Arc::new(cut.clone())),
                Deduction::GlobalCut(&cut),
                Deduction::Projected(0, ProjectedInequality { coefficients: [1.0, 0.0, 0.0], lower }),
            ];
            assert_eq!(deductions.map(is_reported), [is_wrong; 5]);
        }
    }
}
