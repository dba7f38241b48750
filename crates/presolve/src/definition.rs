//! What an auxiliary variable stands for.

use bihull_problem::function::Function;
use bihull_problem::interval::Interval;

use crate::form::Form;
use crate::origin::Origin;

/// The true value of a column, in terms of earlier ones.
#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Variable,
    Sum(Form),
    Product(usize, usize),
    Ratio(Form, usize),
    SquareRoot(Form),
    /// A power inside a tower, which is free but for the tower's cones.
    Power {
        base: usize,
        exponent: f64,
    },
    /// f(inner · argument).
    Function {
        function: Function,
        argument: usize,
        inner: f64,
    },
    Max(Vec<Form>),
    /// The index of the option that is taken. No row uses this column; binaries stand for it.
    Choice(Choice),
    /// 1 if the column `choice` is at least `option`.
    Step {
        choice: usize,
        option: usize,
    },
    /// This bit of the Gray code of the column `choice`.
    Bit {
        choice: usize,
        bit: u32,
    },
}

/// Options of which one is taken.
#[derive(Clone, Debug)]
pub(crate) enum Choice {
    /// A form that is at most zero.
    AnyOf(Vec<Form>),
    /// The first of `width` neighbours outside which all members are zero.
    Window { members: Vec<usize>, width: usize },
}

/// The convex side of a power or a monomial, as rotated cones: `[mean, a, b]` is mean² <= a b.
#[derive(Clone, Debug)]
pub(crate) struct Tower {
    /// Each with its exponent.
    pub bases: Vec<(usize, f64)>,
    /// Whether the cones bound the column from above.
    pub is_concave: bool,
    pub cones: Vec<[usize; 3]>,
}

/// A variable of the model, or an auxiliary one.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub definition: Definition,
    /// They hold the true value at every solution.
    pub bounds: Interval,
    /// Whether that is always an integer.
    pub is_integer: bool,
    pub tower: Option<Tower>,
    /// An earlier column with the same value, written so that its lower side is convex.
    pub convex_form: Option<usize>,
    pub origin: Origin,
}

impl Definition {
    /// The true value, given those of the earlier columns.
    pub fn value(&self, values: &[f64]) -> f64 {
        let of = |form: &Form| form.precise_value(values).value();
        match *self {
            Self::Variable => f64::NAN,
            Self::Sum(ref form) => of(form),
            Self::Product(x, y) => values[x] * values[y],
            Self::Ratio(ref numerator, denominator) => of(numerator) / values[denominator],
            Self::SquareRoot(ref radicand) => of(radicand).max(0.0).sqrt(),
            Self::Function { function, argument, inner } => function.value(inner * values[argument]),
            Self::Power { base, exponent } => values[base].max(0.0).powf(exponent),
            Self::Max(ref forms) => forms.iter().map(of).fold(f64::MIN, f64::max),
            Self::Choice(ref choice) => choice.nearest_option(values) as f64,
            Self::Step { choice, option } => f64::from(values[choice] as usize >= option),
            Self::Bit { choice, bit } => f64::from(gray_bit(values[choice] as usize, bit)),
        }
    }

    /// The columns of which it is a continuous function.
    pub fn operands(&self) -> Vec<usize> {
        match *self {
            Self::Sum(ref form) | Self::SquareRoot(ref form) => form.columns().collect(),
            Self::Product(x, y) => vec![x, y],
            Self::Ratio(ref numerator, denominator) => numerator.columns().chain([denominator]).collect(),
            Self::Power { base: operand, .. } | Self::Function { argument: operand, .. } => vec![operand],
            Self::Max(ref forms) => forms.iter().flat_map(Form::columns).collect(),
            Self::Variable | Self::Choice(_) | Self::Step { .. } | Self::Bit { .. } => Vec::new(),
        }
    }
}

impl Choice {
    /// The option that `values` violate least.
    pub fn nearest_option(&self, values: &[f64]) -> usize {
        let violations: Vec<f64> = match self {
            Self::AnyOf(forms) => forms.iter().map(|form| form.precise_value(values).value()).collect(),
            Self::Window { members, width } => members
                .windows(*width)
                .map(|window| -window.iter().map(|&member| values[member].abs()).sum::<f64>())
                .collect(),
        };
        (0..violations.len()).min_by(|&a, &b| violations[a].total_cmp(&violations[b])).unwrap_or(0)
    }
}

/// A bit of the reflected Gray code, in which neighbouring options differ in one bit.
pub(crate) fn gray_bit(option: usize, bit: u32) -> bool {
    ((option ^ (option >> 1)) >> bit) & 1 == 1
}
