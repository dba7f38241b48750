//! The semidefinite engine, against known relaxations and against enumeration.

use bihull_solver::sdp::{MOST_VARIABLES, Program, Semidefinite, Solution, Term, WarmStart};
use bihull_solver::{Deadline, Limits};
use fastrand::Rng;

const INFINITY: f64 = f64::INFINITY;

fn engine(program: Program) -> Semidefinite {
    Semidefinite::new(program, Deadline::default()).unwrap()
}

fn solve(engine: &mut Semidefinite, bounds: &[[f64; 2]], start: &WarmStart, cutoff: f64) -> Option<Solution> {
    engine.solve(bounds, start, Limits { cutoff, iterations: 400, ..Limits::default() })
}

fn value(terms: &[Term], point: &[f64]) -> f64 {
    let at = |i: u32| if i == 0 { 1.0 } else { point[i as usize - 1] };
    terms.iter().map(|&(i, j, a)| a * at(i) * at(j)).sum()
}

/// A program in small whole numbers, far from the origin or not, so that its value at a whole point is exact.
struct Planted {
    objective: Vec<Term>,
    rows: Vec<(Vec<Term>, [f64; 2])>,
    bounds: Vec<[f64; 2]>,
    is_integer: Vec<bool>,
}

impl Planted {
    fn new(random: &mut Rng) -> Self {
        let (size, origin) = (random.u32(2..6), [0, 0, 1000][random.usize(..3)]);
        let mut range = |_| {
            let lower = f64::from(origin + random.i32(-2..2));
            [lower, lower + f64::from(random.i32(1..4))]
        };
        let bounds: Vec<[f64; 2]> = (0..size).map(&mut range).collect();
        let point: Vec<f64> = bounds.iter().map(|bounds| bounds[random.usize(..2)]).collect();
        let form = |random: &mut Rng, is_linear: bool| -> Vec<Term> {
            let pairs = (1..=size).flat_map(|i| (0..=if is_linear { 0 } else { i }).map(move |j| (i, j)));
            pairs.map(|(i, j)| (i, j, f64::from(random.i32(-5..6)))).collect()
        };
        let mut rows = Vec::new();
        for row in 0..random.usize(..4) {
            let terms = form(random, row != 1);
            let at = value(&terms, &point);
            rows.push((terms, [[at, at], [at - 1.0, INFINITY], [-INFINITY, at + 2.0]][random.usize(..3)]));
        }
        let is_integer = (0..size).map(|_| random.bool()).collect();
        Self { objective: form(random, false), rows, bounds, is_integer }
    }

    fn engine(&self) -> Semidefinite {
        let mut program = Program::new(self.objective.clone(), self.is_integer.clone());
        self.rows.iter().for_each(|(terms, [lower, upper])| program.add_row(terms, *lower, *upper));
        engine(program)
    }

    /// The least objective among the feasible points of the box that are whole, or halves where that is allowed.
    fn least(&self) -> f64 {
        let mut points = vec![vec![]];
        for (&[lower, upper], &is_integer) in self.bounds.iter().zip(&self.is_integer) {
            let halves = (0..=2 * (upper - lower) as u32).step_by(1 + usize::from(is_integer));
            let with = |x: f64| points.iter().map(move |point: &Vec<f64>| [&point[..], &[x]].concat());
            points = halves.flat_map(|half| with(lower + 0.5 * f64::from(half))).collect();
        }
        let holds = |point: &&Vec<f64>| {
            self.rows.iter().all(|(terms, [lower, upper])| (*lower..=*upper).contains(&value(terms, point)))
        };
        points.iter().filter(holds).map(|point| value(&self.objective, point)).fold(INFINITY, f64::min)
    }
}

