//! Re-solves after edits of every kind.

use bihull_solver::{Engine, Limits, Position, Relaxation, RowId, Status};
use fastrand::Rng;

use crate::random::{Lp, PLAIN, Shape, seeds};

pub fn edit(
    random: &mut Rng,
    lp: &mut Lp,
    relaxation: &mut Relaxation,
    ids: &mut Vec<RowId>,
    may_remove: bool,
) {
    for _ in 0..random.usize(1..6) {
        let column = random.usize(..lp.costs.len());
        let row = random.usize(..lp.rows.len().max(1));
        match random.u8(..12) {
            0 => {
                lp.costs[column] = lp.cost(random, column);
                relaxation.set_cost(column, lp.costs[column]);
            }
            1..4 => {
                lp.bounds[column] = lp.bounds(random, column);
                relaxation.set_bounds(column, lp.bounds[column].0, lp.bounds[column].1);
            }
            4..8 if !ids.is_empty() => {
                let columns: Vec<u32> = lp.rows[row].entries.iter().map(|entry| entry.0).collect();
                let new = lp.row_on(random, &columns);
                relaxation.update_row(ids[row], &new.entries, new.lower, new.upper);
                lp.rows[row] = new;
            }
            8 | 9 if may_remove && !ids.is_empty() => {
                lp.rows.swap_remove(row);
                relaxation.remove_row(ids.swap_remove(row));
            }
            10 if random.u8(..4) == 0 => {
                let salt = random.u64(..);
                let any = |index: usize| {
                    [Position::Basic, Position::Lower, Position::Upper]
                        [Rng::with_seed(salt ^ index as u64).usize(..3)]
                };
                relaxation.set_basis(any, |row| any(row.index() + 1000));
            }
            _ => {
                let new = lp.row(random);
                ids.push(relaxation.add_row(&new.entries, new.lower, new.upper));
                lp.rows.push(new);
            }
        }
    }
}

fn shape(seed: u64) -> Shape {
    Shape { open: [0.0, 0.2][seed as usize % 2], orders: [0, 0, 10][seed as usize % 3], columns: 40, ..PLAIN }
}

#[test]
fn every_edit_is_followed() {
    for seed in seeds(200) {
        let random = &mut Rng::with_seed(seed);
        let mut lp = Lp::new(random, shape(seed));
        let (mut relaxation, mut ids) = lp.build(Engine::Simplex);
        for _ in 0..40 {
            if random.u8(..4) == 0 {
                relaxation.solve(Limits { iterations: random.usize(..3), ..Limits::default() });
                lp.check_proof(&mut relaxation, seed);
            } else {
                let status = relaxation.solve(Limits::default());
                lp.check_solved(&mut relaxation, status, seed);
            }
            edit(random, &mut lp, &mut relaxation, &mut ids, true);
        }
    }
}

#[test]
fn rollback_restores_everything() {
    for seed in seeds(100) {
        let random = &mut Rng::with_seed(seed);
        let lp = Lp::new(random, shape(seed));
        let (mut relaxation, ids) = lp.build(Engine::Simplex);
        let status = relaxation.solve(Limits::default());
        let state = |relaxation: &mut Relaxation| {
            let rows: Vec<_> =
                ids.iter().map(|&id| (relaxation.dual(id), relaxation.row_position(id))).collect();
            (relaxation.primal().to_vec(), rows, relaxation.objective())
        };
        relaxation.checkpoint();
        let before = state(&mut relaxation);
        for _ in 0..6 {
            let (mut trial, mut trial_ids) = (lp.clone(), ids.clone());
            for _ in 0..random.usize(1..8) {
                edit(random, &mut trial, &mut relaxation, &mut trial_ids, false);
                let status = relaxation.solve(Limits::default());
                trial.check_solved(&mut relaxation, status, seed);
            }
            relaxation.rollback();
            assert_eq!(state(&mut relaxation), before, "seed {seed}");
        }
        relaxation.release();
        let pivots = relaxation.iterations();
        assert_eq!(relaxation.solve(Limits::default()), status, "seed {seed}");
        lp.check_solved(&mut relaxation, status, seed);
        assert!(status != Status::Optimal || relaxation.iterations() == pivots, "seed {seed}");
    }
}

#[test]
fn a_cutoff_is_reported_only_when_proved() {
    for seed in seeds(300) {
        let lp = Lp::new(&mut Rng::with_seed(seed), shape(seed));
        let (solved, Status::Optimal) = lp.solved(Engine::Simplex) else { continue };
        for (offset, expected) in [(-0.5, Status::Cutoff), (1e-6, Status::Optimal)] {
            let (mut relaxation, cutoff) = (lp.build(Engine::Simplex).0, solved.objective() + offset);
            assert_eq!(relaxation.solve(Limits { cutoff, ..Limits::default() }), expected, "seed {seed}");
            assert_eq!(relaxation.bound() >= cutoff, expected == Status::Cutoff, "seed {seed}");
        }
    }
}
