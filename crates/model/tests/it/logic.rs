//! Special ordered sets, indicators, semi-continuous variables and complementarity.

use bihull_model::Format::{Lp, Mps, Nl};
use bihull_model::{Error, Expr, Kind, Logic, Model, Var};

use crate::support::*;

fn variables(model: &Model) -> [Var; 4] {
    [0, 1, 2, 3].map(|index| model.var(index).unwrap())
}

/// The sample with the set `order` over n, x and y.
fn with_set(has_names: bool) -> Model {
    let mut model = sample(has_names);
    let [x, y, _, n] = variables(&model);
    model.add_condition("order", Logic::Sos2(vec![(x, 1.0), (y, 2.5), (n, -3.0)])).unwrap();
    model
}

fn logic(model: &Model) -> Vec<&Logic> {
    model.conditions().iter().map(|condition| condition.logic()).collect()
}

#[test]
fn each_condition_is_checked() {
    let mut free = Model::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| free.add_variable(name, Kind::Continuous, -1.0, 2.0).unwrap());
    let b = free.add_variable("b", Kind::Binary, 0.0, 1.0).unwrap();
    let members = vec![(x, 1.0), (z, 3.0), (y, 2.0)];
    let off = Logic::Indicator { switch: b, when: false, expr: x * y + 1.0, lower: 0.0, upper: 2.0 };
    let balance = Logic::Complementarity { expr: y - z, variable: x };
    for (logic, good, bad, amount) in [
        (Logic::Sos1(members.clone()), [1e-7, -1.0, 0.0, 0.0], [0.5, -1.0, 0.0, 0.0], 0.5),
        (Logic::Sos2(members), [0.0, 1.0, 2.0, 0.0], [0.25, 0.0, 2.0, 0.0], 0.25),
        (off, [2.0, 2.0, 0.0, 1.0], [2.0, 2.0, 0.0, 0.0], 3.0),
        (balance.clone(), [-1.0, 2.0, 0.0, 0.0], [2.0, 0.5, 0.0, 0.0], 0.5),
        (balance, [2.0, 0.0, 1.0, 0.0], [1.75, 0.0, 1.0, 0.0], 0.25),
    ] {
        let mut model = free.clone();
        model.add_condition("rule", logic).unwrap();
        assert!(model.check(&good).unwrap().is_feasible() && !model.is_quadratic());
        let worst = model.check(&bad).unwrap().worst_row().unwrap();
        assert_eq!((worst.name(), worst.amount(), worst.is_tolerated()), ("rule", amount, false));
    }
    let partial = Logic::Indicator { switch: b, when: true, expr: x / y, lower: 0.0, upper: 1.0 };
    assert!(matches!(free.add_condition("", partial), Err(Error::InvalidCondition { .. })));
}

#[test]
fn a_semi_continuous_variable_may_also_be_zero() {
    let mut model = Model::new();
    model.add_variable("lot", Kind::SemiInteger, 3.0, 5.0).unwrap();
    let verdicts = [0.0, 1.0, 3.0, 3.5, 6.0].map(|value| model.check(&[value]).unwrap().is_feasible());
    assert_eq!(verdicts, [true, false, true, false, false]);
}

#[test]
fn sets_are_read_as_each_writer_lays_them_out() {
    for text in [
        "order: S2:: x:1 y:2.5 n:-3",
        "order:  S2 :: x : 1\n y:2.5\n n: -3",
        "order:S2::\n  n:-3\n  x:1\n  y:2.5",
    ] {
        assert_eq!(parse(Lp, edited(Lp, "End", &format!("SOS\n {text}\nEnd"))), with_set(true), "{text}");
    }
    for text in [" S2 order\n x 1\n y 2.5\n n -3", " S2 SOS order 1\n order x 1\n y:2.5\n order n -3"] {
        assert_eq!(
            parse(Mps, edited(Mps, "ENDATA", &format!("SOS\n{text}\nENDATA"))),
            with_set(true),
            "{text}"
        );
    }
    let suffixes = "S0 3 sosno\n0 -7\n1 -7\n3 -7\nS4 3 ref\n0 1\n1 2.5\n3 -3\nx1\n";
    assert_eq!(logic(&parse(Nl, edited(Nl, "x1\n", suffixes))), logic(&with_set(false)));
}

