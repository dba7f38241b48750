use bihull_model::Format::Lp;
use bihull_model::Kind;

use crate::support::*;

#[test]
fn other_spellings_give_the_same_model() {
    for (old, new) in [
        ("Maximize\n gain:", "MAXIMISE:"),
        ("Maximize\n gain:", "max\nmax:\n"),
        ("2 x - y", "2x+-y"),
        ("2 x - y", ".2e1 * x - 1. y"),
        ("[ 2 x^2 - 6 x * y ] / 2", "x ** 2 - 3 y * x"),
        ("+ [ 2 x^2 - 6 x * y ] / 2", "- [-2 x*x+3 x*y\n+3 y*x]/2"),
        ("+ 5\nSubject To", "+ 5\ns.t."),
        ("+ 5\nSubject To\n", "+ 5 + 0 x such  that "),
        ("Subject To", "subject to:"),
        ("<= 7.5", "- 0.5 =< 7"),
        ("7.5\n band", "7.5 band"),
        ("1 <= x + b + 2 n <= 4", "4 >= x + b + 2 n >= 1"),
        ("1 <= x + b + 2 n <= 4", "x + b + 2 n < 4\n x + b + 2 n => 1"),
        ("tie: x - y = 3", "tie : 3 == x - y \\ remark"),
        (" tie:", "Lazy Constraints\n tie:"),
        ("x <= 4", "4 >= x b free"),
        ("-inf <= y <= 2", "y free\n y <= 2"),
        ("-inf <= y", "- 1e30 <= y"),
        ("Binaries\n b\nGenerals\n n", "bin b gen n b"),
        ("End", "semi-continuous\nSOS\nEnd"),
    ] {
        assert_eq!(parse(Lp, edited(Lp, old, new)), sample(true), "{new}");
    }
}

#[test]
fn names_may_have_subscripts_or_spell_headings() {
    for name in ["x[1,-2]", "f[a[0]].b", "x(1_2)", "流量", "e1", "bin", "end", "bound", "st", "max", "free"]
    {
        let text = format!(
            "Minimize\n {name} + [{name}^2]/2\nSubject To\n {name} >= 1\n - 2\n {name} <= 3\n\
             Bounds\n {name} free\nGenerals\n {name}\nEnd"
        );
        let model = parse(Lp, text);
        assert_eq!((model.variables().len(), model.rows().len()), (1, 2), "{name}");
        assert_eq!(bounds(&model, name), (Kind::Integer, -INF, INF));
        assert_eq!(model.objective().value(&[4.0]), 12.0);
    }
}

#[test]
fn a_long_sum_numbers_its_variables_by_first_mention_and_reports_its_first_fault() {
    let name = |i: usize| format!("{}x{}", "long_".repeat(i % 50 % 7), i % 50);
    let sum: String = (0..120).map(|i| format!(" + {} * {}", name(i), name(i + 1))).collect();
    let model = parse(Lp, format!("min\n{sum}\nend"));
    assert!(model.variables().iter().map(|variable| variable.name()).eq((0..50).map(name)));
    let point: Vec<f64> = (0..50).map(f64::from).collect();
    assert_eq!(model.objective().value(&point), (0..120).map(|i| f64::from(i % 50 * ((i + 1) % 50))).sum());
    assert_refused(Lp, format!("min\n{sum} + exp(y) + * x\nend"), "functions");
}

#[test]
fn doubtful_forms_get_the_common_reading_and_a_warning() {
    let read = |old, new, warning| parse_with_warning(Lp, &edited(Lp, old, new), warning);
    let crossed = read("x <= 4", "x <= -4", "file:9: `x` keeps its lower bound 0");
    assert_eq!(bounds(&crossed, "x"), (Kind::Continuous, 0.0, -4.0));
    let integer = read(" -2 <= n <= 6", "Integers n", "CPLEX and Xpress would give it 1");
    assert_eq!(bounds(&integer, "n"), (Kind::Integer, 0.0, INF));
    assert_eq!(read("End", "", "no `End`"), sample(true));
    assert_eq!(read("End", "End\nnotes", "after `End`"), sample(true));
    read("x <= 4", "X <= 4", "`X` is in neither");
    read("x - y = 3", "x/2 - y = 3", "not as a division");
}

