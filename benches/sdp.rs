//! A step of the semidefinite engine on a dense model with an equation and inequalities.
//!
//! Each run is a warm solve of `STEPS` steps, so a step has its share of the set-up, the separation and the proof.

use std::hint::black_box;

use bihull_solver::sdp::{Program, Semidefinite, Term, WarmStart};
use bihull_solver::{Deadline, Limits};
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;

const STEPS: usize = 30;

fn dense_program(variables: u32) -> Program {
    let mut random = Rng::with_seed(1);
    let pairs = (1..=variables).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let objective = pairs.map(|(i, j)| (i, j, random.f64() - 0.5)).collect();
    let mut program = Program::new(objective, vec![false; variables as usize]);
    let side = 0.2 * f64::from(variables);
    for lower in [side, f64::NEG_INFINITY, f64::NEG_INFINITY] {
        let terms: Vec<Term> = (1..=variables).map(|i| (i, 0, random.f64())).collect();
        program.add_row(&terms, lower, side);
    }
    program
}

fn step(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("sdp step");
    group.throughput(Throughput::Elements(STEPS as u64)).sample_size(10);
    for variables in [50, 100, 200] {
        let mut engine = Semidefinite::new(dense_program(variables), Deadline::default()).unwrap();
        let bounds = vec![[0.0, 1.0]; variables as usize];
        let limits = Limits { iterations: STEPS, ..Limits::default() };
        let mut solve = |start: &WarmStart| engine.solve(&bounds, start, limits).unwrap();
        let start = (0..3).fold(WarmStart::default(), |start, _| solve(&start).start);
        assert_eq!(solve(&start).steps, STEPS);
        group.bench_function(BenchmarkId::from_parameter(variables), |bencher| {
            bencher.iter(|| solve(black_box(&start)).bound)
        });
    }
    group.finish();
}

criterion_group!(benches, step);
criterion_main!(benches);