#[test]
fn gurobis_layout_of_all_three_is_read() {
    let text = "\\ LP format - for model browsing.\nMinimize\n  v(-1) + w + 0 b\nSubject To\n on: b = 0 -> v(-1) >= -1\n\
                Bounds\n 2 <= w <= 5\nBinaries\n b\nGenerals\n w\nSemi-continuous\n w\nSOS\n s0:  S1 :: v(-1):1 w:-2\nEnd";
    let model = parse(Lp, text);
    let [v, w, b] = [0, 1, 2].map(|index| model.var(index).unwrap());
    let on = Logic::Indicator { switch: b, when: false, expr: v.into(), lower: -1.0, upper: INF };
    assert_eq!(logic(&model), [&on, &Logic::Sos1(vec![(w, -2.0), (v, 1.0)])]);
    assert_eq!(bounds(&model, "w"), (Kind::SemiInteger, 2.0, 5.0));
}

#[test]
fn an_indicator_takes_its_row_out_of_the_rows() {
    let lp = parse(Lp, edited(Lp, "tie: x", "tie: b = 1 -> x"));
    let [x, y, b, _] = variables(&lp);
    let tie = Logic::Indicator { switch: b, when: true, expr: x - y, lower: 3.0, upper: 3.0 };
    assert_eq!((lp.rows().len(), logic(&lp)), (2, vec![&tie]));
    assert_eq!(parse(Mps, edited(Mps, "ENDATA", "INDICATORS\n IF tie b 1\nENDATA")), lp);

    let implication =
        |text: &str| edited(Nl, "x1\n", &format!("L0\n{text}\nx1\n")).replace(" 4 3 1 1 1", " 4 3 1 1 1 1");
    assert_eq!(logic(&parse(Nl, implication("o72\no24\nv2\nn1\no24\nv0\no0\nv1\nn3\nn1"))), [&tie]);
    let with_else =
        parse(Nl, implication("o72\no23\nv2\nn0\no21\no23\nv0\nn1\no28\nv1\nn0\no24\no1\nv0\nv1\nn3"));
    assert_eq!((logic(&with_else).len(), logic(&with_else)[2]), (3, &tie));
    assert_refused(Nl, implication("o20\no23\nv0\nn1\no23\nv1\nn1"), "logical constraints other than");
}

#[test]
fn complementarity_is_read_from_nl_and_written_nowhere() {
    let model = parse(Nl, edited(Nl, "4 3\nb", "5 3 1\nb"));
    let [x, y, ..] = variables(&model);
    assert_eq!(logic(&model), [&Logic::Complementarity { expr: x - y, variable: x }]);
    let error = bihull_model::write_mps(&model, Vec::new()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "condition `r2`: the MPS format cannot hold complementarity; the .nl format can"
    );
}

#[test]
fn the_flag_of_a_complementarity_says_which_bounds_belong_to_it() {
    // x - y complements x in [0, 4]. It is positive at x's lower bound, then negative at its upper one, then zero.
    let points = [[0.0, -1.0], [4.0, 5.0], [1.0, 1.0]];
    for (flag, expected) in [
        (0, [false, false, true]),
        (1, [true, false, true]),
        (2, [false, true, true]),
        (3, [true, true, true]),
    ] {
        let text = format!(
            "g3 1 1 0\n 2 1 0 0 0\n 0 0 1 0 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 2 0\n 0 0\n 0 0 0 0 0\n\
             C0\nn0\nr\n5 {flag} 1\nb\n0 0 4\n3\nk1\n1\nJ0 2\n0 1\n1 -1\n"
        );
        let model = parse(Nl, text);
        assert_eq!(points.map(|point| model.check(&point).unwrap().is_feasible()), expected, "{flag}");
    }
}

#[test]
fn ampls_hints_of_sets_leave_the_model_as_it_is() {
    let hints = "S0 2 sos\n0 1\n1 1\nS1 1 sos\n0 1\nS4 2 sosref\n0 1.5\n1 2\nx1\n";
    assert_eq!(parse(Nl, edited(Nl, "x1\n", hints)), sample(false));
}

