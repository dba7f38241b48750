//! Engines that go wrong on purpose, to test that nothing trusts them.

use crate::Relaxation;
use crate::answer::{Answer, Claim};
use crate::program::Program;

#[derive(Clone)]
pub(crate) struct Faults {
    pub random: fastrand::Rng,
    rate: f64,
}

impl Default for Faults {
    fn default() -> Self {
        Self::new(0, 0.0)
    }
}

impl Relaxation {
    /// Makes this share of engine runs fail, lie or panic, before anything is verified.
    #[doc(hidden)]
    pub fn inject_faults(&mut self, seed: u64, rate: f64) {
        self.faults = Faults::new(seed, rate);
    }
}

impl Faults {
    pub fn new(seed: u64, rate: f64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), rate }
    }

    /// Whether this run is to go wrong.
    pub fn strikes(&mut self) -> bool {
        self.rate > 0.0 && self.random.f64() < self.rate
    }

    pub fn corrupt(&mut self, claim: Claim, program: &Program, answer: &mut Answer) -> Claim {
        if !self.strikes() {
            return claim;
        }
        match self.random.u8(..6) {
            0 => Claim::Failed,
            1 => {
                self.scramble_multipliers(program, answer);
                claim
            }
            2 => {
                let wild = self.random.bool();
                answer.primal.iter_mut().for_each(|value| *value = self.garbage(wild));
                Claim::Optimal
            }
            3 => {
                if self.random.bool() {
                    self.scramble_multipliers(program, answer);
                }
                Claim::Infeasible
            }
            4 => {
                answer.objective = f64::MAX;
                Claim::Cutoff
            }
            // Unwinds as a panic does, without the message.
            _ => std::panic::resume_unwind(Box::new("an injected fault")),
        }
    }

    fn scramble_multipliers(&mut self, program: &Program, answer: &mut Answer) {
        let wild = self.random.bool();
        answer.multipliers.clear();
        for row in program.matrix.live_rows() {
            answer.multipliers.set(row, self.garbage(wild));
        }
        let cone_rows = program.cones.iter().map(|cone| cone.rows().len()).sum();
        answer.multipliers.cones.extend((0..cone_rows).map(|_| self.garbage(wild)));
    }

    pub fn garbage(&mut self, wild: bool) -> f64 {
        const WILD: [f64; 6] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, -1e300, 1e-320];
        if wild && self.random.u8(..8) == 0 {
            return WILD[self.random.usize(..WILD.len())];
        }
        (self.random.f64() - 0.5) * 10f64.powi(self.random.i32(-3..4))
    }
}
