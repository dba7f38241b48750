//! Optimisation-based bound tightening (OBBT): minimise and maximise each factor and product over the relaxation,
//! under the cutoff.
//!
//! Bounds on products are what let the hull improve on McCormick. Each new bound is propagated and goes into the
//! envelopes at once, and a bound that some solve's point already touches is not tried.

use bihull_problem::domain::{BoundChange, Infeasible};
use bihull_problem::problem::{Problem, Product};
use bihull_problem::tolerance::{NEARLY_FEASIBLE, scale};
use bihull_solver::Status;

use super::{Proposal, Tightener};
use crate::subproblem::Relaxed;
use crate::technique::Budget;
use crate::view::{Node, Probe};

/// A bound is tried only if no point seen is within this share of the column's width from it, and kept only if it
/// gains as much.
const LEAST_GAIN: f64 = 0.01;
/// A bound further than this times max(1, |value|) from the point is tried however wide the column is.
const AMPLE_ROOM: f64 = 1e4;
/// All rounds together may take this effort plus this share of the worker's, and each at least `LEAST_ALLOWANCE`.
const ALLOWANCE: u64 = 10_000_000;
const SHARE: f64 = 0.1;
const LEAST_ALLOWANCE: u64 = 1_000_000;
/// Each solve extends the round by this effort times the share of the column's width that it removed.
const EARNINGS: f64 = 1e6;
/// Another round follows if the gap, or the factors' mean width, has shrunk by this share since the last began.
const PROGRESS: f64 = 0.1;
/// A round that closed `PROGRESS` of the gap lets the next take `GROWTH` times its effort. That would slow easy models,
/// so it starts when the worker's effort reaches `GROWTH_FROM`.
const GROWTH: f64 = 1.5;
const GROWTH_FROM: u64 = 120_000_000;
/// In a stage, a round may take (the effort left) / `STAGE_DIVISOR`, and `STAGE_PROGRESS` replaces `PROGRESS`.
const STAGE_DIVISOR: u64 = 20;
const STAGE_PROGRESS: f64 = 0.03;
/// Threads share a round only from this many targets times columns; below, they cost more than they save.
const PARALLEL_SIZE: usize = 20_000;

/// A column, and 1 to raise its lower bound or -1 to cut its upper.
type Target = (usize, f64);

/// It runs at the root only: in the tree it saves nodes, but no time.
pub(crate) struct Obbt {
    budget: Budget,
    last: Option<Round>,
}

/// The node as a round found it, and the mean share by which the round narrowed the factors.
struct Round {
    bound: f64,
    cutoff: f64,
    gap: f64,
    narrowed: f64,
    work: u64,
}

impl Obbt {
    pub fn create(problem: &Problem) -> Option<Box<dyn Tightener>> {
        if problem.products.is_empty() && problem.functions.is_empty() {
            return None;
        }
        // On a bare box only the cutoff could move a bound, and reduced costs get most of that for nothing.
        problem.rows.first()?;
        Some(Box::new(Self { budget: Budget::default(), last: None }))
    }
}

impl Tightener for Obbt {
    fn tighten(&mut self, probe: &mut Probe<'_, '_>, _pass: u32) -> Option<Proposal> {
        let node = probe.node();
        let (bound, cutoff, gap) = (node.bound(), node.cutoff(), node.gap());
        let progress = if node.is_in_stage() { STAGE_PROGRESS } else { PROGRESS };
        let has_progressed = |last: &Round| {
            last.narrowed > progress || (bound - last.bound).max(last.cutoff - cutoff) > progress * last.gap
        };
        if node.depth() > 0
            || node.relaxed() == Relaxed::Failed
            || !self.last.as_ref().is_none_or(has_progressed)
        {
            return None;
        }
        let is_hard = node.is_in_stage() || node.work() >= GROWTH_FROM;
        let has_paid = |last: &&Round| is_hard && bound - last.bound > progress * last.gap;
        let grown = self.last.as_ref().filter(has_paid).map_or(0, |last| (GROWTH * last.work as f64) as u64);
        let least = if node.is_in_stage() { node.work_left() / STAGE_DIVISOR } else { LEAST_ALLOWANCE };
        let allowed = self.budget.left(&node, ALLOWANCE, SHARE).max(least).max(grown);
        let before = node.work();
        let proposal = self.budget.spend(probe, |probe| obbt_round(probe, allowed));
        let node = probe.node();
        let is_open_factor =
            |column: usize| node.problem().is_factor(column) && node.domain().width(column) > 0.0;
        let factors = (0..node.point().len()).filter(|&column| is_open_factor(column)).count();
        let changes = proposal.iter().flatten().filter(|change| is_open_factor(change.column));
        let narrowed: f64 =
            changes.map(|r| share_removed(node.domain().width(r.column), r.upper - r.lower)).sum();
        self.last = Some(Round {
            bound,
            cutoff,
            gap,
            narrowed: narrowed / factors.max(1) as f64,
            work: node.work() - before,
        });
        Some(proposal)
    }
}

