//! Each kind of set is found, and its cuts keep every solution.

use bihull_problem::problem::{Problem, Row, dot};
use fastrand::Rng;

use super::{JointSets, Kind, SeparationContext};

const VARIABLES: usize = 5;

/// Products that share factors, a chain and a pair of squares, under random rows that a planted point meets.
fn random_problem(random: &mut Rng) -> Problem {
    let mut problem = Problem::default();
    for _ in 0..VARIABLES {
        let lower = [0.0, 0.5, -1.0][random.usize(..3)];
        problem.add_column(lower, lower + 1.0 + random.f64(), false);
    }
    let [xy, ..] = [(0, 1), (0, 2), (2, 3), (0, 0), (1, 1)].map(|(x, y)| problem.product_column(x, y, false));
    let xyz = problem.product_column(xy, 3, false);
    let planted = draw(&problem, 0.0, random);
    for column in VARIABLES..problem.columns() {
        (problem.lower[column], problem.upper[column]) = (-20.0, 20.0);
    }
    problem.upper[xyz] = planted[xyz] + 0.5;
    for columns in [[0, 1, 4], [0, xy, 4], [xy, xy + 2, 4]] {
        let scales = [1.0, 1.0, 0.2];
        let entries: Vec<_> = columns
            .into_iter()
            .zip(scales)
            .map(|(j, scale)| (j as u32, scale * (random.f64() - 0.5)))
            .collect();
        let value = dot(&entries, &planted);
        let upper = [value + 0.3, f64::INFINITY][random.usize(..2)];
        problem.rows.push(Row { entries, lower: value - 0.1, upper, implied: false });
    }
    problem.index();
    problem
}

/// A point of the box on which the products hold, with each variable at a bound with the given chance.
fn draw(problem: &Problem, at_bounds: f64, random: &mut Rng) -> Vec<f64> {
    let value = |j: usize| {
        let share = if random.f64() < at_bounds { random.f64().round() } else { random.f64() };
        problem.lower[j] + share * (problem.upper[j] - problem.lower[j])
    };
    let mut point = (0..VARIABLES).map(value).collect();
    problem.complete(&mut point);
    point
}

fn is_solution(problem: &Problem, point: &[f64]) -> bool {
    point.iter().zip(&problem.upper).all(|(value, upper)| value <= upper)
        && problem.rows.iter().all(|row| (row.lower..=row.upper).contains(&dot(&row.entries, point)))
}

#[test]
fn every_kind_of_set_gives_cuts_that_keep_all_solutions() {
    let kinds = [Kind::USUAL.as_slice(), &[Kind::WideRow]].concat();
    let mut counts = vec![0; kinds.len()];
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let problem = random_problem(random);
        let sets = JointSets::new(&problem);
        let mut solutions: Vec<_> = (0..1000).map(|_| draw(&problem, 0.5, random)).collect();
        solutions.retain(|point| is_solution(&problem, point));
        let [first, second] = [(); 2].map(|()| draw(&problem, 0.8, random));
        let point: Vec<f64> = first.iter().zip(second).map(|(p, q)| p.midpoint(q)).collect();
        let context =
            SeparationContext { lower: &problem.lower, upper: &problem.upper, point: &point, tolerance: 0.0 };
        for (kind, count) in kinds.iter().copied().zip(&mut counts) {
            let mut cuts = Vec::new();
            sets.separate(&problem, kind, &context, |_, _| true, &mut cuts);
            *count += cuts.len();
            for cut in cuts {
                assert!(cut.cuts_off(&point));
                assert!(
                    solutions.iter().all(|solution| cut.violation(solution) <= 0.0),
                    "seed {seed}: {cut:?}"
                );
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}
