//! The basis and the active cuts of a solved relaxation, packed for an open node.

use std::sync::Arc;

use bihull_problem::cut::Inequality;
use bihull_problem::domain::Domain;
use bihull_solver::{Position, RowId};

use super::semidefinite::Sdp;
use super::{Held, Lp};

/// What a child needs to resume from its parent's solution: two bits a column and row, four a product,
/// the cuts that were active, and the state of the semidefinite engine if that solved it.
pub(crate) struct WarmStart {
    packed: Box<[u8]>,
    cuts: Box<[Arc<Inequality>]>,
    sdp: Option<Box<Sdp>>,
}

impl WarmStart {
    /// The memory held, with a share of each cut's.
    pub fn bytes(&self) -> usize {
        let share =
            |cut: &Arc<Inequality>| (64 + size_of_val(&*cut.entries)) / (Arc::strong_count(cut) - 1).max(1);
        let of_cuts: usize = self.cuts.iter().map(|cut| 8 + share(cut)).sum();
        let of_sdp = self.sdp.as_ref().map_or(0, |sdp| size_of::<Sdp>() + sdp.start.bytes());
        size_of::<Self>() + self.packed.len() + of_cuts + of_sdp
    }

    fn pair(&self, index: usize) -> u8 {
        (self.packed[index / 4] >> (2 * (index % 4))) & 3
    }
}

const POSITIONS: [Position; 3] = [Position::Basic, Position::Lower, Position::Upper];

impl Lp<'_> {
    pub fn warm_start(&self) -> WarmStart {
        let is_active = |held: &Held| self.engine.row_position(held.id) != Position::Basic;
        let code = |position| POSITIONS.iter().position(|&p| p == position).unwrap_or(0) as u8;
        let bit = |slot: &Option<Held>| u8::from(slot.as_ref().is_some_and(is_active));
        let columns = (0..self.bounds.len()).map(|column| code(self.engine.column_position(column)));
        let rows = self.rows.iter().map(|&id| code(self.engine.row_position(id)));
        let envelopes = self.envelopes.as_flattened().chunks(2).map(|two| bit(&two[0]) | bit(&two[1]) << 1);
        let pairs = self.bounds.len() + self.rows.len() + 2 * self.envelopes.len();
        let mut packed = vec![0; pairs.div_ceil(4)].into_boxed_slice();
        columns
            .chain(rows)
            .chain(envelopes)
            .enumerate()
            .for_each(|(i, pair)| packed[i / 4] |= pair << (2 * (i % 4)));
        let cuts =
            self.cuts.iter().filter(|(_, held)| is_active(held)).map(|(cut, _)| Arc::clone(cut)).collect();
        WarmStart { packed, cuts, sdp: self.sdp.clone().map(Box::new) }
    }

    /// Moves to another part of the tree, where the cuts held so far need not be valid.
    pub fn resume(&mut self, start: &WarmStart, domain: &Domain<'_>) {
        self.sdp = start.sdp.as_deref().cloned();
        for (_, held) in self.cuts.drain(..) {
            self.engine.remove_row(held.id);
        }
        self.follow(domain);
        let first_envelope = self.bounds.len() + self.rows.len();
        let stated = self.rows.iter().zip(self.bounds.len()..);
        let mut placed: Vec<(RowId, Position)> =
            stated.map(|(&id, index)| (id, POSITIONS[start.pair(index) as usize])).collect();
        for slot in 0..4 * self.envelopes.len() {
            if start.pair(first_envelope + slot / 2) >> (slot % 2) & 1 == 1 {
                self.add_envelope(slot / 4, slot % 4, domain);
                placed.extend(self.envelopes[slot / 4][slot % 4].map(|held| (held.id, Position::Lower)));
            }
        }
        for cut in &start.cuts {
            placed.push((self.add_cut(Arc::clone(cut)), Position::Lower));
        }
        let slots = placed.iter().map(|(id, _)| id.index() + 1).max().unwrap_or(0);
        let mut positions = vec![Position::Basic; slots];
        placed.into_iter().for_each(|(id, position)| positions[id.index()] = position);
        self.engine.set_basis(
            |column| POSITIONS[start.pair(column) as usize],
            |id| positions.get(id.index()).copied().unwrap_or(Position::Basic),
        );
    }
}
