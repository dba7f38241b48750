use super::*;
use bihull_problem::quadratic::{Constraint, Quadratic};

fn random_function(size: u32, products: u32, random: &mut Rng) -> Quadratic {
    let linear = (0..size).map(|x| (x, f64::from(random.i8(-5..=5)))).collect();
    let product = |_| (random.u32(..size), random.u32(..size), f64::from(random.i8(-5..=5)));
    Quadratic { constant: 0.0, linear, products: (0..products).map(product).collect() }
}

fn is_feasible(program: &Program, point: &[f64]) -> bool {
    program.rows.iter().all(|row| row.violation(row.function.value(point)) < 1e-9)
}

fn search(program: &Program, bounds: &[[f64; 2]], is_integer: &[bool]) -> Vec<f64> {
    let mut tabu = Tabu::new(program, bounds, is_integer).unwrap();
    tabu.search(2_000_000, &mut Rng::with_seed(0), &|| false).unwrap()
}

#[test]
fn matches_enumeration_under_cardinality_and_quadratic_rows() {
    const SIZE: u32 = 6;
    let mut random = Rng::with_seed(1);
    let point_of =
        |code: u32| (0..SIZE).map(|x| f64::from(code / 3_u32.pow(x) % 3) - 1.0).collect::<Vec<_>>();
    for _ in 0..60 {
        let planted = point_of(random.u32(..3_u32.pow(SIZE)));
        let count = Quadratic { linear: (0..SIZE).map(|x| (x, 1.0)).collect(), ..Quadratic::default() };
        let rows = [(count, 0.0), (random_function(SIZE, 4, &mut random), 5.0)].map(|(function, slack)| {
            let value = function.value(&planted);
            Constraint { function, lower: value - slack, upper: value }
        });
        let program = Program {
            functions: Vec::new(),
            objective: random_function(SIZE, 12, &mut random),
            rows: rows.to_vec(),
        };
        let feasible = (0..3_u32.pow(SIZE)).map(point_of).filter(|point| is_feasible(&program, point));
        let best = feasible.map(|point| program.objective.value(&point)).fold(f64::INFINITY, f64::min);
        let found = search(&program, &[[-1.0, 1.0]; SIZE as usize], &[true; SIZE as usize]);
        assert!(is_feasible(&program, &found));
        assert_eq!(program.objective.value(&found), best);
    }
}

/// Least t - s with t >= -3ab - a - 2b and 2s = a + b, where s <= 0.5 forbids a = b = 1.
#[test]
fn computes_continuous_variables_from_their_rows() {
    let function = |linear: &[(u32, f64)], products: &[(u32, u32, f64)]| Quadratic {
        constant: 0.0,
        linear: linear.to_vec(),
        products: products.to_vec(),
    };
    let half_sum = function(&[(0, 1.0), (1, 1.0), (2, -2.0)], &[]);
    let cost = function(&[(0, -1.0), (1, -2.0), (3, -1.0)], &[(0, 1, -3.0)]);
    let mut program = Program {
        functions: Vec::new(),
        objective: function(&[(3, 1.0), (2, -1.0)], &[]),
        rows: vec![
            Constraint { function: half_sum, lower: 0.0, upper: 0.0 },
            Constraint { function: cost, lower: f64::NEG_INFINITY, upper: 0.0 },
        ],
    };
    let bounds = [[0.0, 1.0], [0.0, 1.0], [0.0, 0.5], [f64::NEG_INFINITY, f64::INFINITY]];
    let is_integer = [true, true, false, false];
    assert_eq!(search(&program, &bounds, &is_integer), [0.0, 1.0, 0.5, -2.0]);
    program.objective.products.push((2, 2, 1.0));
    assert!(Tabu::new(&program, &bounds, &is_integer).is_none());
}
