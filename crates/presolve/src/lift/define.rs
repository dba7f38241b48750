//! The rows that define auxiliary variables.
//!
//! An auxiliary variable need not equal its true value. If no row and no objective gains by its being too high, it is
//! enough that it is not too low, and that side alone is often convex: w >= x⁴, w x >= 1, w >= |x|. Replacing each by
//! its true value then loses nothing, so no false point or ray comes of it. The locks flow from the rows down to the
//! operands.

use bihull_problem::function::FunctionConstraint;
use bihull_problem::interval::Interval;
use bihull_solver::Deadline;

use super::columns::Columns;
use super::logic::{self, Rule};
use super::rows::Statement;
use crate::definition::{Choice, Definition, Tower};
use crate::detect::squares::is_sum_of_squares;
use crate::form::{Form, ONE};
use crate::program::{Constraint, LiftedCone, Program};
use crate::watch::is_late;

/// Whether a column must be kept from falling below its true value, and from rising above it.
#[derive(Clone, Copy, Default, PartialEq)]
struct Locks {
    below: bool,
    above: bool,
}

const NONE: Locks = Locks { below: false, above: false };
const BELOW: Locks = Locks { below: true, above: false };
const ABOVE: Locks = Locks { below: false, above: true };
const BOTH: Locks = Locks { below: true, above: true };

impl Locks {
    /// Those of a value that is held to `sides`.
    fn within(sides: Interval) -> Self {
        Self { below: sides.upper.is_finite(), above: sides.lower.is_finite() }
    }

    /// Those of an operand, given the range of the result's slope in it.
    fn through(self, slope: Interval) -> Self {
        let (may_rise, may_fall) = (slope.upper > 0.0, slope.lower < 0.0);
        Self {
            below: self.below && may_rise || self.above && may_fall,
            above: self.above && may_rise || self.below && may_fall,
        }
    }
}

/// A program without its columns: the statement's constraints, followed by those of its logic and auxiliary variables.
/// `None` if the deadline passes.
pub(super) fn auxiliaries(
    columns: &mut Columns,
    statement: Statement,
    sign: f64,
    deadline: &Deadline,
) -> Option<Program> {
    let Statement { mut objective, constraints, rules } = statement;
    objective.scale(sign);
    let translated = columns.auxiliaries();
    let mut definer =
        Definer { locks: vec![NONE; columns.len()], columns, rows: Vec::new(), functions: Vec::new() };
    if !translated.is_empty() {
        definer.mark(&objective, BELOW);
        constraints.iter().for_each(|(row, binding)| definer.mark(&row.form, Locks::within(*binding)));
    }
    definer.rows.extend(constraints.into_iter().map(|(row, _)| row));
    for (rule, origin) in rules {
        definer.columns.origin = origin;
        definer.enforce(rule);
    }
    // An exact denominator is a polynomial along a ray, so it is zero only here and there unless it starts so.
    definer.columns.poles.iter().for_each(|&(pole, _)| definer.locks[pole] = BOTH);
    for (count, column) in translated.rev().enumerate() {
        if is_late(count, deadline) {
            return None;
        }
        definer.define(column);
    }
    // Inner functions go first.
    definer.functions.reverse();
    Some(Program { objective, constraints: definer.rows, functions: definer.functions, ..Program::default() })
}

struct Definer<'a> {
    columns: &'a mut Columns,
    locks: Vec<Locks>,
    rows: Vec<Constraint>,
    functions: Vec<FunctionConstraint>,
}

