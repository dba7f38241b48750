//! Large neighbourhoods: fix a part of the variables, and give the rest to a short search of its own.

use super::Heuristic;
use super::pace::Pace;
use crate::node::Node;
use crate::options::Options;
use crate::search::{Plugins, Run, Scope, search};
use crate::tolerance::is_fractional;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// Integers keep to the two values around the relaxation's (RENS).
    Rounding,
    /// Integers keep the best solution's value where the relaxation agrees with it (RINS).
    Agreement,
    /// Integers keep the best solution's value, but for those near a random one in the graph of the rows.
    Region,
    /// One factor of each product keeps the best solution's value, which leaves a linear problem.
    OneSide,
}

const KINDS: [Kind; 4] = [Kind::Rounding, Kind::Agreement, Kind::Region, Kind::OneSide];

pub(super) struct Neighbourhoods {
    pace: Pace,
    arms: [Arm; 4],
}

/// The record of one kind.
struct Arm {
    kind: Kind,
    /// The share of the integers to leave free.
    freedom: f64,
    work: f64,
    successes: f64,
    pulls: f64,
}

impl Neighbourhoods {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = run.problem();
        problem
            .integers()
            .nth(knob!("N_INTS", 8.0) as usize)
            .filter(|_| run.work_limit.is_none() && !super::coordinate::applies(problem))?;
        let pace = Pace::new(
            knob!("N_LEAST", 0.04),
            knob!("N_EXTRA", 0.5),
            knob!("N_PAT", 4.0),
            -knob!("N_DEBT", 2.0) * run.reformulation.work as f64,
        );
        let arms = KINDS.map(|kind| Arm {
            kind,
            freedom: knob!("N_FREE", 0.4),
            work: 0.0,
            successes: 0.0,
            pulls: 0.0,
        });
        Some(Box::new(Self { pace, arms }))
    }
}

impl Heuristic for Neighbourhoods {
    fn search(&mut self, node: &mut Node<'_>) -> Option<bool> {
        self.pace.run(node, 4, |node| {
            let best = node.run.best_point();
            let usable =
                self.arms.iter_mut().filter(|arm| best.is_some() || matches!(arm.kind, Kind::Rounding));
            let usable = usable
                .filter(|arm| best.is_none() || (knob!("N_OFF", 0.0) as u32) >> arm.kind as u32 & 1 == 0);
            let cost = |arm: &Arm| {
                (arm.work + knob!("N_FIXED", 3.0) * node.run.reformulation.work as f64 * arm.pulls)
                    / (1.0 + arm.successes)
            };
            usable.min_by(|a, b| cost(a).total_cmp(&cost(b))).is_some_and(|arm| arm.pull(node, best))
        })
    }
}

impl Arm {
    fn pull(&mut self, node: &mut Node<'_>, best: Option<Vec<f64>>) -> bool {
        let bounds = self.bounds(node, &best.unwrap_or_else(|| node.point.clone()));
        let (before, cutoff) = (node.work(), node.run.cutoff());
        let limit = (knob!("N_LIMIT", 20.0) * node.run.reformulation.work as f64)
            .max(knob!("N_LSHARE", 0.03) * before as f64) as u64;
        let found = search_within(node, bounds, limit);
        node.other_work += node.run.reformulation.work / 4;
        let work = node.work() - before;
        if knob!("S_LOG", 0.0) > 0.0 {
            eprintln!(
                "lns {:?} free {:.2} work {work} of {limit} found {found} {:?}",
                self.kind,
                self.freedom,
                node.run.best_value()
            );
        }
        self.work += work as f64;
        self.pulls += 1.0;
        self.successes += f64::from(node.run.cutoff() < cutoff);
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
        let centre = if let Kind::Rounding = self.kind { &node.point } else { centre };
        let mut distance = match self.kind {
            Kind::Rounding => centre.iter().map(|&value| f64::from(!is_fractional(value))).collect(),
            Kind::Agreement => centre.iter().zip(&node.point).map(|(a, b)| -(a - b).abs()).collect(),
            Kind::Region | Kind::OneSide => vec![0.0; centre.len()],
        };
        if let Kind::Region | Kind::OneSide = self.kind {
            spread(problem, integers[0], &mut distance, &mut node.random);
        }
        if let Kind::OneSide = self.kind {
            let side = node.random.bool();
            for product in problem.products.iter().filter(|product| !product.implied) {
                let is_open = |j: usize| j < problem.variables() && bounds[j][0] < bounds[j][1];
                if is_open(product.x) && is_open(product.y) {
                    let degree = |j: usize| (problem.products_of[j].len(), j);
                    let fixed =
                        if (degree(product.x) > degree(product.y)) == side { product.x } else { product.y };
                    bounds[fixed] = [centre[fixed]; 2];
                }
            }
        }
        integers.sort_by(|&a, &b| distance[a].total_cmp(&distance[b]));
        let free = (self.freedom * integers.len() as f64).ceil() as usize;
        for &column in &integers[free..] {
            let value = centre[column];
            bounds[column] =
                if is_fractional(value) { [value.floor(), value.ceil()] } else { [value.round(); 2] };
        }
        bounds
    }
}

/// Sets each column's distance from `seed`, where passing through a row costs about its length.
fn spread(problem: &crate::problem::Problem, seed: usize, distance: &mut [f64], random: &mut fastrand::Rng) {
    distance.fill(f64::INFINITY);
    let mut is_crossed = vec![false; problem.rows.len()];
    let mut queue = std::collections::BinaryHeap::from([(std::cmp::Reverse(0), seed)]);
    while let Some((std::cmp::Reverse(reached), column)) = queue.pop() {
        if distance[column].is_finite() {
            continue;
        }
        distance[column] = reached as f64;
        let mut reach =
            |other: usize, length: usize| queue.push((std::cmp::Reverse(reached + length), other));
        for &product in problem.products_of[column].iter().chain(&problem.product_at[column]) {
            problem.products[product as usize].columns().into_iter().for_each(|other| reach(other, 3));
        }
        for &(row, _) in &problem.rows_of[column] {
            if !std::mem::replace(&mut is_crossed[row as usize], true) {
                let entries = &problem.rows[row as usize].entries;
                let length = random.usize(1..=2 * entries.len());
                entries.iter().for_each(|&(other, _)| reach(other as usize, length));
            }
        }
    }
}

/// Searches the box `bounds` of the problem's variables with about `work_limit` effort, and says whether it found a
/// better solution. The box is presolved afresh, so fixing many variables makes it cheap.
fn search_within(node: &mut Node<'_>, bounds: Vec<[f64; 2]>, work_limit: u64) -> bool {
    let run = node.run;
    let bounds = run.reformulation.kept.iter().copied().zip(bounds).collect();
    let scope = Scope { bounds, cutoff: run.cutoff(), work_limit: Some(work_limit), ..*run.scope };
    let mut options =
        Options { node_limit: None, threads: 1, start: None, debug_solution: None, ..run.options.clone() };
    options.disabled.extend(
        ["optimisation", "probing", "gomory", "mir", "rlt", "strong-branching", "diving", "local-search"]
            .iter()
            .enumerate()
            .filter(|x| (knob!("N_DIS", 13.0) as u32) >> x.0 & 1 == 1)
            .map(|x| x.1.to_string()),
    );
    let Ok((outcome, work)) = search(run.model, &options, &Plugins::default(), None, &scope) else {
        return false;
    };
    node.other_work += work;
    outcome.solution.is_some_and(|values| run.offer_values(values))
}
