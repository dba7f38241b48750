//! The sections GENCONS, NLCONS, NLOBJ and PWLOBJ, whose items take several lines each.

use super::columns::is_keyword;
use super::line::Items;
use super::{Parser, interval};
use crate::read::error::Parsed;
use crate::read::general::tree::{self, Node};
use crate::read::general::{Form, General, Keyword, Operands, in_objective, in_row, operator};
use crate::{Expr, Var};

/// The fields of an item's first line, and of its further lines.
pub(super) struct Item<'a> {
    head: Vec<&'a str>,
    body: Vec<Vec<&'a str>>,
}

impl<'a> Parser<'a> {
    pub(super) fn item_line(&mut self, items: Items, fields: &[&'a str]) -> Parsed<()> {
        // The options of a function say how Gurobi approximates it. It is taken exactly here.
        if items == Items::General && fields.len() > 3 && is_keyword(fields[0], "Options") {
            return Ok(());
        }
        if self.opens_item(items, fields) {
            self.close_item(items)?;
            let is_headless = matches!(items, Items::NonlinearObjective | Items::PiecewiseObjective);
            let body = if is_headless { vec![fields.to_vec()] } else { Vec::new() };
            self.item = Some(Item { head: fields.to_vec(), body });
            return Ok(());
        }
        let expected = match items {
            Items::General => "expected a type of general constraint and its name",
            _ => "expected a row's name, then L, G or E, then its side",
        };
        let item = self.item.as_mut().ok_or_else(|| self.source.fault(fields[0], expected))?;
        item.body.push(fields.to_vec());
        Ok(())
    }

    fn opens_item(&self, items: Items, fields: &[&str]) -> bool {
        let awaits_columns = |item: &Item| {
            let keyword = Keyword::of(item.head[0]);
            item.body.is_empty()
                && matches!(keyword, Keyword::Piecewise | Keyword::Polynomial | Keyword::Function)
        };
        match (items, fields) {
            (Items::General, [first, _]) => {
                first.parse::<f64>().is_err() && !self.item.as_ref().is_some_and(awaits_columns)
            }
            (Items::General, [first, _, _]) => Keyword::of(first) == Keyword::Norm,
            (Items::NonlinearRows, [first, letter, _]) => {
                row_letter(letter).is_some() && !(is_keyword(first, "VARIABLE") && self.is_column(letter))
            }
            (Items::General | Items::NonlinearRows, _) => false,
            (Items::NonlinearObjective, _) => self.item.is_none(),
            (Items::PiecewiseObjective, _) => self.item.as_ref().is_none_or(|item| item.head[0] != fields[0]),
        }
    }

    /// Whether a line that begins with `*` is an entry of such a section, and not a comment.
    pub(super) fn is_starred_item_line(&self, items: Items, fields: &[&str]) -> bool {
        match items {
            Items::NonlinearRows => self.opens_item(items, fields) && self.source.number(fields[2]).is_ok(),
            _ => fields[0] != "*" && self.is_column(fields[0]),
        }
    }

    pub(super) fn close_item(&mut self, items: Items) -> Parsed<()> {
        let Some(item) = self.item.take() else { return Ok(()) };
        let name = if items == Items::General { item.head[item.head.len() - 1] } else { item.head[0] };
        let form = match items {
            Items::General => self.general_form(&item).map_err(in_row(name))?,
            Items::NonlinearRows => self.nonlinear_row(&item).map_err(in_row(name))?,
            Items::NonlinearObjective => Form::Objective(self.tree(name, &item.body).map_err(in_objective)?),
            Items::PiecewiseObjective => self.piecewise_objective(&item).map_err(in_objective)?,
        };
        self.generals.push(General { name: name.to_owned(), offset: self.source.offset(item.head[0]), form });
        Ok(())
    }

    fn general_form(&self, item: &Item<'a>) -> Parsed<Form> {
        let word = item.head[0];
        let keyword = Keyword::of(word);
        if keyword == Keyword::Function {
            operator::check_supported(word).map_err(|cause| self.source.fault(word, cause))?;
        }
        let at_keyword = |cause| self.source.fault(word, cause);
        let (first, rest) = item.body.split_first().ok_or_else(|| at_keyword("its columns are missing"))?;
        match keyword {
            Keyword::Max | Keyword::Min | Keyword::Abs | Keyword::And | Keyword::Or => {
                Form::of_list(keyword, self.result(first)?, self.operands(rest)?).map_err(at_keyword)
            }
            Keyword::Norm => {
                let [_, which, _] = self.shaped(&item.head, "NORM, then 0, 1, 2 or INF, then a name")?;
                Form::norm(self.source.number(which)?, self.result(first)?, self.operands(rest)?)
                    .map_err(at_keyword)
            }
            Keyword::Tree => Ok(Form::equation(self.result(first)?, self.tree(word, rest)?)),
            Keyword::Piecewise => {
                let (x, y) = self.argument_and_result(first)?;
                Ok(Form::Piecewise { x, y: Some(y), points: self.pairs(rest)? })
            }
            Keyword::Polynomial => {
                let (x, y) = self.argument_and_result(first)?;
                let terms = self.pairs(rest)?.into_iter();
                Ok(Form::equation(
                    y,
                    terms.map(|(exponent, coefficient)| coefficient * x.pow(exponent)).sum(),
                ))
            }
            Keyword::Function => {
                let (x, y) = self.argument_and_result(first)?;
                Ok(Form::equation(y, self.function(word, x, rest)?))
            }
        }
    }

    /// The constant on a line of its own is the exponent of POW and SIGNPOW, and the base of EXPA and LOGA.
    fn function(&self, word: &str, x: Var, constants: &[Vec<&'a str>]) -> Parsed<Expr> {
        let mut operands = Vec::new();
        for fields in constants {
            let [constant] = self.shaped(fields, "one number")?;
            operands.push(Expr::from(self.source.finite(constant)?));
        }
        let is_base = is_keyword(word, "POW") || is_keyword(word, "SIGNPOW");
        operands.insert(if is_base { 0 } else { operands.len() }, x.into());
        operator::apply(word, operands).map_err(|cause| self.source.fault(word, cause))
    }

    fn nonlinear_row(&self, item: &Item<'a>) -> Parsed<Form> {
        let letter = row_letter(item.head[1]).unwrap_or(b'E');
        let (lower, upper) = interval(letter, self.source.number(item.head[2])?, None);
        Ok(Form::Row { expr: self.tree(item.head[0], &item.body)?, lower, upper })
    }

    fn piecewise_objective(&self, item: &Item<'a>) -> Parsed<Form> {
        let mut points = Vec::new();
        for fields in &item.body {
            let [_, x, y] = self.shaped(fields, "a column and two numbers")?;
            points.push((self.source.finite(x)?, self.source.finite(y)?));
        }
        Ok(Form::Piecewise { x: self.known_column(item.head[0])?, y: None, points })
    }

    /// `owner` is the word that a fault points to if there are no lines.
    fn tree(&self, owner: &str, lines: &[Vec<&'a str>]) -> Parsed<Expr> {
        if lines.is_empty() {
            return Err(self.source.fault(owner, "its expression is missing"));
        }
        let nodes = lines.iter().map(|fields| self.shaped(fields, "an operator, its data and its parent"));
        let nodes: Vec<Node> = nodes.collect::<Parsed<_>>()?;
        tree::expression(self.source, &nodes, |name| self.known_column(name))
    }

    fn result(&self, fields: &[&'a str]) -> Parsed<Var> {
        let [name] = self.shaped(fields, "one column")?;
        self.known_column(name)
    }

    fn argument_and_result(&self, fields: &[&'a str]) -> Parsed<(Var, Var)> {
        let [x, y] = self.shaped(fields, "two columns")?;
        Ok((self.known_column(x)?, self.known_column(y)?))
    }

    fn operands(&self, lines: &[Vec<&'a str>]) -> Parsed<Operands> {
        let mut operands = Operands::default();
        for fields in lines {
            let [word] = self.shaped(fields, "one column or one number")?;
            if !self.is_column(word) && word.parse::<f64>().is_ok() {
                operands.constants.push(self.source.number(word)?);
            } else {
                operands.variables.push(self.known_column(word)?);
            }
        }
        Ok(operands)
    }

    fn pairs(&self, lines: &[Vec<&'a str>]) -> Parsed<Vec<(f64, f64)>> {
        let pair = |fields: &Vec<&'a str>| {
            let [first, second] = self.shaped(fields, "two numbers")?;
            Ok((self.source.finite(first)?, self.source.finite(second)?))
        };
        lines.iter().map(pair).collect()
    }

    /// The fields of a line, if there are `N`.
    fn shaped<const N: usize>(&self, fields: &[&'a str], expected: &str) -> Parsed<[&'a str; N]> {
        fields.try_into().map_err(|_| self.source.fault(fields[0], format!("expected {expected}")))
    }
}

fn row_letter(field: &str) -> Option<u8> {
    [b'L', b'G', b'E'].into_iter().find(|letter| field.as_bytes().eq_ignore_ascii_case(&[*letter]))
}
