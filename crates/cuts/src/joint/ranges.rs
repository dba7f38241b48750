//! The range of each column, by propagation through the rows and the terms. Every step rounds outward.

use super::columns::{Columns, JointRow, MOST_COLUMNS, Term};
use super::interval::Interval;
use crate::tolerance::{MOST_PASSES, NARROWING};

pub(super) type Ranges = [Interval; MOST_COLUMNS];

/// Ranges that hold every point of the set, or `None` if it has none.
pub(super) fn propagate(columns: &Columns, bounds: &[[f64; 2]], rows: &[JointRow<'_>]) -> Option<Ranges> {
    let mut ranges = [Interval::ALL; MOST_COLUMNS];
    for (range, &ends) in ranges.iter_mut().zip(bounds) {
        *range = Interval::new(ends);
    }
    for _ in 0..MOST_PASSES {
        let before = ranges;
        for (column, term) in columns.terms() {
            ranges[column] = ranges[column].meet(product(term, &ranges))?;
        }
        for row in rows {
            through_row(row, &mut ranges)?;
        }
        for (column, term) in columns.terms() {
            to_factors(term, ranges[column], &mut ranges)?;
        }
        let has_narrowed = |j: usize| {
            let (old, new) = (before[j], ranges[j]);
            if new.width().is_finite() { new.width() < NARROWING * old.width() } else { new != old }
        };
        if !(0..columns.variables).any(has_narrowed) {
            break;
        }
    }
    Some(ranges)
}

fn product(term: &Term, ranges: &Ranges) -> Interval {
    match *term.factors() {
        [x, y] if x == y => ranges[x].squared(),
        _ => term.others(0).fold(ranges[term.factors()[0]], |product, j| product * ranges[j]),
    }
}

fn through_row(row: &JointRow<'_>, ranges: &mut Ranges) -> Option<()> {
    if row.entries().next().is_none() {
        return row.sides.holds_zero().then_some(());
    }
    for (column, a) in row.entries() {
        let others = row.entries().filter(|&(other, _)| other != column);
        let left = others.fold(row.sides, |left, (other, b)| left - ranges[other] * b);
        ranges[column] = ranges[column].meet(left.over(Interval::at(a)))?;
    }
    Some(())
}

fn to_factors(term: &Term, range: Interval, ranges: &mut Ranges) -> Option<()> {
    for (place, &factor) in term.factors().iter().enumerate() {
        let others = term.others(place).map(|j| ranges[j]).reduce(|a, b| a * b).unwrap_or(Interval::ONE);
        ranges[factor] = ranges[factor].meet(range.over(others))?;
    }
    Some(())
}
