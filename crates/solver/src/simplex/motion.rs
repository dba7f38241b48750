//! A direction of the point, and how fast it moves each inactive constraint.

use super::constraint::Constraint;
use crate::program::Program;
use crate::sparse::{Packed, Pair, Scatter, dot};

/// Each entry is a [`Pair`]: the direction itself, and a second vector that rides along.
#[derive(Clone, Default)]
pub(super) struct Motion {
    /// The nonzeros by column: scaled as a solve leaves them, unscaled after [`Motion::unscale`].
    pub columns: Packed<(u32, Pair)>,
    /// By constraint.
    rates: Scatter<Pair>,
}

impl Motion {
    /// Returns the cost of a unit step. [`Motion::visit`] must follow.
    #[inline]
    pub fn unscale(&mut self, program: &Program, units: &[f64]) -> f64 {
        self.rates.grow(program.sides.len());
        let (mut cost, rates) = (0.0, &mut self.rates.values[..units.len()]);
        for (column, rate) in self.columns.iter_mut() {
            let column = *column as usize;
            *rate = *rate * units[column];
            rates[column] = *rate;
            cost += rate.0 * program.costs[column];
        }
        cost
    }

    /// The rate of one constraint, before the visit.
    pub fn rate(&self, program: &Program, index: usize) -> f64 {
        match index.checked_sub(program.columns()) {
            None => self.rates.values[index].0,
            Some(row) => dot(&program.rows[row].entries, &self.rates.values).0,
        }
    }

    /// Visits the inactive constraints that move, and perhaps those that do not. Returns the effort.
    ///
    /// A pass over all of them takes the same branches as at the last pivot, so the processor
    /// predicts it. That beats following the columns unless few of them move.
    #[inline(always)]
    pub fn visit(
        &mut self,
        program: &Program,
        constraints: &mut [Constraint],
        mut visit: impl FnMut(usize, &mut Constraint, Pair),
    ) -> u64 {
        let columns = program.columns();
        let by_rows = program.nonzeros / 2 + 4 * program.rows.len() + 2 * columns;
        let by_columns = self.columns.len() * (20 + 5 * program.nonzeros / columns.max(1));
        let mut rates = self.rates.view();
        if by_rows < by_columns {
            let (bounds, rows) = constraints.split_at_mut(columns);
            for (index, (constraint, row)) in (columns..).zip(rows.iter_mut().zip(&program.rows)) {
                if !constraint.is_active() {
                    visit(index, constraint, dot(&row.entries, rates.values));
                }
            }
            for (index, (constraint, rate)) in bounds.iter_mut().zip(rates.values.iter_mut()).enumerate() {
                let rate = std::mem::take(rate);
                if !constraint.is_active() {
                    visit(index, constraint, rate);
                }
            }
            return by_rows as u64;
        }
        for &(column, rate) in self.columns.iter() {
            rates.set(column as usize, rate, true);
            for occurrence in &program.occurrences[column as usize] {
                rates.add(occurrence.constraint as usize, rate * occurrence.value);
            }
        }
        rates.drain(|index, rate| {
            if !constraints[index].is_active() {
                visit(index, &mut constraints[index], rate);
            }
        });
        (by_columns + constraints.len() / 64) as u64
    }
}
