//! Outer approximation: tangents of the cones and of the convex side of each square z = x², and the envelopes of functions.
//!
//! (x - a)(x - b) >= 0, that is z >= (a + b) x - ab, holds for every x when a = b, and for every integer x when a and
//! b are consecutive integers.

use bihull_problem::arithmetic::Rounded;
use bihull_problem::cone::{Affine, Cone};
use bihull_problem::cut::{Combination, Inequality};
use bihull_problem::domain::Domain;
use bihull_problem::inequality::{Derivation, Factor, Term};
use bihull_problem::interval::Interval;
use bihull_problem::problem::{Problem, Product};
use bihull_problem::tolerance::{HUGE, VIOLATION, scale};

use super::{Cut, Separator};
use crate::view::Node;

/// A tangent at an optimum has a neighbour on each side, this share of its distance from zero (or of 1) away.
const NEIGHBOUR_DISTANCE: f64 = 1.0 / 16.0;

/// A steeper cut waits until a point calls for it.
const STEEPEST_FIRST_CUT: f64 = 1e7;

pub struct Tangents {
    sum: Combination,
    /// For each column, whether it is a square that a perspective cone bounds more tightly.
    has_perspective: Vec<bool>,
}

impl Tangents {
    pub fn new(problem: &Problem) -> Self {
        let mut has_perspective = vec![false; problem.columns()];
        for square in problem.cones.iter().filter_map(|cone| perspective_of(cone, problem)) {
            has_perspective[square.z] = !problem.integer[square.x];
        }
        Self { sum: Combination::new(problem.columns()), has_perspective }
    }

    fn squares<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = &'a Product> {
        problem.products.iter().filter(|p| p.is_square() && p.up_locked && !self.has_perspective[p.z])
    }

    /// The planes that touch at `point`, an optimum over the cones themselves, and so keep its bound.
    ///
    /// An unbounded column gets two more: with one plane, any error in its slope leaves the relaxation unbounded.
    pub fn around(&mut self, point: &[f64], domain: &Domain<'_>) -> Vec<Inequality> {
        let is_open = |column: usize| domain.width(column).is_infinite();
        let sides = |x: f64| [-1.0, 1.0].map(|sign| x + sign * NEIGHBOUR_DISTANCE * scale(x));
        let mut cuts = Vec::new();
        for square in self.squares(domain.problem) {
            let x = point[square.x];
            let neighbours = sides(x).into_iter().filter(|_| is_open(square.x));
            cuts.extend(neighbours.chain([x]).filter_map(|x| tangent(square, x, domain)));
        }
        for cone in &domain.problem.cones {
            let mut ratios = cone.ratios(point);
            cuts.extend(plane(cone, &ratios, &mut self.sum, domain));
            for tail in (0..ratios.len()).filter(|_| cone.columns().any(|j| is_open(j as usize))) {
                let middle = ratios[tail];
                for ratio in sides(middle) {
                    ratios[tail] = ratio;
                    cuts.extend(plane(cone, &ratios, &mut self.sum, domain));
                }
                ratios[tail] = middle;
            }
        }
        for function in &domain.problem.functions {
            let is_convex = |&sign: &f64| function.is_convex(sign, domain.bounds(function.x));
            for sign in function.locked_signs().filter(is_convex) {
                cuts.extend(self.sum.function_cut(function, sign, function.graph_point(point), domain));
            }
        }
        cuts
    }

    fn cut_from_cone(&mut self, cone: &Cone, node: &Node<'_>) -> Option<Inequality> {
        let squares: f64 = cone.tails.iter().map(|tail| tail.value(node.point())).sum();
        if squares <= cone.u.value(node.point()) * cone.v.value(node.point()) {
            return None;
        }
        let ratios = cone.ratios(node.point());
        let is_violated = cone.violation(&ratios, node.point()) > VIOLATION;
        is_violated.then(|| plane(cone, &ratios, &mut self.sum, node.domain())).flatten()
    }
}

impl Separator for Tangents {
    fn separate(&mut self, node: &mut Node<'_>, cuts: &mut Vec<Cut>) {
        let (problem, point) = (node.problem(), node.point());
        for square in self.squares(problem) {
            let (a, b) = contacts(square, point[square.x], problem);
            if point[square.z] < (a + b) * point[square.x] - a * b {
                cuts.extend(tangent(square, point[square.x], node.domain()).map(Cut));
            }
        }
        node.spent += 30 * problem.cones.len() as u64;
        for cone in &problem.cones {
            cuts.extend(self.cut_from_cone(cone, node).map(Cut));
        }
        for function in &problem.functions {
            node.spent += 50;
            if let Some(sign) = function.violated_sign(point, VIOLATION) {
                node.spent += 500;
                let at = function.graph_point(point);
                cuts.extend(self.sum.function_cut(function, sign, at, node.domain()).map(Cut));
            }
        }
    }
}

