//! Bounds on a product and its factors.

use crate::Error;
use crate::quadrant::Quadrant;
use crate::round::{max, min, mul_down, mul_up, times};
use crate::tolerance::SHORTEST_SIDE;

/// Bounds on x, y and z = xy, each as `[lower, upper]`. Any of them may be infinite.
///
/// ```
/// use bihull_cuts::Bounds;
///
/// let bounds = Bounds::new([-1.0, 4.0], [0.0, 2.0], [1.0, f64::INFINITY])?;
/// let tight = bounds.tightened().expect("(1, 1, 1) meets the bounds");
/// assert_eq!([tight.x(), tight.y(), tight.z()], [[0.5, 4.0], [0.25, 2.0], [1.0, 8.0]]);
/// # Ok::<(), bihull_cuts::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub(crate) x: [f64; 2],
    pub(crate) y: [f64; 2],
    pub(crate) z: [f64; 2],
}

impl Bounds {
    /// Checks the bounds.
    ///
    /// # Errors
    ///
    /// [`Error::NanBound`] or [`Error::CrossedBounds`].
    #[inline]
    pub fn new(x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> Result<Self, Error> {
        for ([low, high], variable) in [(x, 'x'), (y, 'y'), (z, 'z')] {
            // The difference is NaN for equal infinities too.
            if high - low >= 0.0 {
                continue;
            }
            let is_nan = low.is_nan() || high.is_nan();
            return Err(if is_nan {
                Error::NanBound { variable }
            } else {
                Error::CrossedBounds { variable }
            });
        }
        // Dividing by a negative zero would give the wrong infinity.
        let [x, y, z] = [x, y, z].map(|interval| interval.map(|v| v + 0.0));
        Ok(Self { x, y, z })
    }

    /// The bounds on x.
    #[inline]
    pub fn x(&self) -> [f64; 2] {
        self.x
    }

    /// The bounds on y.
    #[inline]
    pub fn y(&self) -> [f64; 2] {
        self.y
    }

    /// The bounds on z.
    #[inline]
    pub fn z(&self) -> [f64; 2] {
        self.z
    }

    /// Whether the bounds on z exclude a part of the factors' box. If not, the hull is McCormick's.
    #[inline]
    pub fn product_bounds_matter(&self) -> bool {
        let [low, high] = range(self.corner_products());
        (low < self.z[0]) | (high > self.z[1])
    }

    /// The tightest bounds with the same points, rounded outward and never wider than these.
    ///
    /// `None` means that no point meets the bounds in exact arithmetic. A set that is empty by less than
    /// one rounding error counts as its nearest point.
    #[inline]
    pub fn tightened(&self) -> Option<Self> {
        let (Self { x, y, z }, positive) = (*self, self.x[0] >= 0.0 && self.y[0] >= 0.0);
        if positive {
            return Quadrant::tighten(x, y, z).map(Quadrant::bounds);
        }
        if self.product_bounds_matter() {
            return self.around_quadrants();
        }
        let low = range(self.corners().map(|[x, y]| mul_down(x, y)))[0];
        let high = range(self.corners().map(|[x, y]| mul_up(x, y)))[1];
        Some(Self { x, y, z: [max(low, z[0]), min(high, z[1])] })
    }

    fn around_quadrants(&self) -> Option<Self> {
        let join = |a: [f64; 2], b: [f64; 2]| [min(a[0], b[0]), max(a[1], b[1])];
        let mut around: Option<Self> = None;
        self.for_each_quadrant(|quadrant, signs| {
            let new = quadrant.bounds().reflected(signs);
            let old = around.unwrap_or(new);
            around = Some(Self { x: join(old.x, new.x), y: join(old.y, new.y), z: join(old.z, new.z) });
        });
        around
    }

    #[inline]
    pub(crate) fn corners(&self) -> [[f64; 2]; 4] {
        let ([lx, ux], [ly, uy]) = (self.x, self.y);
        [[lx, ly], [ux, uy], [lx, uy], [ux, ly]]
    }

    #[inline]
    pub(crate) fn corner_products(&self) -> [f64; 4] {
        self.corners().map(|[x, y]| times(x, y))
    }

    #[inline]
    pub(crate) fn has_finite_factors(&self) -> bool {
        ((self.x[1] - self.x[0]) + (self.y[1] - self.y[0])).is_finite()
    }

    pub(crate) fn spans_zero(&self) -> bool {
        [self.x, self.y].iter().any(|&[low, high]| low < 0.0 && 0.0 < high)
    }

    /// The sides of this tightened box, which are the units of depth. They are infinite where it is.
    ///
    /// A thin range of z does not make the hull small, so z's side is at least the smaller of its
    /// magnitude and the range that the factors allow. A variable fixed at zero has no scale of its own,
    /// and takes one from the `raw` bounds.
    #[inline]
    pub(crate) fn sides(&self, raw: &Self) -> [f64; 3] {
        let [dx, dy, reach] = self.spans();
        let height = max(min(reach, magnitude(self.z)), self.z[1] - self.z[0]);
        let sides = [side(dx, self.x), side(dy, self.y), side(height, self.z)];
        if sides.iter().all(|&side| side > 0.0) {
            return sides;
        }
        let spans = raw.spans();
        [0, 1, 2].map(|i| [sides[i], spans[i]].into_iter().find(|&side| side > 0.0).unwrap_or(1.0))
    }

    /// The lengths of the factors' ranges, and of the range that they give the product.
    #[inline]
    fn spans(&self) -> [f64; 3] {
        [self.x, self.y, range(self.corner_products())].map(|[low, high]| high - low)
    }
}

#[inline]
pub(crate) fn range([a, b, c, d]: [f64; 4]) -> [f64; 2] {
    [min(min(a, b), min(c, d)), max(max(a, b), max(c, d))]
}

#[inline]
pub(crate) fn magnitude([low, high]: [f64; 2]) -> f64 {
    max(-low, high)
}

/// `length` as a unit of depth along `interval`, long enough not to be lost in rounding.
#[inline]
pub(crate) fn side(length: f64, interval: [f64; 2]) -> f64 {
    max(length, SHORTEST_SIDE * magnitude(interval))
}
