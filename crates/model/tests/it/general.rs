//! General constraints, nonlinear rows and nonlinear objectives in LP and MPS.

use bihull_model::Format::{Lp, Mps};
use bihull_model::{Kind, Model, read_solution};

use crate::support::*;

const LP: &str = include_str!("../data/general.lp");
const MPS: &str = include_str!("../data/general.mps");

/// A file over the free variables y, x and z.
fn file(sections: &str) -> String {
    format!("Minimize\n y + 0 x + 0 z\nBounds\n y free\n x free\n z free\n{sections}\nEnd")
}

/// The model of one general constraint.
fn constraint(text: &str) -> Model {
    try_parse(Lp, file(&format!("General Constraints\n g: {text}"))).unwrap_or_else(|error| panic!("{error}"))
}

/// The point with these values of y, x and z, and the auxiliary variables that go with them.
fn completed(model: &Model, [y, x, z]: [f64; 3]) -> Vec<f64> {
    let name = format!("general-{:?}.sol", std::thread::current().id());
    read_solution(model, scratch_file(&name, format!("y {y}\nx {x}\nz {z}"))).unwrap()
}

fn is_feasible(model: &Model, values: [f64; 3]) -> bool {
    model.check(&completed(model, values)).unwrap().is_feasible()
}

#[test]
fn both_formats_give_the_same_model() {
    let model = parse(Lp, LP);
    assert_eq!(parse(Mps, MPS), model);
    assert_eq!((model.variables().len(), model.rows().len(), model.conditions().len()), (16, 15, 2));
}

#[test]
fn each_function_has_its_value_and_no_other() {
    let node = |name: &str, operands: &str| format!("y = NL : ( {name} , -1 , -1 ) {operands}");
    let (x, z) = ("( VARIABLE , x , 0 )", "( VARIABLE , z , 0 )");
    let (both, with_two) = (format!("{x} {z}"), format!("{x} ( CONSTANT , 2 , 0 )"));
    // At x = -3 and z = 4.
    for (text, value) in [
        ("y = MAX ( x , z )", 4.0),
        ("y = MAX ( x , -1.5 )", -1.5),
        ("y=max(x,7,z)", 7.0),
        ("y = MAX ( 2 )", 2.0),
        ("y = MIN ( z , 1 , 1e+100 )", 1.0),
        ("y = ABS ( x )", 3.0),
        ("y = NORM ( 0 ) ( x , z )", 2.0),
        ("y = NORM ( 1 ) ( x , z )", 7.0),
        ("y = NORM ( 2 ) ( x , z )", 5.0),
        ("y = NORM ( 2 ) ( x )", 3.0),
        ("y = NORM ( Inf ) ( x , z )", 4.0),
        ("y = NORM ( Inf ) ( )", 0.0),
        ("y = POLY ( -1 x ^ 3 - 2 x ^ 2 + 1 x ^ 1 + 5 x ^ 0 )", 11.0),
        ("y = POLY ( x ^ 2 - 2 x + 5 )", 20.0),
        ("( FuncPieces=-1 FuncPieceError=0.1 ) y = POW ( z ^ -0.5 )", 0.5),
        ("y = POW ( x ^ 3 )", -27.0),
        ("y = PWL ( x ) : (0, 1) (1, 3) (2, 0)", -5.0),
        ("y = PWL ( z ) : (0 , 1 ) (1 , 3 ) (2 , 0 )", -6.0),
        ("y = PWL ( z ) : (0, 1) (3, 3) (5, 0)", 1.5),
        (&node("PLUS", &format!("{both} {z}")), 5.0),
        (&node("MINUS", &both), -7.0),
        (&node("UMINUS", x), 3.0),
        (&node("MULTIPLY", &format!("{both} {x}")), 36.0),
        (&node("DIVIDE", &both), -0.75),
        (&node("SQUARE", x), 9.0),
        (&node("SQRT", z), 2.0),
        (&node("POW", &with_two), 9.0),
        (&node("SIGNPOW", &with_two), -9.0),
        (&node("SIGNPOW", &format!("{x} ( CONSTANT , 0.5 , 0 )")), -(3_f64.sqrt())),
        (&node("POW", &format!("{z} {x}")), 1.0 / 64.0),
        (&node("POW", &format!("( CONSTANT , 2 , 0 ) {x}")), 0.125),
        (&node("EXP", x), (-3_f64).exp()),
        (&node("LOG2", z), 2.0),
        (&node("LOG10", z), 4_f64.log10()),
        (&node("TANH", x), (-3_f64).tanh()),
    ] {
        let model = constraint(text);
        let verdicts = [-1.0, 0.0, 1.0].map(|shift| is_feasible(&model, [value + shift, -3.0, 4.0]));
        assert_eq!(verdicts, [false, true, false], "{text}");
    }
}

