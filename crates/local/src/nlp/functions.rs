//! Functions laid out for Newton's method: all their gradients share one array.

use std::ops::Range;

use bihull_problem::function::FunctionConstraint;

/// At the edge of a domain, values and derivatives are kept to this magnitude.
const LARGEST: f64 = 1e30;

/// The x or the s of a [`Univariate`].
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Fixed(f64),
    /// It is `unit` times the unknown, whose derivative stands at `place`.
    Free {
        unknown: usize,
        place: usize,
        unit: f64,
    },
}

/// The term `weight`·w(x, s) of the function `row`. A row has one at most.
#[derive(Clone, Copy)]
pub(super) struct Univariate {
    pub of: FunctionConstraint,
    pub row: usize,
    pub operands: [Operand; 2],
    pub weight: f64,
}

impl Univariate {
    /// Each operand that is free: its index, unknown, place and unit.
    pub fn free_operands(&self) -> impl Iterator<Item = (usize, usize, usize, f64)> + use<> {
        self.operands.into_iter().enumerate().filter_map(|(index, operand)| match operand {
            Operand::Free { unknown, place, unit } => Some((index, unknown, place, unit)),
            Operand::Fixed(_) => None,
        })
    }

    fn operand_values(&self, value_of: impl Fn(usize) -> f64) -> [f64; 2] {
        self.operands.map(|operand| match operand {
            Operand::Free { unknown, unit, .. } => unit * value_of(unknown),
            Operand::Fixed(value) => value,
        })
    }

    fn value(&self, value_of: impl Fn(usize) -> f64) -> f64 {
        self.weight * self.of.value(self.operand_values(value_of)).clamp(-LARGEST, LARGEST)
    }

    /// As [`FunctionConstraint::derivatives`], in the unknowns.
    fn derivatives(&self, point: &[f64]) -> ([f64; 2], [f64; 3]) {
        let mut units = [0.0; 2];
        self.free_operands().for_each(|(index, _, _, unit)| units[index] = unit);
        let (slopes, bends) = self.of.derivatives(self.operand_values(|unknown| point[unknown]));
        let scaled = |rate: f64, unit: f64| self.weight * unit * rate.clamp(-LARGEST, LARGEST);
        let bends = [(0, 0), (0, 1), (1, 1)].map(|(i, j)| scaled(bends[i + j], units[i] * units[j]));
        ([0, 1].map(|i| scaled(slopes[i], units[i])), bends)
    }
}

/// `weight` times two unknowns, whose derivatives stand at `places`.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub unknowns: [u32; 2],
    pub places: [u32; 2],
    pub weight: f64,
}

/// Function 0 is the objective, and function i + 1 is row i.
#[derive(Clone, Default)]
pub(super) struct Functions {
    pub constants: Vec<f64>,
    /// The unknown and the linear coefficient at each place. Every factor of a function has a place in it.
    pub unknowns: Vec<u32>,
    pub linear: Vec<f64>,
    pub terms: Vec<Term>,
    /// In the order of their rows, which are the last functions.
    pub univariates: Vec<Univariate>,
    place_ends: Vec<usize>,
    term_ends: Vec<usize>,
}

/// The functions' values, and their derivatives by place.
#[derive(Clone, Default)]
pub(super) struct Evaluation {
    pub values: Vec<f64>,
    pub slopes: Vec<f64>,
    /// The second derivatives of each univariate term.
    pub bends: Vec<[f64; 3]>,
}

fn span(ends: &[usize], index: usize) -> Range<usize> {
    index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]
}

impl Functions {
    pub fn len(&self) -> usize {
        self.constants.len()
    }

    /// The effort of one pass over all the functions.
    pub fn pass_work(&self) -> u64 {
        (6 * self.len() + 2 * self.linear.len() + 3 * self.terms.len() + 80 * self.univariates.len()) as u64
    }

    pub fn places(&self, function: usize) -> Range<usize> {
        span(&self.place_ends, function)
    }

    pub fn term_range(&self, function: usize) -> Range<usize> {
        span(&self.term_ends, function)
    }

    /// Makes a function of the places and terms that were added since the last one.
    pub fn close(&mut self, constant: f64) {
        self.constants.push(constant);
        self.place_ends.push(self.linear.len());
        self.term_ends.push(self.terms.len());
    }

    pub fn evaluate(&self, point: &[f64], at: &mut Evaluation) {
        at.slopes.clone_from(&self.linear);
        at.values.clear();
        for function in 0..self.len() {
            let mut value = self.constants[function] + self.dot(function, &self.linear, point);
            for term in &self.terms[self.term_range(function)] {
                let [x, y] = term.unknowns.map(|unknown| point[unknown as usize]);
                at.slopes[term.places[0] as usize] += term.weight * y;
                at.slopes[term.places[1] as usize] += term.weight * x;
                value += term.weight * x * y;
            }
            at.values.push(value);
        }
        at.bends.clear();
        for term in &self.univariates {
            let (slopes, bends) = term.derivatives(point);
            at.values[term.row] += term.value(|unknown| point[unknown]);
            term.free_operands().for_each(|(index, _, place, _)| at.slopes[place] += slopes[index]);
            at.bends.push(bends);
        }
    }

    /// The product of a function's part of `slopes` with `vector`.
    pub fn dot(&self, function: usize, slopes: &[f64], vector: &[f64]) -> f64 {
        let places = self.places(function);
        let pairs = self.unknowns[places.clone()].iter().zip(&slopes[places]);
        pairs.map(|(&unknown, slope)| slope * vector[unknown as usize]).sum()
    }

    /// Adds `weight` times a function's part of `slopes` to `sum`.
    pub fn add_gradient(&self, function: usize, slopes: &[f64], weight: f64, sum: &mut [f64]) {
        for place in self.places(function) {
            sum[self.unknowns[place] as usize] += weight * slopes[place];
        }
    }

    /// The coefficient of t² in a function's value along a line with this `direction`.
    pub fn curvature(&self, function: usize, direction: &[f64]) -> f64 {
        let along = |term: &Term| {
            term.weight * direction[term.unknowns[0] as usize] * direction[term.unknowns[1] as usize]
        };
        self.terms[self.term_range(function)].iter().map(along).sum()
    }

    /// By how much a function's univariate term, if it has one, departs from its tangent at `point + length · step`.
    pub fn departure(
        &self,
        function: usize,
        at: &Evaluation,
        point: &[f64],
        step: &[f64],
        length: f64,
    ) -> f64 {
        let Some(index) = (function + self.univariates.len()).checked_sub(self.len()) else { return 0.0 };
        let term = &self.univariates[index];
        let slope: f64 =
            term.free_operands().map(|(_, unknown, place, _)| at.slopes[place] * step[unknown]).sum();
        let change = term.value(|j| point[j] + length * step[j]) - term.value(|j| point[j]);
        change - length * slope
    }

    /// The sum of the sizes of a function's terms, to which its rounding is proportional.
    pub fn magnitude(&self, function: usize, point: &[f64]) -> f64 {
        let linear = self.places(function).map(|p| self.linear[p] * point[self.unknowns[p] as usize]);
        let terms = self.terms[self.term_range(function)].iter();
        let products =
            terms.map(|t| t.weight * point[t.unknowns[0] as usize] * point[t.unknowns[1] as usize]);
        linear.chain(products).map(f64::abs).sum::<f64>() + self.constants[function].abs()
    }
}
