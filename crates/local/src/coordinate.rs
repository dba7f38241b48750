//! Coordinate descent for a quadratic objective over a box, restarted after random perturbations (kicks).

use bihull_problem::problem::{Entries, Problem, dot};
use bihull_problem::quadratic::Quadratic;
use bihull_problem::tolerance::VIOLATION;

use crate::schedule::{Schedule, Shares};
use crate::view::{Heuristic, Setting, View};

const SHARES: Shares = Shares { base: 0.001, early: 0.05, patience: 4.0, initial_debt: 0.0, wide_gap: 0.0 };

/// Kicks in one attempt.
const KICKS: usize = 20;
/// A descent ends after this many passes at the latest.
const MOST_PASSES: usize = 100;

/// Whether the problem has a finite box and no other constraint.
pub(crate) fn applies(problem: &Problem) -> bool {
    let is_boxed = |column: usize| (problem.upper[column] - problem.lower[column]).is_finite();
    problem.unlifted.rows.is_empty() && problem.functions.is_empty() && (0..problem.variables()).all(is_boxed)
}

/// A point, with the objective's value and gradient there.
#[derive(Clone)]
struct State {
    point: Vec<f64>,
    slope: Vec<f64>,
    value: f64,
}

pub struct Coordinate {
    schedule: Schedule,
    landscape: Landscape,
}

struct Landscape {
    bounds: Vec<[f64; 2]>,
    is_integer: Vec<bool>,
    /// The Hessian, by rows, and half its diagonal.
    hessian: Vec<Entries>,
    curvature: Vec<f64>,
}

impl Coordinate {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = Some(setting.problem).filter(|problem| applies(problem))?;
        let size = Some(problem.variables()).filter(|&size| size > 0)?;
        let (mut hessian, mut curvature) = (vec![Vec::new(); size], vec![0.0; size]);
        for &(x, y, weight) in &problem.unlifted.objective.products {
            hessian[x as usize].push((y, weight));
            hessian[y as usize].push((x, weight));
            curvature[x as usize] += if x == y { weight } else { 0.0 };
        }
        let (bounds, is_integer) = (problem.variable_bounds(), problem.integer[..size].to_vec());
        let landscape = Landscape { bounds, is_integer, hessian, curvature };
        Some(Box::new(Self { schedule: Schedule::new(SHARES), landscape }))
    }
}

impl Heuristic for Coordinate {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        self.schedule.run(view, 4, |view| self.landscape.explore(view))
    }
}

impl Landscape {
    fn explore(&self, view: &mut View<'_>) -> bool {
        let mut best = self.state_near(&view.problem.unlifted.objective, view.point);
        view.spent += self.descend(&mut best, 0);
        let size = best.point.len();
        for _ in 0..KICKS.min(size) {
            if view.search.is_stopped() {
                break;
            }
            let mut state = best.clone();
            for _ in 0..view.random.usize(1..=size.div_ceil(2)) {
                let unknown = view.random.usize(..size);
                let [lower, upper] = self.bounds[unknown];
                let farther = if 2.0 * state.point[unknown] > lower + upper { lower } else { upper };
                view.spent += self.shift(&mut state, unknown, farther);
            }
            view.spent += self.descend(&mut state, view.random.usize(..size));
            if state.value < best.value {
                best = state;
            }
        }
        best.value < view.search.incumbent_value().unwrap_or(f64::INFINITY) && view.search.offer(&best.point)
    }

    fn state_near(&self, objective: &Quadratic, point: &[f64]) -> State {
        let nearest = |(unknown, &[lower, upper]): (usize, &[f64; 2])| {
            let value = point[unknown].max(lower).min(upper);
            if self.is_integer[unknown] { value.round() } else { value }
        };
        let point: Vec<f64> = self.bounds.iter().enumerate().map(nearest).collect();
        let mut slope: Vec<f64> = self.hessian.iter().map(|row| dot(row, &point)).collect();
        objective.linear.iter().for_each(|&(unknown, cost)| slope[unknown as usize] += cost);
        State { value: objective.value(&point), point, slope }
    }

    /// What the objective gains if one unknown moves to `target`.
    fn gain(&self, state: &State, unknown: usize, target: f64) -> f64 {
        let step = target - state.point[unknown];
        -step * (state.slope[unknown] + step * self.curvature[unknown])
    }

    /// Moves one unknown, and returns the effort.
    fn shift(&self, state: &mut State, unknown: usize, target: f64) -> u64 {
        state.value -= self.gain(state, unknown, target);
        let step = target - std::mem::replace(&mut state.point[unknown], target);
        self.hessian[unknown].iter().for_each(|&(other, entry)| state.slope[other as usize] += step * entry);
        10 + self.hessian[unknown].len() as u64
    }

    /// Passes over the unknowns, from `first` on, until none gains. Returns the effort.
    fn descend(&self, state: &mut State, first: usize) -> u64 {
        let (size, mut work) = (state.point.len(), 0);
        for _ in 0..MOST_PASSES {
            let before = state.value;
            for unknown in (first..size).chain(0..first) {
                let ([lower, upper], curvature) = (self.bounds[unknown], self.curvature[unknown]);
                let target = if curvature > 0.0 {
                    let vertex = state.point[unknown] - 0.5 * state.slope[unknown] / curvature;
                    (if self.is_integer[unknown] { vertex.round() } else { vertex }).max(lower).min(upper)
                } else if self.gain(state, unknown, lower) > self.gain(state, unknown, upper) {
                    lower
                } else {
                    upper
                };
                work += 8;
                if self.gain(state, unknown, target) > 0.0 {
                    work += self.shift(state, unknown, target);
                }
            }
            if before - state.value <= VIOLATION * state.value.abs() {
                break;
            }
        }
        work
    }
}
