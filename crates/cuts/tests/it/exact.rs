//! The set in rational arithmetic, using none of the library's formulas.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Sub};

use bihull_cuts::Bounds;
use num_bigint::{BigInt, Sign};

/// `numerator / denominator * 2^exponent`. It is never reduced, which would cost more than all the rest.
#[derive(Clone, Debug)]
pub struct Exact {
    numerator: BigInt,
    denominator: BigInt,
    exponent: i64,
}

/// An infinity becomes a power of two so large that any slope which floats can express shows at it.
pub fn exact(value: f64) -> Exact {
    assert!(!value.is_nan());
    let (fraction, biased) =
        ((value.to_bits() & ((1 << 52) - 1)) as i64, (value.to_bits() >> 52 & 0x7ff) as i64);
    let (mantissa, exponent) = match biased {
        0 if fraction == 0 => (0, 0),
        0 => (fraction, -1074),
        0x7ff => (1, 4400),
        _ => (fraction | 1 << 52, biased - 1075),
    };
    Exact {
        numerator: (if value < 0.0 { -mantissa } else { mantissa }).into(),
        denominator: 1.into(),
        exponent,
    }
}

impl Exact {
    fn aligned(&self, other: &Self) -> (BigInt, BigInt, i64) {
        let exponent = self.exponent.min(other.exponent);
        let over = |a: &Self, b: &Self| (&a.numerator * &b.denominator) << (a.exponent - exponent);
        (over(self, other), over(other, self), exponent)
    }

    pub fn sign(&self) -> Sign {
        self.numerator.sign()
    }
}

impl Add for &Exact {
    type Output = Exact;
    fn add(self, other: Self) -> Exact {
        let (a, b, exponent) = self.aligned(other);
        Exact { numerator: a + b, denominator: &self.denominator * &other.denominator, exponent }
    }
}

impl Sub for &Exact {
    type Output = Exact;
    fn sub(self, other: Self) -> Exact {
        self.add(&Exact { numerator: -&other.numerator, ..other.clone() })
    }
}

impl Mul for &Exact {
    type Output = Exact;
    fn mul(self, other: Self) -> Exact {
        Exact {
            numerator: &self.numerator * &other.numerator,
            denominator: &self.denominator * &other.denominator,
            exponent: self.exponent + other.exponent,
        }
    }
}

impl Div for &Exact {
    type Output = Exact;
    fn div(self, other: Self) -> Exact {
        let numerator = BigInt::from_biguint(other.sign(), other.denominator.magnitude().clone());
        self.mul(&Exact {
            numerator,
            denominator: other.numerator.magnitude().clone().into(),
            exponent: -other.exponent,
        })
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let (a, b, _) = self.aligned(other);
        Some(a.cmp(&b))
    }
}

pub type Point = [Exact; 3];

pub fn value_at(row: [f64; 4], point: &Point) -> Exact {
    point.iter().zip(row).fold(exact(row[3]), |sum, (v, a)| &sum + &(&exact(a) * v))
}

pub struct Set {
    intervals: [[Exact; 2]; 3],
    /// The finite bounds on z.
    levels: Vec<Exact>,
    /// Every feasible point where two of these meet: the box's edges, the axes, and xy at a level.
    pub vertices: Vec<Point>,
}

impl Set {
    pub fn new(bounds: &Bounds) -> Self {
        let mut intervals = [bounds.x(), bounds.y(), bounds.z()].map(|interval| interval.map(exact));
        for (end, bound) in intervals[2].iter_mut().zip(bounds.z()) {
            if bound.is_infinite() {
                *end = &*end * &(&exact(f64::INFINITY) * &exact(f64::INFINITY));
            }
        }
        let levels = bounds.z().into_iter().filter(|k| k.is_finite()).map(exact).collect();
        let mut set = Self { intervals, levels, vertices: Vec::new() };
        let [xs, ys] = [bounds.x(), bounds.y()].map(|[low, high]| [low, high, 0.0]);
        let corners = xs.iter().flat_map(|&x| ys.iter().map(move |&y| (exact(x), exact(y))));
        set.vertices = corners.filter_map(|(x, y)| set.point(x, y)).collect();
        let ends = set.on_arcs(&xs, &ys);
        set.vertices.extend(ends);
        set
    }

    fn point(&self, x: Exact, y: Exact) -> Option<Point> {
        let z = &x * &y;
        let point = [x, y, z];
        point.iter().zip(&self.intervals).all(|(v, [low, high])| low <= v && v <= high).then_some(point)
    }

    /// The feasible points of the arcs that have one of these x or one of these y.
    pub fn on_arcs(&self, xs: &[f64], ys: &[f64]) -> Vec<Point> {
        let mut points = Vec::new();
        for k in &self.levels {
            points.extend(
                xs.iter().filter(|&&x| x != 0.0).filter_map(|&x| self.point(exact(x), k / &exact(x))),
            );
            points.extend(
                ys.iter().filter(|&&y| y != 0.0).filter_map(|&y| self.point(k / &exact(y), exact(y))),
            );
        }
        points
    }

    /// Whether `a x + b y + c z + d >= 0` on the whole set.
    pub fn satisfies(&self, row: [f64; 4]) -> bool {
        let [a, b, c, d] = row.map(exact);
        // Between vertices the least value on an arc is where ax = by = sqrt(abk), if that is in the box.
        let holds_on_arc = |k: &Exact| {
            let square = &(&a * &b) * k;
            let root_exceeds = |v: &Exact| v.sign() != Sign::Plus || (v * v) < square;
            let reaches =
                |a: &Exact, [low, high]: &[Exact; 2]| root_exceeds(&(a * low)) != root_exceeds(&(a * high));
            let turns = square.sign() == Sign::Plus
                && reaches(&a, &self.intervals[0])
                && reaches(&b, &self.intervals[1]);
            let needed = &(&(&c * k) + &d) * &exact(-0.5);
            !turns || root_exceeds(&needed) || &needed * &needed == square
        };
        self.vertices.iter().all(|point| value_at(row, point).sign() != Sign::Minus)
            && self.levels.iter().all(holds_on_arc)
    }
}

#[test]
fn the_checker_sees_one_ulp_at_a_vertex_on_an_arc_and_along_a_ray() {
    let set = Set::new(&crate::bounds([0.0, 4.0, 0.0, 4.0, 1.0, 16.0]));
    assert!(set.satisfies([1.0, 1.0, 0.0, -2.0]) && !set.satisfies([1.0, 1.0, 0.0, (-2.0_f64).next_down()]));
    assert!(
        set.satisfies([1.0, 0.0, 0.0, -0.25]) && !set.satisfies([1.0, 0.0, 0.0, (-0.25_f64).next_down()])
    );
    let strip = Set::new(&crate::bounds([0.0, crate::INF, 0.0, 3.0, 0.0, crate::INF]));
    assert!(
        strip.satisfies([3.0, 0.0, -1.0, 0.0]) && !strip.satisfies([3.0_f64.next_down(), 0.0, -1.0, 1e300])
    );
}