/// Cuts of each function at points spread over its range, for a relaxation that has no optimum to cut off yet.
///
/// Given the `optimum` of a convex problem, a function with a finite range gets only its tangent there.
pub(crate) fn spread_function_cuts(domain: &Domain<'_>, optimum: Option<&[f64]>) -> Vec<Inequality> {
    const DISTANCES: [f64; 6] = [0.0, 1.0, 4.0, 16.0, 1e3, 1e6];
    let (mut sum, mut cuts) = (Combination::new(domain.problem.columns()), Vec::<Inequality>::new());
    for function in &domain.problem.functions {
        let Interval { lower, upper } = function.arguments(|column| domain.bounds(column));
        let start = 0.0_f64.clamp(lower, upper);
        let unit = function.inner.abs();
        let points: Vec<f64> = match ((upper - lower).is_finite() && function.scale.is_none(), optimum) {
            (true, Some(point)) => vec![function.graph_point(point)[0].clamp(lower, upper)],
            (true, None) => [0.1, 0.5, 0.9].map(|share| lower + share * (upper - lower)).to_vec(),
            (false, _) => DISTANCES
                .iter()
                .flat_map(|distance| [start - unit * distance, start + unit * distance])
                .collect(),
        };
        for sign in function.locked_signs() {
            let first = cuts.len();
            for &t in points.iter().filter(|t| (lower..=upper).contains(*t)) {
                let Some(cut) = sum.function_cut(function, sign, [t, function.function.value(t)], domain)
                else {
                    continue;
                };
                let is_new = cuts[first..].iter().all(|old| old.entries != cut.entries);
                if is_new && cut.entries.iter().all(|entry| entry.1.abs() <= STEEPEST_FIRST_CUT) {
                    cuts.push(cut);
                }
            }
        }
    }
    cuts
}

/// Where the plane under `x` touches the parabola.
fn contacts(square: &Product, x: f64, problem: &Problem) -> (f64, f64) {
    if problem.integer[square.x] { (x.floor(), x.floor() + 1.0) } else { (x, x) }
}

fn tangent(square: &Product, x: f64, domain: &Domain<'_>) -> Option<Inequality> {
    let (a, b) = contacts(square, x, domain.problem);
    let cut = (x.abs() < HUGE)
        .then(|| Inequality::at_least([(square.z, 1.0), (square.x, -(a + b))], (-a * b).next_down()))?;
    domain.derived(cut, || Some(tangent_derivation(square.x as u32, a, b)))
}

/// Between integers, (x − a)(x − b) is d² + d both for d = a − x and for d = x − b.
fn tangent_derivation(x: u32, a: f64, b: f64) -> Derivation {
    let entries = vec![(x, 1.0)];
    if a == b {
        return Derivation::Sum(vec![Term::new(
            1.0,
            Factor::Square(Box::new(Affine { entries, constant: -a })),
        )]);
    }
    let case = vec![Term::product(1.0, Factor::Case, Factor::Case), Term::new(1.0, Factor::Case)];
    Derivation::Split { form: entries, at: a, cases: [case.clone(), case] }
}

/// The square z = x², if `cone` is the cone `x² <= u z`.
fn perspective_of<'a>(cone: &Cone, problem: &'a Problem) -> Option<&'a Product> {
    let ([tail], [(z, 1.0)]) = (&cone.tails[..], &cone.v.entries[..]) else { return None };
    let square = &problem.products[problem.product_at[*z as usize]? as usize];
    let is_switch = cone.u.entries.iter().all(|&(j, _)| problem.is_two_valued(j as usize));
    let is_plain = tail.weight == 1.0 && tail.base == Affine::column(square.x) && cone.v.constant == 0.0;
    (square.is_square() && is_switch && is_plain).then_some(square)
}

/// The plane with these ratios. The products `d r` are rounded first, so that a free s has an exact coefficient.
fn plane(cone: &Cone, ratios: &[f64], sum: &mut Combination, domain: &Domain<'_>) -> Option<Inequality> {
    let mut factor_of_u = Rounded::ZERO;
    for (tail, r) in cone.tails.iter().zip(ratios) {
        let slope = Rounded::exact(tail.weight * r);
        add_to(&tail.base, sum, Rounded::exact(-2.0) * slope);
        factor_of_u = factor_of_u + slope * slope / Rounded::exact(tail.weight);
    }
    // More of u, which is not negative, only weakens the plane.
    add_to(&cone.u, sum, Rounded::exact(factor_of_u.most()));
    add_to(&cone.v, sum, Rounded::ONE);
    sum.take_cut(domain)
}

fn add_to(form: &Affine, sum: &mut Combination, factor: Rounded) {
    form.entries.iter().for_each(|&(j, a)| sum.add_rounded(j as usize, factor * Rounded::exact(a)));
    sum.add_rounded_constant(factor * Rounded::exact(form.constant));
}
