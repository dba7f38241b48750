//! RLT cuts: the products of rows and bounds that the point violates.

use bihull_problem::cut::Combination;
use bihull_problem::domain::Domain;
use bihull_problem::inequality::{Derivation, Factor, Side, Term};
use bihull_problem::problem::Problem;
use bihull_problem::rlt::{Ends, LEAST_VIOLATION, Pair, pairs};

use super::{Cut, Separator, select};
use crate::view::Node;

const MOST_CUTS: usize = 100;

pub struct RltCuts {
    pairs: Vec<Pair>,
    sum: Combination,
}

impl RltCuts {
    pub fn create(problem: &Problem) -> Option<Box<dyn Separator>> {
        let mut pairs = pairs(problem);
        // An equality with all its products has its row already.
        pairs.retain(|pair| !(pair.is_complete() && problem.rows[pair.row].is_equality()));
        pairs.first()?;
        Some(Box::new(Self { pairs, sum: Combination::new(problem.columns()) }))
    }
}

impl Separator for RltCuts {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        let (domain, point) = (node.domain(), node.point());
        let mut violated = Vec::new();
        for pair in &self.pairs {
            // At a bound of the factor the envelopes are exact, and the row itself does as much.
            if point[pair.factor] <= domain.lower[pair.factor]
                || point[pair.factor] >= domain.upper[pair.factor]
            {
                continue;
            }
            for ends in pair.ends(domain) {
                node.spent += 10 + 5 * pair.products.len() as u64;
                let violation = pair.violation(ends, domain, point);
                violated.extend((violation > LEAST_VIOLATION).then_some((violation, pair, ends)));
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, pair, ends) in violated.into_iter().take(2 * MOST_CUTS) {
            node.spent += 100 + 30 * pair.products.len() as u64;
            let derive = || Some(derivation(pair, ends, domain, point));
            let cut = pair.cut(ends, domain, point, &mut self.sum);
            cuts.extend(cut.and_then(|cut| domain.derived(cut, derive)).map(Cut));
        }
        select(cuts, MOST_CUTS, node);
    }
}

/// The row times the bound, and the plane of each product that has no column.
fn derivation(pair: &Pair, ends: Ends, domain: &Domain<'_>, point: &[f64]) -> Derivation {
    let side_at = |value: f64| if value == domain.lower[pair.factor] { Side::Lower } else { Side::Upper };
    let (x, side) = (pair.factor as u32, side_at(ends.bound));
    let row = Factor::Row(pair.row as u32, Side::of_sign(ends.sign * side.sign()));
    let mut terms = vec![Term::product(1.0, row, Factor::Bound(x, side))];
    let entries = domain.problem.rows[pair.row].entries.iter().zip(&pair.products);
    for (&(y, a), _) in entries.filter(|(_, product)| product.is_none()) {
        let is_above = ends.sign * a > 0.0;
        let of_x = side_at(pair.corner(y as usize, is_above, domain, point).0);
        let of_y = if is_above { of_x.opposite() } else { of_x };
        terms.push(Term::product(a.abs(), Factor::Bound(x, of_x), Factor::Bound(y, of_y)));
    }
    Derivation::Sum(terms)
}
