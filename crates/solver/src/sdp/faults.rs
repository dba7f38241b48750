//! A semidefinite engine that goes wrong on purpose, to test that nothing trusts it.

use faer::Mat;

use super::Semidefinite;
use super::frame::Row;
use super::proof::Certificate;
use crate::faults::Faults;

impl Semidefinite {
    /// Makes this share of solves fail, lie or panic, before anything is verified.
    pub fn inject_faults(&mut self, seed: u64, rate: f64) {
        self.faults = Faults::new(seed, rate);
    }
}

impl Faults {
    pub(super) fn corrupt_certificate(
        &mut self,
        mut honest: Certificate,
        matrix: &mut [f64],
    ) -> Option<Certificate> {
        if !self.strikes() {
            return Some(honest);
        }
        let wild = self.random.bool();
        let Certificate { multipliers, squares, equation_factors } = &mut honest;
        match self.random.u8(..9) {
            0 => return None,
            1 => multipliers.iter_mut().for_each(|(_, multiplier)| *multiplier = self.garbage(wild)),
            2 => *squares = Mat::from_fn(squares.nrows(), self.random.usize(..4), |_, _| self.garbage(wild)),
            3 => {
                let (size, count) = equation_factors.shape();
                *equation_factors = Mat::from_fn(size, count, |_, _| self.garbage(wild));
            }
            // Wrong eigenvalues: without their constants the squares seem to prove more.
            4 => squares.row_mut(0).fill(0.0),
            // Rows that do not hold: with the wrong sign, or for a variable that is no integer.
            5 => multipliers.iter_mut().for_each(|(_, multiplier)| *multiplier = -*multiplier),
            6 => multipliers
                .extend((0..4).map(|x| (Row::Integer(x, self.random.i32(-2..2)), self.garbage(false)))),
            7 => matrix.iter_mut().for_each(|entry| *entry = self.garbage(wild)),
            // Unwinds as a panic does, without the message.
            _ => std::panic::resume_unwind(Box::new("an injected fault")),
        }
        Some(honest)
    }
}
