//! Branching: what to split, and where.

mod bisection;
mod candidates;
mod fallback;
mod pseudocost;
mod reliability;
mod split_point;
mod violation;

use std::time::Instant;

use bihull_problem::domain::BoundChange;

pub(crate) use self::fallback::{blind, obstacle};
use self::reliability::Reliability;
use crate::outcome::Statistic;
use crate::subproblem::Relaxed;
use crate::technique::Technique;
use crate::tree::{Observation, Step};
use crate::view::{Node, Probe};

/// The name under which strong branching is switched off.
pub(crate) const STRONG: &str = "strong-branching";

/// A split of one column's range in two.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    column: usize,
    at: f64,
}

impl Branch {
    /// The children `column <= at` and `column >= at`; for an integer column, `<= floor(at)` and `>= floor(at) + 1`.
    pub fn new(column: usize, at: f64) -> Self {
        Self { column, at }
    }

    /// The lower child's range and the upper child's.
    fn changes(self, node: &Node<'_>) -> [BoundChange; 2] {
        let (below, above) = if node.problem().integer[self.column] {
            (self.at.floor(), self.at.floor() + 1.0)
        } else {
            (self.at, self.at)
        };
        [BoundChange::at_most(self.column, below), BoundChange::at_least(self.column, above)]
    }

    /// Whether both children are smaller than the node, and neither is empty.
    fn splits(self, node: &Node<'_>) -> bool {
        self.column < node.point().len() && {
            let ([lower, upper], [below, above]) = (node.domain().bounds(self.column), self.changes(node));
            lower <= below.upper && below.upper < upper && lower < above.lower && above.lower <= upper
        }
    }
}

/// Chooses how to split a node.
pub trait BranchingRule: Send {
    /// The split of `node`, or `None` to leave the choice to the next rule.
    ///
    /// A split that does not make both children smaller is ignored. A rule that never returns `None` is itself
    /// responsible for the search ending.
    fn branch(&mut self, node: &Node<'_>) -> Option<Branch>;
}

pub(crate) struct Split {
    branch: Branch,
    upper_first: bool,
    /// The violation that each child removes, if its gain is to update the pseudocosts.
    measures: Option<[f64; 2]>,
    /// A blind split is one that no violation suggests.
    is_blind: bool,
}

impl Split {
    fn new(branch: Branch, node: &Node<'_>) -> Self {
        Self { branch, upper_first: node.point()[branch.column] > branch.at, measures: None, is_blind: false }
    }

    /// The steps to the children, the preferred one first. `blind` counts the blind splits that led to `node`,
    /// and `debug_solution` is the debug solution if the node holds it.
    pub fn steps(&self, node: &Node<'_>, blind: u8, debug_solution: Option<&[f64]>) -> [Step; 2] {
        let (column, changes) = (self.branch.column, self.branch.changes(node));
        let debug_side = debug_solution.map(|debug_solution| {
            usize::from(debug_solution[column] > changes[0].upper.midpoint(changes[1].lower))
        });
        [self.upper_first, !self.upper_first].map(usize::from).map(|side| Step {
            change: changes[side],
            observation: self.measures.map(|measures| Observation::new(column, side, measures[side])),
            blind: if self.is_blind { blind + 1 } else { 0 },
            holds_debug_solution: debug_side == Some(side),
            place: 0,
        })
    }
}

pub(crate) enum Decision {
    Split(Split),
    /// The node is better solved again, within these ranges: strong branching closed their other sides.
    Narrow(Vec<BoundChange>),
    /// Nothing in the point calls for a split, and yet the node is not closed.
    Undecided,
}

/// Asks the caller's rules, and then the built-in one.
pub(crate) struct Brancher<'a> {
    rules: Vec<Technique<dyn BranchingRule + 'a>>,
    reliability: Technique<Reliability>,
}

impl<'a> Brancher<'a> {
    pub fn new(node: &Node<'_>, rules: Vec<Technique<dyn BranchingRule + 'a>>) -> Self {
        Self { rules, reliability: Technique::new("branching", Box::new(Reliability::new(node))) }
    }

    pub fn share_history(&mut self, other: &Self) {
        self.reliability.method.history = other.reliability.method.history.clone();
    }

    /// Learns what a child gained over its parent.
    pub fn observe(&self, observation: Observation, gain: f64) {
        self.reliability.method.history.record(observation, gain);
    }

    /// `pass` counts the times that the node has come this far.
    pub fn decide(&mut self, probe: &mut Probe<'_, '_>, pass: u32) -> Decision {
        if let Some(split) = self.ask_rules(&probe.node()) {
            return Decision::Split(split);
        }
        let started = Instant::now();
        let outward = fallback::outward(&probe.node()).map(Decision::Split);
        let decision = outward.or_else(|| self.reliability.method.decide(probe, pass));
        self.reliability.statistic.record(started, decision.is_some());
        decision.unwrap_or(Decision::Undecided)
    }

    /// The split that the caller's rules choose, or else `branch` if that makes both children smaller.
    pub fn split_at(&mut self, branch: Branch, node: &Node<'_>) -> Option<Split> {
        self.ask_rules(node).or_else(|| branch.splits(node).then(|| Split::new(branch, node)))
    }

    fn ask_rules(&mut self, node: &Node<'_>) -> Option<Split> {
        for rule in self.rules.iter_mut().filter(|_| node.relaxed() != Relaxed::Failed) {
            let started = Instant::now();
            let branch = rule.method.branch(node).filter(|branch| branch.splits(node));
            rule.statistic.record(started, branch.is_some());
            if let Some(branch) = branch {
                return Some(Split::new(branch, node));
            }
        }
        None
    }

    pub fn statistics(&self) -> impl Iterator<Item = &Statistic> {
        let rules = self.rules.iter().map(|rule| &rule.statistic);
        rules.chain([&self.reliability.statistic]).chain(self.reliability.method.statistic())
    }
}
