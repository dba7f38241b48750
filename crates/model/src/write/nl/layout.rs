//! The order that the `.nl` format demands of variables and rows, and the header that describes it.

use std::io::{self, Write};

use crate::{Condition, Expr, Kind, Logic, Model, Var};

/// The terms of a row or of the objective.
pub(super) struct Body<'a> {
    pub(super) expr: &'a Expr,
    /// What is written in place of the expression's stored constant.
    pub(super) constant: f64,
    /// The linear terms by column, with a zero for each variable that is only in the other terms.
    pub(super) gradient: Vec<(Var, f64)>,
}

pub(super) enum Sides {
    Range(f64, f64),
    Complement(Var),
}

/// A row or a complementarity.
pub(super) struct Constraint<'a> {
    pub(super) name: &'a str,
    pub(super) body: Body<'a>,
    pub(super) sides: Sides,
}

/// Where a variable is nonlinear. The file lists the groups in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Both,
    Rows,
    Objective,
    Nowhere,
}

/// Within a group the file lists the variables in this order. Only linear ones can be declared binary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Domain {
    Continuous,
    Binary,
    Integer,
}

pub(super) struct Layout<'a> {
    /// In the order of the file.
    pub(super) variables: Vec<Var>,
    pub(super) constraints: Vec<Constraint<'a>>,
    pub(super) indicators: Vec<&'a Condition>,
    pub(super) objective: Body<'a>,
    model: &'a Model,
    // These two are in the order of the model.
    columns: Vec<usize>,
    classes: Vec<(Group, Domain)>,
}

impl<'a> Body<'a> {
    fn new(expr: &'a Expr, constant: f64) -> Self {
        let mut gradient = expr.linear.clone();
        visit_nonlinear_variables(expr, &mut |variable| gradient.push((variable, 0.0)));
        // The sort is stable, so that a linear term comes before the zeros of its variable and is the one kept.
        gradient.sort_by_key(|term| term.0);
        gradient.dedup_by_key(|term| term.0);
        Self { expr, constant, gradient }
    }

    fn is_linear(&self) -> bool {
        self.expr.degree() <= 1
    }
}

impl<'a> Layout<'a> {
    pub(super) fn of(model: &'a Model) -> Self {
        let mut constraints = constraints(model);
        constraints.sort_by_key(|constraint| constraint.body.is_linear());
        let mut objective = Body::new(&model.objective, model.objective.constant);
        let is_indicator = |condition: &&Condition| matches!(condition.logic, Logic::Indicator { .. });
        let indicators = model.conditions.iter().filter(is_indicator).collect();

        let classes = classes(model, &constraints);
        let mut variables: Vec<Var> = (0..classes.len()).filter_map(|index| model.var(index)).collect();
        variables.sort_by_key(|variable| classes[variable.index()]);
        let mut columns = vec![0; variables.len()];
        for (column, variable) in variables.iter().enumerate() {
            columns[variable.index()] = column;
        }
        for body in constraints.iter_mut().map(|constraint| &mut constraint.body).chain([&mut objective]) {
            body.gradient.sort_unstable_by_key(|term| columns[term.0.index()]);
        }
        Self { variables, constraints, indicators, objective, model, columns, classes }
    }

    /// The variable's number in the file.
    pub(super) fn column(&self, variable: Var) -> usize {
        self.columns[variable.index()]
    }

