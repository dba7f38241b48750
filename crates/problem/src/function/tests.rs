//! The same seeded checks for every function, on ranges that are narrow, wide, open and across inflection points.

use super::*;
use crate::cut::Combination;
use crate::domain::Domain;
use crate::problem::Problem;

const FUNCTIONS: [Function; 14] = [
    Function::Exp,
    Function::Log,
    Function::Entropy,
    Function::LogMean,
    Function::Sin,
    Function::Cos,
    Function::Tan,
    Function::Tanh,
    Function::Power(0.6),
    Function::Power(1.852),
    Function::Power(-2.3),
    Function::Power(1.0001),
    Function::SignedPower(1.852),
    Function::SignedPower(0.5),
];

/// A point of the domain, and a range around it.
fn draw(function: Function, random: &mut fastrand::Rng) -> (f64, [f64; 2]) {
    let size = 10_f64.powi(random.i32(-3..3));
    let t = size * (2.0 * random.f64() - 1.0);
    let t = if function.domain().lower == 0.0 { t.abs() } else { t };
    let mut distance =
        || [0.0, 1e-6, 0.3, 2.0, 20.0, f64::INFINITY][random.usize(..6)] * (0.5 + random.f64());
    (t, [(t - distance()).max(function.domain().lower), t + distance()])
}

fn problem(function: Function, inner: f64, [x, w]: [[f64; 2]; 2]) -> Problem {
    let mut problem = Problem::default();
    let [x, w] = [x, w].map(|[lower, upper]| problem.add_column(lower, upper, false));
    problem
        .functions
        .push(FunctionConstraint { outer: 4.0, ..FunctionConstraint::new(function, x, w, inner) });
    problem.index();
    problem
}

#[test]
fn derivatives_agree_with_central_differences() {
    for function in FUNCTIONS {
        for t in [-1.3, -0.4, 0.3, 1.0, 1.005, 1.1, 2.5].into_iter().filter(|&t| t > function.domain().lower)
        {
            let difference = |of: &dyn Fn(f64) -> f64| (of(t + 1e-6) - of(t - 1e-6)) / 2e-6;
            let expected = [difference(&|t| function.value(t)), difference(&|t| function.derivatives(t)[0])];
            for (found, expected) in function.derivatives(t).into_iter().zip(expected) {
                assert!((found - expected).abs() < 1e-6 * (1.0 + found.abs()), "{function:?} at {t}");
            }
        }
    }
}

#[test]
fn propagation_keeps_every_point_of_the_graph() {
    let mut random = fastrand::Rng::with_seed(0);
    for function in FUNCTIONS {
        let mut narrowed = 0;
        for _ in 0..3000 {
            let ((t, [lower, upper]), inner) = (draw(function, &mut random), [0.5, -2.0][random.usize(..2)]);
            let (x, w) = (t / inner, 4.0 * function.value(t));
            let ends = [lower / inner, upper / inner];
            let around = [-1.0, 1.0].map(|sign| w + sign * [0.0, 0.1, f64::INFINITY][random.usize(..3)]);
            let problem = problem(function, inner, [[ends[0].min(ends[1]), ends[0].max(ends[1])], around]);
            let mut domain = Domain::new(&problem);
            assert!(domain.propagate(f64::INFINITY).is_ok(), "{function:?} {t} {lower} {upper}");
            for (column, value) in [x, w].into_iter().enumerate() {
                let [least, most] = domain.bounds(column);
                assert!(least <= value && value <= most, "{function:?} {t} {lower} {upper} {least} {most}");
            }
            narrowed += usize::from(domain.width(0) < problem.upper[0] - problem.lower[0]);
        }
        assert!(narrowed > 300, "{function:?}: {narrowed}");
    }
}

