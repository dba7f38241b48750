//! Mixed-integer rounding (MIR) cuts from a few of the problem's rows at a time.
//!
//! A continuous column between its bounds spoils a rounding, so it is eliminated: by a row that bounds it by an integer,
//! as x <= u b does, or else by another tight row. That gives flow covers too.

use bihull_problem::cut::Inequality;
use bihull_problem::problem::{Problem, Row};
use bihull_problem::tolerance::{NEARLY_FEASIBLE, RELATIVE_ERROR, is_fractional, scale};
use rustc_hash::FxHashSet;

use super::mir::{Aggregate, TightRow};
use super::{Cut, Separator, select};
use crate::view::Node;

/// How many long rows may join the first.
const MOST_ROWS: usize = 4;
/// No row joins a longer sum.
const LONGEST_SUM: usize = 300;
/// A longer row gives a dense cut, which slows every later solve. It is used only in so many first rounds, and only in
/// a linear problem with no other such row. With several, the cuts close too little of the gap to pay.
const LONG_ROW_ROUNDS: u32 = 10;
/// A row starts a sum if its slack is within this share of its largest coefficient.
const LOOSEST: f64 = 0.1;
const MOST_CUTS: usize = 60;
/// The effort after which a round tries no further row.
const ROUND_WORK: u64 = 10_000_000;

pub struct MirCuts {
    rounds: u32,
}

impl MirCuts {
    pub fn create(problem: &Problem) -> Option<Box<dyn Separator>> {
        problem.integers().find(|&column| !problem.rows_of[column].is_empty())?;
        Some(Box::new(Self { rounds: 0 }))
    }
}

impl Separator for MirCuts {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        let (problem, point) = (node.problem(), node.point());
        if !problem.integers().any(|column| is_fractional(point[column])) {
            return;
        }
        self.rounds = self.rounds.saturating_add(1);
        let takes_long_rows = self.rounds <= LONG_ROW_ROUNDS && is_linear_with_one_long_row(problem);
        let longest = if takes_long_rows { usize::MAX } else { LONGEST_SUM };
        let tight = |(index, row)| tight_row(problem, index, row, point, longest);
        let rows: Vec<Option<TightRow<'_>>> = problem.rows.iter().enumerate().map(tight).collect();
        node.spent += 20 * (problem.columns() + rows.len()) as u64;
        let (mut sum, first) = (Aggregate::new(problem.columns()), node.random.usize(..rows.len()));
        for start in (first..rows.len()).chain(0..first) {
            if node.spent > ROUND_WORK {
                break;
            }
            if rows[start].is_some_and(|row| may_start(&row)) {
                cuts.extend(cut_from(start, &rows, &mut sum, node).map(Cut));
            }
        }
        select(cuts, MOST_CUTS, node);
    }
}

fn is_linear_with_one_long_row(problem: &Problem) -> bool {
    problem.products.is_empty()
        && problem.rows.iter().filter(|row| row.entries.len() > LONGEST_SUM).count() == 1
}

fn tight_row<'a>(
    problem: &Problem,
    index: usize,
    row: &'a Row,
    point: &[f64],
    longest: usize,
) -> Option<TightRow<'a>> {
    let is_usable = !problem.is_conic(index) && row.entries.len() <= longest;
    is_usable.then(|| TightRow::new(index, row, point)).flatten()
}

fn may_start(row: &TightRow<'_>) -> bool {
    row.entries.len() > 2 && row.entries.iter().any(|entry| row.slack <= LOOSEST * entry.1.abs())
}

fn cut_from<'a>(
    start: usize,
    rows: &[Option<TightRow<'a>>],
    sum: &mut Aggregate<'a>,
    node: &mut Node<'_>,
) -> Option<Inequality> {
    let mut used = FxHashSet::from_iter([start]);
    sum.clear();
    sum.add(rows[start]?, 1.0);
    for _ in 0..=MOST_ROWS {
        substitute_variable_bounds(rows, sum, &mut used, node);
        if let Some(cut) = sum.scale_and_round(node) {
            return Some(cut);
        }
        let (index, weight) =
            next_row(rows, sum, &used, node).filter(|_| sum.columns().len() <= LONGEST_SUM)?;
        sum.add(rows[index]?, weight);
        used.insert(index);
    }
    None
}

/// The continuous columns that are left in the sum, each with its distance from its nearer bound.
fn continuous(sum: &Aggregate<'_>, node: &Node<'_>) -> Vec<(usize, f64)> {
    let columns = sum.columns().iter().map(|&column| column as usize);
    let left = columns.filter(|&j| !node.problem().integer[j] && sum.coefficient(j).abs() > RELATIVE_ERROR);
    let distance =
        |j: usize| (node.point()[j] - node.domain().lower[j]).min(node.domain().upper[j] - node.point()[j]);
    left.map(|column| (column, distance(column))).collect()
}

fn substitute_variable_bounds<'a>(
    rows: &[Option<TightRow<'a>>],
    sum: &mut Aggregate<'a>,
    used: &mut FxHashSet<usize>,
    node: &mut Node<'_>,
) {
    let problem = node.problem();
    for (column, distance) in continuous(sum, node) {
        node.spent += 5 * problem.rows_of[column].len() as u64;
        let variable_bound = |&(index, a): &(u32, f64)| {
            let row = rows[index as usize].filter(|row| row.entries.len() == 2)?;
            let has_integer = row.entries.iter().any(|entry| problem.integer[entry.0 as usize]);
            (has_integer && !used.contains(&(index as usize)))
                .then(|| (row.slack / a.abs(), index as usize, row, a))
        };
        let nearest =
            problem.rows_of[column].iter().filter_map(variable_bound).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, index, row, a)) = nearest.filter(|nearest| nearest.0 <= distance) {
            sum.add(row, -sum.coefficient(column) / a);
            used.insert(index);
        }
    }
}

/// The row and weight that eliminate the continuous column farthest from its bounds that a tight row holds.
fn next_row(
    rows: &[Option<TightRow<'_>>],
    sum: &Aggregate<'_>,
    used: &FxHashSet<usize>,
    node: &mut Node<'_>,
) -> Option<(usize, f64)> {
    let mut columns = continuous(sum, node);
    columns.retain(|&(column, distance)| distance > NEARLY_FEASIBLE * scale(node.point()[column]));
    columns.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (column, distance) in columns {
        let holders = &node.problem().rows_of[column];
        node.spent += 5 * holders.len() as u64;
        let eliminator = |&(index, a): &(u32, f64)| {
            let row = rows[index as usize].filter(|row| row.slack <= LOOSEST * a.abs() * distance)?;
            (!used.contains(&(index as usize)))
                .then(|| (row.entries.len(), index as usize, -sum.coefficient(column) / a))
        };
        if let Some((_, index, weight)) = holders.iter().filter_map(eliminator).min_by_key(|found| found.0) {
            return Some((index, weight));
        }
    }
    None
}
