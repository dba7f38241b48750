//! The steps of a proof.
//!
//! One invariant makes them sound: every fact and bound in scope holds at each point of the model that meets the
//! suppositions of all open blocks, once the variables of `let` take the values of their definitions.

use std::borrow::Cow;

use bihull_model::Variable;

use crate::decimal::Decimal;
use crate::error::{Checked, quoted};
use crate::facts::{Fact, Facts, Sign};
use crate::polynomial::{Monomial, Polynomial, Term, expand, size};
use crate::range::{Bounds, Side};
use crate::{hull, limits, syntax};

pub struct Checker {
    /// For the model's variables and those of `let`. No number is used twice.
    is_integer: Vec<bool>,
    /// The label of each open block, and the polynomial that is nonnegative once it closes.
    pub blocks: Vec<(Option<String>, Polynomial)>,
    facts: Facts,
    bounds: Bounds,
}

impl Checker {
    /// Opens the block for `claim` >= 0.
    pub fn new(variables: &[&Variable], facts: Facts, claim: Polynomial) -> Self {
        let is_integer = variables.iter().map(|x| x.is_integer()).collect();
        let mut checker = Self { is_integer, blocks: Vec::new(), facts, bounds: Bounds::of(variables) };
        checker.open(Some("claim"), claim);
        checker
    }

    pub fn step(&mut self, line: &str) -> Checked<()> {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let label = words.first().and_then(|word| word.strip_suffix(':')).map(syntax::label).transpose()?;
        match (label, &words[usize::from(label.is_some())..]) {
            (None, ["absurd", sum @ ..]) => self.close(sum)?,
            (Some(_), ["sum", sum @ ..]) => self.derive(label, &self.sum(sum)?),
            (Some(_), ["let", variable, "=", definition @ ..]) => self.define(label, variable, definition)?,
            (_, words) => match syntax::inequality(words, self.is_integer.len())? {
                (goal, ["since"]) => self.open(label, goal),
                (goal, ["by", "hull"]) => {
                    hull::check(&goal, &self.bounds)?;
                    self.derive(label, &(goal, Sign::Nonnegative));
                }
                (goal, ["by", sum @ ..]) => {
                    self.open(label, goal);
                    self.close(sum)?;
                }
                _ => return Err("expected `since` or `by` after the inequality".into()),
            },
        }
        limits::check(self.blocks.len(), limits::OPEN_BLOCKS, "open blocks")?;
        limits::check(self.facts.size + self.bounds.size, limits::HELD_SIZE, "the size of the facts in scope")
    }

    fn open(&mut self, label: Option<&str>, goal: Polynomial) {
        self.facts.open();
        self.bounds.open();
        let supposition = self.opposite(&goal);
        for name in label.into_iter().chain([""]) {
            self.derive(Some(&format!("~{name}")), &supposition);
        }
        self.blocks.push((label.map(String::from), goal));
    }

    /// What holds where `goal` is negative. For an integer n, n + c > 0 means n + ⌈c⌉ − 1 >= 0.
    fn opposite(&self, goal: &Polynomial) -> Fact {
        let negated = -goal.clone();
        let is_integer = |&x: &u32| self.is_integer[x as usize];
        let is_whole = |(monomial, a): &Term| monomial.variables().iter().all(is_integer) && a.ceil() == *a;
        if !negated.variable_terms().iter().all(is_whole) {
            return (negated, Sign::Positive);
        }
        let constant = negated.coefficient(Monomial::ONE);
        (negated.minus(constant.clone()).minus(-constant.ceil()).minus(1.into()), Sign::Nonnegative)
    }

    /// If no point meets the innermost supposition, then its goal holds at every point of the block around it.
    fn close(&mut self, sum: &[&str]) -> Checked<()> {
        let (sum, sign) = self.sum(sum)?;
        let greatest = self.bounds.greatest(&sum)?;
        if greatest > Decimal::ZERO || (greatest == Decimal::ZERO && sign != Sign::Positive) {
            return Err(format!("the sum is no contradiction: it reaches {:e}", greatest.approximate()));
        }
        let (label, goal) = self.blocks.pop().ok_or("no block is open")?;
        self.facts.close();
        self.bounds.close();
        self.derive(label.as_deref(), &(goal, Sign::Nonnegative));
        Ok(())
    }

    fn derive(&mut self, name: Option<&str>, fact @ (polynomial, _): &Fact) {
        self.bounds.narrow(polynomial);
        if let Some(name) = name {
            let size = 2 * limits::TERM_SIZE + name.len() + size(polynomial.terms());
            self.facts.insert(name.into(), fact.clone(), size);
        }
    }

    /// Nothing in scope mentions the new variable, so its definition excludes no point.
    fn define(&mut self, label: Option<&str>, name: &str, definition: &[&str]) -> Checked<()> {
        let number = self.is_integer.len();
        limits::check(number, u32::MAX as usize - 1, "variables")?;
        if name != format!("x{number}") {
            return Err(format!("the next variable is x{number}, not {}", quoted(name)));
        }
        let mut terms = syntax::polynomial(definition.iter().copied(), number)?.terms().to_vec();
        terms.push((Monomial::variable(number as u32), (-1).into()));
        self.is_integer.push(false);
        self.derive(label, &(Polynomial::new(terms), Sign::Zero));
        Ok(())
    }

    fn sum(&self, words: &[&str]) -> Checked<Fact> {
        let (mut terms, mut sum_sign, mut spent) = (Vec::new(), Sign::Zero, 0);
        for word in words {
            let (mut product, mut sign) = (vec![(Monomial::ONE, 1.into())], Sign::Positive);
            for factor in syntax::factors(word) {
                let factor = self.factor(factor, &mut spent)?;
                product = expand(&product, factor.0.terms(), &mut spent)?;
                sign = sign.times(factor.1);
            }
            if sign == Sign::Unknown {
                return Err(format!("the term {} may be negative", quoted(word)));
            }
            terms.append(&mut product);
            sum_sign = sum_sign.max(sign);
        }
        Ok((Polynomial::new(terms), sum_sign))
    }

    fn factor(&self, word: &str, spent: &mut usize) -> Checked<Cow<'_, Fact>> {
        let count = self.is_integer.len();
        let less_end = |side| -> Checked<Polynomial> {
            let monomial = syntax::monomial(&word[1..], count)?;
            Ok(Polynomial::new(vec![
                (monomial, 1.into()),
                (Monomial::ONE, -self.bounds.end(monomial, side)?),
            ]))
        };
        Ok(Cow::Owned(match word.as_bytes() {
            [b'L', b'x', ..] => (less_end(Side::Lower)?, Sign::Nonnegative),
            [b'U', b'x', ..] => (-less_end(Side::Upper)?, Sign::Nonnegative),
            [b'(', .., b')', b'^', b'2'] => {
                let root = syntax::polynomial(word[1..word.len() - 3].split(','), count)?;
                (Polynomial::new(expand(root.terms(), root.terms(), spent)?), Sign::Nonnegative)
            }
            [b'x' | b'-' | b'0'..=b'9', ..] => {
                let term = syntax::term(word, count)?;
                let is_positive = term.0 == Monomial::ONE && term.1 > Decimal::ZERO;
                (Polynomial::new(vec![term]), if is_positive { Sign::Positive } else { Sign::Unknown })
            }
            _ => {
                let fact = self.facts.get(word).ok_or_else(|| format!("{} is no fact here", quoted(word)))?;
                return Ok(Cow::Borrowed(fact));
            }
        }))
    }
}
