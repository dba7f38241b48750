//! Open ranges: on a tail, the leading terms of a signomial bound the others.
//!
//! Let uⱼ = |cⱼ·xⱼ^pⱼ| be the term in xⱼ alone with the highest exponent, and let it be bounded below but not above.
//! Another term has the magnitude c·Π uⱼ^λⱼ. If λ₀ = 1 − Σ λⱼ is positive, the inequality of the weighted means gives
//!
//! ```text
//! c·Π uⱼ^λⱼ <= Σ eⱼ·uⱼ + λ₀·(c·Π (λⱼ / eⱼ)^λⱼ)^(1/λ₀)      for any eⱼ > 0.
//! ```
//!
//! The eⱼ of all such terms add up to one half. So the signomial is at least a constant plus half of each leading term,
//! and a side or a cutoff then bounds each xⱼ.

use std::collections::BTreeMap;

use bihull_problem::tolerance::HUGE;

use super::columns::Columns;
use super::signomial::{Monomial, Signomial};

/// With a smaller λ₀ the constant is huge, and its rounding error is magnified by 1 / λ₀.
const LEAST_SPARE_WEIGHT: f64 = 0.01;
/// The constant is raised by this share, which is far above that error.
const MARGIN: f64 = 1e-6;

type Term = (Monomial, f64);

struct Lead {
    exponent: f64,
    coefficient: f64,
    /// Its least value, or zero if that is less.
    least: f64,
    /// How many terms it bounds.
    uses: f64,
}

/// A term of the magnitude `size`·Π uⱼ^λⱼ at most, with each column j and its λⱼ.
struct Dominated {
    size: f64,
    weights: Vec<(usize, f64)>,
}

/// A signomial that is nowhere above `signomial`, and lacks some of its terms that fall without limit.
pub(super) fn minorant(signomial: &Signomial, columns: &Columns) -> Option<Signomial> {
    let falls = |term: &Term| columns.term_range(term).lower.is_infinite();
    let mut leads = leading_terms(signomial, columns);
    let split = |term: &Term| falls(term).then(|| dominated(term, &leads, columns)).flatten();
    let parts: Vec<Option<Dominated>> = signomial.terms().iter().map(split).collect();
    for &(column, _) in parts.iter().flatten().flat_map(|part| &part.weights) {
        leads.get_mut(&column)?.uses += 1.0;
    }
    leads.retain(|_, lead| lead.uses > 0.0);
    if leads.is_empty() {
        return None;
    }
    // A leading term is at least u + 2·least, so giving up half of it leaves u/2 + least.
    let mut loss: f64 = leads.values().map(|lead| -lead.least).sum();
    let mut terms = Vec::new();
    for ((monomial, coefficient), part) in signomial.terms().iter().zip(parts) {
        let is_lead = |&(column, exponent): &(usize, f64)| {
            leads.get(&column).is_some_and(|lead| lead.exponent == exponent)
        };
        match (part, monomial.powers()) {
            (Some(part), _) => loss += part.remainder(&leads),
            (None, [power]) if is_lead(power) => terms.push((monomial.clone(), 0.5 * coefficient)),
            _ => terms.push((monomial.clone(), *coefficient)),
        }
    }
    terms.push((Monomial::default(), -(1.0 + MARGIN) * loss));
    (loss < HUGE).then(|| terms.into_iter().collect())
}

fn leading_terms(signomial: &Signomial, columns: &Columns) -> BTreeMap<usize, Lead> {
    let mut leads = BTreeMap::<usize, Lead>::new();
    for term in signomial.terms() {
        let &[(column, exponent)] = term.0.powers() else { continue };
        let values = columns.term_range(term);
        let is_higher = exponent > leads.get(&column).map_or(0.0, |lead| lead.exponent);
        if is_higher && values.abs().upper.is_infinite() {
            leads.insert(
                column,
                Lead { exponent, coefficient: term.1, least: values.lower.min(0.0), uses: 0.0 },
            );
        }
    }
    leads.retain(|_, lead| lead.least.is_finite());
    leads
}

fn dominated(
    (monomial, coefficient): &Term,
    leads: &BTreeMap<usize, Lead>,
    columns: &Columns,
) -> Option<Dominated> {
    let mut part = Dominated { size: coefficient.abs(), weights: Vec::new() };
    for &(column, exponent) in monomial.powers() {
        let largest = columns.bounds(column).power(exponent).abs().upper;
        if largest.is_finite() {
            part.size *= largest;
            continue;
        }
        let lead = leads.get(&column).filter(|_| exponent > 0.0)?;
        let weight = exponent / lead.exponent;
        part.size /= lead.coefficient.abs().powf(weight);
        part.weights.push((column, weight));
    }
    (part.spare_weight() >= LEAST_SPARE_WEIGHT && !part.weights.is_empty()).then_some(part)
}

impl Dominated {
    /// λ₀.
    fn spare_weight(&self) -> f64 {
        1.0 - self.weights.iter().map(|(_, weight)| weight).sum::<f64>()
    }

    /// The constant of the inequality, with eⱼ = 1 / (2·uses).
    fn remainder(&self, leads: &BTreeMap<usize, Lead>) -> f64 {
        let factors =
            self.weights.iter().map(|(column, weight)| (2.0 * leads[column].uses * weight).powf(*weight));
        let spare = self.spare_weight();
        spare * (self.size * factors.product::<f64>()).powf(1.0 / spare) + f64::MIN_POSITIVE
    }
}
