//! Steps that narrow the box.

use std::io;

use bihull_problem::arithmetic::Rounded;
use bihull_problem::inequality::Term;
use bihull_problem::journal::{Bound, Cause};
use bihull_problem::tolerance::{NEARLY_FEASIBLE, VIOLATION, rounding, scale};

use super::text::{Inequality, Name, Number};
use super::{Block, Writer};
use crate::proof::ranges::{Ranges, decimal};

impl Writer<'_> {
    pub(super) fn bound(&mut self, bound: Bound, cause: &Cause) -> io::Result<Block> {
        if !self.facts.ranges.is_tighter(bound) {
            return Ok(Block::Open);
        }
        let block = match cause {
            Cause::Fact(factor) => self.bound_by_sum(bound, &[Term::new(1.0, factor.clone())]),
            Cause::Relaxation(certificate) => self.bound_by_sum(bound, &certificate.terms),
            Cause::Product(z) => self.bound_by_product(bound, *z),
            Cause::Refutation(steps) => {
                let mark = self.facts.ranges.mark();
                if self.suppose_opposite(bound)? == Block::Open {
                    self.steps(steps)?;
                }
                self.facts.ranges.undo(mark);
                self.narrow(bound)
            }
        }?;
        let reached = self.facts.ranges.range(bound.column)[bound.side as usize].value;
        if block == Block::Open
            && bound.side.sign() * (bound.value - reached) > NEARLY_FEASIBLE * scale(bound.value)
        {
            let name = Name(&self.facts.ranges, bound.column);
            log::debug!("proof: {name} has the bound {reached}, where the search had {}", bound.value);
        }
        Ok(block)
    }

    /// With y = ±x for a lower or an upper bound, the sum is a·y + rest >= 0. So y >= −max(rest) / a.
    fn bound_by_sum(&mut self, bound: Bound, terms: &[Term]) -> io::Result<Block> {
        let (Bound { column, side, .. }, sign) = (bound, bound.side.sign());
        self.facts.combine(terms);
        let a = self.facts.sum.coefficient(column) * Rounded::exact(sign);
        let rest = self.facts.sum.greatest(&self.facts.ranges, Some(column));
        let Some(rest) = self.note_unbounded(rest).filter(|_| a.is_positive()) else {
            return Ok(Block::Open);
        };
        let (limit, wanted) = (-rest / a, sign * bound.value);

        // The supposition y < value makes the sum negative. In a tie it must itself be added, to make the sum positive.
        let is_exact =
            [a, limit].iter().all(|number| *number == decimal(number.value) && number.error == 0.0);
        let is_tie =
            is_exact && !self.is_integer(column) && limit.value <= wanted + VIOLATION * scale(wanted);
        let value = match () {
            () if self.is_integer(column) => limit.least().min(wanted).ceil(),
            () if is_tie => limit.value,
            () => certainly_below(limit).min(wanted),
        };
        let bound = Bound { column, side, value: sign * value };
        if !(value.is_finite() && self.facts.ranges.is_tighter(bound)) {
            return Ok(Block::Open);
        }
        write!(self.out, "{} by", Inequality(&self.facts.ranges, &[(column, 1.0)], side, bound.value))?;
        if is_tie {
            write!(self.out, " {}*~", Number(a.value))?;
        }
        writeln!(self.out, "{}", self.facts.text)?;
        self.narrow(bound)
    }

    /// Beyond the bound, the range of the product in column `z` is empty.
    fn bound_by_product(&mut self, wanted: Bound, z: u32) -> io::Result<Block> {
        let is_integer = self.is_integer(wanted.column);
        let ranges = &mut self.facts.ranges;
        let candidates = if is_integer { vec![wanted.value] } else { candidates(wanted, z, ranges) };
        let follows = |bound: &Bound| {
            let mark = ranges.mark();
            ranges.narrow(bound.opposite(is_integer));
            let is_empty = ranges.is_empty(z);
            ranges.undo(mark);
            is_empty
        };
        let bound = candidates.into_iter().map(|value| Bound { value, ..wanted }).find(follows);
        let Some(bound) = bound.filter(|&bound| ranges.is_tighter(bound)) else { return Ok(Block::Open) };
        let entries = [(bound.column, 1.0)];
        writeln!(
            self.out,
            "{} by L{}",
            Inequality(ranges, &entries, bound.side, bound.value),
            Name(ranges, z)
        )?;
        self.narrow(bound)
    }
}

/// The values that a factor's bound may take, tightest first: the search's own, and just outside each point at which an
/// end of the product's range meets an end of the other factor's.
fn candidates(wanted: Bound, z: u32, ranges: &Ranges) -> Vec<f64> {
    let (sign, partner) = (wanted.side.sign(), ranges.variables(z).iter().sum::<u32>() - wanted.column);
    let mut values = vec![sign * wanted.value];
    for end in ranges.range(z) {
        let root = end.value.sqrt();
        let quotients = ranges.range(partner).map(|other| end.value / other.value);
        let points = if partner == wanted.column { [root, -root] } else { quotients };
        values.extend(points.map(|x| certainly_below(Rounded::relative(sign * x, rounding(2, 1.0)))));
    }
    values.retain(|value| value.is_finite() && *value <= sign * wanted.value);
    values.sort_by(|a, b| b.total_cmp(a));
    values.into_iter().map(|value| sign * value).collect()
}

/// A double whose decimal is below `number`, and is not so small as to have hundreds of places.
pub(super) fn certainly_below(number: Rounded) -> f64 {
    const TINY: f64 = 1e-30;
    let value = number.least().next_down();
    match () {
        () if value.abs() >= TINY => value,
        () if value > 0.0 => 0.0,
        () => -TINY,
    }
}
