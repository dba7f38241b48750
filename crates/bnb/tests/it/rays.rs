//! Seeded linear programs with decimal coefficients and a planted ray, which no double follows exactly.

use bihull_bnb::{Status, solve};
use bihull_model::{Expr, Kind, Model, Sense};
use fastrand::Rng;

use crate::support::{INFINITY, one_thread};

/// Each row is level along the planted ray, by an entry for a variable of its own. With `cap`, a last row cuts it off.
fn planted(seed: u64, size: usize, cap: f64) -> Model {
    let (mut rng, mut model) = (Rng::with_seed(seed), Model::new());
    let mut add = |index| model.add_variable(format!("x{index}"), Kind::Continuous, 0.0, INFINITY).unwrap();
    let variables: Vec<_> = (0..size).map(&mut add).collect();
    let ray: Vec<f64> = (0..size).map(|_| 0.1 + 2.0 * rng.f64()).collect();
    for own in size / 3..size {
        let (mut row, mut slope, mut value) = (Expr::new(), 0.0, 0.0);
        for _ in 0..3 {
            let (other, coefficient) = (rng.usize(..own), f64::from(rng.i32(-3000..3000)) / 1000.0);
            row += coefficient * variables[other];
            slope += coefficient * ray[other];
            value += coefficient;
        }
        let balance = (-1000.0 * slope / ray[own]).round() / 1000.0;
        let upper = if rng.bool() { value + balance } else { INFINITY };
        model.add_row("", row + balance * variables[own], value + balance, upper).unwrap();
    }
    let total = variables.iter().fold(Expr::new(), |sum, &variable| sum + variable);
    model.add_row("cap", total.clone(), -INFINITY, cap).unwrap();
    model.set_objective(Sense::Maximize, total).unwrap();
    model
}

#[test]
fn a_ray_through_many_rows_is_found_and_only_where_there_is_one() {
    for seed in 0..20 {
        let status = |cap| solve(&planted(seed, 120, cap), &one_thread()).unwrap().status;
        assert_eq!([status(INFINITY), status(1e6)], [Status::Unbounded, Status::Optimal], "seed {seed}");
    }
}
