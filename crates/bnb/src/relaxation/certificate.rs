//! The multipliers of the last solve, as a sum of facts for a proof.

use std::sync::Arc;

use bihull_problem::entries::Entries;
use bihull_problem::inequality::{Certificate, Derivation, Factor, Inequality, Side, Term};
use bihull_solver::RowId;

use super::Lp;

/// A column cancels if what is left of it is below this share of its terms.
const CANCELLED: f64 = 1e-13;

/// What the multiplied rows are added to.
#[derive(Clone, Copy)]
pub(crate) enum Objective {
    /// Nothing: they are a ray, or they bound one column.
    None,
    /// The cutoff less the objective.
    Cutoff,
}

impl Lp<'_> {
    /// The certificate's sum as a cut. The proof's writer finds its side.
    pub fn certified_cut(&self, objective: Objective, cutoff_row: Option<RowId>) -> Arc<Inequality> {
        let (certificate, entries) = self.sum(objective, cutoff_row);
        let derivation = Some(Box::new(Derivation::Relaxation(certificate)));
        Arc::new(Inequality { entries, lower: f64::NEG_INFINITY, derivation })
    }

    /// `cutoff_row` is the row of the objective, if it has one.
    pub fn certificate(&self, objective: Objective, cutoff_row: Option<RowId>) -> Arc<Certificate> {
        Arc::new(self.sum(objective, cutoff_row).0)
    }

    /// The certificate, and the coefficients of its sum.
    fn sum(&self, objective: Objective, cutoff_row: Option<RowId>) -> (Certificate, Entries) {
        let mut terms = Vec::new();
        // Each column's coefficient, and the sum of its terms' magnitudes.
        let mut sums = vec![[0.0; 2]; self.problem.columns()];
        let mut add = |entries: &[(u32, f64)], multiplier: f64| {
            for &(column, a) in entries {
                let [sum, size] = &mut sums[column as usize];
                *sum += multiplier * a;
                *size += (multiplier * a).abs();
            }
        };
        if matches!(objective, Objective::Cutoff) {
            add(&self.problem.objective, -1.0);
            terms.push(Term::new(1.0, Factor::Cutoff));
        }
        // A multiplier counts only if its row has the side that its sign selects.
        let mut multiplier_of = |id: RowId| {
            let multiplier = Some(self.engine.dual(id)).filter(|&multiplier| multiplier != 0.0)?;
            let (entries, lower, upper) = self.engine.row(id);
            let side = if multiplier > 0.0 { lower } else { upper };
            side.is_finite().then(|| add(entries, multiplier))?;
            Some(multiplier)
        };
        for (row, &id) in self.rows.iter().enumerate() {
            terms.extend(multiplier_of(id).map(|multiplier| Term::of_row(row, multiplier)));
        }
        for (product, slots) in self.problem.products.iter().zip(&self.envelopes) {
            for (corner, slot) in slots.iter().enumerate() {
                let Some(weight) = slot.and_then(|held| multiplier_of(held.id)) else { continue };
                let x = Factor::Bound(product.x as u32, Side::BOTH[corner & 1]);
                let y = Factor::Bound(product.y as u32, Side::BOTH[(corner ^ (corner >> 1)) & 1]);
                terms.push(Term::product(weight, x, y));
            }
        }
        for (cut, held) in &self.cuts {
            terms
                .extend(multiplier_of(held.id).map(|weight| Term::new(weight, Factor::Cut(Arc::clone(cut)))));
        }
        terms.extend(
            cutoff_row.and_then(multiplier_of).map(|multiplier| Term::new(-multiplier, Factor::Cutoff)),
        );
        terms.shrink_to_fit();

        let left = (0..).zip(sums).filter(|(_, [sum, size])| sum.abs() > CANCELLED * size);
        let entries: Entries = left.map(|(column, [sum, _])| (column, sum)).collect();
        let bounds = entries.iter().map(|&(column, a)| (column, Side::of_sign(-a))).collect();
        (Certificate { terms, bounds }, entries)
    }
}
