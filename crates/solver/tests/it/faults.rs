//! Whatever an engine does, nothing false is proved.

use bihull_solver::{Engine, Limits, Status};
use fastrand::Rng;

use crate::random::{Lp, PLAIN, Shape, seeds};
use crate::warm::edit;

#[test]
fn faults_prove_nothing_false() {
    let (mut failed, mut solved) = (0, 0);
    for seed in seeds(90) {
        let random = &mut Rng::with_seed(seed);
        let mut lp = Lp::new(random, Shape { open: [0.0, 0.2][seed as usize % 2], columns: 12, ..PLAIN });
        let (mut relaxation, mut ids) =
            lp.build([Engine::Auto, Engine::Simplex, Engine::Clarabel][seed as usize % 3]);
        relaxation.inject_faults(seed, 0.6);
        for _ in 0..20 {
            let status =
                relaxation.solve(Limits { cutoff: lp.value(&lp.planted) + 1e-9, ..Limits::default() });
            assert!(!matches!(status, Status::Infeasible | Status::Cutoff), "seed {seed}");
            assert!(relaxation.primal().iter().all(|value| value.is_finite()));
            lp.check_proof(&mut relaxation, seed);
            failed += u32::from(status == Status::Failed);
            solved += u32::from(status == Status::Optimal);
            edit(random, &mut lp, &mut relaxation, &mut ids, true);
        }
    }
    assert!(failed > 0 && solved > failed);
}
