use bihull_model::Format::Nl;
use bihull_model::Kind;

use crate::support::*;

/// A file whose objective is `expression`, after the segments `defined`.
pub fn with_objective(variables: usize, defined: &str, expression: &str) -> String {
    let bounds = "3\n".repeat(variables);
    let header = "0 1\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0";
    format!("g3 1 1 0\n{variables} 0 1 0 0\n{header}\n{defined}O0 0\n{expression}\nb\n{bounds}")
}

fn sum_of_variables(count: usize) -> String {
    format!("o54\n{count}\n{}", (0..count).map(|index| format!("v{index}\n")).collect::<String>())
}

#[test]
fn names_come_from_the_files_beside_it_if_they_fit() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/sample.nl");
    assert_eq!(bihull_model::read(path).unwrap(), sample(true));

    scratch_file("stale.col", "x\ny\n");
    let (model, warnings) = recording(|| bihull_model::read(scratch_file("stale.nl", SAMPLES[3].1)));
    assert_eq!(model.unwrap(), sample(false));
    assert!(warnings.contains("stale.col is ignored"));
}

#[test]
fn starting_values_are_kept_and_default_to_zero() {
    assert_eq!(parse(Nl, SAMPLES[3].1).start(), Some(&[1.5, 0.0, 0.0, 0.0][..]));
    assert_eq!(parse(Nl, edited(Nl, "x1\n0 1.5", "x0")).start(), None);
    assert_refused(Nl, edited(Nl, "x1\n0 1.5", "x1\n4 1.5"), "beyond the header's 4 variables");
}

#[test]
fn binary_files_are_read_in_both_byte_orders() {
    for order in [1, 2] {
        let mut bytes =
            format!("b3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 {order} 1\n0 0 0 0 1\n0 1\n0 0\n0 0 0 0 0\n")
                .into_bytes();
        let (int, real) =
            (|value: i32| value.to_le_bytes().to_vec(), |value: f64| value.to_le_bytes().to_vec());
        // Maximise -3 x^2 + 70000 + x / 2 over the integers up to 2.5.
        #[rustfmt::skip]
        let items = [
            ("O", int(0)), ("", int(1)), ("o", int(0)), ("o", int(2)), ("s", (-3_i16).to_le_bytes().to_vec()),
            ("o", int(77)), ("v", int(0)), ("l", int(70000)), ("b1", real(2.5)),
            ("G", int(0)), ("", int(1)), ("", int(0)), ("", real(0.5)),
        ];
        for (letters, mut number) in items {
            if order == 2 {
                number.reverse();
            }
            bytes.extend(letters.bytes().chain(number));
        }
        let model = parse(Nl, &bytes);
        assert_eq!(
            (bounds(&model, "x0"), model.objective().value(&[2.0])),
            ((Kind::Integer, -INF, 2.5), 69989.0)
        );
        assert_refused(Nl, &bytes[..bytes.len() - 1], "truncated");
    }
}

#[test]
fn integrality_is_positional() {
    let text = with_objective(9, "", "n0").replace("0 0 0\n0 0 0 1\n0 0 0 0 0", "4 6 2\n0 0 0 1\n1 1 1 1 1");
    let kinds: String =
        parse(Nl, text).variables().iter().map(|v| format!("{:?}", v.kind()).remove(0)).collect();
    assert_eq!(kinds, "CICICICBI");
}

#[test]
fn what_a_model_cannot_hold_is_refused_by_name() {
    for (old, new, cause) in [
        ("C0\no2\nv4", "C0\no2\no13\nv4", "row 0: floor (o13)"),
        ("v0\nn2", "n-2\nv0", "positive base"),
        ("n0.5", "n0", "divides by zero"),
        ("o16", "o49", "atan (o49)"),
        ("4 3\nb", "5 1 9\nb", "does not exist"),
        ("o16", "o64", "piecewise-linear"),
        ("x1\n", "F0 1 -1 gamma\n", "imported functions"),
        ("v4", "v5", "not been defined"),
        ("C2", "C1", "repeats"),
        (" 4 3 1 1 1", " 4000000000 3 1 1 1", "more than a file of this size"),
        (" 1 1 0 0 0", " 3 1 0 0 0", "do not fit"),
    ] {
        assert!(assert_refused(Nl, edited(Nl, old, new), cause).line().is_some());
    }
}

#[test]
fn nesting_and_expansion_have_limits() {
    let chain = |depth: usize| with_objective(1, "", &format!("{}n0", "o0\nv0\n".repeat(depth)));
    assert_eq!(parse(Nl, chain(100_000)).objective().value(&[1.0]), 100_000.0);
    assert_refused(Nl, chain(100_001), "limit of 100000 levels");

    let sum = sum_of_variables(4000);
    let square = parse(Nl, with_objective(4000, "", &format!("o77\n{sum}")));
    assert!(square.is_quadratic() && !square.factored().is_quadratic());
    assert_eq!(square.objective().value(&[1.0; 4000]), 16e6);
    let negations = format!("{}{sum}", "o16\n".repeat(20_000));
    assert_refused(Nl, with_objective(4000, "", &negations), "limit of 50000000 terms");
}

#[test]
fn an_objective_is_chosen_by_its_number() {
    let text = with_objective(1, "O1 1\nn7\n", "v0").replace("1 0 1 0 0", "1 0 2 0 0");
    let path = scratch_file("objectives.nl", text);
    let read = |number| bihull_model::read_nl_with_objective(&path, number);
    assert_eq!([0, 1, 2].map(|number| read(number).unwrap().objective().value(&[3.0])), [0.0, 3.0, 7.0]);
    assert_eq!(read(2).unwrap().sense(), bihull_model::Sense::Maximize);
    assert!(read(3).unwrap_err().cause().contains("no objective 3"));
}
