//! From the trimmed journals to the text of a proof.
//!
//! The search's numbers are safe for doubles, and the checker reads decimals. So each step is computed again on the
//! checker's box, and states the search's number only as far as that certainly follows. A step that cannot be made is
//! left out, and the checker decides whether the rest is still a proof.

mod bounds;
mod cuts;
mod facts;
mod hull;
mod squares;
mod text;

use std::io::{self, Write};

use bihull_model::{Model, Sense};
use bihull_problem::inequality::{Factor, Side, Term};
use bihull_problem::journal::{Bound, Cause, Step};

use self::facts::{Fact, Facts};
use self::text::{Inequality, Name, Number};
use super::claim::Claim;
use super::ranges::{Monomial, Ranges, decimal};
use super::record::{ROOT, Search};
use super::sum::Unbounded;

/// Whether the innermost block is still open.
#[derive(Clone, Copy, PartialEq)]
enum Block {
    Open,
    Closed,
}

pub(super) struct Writer<'w> {
    model: &'w Model,
    search: &'w Search<'w>,
    out: &'w mut dyn Write,
    facts: Facts<'w>,
    /// The first monomial whose want of a bound spoilt a step, and whether a contradiction has failed.
    unbounded: Option<Monomial>,
    has_failed: bool,
}

impl<'w> Writer<'w> {
    pub fn new(model: &'w Model, search: &'w Search<'w>, out: &'w mut dyn Write) -> Self {
        let facts = Facts::new(Ranges::new(model, search.problem), &search.preamble.rows);
        Self { model, search, out, facts, unbounded: None, has_failed: false }
    }

    /// Names the variable for whose want of a bound the checker will probably refuse the proof, if it will.
    pub fn write(mut self, claim: &Claim) -> io::Result<Option<String>> {
        writeln!(self.out, "bihull-proof 1")?;
        for variable in self.model.variables() {
            writeln!(self.out, "var {}", variable.name())?;
        }
        match self.model.sense() {
            _ if claim.bound.is_infinite() => writeln!(self.out, "claim infeasible")?,
            Sense::Maximize => writeln!(self.out, "claim <= {}", Number(-claim.bound))?,
            _ => writeln!(self.out, "claim >= {}", Number(claim.bound))?,
        }
        if claim.is_trivial {
            writeln!(self.out, "absurd ~claim")?;
        } else {
            self.prove(claim)?;
        }
        Ok(self.obstacle())
    }

    fn prove(&mut self, claim: &Claim) -> io::Result<()> {
        let preamble = &self.search.preamble;
        self.define_sums()?;
        if self.steps(&preamble.linear_steps)? == Block::Closed {
            return Ok(());
        }
        self.restate_rows()?;
        self.state_cutoff(claim)?;
        if self.steps(&preamble.steps)? == Block::Closed {
            return Ok(());
        }
        self.tree()
    }

    /// The cutoff is the claim's opposite. With an integral objective it is a whole step lower.
    fn state_cutoff(&mut self, claim: &Claim) -> io::Result<()> {
        let (problem, ranges) = (self.search.problem, &mut self.facts.ranges);
        if claim.bound.is_infinite() {
            return Ok(());
        }
        let Some(integrality) = &claim.integrality else {
            let constant = decimal(problem.offset) - decimal(claim.bound);
            let polynomial = ranges.quadratic(&problem.unlifted.objective, -1.0, constant);
            let (fact, squares) =
                (Fact { name: "~claim".into(), polynomial }, &self.search.preamble.objective_squares);
            self.facts.cutoff = self.restate(fact, Side::Upper, &problem.objective, squares)?;
            return Ok(());
        };
        let (step, most) = (integrality.step, claim.steps_below(integrality));
        let whole: Vec<_> =
            problem.objective.iter().map(|&(column, cost)| (column, (cost / step).round())).collect();
        let mut polynomial = ranges.affine(&whole, -1.0, decimal(-most));
        polynomial.iter_mut().for_each(|term| term.1 = term.1 * decimal(step));
        let (label, step) = (self.facts.new_label(), Number(step));
        let inequality = Inequality(&self.facts.ranges, &whole, Side::Upper, most);
        writeln!(self.out, "{label}: {inequality} by {step}*~ ~claim")?;
        self.facts.cutoff = Some(Fact { name: format!("{step}*{label}"), polynomial }.into());
        Ok(())
    }

