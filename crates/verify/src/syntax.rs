//! Labels, monomials and polynomials as a proof writes them. `count` is the number of variables so far.

use std::str::FromStr;

use crate::decimal::Decimal;
use crate::error::{Checked, quoted};
use crate::polynomial::{Monomial, Polynomial, Term};

/// A label's length, which tells `f07` from `f7`, and the value of its digits.
pub type Label = (usize, u64);

/// `parse` alone would take a sign too.
pub fn index<T: FromStr>(digits: &str) -> Option<T> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

pub fn label(word: &str) -> Checked<Label> {
    let value = word.strip_prefix('f').and_then(index);
    value.map(|value| (word.len(), value)).ok_or_else(|| format!("{} is not a label", quoted(word)))
}

pub fn monomial(word: &str, count: u32) -> Checked<Monomial> {
    let malformed = || format!("{} is not a monomial", quoted(word));
    let mut product = Monomial::ONE;
    for digits in word.strip_prefix('x').ok_or_else(malformed)?.split('x') {
        let number: u32 = index(digits).ok_or_else(malformed)?;
        if number >= count {
            return Err(format!("there is no variable x{number}"));
        }
        product = product.times(Monomial::variable(number))?;
    }
    Ok(product)
}

pub fn term(word: &str, count: u32) -> Checked<Term> {
    match word.split_once('*') {
        Some((number, variables)) => Ok((monomial(variables, count)?, Decimal::parse(number)?)),
        None if word.starts_with('x') => Ok((monomial(word, count)?, Decimal::integer(1))),
        None => Ok((Monomial::ONE, Decimal::parse(word)?)),
    }
}

pub fn polynomial<'a>(words: impl IntoIterator<Item = &'a str>, count: u32) -> Checked<Polynomial> {
    let terms: Vec<Term> = words.into_iter().map(|word| term(word, count)).collect::<Checked<_>>()?;
    if terms.is_empty() { Err("a polynomial is missing".into()) } else { Ok(Polynomial::new(terms)) }
}

/// The inequality at the start of `words` as the p of p >= 0, and the words after it.
pub fn inequality<'a>(words: &'a [&'a str], count: u32) -> Checked<(Polynomial, &'a [&'a str])> {
    let place = words.iter().position(|word| matches!(*word, ">=" | "<="));
    let Some((terms, [relation, side, rest @ ..])) = place.map(|place| words.split_at(place)) else {
        return Err("expected an inequality, `absurd`, or a label with `sum` or `let`".into());
    };
    let excess = polynomial(terms.iter().copied(), count)?.plus(Monomial::ONE, -Decimal::parse(side)?);
    Ok((if *relation == ">=" { excess } else { -excess }, rest))
}

/// The factors of a term of a sum. A `*` inside a square does not part them.
pub fn factors(term: &str) -> impl Iterator<Item = &str> {
    let mut is_in_square = false;
    term.split(move |character| {
        is_in_square = character == '(' || (is_in_square && character != ')');
        character == '*' && !is_in_square
    })
}
