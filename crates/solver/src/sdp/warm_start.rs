//! The state of a solve, from which the solves on parts of its box start.

use std::sync::Arc;

use faer::Mat;

use super::admm::Admm;
use super::frame::{Frame, Row};
use super::packed::{packed, unpacked};
use super::program::{Constraint, Term};

/// Each variable's unit is this many half-widths of the first box. That keeps X₀₀ the largest entry.
const UNIT_IN_HALF_WIDTHS: f64 = 2.0;

/// Where a solve starts. By default, cold.
#[derive(Clone, Default)]
pub struct WarmStart {
    /// They hold on the box of the last solve.
    pub(super) cuts: Vec<Arc<Constraint>>,
    iterate: Option<Arc<Iterate>>,
}

/// A start need not be exact, so it is kept in single precision.
struct Iterate {
    units: Arc<[f64]>,
    /// For each t, its variable and its centre.
    places: Vec<(u16, f64)>,
    x: Vec<f32>,
    /// S, the penalty and the multipliers are in this unit of the objective.
    cost_unit: f64,
    s: Vec<f32>,
    penalty: f64,
    rows: Vec<(Row, f32)>,
}

impl WarmStart {
    /// Adds `terms >= lower`, which must hold for the solutions in every box that is solved from this start.
    pub fn add_cut(&mut self, terms: &[Term], lower: f64) {
        self.cuts.push(Arc::new(Constraint::new(terms, 1.0, lower)));
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        let of_iterate = |last: &Arc<Iterate>| {
            size_of::<Iterate>()
                + size_of_val(&*last.places)
                + 2 * size_of_val(&*last.x)
                + size_of_val(&*last.rows)
        };
        let of_cuts: usize =
            self.cuts.iter().map(|cut| size_of::<Constraint>() + size_of_val(&*cut.terms)).sum();
        of_cuts + self.iterate.as_ref().map_or(0, of_iterate)
    }

    pub(super) fn units(&self, bounds: &[[f64; 2]]) -> Arc<[f64]> {
        match &self.iterate {
            Some(last) => Arc::clone(&last.units),
            None => bounds.iter().map(|[lower, upper]| UNIT_IN_HALF_WIDTHS * 0.5 * (upper - lower)).collect(),
        }
    }

    /// Keeps the rows and the cuts that have a multiplier.
    pub(super) fn save(frame: &Frame<'_>, admm: &Admm, units: Arc<[f64]>) -> Self {
        let (mut cuts, mut rows) = (Vec::new(), Vec::new());
        for held in admm.rows.held.iter().filter(|held| held.multiplier != 0.0) {
            let mut row = held.row;
            if let Row::Cut(index) = row {
                row = Row::Cut(cuts.len() as u32);
                cuts.push(Arc::clone(&frame.cuts[index as usize]));
            }
            rows.push((row, held.multiplier as f32));
        }
        rows.shrink_to_fit();
        let place = |&variable: &u16| (variable, frame.substitutions[usize::from(variable)].centre);
        let [x, s] = [&admm.x, &admm.s].map(|matrix| matrix.iter().map(|&entry| entry as f32).collect());
        let (places, cost_unit, penalty) =
            (frame.variables.iter().map(place).collect(), admm.cost_unit, admm.penalty);
        Self { cuts, iterate: Some(Arc::new(Iterate { units, places, x, cost_unit, s, penalty, rows })) }
    }

    /// Gives a new `admm` this state, and the rows that it always holds.
    pub(super) fn restore(&self, frame: &Frame<'_>, admm: &mut Admm) {
        let mut rows: Vec<(Row, f64)> = Vec::new();
        if let Some(last) = &self.iterate {
            let ratio = last.cost_unit / admm.cost_unit;
            let (forward, backward) = last.changes_of_coordinates(frame);
            let matrix = |entries: &[f32], factor: f64| {
                let entries: Vec<f64> = entries.iter().map(|&entry| factor * f64::from(entry)).collect();
                unpacked(&entries, last.places.len())
            };
            admm.x = packed((&forward * matrix(&last.x, 1.0) * forward.transpose()).as_ref());
            admm.s = packed((backward.transpose() * matrix(&last.s, ratio) * &backward).as_ref());
            admm.penalty = ratio * last.penalty;
            rows.extend(last.rows.iter().map(|&(row, multiplier)| (row, ratio * f64::from(multiplier))));
        }
        rows.extend(lasting_rows(frame).map(|row| (row, 0.0)));
        // The sort is stable, so a row that occurs twice keeps its multiplier.
        rows.sort_by_key(|&(row, _)| row);
        rows.dedup_by_key(|&mut (row, _)| row);
        admm.add_rows(frame, rows);
    }
}

impl Iterate {
    /// The matrices that give the frame's t from this iterate's, and this iterate's from the frame's.
    fn changes_of_coordinates(&self, frame: &Frame<'_>) -> (Mat<f64>, Mat<f64>) {
        let mut forward = Mat::zeros(frame.size(), self.places.len());
        let mut backward = Mat::zeros(self.places.len(), frame.size());
        (forward[(0, 0)], backward[(0, 0)]) = (1.0, 1.0);
        for (old, &(variable, centre)) in self.places.iter().enumerate().skip(1) {
            let new = frame.substitutions[usize::from(variable)];
            let shift = (new.centre - centre) / self.units[usize::from(variable) - 1];
            backward[(old, 0)] = shift;
            if new.index > 0 {
                backward[(old, new.index)] = 1.0;
                forward[(new.index, old)] = 1.0;
                forward[(new.index, 0)] = -shift;
            }
        }
        (forward, backward)
    }
}

/// The quadratic rows, the cuts, and for each variable a row that bounds its square.
fn lasting_rows(frame: &Frame<'_>) -> impl Iterator<Item = Row> {
    let quadratic = (0..frame.program.quadratic_rows.len() as u32).map(Row::Quadratic);
    let cuts = (0..frame.cuts.len() as u32).map(Row::Cut);
    let square = |&variable: &u16| {
        let two_values = Row::Integer(variable, frame.bounds[usize::from(variable) - 1][0] as i32);
        if frame.has(two_values) && frame.is_equation(two_values) {
            two_values
        } else {
            Row::secant(variable)
        }
    };
    quadratic.chain(cuts).chain(frame.variables[1..].iter().map(square))
}
