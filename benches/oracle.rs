//! The oracle beside a plain McCormick separator, on the same points.
//!
//! Each iteration answers a whole set of random queries, too many for the branch predictor to learn.
//! Criterion's throughput is queries a second.

use std::hint::black_box;

use bihull_cuts::{
    Bounds, Error, Hull, JointHull, JointRow, JointSeparation, Piece, Separation, separate, separate_batch,
};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;

/// With fewer, the processor learns the branches of repeated passes, and no separator is timed as it runs in use.
const QUERIES: usize = 1 << 18;
const SPLITS: usize = 1 << 9;
const JOINT_QUERIES: usize = 1 << 11;

type Query = (Bounds, [f64; 3]);

/// The most violated of McCormick's four inequalities, as `[a, b, c, rhs]`, with no care for rounding.
fn plain_mccormick(bounds: &Bounds, [x, y, z]: [f64; 3]) -> Option<[f64; 4]> {
    let ([lx, ux], [ly, uy]) = (bounds.x(), bounds.y());
    let (mut worst, mut cut) = (1e-6, None);
    for (p, q, sign) in [(lx, ly, -1.0), (ux, uy, -1.0), (lx, uy, 1.0), (ux, ly, 1.0)] {
        let violation = sign * (z - q * x - p * y + p * q);
        if violation > worst {
            (worst, cut) = (violation, Some([sign * q, sign * p, -sign, sign * p * q]));
        }
    }
    cut
}

/// A box, in any orthant or with x spanning zero, and a point in it within its tetrahedron's height of xy.
fn query(rng: &mut Rng, mixed: bool, bounded: bool) -> Query {
    let [x, y] = [mixed, mixed && rng.bool()].map(|spans_zero| {
        let top = 1.0 + 9.0 * rng.f64();
        let low = top * if spans_zero { -0.1 - rng.f64() } else { 0.5 * rng.f64() };
        if rng.bool() { [low, top] } else { [-top, -low] }
    });
    let mut within = |[low, high]: [f64; 2]| low + (high - low) * rng.f64();
    let [a, b] = [(); 2].map(|()| within(x) * within(y));
    let z = if bounded { [a.min(b), a.max(b)] } else { [f64::NEG_INFINITY, f64::INFINITY] };
    let (at_x, at_y) = (within(x), within(y));
    let at_z = at_x * at_y + within([-0.25, 0.25]) * (x[1] - x[0]) * (y[1] - y[0]);
    (Bounds::new(x, y, z).unwrap(), [at_x, at_y, at_z])
}

fn queries(mixed: bool, bounded: bool, keep: impl Fn(Separation) -> bool) -> Vec<Query> {
    let mut rng = Rng::with_seed(1);
    let all = std::iter::repeat_with(|| query(&mut rng, mixed, bounded));
    let wanted = |(bounds, point): &Query| {
        let tight = bounds.tightened().unwrap();
        let spans_zero = [tight.x(), tight.y()].iter().any(|[low, high]| low * high < 0.0);
        spans_zero == mixed && keep(separate(bounds, *point).unwrap())
    };
    all.filter(wanted).take(QUERIES).collect()
}

fn is_curved(answer: Separation) -> bool {
    matches!(answer, Separation::Cut(cut) if matches!(cut.piece(), Piece::CentreCone | Piece::CapCone | Piece::FloorCone))
}

fn each<T, R>(items: &[T], answer: impl Fn(&T) -> R) {
    for item in items {
        black_box(&answer(item));
    }
}

fn separation(criterion: &mut Criterion) {
    let sets = [
        ("idle_bounds", queries(false, false, |_| true)),
        ("idle_bounds_inside", queries(false, false, |answer| answer == Separation::Inside)),
        ("fixed_sign_cut", queries(false, true, is_curved)),
        ("mixed_sign_cut", queries(true, true, is_curved)),
    ];
    for (name, set) in sets {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(QUERIES as u64));
        group.bench_function("mccormick", |b| {
            b.iter(|| each(&set, |(bounds, point)| plain_mccormick(bounds, *point)))
        });
        group.bench_function("raw", |b| b.iter(|| each(&set, |(bounds, point)| separate(bounds, *point))));

        let hulls: Vec<_> = set.iter().map(|(bounds, point)| (Hull::new(bounds), *point)).collect();
        group.bench_function("prepared", |b| b.iter(|| each(&hulls, |(hull, point)| hull.separate(*point))));

        let flat = |[[lx, ux], [ly, uy], [lz, uz]]: [[f64; 2]; 3]| [lx, ux, ly, uy, lz, uz];
        let (boxes, points): (Vec<_>, Vec<_>) =
            set.iter().map(|(b, point)| (flat([b.x(), b.y(), b.z()]), *point)).unzip();
        let mut answers = vec![Ok::<_, Error>(Separation::Inside); QUERIES];
        group
            .bench_function("batch", |b| b.iter(|| separate_batch(&boxes, &points, black_box(&mut answers))));
        group.bench_function("tighten", |b| b.iter(|| each(&set, |(bounds, _)| bounds.tightened())));
    }
}

