//! The picture of one hull: three cross-sections, and the volume that each split of z leaves.

use bihull_cuts::{Bounds, Hull, Separation};

use super::chart::{Axis, Chart, HULL_COLOUR, INK, MCCORMICK_COLOUR, figure};
use crate::number::rounded;

/// The sections' heights, as shares of the range of z.
const HEIGHTS: [f64; 3] = [0.1, 0.4, 0.8];
/// Points on a drawn curve, and the most cuts that shape a section.
const SAMPLES: u32 = 200;
/// A cut this shallow moves an outline by far less than a pixel.
const UNSEEN_DEPTH: f64 = 1e-4;

/// The SVG, or what cannot be drawn.
pub(super) fn draw(bounds: &Bounds, hull: &Hull) -> Result<String, &'static str> {
    let tight = hull.bounds().ok_or("an empty set")?;
    // McCormick's relaxation of the factors as given, or as tightened if they are given unbounded.
    let implied = |source: &Bounds| {
        let idle =
            Bounds::new(source.x(), source.y(), [f64::NEG_INFINITY, f64::INFINITY]).ok()?.tightened()?;
        [idle.x(), idle.y(), idle.z()].iter().all(|[low, high]| (high - low).is_finite()).then_some(idle)
    };
    let frame = implied(bounds).or_else(|| implied(&tight)).ok_or("an unbounded set")?;
    let mut heights = Vec::from(HEIGHTS.map(|share| along(tight.z(), share)));
    heights.dedup();
    let mut charts: Vec<_> = heights.into_iter().map(|z| section_chart(&frame, hull, z)).collect();
    charts.extend(split_chart(hull, tight.z()));
    let key = [(MCCORMICK_COLOUR, "McCormick"), (HULL_COLOUR, "convex hull"), (INK, "xy = z")];
    Ok(figure(&format!("z = xy with {}", super::intervals(bounds)), &key, &charts))
}

fn along([low, high]: [f64; 2], share: f64) -> f64 {
    low + share * (high - low)
}

fn samples(range: [f64; 2]) -> impl Iterator<Item = f64> {
    (0..=SAMPLES).map(move |i| along(range, f64::from(i) / f64::from(SAMPLES)))
}

fn section_chart(frame: &Bounds, hull: &Hull, z: f64) -> Chart {
    let ([lx, ux], [ly, uy]) = (frame.x(), frame.y());
    let title = format!("Section at z = {}", rounded(z, 6));
    let mut chart = Chart::new(&title, Axis::linear("x", [lx, ux]), Axis::linear("y", [ly, uy]));
    let mccormick = section(vec![[lx, ly], [ux, ly], [ux, uy], [lx, uy]], &Hull::new(frame), z);
    chart.area(&mccormick, MCCORMICK_COLOUR);
    chart.area(&section(mccormick, hull, z), HULL_COLOUR);
    if z == 0.0 {
        for axis in [[[0.0, ly], [0.0, uy]], [[lx, 0.0], [ux, 0.0]]] {
            if axis.iter().all(|[x, y]| (lx..=ux).contains(x) && (ly..=uy).contains(y)) {
                chart.line(&axis, INK);
            }
        }
        return chart;
    }
    // Each branch of the hyperbola is the set with this z and one sign of x.
    for half in [[lx, ux.min(0.0)], [lx.max(0.0), ux]] {
        if let Some(branch) = Bounds::new(half, [ly, uy], [z, z]).ok().and_then(|bounds| bounds.tightened()) {
            let logarithms = branch.x().map(|x| x.abs().ln());
            let xs = samples(logarithms).step_by(4).map(|t| t.exp().copysign(branch.x()[0]));
            chart.line(&xs.map(|x| [x, z / x]).collect::<Vec<_>>(), INK);
        }
    }
    chart
}

/// Cuts a polygon at height `z` down to the hull, deepest cut first.
fn section(mut polygon: Vec<[f64; 2]>, hull: &Hull, z: f64) -> Vec<[f64; 2]> {
    for _ in 0..SAMPLES {
        let cuts = polygon.iter().filter_map(|&[x, y]| match hull.separate([x, y, z]) {
            Ok(Separation::Cut(cut)) if cut.depth() > UNSEEN_DEPTH => Some(cut),
            _ => None,
        });
        let Some(cut) = cuts.max_by(|a, b| a.depth().total_cmp(&b.depth())) else { break };
        let [a, b, c] = cut.coefficients();
        polygon = clip(&polygon, |[x, y]| a * x + b * y + c * z - cut.rhs());
    }
    polygon
}

/// The part of a convex polygon where the affine function `slack` is not negative.
fn clip(polygon: &[[f64; 2]], slack: impl Fn([f64; 2]) -> f64) -> Vec<[f64; 2]> {
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (slack(from), slack(to));
        if here >= 0.0 {
            kept.push(from);
        }
        if (here >= 0.0) != (there >= 0.0) {
            kept.push([0, 1].map(|i| along([from[i], to[i]], here / (here - there))));
        }
    }
    kept
}

fn split_chart(hull: &Hull, range: [f64; 2]) -> Option<Chart> {
    let (best, volume) = (hull.best_split()?, hull.volume());
    let left = 100.0 * best.volume_after() / volume;
    let title = format!("Best split: z = {}", rounded(best.at(), 4));
    let percentages = [10.0 * (left / 10.0 - 0.2).floor().max(0.0), 100.0];
    let mut chart = Chart::new(
        &title,
        Axis::linear("split point on z", range),
        Axis::linear("% of the hull's volume left", percentages),
    );
    let curve: Vec<_> = samples(range).map(|at| [at, 100.0 * hull.volume_after_split(at) / volume]).collect();
    chart.line(&curve, HULL_COLOUR);
    chart.dot([best.at(), left], &format!("{left:.1}% left"));
    Some(chart)
}