#[test]
fn every_cut_holds_on_the_graph_and_touches_it_on_a_convex_side() {
    let mut random = fastrand::Rng::with_seed(1);
    for function in FUNCTIONS {
        let mut touching = 0;
        for _ in 0..1500 {
            let ((t, [lower, upper]), sign) = (draw(function, &mut random), [1.0, -1.0][random.usize(..2)]);
            let problem = problem(function, 1.0, [[lower, upper], [f64::NEG_INFINITY, f64::INFINITY]]);
            let (constraint, domain) = (problem.functions[0], Domain::new(&problem));
            let w = constraint.value_at(&[t]);
            let Some(cut) = Combination::new(2).function_cut(&constraint, sign, [t, w / 4.0], &domain) else {
                continue;
            };
            let steps = (0..60)
                .map(|_| 10_f64.powf(8.0 * random.f64() - 5.0) * if random.bool() { 1.0 } else { -1.0 });
            for other in steps.map(|step| (t + step).clamp(lower, upper)).chain([t]) {
                let point = [other, constraint.value_at(&[other])];
                assert!(
                    !point[1].is_finite() || cut.violation(&point) <= 0.0,
                    "{function:?} {lower} {upper} {cut:?} {other}"
                );
            }
            if constraint.is_convex(sign, [lower, upper]) && 4.0 * function.derivatives(t)[0].abs() < 1e3 {
                assert!(
                    -cut.violation(&[t, w]) <= 1e-7 * (1.0 + w.abs()),
                    "{function:?} {t} {lower} {upper} {cut:?}"
                );
                touching += 1;
            }
        }
        assert!(touching > 100, "{function:?}: {touching}");
    }
}

#[test]
fn a_perspective_keeps_its_graph_and_has_its_derivatives() {
    let mut random = fastrand::Rng::with_seed(2);
    for (function, sign) in FUNCTIONS.into_iter().filter_map(|f| Some((f, f.convex_sign()?))) {
        for _ in 0..500 {
            let mut problem = problem(function, 0.5, [[0.0, 8.0], [f64::NEG_INFINITY, f64::INFINITY]]);
            problem.functions[0].scale = Some(problem.add_column([0.0, 0.25][random.usize(..2)], 3.0, false));
            problem.index();
            let (constraint, mut domain) = (problem.functions[0], Domain::new(&problem));
            let [point, other] = [(); 2].map(|()| {
                let [x, s] = [0.5 + 7.0 * random.f64(), 0.5 + 2.0 * random.f64()];
                [x, constraint.value([x, s]), s]
            });
            domain.propagate(f64::INFINITY).unwrap();
            assert!(
                (0..3).all(|j| domain.lower[j] <= point[j] && point[j] <= domain.upper[j]),
                "{function:?}"
            );

            let at = constraint.graph_point(&point);
            let cut = Combination::new(3).function_cut(&constraint, sign, at, &domain).unwrap();
            assert!(cut.violation(&other) <= 0.0 && cut.violation(&point) <= 0.0, "{function:?} {cut:?}");
            let ([in_x, in_s], [_, in_both, twice_in_s]) = constraint.derivatives([point[0], point[2]]);
            assert!(
                in_x.abs() > 400.0 || -cut.violation(&point) <= 1e-7 * (1.0 + point[1].abs()),
                "{function:?}"
            );

            let change = |of: &dyn Fn([f64; 2]) -> f64| {
                (of([point[0], point[2] + 1e-6]) - of([point[0], point[2] - 1e-6])) / 2e-6
            };
            let slope = |index: usize| change(&|at| constraint.derivatives(at).0[index]);
            let pairs =
                [(in_s, change(&|at| constraint.value(at))), (in_both, slope(0)), (twice_in_s, slope(1))];
            assert!(
                pairs.iter().all(|(a, b)| (a - b).abs() < 1e-5 * (1.0 + a.abs())),
                "{function:?} {pairs:?}"
            );
        }
    }
}

#[test]
fn the_envelope_across_an_inflection_point_is_a_chord_that_touches() {
    // On [−1, 2] the lower envelope of t³ is the line from (−1, −1) that touches at t = 1/2, and then t³ itself.
    let problem = problem(Function::SignedPower(3.0), 1.0, [[-1.0, 2.0], [-9.0, 99.0]]);
    let cut = Combination::new(2)
        .function_cut(&problem.functions[0], 1.0, [0.0, -9.0], &Domain::new(&problem))
        .unwrap();
    for t in [-1.0_f64, 0.5] {
        assert!(cut.violation(&[t, 4.0 * t.powi(3)]).abs() < 1e-6, "{cut:?}");
    }
}

#[test]
fn overflow_leaves_a_finite_bound() {
    let range = Function::Exp.range(Interval::new(800.0, 900.0));
    assert!(range.lower.is_finite() && range.lower > 1e300 && range.upper == f64::INFINITY);
    assert!(Function::Exp.range(Interval::new(-900.0, -800.0)).upper > 0.0);
}
