//! Functions laid out for Newton's method: all their gradients share one array.

use std::ops::Range;

use bihull_problem::function::FunctionConstraint;

/// At the edge of a domain, values and derivatives are kept to this magnitude.
const LARGEST: f64 = 1e30;

/// The term `weight`·f(`unit`·unknown) of the function `row`, whose derivative stands at `place`. A row has one at most.
#[derive(Clone, Copy)]
pub(super) struct Univariate {
    pub of: FunctionConstraint,
    pub row: usize,
    pub unknown: usize,
    pub place: usize,
    pub unit: f64,
    pub weight: f64,
}

impl Univariate {
    pub fn value(&self, unknown: f64) -> f64 {
        self.weight * self.of.value(self.unit * unknown).clamp(-LARGEST, LARGEST)
    }

    pub fn derivatives(&self, unknown: f64) -> [f64; 2] {
        let [first, second] =
            self.of.derivatives(self.unit * unknown).map(|rate| rate.clamp(-LARGEST, LARGEST));
        [self.weight * self.unit * first, self.weight * self.unit * self.unit * second]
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
    /// The second derivative of each univariate term.
    pub bends: Vec<f64>,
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
            let [slope, bend] = term.derivatives(point[term.unknown]);
            at.values[term.row] += term.value(point[term.unknown]);
            at.slopes[term.place] += slope;
            at.bends.push(bend);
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
        let (x, change) = (point[term.unknown], length * step[term.unknown]);
        term.value(x + change) - term.value(x) - at.slopes[term.place] * change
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