    pub(super) fn write_header(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "g3 1 1 0")?;
        let mut line = |counts: &[usize], meaning: &str| {
            counts.iter().try_for_each(|count| write!(out, " {count}"))?;
            writeln!(out, "\t# {meaning}")
        };
        let rows =
            |test: &dyn Fn(&Constraint<'_>) -> bool| self.constraints.iter().filter(|row| test(row)).count();
        let ranges = rows(&|row| matches!(row.sides, Sides::Range(l, u) if l != u && (u - l).is_finite()));
        let equalities = rows(&|row| matches!(row.sides, Sides::Range(l, u) if l == u));
        let sizes =
            [self.variables.len(), self.constraints.len(), 1, ranges, equalities, self.indicators.len()];
        line(&sizes, "variables, rows, objectives, ranges, equalities, logical constraints")?;

        let complements = |test: &dyn Fn(&Body<'_>, f64, f64) -> bool| {
            rows(&|row| match row.sides {
                Sides::Complement(variable) => {
                    let variable = &self.model.variables[variable.index()];
                    test(&row.body, variable.lower, variable.upper)
                }
                Sides::Range(..) => false,
            })
        };
        let nonlinear = [
            rows(&|row| !row.body.is_linear()),
            usize::from(!self.objective.is_linear()),
            complements(&|body, _, _| body.is_linear()),
            complements(&|body, _, _| !body.is_linear()),
            complements(&|_, lower, upper| lower.is_finite() && upper.is_finite()),
            complements(&|_, lower, _| lower.is_finite() && lower != 0.0),
        ];
        line(
            &nonlinear,
            "nonlinear rows, objectives; complementarities: linear, nonlinear, two-sided, shifted",
        )?;
        line(&[0, 0], "network rows: nonlinear, linear")?;

        let in_group = |group| self.classes.iter().filter(|class| class.0 == group).count();
        let in_both = in_group(Group::Both);
        let in_rows = in_both + in_group(Group::Rows);
        // Each count says where its last variable stands, so the objective's skips over those of the rows.
        let in_objective = match in_group(Group::Objective) {
            0 => in_both,
            own => in_rows + own,
        };
        line(&[in_rows, in_objective, in_both], "nonlinear variables in rows, objectives, both")?;
        line(&[0, 0, 0, 1], "network variables, functions, arithmetic, flags")?;

        let discrete = [
            (Group::Nowhere, Domain::Binary),
            (Group::Nowhere, Domain::Integer),
            (Group::Both, Domain::Integer),
            (Group::Rows, Domain::Integer),
            (Group::Objective, Domain::Integer),
        ];
        let discrete = discrete.map(|class| self.classes.iter().filter(|&&other| other == class).count());
        line(&discrete, "binaries, integers; nonlinear integers in both, rows, objectives")?;

        let jacobian = self.constraints.iter().map(|row| row.body.gradient.len()).sum();
        line(&[jacobian, self.objective.gradient.len()], "nonzeros in the Jacobian, the gradient")?;
        line(&[0, 0], "longest names of rows, variables")?;
        line(&[0; 5], "defined variables")
    }
}

fn constraints(model: &Model) -> Vec<Constraint<'_>> {
    let rows = model.rows.iter().map(|row| Constraint {
        name: row.name(),
        body: Body::new(row.expr(), 0.0),
        sides: Sides::Range(row.lower, row.upper),
    });
    let complementarities = model.conditions.iter().filter_map(|condition| match condition.logic() {
        Logic::Complementarity { expr, variable } => Some(Constraint {
            name: condition.name(),
            body: Body::new(expr, expr.constant),
            sides: Sides::Complement(*variable),
        }),
        _ => None,
    });
    rows.chain(complementarities).collect()
}

fn classes(model: &Model, constraints: &[Constraint<'_>]) -> Vec<(Group, Domain)> {
    let mut in_rows = vec![false; model.variables.len()];
    let mut mark = |variable: Var| in_rows[variable.index()] = true;
    constraints.iter().for_each(|constraint| visit_nonlinear_variables(constraint.body.expr, &mut mark));
    // A logical constraint has no linear part.
    for condition in &model.conditions {
        if let Logic::Indicator { switch, expr, .. } = condition.logic() {
            mark(*switch);
            expr.visit_variables(&mut mark);
        }
    }
    let mut in_objective = vec![false; model.variables.len()];
    visit_nonlinear_variables(&model.objective, &mut |variable| in_objective[variable.index()] = true);

    let class = |index: usize| {
        let group = match (in_rows[index], in_objective[index]) {
            (true, true) => Group::Both,
            (true, false) => Group::Rows,
            (false, true) => Group::Objective,
            (false, false) => Group::Nowhere,
        };
        let domain = match model.variables[index].portable_kind() {
            Kind::Binary if group == Group::Nowhere => Domain::Binary,
            Kind::Continuous | Kind::SemiContinuous => Domain::Continuous,
            _ => Domain::Integer,
        };
        (group, domain)
    };
    (0..model.variables.len()).map(class).collect()
}

fn visit_nonlinear_variables(expr: &Expr, visit: &mut impl FnMut(Var)) {
    expr.quadratic.iter().flat_map(|term| [term.0, term.1]).for_each(&mut *visit);
    let factors = expr.products().iter().flat_map(|(product, _)| product.factors());
    let operands = expr.nonlinear.iter().flat_map(|(term, _)| term.operation().operands());
    factors.chain(operands).for_each(|operand| operand.visit_variables(visit));
}
