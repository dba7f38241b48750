//! A sparse convex quadratic program, by the library's `solve` and by Clarabel alone:
//! `cargo bench -p bihull-benches --bench convex`.
//!
//! The model is a membrane on a square grid under a random load, above an obstacle, with a row for each grid line.

use std::time::Instant;

use bihull_bnb::{Options, Status, solve};
use bihull_model::{Expr, Kind, Model, Sense, Var};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

const SIDE: usize = 142;
const RUNS: usize = 5;

type Failure = Box<dyn std::error::Error>;

fn membrane() -> Result<Model, Failure> {
    let (mut random, mut model, mut energy) = (fastrand::Rng::with_seed(0), Model::new(), Expr::new());
    let mut heights: Vec<Var> = Vec::new();
    for index in 0..SIDE * SIDE {
        let height = model.add_variable("", Kind::Continuous, -random.f64(), f64::INFINITY)?;
        energy.add_quadratic(height, height, 0.01).add_linear(height, random.f64() - 0.6);
        let left = (index % SIDE > 0).then(|| heights[index - 1]);
        for other in left.into_iter().chain(index.checked_sub(SIDE).map(|above| heights[above])) {
            energy += (height - other) * (height - other);
        }
        heights.push(height);
    }
    for line in heights.chunks(SIDE) {
        model.add_row("", line.iter().map(|&height| 1.0 * height).sum::<Expr>(), f64::NEG_INFINITY, 0.0)?;
    }
    model.set_objective(Sense::Minimize, energy)?;
    Ok(model)
}

fn matrix(rows: usize, columns: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> CscMatrix<f64> {
    let (i, j, values) = entries.collect();
    CscMatrix::new_from_triplets(rows, columns, i, j, values)
}

/// The optimum and the seconds, from ready matrices, with Clarabel's default settings.
fn clarabel_alone(model: &Model) -> Result<(f64, f64), Failure> {
    let (size, rows) = (model.variables().len(), model.rows().len());
    let doubled = |&(x, y, a): &(Var, Var, f64)| (x.index(), y.index(), if x == y { 2.0 * a } else { a });
    let hessian = matrix(size, size, model.objective().quadratic().iter().map(doubled));
    let mut costs = vec![0.0; size];
    model.objective().linear().iter().for_each(|&(x, cost)| costs[x.index()] = cost);
    let in_rows = model.rows().iter().enumerate();
    let in_rows =
        in_rows.flat_map(|(i, row)| row.expr().linear().iter().map(move |&(x, a)| (i, x.index(), a)));
    let constraints = matrix(rows + size, size, in_rows.chain((0..size).map(|j| (rows + j, j, -1.0))));
    let bounds = model.variables().iter().map(|variable| -variable.lower());
    let sides: Vec<f64> = model.rows().iter().map(|row| row.upper()).chain(bounds).collect();
    let cones = [SupportedConeT::NonnegativeConeT(rows + size)];
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };

    let started = Instant::now();
    let mut solver = DefaultSolver::new(&hessian, &costs, &constraints, &sides, &cones, settings)?;
    solver.solve();
    assert_eq!(solver.solution.status, SolverStatus::Solved);
    Ok((solver.solution.obj_val, started.elapsed().as_secs_f64()))
}

fn main() -> Result<(), Failure> {
    let (model, mut options) = (membrane()?, Options::default());
    options.threads = 1;
    let (mut alone, mut ours) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..RUNS {
        let ((optimum, seconds), outcome) = (clarabel_alone(&model)?, solve(&model, &options)?);
        assert_eq!(outcome.status, Status::Optimal);
        assert!((outcome.bound - optimum).abs() <= 1e-4 * optimum.abs());
        alone = alone.min(seconds);
        ours = ours.min(outcome.seconds);
    }
    let size = model.variables().len();
    println!("{size} variables: Clarabel alone {alone:.3} s, bihull {ours:.3} s, ratio {:.2}", ours / alone);
    Ok(())
}
