//! The data of a relaxation, unscaled, with a journal that undoes edits.
//!
//! Column bounds and rows are both *constraints*: constraint `j < columns` bounds column `j`, and
//! constraint `columns + i` is the row in slot `i`.

use crate::sparse::Entry;

#[derive(Clone, Default)]
pub(crate) struct Row {
    pub entries: Vec<Entry>,
    /// Where each entry stands in its column's list.
    places: Vec<u32>,
    pub live: bool,
}

/// An entry as its column sees it.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub constraint: u32,
    place_in_row: u32,
    pub value: f64,
}

/// `r_0 >= ||(r_1, ..)||`, where each `r` is a coefficient for each column followed by a constant.
#[derive(Clone)]
pub(crate) struct Cone {
    pub columns: Vec<u32>,
    pub coefficients: Vec<f64>,
}

impl Cone {
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&[f64], f64)> {
        let width = self.columns.len();
        self.coefficients.chunks_exact(width + 1).map(move |row| (&row[..width], row[width]))
    }
}

#[derive(Clone, Copy)]
enum Undo {
    Sides(usize, (f64, f64)),
    Cost(usize, f64),
    Added(usize),
    /// The old coefficients are on top of `Program::old_values`.
    Coefficients(usize),
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub costs: Vec<f64>,
    /// Lower and upper side of each constraint.
    pub sides: Vec<(f64, f64)>,
    pub rows: Vec<Row>,
    pub occurrences: Vec<Vec<Occurrence>>,
    pub cones: Vec<Cone>,
    pub nonzeros: usize,
    /// How many constraints no real number meets.
    pub contradictions: usize,
    vacant: Vec<u32>,
    journaling: bool,
    journal: Vec<Undo>,
    old_values: Vec<f64>,
}

pub(crate) const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

fn is_contradiction((lower, upper): (f64, f64)) -> bool {
    lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY
}

impl Program {
    pub fn new(columns: usize) -> Self {
        Self {
            costs: vec![0.0; columns],
            sides: vec![FREE; columns],
            occurrences: vec![Vec::new(); columns],
            ..Self::default()
        }
    }

    #[inline]
    pub fn columns(&self) -> usize {
        self.costs.len()
    }

    pub fn live_rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.rows.iter().enumerate().filter(|(_, row)| row.live)
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.note(Undo::Cost(column, self.costs[column]));
        self.costs[column] = cost;
    }

    /// A NaN side is taken as absent.
    pub fn set_sides(&mut self, constraint: usize, lower: f64, upper: f64) {
        let sides = (lower.max(FREE.0), upper.min(FREE.1));
        let old = std::mem::replace(&mut self.sides[constraint], sides);
        self.note(Undo::Sides(constraint, old));
        self.contradictions += usize::from(is_contradiction(sides));
        self.contradictions -= usize::from(is_contradiction(old));
    }

    pub fn add_row(&mut self, entries: &[Entry], lower: f64, upper: f64) -> usize {
        let slot = self.vacant.pop().map_or(self.rows.len(), |slot| slot as usize);
        if slot == self.rows.len() {
            self.rows.push(Row::default());
            self.sides.push(FREE);
        }
        let constraint = self.columns() + slot;
        let row = &mut self.rows[slot];
        row.live = true;
        row.entries.extend_from_slice(entries);
        for (place, &(column, value)) in entries.iter().enumerate() {
            let list = &mut self.occurrences[column as usize];
            row.places.push(list.len() as u32);
            list.push(Occurrence { constraint: constraint as u32, place_in_row: place as u32, value });
        }
        self.nonzeros += entries.len();
        self.note(Undo::Added(slot));
        self.set_sides(constraint, lower, upper);
        slot
    }

    pub fn set_coefficients(&mut self, slot: usize, values: impl Iterator<Item = f64>) {
        self.note(Undo::Coefficients(slot));
        let row = &mut self.rows[slot];
        if self.journaling {
            self.old_values.extend(row.entries.iter().map(|entry| entry.1));
        }
        for ((entry, &place), value) in row.entries.iter_mut().zip(&row.places).zip(values) {
            entry.1 = value;
            self.occurrences[entry.0 as usize][place as usize].value = value;
        }
    }

    pub fn remove_row(&mut self, slot: usize) {
        let columns = self.columns();
        self.set_sides(columns + slot, FREE.0, FREE.1);
        self.nonzeros -= self.rows[slot].entries.len();
        while let (Some((column, _)), Some(place)) =
            (self.rows[slot].entries.pop(), self.rows[slot].places.pop())
        {
            let list = &mut self.occurrences[column as usize];
            list.swap_remove(place as usize);
            if let Some(moved) = list.get(place as usize) {
                self.rows[moved.constraint as usize - columns].places[moved.place_in_row as usize] = place;
            }
        }
        self.rows[slot].live = false;
        self.vacant.push(slot as u32);
    }

    /// Forgets the journal, and starts or stops keeping one.
    pub fn set_journaling(&mut self, on: bool) {
        self.journaling = on;
        self.journal.clear();
        self.old_values.clear();
    }

    pub fn is_journaling(&self) -> bool {
        self.journaling
    }

    /// Undoes every edit in the journal.
    pub fn undo(&mut self) {
        let journaling = std::mem::take(&mut self.journaling);
        let mut old_values = std::mem::take(&mut self.old_values);
        while let Some(edit) = self.journal.pop() {
            match edit {
                Undo::Sides(constraint, (lower, upper)) => self.set_sides(constraint, lower, upper),
                Undo::Cost(column, cost) => self.costs[column] = cost,
                Undo::Added(slot) => self.remove_row(slot),
                Undo::Coefficients(slot) => {
                    let start = old_values.len() - self.rows[slot].entries.len();
                    self.set_coefficients(slot, old_values.drain(start..));
                }
            }
        }
        self.old_values = old_values;
        self.journaling = journaling;
    }

    #[inline]
    fn note(&mut self, edit: Undo) {
        if self.journaling {
            self.journal.push(edit);
        }
    }
}
