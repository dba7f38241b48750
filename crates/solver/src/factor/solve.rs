//! Solves with the factors, in two ways.
//!
//! Following the nonzeros costs a mispredicted branch or two for each, about as much as twenty
//! multiplications. So unless results have lately been very sparse, a solve *sweeps*: it runs over
//! every entry of the factors in one flat loop that never looks at a value.

use super::{Factor, MAX_UPDATES};
use crate::lists::Order;
use crate::sparse::{Entry, Packed, Pair, Scatter, dot};
use crate::tolerance::DROP;

/// The effort of following one nonzero of a result, where sweeping over one entry takes 1.
const FOLLOWING_EFFORT: usize = 20;

/// The vectors that solves work in.
#[derive(Clone, Default)]
pub(crate) struct Workspace {
    vector: Scatter<f64>,
    pairs: Scatter<Pair>,
    /// `R L^-1 a` for the constraint about to enter.
    pub(super) spike: Packed<Entry>,
    /// `U^-T e` for the slot about to leave.
    pub(super) eta: Packed<Entry>,
    /// Running means of the nonzeros in a pivot's two solves.
    entering_size: usize,
    leaving_size: usize,
    /// For the caller to collect.
    pub effort: u64,
}

impl Workspace {
    pub fn new(variables: usize) -> Self {
        let mut workspace = Self::default();
        workspace.vector.grow(variables + MAX_UPDATES);
        workspace.pairs.grow(variables + MAX_UPDATES);
        workspace
    }
}

impl Factor {
    /// Adds to the right-hand side of the next solve that is not transposed.
    #[inline(always)]
    pub fn load(&self, work: &mut Workspace, entries: impl Iterator<Item = Entry>) {
        let mut vector = work.vector.view();
        entries.for_each(|(variable, value)| vector.add(self.places[variable as usize] as usize, value));
    }

    /// Adds to the right-hand sides of the next transposed solve.
    #[inline(always)]
    pub fn load_slots(&self, work: &mut Workspace, entries: impl Iterator<Item = (u32, Pair)>) {
        let mut pairs = work.pairs.view();
        for (slot, value) in entries {
            pairs.add(slot as usize, value * self.inverse_pivots[slot as usize]);
        }
    }

    /// Solves `M y = b` for the loaded `b`, and lists `y` by constraint. It expects a dense result.
    pub fn solve(&mut self, work: &mut Workspace, drop: f64, out: &mut Packed<Entry>) {
        self.apply_lower(work, true);
        self.apply_upper(work, true, drop, out);
    }

    /// As [`Factor::solve`], for a normal that may then enter by [`Factor::replace`].
    pub fn solve_entering(&mut self, work: &mut Workspace, out: &mut Packed<Entry>) {
        let sweep = self.should_sweep(work.entering_size);
        self.solve_spike(work);
        self.apply_upper(work, sweep, DROP, out);
        work.entering_size = (3 * work.entering_size + out.len()) / 4;
    }

    /// Solves `M' x = b` for the two `b` loaded by slot, and lists `x` by variable.
    /// `loaded` is about how many slots were loaded.
    pub fn solve_transposed(
        &mut self,
        work: &mut Workspace,
        loaded: usize,
        drop: f64,
        out: &mut Packed<(u32, Pair)>,
    ) {
        let sweep = self.should_sweep(work.leaving_size + loaded);
        self.apply_upper_transposed(work, sweep, self.places.len(), drop);
        self.apply_lower_transposed(work, sweep, drop, out);
    }

    /// Solves `M' x = e` for a slot that may then leave by [`Factor::replace`], and beside it for
    /// whatever is loaded second.
    pub fn solve_leaving(&mut self, work: &mut Workspace, slot: u32, out: &mut Packed<(u32, Pair)>) {
        self.load_slots(work, std::iter::once((slot, Pair(1.0, 0.0))));
        let sweep = self.should_sweep(work.leaving_size);
        self.apply_upper_transposed(work, sweep, slot as usize, DROP);
        self.apply_lower_transposed(work, sweep, DROP, out);
        work.leaving_size = (3 * work.leaving_size + out.len()) / 4;
    }

    /// Gets ready to replace `slot` by the loaded normal without solving for either, and returns
    /// the factor by which that would multiply the determinant.
    pub fn prepare_entering(&mut self, work: &mut Workspace, slot: u32) -> f64 {
        self.load_slots(work, std::iter::once((slot, Pair(1.0, 0.0))));
        self.apply_upper_transposed(work, false, slot as usize, DROP);
        work.pairs.view().drain(|_, _| ());
        self.solve_spike(work);
        let ratio = dot(&work.eta, &work.vector.values);
        work.vector.view().drain(|_, _| ());
        ratio
    }

    fn should_sweep(&self, nonzeros: usize) -> bool {
        self.l_columns.nonzeros() + self.u_rows.nonzeros() + 2 * self.places.len()
            < FOLLOWING_EFFORT * nonzeros
    }

    /// Leaves the spike both listed and in the vector, where its places are marked.
    fn solve_spike(&mut self, work: &mut Workspace) {
        let slots = self.constraints.len();
        let sweep = self.l_columns.nonzeros() + slots < FOLLOWING_EFFORT / 2 * work.spike.len();
        self.apply_lower(work, sweep);
        let (mut vector, mut spike) = (work.vector.view(), work.spike.refill(slots));
        if sweep {
            for (slot, &value) in (0..).zip(&vector.values[..slots]).filter(|(_, value)| **value != 0.0) {
                spike.offer(true, (slot, value));
            }
            drop(spike);
            work.spike.iter().for_each(|&(slot, _)| vector.mark(slot as usize));
            work.spike.retain(|entry| entry.1.abs() > DROP);
            work.effort += slots as u64;
        } else {
            vector.ascend(0, slots, |vector, slot| {
                spike.offer(vector.values[slot].abs() > DROP, (slot as u32, vector.values[slot]));
            });
        }
    }

