//! Proof that a problem is unbounded.
//!
//! Move the variables along `point + t * direction`. Every column is then a polynomial in t of degree two at most,
//! and so is every row. If the point is feasible, no row or bound gets worse as t grows, and the objective falls
//! without limit, the problem is unbounded. Integer variables are integral again at multiples of some t, since the
//! direction's entries are rational.

use crate::problem::{Definition, Problem};
use crate::tolerance::rounding;

/// The coefficients of 1, t and t², and the sum of the magnitudes that went into each.
#[derive(Clone, Copy, Default)]
struct Path {
    coefficients: [f64; 3],
    sizes: [f64; 3],
}

impl Path {
    fn line(start: f64, slope: f64) -> Self {
        Self { coefficients: [start, slope, 0.0], sizes: [start.abs(), slope.abs(), 0.0] }
    }

    fn sum(entries: &[(u32, f64)], paths: &[Self]) -> Self {
        let mut sum = Self::default();
        for (&(column, a), degree) in
            entries.iter().flat_map(|entry| (0..3).map(move |degree| (entry, degree)))
        {
            sum.coefficients[degree] += a * paths[column as usize].coefficients[degree];
            sum.sizes[degree] += a.abs() * paths[column as usize].sizes[degree];
        }
        sum
    }

    /// The product, unless its degree could exceed two.
    fn times(self, other: Self) -> Option<Self> {
        let expand = |p: [f64; 3], q: [f64; 3]| [p[0] * q[0], p[0] * q[1] + p[1] * q[0], p[1] * q[1]];
        let product = Self {
            coefficients: expand(self.coefficients, other.coefficients),
            sizes: expand(self.sizes, other.sizes),
        };
        (self.sizes[2] == 0.0 && other.sizes[2] == 0.0).then_some(product)
    }

    /// The coefficients of t and t², with rounding noise taken as zero.
    fn trend(self) -> [f64; 2] {
        [1, 2].map(|d| {
            if self.coefficients[d].abs() <= rounding(0, self.sizes[d]) { 0.0 } else { self.coefficients[d] }
        })
    }

    fn never_leaves(self, lower: f64, upper: f64) -> bool {
        self.trend()
            .iter()
            .all(|&rate| (rate >= 0.0 || lower.is_infinite()) && (rate <= 0.0 || upper.is_infinite()))
    }
}

/// Tries the relaxation's `ray`, and the direction of the feasible `point` itself, which a search that runs away
/// has carried far out along a ray; each as it is and rounded.
pub(super) fn proves_unbounded(problem: &Problem, point: &[f64], ray: &[f64]) -> bool {
    [ray, point].into_iter().any(|direction| {
        let direction = &direction[..problem.variables()];
        let is_moved = |&(column, _): &(usize, &f64)| problem.product_at[column].is_none();
        let longest =
            direction.iter().enumerate().filter(is_moved).fold(0.0, |most: f64, (_, d)| most.max(d.abs()));
        // 5040 makes whole numbers of the usual small ratios.
        let rounded =
            |parts: f64| direction.iter().map(|d| (d / longest * parts).round()).collect::<Vec<f64>>();
        let candidates = [direction.to_vec(), rounded(1.0), rounded(12.0), rounded(5040.0)];
        longest.is_normal()
            && candidates.iter().any(|candidate| is_ray(problem, point, candidate) == Some(true))
    })
}

fn is_ray(problem: &Problem, point: &[f64], direction: &[f64]) -> Option<bool> {
    let mut paths: Vec<Path> =
        point.iter().zip(direction).map(|(&start, &slope)| Path::line(start, slope)).collect();
    for product in problem.products.iter().filter(|product| product.z < problem.variables()) {
        let path = paths[product.x].times(paths[product.y])?;
        if problem.is_factor(product.z) && path.trend() != paths[product.z].trend() {
            return None;
        }
        paths[product.z] = path;
    }
    for definition in &problem.definitions {
        paths.push(match definition {
            Definition::Sum(entries) => Path::sum(entries, &paths),
            Definition::Product(x, y) => paths[*x].times(paths[*y])?,
        });
    }
    let [slope, curvature] = Path::sum(&problem.objective, &paths).trend();
    let mut rows = problem.rows.iter().filter(|row| !row.implied);
    Some(
        (curvature < 0.0 || (curvature == 0.0 && slope < 0.0))
            && paths
                .iter()
                .enumerate()
                .all(|(j, path)| path.never_leaves(problem.lower[j], problem.upper[j]))
            && rows.all(|row| Path::sum(&row.entries, &paths).never_leaves(row.lower, row.upper)),
    )
}