#[test]
fn a_binary_keeps_tighter_bounds() {
    assert_eq!(bounds(&parse(Lp, edited(Lp, "x <= 4", "b >= 1")), "b"), (Kind::Binary, 1.0, 1.0));
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    for (old, new, line, cause) in [
        ("] / 2", "]", 3, "needs `/ 2`"),
        ("Maximize", "Maximize multi-objectives", 2, "multiple objectives"),
        ("+ 5", "+ 5 x;", 3, "lp_solve"),
        ("2 y^2", "2 y^3", 5, "degree above two"),
        ("2 y^2", "2 y * x * y", 5, "degree above two"),
        ("2 y^2", "2 y^0.5", 5, "powers other than 2"),
        ("2 y^2", "2 y", 5, "only products"),
        ("2 y^2", "2 y²", 5, "plain ASCII"),
        ("7.5", "7,5", 5, "comma"),
        ("7.5", "NaN", 5, "NaN"),
        ("7.5", "-inf", 5, "cannot have the bounds"),
        ("2 n <= 4", "2 n >= 4", 6, "a range needs"),
        ("x - y =", "x−y =", 7, "plain ASCII"),
        ("x - y =", "x - 1e999 y =", 7, "infinite"),
        ("x - y =", "x - nan y =", 7, "NaN"),
        ("x - y =", "2 (x - y) =", 7, "parentheses"),
        ("x - y =", "x - exp(y) =", 7, "functions"),
        ("x - y =", "x y =", 7, "expected `+`"),
        ("y = 3", "y = n", 7, "variables belong on the left"),
        ("y = 3", "y = 3 n\n - x <= 1", 7, "one number"),
        ("tie: x", "tie: b = 2 -> x", 7, "an indicator begins"),
        ("x - y =", "x + { y ^ 3 } =", 7, "Xpress's nonlinear formulas"),
        ("x - y = 3", "x + 2 y + 1 = S1", 7, "a set lists only variables"),
        ("x - y = 3", "x + 2 S1 = S1", 7, "both a variable and a type of set"),
        ("End", "Semi Continuous\n x <= 2\nEnd", 17, "a threshold is"),
        ("Binaries\n b", "Binaries\n b, x", 13, "commas"),
        ("End", "SOS\n s: S3:: x:1 y:2\nEnd", 17, "expected a set"),
        ("End", "SOS\n s: S1:: x y\nEnd", 17, "weight"),
        ("End", "SOS\n s: S1:: x:1 x:2\nEnd", 17, "twice"),
        ("End", "Pwl\n g: x = y 1 (0, 0) 2\nEnd", 16, "piecewise-linear functions"),
    ] {
        assert_eq!(assert_refused(Lp, edited(Lp, old, new), cause).line(), Some(line), "{new}");
    }
}

#[test]
fn an_error_marks_its_place() {
    let error = try_parse(Lp, "min\n\tdébit + * x\nend").unwrap_err();
    let expected =
        "file:2:10: expected a number or a variable, found `*`\n 2 |  débit + * x\n   |          ^";
    assert_eq!(error.to_string(), expected);
}

/// A file laid out as Gurobi does, with an integer and a row of this name.
fn spaced(comment: &str, name: &str) -> String {
    format!(
        "{comment}Maximize\n  3 {name} - y + [ 2 {name} ^2 + 4 {name} * y ] / 2\nSubject To\n {name}: - {name} + y >= -5\n\
         Bounds\n -infinity <= {name} <= 4\nGenerals\n {name}\nEnd\n"
    )
}

