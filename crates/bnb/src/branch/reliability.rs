//! Reliability branching across integers, factors and products.
//!
//! A candidate's gains are estimated from its pseudocosts. While those rest on too few samples, and effort allows,
//! both children are solved instead.

use std::time::Instant;

use bihull_problem::cut::Combination;
use bihull_problem::domain::BoundChange;
use bihull_problem::function::FunctionConstraint;
use bihull_problem::tolerance::VIOLATION;
use bihull_solver::Status;

use super::candidates::{Candidate, Candidates, Kind};
use super::pseudocost::Pseudocosts;
use super::{Decision, STRONG, Split};
use crate::options::{Branching, Cuts};
use crate::outcome::Statistic;
use crate::separate::hull_cut;
use crate::subproblem::{Reason, Relaxed};
use crate::technique::{Backoff, Budget};
use crate::tree::Observation;
use crate::view::{Node, Probe};

/// Pseudocosts that rest on this many samples are trusted.
const RELIABLE_SAMPLES: u32 = 5;
/// Strong branching ends after this many candidates without a better one.
const PATIENCE: u32 = 3;
/// Under `auto`, products are skipped after this many whose best split removes too little volume, since finding that
/// split is costly.
const MOST_IDLE_PRODUCTS: u32 = 32;
/// A node is narrowed and solved again at most this often before it is split.
const MOST_PASSES: u32 = 20;
/// From this fraction on, the upper child goes first: raising an integer tends to settle more than lowering it.
const ROUND_UP_FROM: f64 = 0.3;

/// A promise of 1 counts as a gain of this share of the gap.
const PROMISE_WEIGHT: f64 = 0.2;
/// Strong branching may take this effort plus this share of the worker's, and this many pivots a child.
const ALLOWANCE: u64 = 2_000_000;
const SHARE: f64 = 0.25;
const MOST_PIVOTS: usize = 100;

pub(super) struct Reliability {
    pub history: Pseudocosts,
    strong_branching: Statistic,
    candidates: Candidates,
    /// Products compete with factors, and both with fractional integers, less often while they keep losing.
    products: Backoff,
    spatial: Backoff,
    /// `None` if strong branching is off.
    budget: Option<Budget>,
}

/// Π (min(1, gain / gap) + `PROMISE_WEIGHT`·promise) over both children. The promise decides among small gains.
fn score(gains: [f64; 2], candidate: &Candidate, gap: f64) -> f64 {
    gains.iter().map(|gain| (gain / gap).min(1.0) + PROMISE_WEIGHT * candidate.promise).product()
}

impl Reliability {
    pub fn new(node: &Node<'_>) -> Self {
        let columns = node.problem().columns();
        Self {
            history: Pseudocosts::new(columns),
            strong_branching: Statistic::named(STRONG),
            candidates: Candidates::new(node),
            products: Backoff::default(),
            spatial: Backoff::default(),
            budget: node.options().uses(STRONG).then(Budget::default),
        }
    }

    /// That of strong branching, unless it is switched off.
    pub fn statistic(&self) -> Option<&Statistic> {
        self.budget.is_some().then_some(&self.strong_branching)
    }

    /// `None` if no violation points at a column that can be split.
    pub fn decide(&mut self, probe: &mut Probe<'_, '_>, pass: u32) -> Option<Decision> {
        let node = &probe.node();
        if node.relaxed() == Relaxed::Failed {
            return None;
        }
        let with_products = match node.options().branching {
            Branching::Factors => false,
            Branching::Product => true,
            Branching::Auto => self.products.is_due(),
        };
        self.candidates.collect(node, with_products, || self.spatial.is_due());
        let mut narrowed = Vec::new();
        let (kind, split) = self.choose(probe, &mut narrowed)?;
        let has = |kind| self.candidates.list.iter().any(|candidate| candidate.kind == kind);
        if has(Kind::Product) {
            self.products.record(kind == Kind::Product);
        }
        if has(Kind::Fractional) && has(Kind::Factor) {
            self.spatial.record(kind != Kind::Fractional);
        }
        Some(if narrowed.is_empty() || pass >= MOST_PASSES {
            Decision::Split(split)
        } else {
            Decision::Narrow(narrowed)
        })
    }

    /// The best split. Where strong branching closes one child, the other's range goes into `narrowed`.
    fn choose(
        &mut self,
        probe: &mut Probe<'_, '_>,
        narrowed: &mut Vec<BoundChange>,
    ) -> Option<(Kind, Split)> {
        let (gap, mut best) = (probe.node().gap(), None::<(f64, Kind, Split)>);
        let (mut since_better, mut has_checkpoint, mut idle_products) = (0, false, 0);
        for (estimate, mut gains, candidate) in self.ranked(gap) {
            let node = &probe.node();
            let is_reliable = self.history.get(candidate.column).1 >= RELIABLE_SAMPLES;
            let solves_children = !is_reliable && since_better < PATIENCE && self.can_strong_branch(node);
            since_better += 1;
            // An unreliable estimate does not replace a result of strong branching.
            let cannot_win = |best: &(f64, _, _)| best.0 >= estimate || (!is_reliable && has_checkpoint);
            if !solves_children && best.as_ref().is_some_and(cannot_win) {
                continue;
            }
            let competes = candidate.kind == Kind::Product && node.options().branching == Branching::Auto;
            if competes && idle_products >= MOST_IDLE_PRODUCTS {
                continue;
            }
            let Some(branch) = candidate.branch(node) else {
                idle_products += u32::from(competes);
                continue;
            };
            if solves_children {
                let changes = branch.changes(node);
                if !has_checkpoint {
                    probe.begin_solves();
                    has_checkpoint = true;
                }
                gains = self.strong_branch(probe, changes, &candidate);
                let others = changes.into_iter().rev().zip(gains);
                narrowed.extend(others.filter(|(_, gain)| gain.is_infinite()).map(|(change, _)| change));
            }
            let score = score(gains, &candidate, gap);
            if best.as_ref().is_none_or(|best| score > best.0) {
                let upper_first = match candidate.kind {
                    Kind::Fractional => candidate.measures[0] > ROUND_UP_FROM,
                    _ => gains[1] < gains[0],
                };
                let split =
                    Split { branch, upper_first, measures: Some(candidate.measures), is_blind: false };
                (best, since_better) = (Some((score, candidate.kind, split)), 0);
            }
            if narrowed.len() >= 2 {
                break;
            }
        }
        if has_checkpoint {
            probe.end_solves();
        }
        best.map(|(_, kind, split)| (kind, split))
    }

