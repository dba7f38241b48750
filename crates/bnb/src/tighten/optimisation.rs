//! Tightening by optimisation: minimise and maximise a factor or product over the relaxation, under the cutoff.
//!
//! Bounds on products are what let the hull improve on McCormick. Each new bound is propagated and goes into the
//! envelopes at once, and a bound that some solve's point already touches is not tried.

use bihull_solver::{Limits, Status};
use rayon::prelude::*;

use super::{Proposal, Tightener};
use crate::domain::{Empty, Range};
use crate::node::{Node, Relaxed};
use crate::problem::Product;
use crate::search::Run;
use crate::technique::Budget;
use crate::tolerance::{NEARLY_FEASIBLE, scale};

/// A bound is tried only if no point seen is within this share of the column's width from it, and kept only if it
/// gains as much.
const LEAST_GAIN: f64 = 0.01;
/// Room of this many times the value is always worth trying, however wide the column.
const AMPLE_ROOM: f64 = 1e4;
/// All rounds together may take this effort plus this share of the worker's, and each at least `LEAST_ALLOWANCE`.
const ALLOWANCE: u64 = 10_000_000;
const SHARE: f64 = 0.1;
const LEAST_ALLOWANCE: u64 = 1_000_000;
/// A round earns more effort as it goes: this much for narrowing a column to nothing.
const EARNINGS: f64 = 1e6;
/// Another round follows if the gap, or the factors' mean width, has shrunk by this share since the last began.
const PROGRESS: f64 = 0.1;
/// Threads share a round only from this many targets times columns; below, they cost more than they save.
const PARALLEL_SIZE: usize = 20_000;

/// A column, and 1 to raise its lower bound or -1 to cut its upper.
type Target = (usize, f64);

/// It runs at the root only: in the tree it saves nodes, but no time.
pub(super) struct Optimisation {
    budget: Budget,
    last: Option<Round>,
}

/// The node as a round found it, and the mean share by which the round narrowed the factors.
struct Round {
    bound: f64,
    cutoff: f64,
    gap: f64,
    narrowed: f64,
}

impl Optimisation {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Tightener>> {
        run.problem().products.first()?;
        // On a bare box only the cutoff could move a bound, and reduced costs get most of that for nothing.
        run.problem().rows.first()?;
        Some(Box::new(Self { budget: Budget::default(), last: None }))
    }
}

impl Tightener for Optimisation {
    fn tighten(&mut self, node: &mut Node<'_>, _pass: u32) -> Option<Proposal> {
        let (bound, cutoff, gap) = (node.bound, node.run.cutoff(), node.gap());
        let has_progressed = |last: &Round| {
            last.narrowed > PROGRESS || (bound - last.bound).max(last.cutoff - cutoff) > PROGRESS * last.gap
        };
        if node.depth > 0 || node.relaxed == Relaxed::Failed || !self.last.as_ref().is_none_or(has_progressed)
        {
            return None;
        }
        let allowed = self.budget.left(node, ALLOWANCE, SHARE).max(LEAST_ALLOWANCE);
        let proposal = self.budget.spend(node, |node| by_optimisation(node, allowed));
        let is_open_factor =
            |column: usize| node.problem.is_factor(column) && node.domain.width(column) > 0.0;
        let factors = (0..node.point.len()).filter(|&column| is_open_factor(column)).count();
        let ranges = proposal.iter().flatten().filter(|range| is_open_factor(range.column));
        let narrowed: f64 =
            ranges.map(|r| share_removed(node.domain.width(r.column), r.upper - r.lower)).sum();
        self.last = Some(Round { bound, cutoff, gap, narrowed: narrowed / factors.max(1) as f64 });
        Some(proposal)
    }
}

fn share_removed(old_width: f64, new_width: f64) -> f64 {
    if new_width < old_width { 1.0 - new_width / old_width } else { 0.0 }
}