#[track_caller]
fn assert_is_spaced_model(model: &bihull_model::Model, name: &str) {
    assert_eq!((model.variables().len(), model.rows()[0].name()), (2, name));
    assert_eq!(bounds(model, name), (Kind::Integer, -INF, 4.0));
    assert_eq!(model.objective().value(&[2.0, 1.0]), 13.0);
    assert_eq!(model.rows()[0].expr().value(&[2.0, 1.0]), -1.0);
}

#[test]
fn in_gurobis_files_only_white_space_ends_a_name() {
    let mark =
        "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n";
    for name in
        ["t(-2)", "(p|q)", "k=f(u)[3]", "a-b", "a+b", "2nd", "-v", "*v", "[v]", "v<=3", "log(v)", "v;", "(v"]
    {
        assert_is_spaced_model(&parse(Lp, spaced(mark, name)), name);
    }
    assert_is_spaced_model(&parse_with_warning(Lp, &spaced(mark, "12"), "`12` is read as one name"), "12");
    assert_eq!(parse(Lp, format!("{mark}Minimize\n x + 5\nEnd")).objective().constant(), 5.0);
    parse_with_warning(Lp, &spaced(mark, "2y"), "`2y` is read as one name");
    assert_eq!(
        parse(Lp, edited(Lp, "\\", &format!("{mark}\\"))),
        sample(true),
        "an edited file is still read"
    );
}

#[test]
fn where_the_usual_reading_fails_only_white_space_ends_a_name() {
    for name in ["t(-2)", "(p|q)", "k=f(u)[3]", "exp(1)", "log(y)", "cost(a-b,c)"] {
        assert_is_spaced_model(&parse_with_warning(Lp, &spaced("", name), "is read as one name"), name);
    }
}

#[test]
fn a_typed_formula_is_not_taken_for_a_name() {
    for formula in ["2(x+y)", "(x-y)", "(x)", "sqrt(x)", "u^3", "u*v*w", "(u+v)^2", "abs(x-2y)", "3(u-v)"] {
        let text = format!("min\n x + y\nst\n c: {formula} >= 1\nend");
        assert_eq!(try_parse(Lp, text).expect_err(formula).line(), Some(4));
    }
}

#[test]
fn lazy_constraints_may_have_a_level() {
    assert_eq!(parse(Lp, edited(Lp, " tie:", "Lazy Constraints 3\n tie:")), sample(true));
    assert_eq!(
        parse(Lp, edited(Lp, "tie: x - y = 3", "Lazy Constraints 2 x = 3")).rows()[2].expr().linear()[0].1,
        2.0
    );
}

#[test]
fn a_list_that_is_not_indented_may_hold_names_that_spell_headings() {
    for name in ["bound", "Bounds", "bin", "end", "End", "gen", "st", "Max", "sos", "semi"] {
        let text = format!(
            "Maximize\nOBJ: a + 2 {name} + c\nSubject To\n{name}: a + {name} <= 4\nBounds\n 0 <= {name}\n\
             Generals\na\n{name}\nBinaries\nc\nEnd\n"
        );
        let model = try_parse(Lp, text).unwrap();
        assert_eq!([name, "c"].map(|name| bounds(&model, name).0), [Kind::Integer, Kind::Binary], "{name}");
    }
}

#[test]
fn a_comma_is_a_name_in_gurobi_s_files_or_if_it_is_declared() {
    let read = |text: &str| bihull_model::read_from(text.as_bytes(), "comma.lp", None);
    let body = "Maximize\n , + y\nSubject To\n c: 3 , + [ - , * y ] <= 4\n";
    let gurobi = format!("\\ LP format - for model browsing\n{body}End");
    for text in [gurobi, format!("{body}Bounds\n 0 <= , <= 3\nEnd")] {
        let model = read(&text).unwrap();
        assert_eq!((model.variables()[0].name(), model.rows()[0].expr().value(&[2.0, 1.0])), (",", 4.0));
    }
    let slip = read("Maximize\n x\nSubject To\n x + y <= 4 ,\n - y + x <= 1\nEnd").unwrap_err();
    assert!(slip.cause().contains("found `,`"), "{slip}");
}