    /// The candidates with their estimated scores and gains, best first.
    fn ranked(&self, gap: f64) -> Vec<(f64, [f64; 2], Candidate)> {
        // A column with no history is taken to be like the others of its kind.
        let mut typical = [([0.0; 2], 0.0); 3];
        for candidate in &self.candidates.list {
            if let (rates, 1..) = self.history.get(candidate.column) {
                let (sums, count) = &mut typical[candidate.kind as usize];
                (*sums, *count) = ([sums[0] + rates[0], sums[1] + rates[1]], *count + 1.0);
            }
        }
        let estimate = |candidate: &Candidate| {
            let (sums, count) = typical[candidate.kind as usize];
            let rates = match self.history.get(candidate.column) {
                (_, 0) => sums.map(|sum| sum / f64::max(count, 1.0)),
                (rates, _) => rates,
            };
            let gains = [0, 1].map(|side| (rates[side] * candidate.measures[side]).min(f64::MAX));
            (score(gains, candidate, gap), gains, *candidate)
        };
        let mut ranked: Vec<_> = self.candidates.list.iter().map(estimate).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
    }

    fn can_strong_branch(&self, node: &Node<'_>) -> bool {
        let left = self.budget.as_ref().map_or(0, |budget| budget.left(node, ALLOWANCE, SHARE));
        left > 0 && node.has_exact_engine() && node.relaxed() == Relaxed::Optimal && !node.is_stopped()
    }

    /// Both children's gains: infinite for one that is proved closed, and otherwise an estimate.
    fn strong_branch(
        &mut self,
        probe: &mut Probe<'_, '_>,
        changes: [BoundChange; 2],
        candidate: &Candidate,
    ) -> [f64; 2] {
        let started = Instant::now();
        let gains = self
            .budget
            .get_or_insert_default()
            .spend(probe, |probe| changes.map(|change| child_gain(probe, change)));
        for (side, gain) in gains.into_iter().enumerate() {
            let observation = Observation::new(candidate.column, side, candidate.measures[side]);
            self.history.record(observation, gain.min(probe.node().gap()));
        }
        self.strong_branching.record(started, gains.iter().any(|gain| gain.is_infinite()));
        gains
    }
}

fn child_gain(probe: &mut Probe<'_, '_>, change: BoundChange) -> f64 {
    let (mark, problem) = (probe.mark(), probe.problem());
    let supposition = probe.begin_supposition();
    let mut status = match probe.assume(change) {
        Ok(()) => probe.solve_to_cutoff(MOST_PIVOTS),
        Err(_) => Status::Infeasible,
    };
    if status == Status::Optimal && probe.node().options().cuts == Cuts::Hull {
        // A split of z shows only through the hull, so the products that it touches get one round of cuts.
        let touched = problem.products_of[change.column].iter().chain(&problem.product_at[change.column]);
        let products = touched.map(|&product| &problem.products[product as usize]);
        let (domain, point) = (probe.node().domain(), probe.last_point());
        let cuts: Vec<_> = products.filter_map(|product| hull_cut(product, domain, point)).collect();
        if !cuts.is_empty() {
            cuts.into_iter().for_each(|cut| probe.add_cut(Reason::Technique(STRONG), cut));
            status = probe.solve_to_cutoff(MOST_PIVOTS);
        }
    }
    if status == Status::Optimal && !problem.functions_on(change.column).is_empty() {
        // A function's secant moves with its argument's bounds.
        let (domain, point) = (probe.node().domain(), probe.last_point());
        let mut sum = Combination::new(problem.columns());
        let functions =
            problem.functions_on(change.column).iter().map(|&index| &problem.functions[index as usize]);
        let cut = |function: &FunctionConstraint| {
            let sign = function.violated_sign(point, VIOLATION)?;
            sum.function_cut(function, sign, function.graph_point(point), domain)
        };
        let cuts: Vec<_> = functions.filter_map(cut).filter(|cut| cut.cuts_off(point)).collect();
        if !cuts.is_empty() {
            cuts.into_iter().for_each(|cut| probe.add_cut(Reason::Technique(STRONG), cut));
            status = probe.solve_to_cutoff(MOST_PIVOTS);
        }
    }
    let gain = match status {
        Status::Infeasible | Status::Cutoff => f64::INFINITY,
        Status::Optimal | Status::Limit => {
            let value = probe.value() + problem.offset;
            (value - probe.node().bound()).max(0.0).min(probe.node().gap())
        }
        _ => 0.0,
    };
    probe.undo(mark);
    probe.end_supposition(supposition, change);
    probe.rewind_solves();
    gain
}
