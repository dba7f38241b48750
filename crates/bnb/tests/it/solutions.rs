//! Several solutions, and starts that need completing.

use bihull_bnb::{Solution, Status, solve};
use bihull_model::{Expr, Kind, Model, Sense};

use crate::support::{INFINITY, continuous, lp, with};

#[test]
fn the_best_solutions_agree_with_enumeration() {
    let mut exhausted = 0;
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut model = Model::new();
        let kinds = [(Kind::Integer, 0.0, 1.0), (Kind::Integer, -2.0, 2.0), (Kind::SemiInteger, 2.0, 3.0)];
        let x = [0, 1, 2, 3].map(|index| {
            let (kind, lower, upper) = kinds[random.usize(..3)];
            model.add_variable(format!("n{index}"), kind, lower, upper).unwrap()
        });
        // Some variables are in no row, or cost nothing, so presolve would fix them.
        let expression = |random: &mut fastrand::Rng| {
            let mut number = || f64::from(random.i8(-2..=2));
            x.iter().map(|&x| number() * x).sum::<Expr>()
                + number() * (x[0] * x[1])
                + number() * (x[2] * x[2])
        };
        model.add_row("limit", expression(&mut random), -INFINITY, f64::from(random.i8(-2..=3))).unwrap();
        let (sense, sign) = [(Sense::Minimize, 1.0), (Sense::Maximize, -1.0)][random.usize(..2)];
        model.set_objective(sense, expression(&mut random)).unwrap();

        let points = (0..6_i32.pow(4)).map(|code| [1, 6, 36, 216].map(|unit| f64::from(code / unit % 6 - 2)));
        let checks = points.map(|point| model.check(&point).unwrap());
        let mut values: Vec<f64> =
            checks.filter(|check| check.is_feasible()).map(|check| check.objective()).collect();
        values.sort_by(|a, b| (sign * a).total_cmp(&(sign * b)));
        exhausted += usize::from(values.len() < 8);
        values.truncate(8);

        let outcome = solve(&model, &with(|o| o.solutions = 8)).unwrap();
        assert_eq!(
            outcome.solutions.iter().map(Solution::objective).collect::<Vec<_>>(),
            values,
            "seed {seed}"
        );
        for (index, solution) in outcome.solutions.iter().enumerate() {
            assert!(model.check(solution.values()).unwrap().is_feasible(), "seed {seed}");
            assert!(
                outcome.solutions[..index].iter().all(|other| other.values() != solution.values()),
                "seed {seed}"
            );
        }
    }
    assert!(exhausted > 5, "{exhausted}");
}

#[test]
fn a_ranking_that_is_cut_short_is_not_called_optimal() {
    let model = lp("max\n 3 a + 2 b + c\nst\n a + b + c <= 2\nbinaries\n a b c\nend");
    let outcome = solve(&model, &with(|o| (o.solutions, o.node_limit) = (5, Some(2)))).unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::NodeLimit, Some(5.0)));
    assert!((1..5).contains(&outcome.solutions.len()));
}

#[test]
fn a_continuous_model_lists_its_local_optima() {
    let mut model = Model::new();
    let [x, y] = continuous(&mut model, [(-1.0, 2.0), (-2.0, 3.0)]);
    model.set_objective(Sense::Maximize, x * x + y * y).unwrap();
    let outcome = solve(&model, &with(|o| o.solutions = 9)).unwrap();
    let values: Vec<f64> = outcome.solutions.iter().map(Solution::objective).collect();
    assert_eq!(values, [13.0, 10.0, 8.0, 5.0]);
}

#[test]
fn a_rounded_or_partial_start_is_a_solution_before_the_first_node() {
    let text = "min\n x + y + 9 n\nst\n area: [ x * y ] = 2\n x - 3 n <= 1.5\nbounds\n x <= 9\n y <= 9\n n <= 3\ngenerals\n n\nend";
    let from = |start: [f64; 3]| {
        let options = with(|o| (o.start, o.node_limit) = (Some(start.to_vec()), Some(0)));
        solve(&lp(text), &options).unwrap().solution.unwrap()
    };
    let repaired = from([1.41, 1.41, 0.001]);
    assert!((repaired[0] - 2_f64.sqrt()).abs() < 1e-3 && repaired[2] == 0.0, "{repaired:?}");
    assert_eq!(from([f64::NAN, f64::NAN, 2.0])[2], 2.0);
    assert_eq!(from([4.0, f64::NAN, f64::NAN]), [4.0, 0.5, 1.0]);
}