#[test]
fn xpress_writes_sets_as_rows() {
    let model = parse(Lp, edited(Lp, "Bounds", "order: - 3 n + x + 2.5 y = S2\nBounds"));
    assert_eq!(model, with_set(true));
    let model = parse(Lp, "\\FICO Xpress v9\nMinimize\no: S1\nSubject To\ns: S1 + 0 x = S1\nEnd");
    let [first, second] = [0, 1].map(|index| model.var(index).unwrap());
    assert_eq!(logic(&model), [&Logic::Sos1(vec![(second, 0.0), (first, 1.0)])]);
}

#[test]
fn xpress_gives_thresholds_in_lp_and_has_a_default_in_mps() {
    for (sections, expected) in [
        ("Bounds\nx <= 9\nSemi Continuous\nx > 2.5", (Kind::SemiContinuous, 2.5, 9.0)),
        ("Semi Integers\nx >= 3\nBounds\nx <= 9", (Kind::SemiInteger, 3.0, 9.0)),
        ("Bounds\nx >= -2\nSemi Continuous\nx > 3", (Kind::SemiContinuous, 3.0, INF)),
        ("Bounds\nx >= 2\nSemi Continuous\nx > 3", (Kind::Continuous, 3.0, INF)),
    ] {
        assert_eq!(bounds(&parse(Lp, format!("Minimize\no: x\n{sections}\nEnd")), "x"), expected);
    }
    let mps = |comment: &str, bounds: &str| {
        format!("{comment}NAME\nROWS\n N o\nCOLUMNS\n x o 1\nBOUNDS\n{bounds}\nENDATA")
    };
    let threshold = |model: Model| bounds(&model, "x").1;
    assert_eq!(threshold(parse(Mps, mps("* FICO Xpress v9\n", " SC b x 8"))), 1.0);
    assert_eq!(threshold(parse(Mps, mps("", " SC BND00001 x 8"))), 1.0);
    assert_eq!(threshold(parse(Mps, mps("* FICO Xpress v9\n", " SC b x 8\n LO b x 0.5"))), 0.5);
    assert_eq!(threshold(parse_with_warning(Mps, &mps("", " SC b x 8"), "Xpress would take 1")), 0.0);
}

#[test]
fn a_switch_is_made_binary_in_lp_and_mps_but_not_in_nl() {
    let warning = "`x` is not declared binary";
    let lp = parse_with_warning(Lp, &edited(Lp, "tie: x", "tie: x = 1 -> x"), warning);
    assert_eq!(bounds(&lp, "x"), (Kind::Binary, 0.0, 1.0));
    assert_eq!(
        parse_with_warning(Mps, &edited(Mps, "ENDATA", "INDICATORS\n IF tie x 1\nENDATA"), warning),
        lp
    );
    // In AMPL, `n = 1 ==> ...` leaves n its other values.
    assert_refused(Nl, with_logical_row("o72 o24 v3 n1 o23 v0 n1 n1"), "logical constraints other than");
}

/// The sample with a logical constraint of these words.
fn with_logical_row(words: &str) -> String {
    let segment = format!("L0\n{}\nx1\n", words.replace(' ', "\n"));
    edited(Nl, "x1\n", &segment).replace(" 4 3 1 1 1", " 4 3 1 1 1 1")
}

