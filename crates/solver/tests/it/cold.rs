//! The simplex against Clarabel, from a cold start.

use bihull_solver::{Engine, Status};
use fastrand::Rng;

use crate::random::{INF, Lp, PLAIN, Row, Shape, seeds};

/// Returns how many programs were unbounded. Clarabel may fall short on one in fifty.
fn compare(shape: Shape, count: u64) -> u64 {
    let (mut unbounded, mut short) = (0, 0);
    for seed in seeds(count) {
        let lp = Lp::new(&mut Rng::with_seed(seed), shape);
        let (mut simplex, status) = lp.solved(Engine::Simplex);
        lp.check_solved(&mut simplex, status, seed);
        let (mut clarabel, other) = lp.solved(Engine::Clarabel);
        lp.check_proof(&mut clarabel, seed);
        let scale = simplex.objective().abs().max(1.0);
        assert!(
            clarabel.bound() == -INF || clarabel.bound() <= simplex.objective() + 1e-7 * scale,
            "seed {seed}"
        );
        short += u64::from(other != status || clarabel.bound() < simplex.bound() - 1e-5 * scale);
        unbounded += u64::from(status == Status::Unbounded);
    }
    assert!(short * 50 <= seeds(count).end, "Clarabel fell short {short} times");
    unbounded
}

#[test]
fn degenerate_programs() {
    assert_eq!(compare(PLAIN, 300), 0);
}

#[test]
fn open_and_unbounded_programs() {
    assert!(compare(Shape { open: 0.5, ..PLAIN }, 300) > 30);
}

#[test]
fn badly_scaled_programs() {
    compare(Shape { orders: 15, open: 0.1, ..PLAIN }, 300);
}

#[test]
fn larger_and_denser_programs() {
    compare(Shape { columns: 200, open: 0.05, ..PLAIN }, 10);
    compare(Shape { columns: 60, row_length: 60, ..PLAIN }, 10);
}

#[test]
fn infeasible_programs() {
    let mut unproved = 0;
    for seed in seeds(300) {
        let random = &mut Rng::with_seed(seed);
        let mut lp = Lp::new(random, Shape { open: 0.2, orders: 5, ..PLAIN });
        let (solved, status) = lp.solved(Engine::Simplex);
        if status == Status::Optimal {
            let entries = (0..).zip(lp.costs.iter().copied()).collect();
            lp.rows.push(Row { entries, lower: -INF, upper: solved.objective() - 0.01 });
            lp.costs = (0..lp.costs.len()).map(|column| lp.cost(random, column)).collect();
            let (mut simplex, status) = lp.solved(Engine::Simplex);
            assert_eq!((status, simplex.bound()), (Status::Infeasible, INF), "seed {seed}");
            unproved += u64::from(lp.solved(Engine::Clarabel).1 != Status::Infeasible);
        }
    }
    assert!(unproved * 20 <= seeds(300).end, "Clarabel left {unproved} unproved");
}
