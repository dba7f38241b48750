use fastrand::Rng;

use super::*;
use bihull_problem::quadratic::{Constraint, Quadratic};

const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

fn function(linear: &[(u32, f64)], products: &[(u32, u32, f64)]) -> Quadratic {
    Quadratic { constant: 0.0, linear: linear.to_vec(), products: products.to_vec() }
}

fn row(function: Quadratic, lower: f64, upper: f64) -> Constraint {
    Constraint { function, lower, upper }
}

fn solver(program: &Program, bounds: &[[f64; 2]]) -> Solver {
    Solver::new(program, bounds, &Deadline::default()).unwrap()
}

fn solve(program: &Program, bounds: &[[f64; 2]], start: &[f64], settings: Settings) -> Outcome {
    solver(program, bounds).solve(start, &settings, &|| false)
}

fn worst_violation(program: &Program, point: &[f64]) -> f64 {
    program.rows.iter().map(|row| row.violation(row.function.value(point))).fold(0.0, f64::max)
}

fn random_function(size: u32, products: usize, random: &mut Rng) -> Quadratic {
    let mut function = Quadratic::default();
    for _ in 0..3 {
        function.linear.push((random.u32(..size), 4.0 * random.f64() - 2.0));
    }
    for _ in 0..products {
        function.products.push((random.u32(..size), random.u32(..size), 4.0 * random.f64() - 2.0));
    }
    function
}

/// A nonconvex program on a box, with some variables fixed and some rows repeated, and a feasible point.
fn planted(random: &mut Rng) -> (Program, Vec<[f64; 2]>, Vec<f64>) {
    let size = random.u32(2..20);
    let point: Vec<f64> = (0..size).map(|_| 6.0 * random.f64() - 3.0).collect();
    let bounds = point.iter().map(|x| [-1.0, 1.0].map(|side| x + side * f64::from(random.u8(..4)))).collect();
    let mut program =
        Program { functions: Vec::new(), objective: random_function(size, 6, random), rows: Vec::new() };
    for _ in 0..random.u32(..size) {
        let function = random_function(size, random.usize(..3), random);
        let value = function.value(&point);
        let [below, above] =
            [[0.0, 0.0], [0.5, f64::INFINITY], [f64::INFINITY, 0.0], [1.0, 1.0]][random.usize(..4)];
        let copies = if random.u8(..5) == 0 { 2 } else { 1 };
        program.rows.extend(vec![row(function, value - below, value + above); copies]);
    }
    (program, bounds, point)
}

#[test]
fn reaches_the_rows_of_nonconvex_programs() {
    let mut random = Rng::with_seed(1);
    let mut projected = 0;
    for _ in 0..500 {
        let (program, bounds, _) = planted(&mut random);
        let outcome = solve(&program, &bounds, &vec![0.0; bounds.len()], Settings::default());
        assert!(outcome.point.iter().zip(&bounds).all(|(x, ends)| (ends[0]..=ends[1]).contains(x)));
        if outcome.violation <= 1.0 {
            assert!(worst_violation(&program, &outcome.point) <= 2e-9);
            projected += 1;
        }
    }
    assert!(projected >= 475, "{projected}");
}

#[test]
fn projects_a_nearly_feasible_point_onto_the_rows() {
    let mut random = Rng::with_seed(2);
    for _ in 0..300 {
        let (program, bounds, point) = planted(&mut random);
        let start: Vec<f64> = point.iter().map(|x| x + 1e-6 * (random.f64() - 0.5)).collect();
        let mut solver = solver(&program, &bounds);
        let mut unknowns = solver.unknowns_at(&start);
        let scaled = Scaled::new(&solver.reduced, &mut unknowns);
        let mut meter = Meter { spent: 0, limit: u64::MAX, is_stopped: &|| false };
        let mut outcome = Projection::free(&scaled, &unknowns).run(&mut solver.system, &mut meter);
        outcome.point = solver.variables_at(&outcome.point, &scaled.units);
        assert!(outcome.violation <= 1.0 && worst_violation(&program, &outcome.point) <= 2e-9);
        assert!(outcome.point.iter().zip(&point).all(|(a, b)| (a - b).abs() < 1e-3));
    }
}

/// The objective is |x - p|² less the rows' gradients at p times positive multipliers, so p is the optimum.
#[test]
fn finds_the_optimum_of_convex_programs() {
    let mut random = Rng::with_seed(3);
    for _ in 0..200 {
        let size = random.u32(2..15);
        let optimum: Vec<f64> = (0..size).map(|_| 20.0 * random.f64() - 10.0).collect();
        let mut program = Program::default();
        for x in 0..size {
            program.objective.add(&function(&[(x, -2.0 * optimum[x as usize])], &[(x, x, 1.0)]), 1.0);
        }
        for _ in 0..random.u32(..size) {
            let (mut body, x) = (random_function(size, 0, &mut random), random.u32(..size));
            let mut gradient = body.clone();
            body.products.push((x, x, 1.0));
            gradient.linear.push((x, 2.0 * optimum[x as usize]));
            program.objective.add(&gradient, -0.1 - random.f64());
            let side = body.value(&optimum);
            program.rows.push(row(body, f64::NEG_INFINITY, side));
        }
        let outcome =
            solve(&program, &vec![FREE; optimum.len()], &vec![0.0; optimum.len()], Settings::default());
        let [found, best] = [&outcome.point, &optimum].map(|point| program.objective.value(point));
        assert!(
            outcome.violation <= 1.0 && (found - best).abs() <= 1e-6 * best.abs().max(1.0),
            "{found} {best}"
        );
    }
}

