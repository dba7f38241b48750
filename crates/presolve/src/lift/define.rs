//! The rows that define auxiliary variables.
//!
//! An auxiliary variable need not equal its true value. If no row and no objective gains by its being too high, it is
//! enough that it is not too low, and that side alone is often convex: w >= x⁴, w x >= 1, w >= |x|. Replacing each by
//! its true value then loses nothing, so no false point or ray comes of it. The locks flow from the rows down to the
//! operands.

use bihull_problem::function::{Function, FunctionConstraint};
use bihull_problem::interval::Interval;
use bihull_solver::Deadline;

use super::columns::Columns;
use super::logic::{self, Rule};
use super::rows::Statement;
use super::shapes::{Ceiling, Perspective};
use crate::definition::{Choice, Column, Definition, Tower};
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
    if (0..translated.start).any(|variable| definer.columns.bounds(variable).abs().upper.is_infinite()) {
        definer.columns.poles.iter().for_each(|&(pole, _)| definer.locks[pole] = BOTH);
    }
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
        if self.define_convex_side(column, locks) == locks {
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
            // In a geometric program nothing else holds the variable, so it needs no envelope.
            Definition::Function { function: Function::Log, argument, .. } if self.columns.is_geometric => {
                self.add_function(FunctionConstraint::new(Function::Exp, column, argument, 1.0), NONE);
            }
            Definition::Function { function, argument, inner } => {
                self.mark_column(argument, locks.through(function.direction() * Interval::point(inner)));
                self.add_function(FunctionConstraint::new(function, argument, column, inner), locks);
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

    fn add_function(&mut self, constraint: FunctionConstraint, locks: Locks) {
        self.functions.push(FunctionConstraint {
            up_locked: locks.below,
            down_locked: locks.above,
            ..constraint
        });
    }

    /// A column and a factor whose product is the affine `form`, which is not constant.
    fn add_sum(&mut self, form: &Form) -> (usize, f64) {
        self.mark(form, BOTH);
        if let (&[(column, factor)], 0.0) = (&form.linear[..], form.constant) {
            return (column as usize, factor);
        }
        let column = self.columns.add(Definition::Sum(form.clone()), self.columns.range(form), false);
        self.relate(form, &Form::column(column), false);
        (column, 1.0)
    }

    /// If the column is of a shape with a convex side, and that side is locked, writes it and returns it.
    fn define_convex_side(&mut self, column: usize, locks: Locks) -> Locks {
        let Column { definition, tower, convex_form, .. } = self.columns[column].clone();
        if let Some(tower) = tower {
            return self.define_by_cones(&tower, locks);
        }
        if let Some(convex_form) = convex_form.filter(|_| locks.below) {
            self.mark_column(convex_form, BELOW);
            self.relate(&Form::column(convex_form), &Form::column(column), true);
            return BELOW;
        }
        match definition {
            Definition::Product(x, y) => self
                .columns
                .perspective(x, y)
                .map_or(NONE, |found| self.define_perspective(column, &found, locks)),
            Definition::Function { function: Function::Log, argument, inner: 1.0 } if locks == BELOW => {
                let exponents = self.columns.exponents_of_sum(argument);
                exponents.map_or(NONE, |exponents| self.define_log_sum_exp(column, &exponents))
            }
            Definition::Ratio(numerator, denominator) if locks.above => {
                self.define_ceilings(column, &self.columns.ceilings(&numerator, denominator), denominator)
            }
            _ => NONE,
        }
    }

    fn define_by_cones(&mut self, tower: &Tower, locks: Locks) -> Locks {
        let convex_side = if tower.is_concave { ABOVE } else { BELOW };
        if locks != convex_side && locks != BOTH {
            return NONE;
        }
        for &(base, exponent) in &tower.bases {
            self.mark_column(base, convex_side.through(Interval::point(exponent)));
        }
        for &[mean, a, b] in &tower.cones {
            self.add_cone(LiftedCone { weight: 1.0, mean, heads: [a, b] });
        }
        convex_side
    }

    fn define_perspective(&mut self, column: usize, perspective: &Perspective, locks: Locks) -> Locks {
        let Perspective { function, ref numerator, scale } = *perspective;
        let convex_side = if function.convex_sign() == Some(1.0) { BELOW } else { ABOVE };
        if locks != convex_side && locks != BOTH {
            return NONE;
        }
        let (x, inner) = self.add_sum(numerator);
        if x == scale {
            return NONE;
        }
        self.mark_column(scale, BOTH);
        let constraint =
            FunctionConstraint { scale: Some(scale), ..FunctionConstraint::new(function, x, column, inner) };
        self.add_function(constraint, convex_side);
        convex_side
    }

    /// w >= log Σ exp(eᵢ) is Σ exp(eᵢ − w) <= 1.
    fn define_log_sum_exp(&mut self, column: usize, exponents: &[Form]) -> Locks {
        let mut shares = Form::default();
        for exponent in exponents {
            let (argument, inner) = self.add_sum(&exponent.minus(&Form::column(column)));
            let definition = Definition::Function { function: Function::Exp, argument, inner };
            let share = self.columns.add(definition, Interval::new(0.0, 1.0), false);
            self.add_function(FunctionConstraint::new(Function::Exp, argument, share, inner), BELOW);
            shares.push([share, ONE], 1.0);
        }
        self.relate(&shares, &Form::constant(1.0), true);
        BELOW
    }

    /// w <= p·x and w <= q·y. If the denominator has no other term, 1/w = 1/(p·x) + 1/(q·y), and the concave side of
    /// that is the cone w² <= (p·x − w)(q·y − w).
    fn define_ceilings(&mut self, column: usize, ceilings: &[Ceiling], denominator: usize) -> Locks {
        let mut room = |&Ceiling { column: x, factor }: &Ceiling| {
            let form = Form::column(x).scaled(factor).minus(&Form::column(column));
            let room = self.columns.add(Definition::Sum(form.clone()), Interval::NONNEGATIVE, false);
            self.mark_column(x, ABOVE);
            self.relate(&form, &Form::column(room), false);
            room
        };
        let rooms: Vec<usize> = ceilings.iter().map(&mut room).collect();
        match rooms[..] {
            [u, v] if self.columns.inlined(denominator).terms().count() == 2 => {
                self.add_cone(LiftedCone { weight: 1.0, mean: column, heads: [u, v] });
                ABOVE
            }
            _ => NONE,
        }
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
