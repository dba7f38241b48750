//! Mixed-integer rounding cuts from short sums of tight rows (after Marchand and Wolsey).
//!
//! A continuous column far from its bounds spoils a rounding. Starting from one row, such columns are eliminated one
//! at a time by other tight rows. Rows like `x <= U b` bring their integers in that way, which yields flow covers.

use bihull_solver::RowId;

use super::Separator;
use super::rounding::Rounding;
use crate::cut::{Combination, Cut};
use crate::node::Node;
use crate::problem::dot;
use crate::search::Run;
use crate::tolerance::scale;

const LEAST_DEPTH: f64 = 1e-3;

pub(super) struct Mir {
    rounding: Rounding,
    sum: Combination,
    /// For each row, the point's distance from its nearer side.
    slack: Vec<f64>,
}

impl Mir {
    pub fn create(run: &Run<'_>) -> Option<Box<dyn Separator>> {
        let columns = run.problem().columns();
        run.problem().integers().next()?;
        Some(Box::new(Self {
            rounding: Rounding::new(columns),
            sum: Combination::new(columns),
            slack: Vec::new(),
        }))
    }

    /// The row to eliminate a continuous column with, if it is nearer than the column's own bounds.
    /// Of rows with two entries only, if `short` is set.
    fn eliminator(
        &self,
        column: usize,
        short: bool,
        used: &[(RowId, f64)],
        node: &Node<'_>,
    ) -> Option<(usize, f64)> {
        let (problem, value) = (node.problem, node.point[column]);
        let room = (value - node.lower()[column]).min(node.upper()[column] - value);
        let rows = problem.rows_of[column].iter().map(|&(row, a)| (row as usize, a)).filter(|&(row, a)| {
            let entries = &problem.rows[row].entries;
            let is_short =
                entries.len() == 2 && entries.iter().any(|&(other, _)| problem.integer[other as usize]);
            is_short == short
                && self.slack[row] <= a.abs() * if short { room + 1e-9 } else { 0.1 * room }
                && used.iter().all(|&(id, _)| id != node.lp.rows[row])
        });
        let rank = |&(row, a): &(usize, f64)| {
            self.slack[row] / a.abs() + 1e-6 * problem.rows[row].entries.len() as f64
        };
        rows.filter(|_| !problem.integer[column] && (room > 1e-6 || (short && knob!("VUBZERO", 1.0) > 0.0)))
            .min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }

    fn separate_from(&mut self, start: usize, node: &mut Node<'_>) -> Option<Cut> {
        let mut rows = Vec::new();
        let (mut next, problem) = ((start, 1.0), node.problem);
        self.sum.clear();
        for _ in 0..knob!("MIRROWS", 2.0) as usize {
            rows.push((node.lp.rows[next.0], next.1));
            self.sum.add_row(&problem.rows[next.0].entries, next.1);
            let mut bounded = rows.clone();
            let mut worst: Option<(f64, (usize, f64))> = None;
            for (column, a, _) in self.sum.terms().filter(|&(_, a, error)| a.abs() > 1e4 * error) {
                node.other_work += 10 + 10 * problem.rows_of[column].len() as u64;
                let mut room = (node.point[column] - node.lower()[column])
                    .min(node.upper()[column] - node.point[column]);
                if let Some((row, b)) = self.eliminator(column, true, &rows, node) {
                    bounded.push((node.lp.rows[row], -a / b));
                    room = self.slack[row] / b.abs();
                }
                if room > worst.map_or(1e-6, |worst| worst.0)
                    && let Some((row, b)) = self.eliminator(column, false, &rows, node)
                {
                    worst = Some((room, (row, -a / b)));
                }
            }
            if let Some(cut) = self.round(&mut bounded, node) {
                return Some(cut);
            }
            next = worst?.1;
        }
        None
    }

    /// The deepest rounding of the sum or its negative, over the likely divisors.
    fn round(&mut self, rows: &mut [(RowId, f64)], node: &mut Node<'_>) -> Option<Cut> {
        let mut best: Option<(f64, Cut)> = None;
        for _ in 0..2 {
            rows.iter_mut().for_each(|row| row.1 = -row.1);
            self.rounding.load(rows, node)?;
            let mut divisors: Vec<f64> = self.rounding.divisors().take(8).collect();
            divisors.dedup_by(|a, b| (*a - *b).abs() < 1e-6 * *b);
            let deeper = |a: &f64, b: &f64| self.rounding.depth(*a).total_cmp(&self.rounding.depth(*b));
            let divisor = divisors.into_iter().max_by(deeper)?;
            let divisor = [0.125, 0.25, 0.5, 1.0].map(|share| share * divisor).into_iter().max_by(deeper)?;
            let depth = self.rounding.depth(divisor);
            if depth > best.as_ref().map_or(LEAST_DEPTH, |best| best.0) {
                best = self.rounding.cut(divisor, node).map(|cut| (depth, cut)).or(best);
            }
        }
        best.map(|(_, cut)| cut)
    }
}

impl Separator for Mir {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        if node.depth > knob!("MIRDEPTH", 0.0) as u32 {
            return;
        }
        let rows = &node.problem.rows;
        let slack = |row: &crate::problem::Row| {
            let value = dot(&row.entries, &node.point);
            (value - row.lower).min(row.upper - value).max(0.0)
        };
        self.slack = rows.iter().map(slack).collect();
        let until = node.other_work + 10_000_000;
        for (start, row) in rows.iter().enumerate().filter(|(_, row)| (3..200).contains(&row.entries.len())) {
            if self.slack[start] < 0.1 * scale(row.lower).min(scale(row.upper)) && node.other_work < until {
                cuts.extend(self.separate_from(start, node));
            }
        }
        super::select(cuts, knob!("MIRMOST", 100.0) as usize, node);
    }
}
