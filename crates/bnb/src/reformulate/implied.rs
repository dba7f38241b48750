//! Products of a variable and a sum, which tie the products of the sum's terms together.
//!
//! - An equality `a · y = b` times x gives the linear row `a · (xy) = b x` (the reformulation-linearisation technique).
//! - A sum `s = a · y` gives `a · (xy) = xs`. Rows often bound s, or xs itself, more tightly than the terms' bounds
//!   do, and the hull of the one product xs then cuts off points that the terms' hulls all admit.

use std::collections::{BTreeMap, HashSet};

use super::program::merge_terms;
use crate::domain::Domain;
use crate::problem::{Entries, Problem, Row};
use crate::tolerance::rounding;

/// An equality is multiplied by a factor only if that takes at most this many new products.
const MOST_NEW_PRODUCTS: usize = 2;
/// A product with a sum is added only if its row confines it to this share of the range that its terms allow.
const WIDEST_SUM: f64 = 0.3;
/// Gathering the terms of a row takes time quadratic in its length.
const LONGEST_ROW: usize = 200;
/// The search for multipliers visits at most this many pairs of an entry and a product. That also bounds the size of
/// the rows that come of it.
const MOST_STEPS: usize = 300_000;

/// `stated` is the problem without any implied row.
pub(super) fn multiply_equalities(problem: &mut Problem, stated: &Problem) {
    let mut room = 30 + 3 * stated.products.len() / 2;
    for (row, x, missing) in multipliers(stated, 0.5) {
        if stated.rows[row].is_equality() && missing <= room.min(MOST_NEW_PRODUCTS) {
            room -= missing;
            multiply_equality(problem, &stated.rows[row], x);
        }
    }
}

/// Pairs of a row and a factor that multiplies `least_share` of its columns, with how many it does not; the fewest first.
pub(crate) fn multipliers(problem: &Problem, least_share: f64) -> Vec<(usize, usize, usize)> {
    let mut pairs = Vec::new();
    let (mut count, mut partners) = (vec![0; problem.columns()], Vec::new());
    let mut steps = 0;
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| !row.implied) {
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
            if present as f64 >= least_share * row.entries.len() as f64
                && present >= 2
                && !row.entries.iter().any(is_cubic)
            {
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
    add_implied_row(problem, entries);
}

fn add_implied_row(problem: &mut Problem, mut entries: Entries) {
    merge_terms(&mut entries);
    for product in entries.iter().filter_map(|&(z, _)| problem.product_at[z as usize]) {
        let product = &mut problem.products[product as usize];
        (product.pushed_down, product.pushed_up) = (true, true);
    }
    problem.rows.push(Row { entries, lower: 0.0, upper: 0.0, implied: true });
}

/// In each row, gathers the products that share a factor x into xs, where the row leaves xs less room than the terms.
pub(super) fn group_terms(problem: &mut Problem, stated: &Problem) {
    let (domain, mut seen) = (Domain::new(stated), HashSet::new());
    let has_products = |row: &Row| {
        row.entries.iter().filter(|entry| stated.product_at[entry.0 as usize].is_some()).count() >= 2
    };
    for row in stated.rows.iter().filter(|row| row.entries.len() <= LONGEST_ROW && has_products(row)) {
        // For each factor, the row's products with it: their other factors, and their own columns.
        let mut groups: BTreeMap<usize, [Entries; 2]> = BTreeMap::new();
        for &(z, a) in &row.entries {
            let Some(product) = stated.product_at[z as usize].map(|p| &stated.products[p as usize]) else {
                continue;
            };
            for x in [product.x, product.y].into_iter().filter(|_| !product.is_square()) {
                let [others, columns] = groups.entry(x).or_default();
                others.push((product.partner(x) as u32, a));
                columns.push((z, a));
            }
        }
        for (x, [mut others, mut columns]) in groups.into_iter().filter(|(_, [others, _])| others.len() >= 2)
        {
            let rest: Entries =
                row.entries.iter().filter(|entry| !columns.contains(entry)).copied().collect();
            let ([least, most], [rest_least, rest_most]) =
                (domain.range_of(&columns), domain.range_of(&rest));
            let width = most.min(row.upper - rest_least) - least.max(row.lower - rest_most);
            let first = others[0].1;
            let key: Vec<_> = columns.iter().map(|&(z, a)| (z, (a / first).to_bits())).collect();
            if width < WIDEST_SUM * (most - least) && seen.insert(key) {
                merge_terms(&mut others);
                let sum = problem.add_sum(others, true);
                columns.push((problem.product_column(x, sum, true) as u32, -1.0));
                add_implied_row(problem, columns.clone());
                let z = columns[columns.len() - 1].0 as usize;
                let outward = |side: f64, rest: f64| rounding(0, side.abs() + rest.abs());
                problem.lower[z] = row.lower - rest_most - outward(row.lower, rest_most);
                problem.upper[z] = row.upper - rest_least + outward(row.upper, rest_least);
            }
        }
    }
}
