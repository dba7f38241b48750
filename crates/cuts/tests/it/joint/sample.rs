//! Random joint sets with a planted point, and points of them that are checked in rationals.

use bihull_cuts::{JointHull, JointRow, Shape};

use crate::INF;
use crate::exact::{Exact, exact};
use crate::random::Random;

pub const SHAPES: [Shape; 4] = [Shape::Polytope, Shape::Row, Shape::Monomial, Shape::Squares];

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Moderate boxes, and rows that leave room around the planted point.
    Ordinary,
    /// Any magnitudes and widths, round numbers, repeated rows, and rows through the planted point.
    Hostile,
}

#[derive(Clone, Debug)]
pub struct Set {
    pub bounds: Vec<[f64; 2]>,
    pub terms: Vec<Vec<usize>>,
    pub rows: Vec<(Vec<f64>, [f64; 2])>,
    /// Variables that meet the bounds and rows exactly.
    pub planted: Vec<f64>,
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn exact_dot(a: &[f64], columns: &[Exact]) -> Exact {
    a.iter().zip(columns).fold(exact(0.0), |sum, (&a, value)| &sum + &(&exact(a) * value))
}

fn terms_of(shape: Shape, random: &mut Random) -> (usize, Vec<Vec<usize>>) {
    match shape {
        Shape::Polytope => (2, vec![vec![0, 1]]),
        Shape::Squares => {
            let mut terms = vec![vec![0, 0], vec![1, 0], vec![1, 1]];
            random.0.shuffle(&mut terms);
            (2, terms)
        }
        Shape::Monomial => {
            let count = random.0.usize(3..=5);
            (count, vec![(0..count).collect()])
        }
        _ => {
            let count = random.pick(&[3, 3, 4, 4, 4, 5, 6, 8]);
            let left = random.0.usize(1..count);
            let pairs = (0..left).flat_map(|x| (left..count).map(move |y| vec![x, y]));
            (count, pairs.filter(|pair| *pair == [0, left] || random.0.bool()).collect())
        }
    }
}

fn interval(style: Style, random: &mut Random) -> [f64; 2] {
    let (mut low, mut width) = (random.pick(&[0.0, 0.0, 0.3, 1.0, -0.4, -2.0]), random.between([0.8, 2.0]));
    let mut unit = 10_f64.powi(random.0.i32(-2..3));
    if style == Style::Hostile {
        low = random.pick(&[low, low, -1.0, 1e6, -1e-9]);
        width = random.pick(&[width, width, width, 1.0, 2.0, 1e-5, 1e-15, 0.0]);
        unit = random.pick(&[unit, unit, 1.0, 1.0, 1.0, 1e-12, 1e20, 1e-170, 1e50]);
    }
    [low * unit, (low + width) * unit]
}

impl Set {
    pub fn random(shape: Shape, style: Style, random: &mut Random) -> Self {
        let (count, terms) = terms_of(shape, random);
        let bounds = (0..count).map(|_| interval(style, random)).collect();
        let mut set = Self { bounds, terms, rows: Vec::new(), planted: Vec::new() };
        set.planted = set.draw(if style == Style::Hostile { 0.3 } else { 0.0 }, random);
        if style == Style::Hostile && random.0.u8(..4) == 0 {
            set.planted[0] = 0_f64.clamp(set.bounds[0][0], set.bounds[0][1]);
        }
        let rows = if matches!(shape, Shape::Polytope | Shape::Squares) { random.0.usize(1..=4) } else { 1 };
        for _ in 0..rows {
            let coefficients = set.row(shape, style, random);
            let room = set.spread(&coefficients, random) * random.between([0.02, 0.15]);
            let room = if style == Style::Hostile { random.pick(&[room, 0.0, 0.0]) } else { room };
            let [low, high] = set.enclose(&coefficients);
            let (low, high) = (low - room, high + room);
            set.rows.push((coefficients, random.pick(&[[low, INF], [-INF, high], [low, high]])));
        }
        set
    }

    fn row(&self, shape: Shape, style: Style, random: &mut Random) -> Vec<f64> {
        let (count, mut row) = (self.bounds.len(), self.normal(random));
        for (column, a) in row.iter_mut().enumerate() {
            let is_square = column >= count && self.terms[column - count][0] == self.terms[column - count][1];
            if is_square || (column < count && (shape == Shape::Monomial || random.0.u8(..3) == 0)) {
                *a = 0.0;
            } else if style == Style::Hostile {
                *a = random.pick(&[*a, *a, *a, *a, a.signum(), 1e-14 * *a, 0.0]);
            }
        }
        if style == Style::Hostile && shape == Shape::Polytope {
            // A multiple of the last row, or the lines through the planted point, where a hyperbola degenerates.
            let repeated = self.rows.last().map(|(last, _)| last.iter().map(|a| a * 0.3).collect());
            match random.0.u8(..5) {
                0 => return repeated.unwrap_or(row),
                1 => return vec![-self.planted[1], -self.planted[0], 1.0],
                _ => {}
            }
        }
        row
    }

    /// Floats on either side of the planted point's exact value.
    fn enclose(&self, coefficients: &[f64]) -> [f64; 2] {
        let value = exact_dot(coefficients, &self.exact_planted());
        let near = dot(coefficients, &self.lift(&self.planted));
        [-1.0, 1.0].map(|sign| {
            let steps =
                std::iter::successors(Some((1e-16 * near.abs()).max(1e-320)), |step| Some(2.0 * step));
            let mut sides = std::iter::once(0.0).chain(steps).map(|step| near + sign * step);
            sides.find(|&side| if sign < 0.0 { exact(side) <= value } else { exact(side) >= value }).unwrap()
        })
    }