fn share_removed(old_width: f64, new_width: f64) -> f64 {
    if new_width < old_width { 1.0 - new_width / old_width } else { 0.0 }
}

/// One round over the factors and then the products, within about `allowed` effort for each thread.
pub(crate) fn obbt_round(probe: &mut Probe<'_, '_>, allowed: u64) -> Proposal {
    let (problem, node) = (probe.problem(), probe.node());
    let needs_bounds = |product: &u32| {
        let product = &problem.products[*product as usize];
        let is_open = node.domain().width(product.x).is_infinite();
        product.down_locked || (product.up_locked && (!product.is_square() || is_open))
    };
    let is_nonconvex_argument = |column: usize| {
        let mut functions =
            problem.functions_on(column).iter().map(|&index| &problem.functions[index as usize]);
        functions.any(|function| function.x == column && !problem.is_convex(function))
    };
    let is_binary = |column: usize| problem.integer[column] && node.domain().width(column) <= 1.0;
    let factors = (0..problem.columns()).filter(|&j| {
        (problem.products_of[j].iter().any(needs_bounds) || is_nonconvex_argument(j)) && !is_binary(j)
    });
    let has_hull = |p: &&Product| {
        (p.up_locked || p.down_locked)
            && !(p.is_square() || problem.is_factor(p.z) || is_binary(p.x) || is_binary(p.y))
    };
    let columns = factors.chain(problem.products.iter().filter(has_hull).map(|product| product.z));
    let targets: Vec<Target> = columns.flat_map(|column| [(column, 1.0), (column, -1.0)]).collect();

    if targets.len() * problem.columns() <= PARALLEL_SIZE || probe.threads() == 1 {
        return optimise(probe, targets, allowed);
    }
    let threads = probe.threads().min(targets.len().div_ceil(8));
    let proposals = probe.in_parallel(threads, |copy, thread| {
        optimise(copy, targets.chunks(2).skip(thread).step_by(threads).flatten().copied().collect(), allowed)
    });
    Ok(proposals.into_iter().collect::<Result<Vec<_>, Infeasible>>()?.concat())
}

fn optimise(probe: &mut Probe<'_, '_>, mut targets: Vec<Target>, allowed: u64) -> Proposal {
    let (mark, mut until) = (probe.mark(), probe.node().work().saturating_add(allowed));
    probe.begin_solves();
    probe.turn_objective_into_row();
    targets.reverse();
    let node = probe.node();
    targets.retain(|&target| is_promising(&node, target, node.point()));
    let mut result = Ok(());
    while result.is_ok() && probe.node().work() < until && !probe.node().is_stopped() {
        let Some(target) = targets.pop() else { break };
        let width = probe.node().domain().width(target.0);
        result = optimise_one(probe, target, &mut targets);
        let removed = share_removed(width, probe.node().domain().width(target.0));
        until = until.saturating_add((EARNINGS * removed) as u64);
    }
    probe.end_solves();
    let changes = probe.take_changes(mark);
    result.map(|()| changes)
}

fn optimise_one(
    probe: &mut Probe<'_, '_>,
    target: Target,
    remaining: &mut Vec<Target>,
) -> Result<(), Infeasible> {
    let (column, sign) = target;
    probe.set_cost(column, sign);
    let status = probe.solve();
    let mut bound = f64::NEG_INFINITY;
    if status == Status::Optimal {
        probe.charge(5 * remaining.len() as u64);
        let (node, point) = (probe.node(), probe.last_point());
        remaining.retain(|&other| is_promising(&node, other, point));
        if is_promising(&node, target, point) {
            bound = probe.bound();
        }
    }
    probe.set_cost(column, 0.0);
    let change =
        if sign > 0.0 { BoundChange::at_least(column, bound) } else { BoundChange::at_most(column, -bound) };
    match status {
        Status::Infeasible => Err(Infeasible),
        _ if bound.is_finite() => probe.accept_optimised(change),
        _ => Ok(()),
    }
}

/// Whether `point`, which meets the relaxation, leaves room for a worthwhile gain.
fn is_promising(node: &Node<'_>, (column, sign): Target, point: &[f64]) -> bool {
    let ([lower, upper], value) = (node.domain().bounds(column), point[column]);
    let room = if sign > 0.0 { value - lower } else { upper - value };
    room.is_infinite()
        || room
            > (LEAST_GAIN * (upper - lower)).clamp(NEARLY_FEASIBLE * scale(value), AMPLE_ROOM * scale(value))
}