#[test]
fn and_and_or_follow_their_truth_tables_and_make_their_variables_binary() {
    let (and, or) = (constraint("y = AND ( x , z )"), constraint("y = OR ( x , z )"));
    for bits in 0..8 {
        let [y, x, z] = [1, 2, 4].map(|bit| bits & bit != 0);
        let point = [y, x, z].map(f64::from);
        assert_eq!([is_feasible(&and, point), is_feasible(&or, point)], [y == (x && z), y == (x || z)]);
    }
    assert_eq!([bounds(&and, "y"), bounds(&or, "z")], [(Kind::Binary, 0.0, 1.0); 2]);
}

#[test]
fn the_zero_norm_counts_only_what_is_not_zero() {
    let model = constraint("y = NORM ( 0 ) ( x , z )");
    assert!(is_feasible(&model, [1.0, 0.0, -0.002]));
    assert!(!is_feasible(&model, [1.0, 0.0, -0.0005]));
    assert!(!model.check(&[2.0, 0.0, 4.0, 1.0, 1.0]).unwrap().is_feasible());
}

#[test]
fn a_jump_takes_every_value_between_its_ends() {
    let model = constraint("y = PWL ( x ) : (0, 0) (1, 1) (1, 5) (2, 7)");
    let verdicts = [0.5, 1.0, 3.0, 5.0, 5.5].map(|y| is_feasible(&model, [y, 1.0, 0.0]));
    assert_eq!(verdicts, [false, true, true, true, false]);
}

#[test]
fn a_piecewise_linear_cost_replaces_the_coefficient_and_a_tree_is_added() {
    let model = parse(
        Lp,
        file("PWLObj\n y: (0, 0) (1, 4) (1, 2) (2, 3)\nNonlinear Objective\n( VARIABLE , z , -1 )"),
    );
    let cost = |y| model.objective().value(&completed(&model, [y, 0.0, 100.0]));
    assert_eq!([-1.0, 0.5, 1.0, 5.0].map(cost), [96.0, 102.0, 102.0, 106.0]);
}

#[test]
fn other_functions_are_refused_with_their_name_and_the_rows() {
    let cause = "row `size`: the function `CEIL` is not supported";
    assert_refused(Lp, LP.replace("ABS ( x )", "CEIL ( x )"), cause);
    assert_refused(Mps, MPS.replace("ABS size\n    name\n    x", "CEIL size\n    x  name"), cause);
    for (format, text) in [(Lp, LP), (Mps, MPS)] {
        assert_refused(format, text.replace("DIVIDE", "ERF"), "row `ratio`: the function `ERF` is not");
        assert_refused(format, text.replacen("POW", "ATAN", 1), "the objective: the function `ATAN` is not");
    }
    assert_refused(Lp, LP.replace("End", "Scenario 0\nBounds\n x <= 3\nEnd"), "scenarios are not supported");
}

