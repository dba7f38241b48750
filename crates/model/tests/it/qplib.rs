use bihull_model::Format::Qplib;
use bihull_model::Kind;

use crate::support::*;

#[test]
fn the_type_letters_decide_which_blocks_exist() {
    let model = parse(Qplib, "cut\nQBN\nminimize\n2\n1\n2 1 6\n-1\n0\n0.5\n1e30\n0\n0\n0\n0\n0\n0\n");
    assert_eq!((bounds(&model, "x2"), model.rows().len()), ((Kind::Binary, 0.0, 1.0), 0));
    assert_eq!(model.objective().value(&[1.0, 1.0]), 1.5);
}

#[test]
fn counts_and_indices_are_not_trusted() {
    for (old, new, cause) in [
        ("4 # variables", "4000000000", "more than a file of this size"),
        ("6 # linear", "5 # linear", "the value of infinity, alone"),
        ("6 # linear", "7 # linear", "a line of 3 fields"),
        ("3 2 -1.0", "3 5 -1.0", "not between 1 and 4"),
        ("3 2 -1.0", "0 2 -1.0", "not between 1 and 3"),
        ("2 1 -6.0", "1 2 -6.0", "above the diagonal"),
        ("QGQ", "QGL", "a line of 3 fields"),
        ("QGQ", "QXQ", "type letters"),
        ("3 tie", "3 tie\n0", "has ended"),
    ] {
        assert!(assert_refused(Qplib, edited(Qplib, old, new), cause).line().is_some());
    }
}

#[test]
fn a_starting_point_is_kept_unless_it_is_zero() {
    assert_eq!(parse(Qplib, SAMPLES[2].1).start(), None);
    let model = parse(Qplib, edited(Qplib, "0.0 # starting point\n0", "1.0\n1\n2 -1.0"));
    assert_eq!(model.start(), Some(&[1.0, -1.0, 1.0, 1.0][..]));
}

#[test]
fn any_line_may_end_in_a_remark_that_begins_with_a_number() {
    for remark in ["2 entries follow", "17"] {
        let lines = SAMPLES[2].1.lines().map(|line| line.split('#').next().unwrap());
        let text: String = lines.map(|line| format!("{line}  {remark}\n")).collect();
        assert_eq!(parse(Qplib, text), sample(true));
    }
}
