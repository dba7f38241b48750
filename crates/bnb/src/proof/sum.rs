//! A sum of facts, multiplied out as the checker will, with a bound on each coefficient's error.

use bihull_problem::arithmetic::Rounded;

use super::ranges::{Monomial, Polynomial, Ranges};

/// The sum has no greatest value, for want of a bound on this monomial.
#[derive(Clone, Copy)]
pub(super) struct Unbounded(pub Monomial);

#[derive(Default)]
pub(super) struct Sum {
    terms: Polynomial,
    /// For each monomial, one more than its place in `terms`, or zero.
    places: Vec<u32>,
}

impl Sum {
    pub fn clear(&mut self) {
        self.terms.drain(..).for_each(|(monomial, _)| self.places[monomial as usize] = 0);
    }

    pub fn add(&mut self, monomial: Monomial, coefficient: Rounded) {
        if self.places.len() <= monomial as usize {
            self.places.resize(monomial as usize + 1, 0);
        }
        match self.places[monomial as usize] {
            0 => {
                self.terms.push((monomial, coefficient));
                self.places[monomial as usize] = self.terms.len() as u32;
            }
            place => {
                let sum = &mut self.terms[place as usize - 1].1;
                *sum = *sum + coefficient;
            }
        }
    }

    pub fn add_all(&mut self, polynomial: &[(Monomial, Rounded)]) {
        polynomial.iter().for_each(|&(monomial, coefficient)| self.add(monomial, coefficient));
    }

    pub fn coefficient(&self, monomial: Monomial) -> Rounded {
        let place = self.places.get(monomial as usize).and_then(|place| place.checked_sub(1));
        place.map_or(Rounded::ZERO, |place| self.terms[place as usize].1)
    }

    pub fn polynomial(&self) -> Polynomial {
        self.terms.iter().copied().filter(|(_, coefficient)| !coefficient.is_zero()).collect()
    }

    /// The greatest value on the box, term by term, of all terms but that of `except`.
    pub fn greatest(&self, ranges: &Ranges, except: Option<Monomial>) -> Result<Rounded, Unbounded> {
        let mut total = Rounded::ZERO;
        for &(monomial, a) in
            self.terms.iter().filter(|(monomial, a)| !a.is_zero() && Some(*monomial) != except)
        {
            let [lower, upper] = ranges.range(monomial);
            let term = if a.value >= a.error {
                a * upper
            } else if a.value <= -a.error {
                a * lower
            } else {
                // The sign is in doubt, so either end may count.
                let reach = upper.most().abs().max(lower.least().abs());
                Rounded { value: 0.0, error: a.value.abs() + a.error } * Rounded::exact(reach)
            };
            if !term.value.is_finite() {
                return Err(Unbounded(monomial));
            }
            total = total + term;
        }
        Ok(total)
    }
}
