//! Seeded boxes and points.

use bihull_cuts::Bounds;
use fastrand::Rng;

use crate::INF;

/// Runs `check` on `count` seeded generators, or on more if `BIHULL_EFFORT` says so.
pub fn cases(count: u64, mut check: impl FnMut(&mut Random)) {
    let effort: u64 = std::env::var("BIHULL_EFFORT").map_or(1, |text| text.parse().unwrap());
    (0..count * effort).for_each(|seed| check(&mut Random(Rng::with_seed(seed))));
}

pub struct Random(pub Rng);

impl Random {
    pub fn between(&mut self, [low, high]: [f64; 2]) -> f64 {
        let share = self.0.f64();
        ((1.0 - share) * low + share * high).clamp(low, high)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    fn nudge(&mut self, value: f64) -> f64 {
        let step = self.pick(&[f64::next_up, f64::next_down]);
        (0..self.0.u8(..4)).fold(value, |v, _| step(v)).clamp(-f64::MAX, f64::MAX)
    }

    fn signed(&mut self, [low, high]: [f64; 2]) -> [f64; 2] {
        self.pick(&[[low, high], [-high, -low]])
    }

    /// A box of moderate size and any signs, with points in it.
    pub fn ordinary(&mut self) -> Bounds {
        let [x, y] = [(); 2].map(|()| {
            let (top, share) = (self.between([0.5, 10.0]), self.between([0.02, 0.9]));
            let low = self.pick(&[0.0, share, share * share, -share]);
            self.signed([low * top, top])
        });
        let [low, high] = reach(x, y);
        let mut z =
            [(); 2].map(|()| low + (high - low) * self.between([0.03, 0.98]).powi(self.pick(&[1, 2])));
        z.sort_by(f64::total_cmp);
        let z = self.pick(&[z, z, z, z, [z[0], INF], [-INF, z[1]], [-INF, INF]]);
        Bounds::new(x, y, z).unwrap()
    }

    /// An ordinary box with some bounds on its factors removed.
    pub fn unbounded(&mut self) -> Bounds {
        let bounds = self.ordinary();
        let [x, y] =
            [bounds.x(), bounds.y()].map(|[low, high]| self.pick(&[[low, high], [low, INF], [-INF, high]]));
        Bounds::new(x, y, bounds.z()).unwrap()
    }

    /// A box with powers of ten in this range, and every awkward feature: zeros, fixed variables, sides a few
    /// ulps long, infinities, and bounds on z within ulps of a corner's product. It may be empty.
    pub fn awkward(&mut self, powers: [f64; 2]) -> Bounds {
        let [x, y] = [(); 2].map(|()| {
            let [a, b] = [(); 2].map(|()| 10_f64.powf(self.between(powers)));
            let (near, part, narrow) =
                (self.nudge(a), a * self.0.f64(), a * (1.0 - 10_f64.powf(self.between([-15.0, 0.0]))));
            let other = self.pick(&[0.0, -0.0, b, -b, near, part, part, -part, narrow, a.round()]);
            let [low, high] = [a.min(other), a.max(other)];
            let ends = [
                self.pick(&[low, low, low, low, low, low, low, -INF]),
                self.pick(&[high, high, high, high, high, INF]),
            ];
            self.signed(ends)
        });
        let mut z = [(); 2].map(|()| {
            let [a, b] = [x, y].map(|interval| self.coordinate(interval));
            let product = (a * b).clamp(-f64::MAX, f64::MAX);
            let near = self.nudge(product);
            self.pick(&[product, product, near, near, near, 0.0, -0.0])
        });
        z.sort_by(f64::total_cmp);
        let near = self.nudge(z[0]).max(z[0]);
        let z = self.pick(&[z, z, z, [z[0], near], [z[0], INF], [-INF, z[1]], [-INF, INF]]);
        Bounds::new(x, y, z).unwrap()
    }

    /// A finite number in the interval, often at an end.
    pub fn coordinate(&mut self, [low, high]: [f64; 2]) -> f64 {
        let size =
            [low, high].iter().filter(|v| v.is_finite()).fold(1.0, |size: f64, v| size.max(3.0 * v.abs()));
        let size = size.min(f64::MAX);
        let ends = [low.max(-size), high.min(size)];
        let inner = self.between(ends);
        self.pick(&[ends[0], ends[1], inner, inner, inner, inner])
    }

    pub fn point(&mut self, bounds: &Bounds) -> [f64; 3] {
        [bounds.x(), bounds.y(), bounds.z()].map(|interval| self.coordinate(interval))
    }

    /// A normal near that of z = xy somewhere in the box, which is where the hull is curved.
    pub fn normal(&mut self, bounds: &Bounds) -> [f64; 3] {
        let ([x, y, _], sign, tilt) =
            (self.point(bounds), self.pick(&[1.0, -1.0]), self.between([-0.5, 2.0]));
        [sign * y, sign * x, -sign * self.pick(&[1.0, tilt, tilt, tilt])]
    }
}

/// The range of xy over a finite box.
pub fn reach(x: [f64; 2], y: [f64; 2]) -> [f64; 2] {
    let products = [x[0] * y[0], x[0] * y[1], x[1] * y[0], x[1] * y[1]];
    [products.into_iter().fold(INF, f64::min), products.into_iter().fold(-INF, f64::max)]
}