    /// The lower child gets a block of its own. The upper child follows it, and closes its parent's block.
    fn tree(&mut self) -> io::Result<()> {
        // For each open block but the claim's: the box before it, the bound that it proves, and the upper child.
        let mut blocks = Vec::new();
        let mut next = Some(ROOT as usize);
        loop {
            while let Some(node) = next.take().map(|place| &self.search.nodes[place]) {
                if self.steps(&node.steps)? == Block::Closed {
                    break;
                }
                let Some(branch) = node.branch else {
                    // Only the box is left to meet the claim, as in a node that the search never reached.
                    self.close_by(&[Term::new(1.0, Factor::Cutoff)])?;
                    break;
                };
                blocks.push((self.facts.ranges.mark(), branch.bound, branch.lower_child + 1));
                next = (self.suppose_opposite(branch.bound)? == Block::Open).then_some(branch.lower_child);
            }
            let Some((mark, bound, upper_child)) = blocks.pop() else { return Ok(()) };
            self.facts.ranges.undo(mark);
            next = (self.narrow(bound)? == Block::Open).then_some(upper_child);
        }
    }

    fn steps(&mut self, steps: &[Step]) -> io::Result<Block> {
        for (index, step) in steps.iter().enumerate() {
            let block = match step {
                Step::Bound { bound, cause, .. } => self.bound(*bound, cause)?,
                Step::Cut(cut) => self.cut(cut, &steps[index + 1..]).map(|()| Block::Open)?,
                Step::Contradiction(cause) => self.contradiction(cause).map(|()| Block::Closed)?,
            };
            if block == Block::Closed {
                return Ok(block);
            }
        }
        Ok(Block::Open)
    }

    /// Opens the block that proves `bound`.
    fn suppose_opposite(&mut self, bound: Bound) -> io::Result<Block> {
        writeln!(
            self.out,
            "{} since",
            Inequality(&self.facts.ranges, &[(bound.column, 1.0)], bound.side, bound.value)
        )?;
        self.narrow(bound.opposite(self.is_integer(bound.column)))
    }

    /// Follows the checker's box, and closes the block if that leaves a range empty.
    fn narrow(&mut self, bound: Bound) -> io::Result<Block> {
        self.facts.ranges.narrow(bound);
        if !self.facts.ranges.is_empty(bound.column) {
            return Ok(Block::Open);
        }
        writeln!(self.out, "absurd L{}", Name(&self.facts.ranges, bound.column))?;
        Ok(Block::Closed)
    }

    fn contradiction(&mut self, cause: &Cause) -> io::Result<()> {
        match cause {
            Cause::Fact(factor) => self.close_by(&[Term::new(1.0, factor.clone())]),
            Cause::Product(z) => self.close_by(&[Term::new(1.0, Factor::Bound(*z, Side::Lower))]),
            Cause::Relaxation(certificate) => self.close_by(&certificate.terms),
            Cause::Refutation(steps) => self.steps(steps).map(drop),
        }
    }

    fn close_by(&mut self, terms: &[Term]) -> io::Result<()> {
        self.facts.combine(terms);
        let greatest = self.facts.sum.greatest(&self.facts.ranges, None);
        let is_contradiction = self.note_unbounded(greatest).is_some_and(|greatest| greatest.most() <= 0.0);
        self.has_failed |= !is_contradiction;
        writeln!(self.out, "absurd{}", self.facts.text)
    }

    fn note_unbounded<T>(&mut self, result: Result<T, Unbounded>) -> Option<T> {
        result.inspect_err(|Unbounded(monomial)| _ = self.unbounded.get_or_insert(*monomial)).ok()
    }

    fn is_integer(&self, column: u32) -> bool {
        self.search.problem.integer[column as usize]
    }

    fn obstacle(&self) -> Option<String> {
        let variables = self.unbounded.map_or(&[][..], |monomial| self.facts.ranges.variables(monomial));
        let is_open = |&&x: &&u32| self.facts.ranges.range(x).iter().any(|end| end.value.is_infinite());
        let variable =
            self.model.variables().get(*variables.iter().find(is_open).or(variables.first())? as usize)?;
        let name = variable.name();
        self.has_failed.then(|| format!("variable `{name}` stays unbounded; give it finite bounds"))
    }
}
