//! The deductions at one node, in order and each with its cause. Only a search that writes a proof keeps them.
//!
//! A product's bounds from its factors need no step, since a proof's checker computes them itself.

use std::sync::Arc;

use crate::inequality::{Certificate, Factor, Inequality, Side};

#[derive(Clone, Debug)]
pub enum Cause {
    /// This polynomial is not negative.
    Fact(Factor),
    /// The bounds of the product in this column, against those of its factors.
    Product(u32),
    Relaxation(Arc<Certificate>),
    /// These steps lead from the opposite to a contradiction.
    Refutation(Box<[Step]>),
}

/// One bound of a column.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub column: u32,
    pub side: Side,
    pub value: f64,
}

impl Bound {
    /// What holds wherever this bound does not.
    #[must_use]
    pub fn opposite(self, is_integer: bool) -> Self {
        let value = if is_integer { self.value - self.side.sign() } else { self.value };
        Self { column: self.column, side: self.side.opposite(), value }
    }
}

#[derive(Clone, Debug)]
pub enum Step {
    /// It `is_first` if the column had no bound on that side.
    Bound {
        bound: Bound,
        cause: Cause,
        is_first: bool,
    },
    Cut(Arc<Inequality>),
    /// No solution below the cutoff is left.
    Contradiction(Cause),
}

/// A solve of the relaxation, after so many steps.
#[derive(Clone, Debug)]
pub struct Solve {
    pub steps: usize,
    pub bound: f64,
    pub certificate: Arc<Certificate>,
}

/// Where among the steps a supposition was made.
pub struct Supposition(pub(crate) usize);

#[derive(Clone, Debug, Default)]
pub struct Journal {
    pub steps: Vec<Step>,
    /// The last solve that raised the node's bound.
    pub best_solve: Option<Solve>,
    /// The cause of the changes that are being made. There is none for a supposition, or for what a step has said already.
    pub cause: Option<Cause>,
}

impl Journal {
    /// Notes the bounds in `new` that are tighter than those in `old`.
    #[cold]
    pub(crate) fn note_bounds(&mut self, column: usize, old: [f64; 2], new: [f64; 2]) {
        let column = column as u32;
        let is_traced = |cause: &&Cause| !matches!(cause, Cause::Product(z) if *z == column);
        let Some(cause) = self.cause.as_ref().filter(is_traced) else { return };
        for ((side, old), value) in Side::BOTH.into_iter().zip(old).zip(new) {
            if side.sign() * value > side.sign() * old {
                let bound = Bound { column, side, value };
                self.steps.push(Step::Bound { bound, cause: cause.clone(), is_first: old.is_infinite() });
            }
        }
    }

    /// Notes that the bounds in `new` cross.
    #[cold]
    pub(crate) fn note_crossing(&mut self, column: usize, old: [f64; 2], new: [f64; 2]) {
        self.note_bounds(column, old, new);
        self.steps.push(Step::Contradiction(Cause::Fact(Factor::Bound(column as u32, Side::Lower))));
    }
}
