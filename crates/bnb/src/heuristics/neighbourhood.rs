//! Large neighbourhoods: fix a part of the integers, and give the rest to a short search of its own.
//!
//! The kind that has cost the least for each success goes next. Each kind frees more after a search that ended
//! empty-handed, and less after one that ran out of effort.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::alternate::cover;
use super::pace::{Pace, Terms};
use super::{Heuristic, coordinate};
use crate::node::Node;
use crate::problem::Problem;
use crate::search::{Run, Scope, search_inside};
use crate::tolerance::is_fractional;

const TERMS: Terms = Terms { lasting: 0.02, early: 0.3, patience: 4.0, entry_fee: 0.0 };
/// The tree ends an easy model sooner than these searches would help it, so they wait for this much effort.
const DELAY: u64 = 300_000_000;

/// With fewer integers the tree itself is a short search.
const FEWEST_INTEGERS: usize = 9;
/// A search may take this many times the effort of reformulating the model, or this share of all effort so far.
const REFORMULATIONS: u64 = 25;
const SHARE: f64 = 0.03;

/// Which integers stay free. But for `Rounding`, the others keep the best solution's values.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Those that are fractional in the relaxation, whose values the others keep (RENS).
    Rounding,
    /// Those on which the relaxation disagrees most with the best solution (RINS).
    Agreement,
    /// Those near a random one in the graph of the rows.
    Region,
    /// The same, with one factor of each product fixed too, which leaves a linear problem.
    OneSide,
}

pub(super) struct Neighbourhoods {
    pace: Pace,
    kinds: [Neighbourhood; 4],
}

struct Neighbourhood {
    kind: Kind,
    /// The share of the integers to leave free.
    freedom: f64,
    cost: u64,
    successes: u64,
}

impl Neighbourhoods {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Heuristic>> {
        run.problem().integers().nth(FEWEST_INTEGERS - 1)?;
        let kinds = [Kind::Rounding, Kind::Agreement, Kind::Region, Kind::OneSide];
        let kinds = kinds.map(|kind| Neighbourhood { kind, freedom: 0.4, cost: 0, successes: 0 });
        let heuristic = Self { pace: Pace::new(TERMS), kinds };
        (run.scope.work_limit.is_none() && !coordinate::applies(run.problem()))
            .then(|| Box::new(heuristic) as _)
    }
}

impl Heuristic for Neighbourhoods {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        if node.work() < DELAY {
            return None;
        }
        self.pace.run(node, self.kinds.len(), |node| {
            let best = node.run.best_point();
            let usable = self.kinds.iter_mut().filter(|next| best.is_some() || next.kind == Kind::Rounding);
            let Some(next) = usable.min_by_key(|next| next.cost / (1 + next.successes)) else { return false };
            let centre = best.filter(|_| next.kind != Kind::Rounding).unwrap_or_else(|| node.point.clone());
            next.explore(node, &centre)
        })
    }
}

impl Neighbourhood {
    fn explore(&mut self, node: &mut Node<'_>, centre: &[f64]) -> bool {
        let (before, cutoff, setup) = (node.work(), node.run.cutoff(), node.run.reformulation.work);
        let limit = (REFORMULATIONS * setup).max((SHARE * before as f64) as u64);
        let bounds = self.bounds(node, centre);
        let found = search_within(node, bounds, limit);
        node.other_work += setup / 4;
        let work = node.work() - before;
        // The surcharge keeps a kind whose boxes are empty at once from taking every turn.
        self.cost += work + 3 * setup;
        self.successes += u64::from(node.run.cutoff() < cutoff);
        if work >= limit {
            self.freedom *= 0.75;
        } else if !found {
            self.freedom = (self.freedom * 1.25).min(0.9);
        }
        found
    }

    /// The neighbourhood of `centre`, as bounds on the problem's variables.
    fn bounds(&self, node: &mut Node<'_>, centre: &[f64]) -> Vec<[f64; 2]> {
        let problem = node.problem;
        let mut bounds: Vec<_> =
            (0..problem.variables()).map(|j| [problem.lower[j], problem.upper[j]]).collect();
        let mut integers: Vec<usize> = problem.integers().collect();
        node.random.shuffle(&mut integers);
        let rank: Vec<f64> = match self.kind {
            Kind::Rounding => centre.iter().map(|&value| f64::from(!is_fractional(value))).collect(),
            Kind::Agreement => centre.iter().zip(&node.point).map(|(a, b)| -(a - b).abs()).collect(),
            Kind::Region | Kind::OneSide => distances(problem, integers[0], &mut node.random),
        };
        integers.sort_by(|&a, &b| rank[a].total_cmp(&rank[b]));
        let free = (self.freedom * integers.len() as f64).ceil() as usize;
        let factors =
            if self.kind == Kind::OneSide { cover(problem, node.random.bool()) } else { Vec::new() };
        for &column in integers[free..].iter().chain(&factors).filter(|&&column| column < problem.variables())
        {
            let value = centre[column];
            bounds[column] = match problem.integer[column] {
                true if is_fractional(value) => [value.floor(), value.ceil()],
                true => [value.round(); 2],
                false => [value; 2],
            };
        }
        bounds
    }
}

/// Each column's distance from `seed`, where passing through a row costs about its length.
fn distances(problem: &Problem, seed: usize, random: &mut fastrand::Rng) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; problem.columns()];
    let mut is_crossed = vec![false; problem.rows.len()];
    let mut queue = BinaryHeap::from([(Reverse(0), seed)]);
    while let Some((Reverse(distance), column)) = queue.pop() {
        if distances[column].is_finite() {
            continue;
        }
        distances[column] = distance as f64;
        for &product in problem.products_of[column].iter().chain(&problem.product_at[column]) {
            queue.extend(
                problem.products[product as usize].columns().map(|other| (Reverse(distance + 3), other)),
            );
        }
        for &(row, _) in &problem.rows_of[column] {
            if !std::mem::replace(&mut is_crossed[row as usize], true) {
                let entries = &problem.rows[row as usize].entries;
                let beyond = Reverse(distance + random.usize(1..=2 * entries.len()));
                queue.extend(entries.iter().map(|&(other, _)| (beyond, other as usize)));
            }
        }
    }
    distances
}

/// Searches the box `bounds` of the problem's variables with about `work_limit` effort, and says whether it found a
/// better solution. The box is presolved afresh, so fixing many variables makes it cheap.
fn search_within(node: &mut Node<'_>, bounds: Vec<[f64; 2]>, work_limit: u64) -> bool {
    let run = node.run;
    let bounds = run.reformulation.model_bounds(run.model, &bounds);
    let scope = Scope { bounds, cutoff: run.cutoff(), work_limit: Some(work_limit), ..*run.scope };
    let mut options = run.options.clone();
    // Tightening by optimisation would use up so short a search at its root.
    options.disabled.push("optimisation".into());
    let solution = search_inside(node, run.model, options, &scope).and_then(|outcome| outcome.solution);
    solution.is_some_and(|values| run.offer_values(values))
}
