//! Hostile proofs meet a limit.

use std::io::{BufReader, Read, repeat};

use bihull_verify::verify;

use crate::support::*;

fn cause(steps: &str) -> String {
    refusal(check(&read(PEN), &format!("claim >= 11\n{steps}"))).1
}

#[test]
fn a_number_has_at_most_4000_digits() {
    assert!(cause(&format!("f1: sum {}", "7".repeat(4000))).contains("ends without"));
    assert!(cause(&format!("f1: sum {}", "7".repeat(4001))).contains("digits"));
    assert!(cause("f1: sum 1e999*1e999*1e999*1e999").contains("ends without"));
    assert!(cause("f1: sum 1e999*1e999*1e999*1e999*1e5").contains("digits"));
    assert!(cause(&format!("f1: sum 7\n{}", "f1: sum f1*f1\n".repeat(99))).contains("digits"));
}

#[test]
fn blocks_nest_100_000_deep() {
    assert!(cause(&"x0 >= 1 since\n".repeat(99_999)).contains("ends without"));
    assert!(cause(&"x0 >= 1 since\n".repeat(100_000)).contains("open blocks"));
}

#[test]
fn an_endless_line_is_not_read_to_its_end() {
    let (line, cause) = refusal(verify(&read(PEN), BufReader::new(b"bihull-proof 1\n".chain(repeat(b'7')))));
    assert!(line == 2 && cause.contains("bytes of a line"));
}

/// Defines `count` variables, and f1 with a term for each.
fn long_fact(count: usize, coefficient: &str) -> String {
    let definitions: String = (3..count + 3).map(|x| format!("f0: let x{x} = 0\n")).collect();
    let terms: String = (3..count + 3).map(|x| format!(" {coefficient}*x{x}")).collect();
    format!("{definitions}f1: let x{} ={terms}\n", count + 3)
}

#[test]
fn a_huge_product_is_not_multiplied_out() {
    assert!(cause(&(long_fact(3000, "1") + "f2: sum f1*f1*f1*f1")).contains("a step's products"));
}

#[test]
fn facts_in_scope_are_limited_and_replaced_ones_are_freed() {
    let fact = long_fact(1000, "1e999");
    let copies = |label: fn(usize) -> usize| -> String {
        (0..300).map(|copy| format!("f{}: sum f1*1e999*1e999*1e999\n", label(copy))).collect()
    };
    assert!(cause(&(fact.clone() + &copies(|copy| copy + 2))).contains("facts in scope"));
    assert!(cause(&(fact + &copies(|_| 2))).contains("ends without"));
}
