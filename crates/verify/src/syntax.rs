//! The words of a proof. `count` is the number of variables so far.

use bihull_model::{Model, Sense, Var};

use crate::claim::Claim;
use crate::decimal::{Decimal, is_digits};
use crate::error::{Checked, quoted};
use crate::polynomial::{Monomial, Polynomial, Term};

pub fn version(line: &str) -> Checked<()> {
    let version = line.strip_prefix("bihull-proof ").ok_or("a proof begins with `bihull-proof 1`")?;
    if version == "1" {
        Ok(())
    } else {
        Err(format!("this release reads version 1, not {}", quoted(version)))
    }
}

/// The claim, and the polynomial that it says is nonnegative at every point.
pub fn claim(line: &str, sense: Sense, objective: Polynomial) -> Checked<(Claim, Polynomial)> {
    let relation = if sense == Sense::Minimize { ">=" } else { "<=" };
    let (text, bound, goal) = match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        ["claim", "infeasible"] => ("infeasible".into(), None, Polynomial::new(Vec::new()).minus(1.into())),
        ["claim", word, bound] if word == relation => {
            (format!("objective {word} {bound}"), bound.parse().ok(), slack(objective, word, bound)?)
        }
        _ => return Err(format!("for this model, expected `claim {relation} B` or `claim infeasible`")),
    };
    Ok((Claim { text, bound }, goal))
}

/// The variable of a `var` line, which must not be listed yet.
pub fn variable(line: &str, model: &Model, is_listed: &mut [bool]) -> Checked<Var> {
    let name = line.strip_prefix("var ").ok_or("expected a `var` line for each variable")?.trim_ascii_start();
    let x = model.find_variable(name).ok_or_else(|| format!("the model has no variable {}", quoted(name)))?;
    let is_repeat = std::mem::replace(&mut is_listed[x.index()], true);
    if is_repeat { Err(format!("{} is listed twice", quoted(name))) } else { Ok(x) }
}

pub fn label(word: &str) -> Checked<&str> {
    let is_label = word.strip_prefix('f').is_some_and(is_digits);
    if is_label { Ok(word) } else { Err(format!("{} is not a label", quoted(word))) }
}

pub fn monomial(word: &str, count: usize) -> Checked<Monomial> {
    let malformed = || format!("{} is not a monomial", quoted(word));
    let mut product = Monomial::ONE;
    for digits in word.strip_prefix('x').ok_or_else(malformed)?.split('x') {
        let is_plain = matches!(digits.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
        let number: u32 = digits.parse().ok().filter(|_| is_plain).ok_or_else(malformed)?;
        if number as usize >= count {
            return Err(format!("there is no variable x{number}"));
        }
        product = product.times(Monomial::variable(number))?;
    }
    Ok(product)
}

pub fn term(word: &str, count: usize) -> Checked<Term> {
    match word.split_once('*') {
        Some((number, variables)) => Ok((monomial(variables, count)?, Decimal::parse(number)?)),
        None if word.starts_with('x') => Ok((monomial(word, count)?, 1.into())),
        None => Ok((Monomial::ONE, Decimal::parse(word)?)),
    }
}

pub fn polynomial<'a>(words: impl IntoIterator<Item = &'a str>, count: usize) -> Checked<Polynomial> {
    let terms: Vec<Term> = words.into_iter().map(|word| term(word, count)).collect::<Checked<_>>()?;
    if terms.is_empty() { Err("a polynomial is missing".into()) } else { Ok(Polynomial::new(terms)) }
}

/// The p for which an inequality says p >= 0.
fn slack(left: Polynomial, relation: &str, right: &str) -> Checked<Polynomial> {
    let excess = left.minus(Decimal::parse(right)?);
    Ok(if relation == ">=" { excess } else { -excess })
}

/// The [`slack`] of the inequality at the start of `words`, and the words after it.
pub fn inequality<'a>(words: &'a [&'a str], count: usize) -> Checked<(Polynomial, &'a [&'a str])> {
    let place = words.iter().position(|word| matches!(*word, ">=" | "<="));
    let Some((terms, [relation, side, rest @ ..])) = place.map(|place| words.split_at(place)) else {
        return Err("expected an inequality, `absurd`, or a label with `sum` or `let`".into());
    };
    Ok((slack(polynomial(terms.iter().copied(), count)?, relation, side)?, rest))
}

/// The factors of a term of a sum. A `*` inside a square does not part them.
pub fn factors(term: &str) -> impl Iterator<Item = &str> {
    let mut is_in_square = false;
    term.split(move |character| {
        is_in_square = character == '(' || (is_in_square && character != ')');
        character == '*' && !is_in_square
    })
}
