//! A linear inequality, and its derivation from other facts for a proof.

use std::sync::Arc;

use crate::cone::Affine;
use crate::entries::{Entries, dot};
use crate::tolerance::CUT_VIOLATION;

/// A linear inequality on columns that every solution in a node's box meets.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub entries: Entries,
    pub lower: f64,
    /// Only a search that writes a proof records it.
    pub derivation: Option<Box<Derivation>>,
}

impl Inequality {
    /// The inequality `sum of coefficient * column >= lower`. Repeated columns are added up.
    pub fn at_least(terms: impl IntoIterator<Item = (usize, f64)>, lower: f64) -> Self {
        let narrow = |(column, a): (usize, f64)| (u32::try_from(column).unwrap_or(u32::MAX), a);
        let mut entries: Entries = terms.into_iter().map(narrow).collect();
        entries.sort_unstable_by_key(|&(column, _)| column);
        let merged = |same: &[(u32, f64)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
        let entries = entries.chunk_by(|a, b| a.0 == b.0).map(merged).filter(|&(_, a)| a != 0.0).collect();
        Self { entries, lower, derivation: None }
    }

    pub fn is_well_formed(&self, columns: usize) -> bool {
        self.lower.is_finite() && self.entries.iter().all(|&(j, a)| (j as usize) < columns && a.is_finite())
    }

    pub fn violation(&self, point: &[f64]) -> f64 {
        self.lower - dot(&self.entries, point)
    }

    /// Whether an engine, with its own tolerance, would notice that `point` fails the cut.
    pub fn cuts_off(&self, point: &[f64]) -> bool {
        let largest = self.entries.iter().fold(0.0, |most: f64, &(_, a)| most.max(a.abs()));
        self.violation(point) > CUT_VIOLATION * largest.max(0.1 * self.lower.abs())
    }

    /// The same cut, times a power of two if an engine needs that to notice that `point` fails it.
    /// `None` if the violation is too near to rounding for that.
    pub fn magnified_for(mut self, point: &[f64]) -> Option<Self> {
        const MAGNIFICATION: f64 = 1024.0;
        if self.cuts_off(point) {
            return Some(self);
        }
        let size: f64 = self.entries.iter().map(|&(j, a)| (a * point[j as usize]).abs()).sum();
        let is_visible = MAGNIFICATION * self.violation(point) > CUT_VIOLATION * size.max(1.0);
        self.entries.iter_mut().for_each(|entry| entry.1 *= MAGNIFICATION);
        self.lower *= MAGNIFICATION;
        self.derivation.iter_mut().for_each(|derivation| derivation.magnify(MAGNIFICATION));
        is_visible.then_some(self)
    }
}

/// Which bound of a column, or which side of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    /// The side from which the distance has this sign: 1 in x − l, and −1 in u − x.
    pub fn of_sign(sign: f64) -> Self {
        if sign > 0.0 { Self::Lower } else { Self::Upper }
    }

    pub fn sign(self) -> f64 {
        if self == Self::Lower { 1.0 } else { -1.0 }
    }

    #[must_use]
    pub fn opposite(self) -> Self {
        Self::of_sign(-self.sign())
    }
}

/// A polynomial that is not negative at any solution in a node's box.
#[derive(Clone, Debug)]
pub enum Factor {
    /// A row's distance from its side.
    Row(u32, Side),
    /// A column's distance from its bound.
    Bound(u32, Side),
    Cut(Arc<Inequality>),
    /// The cutoff less the objective.
    Cutoff,
    Square(Box<Affine>),
    /// What one case of a [`Derivation::Split`] supposes.
    Case,
}

/// A positive weight times one or two factors.
#[derive(Clone, Debug)]
pub struct Term {
    pub weight: f64,
    pub first: Factor,
    pub second: Option<Factor>,
}

impl Term {
    pub fn new(weight: f64, factor: Factor) -> Self {
        Self { weight, first: factor, second: None }
    }

    pub fn product(weight: f64, first: Factor, second: Factor) -> Self {
        Self { weight, first, second: Some(second) }
    }

    /// The row times a multiplier, whose sign chooses the side.
    pub fn of_row(row: usize, multiplier: f64) -> Self {
        Self::new(multiplier.abs(), Factor::Row(row as u32, Side::of_sign(multiplier)))
    }

    pub fn factors(&self) -> impl Iterator<Item = &Factor> {
        std::iter::once(&self.first).chain(&self.second)
    }
}

/// The rows of a relaxation, each times its multiplier.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub terms: Vec<Term>,
    /// The bounds at which their sum is greatest, for the columns that do not cancel.
    pub bounds: Vec<(u32, Side)>,
}

/// A vertex of a cycle of products.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub column: u32,
    pub bounds: [f64; 2],
    /// Whether the edge to the next vertex is in the odd set.
    pub is_odd: bool,
}

/// Why an inequality holds. In each case the box pays for what rounding leaves over.
#[derive(Clone, Debug)]
pub enum Derivation {
    /// It holds on the hull of the product in this column.
    Hull(u32),
    /// It is the sum of these terms.
    Sum(Vec<Term>),
    Relaxation(Certificate),
    /// `form` takes whole values. The inequality is at least `cases[0]` where form <= `at`, and at least `cases[1]`
    /// where form >= `at` + 1.
    Split {
        form: Entries,
        at: f64,
        cases: [Vec<Term>; 2],
    },
    OddCycle(Vec<Vertex>),
}

impl Derivation {
    /// Only tangents are magnified, and they are sums or splits.
    fn magnify(&mut self, factor: f64) {
        let sums = match self {
            Self::Sum(terms) => std::slice::from_mut(terms),
            Self::Split { cases, .. } => &mut cases[..],
            _ => &mut [],
        };
        sums.iter_mut().flatten().for_each(|term| term.weight *= factor);
    }
}
