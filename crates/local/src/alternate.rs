//! Alternation: with one factor of each product fixed the relaxation is exact, so solve it, swap sides, and repeat.
//!
//! It starts from the node's basis, which makes it the first to reach a good point of a large model.

use bihull_problem::domain::Range;
use bihull_problem::problem::Problem;

use crate::pace::{Pace, Terms};
use crate::view::{Heuristic, Setting, View};

const TERMS: Terms = Terms { lasting: 0.005, early: 0.1, patience: 4.0, entry_fee: 0.0, stuck: 0.0 };

/// The turns end after so many, or with one that gains less than this share of the objective.
const MOST_TURNS: usize = 6;
const LEAST_GAIN: f64 = 1e-3;
/// A start from a first-order method misses the linear rows a little. It may move this share of each range to meet them.
const NEARBY: f64 = 0.005;

/// The factors that one of two sides fixes: at least one of each product's, the busier one on the first side.
pub(crate) fn cover(problem: &Problem, is_first_side: bool) -> Vec<usize> {
    let (mut is_chosen, mut cover) = (vec![false; problem.columns()], Vec::new());
    let rank = |column: usize| (problem.products_of[column].len(), column);
    for product in problem.products.iter().filter(|product| !product.implied) {
        if !is_chosen[product.x] && !is_chosen[product.y] {
            let chosen =
                if (rank(product.x) > rank(product.y)) == is_first_side { product.x } else { product.y };
            is_chosen[chosen] = true;
            cover.push(chosen);
        }
    }
    cover
}

/// On smaller problems, and with squares or integers, the second-order solver is better than linear programs.
pub(crate) fn is_large_and_bilinear(problem: &Problem) -> bool {
    let is_bilinear = problem.products.iter().all(|product| product.implied || !product.is_square());
    is_bilinear && problem.is_large() && problem.integers().next().is_none()
}

pub struct Alternation {
    pace: Pace,
    covers: [Vec<usize>; 2],
}

impl Alternation {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = setting.problem;
        let covers =
            is_large_and_bilinear(problem).then(|| [true, false].map(|side| cover(problem, side)))?;
        Some(Box::new(Self { pace: Pace::new(TERMS), covers }))
    }
}

impl Heuristic for Alternation {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        if !view.is_relaxed_optimum {
            return None;
        }
        self.pace.run(view, 1, |view| {
            let found = alternate(view, &self.covers);
            self.covers.reverse();
            found
        })
    }
}

/// Holds `cover` within a `share` of its ranges from `point`, and moves `point` to the relaxation's optimum there.
fn solve_near(view: &mut View<'_>, cover: &[usize], share: f64, point: &mut [f64]) -> bool {
    let mut part = view.region();
    let fixed = cover.iter().try_for_each(|&column| {
        let value = point[column].max(part.lower[column]).min(part.upper[column]);
        let room = if part.width(column).is_finite() { share * part.width(column) } else { 0.0 };
        part.restrict(Range { column, lower: value - room, upper: value + room }).map(drop)
    });
    let is_consistent = fixed.and_then(|()| part.propagate(f64::INFINITY)).is_ok();
    view.spent += part.work;
    is_consistent && view.search.relax(&part, f64::INFINITY, point).is_ok()
}

fn alternate(view: &mut View<'_>, covers: &[Vec<usize>; 2]) -> bool {
    let (mut point, mut last_value, mut found) = (view.point.to_vec(), f64::INFINITY, false);
    for (turn, cover) in covers.iter().cycle().take(MOST_TURNS).enumerate() {
        let mut is_solved = solve_near(view, cover, 0.0, &mut point);
        if !is_solved && turn == 0 && solve_near(view, cover, NEARBY, &mut point) {
            is_solved = solve_near(view, cover, 0.0, &mut point);
        }
        match is_solved {
            true => {}
            false if turn == 0 => continue,
            false => break,
        }
        let value = view.problem.value(&point);
        if value < view.search.cutoff() {
            found |= view.search.offer(&point);
        }
        if last_value - value < LEAST_GAIN * value.abs() {
            break;
        }
        last_value = value;
    }
    found
}
