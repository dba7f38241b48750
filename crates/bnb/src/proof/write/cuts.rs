//! Cuts. Each keeps the search's coefficients, and gets the side that its derivation certainly gives.

use std::io;
use std::rc::Rc;
use std::sync::Arc;

use bihull_problem::arithmetic::Rounded;
use bihull_problem::inequality::{self, Derivation, Factor, Side, Term, Vertex};
use bihull_problem::journal::{Cause, Step};
use bihull_problem::tolerance::{NEARLY_FEASIBLE, scale};
use rustc_hash::FxHashSet;

use super::bounds::certainly_below;
use super::facts::Fact;
use super::text::Inequality;
use super::{Writer, hull};
use crate::proof::ranges::decimal;
use crate::proof::sum::Unbounded;

type Cut = Arc<inequality::Inequality>;

/// A range counts as the search's if each end is within this share of its width.
const SAME_END: f64 = 1e-10;

impl Writer<'_> {
    /// `later` are the steps that follow it at its node.
    pub(super) fn cut(&mut self, cut: &Cut, later: &[Step]) -> io::Result<()> {
        match cut.derivation.as_deref() {
            None => Ok(()),
            Some(Derivation::Hull(z)) => match hull::least(&cut.entries, *z, &self.facts.ranges) {
                Some(least) => self.state(cut, least, "by hull").map(drop),
                None => Ok(()),
            },
            Some(Derivation::Sum(terms)) => {
                self.facts.combine(terms);
                self.cut_by_sum(cut)
            }
            Some(Derivation::Relaxation(certificate)) => {
                self.facts.combine(&certificate.terms);
                self.cut_for_bounds(cut, later)
            }
            Some(Derivation::OddCycle(vertices)) => {
                self.combine_triangles(vertices)?;
                self.cut_by_sum(cut)
            }
            Some(Derivation::Split { form, at, cases }) => self.cut_by_split(cut, form, *at, cases),
        }
    }

    /// Writes the cut with the side `lower`, followed by `rest`, and returns its label.
    fn state(&mut self, cut: &Cut, lower: f64, rest: &str) -> io::Result<String> {
        let label = self.facts.new_label();
        if lower < cut.lower - NEARLY_FEASIBLE * scale(lower) {
            log::debug!("proof: cut {label} has the side {lower}, where the search had {}", cut.lower);
        }
        writeln!(
            self.out,
            "{label}: {} {rest}",
            Inequality(&self.facts.ranges, &cut.entries, Side::Lower, lower)
        )?;
        let polynomial = self.facts.ranges.affine(&cut.entries, 1.0, decimal(-lower));
        self.facts.learn(cut, Fact { name: label.clone(), polynomial });
        Ok(label)
    }

    /// The last sum is not negative, so entries >= entries − sum >= −max(sum − entries).
    fn side_from_sum(&mut self, cut: &Cut) -> Result<f64, Unbounded> {
        self.facts.sum.add_all(&self.facts.ranges.affine(&cut.entries, -1.0, Rounded::ZERO));
        let side = -self.facts.sum.greatest(&self.facts.ranges, None)?;
        let is_exact = side.error == 0.0 && decimal(side.value).error == 0.0;
        Ok(if is_exact { side.value } else { certainly_below(side) })
    }

    /// Where no box can pay for rounding the coefficients, the fact is the sum itself.
    pub(super) fn cut_by_sum(&mut self, cut: &Cut) -> io::Result<()> {
        let polynomial = self.facts.sum.polynomial();
        if let Ok(lower) = self.side_from_sum(cut) {
            return self.state(cut, lower, &format!("by ~{}", self.facts.text)).map(drop);
        }
        let label = self.facts.new_label();
        writeln!(self.out, "{label}: sum{}", self.facts.text)?;
        self.facts.learn(cut, Fact { name: label, polynomial });
        Ok(())
    }

    /// A certificate's sum serves only the bounds that follow it, and the checker goes through it for each. So the box
    /// takes the place of its other columns once and for all.
    fn cut_for_bounds(&mut self, cut: &Cut, later: &[Step]) -> io::Result<()> {
        let bounded = later.iter().map_while(|step| match step {
            Step::Bound { bound, cause: Cause::Fact(Factor::Cut(_)), .. } => Some(bound.column),
            _ => None,
        });
        let bounded: FxHashSet<u32> = bounded.collect();
        let entries = cut.entries.iter().copied().filter(|entry| bounded.contains(&entry.0)).collect();
        let short = Arc::new(inequality::Inequality { entries, lower: cut.lower, derivation: None });
        self.cut_by_sum(&short)?;
        self.facts.rename(&short, cut);
        Ok(())
    }

    fn cut_by_split(
        &mut self,
        cut: &Cut,
        form: &[(u32, f64)],
        at: f64,
        cases: &[Vec<Term>; 2],
    ) -> io::Result<()> {
        let branch = self.facts.new_label();
        let supposed = [(format!("~{branch}"), -1.0, at), (branch.clone(), 1.0, at + 1.0)];
        let (mut lower, mut sums) = (f64::INFINITY, Vec::new());
        for (terms, (name, sign, side)) in cases.iter().zip(supposed) {
            let polynomial = self.facts.ranges.affine(form, sign, decimal(-side));
            self.facts.case = Some(Rc::new(Fact { name, polynomial }));
            self.facts.combine(terms);
            let side = self.side_from_sum(cut);
            let Some(side) = self.note_unbounded(side) else { return Ok(()) };
            lower = lower.min(side);
            sums.push(self.facts.text.clone());
        }
        let label = self.state(cut, lower, "since")?;
        writeln!(
            self.out,
            "{branch}: {} since",
            Inequality(&self.facts.ranges, form, Side::Lower, at + 1.0)
        )?;
        sums.iter().try_for_each(|sum| writeln!(self.out, "absurd ~{label}{sum}"))
    }

    /// Fans the cycle into triangles from its first vertex.
    ///
    /// A triangle's inequality is 2(stu + (1 − s)(1 − t)(1 − u)) >= 0, where s, t and u are the scaled distances from
    /// ends of the ranges: the same ends along an odd edge, and opposite ones along another. A chord is odd in just one
    /// of its two triangles, and so cancels.
    fn combine_triangles(&mut self, vertices: &[Vertex]) -> io::Result<()> {
        let mut distances = Vec::new();
        for vertex in vertices {
            distances.push([self.distance(vertex, Side::Lower)?, self.distance(vertex, Side::Upper)?]);
        }
        self.facts.clear();
        let width = |index: usize| vertices[index].bounds[1] - vertices[index].bounds[0];
        let across = |side: Side, is_odd: bool| if is_odd { side } else { side.opposite() };
        let mut is_chord_odd = vertices[0].is_odd;
        for (middle, vertex) in vertices.iter().enumerate().take(vertices.len() - 1).skip(1) {
            let weight = 2.0 / (width(0) * width(middle) * width(middle + 1));
            for first in Side::BOTH {
                let second = across(first, is_chord_odd);
                let third = across(second, vertex.is_odd);
                let ends = [(0, first), (middle, second), (middle + 1, third)];
                self.facts.add(weight, &ends.map(|(index, side)| &*distances[index][side as usize]));
            }
            is_chord_odd = is_chord_odd != vertex.is_odd;
        }
        Ok(())
    }

    /// The distance from the bound that the search had. If the checker's is tighter, that takes a fact of its own.
    fn distance(&mut self, vertex: &Vertex, side: Side) -> io::Result<Rc<Fact>> {
        let Vertex { column, bounds, .. } = *vertex;
        let (value, end) = (bounds[side as usize], self.facts.ranges.range(column)[side as usize]);
        let is_tighter =
            side.sign() * (end.value - value) > SAME_END * (bounds[1] - bounds[0]) + 4.0 * end.error;
        if !is_tighter && let Some(fact) = self.facts.fact(&Factor::Bound(column, side)) {
            return Ok(fact);
        }
        let (label, entries) = (self.facts.new_label(), [(column, 1.0)]);
        writeln!(self.out, "{label}: {} by ~", Inequality(&self.facts.ranges, &entries, side, value))?;
        Ok(Rc::new(Fact {
            name: label,
            polynomial: self.facts.ranges.affine(&entries, side.sign(), decimal(-value)),
        }))
    }
}