    fn apply_lower(&mut self, work: &mut Workspace, sweep: bool) {
        let size = self.places.len();
        let mut vector = work.vector.view();
        let mut effort = size / 64;
        if sweep {
            self.l_columns.sweep(Order::Forward, 0, vector.values);
            effort += self.l_columns.nonzeros();
        } else {
            vector.ascend(self.l_start, size, |vector, place| {
                let column = self.l_columns.get(place);
                vector.add_multiple(vector.values[place], column);
                effort += 2 * column.len() + 12;
            });
        }
        for (update, &(slot, _)) in self.silenced.iter().enumerate() {
            let value = self.etas.dot(update, vector.values);
            vector.values[slot as usize] = 0.0;
            vector.set(size + update, value, value != 0.0);
        }
        let overhead = self.etas.nonzeros() / 2 + 5 * self.updates();
        self.update_effort += overhead as u64;
        work.effort += (effort + overhead) as u64;
    }

    fn apply_upper(&mut self, work: &mut Workspace, sweep: bool, drop: f64, out: &mut Packed<Entry>) {
        let slots = self.constraints.len();
        let (mut vector, mut out) = (work.vector.view(), out.refill(slots));
        let inverses = &self.inverse_pivots[..slots];
        if sweep {
            self.u_columns.sweep(Order::Backward, 0, vector.values);
            for ((value, inverse), &constraint) in
                vector.values.iter_mut().zip(inverses).zip(&self.constraints)
            {
                let value = std::mem::take(value) * inverse;
                out.offer(value.abs() > drop, (constraint, value));
            }
            vector.unmark();
            self.update_effort += (self.u_columns.nonzeros() - self.u_rows.nonzeros()) as u64;
            work.effort += (self.u_columns.nonzeros() + slots) as u64;
            return;
        }
        let mut effort = slots / 64;
        vector.drain_down(slots, |vector, slot, value| {
            if (value * inverses[slot]).abs() > drop {
                out.offer(true, (self.constraints[slot], value * inverses[slot]));
                let column = self.u_columns.get(slot);
                vector.add_multiple(value, column);
                effort += 2 * column.len() + 16;
            }
        });
        work.effort += effort as u64;
    }

    /// Also lists its first result in `work.eta`, given that it is zero before slot `start`.
    fn apply_upper_transposed(&mut self, work: &mut Workspace, sweep: bool, start: usize, drop: f64) {
        let (size, slots) = (self.places.len(), self.constraints.len());
        let (mut vector, mut eta) = (work.pairs.view(), work.eta.refill(slots));
        let inverses = &self.inverse_pivots[..slots];
        let mut effort = size / 64;
        if sweep {
            self.u_rows.sweep(Order::Forward, 0, vector.values);
            self.silenced.iter().for_each(|&(slot, _)| vector.values[slot as usize] = Pair::default());
            for (slot, value) in (0..).zip(&vector.values[..size]).skip(start) {
                if value.0.abs() > drop {
                    eta.offer(true, (slot, value.0));
                }
            }
            effort += self.u_rows.nonzeros() + size / 2;
        } else {
            vector.ascend(0, size, |vector, slot| {
                let value = vector.take(slot);
                if value.size() > drop && inverses[slot] != 0.0 {
                    vector.values[slot] = value;
                    eta.offer(value.0.abs() > drop, (slot as u32, value.0));
                    let row = self.u_rows.get(slot);
                    vector.add_multiple(value, row);
                    effort += 2 * row.len() + 16;
                }
            });
        }
        let mut overhead = 0;
        for (slot, _) in inverses.iter().enumerate().skip(size).filter(|(_, inverse)| **inverse != 0.0) {
            let value = vector.values[slot] + self.u_columns.dot(slot, vector.values);
            vector.set(slot, value, value.size() != 0.0);
            eta.offer(value.0.abs() > drop, (slot as u32, value.0));
            overhead += self.u_columns.get(slot).len() / 2 + 5;
        }
        self.update_effort += overhead as u64;
        work.effort += (effort + overhead) as u64;
    }

    fn apply_lower_transposed(
        &mut self,
        work: &mut Workspace,
        sweep: bool,
        drop: f64,
        out: &mut Packed<(u32, Pair)>,
    ) {
        let size = self.places.len();
        let (mut vector, mut out) = (work.pairs.view(), out.refill(size));
        if sweep {
            self.etas.sweep(Order::Backward, size, vector.values);
            vector.values[size..self.constraints.len()].fill(Pair::default());
            self.l_rows.sweep(Order::Backward, 0, vector.values);
            for (value, &variable) in vector.values.iter_mut().zip(&self.variables) {
                let value = std::mem::take(value);
                out.offer(value.size() > drop, (variable, value));
            }
            vector.unmark();
            self.update_effort += self.etas.nonzeros() as u64;
            work.effort += (self.etas.nonzeros() + self.l_rows.nonzeros() + size) as u64;
            return;
        }
        let mut effort = 2 * self.updates() + size / 64;
        for update in (0..self.updates()).rev() {
            let value = vector.take(size + update);
            if value.size() > drop {
                let eta = self.etas.get(update);
                vector.add_multiple(value, eta);
                effort += 2 * eta.len() + 8;
            }
        }
        vector.drain_down(self.constraints.len(), |vector, place, value| {
            if value.size() > drop {
                out.offer(true, (self.variables[place], value));
                let row = self.l_rows.get(place);
                vector.add_multiple(value, row);
                effort += 2 * row.len() + 16;
            }
        });
        work.effort += effort as u64;
    }
}