fn splits(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("best_split");
    group.throughput(Throughput::Elements(SPLITS as u64));
    for (name, mixed) in [("fixed_sign", false), ("mixed_sign", true)] {
        let set = queries(mixed, true, |_| true);
        group.bench_function(name, |b| {
            b.iter(|| each(&set[..SPLITS], |(bounds, _)| Hull::new(bounds).best_split()))
        });
    }
}

/// A joint set as an embedder holds it, and a point.
struct JointQuery {
    bounds: Vec<[f64; 2]>,
    terms: &'static [&'static [usize]],
    /// Each is `coefficients · columns >= lower`.
    rows: Vec<(Vec<f64>, f64)>,
    point: Vec<f64>,
}

impl JointQuery {
    /// The point mixes two corners of the box. Each row is over the columns `in_rows`, and passes just beside it.
    fn random(rng: &mut Rng, terms: &'static [&'static [usize]], rows: usize, in_rows: &[usize]) -> Self {
        let variables = terms.concat().into_iter().max().unwrap() + 1;
        let interval = |_| {
            let low = [0.0, 0.0, 0.3, -0.4][rng.usize(..4)];
            [low, low + 1.0 + rng.f64()]
        };
        let bounds: Vec<[f64; 2]> = (0..variables).map(interval).collect();
        let [first, second] = [(); 2].map(|()| {
            let mut columns: Vec<f64> = bounds.iter().map(|ends| ends[rng.usize(..2)]).collect();
            terms.iter().for_each(|term| columns.push(term.iter().map(|&j| columns[j]).product()));
            columns
        });
        let share = rng.f64();
        let point: Vec<f64> = first.iter().zip(second).map(|(p, q)| p + share * (q - p)).collect();
        let row = |_| {
            let mut coefficients = vec![0.0; point.len()];
            in_rows.iter().for_each(|&column| coefficients[column] = 2.0 * rng.f64() - 1.0);
            let activity: f64 = coefficients.iter().zip(&point).map(|(a, v)| a * v).sum();
            (coefficients, activity - 0.2 * rng.f64())
        };
        Self { bounds, terms, rows: (0..rows).map(row).collect(), point }
    }

    fn hull(&self) -> JointHull {
        let rows: Vec<_> =
            self.rows.iter().map(|(a, lower)| JointRow::new(a, *lower, f64::INFINITY)).collect();
        JointHull::new(&self.bounds, self.terms, &rows).unwrap()
    }
}

/// Only queries that get a cut are timed.
fn joint(criterion: &mut Criterion) {
    let mut bench = |name: &str, terms: &'static [&'static [usize]], rows: usize, in_rows: &[usize]| {
        let mut rng = Rng::with_seed(1);
        let all = std::iter::repeat_with(|| JointQuery::random(&mut rng, terms, rows, in_rows));
        let is_cut =
            |query: &JointQuery| matches!(query.hull().separate(&query.point), Ok(JointSeparation::Cut(_)));
        let set: Vec<_> = all.filter(is_cut).take(JOINT_QUERIES).collect();
        let hulls: Vec<_> = set.iter().map(|query| (query.hull(), &query.point)).collect();
        let mut group = criterion.benchmark_group(format!("joint_{name}"));
        group.throughput(Throughput::Elements(JOINT_QUERIES as u64));
        group.bench_function("raw", |b| b.iter(|| each(&set, |query| query.hull().separate(&query.point))));
        group.bench_function("prepared", |b| b.iter(|| each(&hulls, |(hull, point)| hull.separate(point))));
    };
    bench("polytope", &[&[0, 1]], 4, &[0, 1, 2]);
    bench("row", &[&[0, 1], &[2, 3]], 1, &[0, 1, 2, 3, 4, 5]);
    bench("row_of_eight", &[&[0, 1], &[2, 3], &[4, 5], &[6, 7]], 1, &[8, 9, 10, 11]);
    bench("monomial", &[&[0, 1, 2]], 1, &[3]);
    bench("squares", &[&[0, 0], &[0, 1], &[1, 1]], 1, &[3]);
}

criterion_group!(benches, separation, splits, joint);
criterion_main!(benches);
