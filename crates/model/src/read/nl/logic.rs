//! Special ordered sets and indicators in an `.nl` file.

use std::collections::BTreeMap;

use super::Parser;
use crate::read::conditions::Pending;
use crate::read::error::{Fault, Parsed};
use crate::{Expr, Logic, Var};

const AND: usize = 21;
const AT_MOST: usize = 23;
const EQUAL: usize = 24;
const AT_LEAST: usize = 28;
const FOR_ALL: usize = 70;
const IMPLIES_ELSE: usize = 72;

/// The suffixes of variables through which AMPL and Pyomo declare sets.
#[derive(Default)]
pub(super) struct SetSuffixes {
    /// `sosno`: each variable's set. A positive number is of type 1, and a negative one of type 2.
    pub(super) numbers: BTreeMap<usize, f64>,
    /// `ref`: each variable's weight, 0 if it is not listed.
    pub(super) weights: BTreeMap<usize, f64>,
}

impl SetSuffixes {
    pub(super) fn sets(&self) -> impl Iterator<Item = Pending> {
        let mut sets = BTreeMap::<i64, Vec<(Var, f64)>>::new();
        for (index, &number) in &self.numbers {
            let weight = self.weights.get(index).copied().unwrap_or(0.0);
            sets.entry(number as i64).or_default().push((Var(*index as u32), weight));
        }
        sets.remove(&0);
        sets.into_iter().map(|(number, members)| {
            let logic = if number > 0 { Logic::Sos1(members) } else { Logic::Sos2(members) };
            Pending { name: format!("sosno {number}"), logic, offset: 0 }
        })
    }
}

impl Parser<'_> {
    /// A logical constraint of the form `binary = value ==> comparisons [else comparisons]`.
    pub(super) fn indicator(&mut self, name: &str, offset: usize) -> Parsed<()> {
        let unsupported =
            || Fault::unsupported(offset, "logical constraints other than `binary = value ==> rows`");
        if self.logical_operator()? != Some(IMPLIES_ELSE) {
            return Err(unsupported());
        }
        let premise = self.comparisons()?.ok_or_else(unsupported)?;
        let (switch, when) = tested_value(&premise).ok_or_else(unsupported)?;
        for when in [when, !when] {
            for (expr, lower, upper) in self.comparisons()?.ok_or_else(unsupported)? {
                let logic = Logic::Indicator { switch, when, expr, lower, upper };
                self.conditions.push(Pending { name: name.to_owned(), logic, offset });
            }
        }
        Ok(())
    }

    fn logical_operator(&mut self) -> Parsed<Option<usize>> {
        if self.stream.letter()? == b'o' { self.stream.natural().map(Some) } else { Ok(None) }
    }

    /// A conjunction of comparisons, each as an expression and its sides. `None` for any other statement.
    fn comparisons(&mut self) -> Parsed<Option<Vec<(Expr, f64, f64)>>> {
        let (mut found, mut missing) = (Vec::new(), 1_usize);
        while missing > 0 {
            missing -= 1;
            let start = self.stream.position();
            let code = match self.stream.letter()? {
                b'o' => self.stream.natural()?,
                // A missing `else` is written as the constant true.
                letter @ (b'n' | b's' | b'l') if self.stream.number(letter)? != 0.0 => continue,
                _ => return Ok(None),
            };
            match code {
                AND => missing = missing.saturating_add(2),
                FOR_ALL => missing = missing.saturating_add(self.stream.natural()?),
                AT_MOST | EQUAL | AT_LEAST => {
                    let (left, right) = (self.whole_expression()?, self.whole_expression()?);
                    let mut expr = self.difference(left, right).map_err(|cause| Fault::at(start, cause))?;
                    expr.normalize();
                    let lower = if code == AT_MOST { f64::NEG_INFINITY } else { 0.0 };
                    let upper = if code == AT_LEAST { f64::INFINITY } else { 0.0 };
                    found.push((expr, lower, upper));
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(found))
    }
}

/// The variable that `premise` tests, and which one of 0 and 1 passes.
fn tested_value(premise: &[(Expr, f64, f64)]) -> Option<(Var, bool)> {
    let [(expr, lower, upper)] = premise else { return None };
    let (&[(switch, coefficient)], 1) = (&expr.linear[..], expr.degree()) else { return None };
    let passes = |value: f64| (*lower..=*upper).contains(&(coefficient * value + expr.constant));
    (passes(0.0) != passes(1.0)).then_some((switch, passes(1.0)))
}