impl Definer<'_> {
    fn mark(&mut self, form: &Form, locks: Locks) {
        for ([x, y], a) in form.variable_terms() {
            self.mark_column(x, locks.through(Interval::point(a) * self.columns.bounds(y)));
            self.mark_column(y, locks.through(Interval::point(a) * self.columns.bounds(x)));
        }
    }

    fn mark_column(&mut self, column: usize, locks: Locks) {
        if let Some(own) = self.locks.get_mut(column) {
            *own = Locks { below: own.below || locks.below, above: own.above || locks.above };
        }
    }

    fn enforce(&mut self, rule: Rule) {
        rule.bounded_forms().iter().for_each(|form| self.mark(form, BELOW));
        for (form, sides) in logic::rows(rule, self.columns) {
            self.add_row(form, sides);
        }
    }

    fn add_row(&mut self, form: Form, sides: Interval) {
        self.rows
            .push(Constraint { is_definition: true, ..Constraint::new(form, sides, self.columns.origin) });
    }

    /// The row `lesser <= greater`, or `lesser = greater` unless one side will do.
    fn relate(&mut self, lesser: &Form, greater: &Form, is_one_sided: bool) {
        self.add_row(
            lesser.minus(greater),
            if is_one_sided { -Interval::NONNEGATIVE } else { Interval::point(0.0) },
        );
    }

    /// With a head of 1, or with equal heads, the row is a plain square or a norm, which `detect` takes care of.
    fn add_cone(&mut self, cone: LiftedCone) {
        let LiftedCone { weight, mean, heads: [u, v] } = cone;
        let square = Form::product(mean, mean).scaled(weight);
        self.relate(&square, &Form::product(u, v), true);
        let is_proper = mean != ONE && u != ONE && v != ONE && u != v && mean != u && mean != v;
        let has_signs = [u, v].iter().all(|&head| self.columns.bounds(head).lower >= 0.0);
        if let Some(row) = self.rows.last_mut().filter(|_| is_proper && has_signs) {
            row.cone = Some(LiftedCone { heads: [u.min(v), u.max(v)], ..cone });
        }
    }

    fn define(&mut self, column: usize) {
        let locks = self.locks[column];
        if locks == NONE {
            return;
        }
        self.columns.origin = self.columns[column].origin;
        if let Some(tower) = self.columns[column].tower.clone()
            && self.define_by_cones(&tower, locks)
        {
            return;
        }
        let w = Form::column(column);
        match self.columns[column].definition.clone() {
            Definition::Variable
            | Definition::Power { .. }
            | Definition::Choice(_)
            | Definition::Step { .. }
            | Definition::Bit { .. } => {}
            Definition::Sum(form) => {
                self.mark(&form, locks);
                let (lesser, greater) = if locks == ABOVE { (&w, &form) } else { (&form, &w) };
                self.relate(lesser, greater, locks != BOTH && !form.is_affine());
            }
            Definition::Product(x, y) => {
                self.mark(&Form::product(x, y), locks);
                self.relate(&Form::product(x, y), &w, x == y && locks == BELOW);
            }
            Definition::Ratio(numerator, denominator) => self.define_ratio(column, &numerator, denominator),
            Definition::SquareRoot(radicand) => {
                self.mark(&radicand, locks);
                let square = Form::product(column, column);
                if locks == ABOVE {
                    self.relate(&square, &radicand, true);
                } else {
                    self.relate(&radicand, &square, locks == BELOW && is_sum_of_squares(&radicand));
                }
            }
            Definition::Function { function, argument, inner } => {
                self.mark_column(argument, locks.through(function.direction() * Interval::point(inner)));
                let (up_locked, down_locked) = (locks.below, locks.above);
                self.functions.push(FunctionConstraint {
                    function,
                    x: argument,
                    w: column,
                    inner,
                    outer: 1.0,
                    up_locked,
                    down_locked,
                });
            }
            Definition::Max(forms) => {
                for form in &forms {
                    self.mark(form, Locks { above: false, ..locks });
                    self.relate(form, &w, true);
                }
                if locks.above {
                    self.enforce(Rule::Choice(Choice::AnyOf(
                        forms.iter().map(|form| w.minus(form)).collect(),
                    )));
                }
            }
        }
    }

    /// Writes the cones if the convex side is needed, and says whether they are enough.
    fn define_by_cones(&mut self, tower: &Tower, locks: Locks) -> bool {
        let convex_side = if tower.is_concave { ABOVE } else { BELOW };
        if locks != convex_side && locks != BOTH {
            return false;
        }
        for &(base, exponent) in &tower.bases {
            self.mark_column(base, convex_side.through(Interval::point(exponent)));
        }
        for &[mean, a, b] in &tower.cones {
            self.add_cone(LiftedCone { weight: 1.0, mean, heads: [a, b] });
        }
        locks == convex_side
    }

    /// w b = a. With b >= 0 and a a constant or a square, w b >= a is a rotated cone.
    fn define_ratio(&mut self, column: usize, numerator: &Form, denominator: usize) {
        let (locks, bounds) = (self.locks[column], self.columns.bounds(denominator));
        let has_sign = bounds.lower >= 0.0 || bounds.upper <= 0.0;
        let slope = if has_sign { -self.columns.range(numerator) } else { Interval::ALL };
        self.mark(numerator, locks.through(bounds));
        self.mark_column(denominator, if has_sign { locks.through(slope) } else { BOTH });
        match numerator.quadratic[..] {
            [((x, y), weight)]
                if x == y
                    && weight > 0.0
                    && numerator.terms().count() == 1
                    && locks == BELOW
                    && bounds.lower >= 0.0 =>
            {
                self.add_cone(LiftedCone { weight, mean: x as usize, heads: [column, denominator] });
            }
            _ => self.relate(numerator, &Form::product(column, denominator), false),
        }
    }
}