#[test]
fn malformed_constraints_are_refused() {
    for (text, cause) in [
        ("y = MAX ( )", "need an operand"),
        ("y = MAX ( x+1 , z )", "give a formula a variable"),
        ("y = MAX ( min(x,z) , z )", "give a formula a variable"),
        ("y = MAX ( x z )", "expected `,` or `)`"),
        ("y = MAX ( x ) + 1", "the end of the constraint"),
        ("y = MAX ( x , nan )", "NaN"),
        ("y = LOG_1 ( x )", "row `g`: a logarithm needs a positive base other than 1"),
        ("y = EXPA ( -2 ^ x )", "positive base, not -2"),
        ("y = NL : ( LOG , -1 , -1 ) ( CONSTANT , 0 , 0 )", "positive argument, not 0"),
        ("y = NL : ( SIGNPOW , -1 , -1 ) ( VARIABLE , x , 0 ) ( VARIABLE , z , 0 )", "positive constant"),
        ("y = NL : ( SIGNPOW , -1 , -1 ) ( VARIABLE , x , 0 ) ( CONSTANT , 0 , 0 )", "positive constant"),
        ("y = ABS ( x , z )", "one variable"),
        ("y = OR ( x , 1 )", "only MAX and MIN take a constant"),
        ("y = NORM ( 3 ) ( x )", "norms other than"),
        ("y = PWL ( x ) : (0, 1)", "two points"),
        ("y = PWL ( x ) : (1, 1) (0, 1)", "must not decrease"),
        ("y = PWL ( x ) : (0, 0) (0, 1) (1, 2)", "ends in a jump"),
        ("y = NL : ( MINUS , -1 , -1 ) ( VARIABLE , x , 0 )", "cannot have 1 operands"),
        ("y = NL : ( SQRT , -1 , -1 ) ( VARIABLE , x , 1 )", "an earlier node"),
        ("y = NL : ( VARIABLE , z , -1 ) ( VARIABLE , x , -1 )", "an earlier node"),
        ("y = NL : ( VARIABLE , z , -1 ) ( VARIABLE , x , 0 )", "cannot have operands"),
        ("y = NL : ( DIVIDE , -1 , -1 ) ( VARIABLE , x , 0 ) ( CONSTANT , 0 , 0 )", "divides by zero"),
    ] {
        assert_refused(Lp, file(&format!("General Constraints\n g: {text}")), cause);
    }
    assert_refused(Lp, "Minimize\n __pwl(x)\nEnd", "has no function of `x`");
    assert_refused(Lp, file("PWLObj\n x: (0, 0) (1, 1)\n x: (0, 0) (1, 2)"), "already has");
}

#[test]
fn a_truncated_file_never_passes_in_silence() {
    for (format, text) in [(Lp, LP), (Mps, MPS)] {
        for length in 0..text.trim_end().len() {
            let (result, warnings) = recording(|| try_parse(format, &text[..length]));
            assert!(result.is_err() || warnings.contains("there is no `End`"), "{}", &text[..length]);
        }
    }
}

#[test]
fn a_file_that_lacks_any_one_word_does_not_panic() {
    for (format, text) in [(Lp, LP), (Mps, MPS)] {
        let words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
        let without = |index: usize| [&words[..index], &words[index + 1..]].concat().concat();
        let refused = (0..words.len()).filter(|&index| try_parse(format, without(index)).is_err());
        assert!(refused.count() > 100);
    }
}

#[test]
fn a_deep_sum_is_read_and_deep_roots_are_refused() {
    const DEPTH: usize = 100_000;
    let spine = |name: &str| -> String {
        (0..DEPTH).map(|index| format!("( {name} , -1 , {} )\n", index as i64 - 1)).collect()
    };
    let leaf = |parent: usize| format!("( VARIABLE , x , {parent} )\n");
    let leaves: String = (0..DEPTH).rev().map(leaf).collect();
    let sum = constraint(&format!("y = NL : {}{leaves}", spine("PLUS")));
    assert!(is_feasible(&sum, [DEPTH as f64, 1.0, 0.0]));
    let roots = format!("General Constraints\n g: y = NL : {}{}", spine("SQRT"), leaf(DEPTH - 1));
    assert_refused(Lp, file(&roots), "row `g` exceeds the limit of 200 levels");
}
