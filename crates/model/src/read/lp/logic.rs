//! Indicator rows and special ordered sets in the LP format.

use super::Parser;
use crate::read::conditions::Pending;
use crate::read::error::{Fault, Parsed};
use crate::{Expr, Logic, Var};

pub(super) fn mentions(logic: &Logic, variable: Var) -> bool {
    match logic {
        Logic::Sos1(members) | Logic::Sos2(members) => members.iter().any(|member| member.0 == variable),
        Logic::Indicator { switch: own, expr, .. } | Logic::Complementarity { variable: own, expr } => {
            *own == variable || expr.variables().any(|other| other == variable)
        }
    }
}

impl Parser<'_> {
    /// The `-> comparison` that follows `premise`.
    pub(super) fn indicator(&mut self, name: &str, offset: usize, premise: (Expr, f64, f64)) -> Parsed<()> {
        if !self.scanner.eat_symbol("->") {
            return Err(Fault::unsupported(self.scanner.at, "indicators with `<-` or `<->`"));
        }
        let (sum, lower, upper) = premise;
        let is_test =
            sum.degree() == 1 && sum.constant == 0.0 && lower == upper && [0.0, 1.0].contains(&lower);
        let ([(switch, 1.0)], true) = (&sum.linear[..], is_test) else {
            return Err(Fault::at(offset, "an indicator begins with a binary variable and `= 0` or `= 1`"));
        };
        let (switch, when) = (*switch, lower == 1.0);
        let (expr, lower, upper) = self.comparison()?;
        self.end_of_row()?;
        let logic = Logic::Indicator { switch, when, expr, lower, upper };
        self.conditions.push(Pending { name: name.to_owned(), logic, offset });
        Ok(())
    }

    /// Any number of `[label:] S1:: variable:weight ...`. Members may go on over several lines.
    pub(super) fn sets(&mut self) -> Parsed<()> {
        let mut sets: Vec<Pending> = Vec::new();
        loop {
            if let Some(set) = self.set_opening() {
                sets.push(set);
            } else if self.section_has_ended() {
                self.conditions.append(&mut sets);
                return Ok(());
            } else if let Some(members) = sets.last_mut().and_then(Pending::members) {
                members.push(self.member()?);
            } else {
                return Err(self.scanner.expected("a set, such as `name: S1:: x:1 y:2`"));
            }
        }
    }

    fn set_opening(&mut self) -> Option<Pending> {
        let mut labelled = self.scanner;
        let label = labelled.label();
        [(self.scanner, ""), (labelled, label.unwrap_or_default())].into_iter().find_map(
            |(mut ahead, name)| {
                let set = Pending::set(ahead.name_before_colon()?, name, self.scanner.at)?;
                (ahead.eat(b':') && ahead.eat(b':')).then(|| {
                    self.scanner = ahead;
                    set
                })
            },
        )
    }

    fn member(&mut self) -> Parsed<(Var, f64)> {
        let name = self.scanner.name_before_colon().ok_or_else(|| self.scanner.expected("a variable"))?;
        let weight = if self.scanner.eat(b':') { self.scanner.side()? } else { None };
        let weight = weight.ok_or_else(|| self.scanner.expected("`:` and the member's weight"))?;
        Ok((self.variable(name)?, weight))
    }
}