#[test]
fn a_warm_start_keeps_its_local_minimum_and_ends_on_the_bound() {
    let program = Program {
        functions: Vec::new(),
        objective: function(&[(0, 0.6)], &[(0, 0, -1.0)]),
        rows: Vec::new(),
    };
    let warm = Settings { start: Start::Warm, ..Settings::default() };
    assert_eq!(solve(&program, &[[0.0, 1.0]], &[0.1], warm).point, [0.0]);
    assert_eq!(solve(&program, &[[0.0, 1.0]], &[0.5], warm).point, [1.0]);
}

#[test]
fn tells_why_it_has_no_solution() {
    let disc = row(function(&[], &[(0, 0, 1.0), (1, 1, 1.0)]), f64::NEG_INFINITY, 1.0);
    let sum = function(&[(0, 1.0), (1, 1.0)], &[]);
    let outcome = |rows: &[Constraint], settings| {
        solve(
            &Program { functions: Vec::new(), objective: sum.clone(), rows: rows.to_vec() },
            &[FREE; 2],
            &[0.0; 2],
            settings,
        )
    };
    let apart = outcome(&[disc.clone(), row(sum.clone(), 2.0, 3.0)], Settings::default());
    assert!(apart.status == Status::Infeasible && apart.violation > 1.0 && apart.iterations < 50);
    assert_eq!(
        outcome(&[disc], Settings { cutoff: -2.0, ..Settings::default() }).status,
        Status::AboveCutoff
    );
    let falling = Program {
        functions: Vec::new(),
        objective: function(&[(0, 1.0)], &[(0, 0, -1.0)]),
        rows: Vec::new(),
    };
    assert_eq!(solve(&falling, &[FREE], &[0.0], Settings::default()).status, Status::Diverged);
    let beyond_box =
        Program { functions: Vec::new(), objective: sum.clone(), rows: vec![row(sum.clone(), 3.0, 3.0)] };
    assert!(Solver::new(&beyond_box, &[[0.0, 1.0]; 2], &Deadline::default()).is_none());
}

/// Least sum with each product of neighbours at least 4, and one row over all variables. The optimum is 2 everywhere.
fn chain(size: u32) -> (Program, Vec<[f64; 2]>) {
    let sum = Quadratic { linear: (0..size).map(|x| (x, 1.0)).collect(), ..Quadratic::default() };
    let link = |x| row(function(&[], &[(x, (x + 1) % size, 1.0)]), 4.0, f64::INFINITY);
    let mut rows: Vec<_> = (0..size).map(link).collect();
    rows.push(row(sum.clone(), f64::NEG_INFINITY, 3.0 * f64::from(size)));
    (Program { functions: Vec::new(), objective: sum, rows }, vec![[0.0, 10.0]; size as usize])
}

#[test]
fn effort_grows_with_the_size_despite_a_dense_row() {
    let [small, large] = [2_001, 20_001].map(|size| {
        let (program, bounds) = chain(size);
        let outcome = solve(&program, &bounds, &vec![1.0; bounds.len()], Settings::default());
        assert!(outcome.violation <= 1.0 && outcome.point.iter().all(|x| (x - 2.0).abs() < 1e-5));
        outcome.work
    });
    assert!(large < 30 * small);
}

#[test]
fn keeps_to_its_budget_and_stops_when_asked() {
    let (program, bounds) = chain(101);
    let (start, mut solver) = (vec![9.0; bounds.len()], solver(&program, &bounds));
    assert_eq!(solver.solve(&start, &Settings::default(), &|| true).iterations, 0);
    let [first, second] = [(); 2].map(|()| solver.solve(&start, &Settings::default(), &|| false));
    assert_eq!((&first.point, first.work), (&second.point, second.work));
    let brief = Settings { most_work: first.work / 3, projects: false, ..Settings::default() };
    let outcome = solver.solve(&start, &brief, &|| false);
    assert!(outcome.status == Status::Unfinished && outcome.work < first.work / 2);
}

#[test]
fn takes_a_program_without_free_variables() {
    let (program, _) = chain(3);
    let outcome = solve(&program, &[[2.0; 2]; 3], &[0.0; 3], Settings::default());
    assert!(outcome.violation <= 1.0 && outcome.point == [2.0; 3]);
}

#[test]
fn a_large_system_is_not_ordered_once_the_deadline_has_passed() {
    let passed = Deadline::new(Some(std::time::Instant::now()), None);
    // The system of a chain has six entries for each variable, and one more.
    let largest_quick = (kkt::SLOW_ORDERING_ENTRIES as u32 - 2) / 6;
    for (size, is_ordered) in [(largest_quick, true), (largest_quick + 1, false)] {
        let (program, bounds) = chain(size);
        assert_eq!(Solver::new(&program, &bounds, &passed).is_some(), is_ordered);
    }
}
