//! The steps that the root and the nodes below it share. Techniques propose cuts, bounds, points and branches, and
//! these steps apply them.

use std::ops::ControlFlow;
use std::time::Instant;

use bihull_local::Heuristic;
use bihull_problem::domain::Infeasible;

use super::host::{InnerSearch, give_turn};
use super::rounds::Rounds;
use super::techniques::{self, HEURISTICS, Plugins};
use crate::branch::{self, Brancher, Decision, STRONG, Split};
use crate::outcome::{Statistic, Status};
use crate::relaxation::semidefinite::SDP;
use crate::separate::spread_function_cuts;
use crate::subproblem::{Deduction, Reason, Relaxed, Subproblem};
use crate::technique::Technique;
use crate::tighten::Tightener;
use crate::tree::Step;
use crate::view::{Node, Probe};

/// By this effort the heuristics may be ahead of all else on a large linear problem.
const HEURISTIC_ALLOWANCE: u64 = 100_000_000;

/// How a node ends if it is not proved infeasible or cut off.
pub(super) enum Ending {
    Split(Split),
    /// It can be neither closed nor split, or the search must stop. That proves nothing, so its bound stays.
    GaveUp,
}

/// One worker's techniques.
pub(super) struct Processor<'p> {
    pub rounds: Rounds<'p>,
    tighteners: Vec<Technique<dyn Tightener>>,
    heuristics: Vec<Technique<dyn Heuristic>>,
    pub brancher: Brancher<'p>,
    pub search_inside: InnerSearch,
    pub is_mostly_convex: bool,
    /// The solves of the semidefinite engine.
    pub semidefinite: Statistic,
}

impl<'p> Processor<'p> {
    pub fn new(node: &Subproblem<'_>, plugins: &Plugins<'p>, search_inside: InnerSearch) -> Self {
        Self {
            rounds: Rounds::new(node, plugins),
            tighteners: techniques::tighteners(node.run),
            heuristics: techniques::heuristics(HEURISTICS, node.run),
            brancher: Brancher::new(&Node::new(node), plugins.make_rules()),
            search_inside,
            is_mostly_convex: node.problem.is_mostly_convex(),
            semidefinite: Statistic::named(SDP),
        }
    }

    /// Another worker's techniques, which share the pool of cuts and the pseudocosts.
    pub fn fork(&self, node: &Subproblem<'_>, plugins: &Plugins<'p>) -> Self {
        let mut other = Self::new(node, plugins, self.search_inside);
        other.rounds.pool.clone_from(&self.rounds.pool);
        other.brancher.share_history(&self.brancher);
        other
    }

