//! Special ordered sets, indicators, semi-continuous variables and complementarity.

use bihull_model::Format::{Lp, Mps, Nl};
use bihull_model::{Error, Kind, Logic, Model, Var};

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
    assert_eq!(error.to_string(), "condition `r2`: the MPS format cannot hold complementarity");
}

#[test]
fn logic_is_written_back() {
    let mut model = sample(true);
    let [x, y, b, n] = variables(&model);
    let lot = model.add_variable("lot", Kind::SemiContinuous, 2.0, INF).unwrap();
    model.add_variable("S1", Kind::SemiInteger, -7.0, -2.0).unwrap();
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
