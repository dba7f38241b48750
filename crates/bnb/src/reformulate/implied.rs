//! Equalities times factors (the reformulation-linearisation technique).
//!
//! An equality `a · y = b` times x gives the row `a · (xy) = b x`, which is linear in the products and ties them
//! together. On a pooling model these rows make the pq-formulation.

use super::program::merge_terms;
use crate::problem::{Problem, Row};

/// An equality is multiplied by a factor only if that takes at most this many new products.
const MOST_NEW_PRODUCTS: usize = 2;
/// The search for multipliers visits at most this many pairs of an entry and a product. That also bounds the size of
/// the rows that come of it.
const MOST_STEPS: usize = 300_000;

pub(super) fn multiply_equalities(problem: &mut Problem) {
    let mut room = 30 + 3 * problem.products.len() / 2;
    for (row, x, missing) in multipliers(problem) {
        if missing <= room.min(MOST_NEW_PRODUCTS) {
            room -= missing;
            multiply_equality(problem, &problem.rows[row].clone(), x);
        }
    }
}

/// Pairs of an equality and a factor that multiplies at least half of its columns, with how many it does not.
/// Those that lack the fewest come first.
fn multipliers(problem: &Problem) -> Vec<(usize, usize, usize)> {
    let mut pairs = Vec::new();
    let (mut count, mut partners) = (vec![0; problem.columns()], Vec::new());
    let mut steps = 0;
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.is_equality()) {
        steps += row.entries.iter().map(|&(y, _)| problem.products_of[y as usize].len()).sum::<usize>();
        if steps > MOST_STEPS {
            break;
        }
        for &(y, _) in &row.entries {
            for product in problem.products_of[y as usize].iter().map(|&p| &problem.products[p as usize]) {
                let x = product.partner(y as usize);
                partners.extend((count[x] == 0).then_some(x));
                count[x] += 1;
            }
        }
        for x in partners.drain(..) {
            let present = std::mem::take(&mut count[x]);
            let is_cubic = |&(y, _): &(u32, f64)| {
                y as usize >= problem.variables() && problem.product_at[y as usize].is_some()
            };
            if 2 * present >= row.entries.len() && present >= 2 && !row.entries.iter().any(is_cubic) {
                pairs.push((index, x, row.entries.len() - present));
            }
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
    merge_terms(&mut entries);
    for product in entries.iter().filter_map(|&(z, _)| problem.product_at[z as usize]) {
        let product = &mut problem.products[product as usize];
        (product.pushed_down, product.pushed_up) = (true, true);
    }
    problem.rows.push(Row { entries, lower: 0.0, upper: 0.0, implied: true });
}