    /// Runs the heuristics in turn, until `is_enough`.
    pub fn find_points(
        &mut self,
        node: &mut Subproblem<'_>,
        is_enough: impl Fn(&Subproblem<'_>) -> bool,
    ) -> Result<(), Infeasible> {
        for heuristic in &mut self.heuristics {
            if is_enough(node) || have_heuristics_overspent(node) {
                break;
            }
            if node.relaxed != Relaxed::Failed && !node.run.is_stopped() {
                heuristic.call(|heuristic| give_turn(heuristic, node, self.search_inside));
                node.check_bound()?;
            }
        }
        Ok(())
    }

    /// Gives the functions their first cuts on the node's box, and says whether there were any.
    pub fn approximate_functions(&mut self, node: &mut Subproblem<'_>) -> bool {
        if node.problem.functions.is_empty() {
            return false;
        }
        let is_convex = self.is_mostly_convex && node.problem.integers().next().is_none();
        let optimum = node.run.best_point().filter(|_| is_convex && node.depth == 0);
        let (cuts, held) = (spread_function_cuts(&node.domain, optimum.as_deref()), node.lp.cuts().len());
        node.other_work += 1000 * cuts.len() as u64;
        cuts.into_iter().for_each(|cut| node.add_cut(Reason::Technique("tangent"), cut));
        node.lp.cuts().len() > held
    }

    /// Adds tangents at an integral point of a mostly convex problem, and says whether there were any.
    pub fn refine_convex(&mut self, node: &mut Subproblem<'_>) -> bool {
        self.is_mostly_convex && node.is_point_integral() && self.rounds.refine(node)
    }

    /// Runs the tighteners until one narrows the box, and says whether one did.
    pub fn tighten(&mut self, node: &mut Subproblem<'_>, pass: u32) -> Result<bool, Infeasible> {
        for Technique { statistic, method } in &mut self.tighteners {
            let started = Instant::now();
            let Some(proposal) = method.tighten(&mut Probe::new(node), pass) else { continue };
            statistic.record(started, !proposal.as_ref().is_ok_and(Vec::is_empty));
            let mark = node.domain.mark();
            let deduction = proposal.as_deref().map_or(Deduction::Infeasible, Deduction::Bounds);
            node.deduce(Reason::Technique(statistic.name), deduction)?;
            if node.domain.mark() > mark {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Ends the node, or changes it so that it is worth another solve. `blind` counts the blind splits that led to it.
    pub fn branch(
        &mut self,
        node: &mut Subproblem<'_>,
        pass: u32,
        blind: u8,
    ) -> Result<ControlFlow<Ending>, Infeasible> {
        match self.brancher.decide(&mut Probe::new(node), pass) {
            Decision::Split(split) => return Ok(ControlFlow::Break(Ending::Split(split))),
            Decision::Narrow(changes) => {
                node.deduce(Reason::Technique(STRONG), Deduction::Bounds(&changes))?
            }
            // The component solutions may hide the violation that keeps the node open.
            Decision::Undecided if node.uses_component_solutions && !node.component_solutions.is_empty() => {
                node.uses_component_solutions = false;
            }
            // Or the point is an inexact one from Clarabel or PDHG.
            Decision::Undecided if node.lp.engine.require_vertex() => {}
            Decision::Undecided if self.rounds.refine(node) => {}
            Decision::Undecided => {
                let split = branch::blind(&Node::new(node), blind);
                return Ok(ControlFlow::Break(split.map_or(Ending::GaveUp, Ending::Split)));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    pub fn statistics(&self) -> impl Iterator<Item = &Statistic> {
        let tighteners = self.tighteners.iter().map(|technique| &technique.statistic);
        let heuristics = self.heuristics.iter().map(|technique| &technique.statistic);
        let semidefinite = Some(&self.semidefinite).filter(|statistic| statistic.calls > 0);
        let techniques = self.rounds.statistics().chain(tighteners).chain(heuristics);
        semidefinite.into_iter().chain(techniques).chain(self.brancher.statistics())
    }
}

impl Ending {
    /// The steps to the node's children. Without children, the node's bound goes into the dual bound.
    pub fn into_steps(self, node: &Subproblem<'_>, blind: u8) -> Option<[Step; 2]> {
        match self {
            Self::Split(split) => {
                let solution = node.run.debug_solution.as_ref().filter(|_| node.holds_debug_solution);
                return Some(split.steps(
                    &Node::new(node),
                    blind,
                    solution.map(|solution| &solution.point[..]),
                ));
            }
            Self::GaveUp if node.run.is_stopped() => node.run.drop_region(node.bound),
            Self::GaveUp => node.run.give_up(node.bound, || branch::obstacle(&Node::new(node))),
        }
        None
    }
}

/// Counts one more node, or closes the tree if a limit has been reached.
pub(super) fn may_start_node(node: &Subproblem<'_>) -> bool {
    let run = node.run;
    if run.is_hopeless() {
        run.stop(Status::Unknown);
    }
    if !run.is_stopped() && node.work_left() > 0 && run.tree.count_node(run.options.node_limit) {
        return true;
    }
    run.stop(Status::NodeLimit);
    run.tree.close();
    false
}

/// Each heuristic's first attempt is unbudgeted. On a large linear problem those add up to many times the work of the
/// tree, so there: heuristics' effort <= all other effort + `HEURISTIC_ALLOWANCE`.
fn have_heuristics_overspent(node: &Subproblem<'_>) -> bool {
    node.problem.is_large_and_linear() && 2 * node.heuristic_work > node.work() + HEURISTIC_ALLOWANCE
}