    pub fn hull(&self) -> JointHull {
        let rows: Vec<_> = self.rows.iter().map(|(a, [low, high])| JointRow::new(a, *low, *high)).collect();
        JointHull::new(&self.bounds, &self.terms, &rows).unwrap()
    }

    /// Variables in the box, each at a bound with the given chance.
    pub fn draw(&self, at_bounds: f64, random: &mut Random) -> Vec<f64> {
        let draw = |ends: &[f64; 2]| {
            if random.0.f64() < at_bounds { random.pick(ends) } else { random.between(*ends) }
        };
        self.bounds.iter().map(draw).collect()
    }

    pub fn lift(&self, x: &[f64]) -> Vec<f64> {
        let terms = self.terms.iter().map(|term| term.iter().map(|&j| x[j]).product());
        x.iter().copied().chain(terms).collect()
    }

    fn exact_lift(&self, x: &[Exact]) -> Vec<Exact> {
        let terms =
            self.terms.iter().map(|term| term.iter().fold(exact(1.0), |product, &j| &product * &x[j]));
        x.iter().cloned().chain(terms).collect()
    }

    pub fn exact_planted(&self) -> Vec<Exact> {
        self.exact_lift(&self.planted.iter().map(|&v| exact(v)).collect::<Vec<_>>())
    }

    /// A random linear function in which each column has about the same say.
    pub fn normal(&self, random: &mut Random) -> Vec<f64> {
        let sizes: Vec<f64> = self.bounds.iter().map(|[low, high]| low.abs().max(high.abs())).collect();
        self.lift(&sizes).iter().map(|size| random.between([-1.0, 1.0]) / size.clamp(1e-100, 1e300)).collect()
    }

    /// About the range of a linear function over the box.
    pub fn spread(&self, a: &[f64], random: &mut Random) -> f64 {
        let values: Vec<f64> = (0..30).map(|_| dot(a, &self.lift(&self.draw(0.8, random)))).collect();
        values.iter().copied().fold(-INF, f64::max) - values.iter().copied().fold(INF, f64::min)
    }

    /// The mean of two points over the box, which is in the hull of the set without its rows.
    pub fn query(&self, random: &mut Random) -> Vec<f64> {
        let [p, q] = [(); 2].map(|()| self.lift(&self.draw(0.6, random)));
        p.iter().zip(q).map(|(p, q)| 0.5 * (p + q)).collect()
    }

    /// The feasible range of variable `j` while the others keep their values, up to rounding.
    fn span(&self, x: &[f64], j: usize) -> Option<[f64; 2]> {
        let [first, last] = self.bounds[j];
        let [start, end] = [first, last].map(|value| self.lift(&[&x[..j], &[value], &x[j + 1..]].concat()));
        let (mut low, mut high) = (0_f64, 1_f64);
        for (a, sides) in &self.rows {
            let base = dot(a, &start);
            let [one, other] = sides.map(|side| (side - base) / (dot(a, &end) - base));
            (low, high) = (low.max(one.min(other)), high.min(one.max(other)));
        }
        (low <= high).then(|| [low, high].map(|share| (first + share * (last - first)).clamp(first, last)))
    }

    /// Variables that are feasible up to rounding and low in the direction `a`, by ever smaller random steps.
    pub fn descend(&self, a: &[f64], samples: usize, random: &mut Random) -> Vec<f64> {
        let mut best = (dot(a, &self.lift(&self.planted)), self.planted.clone());
        for round in 0..samples + 1200 {
            let mut x = self.draw(0.6, random);
            if round >= samples {
                let step = 0.3 * 0.975_f64.powi((round - samples) as i32);
                for ((value, from), &[low, high]) in x.iter_mut().zip(&best.1).zip(&self.bounds) {
                    let share = random.between([-step, step]) * f64::from(random.0.u8(..2));
                    *value = (from + share * (high - low)).clamp(low, high);
                }
            }
            let j = random.0.usize(..x.len());
            let Some([low, high]) = self.span(&x, j) else { continue };
            for value in [x[j].clamp(low, high), low, high] {
                x[j] = value;
                let value = dot(a, &self.lift(&x));
                if value < best.0 {
                    best = (value, x.clone());
                }
            }
        }
        best.1
    }

    /// The columns of exactly feasible points: `x` itself, and `x` with one variable moved until a row is tight.
    pub fn exact_points_near(&self, x: &[f64]) -> Vec<Vec<Exact>> {
        let x: Vec<Exact> = x.iter().map(|&v| exact(v)).collect();
        let mut points = vec![self.exact_lift(&x)];
        for j in 0..x.len() {
            let with = |value: Exact| self.exact_lift(&[&x[..j], &[value], &x[j + 1..]].concat());
            for (a, sides) in &self.rows {
                let base = exact_dot(a, &with(exact(0.0)));
                let slope = &exact_dot(a, &with(exact(1.0))) - &base;
                let sides = sides.iter().filter(|side| side.is_finite() && slope != exact(0.0));
                points.extend(sides.map(|&side| with(&(&exact(side) - &base) / &slope)));
            }
        }
        let within = |value: &Exact, [low, high]: [f64; 2]| exact(low) <= *value && *value <= exact(high);
        points.retain(|point| {
            self.bounds.iter().zip(point).all(|(&ends, value)| within(value, ends))
                && self.rows.iter().all(|(a, sides)| within(&exact_dot(a, point), *sides))
        });
        points
    }
}
