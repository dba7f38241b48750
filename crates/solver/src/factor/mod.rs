//! LU factors of the matrix `M` whose columns are the normals of the active constraints.
//!
//! Pivots are numbered in elimination order, and a pivot's number is the *slot* of its constraint.
//! The Forrest-Tomlin update keeps `R_t .. R_1 L^-1 M = U` triangular. Here it only appends: the
//! new constraint takes a new slot after all others, and the old slot's inverse pivot becomes zero,
//! which silences its row and column of `U`. Undoing updates is therefore a truncation.

mod dense;
mod eliminate;
mod nucleus;

pub(crate) use eliminate::Eliminator;

use crate::sparse::{Entry, Lists, Scatter, dot};
use crate::tolerance::DROP;

const MAX_UPDATES: usize = 250;

#[derive(Clone, Default)]
pub(crate) struct Factor {
    /// The constraint in each slot. Slots that an update has silenced keep theirs.
    pub constraints: Vec<u32>,
    /// The place of each variable in elimination order, and its inverse.
    places: Vec<u32>,
    variables: Vec<u32>,
    inverse_pivots: Vec<f64>,
    /// Off-diagonal entries, negated. Updates append to `u_columns` alone.
    l_columns: Lists,
    l_rows: Lists,
    u_columns: Lists,
    u_rows: Lists,
    /// No column of `L` before this one has entries.
    l_start: usize,
    /// The row operation `R` of each update, and the slot that it silenced with its inverse pivot.
    etas: Lists,
    silenced: Vec<Entry>,
    /// The effort of building the factors, and what the updates have added to solves since.
    build_effort: u64,
    update_effort: u64,
}

/// The vectors that solves work in.
#[derive(Clone, Default)]
pub(crate) struct Workspace {
    vector: Scatter,
    /// `R L^-1 a` for the constraint about to enter.
    spike: Vec<Entry>,
    /// `U^-T e` for the slot about to leave.
    eta: Vec<Entry>,
    /// Entries visited, for the caller to collect.
    pub effort: u64,
}

impl Workspace {
    pub fn new(variables: usize) -> Self {
        let mut workspace = Self::default();
        workspace.vector.grow(variables + MAX_UPDATES);
        workspace
    }

    /// Adds to the right-hand side of the next [`Factor::solve_transposed`].
    #[inline]
    pub fn load_slot(&mut self, slot: u32, value: f64) {
        self.vector.view().add(slot as usize, value);
    }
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

    /// Adds to the right-hand side of the next [`Factor::solve`] or [`Factor::prepare_entering`].
    #[inline]
    pub fn load(&self, work: &mut Workspace, entries: impl Iterator<Item = Entry>) {
        let mut vector = work.vector.view();
        for (variable, value) in entries {
            vector.add(self.places[variable as usize] as usize, value);
        }
    }

    /// Solves `M y = b` for the loaded `b`, and lists `y` by constraint.
    pub fn solve(&mut self, work: &mut Workspace, drop: f64, out: &mut Vec<Entry>) {
        self.apply_lower(work, drop);
        self.apply_upper(work, drop, out);
    }

    /// As [`Factor::solve`], for a normal that may then enter by [`Factor::replace`].
    pub fn solve_entering(&mut self, work: &mut Workspace, out: &mut Vec<Entry>) {
        self.apply_lower(work, DROP);
        work.spike.clear();
        let spike = &mut work.spike;
        work.vector.view().ascend(0, self.constraints.len(), |vector, slot| {
            if vector.values[slot].abs() > DROP {
                spike.push((slot as u32, vector.values[slot]));
            }
        });
        self.apply_upper(work, DROP, out);
    }

    /// Solves `M' x = b` for the `b` loaded by slot, and lists `x` by variable.
    pub fn solve_transposed(&mut self, work: &mut Workspace, drop: f64, out: &mut Vec<Entry>) {
        self.apply_upper_transposed(work, 0, drop);
        self.apply_lower_transposed(work, drop, out);
    }

    /// Solves `M' x = e` for a slot that may then leave by [`Factor::replace`].
    pub fn solve_leaving(&mut self, work: &mut Workspace, slot: u32, out: &mut Vec<Entry>) {
        work.load_slot(slot, 1.0);
        self.apply_upper_transposed(work, slot as usize, DROP);
        self.apply_lower_transposed(work, DROP, out);
    }

    /// Gets ready to replace `slot` by the loaded normal without solving for either, and returns
    /// the factor by which that would multiply the determinant.
    pub fn prepare_entering(&mut self, work: &mut Workspace, slot: u32) -> f64 {
        self.apply_lower(work, DROP);
        work.spike.clear();
        work.vector.view().drain(|place, value| {
            if value.abs() > DROP {
                work.spike.push((place as u32, value));
            }
        });
        work.load_slot(slot, 1.0);
        self.apply_upper_transposed(work, slot as usize, DROP);
        let ratio = dot(&work.spike, &work.vector.values);
        work.vector.view().drain(|_, _| ());
        ratio
    }

