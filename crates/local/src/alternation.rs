//! Alternation: with one factor of each product fixed the relaxation is exact, so solve it, swap sides, and repeat.
//!
//! It starts from the node's basis, which makes it the first to reach a good point of a large model.

use bihull_problem::domain::BoundChange;
use bihull_problem::problem::{Problem, Row, dot};
use bihull_problem::tolerance::VIOLATION;

use crate::schedule::{Schedule, Shares};
use crate::view::{Heuristic, Setting, View};

const SHARES: Shares = Shares { base: 0.005, early: 0.1, patience: 4.0, initial_debt: 0.0, wide_gap: 0.0 };

/// The turns end after so many, or with one that gains less than this share of the objective.
const MOST_TURNS: usize = 6;
const LEAST_GAIN: f64 = 1e-3;
const MOST_SWEEPS: usize = 100;

/// A cover: at least one factor of each product. The first side takes the factor that is in more products.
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
    let has_products = problem.products.iter().any(|product| !product.implied);
    has_products
        && is_bilinear
        && problem.functions.is_empty()
        && problem.is_large()
        && problem.integers().next().is_none()
}

pub struct Alternation {
    schedule: Schedule,
    covers: [Vec<usize>; 2],
}

impl Alternation {
    pub fn create(setting: &Setting<'_>) -> Option<Box<dyn Heuristic>> {
        let problem = setting.problem;
        let covers =
            is_large_and_bilinear(problem).then(|| [true, false].map(|side| cover(problem, side)))?;
        Some(Box::new(Self { schedule: Schedule::new(SHARES), covers }))
    }
}

impl Heuristic for Alternation {
    fn search(&mut self, view: &mut View<'_>) -> Option<bool> {
        if !view.is_relaxed_optimum {
            return None;
        }
        self.schedule.run(view, 1, |view| {
            let found = alternate(view, &self.covers);
            self.covers.reverse();
            found
        })
    }
}

/// Fixes `cover` at `point`, and moves `point` to the incumbent with those values, if there is one.
fn solve_with_fixed(view: &mut View<'_>, cover: &[usize], point: &mut [f64]) -> bool {
    let mut part = view.region();
    let fixed = cover.iter().try_for_each(|&column| {
        let value = point[column].max(part.lower[column]).min(part.upper[column]);
        part.restrict(BoundChange { column, lower: value, upper: value }).map(drop)
    });
    let is_consistent = fixed.and_then(|()| part.propagate(f64::INFINITY)).is_ok();
    view.spent += part.work;
    is_consistent && view.search.relax(&part, f64::INFINITY, point).is_ok()
}

/// A point from PDHG violates the linear inequalities slightly, which no LP can repair once one side is fixed.
/// So it is first reflected in each violated inequality (the relaxation method of Motzkin and Schoenberg).
fn meet_linear_rows(view: &mut View<'_>, point: &mut [f64]) {
    let (problem, region) = (view.problem, view.region());
    let is_linear =
        |row: &&Row| row.entries.iter().all(|&(column, _)| problem.product_at[column as usize].is_none());
    let rows: Vec<&Row> = problem.rows.iter().filter(|row| !row.is_equality()).filter(is_linear).collect();
    for _ in 0..MOST_SWEEPS {
        let mut has_moved = false;
        for row in &rows {
            view.spent += 5 * row.entries.len() as u64;
            let value = dot(&row.entries, point);
            let correction = value.max(row.lower).min(row.upper) - value;
            if correction.abs() <= 0.1 * VIOLATION {
                continue;
            }
            let step = 2.0 * correction / row.entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>();
            for &(column, a) in &row.entries {
                let [lower, upper] = region.bounds(column as usize);
                point[column as usize] = (point[column as usize] + step * a).max(lower).min(upper);
            }
            has_moved = true;
        }
        if !has_moved || view.search.is_stopped() {
            break;
        }
    }
}

fn alternate(view: &mut View<'_>, covers: &[Vec<usize>; 2]) -> bool {
    let (mut point, mut last_value, mut found) = (view.point.to_vec(), f64::INFINITY, false);
    meet_linear_rows(view, &mut point);
    for (turn, cover) in covers.iter().cycle().take(MOST_TURNS).enumerate() {
        match solve_with_fixed(view, cover, &mut point) {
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