#[test]
fn indicators_go_either_way_in_each_format() {
    let [x, y, b, n] = variables(&sample(true));
    let on = |when, expr: Expr, lower, upper| Logic::Indicator { switch: b, when, expr, lower, upper };
    let (forward, backward) = (on(true, n.into(), -INF, 2.0), on(false, n.into(), 3.0, INF));
    for (arrow, code, statements, expected) in [
        ("->", "IF", ["o20 o30 v2 n1 o23 v3 n2", "o20 o23 v3 n2 o34 o24 v2 n1"], vec![&forward]),
        ("<-", "OI", ["o20 o24 v2 n1 o29 v3 n2", "o72 o23 v3 n2 o24 v2 n1 n1"], vec![&backward]),
        ("<->", "FF", ["o73 o24 v2 n1 o23 v3 n2", "o73 o29 v2 n0 o34 o22 n2 v3"], vec![&forward, &backward]),
    ] {
        let lp = parse(Lp, edited(Lp, "Bounds", &format!(" on: b = 1 {arrow} n <= 2\nBounds")));
        assert_eq!(logic(&lp), expected);
        let mps = format!(
            "NAME\nROWS\n N o\n L on\nCOLUMNS\n x o 1\n y o 1\n b o 1\n n on 1\nRHS\n r on 2\n\
             BOUNDS\n BV s b\n UI s n 6\nINDICATORS\n {code} on b 1\nENDATA"
        );
        assert_eq!(logic(&parse(Mps, mps)), expected);
        for statement in statements {
            let nl = parse(Nl, with_logical_row(statement));
            for (switch, count) in [(0.0, 2.0), (0.0, 3.0), (1.0, 2.0), (1.0, 3.0)] {
                let holds = |logic: &&Logic| match logic {
                    Logic::Indicator { when, expr, lower, upper, .. } => {
                        f64::from(*when) != switch
                            || (*lower..=*upper).contains(&expr.value(&[0.0, 0.0, switch, count]))
                    }
                    _ => false,
                };
                assert_eq!(logic(&nl).iter().all(holds), expected.iter().all(holds), "{statement}");
            }
        }
    }
    let strict = |row: &str| {
        let text = edited(Lp, "Bounds", &format!(" on: b = 1 <- {row}\nBounds"));
        logic(&parse_with_warning(Lp, &text, "must hold by 0.001"))[0].clone()
    };
    assert_eq!(strict("x + y >= 0"), on(false, x + y, -INF, -0.001));
    assert_eq!(strict("x = 0"), on(false, x.abs(), 0.001, INF));
}

#[test]
fn a_member_named_like_a_type_of_set_is_renamed() {
    let model = parse(Lp, "min\n S1 + S2 + x\nSOS\n s: S1:: x:1 S2:2\nend");
    let (mut lp, mut mps) = (Vec::new(), Vec::new());
    bihull_model::write_lp(&model, &mut lp).unwrap();
    bihull_model::write_mps(&model, &mut mps).unwrap();
    for copy in [parse(Lp, lp), parse(Mps, mps)] {
        let names: Vec<&str> = copy.variables().iter().map(|variable| variable.name()).collect();
        assert_eq!((names, logic(&copy)), (vec!["S1", "_S2", "x"], logic(&model)));
    }
}

#[test]
fn logic_is_written_back() {
    let mut model = sample(true);
    let [x, y, b, n] = variables(&model);
    let lot = model.add_variable("lot", Kind::SemiContinuous, 2.0, INF).unwrap();
    model.add_variable("S3", Kind::SemiInteger, -7.0, -2.0).unwrap();
    let on = |lower, upper| Logic::Indicator { switch: b, when: false, expr: x - 2.0 * lot, lower, upper };
    model.add_condition("shut", on(-INF, 1.5)).unwrap();
    model.add_condition("one", Logic::Sos1(vec![(lot, 1.0), (model.var(5).unwrap(), 2.0)])).unwrap();
    model.add_condition("two", Logic::Sos2(vec![(y, 0.5), (n, 1.0), (x, 2.0)])).unwrap();
    let mut ranged = sample(true);
    ranged.add_variable("lot", Kind::Continuous, 0.0, 1.0).unwrap();
    ranged.add_condition("band", on(1.0, 2.0)).unwrap();
    for format in [Lp, Mps] {
        let copy = |model: &Model| {
            let mut text = Vec::new();
            if format == Lp {
                bihull_model::write_lp(model, &mut text)
            } else {
                bihull_model::write_mps(model, &mut text)
            }
            .unwrap();
            try_parse(format, text).unwrap()
        };
        assert_eq!(copy(&model), model);
        assert_eq!(logic(&copy(&ranged)), [&on(1.0, INF), &on(-INF, 2.0)]);
    }
}
