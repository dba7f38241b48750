//! Tightening by optimisation: minimise and maximise a factor or product over the relaxation, under the cutoff.
//!
//! Bounds on products are what let the hull improve on McCormick. Each new bound is propagated and goes into the
//! envelopes at once, and a bound that some solve's point already touches is not tried.

use bihull_solver::{Limits, Status};
use rayon::prelude::*;

use super::{Proposal, Tightener};
use crate::domain::{Empty, Range};
use crate::node::{Node, Relaxed};
use crate::search::Run;
use crate::technique::{Backoff, Budget};
use crate::tolerance::scale;

/// A bound is tried only if no point seen is within this share of the column's width from it, and kept only if it
/// gains as much.
fn least_gain() -> f64 {
    knob!("OBGAIN", 0.01)
}
/// Below this much effort for a round, handing half of it to another thread costs more than it saves.
const PARALLEL_WORK: u64 = 2_000_000;

/// A column, and 1 to raise its lower bound or -1 to cut its upper.
type Target = (usize, f64);

pub(super) struct Optimisation {
    budget: Budget,
    backoff: Backoff,
    /// The node's bound and gap before the last round, and the depth of that node.
    before: Option<(f64, f64, u64)>,
    shrunk: f64,
    cutoff: f64,
}

impl Optimisation {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Tightener>> {
        run.problem().products.first()?;
        Some(Box::new(Self {
            budget: Budget::default(),
            backoff: Backoff::default(),
            before: None,
            shrunk: 0.0,
            cutoff: f64::INFINITY,
        }))
    }
}

impl Tightener for Optimisation {
    fn tighten(&mut self, node: &mut Node<'_>, _pass: u32) -> Option<Proposal> {
        let serial = node.serial;
        let again = self.before.filter(|before| before.2 == serial);
        let is_due = match again {
            Some((bound, gap, _)) => {
                node.bound - bound > knob!("OBAGAIN", 0.1) * gap
                    || self.shrunk > knob!("OBSHRUNK", 0.1)
                    || (node.depth == 0 && node.run.cutoff() < self.cutoff - 0.1 * gap)
            }
            None => node.depth == 0 || (knob!("OBTREE", 0.0) > 0.0 && self.backoff.is_due()),
        };
        let allowed = if node.depth == 0 {
            self.budget
                .left(node, knob!("OBBASE", 1e7) as u64, knob!("OBSHARE", 0.1))
                .max(knob!("OBMIN", 1e6) as u64)
        } else {
            self.budget.left(node, 0, knob!("OBTREE", 0.0))
        };
        if !is_due || allowed == 0 || node.relaxed == Relaxed::Failed {
            return None;
        }
        (self.before, self.cutoff) = (Some((node.bound, node.gap(), serial)), node.run.cutoff());
        let allowed = if node.depth == 0 { allowed } else { allowed * 10 };
        let proposal = self.budget.spend(node, |node| by_optimisation(node, allowed));
        let factors = (0..node.point.len())
            .filter(|&j| node.problem.is_factor(j) && node.domain.width(j) > 0.0)
            .count();
        let shrunk = |range: &Range| {
            let kept = (range.upper - range.lower) / node.domain.width(range.column);
            if node.problem.is_factor(range.column) && kept < 1.0 { 1.0 - kept } else { 0.0 }
        };
        self.shrunk = proposal.iter().flatten().map(shrunk).sum::<f64>() / factors.max(1) as f64;
        if node.depth > 0 && again.is_none() {
            self.backoff.record(proposal.is_err() || self.shrunk > knob!("OBOK", 0.1));
        }
        Some(proposal)
    }
}

/// One round over the factors and then the products, within about `allowed` effort for each thread.
pub(crate) fn by_optimisation(node: &mut Node<'_>, allowed: u64) -> Proposal {
    let problem = node.problem;
    let is_nonconvex = |product: &u32| {
        let product = &problem.products[*product as usize];
        let is_violated =
            node.depth == 0 || product.excess(&node.point).abs() > 1e-6 * scale(node.point[product.z]);
        is_violated
            && (!product.is_square() || product.pushed_up || node.domain.width(product.x).is_infinite())
    };
    let is_binary = |column: usize| problem.integer[column] && node.domain.width(column) <= 1.0;
    let factors =
        (0..problem.columns()).filter(|&j| problem.products_of[j].iter().any(is_nonconvex) && !is_binary(j));
    let products = problem
        .products
        .iter()
        .filter(|p| !p.is_square() && !problem.is_factor(p.z) && node.depth == 0 && knob!("OBZ", 1.0) > 0.0);
    let columns =
        factors.chain(products.filter(|p| !is_binary(p.x) && !is_binary(p.y)).map(|product| product.z));
    let targets: Vec<Target> = columns.flat_map(|column| [(column, 1.0), (column, -1.0)]).collect();

    let is_large = node.depth == 0 && 1000 * (targets.len() * problem.columns()) as u64 > 10 * PARALLEL_WORK;
    let Some(pool) = is_large.then(|| node.run.pool()).flatten() else {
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

/// Effort is earned as it goes: narrowing a column to nothing is worth `EARNINGS`.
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
        let narrowed =
            if node.domain.width(target.0) < width { 1.0 - node.domain.width(target.0) / width } else { 0.0 };
        until = until.saturating_add((knob!("EARN", 1e6) * narrowed) as u64);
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
        || room > (least_gain() * (upper - lower).min(1e6 * scale(value))).max(1e-6 * scale(value))
}
