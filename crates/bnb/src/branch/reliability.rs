//! Reliability branching across integers, factors and products.
//!
//! A candidate's gains are estimated from its pseudocosts. While those rest on too few samples, and effort allows,
//! both children are solved instead.

use std::time::Instant;

use bihull_solver::{Limits, Status};

use super::candidates::{Candidate, Candidates, Kind};
use super::pseudocost::{Observation, Pseudocosts};
use super::{Branch, Decision, STRONG, Split};
use crate::domain::Range;
use crate::node::{Node, Relaxed};
use crate::options::{Branching, Cuts};
use crate::outcome::Statistic;
use crate::search::Run;
use crate::separate::hull_cut;
use crate::technique::{Backoff, Budget};

pub(super) struct Reliability {
    pub history: Pseudocosts,
    pub look_aheads: Statistic,
    candidates: Candidates,
    /// Products compete less often while they keep losing.
    products: Backoff,
    /// `None` if strong branching is off.
    budget: Option<Budget>,
}

/// The product of the two gains, each as a share of the node's gap. The promise breaks ties among small gains.
fn score(gains: [f64; 2], candidate: &Candidate, gap: f64) -> f64 {
    let [below, above] =
        gains.map(|gain| (gain / gap).min(knob!("CAP", 1.0)) + knob!("TIE", 0.3) * candidate.promise);
    let m = knob!("SUM", 0.0);
    if candidate.kind == Kind::Fractional {
        (below * above).sqrt()
    } else {
        (1.0 - m) * (below * above).sqrt() + m * 0.5 * (below + above)
    }
}

impl Reliability {
    pub fn new(run: &Run<'_>) -> Self {
        let columns = run.problem().columns();
        Self {
            history: Pseudocosts::new(columns),
            look_aheads: Statistic { name: STRONG, ..Statistic::default() },
            candidates: Candidates::new(columns),
            products: Backoff::default(),
            budget: run.options.uses(STRONG).then(Budget::default),
        }
    }

    /// `None` if no violation points at a column that can be split.
    pub fn decide(&mut self, node: &mut Node<'_>, pass: u32) -> Option<Decision> {
        if node.relaxed == Relaxed::Failed {
            return None;
        }
        let with_products = match node.run.options.branching {
            Branching::Factors => false,
            Branching::Product => true,
            Branching::Auto => self.products.is_due(),
        };
        self.candidates.collect(node, with_products);
        let (gap, mut best, mut narrowed) = (node.gap(), None::<(f64, Split)>, Vec::new());
        let (mut since_better, mut has_checkpoint) = (0, false);
        for (estimate, mut gains, candidate) in self.ranked(gap) {
            let is_reliable = self.history.get(candidate.column).1 >= knob!("RELIABLE", 5.0) as u32;
            let looks_ahead =
                !is_reliable && since_better < knob!("LOOK", 5.0) as u32 && self.can_look_ahead(node);
            if !looks_ahead
                && best.as_ref().is_some_and(|best| best.0 >= estimate || (!is_reliable && has_checkpoint))
            {
                since_better += 1;
                continue;
            }
            let Some(branch) = candidate.branch(node) else { continue };
            if looks_ahead {
                if !std::mem::replace(&mut has_checkpoint, true) {
                    node.lp.checkpoint();
                }
                gains = self.look_ahead(node, branch, &candidate);
                let [below, above] = branch.ranges(node);
                narrowed.extend(
                    [above, below].into_iter().zip(gains).filter(|(_, g)| g.is_infinite()).map(|(r, _)| r),
                );
            }
            let score = if looks_ahead { score(gains, &candidate, gap) } else { estimate };
            since_better += 1;
            if best.as_ref().is_none_or(|best| score > best.0) {
                let upper_first = match candidate.kind {
                    Kind::Fractional => candidate.measures[0] > knob!("UP", 0.3),
                    _ => gains[1] < gains[0],
                };
                best = Some((
                    score,
                    Split { upper_first, measures: Some(candidate.measures), ..Split::new(branch, node) },
                ));
                since_better = 0;
            }
            if narrowed.len() >= knob!("NARROW", 2.0) as usize || gains.iter().all(|gain| gain.is_infinite())
            {
                break;
            }
        }
        if has_checkpoint {
            node.lp.release();
        }
        if self.candidates.list.iter().any(|candidate| candidate.kind == Kind::Product) {
            self.products
                .record(best.as_ref().is_some_and(|(_, split)| !node.problem.is_factor(split.branch.column)));
        }
        if !narrowed.is_empty() && pass < 20 {
            return Some(Decision::Narrow(narrowed));
        }
        best.map(|(_, split)| Decision::Split(split))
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

    fn can_look_ahead(&self, node: &Node<'_>) -> bool {
        let left = self
            .budget
            .as_ref()
            .map_or(0, |budget| budget.left(node, knob!("SBBASE", 2e6) as u64, knob!("SBSHARE", 0.25)));
        left > 0 && node.relaxed == Relaxed::Optimal && !node.run.is_stopped()
    }

    /// Both children's gains: infinite for one that is proved closed, and otherwise an estimate.
    fn look_ahead(&mut self, node: &mut Node<'_>, branch: Branch, candidate: &Candidate) -> [f64; 2] {
        let (started, ranges) = (Instant::now(), branch.ranges(node));
        let gains = self
            .budget
            .get_or_insert_default()
            .spend(node, |node| ranges.map(|range| child_gain(node, range)));
        for (side, gain) in gains.into_iter().enumerate() {
            let observation = Observation::new(branch.column, side, candidate.measures[side]);
            self.history.record(observation, gain.min(node.gap()));
        }
        self.look_aheads.record(started, gains.iter().any(|gain| gain.is_infinite()));
        gains
    }
}

fn child_gain(node: &mut Node<'_>, range: Range) -> f64 {
    let mark = node.domain.mark();
    let limits = Limits { iterations: knob!("SBITER", 100.0) as usize, ..node.limits() };
    let mut status = match node.assume(range) {
        Ok(()) => node.lp.solve(&node.domain, limits),
        Err(_) => Status::Infeasible,
    };
    if status == Status::Optimal && node.run.options.cuts == Cuts::Hull && knob!("SBHULL", 1.0) > 0.0 {
        // A split of z shows only through the hull, so the products that it touches get one round of cuts.
        let touched =
            node.problem.products_of[range.column].iter().chain(&node.problem.product_at[range.column]);
        let products = touched.map(|&product| &node.problem.products[product as usize]);
        let cuts: Vec<_> =
            products.filter_map(|product| hull_cut(product, &node.domain, node.lp.engine.primal())).collect();
        if cuts.into_iter().map(|cut| node.lp.add_cut(cut.into())).count() > 0 {
            status = node.lp.solve(&node.domain, limits);
        }
    }
    let gain = match status {
        Status::Infeasible | Status::Cutoff => f64::INFINITY,
        Status::Optimal | Status::Limit => {
            (node.lp.engine.objective() + node.problem.offset - node.bound).max(0.0).min(node.gap())
        }
        _ => 0.0,
    };
    node.domain.undo(mark);
    node.lp.rollback();
    gain
}