    /// Puts the prepared `constraint` in the place of the one in `slot`, and returns its own slot.
    /// `pivot` is the coefficient of the leaving normal in the entering one.
    pub fn replace(&mut self, work: &Workspace, slot: u32, constraint: u32, pivot: f64) -> u32 {
        let inverse = std::mem::take(&mut self.inverse_pivots[slot as usize]);
        self.silenced.push((slot, inverse));
        let diagonal = 1.0 / inverse;
        self.etas.entries.extend(work.eta.iter().map(|&(place, value)| (place, value * diagonal)));
        self.etas.close();
        let spike = work.spike.iter().filter(|entry| entry.0 != slot);
        self.u_columns.entries.extend(spike.map(|&(place, value)| (place, -value)));
        self.u_columns.close();
        self.inverse_pivots.push(inverse / pivot);
        self.constraints.push(constraint);
        self.constraints.len() as u32 - 1
    }

    pub fn mark(&self) -> Mark {
        Mark { updates: self.updates(), update_effort: self.update_effort }
    }

    pub fn rewind(&mut self, mark: Mark) {
        for (slot, inverse) in self.silenced.drain(mark.updates..) {
            self.inverse_pivots[slot as usize] = inverse;
        }
        let slots = self.places.len() + mark.updates;
        self.etas.truncate(mark.updates);
        self.u_columns.truncate(slots);
        self.inverse_pivots.truncate(slots);
        self.constraints.truncate(slots);
        self.update_effort = mark.update_effort;
    }

    fn apply_lower(&mut self, work: &mut Workspace, drop: f64) {
        let size = self.places.len();
        let mut vector = work.vector.view();
        let mut effort = 0;
        vector.ascend(self.l_start, size, |vector, place| {
            let value = vector.values[place];
            if value.abs() > drop {
                let column = self.l_columns.get(place);
                vector.add_multiple(value, column);
                effort += column.len() + 4;
            }
        });
        for (update, &(slot, _)) in self.silenced.iter().enumerate() {
            let value = dot(self.etas.get(update), vector.values);
            vector.values[slot as usize] = 0.0;
            if value.abs() > drop {
                vector.add(size + update, value);
            }
        }
        let overhead = self.etas.entries.len() / 2 + 3 * self.updates();
        self.update_effort += overhead as u64;
        work.effort += (effort + overhead + size / 64) as u64;
    }

    fn apply_upper(&self, work: &mut Workspace, drop: f64, out: &mut Vec<Entry>) {
        out.clear();
        let mut effort = self.places.len() / 64;
        work.vector.view().drain_down(self.constraints.len(), |vector, slot, value| {
            let value = value * self.inverse_pivots[slot];
            if value.abs() > drop {
                out.push((self.constraints[slot], value));
                let column = self.u_columns.get(slot);
                vector.add_multiple(value, column);
                effort += column.len() + 4;
            }
        });
        work.effort += effort as u64;
    }

    /// Also leaves its result in `work.eta`. Nothing is loaded before slot `start`.
    fn apply_upper_transposed(&mut self, work: &mut Workspace, start: usize, drop: f64) {
        let size = self.places.len();
        let (mut vector, eta) = (work.vector.view(), &mut work.eta);
        let mut effort = size / 64;
        eta.clear();
        vector.ascend(start, size, |vector, slot| {
            let value = vector.take(slot) * self.inverse_pivots[slot];
            if value.abs() > drop {
                vector.values[slot] = value;
                eta.push((slot as u32, value));
                let row = self.u_rows.get(slot);
                vector.add_multiple(value, row);
                effort += row.len() + 4;
            }
        });
        let mut overhead = 0;
        for slot in start.max(size)..self.constraints.len() {
            let inverse = self.inverse_pivots[slot];
            if inverse != 0.0 {
                let column = self.u_columns.get(slot);
                let value = (vector.take(slot) + dot(column, vector.values)) * inverse;
                if value.abs() > drop {
                    vector.add(slot, value);
                    eta.push((slot as u32, value));
                }
                overhead += column.len() / 2 + 3;
            }
        }
        self.update_effort += overhead as u64;
        work.effort += (effort + overhead) as u64;
    }

    fn apply_lower_transposed(&self, work: &mut Workspace, drop: f64, out: &mut Vec<Entry>) {
        let size = self.places.len();
        let mut vector = work.vector.view();
        let mut effort = self.updates() + size / 64;
        for update in (0..self.updates()).rev() {
            let value = vector.take(size + update);
            if value.abs() > drop {
                let eta = self.etas.get(update);
                vector.add_multiple(value, eta);
                effort += eta.len();
            }
        }
        out.clear();
        vector.drain_down(self.constraints.len(), |vector, place, value| {
            if value.abs() > drop {
                out.push((self.variables[place], value));
                let row = self.l_rows.get(place);
                vector.add_multiple(value, row);
                effort += row.len() + 4;
            }
        });
        work.effort += effort as u64;
    }
}
