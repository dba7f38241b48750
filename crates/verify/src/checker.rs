//! The steps of a proof.
//!
//! One invariant makes them sound: every fact and bound in scope holds at each point of the model that meets the
//! suppositions of all open blocks, once the variables of `let` take the values of their definitions.

use std::borrow::Cow;

use crate::decimal::Decimal;
use crate::error::{Checked, quoted};
use crate::fact::{Fact, Sign};
use crate::polynomial::{Monomial, Polynomial, Term, expand};
use crate::problem::Problem;
use crate::range::{Bounds, Side};
use crate::scoped::Scoped;
use crate::syntax::{self, Label};
use crate::{hull, limits};

struct Block {
    label: Option<Label>,
    /// Nonnegative once the block closes.
    goal: Polynomial,
    supposition: Fact,
    /// Of this block and those around it.
    size: usize,
}

pub struct Checker<'a> {
    problem: &'a Problem,
    /// The model's variables and those of `let`. No number is used twice.
    variable_count: u32,
    /// The open ones, the claim's first.
    blocks: Vec<Block>,
    /// The place in `blocks` of those with labels.
    labelled_blocks: Scoped<Label, usize>,
    facts: Scoped<Label, Fact>,
    bounds: Bounds,
}

impl<'a> Checker<'a> {
    /// Opens the block for `claim >= 0`.
    pub fn new(problem: &'a Problem, claim: Polynomial) -> Self {
        let mut bounds = Bounds::new();
        for (number, variable) in (0..).zip(&problem.variables) {
            for (side, bound) in [(Side::Lower, &variable.lower), (Side::Upper, &variable.upper)] {
                if let Some(bound) = bound {
                    bounds.tighten(Monomial::variable(number), side, bound.clone());
                }
            }
        }
        let variable_count = problem.variables.len() as u32;
        let (blocks, labelled_blocks, facts) = (Vec::new(), Scoped::new(), Scoped::new());
        let mut checker = Self { problem, variable_count, blocks, labelled_blocks, facts, bounds };
        checker.open(None, claim);
        checker
    }

    pub fn is_finished(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn step(&mut self, line: &str) -> Checked<()> {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let label = words.first().and_then(|word| word.strip_suffix(':')).map(syntax::label).transpose()?;
        match (label, &words[usize::from(label.is_some())..]) {
            (None, ["absurd", sum @ ..]) => self.close(sum)?,
            (Some(_), ["sum", sum @ ..]) => self.derive(label, self.sum(sum)?),
            (Some(_), ["let", variable, "=", definition @ ..]) => self.define(label, variable, definition)?,
            (_, words) => match syntax::inequality(words, self.variable_count)? {
                (goal, ["since"]) => self.open(label, goal),
                (goal, ["by", "hull"]) => {
                    hull::check(&goal, &self.bounds)?;
                    self.derive(label, Fact { polynomial: goal, sign: Sign::Nonnegative });
                }
                (goal, ["by", sum @ ..]) => {
                    self.open(label, goal);
                    self.close(sum)?;
                }
                _ => return Err("expected `since` or `by` after the inequality".into()),
            },
        }
        limits::check(self.blocks.len(), limits::DEPTH, "open blocks")?;
        let held = self.facts.size + self.bounds.size + self.size_of_blocks();
        limits::check(held, limits::HELD_SIZE, "the size of the facts in scope")
    }

    fn size_of_blocks(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.size)
    }

    fn open(&mut self, label: Option<Label>, goal: Polynomial) {
        self.labelled_blocks.open();
        self.facts.open();
        self.bounds.open();
        if let Some(label) = label {
            self.labelled_blocks.insert(label, self.blocks.len(), 0);
        }
        let supposition = self.opposite(&goal);
        self.bounds.narrow(&supposition.polynomial);
        let size = self.size_of_blocks() + goal.size() + supposition.polynomial.size();
        self.blocks.push(Block { label, goal, supposition, size });
    }

    /// What holds where `goal` is negative. For an integer n, n + c > 0 means n + ⌈c⌉ − 1 >= 0.
    fn opposite(&self, goal: &Polynomial) -> Fact {
        let polynomial = -goal.clone();
        let is_integer = |&x: &u32| self.problem.variables.get(x as usize).is_some_and(|x| x.is_integer);
        let is_whole = |(monomial, a): &Term| monomial.variables().iter().all(is_integer) && a.ceil() == *a;
        if !polynomial.variable_terms().iter().all(is_whole) {
            return Fact { polynomial, sign: Sign::Positive };
        }
        let constant = polynomial.coefficient(Monomial::ONE).ceil();
        let mut terms = polynomial.variable_terms().to_vec();
        terms.extend([(Monomial::ONE, constant), (Monomial::ONE, Decimal::integer(-1))]);
        Fact { polynomial: Polynomial::new(terms), sign: Sign::Nonnegative }
    }

    /// If no point meets the innermost supposition, then its goal holds at every point of the block around it.
    fn close(&mut self, sum: &[&str]) -> Checked<()> {
        self.check_contradiction(&self.sum(sum)?)?;
        let block = self.blocks.pop().ok_or("no block is open")?;
        self.labelled_blocks.close();
        self.facts.close();
        self.bounds.close();
        self.derive(block.label, Fact { polynomial: block.goal, sign: Sign::Nonnegative });
        Ok(())
    }