/// One round over the factors and then the products, within about `allowed` effort for each thread.
pub(crate) fn by_optimisation(node: &mut Node<'_>, allowed: u64) -> Proposal {
    let problem = node.problem;
    let needs_bounds = |product: &u32| {
        let product = &problem.products[*product as usize];
        !product.is_square() || product.pushed_up || node.domain.width(product.x).is_infinite()
    };
    let is_binary = |column: usize| problem.integer[column] && node.domain.width(column) <= 1.0;
    let factors =
        (0..problem.columns()).filter(|&j| problem.products_of[j].iter().any(needs_bounds) && !is_binary(j));
    let has_hull =
        |p: &&Product| !(p.is_square() || problem.is_factor(p.z) || is_binary(p.x) || is_binary(p.y));
    let columns = factors.chain(problem.products.iter().filter(has_hull).map(|product| product.z));
    let targets: Vec<Target> = columns.flat_map(|column| [(column, 1.0), (column, -1.0)]).collect();

    let Some(pool) = (targets.len() * problem.columns() > PARALLEL_SIZE).then(|| node.run.pool()).flatten()
    else {
        return optimise(node, targets, allowed);
    };
    let (threads, before) = (pool.current_num_threads().min(targets.len().div_ceil(8)), node.work());
    let share = |thread: usize| {
        let mut copy = node.clone();
        let targets = targets.chunks(2).skip(thread).step_by(threads).flatten().copied().collect();
        (optimise(&mut copy, targets, allowed), copy.work() - before)
    };
    let (proposals, works): (Vec<Proposal>, Vec<u64>) =
        pool.install(|| (0..threads).into_par_iter().map(share).unzip());
    node.other_work += works.into_iter().max().unwrap_or(0);
    Ok(proposals.into_iter().collect::<Result<Vec<_>, Empty>>()?.concat())
}

fn optimise(node: &mut Node<'_>, mut targets: Vec<Target>, allowed: u64) -> Proposal {
    let (problem, mark, mut until) = (node.problem, node.domain.mark(), node.work().saturating_add(allowed));
    node.lp.checkpoint();
    problem.objective.iter().for_each(|&(column, _)| node.lp.engine.set_cost(column as usize, 0.0));
    if node.run.spend_cutoff().is_finite() && !problem.objective.is_empty() {
        node.lp.engine.add_row(&problem.objective, f64::NEG_INFINITY, node.limits().cutoff);
    }
    targets.reverse();
    targets.retain(|&target| is_promising(node, target, &node.point));
    let mut result = Ok(());
    while let Some(target) =
        targets.pop().filter(|_| result.is_ok() && node.work() < until && !node.run.is_stopped())
    {
        let width = node.domain.width(target.0);
        result = optimise_one(node, target, &mut targets);
        until = until.saturating_add((EARNINGS * share_removed(width, node.domain.width(target.0))) as u64);
    }
    node.lp.release();
    let changes = node.domain.take_changes(mark);
    result.map(|()| changes)
}

fn optimise_one(
    node: &mut Node<'_>,
    (column, sign): Target,
    remaining: &mut Vec<Target>,
) -> Result<(), Empty> {
    node.lp.engine.set_cost(column, sign);
    let status = node.lp.solve(&node.domain, Limits { cutoff: f64::INFINITY, ..node.limits() });
    let mut bound = f64::NEG_INFINITY;
    if status == Status::Optimal {
        node.other_work += 5 * remaining.len() as u64;
        remaining.retain(|&target| is_promising(node, target, node.lp.engine.primal()));
        if is_promising(node, (column, sign), node.lp.engine.primal()) {
            bound = node.lp.engine.bound();
        }
    }
    node.lp.engine.set_cost(column, 0.0);
    let range = if sign > 0.0 { Range::at_least(column, bound) } else { Range::at_most(column, -bound) };
    match status {
        Status::Infeasible => Err(Empty),
        _ if bound.is_finite() => node.assume(range),
        _ => Ok(()),
    }
}

/// Whether `point`, which meets the relaxation, leaves room for a worthwhile gain.
fn is_promising(node: &Node<'_>, (column, sign): Target, point: &[f64]) -> bool {
    let ([lower, upper], value) = (node.domain.bounds(column), point[column]);
    let room = if sign > 0.0 { value - lower } else { upper - value };
    room.is_infinite()
        || room
            > (LEAST_GAIN * (upper - lower)).clamp(NEARLY_FEASIBLE * scale(value), AMPLE_ROOM * scale(value))
}
