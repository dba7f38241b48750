//! Rows that follow from the model and tie its products together.
//!
//! An equality `a · y = b` times x gives the row `a · (xy) = b x`, which is linear in the products (the
//! reformulation-linearisation technique). On a pooling model these rows make the pq-formulation.
//!
//! A factor without a bound has hardly any envelope, so it gets two more kinds. An inequality `a · y >= b` times
//! `x - l >= 0` keeps its sense. And (xy)z is also x(yz), which bounds x once yz is bounded.

use crate::form::merged;
use bihull_problem::cut::Combination;
use bihull_problem::domain::Domain;
use bihull_problem::problem::{Entries, Problem, Product, Row};
use bihull_problem::rlt;

/// An equality is multiplied by a factor only if that takes at most this many new products.
const MOST_NEW_PRODUCTS: usize = 2;
/// The search for multipliers visits at most this many pairs of an entry and a product. That also bounds the size of
/// the rows that come of it.
const MOST_STEPS: usize = 300_000;

/// Returns the equality and the factor behind each new row.
pub(crate) fn multiply_equalities(problem: &mut Problem) -> Vec<(usize, usize)> {
    let mut multiplied = Vec::new();
    let mut room = 30 + 3 * problem.products.len() / 2;
    for (row, x, missing) in multipliers(problem) {
        if missing <= room.min(MOST_NEW_PRODUCTS) {
            room -= missing;
            multiply_equality(problem, &problem.rows[row].clone(), x);
            multiplied.push((row, x));
        }
    }
    multiplied
}

/// Pairs of an equality and a factor that multiplies at least half of its columns, with how many it does not.
/// Those that lack the fewest come first.
fn multipliers(problem: &Problem) -> Vec<(usize, usize, usize)> {
    let is_cubic =
        |&(y, _): &(u32, f64)| y as usize >= problem.variables() && problem.product_at[y as usize].is_some();
    let mut pairs = Vec::new();
    for pair in rlt::pairs_among(problem, MOST_STEPS, |row| problem.rows[row].is_equality()) {
        let entries = &problem.rows[pair.row].entries;
        if pair.shared >= 2 && !entries.iter().any(is_cubic) {
            pairs.push((pair.row, pair.factor, entries.len() - pair.shared));
        }
    }
    pairs.sort_by_key(|&(.., missing)| missing);
    pairs
}

fn multiply_equality(problem: &mut Problem, row: &Row, x: usize) {
    let mut entries = vec![(x as u32, -row.lower)];
    for &(y, a) in &row.entries {
        entries.push((problem.product_column(x, y as usize, true) as u32, a));
    }
    add_implied_row(problem, merged(entries, Ord::cmp), 0.0, 0.0);
}

fn is_open(problem: &Problem, column: usize) -> bool {
    (problem.upper[column] - problem.lower[column]).is_infinite()
}

/// Multiplies inequalities by each factor that has one bound only and all the products that this takes.
pub(crate) fn multiply_by_open_factors(problem: &mut Problem) {
    if !problem.products.iter().any(|product| is_open(problem, product.x) || is_open(problem, product.y)) {
        return;
    }
    let (domain, mut sum, mut cuts) = (Domain::new(problem), Combination::new(problem.columns()), Vec::new());
    for pair in rlt::pairs(problem) {
        if is_open(problem, pair.factor) && pair.is_complete() && !problem.rows[pair.row].is_equality() {
            cuts.extend(pair.ends(&domain).filter_map(|ends| pair.cut(ends, &domain, &[], &mut sum)));
        }
    }
    cuts.truncate(problem.products.len());
    cuts.into_iter().for_each(|cut| add_implied_row(problem, cut.entries, cut.lower, f64::INFINITY));
}

/// For v = wz with `a w + b xy = 0`, where u = yz has a column and a factor is open, adds the product xu and the row
/// `a v + b xu = 0`. The problem's index must cover its stated rows.
pub(crate) fn regroup_chains(problem: &mut Problem) {
    let stated: Vec<Product> = problem.products.iter().copied().filter(|product| !product.implied).collect();
    for outer in stated {
        for (w, z) in [(outer.x, outer.y), (outer.y, outer.x)] {
            let Some((a, b, inner)) = multiple_of_product(problem, w) else { continue };
            for (x, y) in [(inner.x, inner.y), (inner.y, inner.x)] {
                let Some(u) = problem.find_product(y, z).map(|product| product.z) else { continue };
                if [x, y, z].iter().any(|&j| is_open(problem, j)) && problem.find_product(x, u).is_none() {
                    let regrouped = problem.product_column(x, u, true);
                    add_implied_row(problem, vec![(outer.z as u32, a), (regrouped as u32, b)], 0.0, 0.0);
                }
            }
        }
    }
}

/// The numbers a and b and the product xy with `a w + b xy = 0`, if there are such.
fn multiple_of_product(problem: &Problem, w: usize) -> Option<(f64, f64, Product)> {
    let product_at = |column: usize| Some(problem.products[problem.product_at[column]? as usize]);
    let through_row = |&(row, a): &(u32, f64)| {
        let row = &problem.rows[row as usize];
        let is_proportion = row.entries.len() == 2 && row.lower == 0.0 && row.upper == 0.0;
        let &(other, b) = row.entries.iter().find(|entry| is_proportion && entry.0 as usize != w)?;
        Some((a, b, product_at(other as usize)?))
    };
    product_at(w)
        .map(|product| (1.0, -1.0, product))
        .or_else(|| problem.rows_of[w].iter().find_map(through_row))
}

fn add_implied_row(problem: &mut Problem, entries: Entries, lower: f64, upper: f64) {
    for product in entries.iter().filter_map(|&(z, _)| problem.product_at[z as usize]) {
        let product = &mut problem.products[product as usize];
        (product.up_locked, product.down_locked) = (true, true);
    }
    problem.rows.push(Row { entries, lower, upper, implied: true });
}