    fn check_contradiction(&self, sum: &Fact) -> Checked<()> {
        let mut greatest = sum.polynomial.coefficient(Monomial::ONE);
        for (monomial, coefficient) in sum.polynomial.variable_terms() {
            let side = if coefficient.is_positive() { Side::Upper } else { Side::Lower };
            let end = self.bounds.end(*monomial, side).map_err(|cause| {
                format!("{cause}, and has the coefficient {:e} in the sum", coefficient.approximate())
            })?;
            if !end.is_zero() {
                greatest += &(coefficient * &end);
            }
        }
        if greatest.is_negative() || (greatest.is_zero() && sum.sign == Sign::Positive) {
            return Ok(());
        }
        Err(format!("the sum is no contradiction: it reaches {:e} on the box", greatest.approximate()))
    }

    fn derive(&mut self, label: Option<Label>, mut fact: Fact) {
        self.bounds.narrow(&fact.polynomial);
        if let Some(label) = label {
            fact.polynomial.shrink();
            let size = 2 * limits::TERM_SIZE + fact.polynomial.size();
            self.facts.insert(label, fact, size);
        }
    }

    /// Nothing in scope mentions the new variable, so its definition excludes no point.
    fn define(&mut self, label: Option<Label>, name: &str, definition: &[&str]) -> Checked<()> {
        let variable = Monomial::variable(self.variable_count);
        if name != variable.to_string() {
            return Err(format!("the next variable is {variable}, not {}", quoted(name)));
        }
        let definition = syntax::polynomial(definition.iter().copied(), self.variable_count)?;
        self.variable_count = self.variable_count.checked_add(1).ok_or("there are too many variables")?;
        let polynomial = definition.plus(variable, Decimal::integer(-1));
        self.derive(label, Fact { polynomial, sign: Sign::Zero });
        Ok(())
    }

    fn sum(&self, words: &[&str]) -> Checked<Fact> {
        let (mut terms, mut sign, mut spent) = (Vec::new(), Sign::Zero, 0);
        for word in words {
            let mut product = vec![(Monomial::ONE, Decimal::integer(1))];
            let mut product_sign = Sign::Positive;
            for factor in syntax::factors(word) {
                let (polynomial, factor_sign) = self.factor(factor, &mut spent)?;
                product = expand(&product, polynomial.terms(), &mut spent)?;
                product_sign = product_sign.times(factor_sign);
            }
            if product_sign == Sign::Unknown {
                return Err(format!("the term {} may be negative", quoted(word)));
            }
            terms.append(&mut product);
            sign = sign.plus(product_sign);
        }
        Ok(Fact { polynomial: Polynomial::new(terms), sign })
    }

    fn factor(&self, word: &str, spent: &mut usize) -> Checked<(Cow<'_, Polynomial>, Sign)> {
        let count = self.variable_count;
        let (polynomial, sign) = match word.as_bytes() {
            [b'~' | b'f' | b'r', ..] | [b'L' | b'U', b'r', ..] => {
                let found = self.find(word).map(|(polynomial, sign)| (Cow::Borrowed(polynomial), sign));
                return found.ok_or_else(|| format!("{} is no fact here", quoted(word)));
            }
            [b'L', ..] => (self.less_end(&word[1..], Side::Lower)?, Sign::Nonnegative),
            [b'U', ..] => (-self.less_end(&word[1..], Side::Upper)?, Sign::Nonnegative),
            [b'(', .., b')', b'^', b'2'] => {
                let root = syntax::polynomial(word[1..word.len() - 3].split(','), count)?;
                (Polynomial::new(expand(root.terms(), root.terms(), spent)?), Sign::Nonnegative)
            }
            _ => {
                let (monomial, number) = syntax::term(word, count)?;
                let is_positive = monomial == Monomial::ONE && number.is_positive();
                let sign = if is_positive { Sign::Positive } else { Sign::Unknown };
                (Polynomial::new(vec![(monomial, number)]), sign)
            }
        };
        Ok((Cow::Owned(polynomial), sign))
    }

    /// A monomial less an end of its range.
    fn less_end(&self, word: &str, side: Side) -> Checked<Polynomial> {
        let monomial = syntax::monomial(word, self.variable_count)?;
        let end = self.bounds.end(monomial, side)?.into_owned();
        Ok(Polynomial::new(vec![(monomial, Decimal::integer(1)), (Monomial::ONE, -end)]))
    }

    /// The side of a row, the supposition or the derived fact that `word` names.
    fn find(&self, word: &str) -> Option<(&Polynomial, Sign)> {
        if let Some((side, number)) = word.split_once('r') {
            let row = self.problem.rows.get(syntax::index::<usize>(number)?)?;
            return match side {
                "L" => Some((row.lower.as_ref()?, Sign::Nonnegative)),
                "U" => Some((row.upper.as_ref()?, Sign::Nonnegative)),
                "" if row.is_equation => Some((row.lower.as_ref()?, Sign::Zero)),
                _ => None,
            };
        }
        let fact = match word.strip_prefix('~') {
            None => self.facts.get(&syntax::label(word).ok()?)?,
            Some("") => &self.blocks.last()?.supposition,
            Some("claim") => &self.blocks.first()?.supposition,
            Some(label) => &self.blocks[*self.labelled_blocks.get(&syntax::label(label).ok()?)?].supposition,
        };
        Some((&fact.polynomial, fact.sign))
    }
}
