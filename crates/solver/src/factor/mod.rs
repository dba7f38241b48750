//! LU factors of the matrix `M` whose columns are the normals of the active constraints.
//!
//! Pivots are numbered in elimination order, and a pivot's number is the *slot* of its constraint.
//! The Forrest-Tomlin update keeps `R_t .. R_1 L^-1 M = U` triangular. Here it only appends: the
//! new constraint takes a new slot after all others, and the old slot's row and column of `U` are
//! silenced by zeros. Undoing updates is therefore little more than a truncation.

mod dense;
mod eliminate;
mod nucleus;
mod solve;

pub(crate) use eliminate::Eliminator;
pub(crate) use solve::Workspace;

use crate::lists::Lists;
use crate::sparse::Entry;

const MAX_UPDATES: usize = 250;

#[derive(Clone, Default)]
pub(crate) struct Factor {
    /// The constraint in each slot. Slots that an update has silenced keep theirs.
    pub constraints: Vec<u32>,
    /// The place of each variable in elimination order, and its inverse.
    places: Vec<u32>,
    variables: Vec<u32>,
    inverse_pivots: Vec<f64>,
    /// Off-diagonal entries, negated and divided by their column's pivot. Updates append to `u_columns` alone.
    l_columns: Lists,
    l_rows: Lists,
    u_columns: Lists,
    u_rows: Lists,
    /// No column of `L` before this one has entries.
    l_start: usize,
    /// The row operation `R` of each update, and the slot that it silenced with its inverse pivot.
    etas: Lists,
    silenced: Vec<Entry>,
    /// What the zeros replaced.
    silenced_values: Vec<f64>,
    /// The effort of building the factors, and what the updates have added to solves since.
    build_effort: u64,
    update_effort: u64,
}

/// A state of the factors that [`Factor::rewind`] returns to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    updates: usize,
    update_effort: u64,
}

impl Factor {
    pub fn updates(&self) -> usize {
        self.silenced.len()
    }

    pub fn room(&self) -> usize {
        MAX_UPDATES - self.updates()
    }

    pub fn build_effort(&self) -> u64 {
        self.build_effort
    }

    /// Whether the updates have cost as much as `share` of a new factorisation.
    pub fn is_worn(&self, share: f64) -> bool {
        self.updates() as f64 >= share * MAX_UPDATES as f64
            || self.update_effort as f64 > share * self.build_effort as f64
    }

    /// Puts the prepared `constraint` in the place of the one in `slot`, and returns its own slot.
    /// `pivot` is the coefficient of the leaving normal in the entering one.
    pub fn replace(&mut self, work: &Workspace, slot: u32, constraint: u32, pivot: f64) -> u32 {
        let inverse = std::mem::take(&mut self.inverse_pivots[slot as usize]);
        self.silenced.push((slot, inverse));
        let (column, row) = (
            self.u_columns.values_mut(slot as usize),
            ((slot as usize) < self.places.len()).then(|| self.u_rows.values_mut(slot as usize)),
        );
        self.silenced_values.extend(column.chain(row.into_iter().flatten()).map(std::mem::take));
        let (diagonal, new_inverse) = (1.0 / inverse, inverse / pivot);
        self.etas.extend(work.eta.iter().map(|&(place, value)| (place, value * diagonal)));
        self.etas.close();
        let spike = work.spike.iter().filter(|entry| entry.0 != slot);
        self.u_columns.extend(spike.map(|&(place, value)| (place, -value * new_inverse)));
        self.u_columns.close();
        self.inverse_pivots.push(new_inverse);
        self.constraints.push(constraint);
        self.constraints.len() as u32 - 1
    }

    pub fn mark(&self) -> Mark {
        Mark { updates: self.updates(), update_effort: self.update_effort }
    }

    pub fn rewind(&mut self, mark: Mark) {
        for (slot, inverse) in self.silenced.drain(mark.updates..).rev() {
            let slot = slot as usize;
            self.inverse_pivots[slot] = inverse;
            let (column, row) = (
                self.u_columns.values_mut(slot),
                (slot < self.places.len()).then(|| self.u_rows.values_mut(slot)),
            );
            for value in column.chain(row.into_iter().flatten()).rev() {
                *value = self.silenced_values.pop().unwrap_or(0.0);
            }
        }
        let slots = self.places.len() + mark.updates;
        self.etas.truncate(mark.updates);
        self.u_columns.truncate(slots);
        self.inverse_pivots.truncate(slots);
        self.constraints.truncate(slots);
        self.update_effort = mark.update_effort;
    }
}