/// Solves nested boxes, each from the last one's state. Counts the bounds that are tight, and those that are infinite.
fn dive_with_faults(rate: f64) -> (u32, u32) {
    let (mut tight, mut infeasible) = (0, 0);
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut planted = Planted::new(random);
        let (mut engine, mut start) = (planted.engine(), WarmStart::default());
        engine.inject_faults(seed, rate);
        for _ in 0..4 {
            let least = planted.least();
            if let Some(found) = solve(&mut engine, &planted.bounds, &start, least + 1e-9) {
                assert!(found.bound <= least, "seed {seed}: {} passes {least}", found.bound);
                assert!(found.point.iter().all(|value| value.is_finite()));
                tight += u32::from(least - found.bound < 1e-3);
                infeasible += u32::from(found.bound == INFINITY);
                start = found.start;
            }
            let variable = random.usize(..planted.bounds.len());
            let [lower, upper] = planted.bounds[variable];
            planted.bounds[variable] = [[lower, (upper - 1.0).max(lower)], [upper, upper]][random.usize(..2)];
        }
    }
    (tight, infeasible)
}

#[test]
fn no_bound_passes_a_solution_and_many_are_tight() {
    let (tight, infeasible) = dive_with_faults(0.0);
    assert!(tight > 300 && infeasible > 10, "{tight} tight, {infeasible} infeasible");
}

#[test]
fn faults_prove_nothing_false() {
    let (tight, _) = dive_with_faults(0.6);
    assert!((100..dive_with_faults(0.0).0).contains(&tight), "{tight}");
}

#[test]
fn triangles_close_the_cut_of_a_pentagon() {
    // The largest cut has four edges. The semidefinite constraint alone allows 4.52.
    let edge = |i: u32| [(i, i % 5 + 1, 2.0), (i, 0, -2.0)];
    let mut engine = engine(Program::new((1..=5).flat_map(edge).collect(), vec![true; 5]));
    let bound = solve(&mut engine, &[[0.0, 1.0]; 5], &WarmStart::default(), -4.001).unwrap().bound;
    assert!((-4.001..=-4.0).contains(&bound), "{bound}");
}

#[test]
fn a_cut_raises_the_bound_and_is_inherited() {
    let mut engine = engine(Program::new(vec![(1, 2, 1.0)], vec![false; 2]));
    let mut start = WarmStart::default();
    start.add_cut(&[(1, 2, 1.0)], 0.25);
    for _ in 0..2 {
        let found = solve(&mut engine, &[[0.0, 1.0]; 2], &start, 0.249).unwrap();
        assert!((0.249..=0.25).contains(&found.bound), "{}", found.bound);
        start = found.start;
    }
}

#[test]
fn a_warm_start_saves_steps() {
    let mut random = Rng::with_seed(1);
    let objective =
        (1..=20).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|(i, j)| (i, j, random.f64() - 0.5));
    let (mut engine, cold) =
        (engine(Program::new(objective.collect(), vec![false; 20])), WarmStart::default());
    let mut bounds = [[0.0, 1.0]; 20];
    let root = solve(&mut engine, &bounds, &cold, -INFINITY).unwrap();
    let root = solve(&mut engine, &bounds, &root.start, root.value + 1e-6).unwrap();
    let cutoff = root.bound - 1e-3;
    bounds[0] = if root.point[0] < 0.5 { [0.0, 0.5] } else { [0.5, 1.0] };
    let [warm, cold] = [&root.start, &cold].map(|start| solve(&mut engine, &bounds, start, cutoff).unwrap());
    assert!(warm.bound >= cutoff && warm.steps < cold.steps, "{} and {} steps", warm.steps, cold.steps);
}

#[test]
fn what_it_cannot_hold_is_declined() {
    let sized = |size| Semidefinite::new(Program::new(vec![], vec![false; size]), Deadline::default());
    assert!(sized(MOST_VARIABLES).is_some() && sized(MOST_VARIABLES + 1).is_none());
    let mut engine = engine(Program::new(vec![(1, 1, -1.0)], vec![false]));
    for (upper, is_solved) in
        [(1e12, true), (1.1e12, false), (INFINITY, false), (f64::NAN, false), (0.0, false)]
    {
        assert_eq!(solve(&mut engine, &[[0.0, upper]], &WarmStart::default(), 0.0).is_some(), is_solved);
    }
}
