//! The data of a relaxation, unscaled, with a journal that undoes edits.
//!
//! Column bounds and rows are both *constraints*: constraint `j < columns` bounds column `j`, and
//! constraint `columns + i` is the row in slot `i`.

use crate::CurvedCone;
use crate::deadline::Deadline;
use crate::ldl::Element;
use crate::matrix::Matrix;
use crate::sparse::Entry;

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
    pub matrix: Matrix,
    pub cones: Vec<Cone>,
    /// Only Clarabel holds these, and no proof uses them. Each has three rows.
    pub curved_cones: Vec<(CurvedCone, Cone)>,
    /// Terms `a x_i x_j` that Clarabel adds to the costs.
    pub hessian: Vec<Element>,
    /// For each column, or for none, a factor c >= 0 of a term `c x²` that proofs add to the costs.
    pub curvatures: Vec<f64>,
    /// How many constraints no real number meets.
    pub contradictions: usize,
    /// Stops a solve early.
    pub deadline: Deadline,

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
            matrix: Matrix::new(columns),
            ..Self::default()
        }
    }

    #[inline]
    pub fn columns(&self) -> usize {
        self.costs.len()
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
        let slot = self.matrix.add_row(entries);
        self.sides.resize(self.columns() + self.matrix.slots(), FREE);
        self.note(Undo::Added(slot));
        self.set_sides(self.columns() + slot, lower, upper);
        slot
    }

    pub fn set_coefficients(&mut self, slot: usize, values: impl Iterator<Item = f64>) {
        self.note(Undo::Coefficients(slot));
        if self.journaling {
            self.old_values.extend(self.matrix.row(slot).iter().map(|entry| entry.1));
        }
        self.matrix.set_coefficients(slot, values);
    }

    pub fn remove_row(&mut self, slot: usize) {
        self.set_sides(self.columns() + slot, FREE.0, FREE.1);
        self.matrix.remove_row(slot);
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
                    let start = old_values.len() - self.matrix.row(slot).len();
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
