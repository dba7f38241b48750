//! Random linear programs with a planted feasible point, and checks of what is said about them.

use bihull_solver::{Engine, Limits, Relaxation, RowId, Status};
use fastrand::Rng;

pub const INF: f64 = f64::INFINITY;

/// How many seeds a test runs. `BIHULL_SEEDS` multiplies it for a longer run.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("BIHULL_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub columns: usize,
    pub row_length: usize,
    /// The share of bounds that are infinite.
    pub open: f64,
    /// Rows and columns are scaled by powers of two up to this.
    pub orders: i32,
}

pub const PLAIN: Shape = Shape { columns: 25, row_length: 5, open: 0.0, orders: 0 };

#[derive(Clone)]
pub struct Row {
    pub entries: Vec<(u32, f64)>,
    pub lower: f64,
    pub upper: f64,
}

/// All data are small integers times powers of two, so `planted` is feasible in exact arithmetic,
/// and many sides pass through it, which makes the program degenerate.
#[derive(Clone)]
pub struct Lp {
    pub shape: Shape,
    pub units: Vec<f64>,
    pub costs: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    pub rows: Vec<Row>,
    pub planted: Vec<f64>,
}

pub fn activity(entries: &[(u32, f64)], point: &[f64]) -> f64 {
    entries.iter().map(|&(column, value)| value * point[column as usize]).sum()
}

impl Lp {
    pub fn new(random: &mut Rng, shape: Shape) -> Self {
        let columns = random.usize(1..=shape.columns);
        let units: Vec<f64> =
            (0..columns).map(|_| 2f64.powi(random.i32(-shape.orders..=shape.orders))).collect();
        let planted = units.iter().map(|unit| f64::from(random.i32(-3..=3)) * unit).collect();
        let mut lp = Self { shape, units, planted, costs: vec![], bounds: vec![], rows: vec![] };
        lp.costs = (0..columns).map(|column| lp.cost(random, column)).collect();
        lp.bounds = (0..columns).map(|column| lp.bounds(random, column)).collect();
        lp.rows = (0..random.usize(0..=3 * columns)).map(|_| lp.row(random)).collect();
        lp
    }

    pub fn cost(&self, random: &mut Rng, column: usize) -> f64 {
        if random.bool() { 0.0 } else { f64::from(random.i32(-9..=9)) / self.units[column] }
    }

    pub fn bounds(&self, random: &mut Rng, column: usize) -> (f64, f64) {
        let mut room = || {
            if random.f64() < self.shape.open {
                INF
            } else {
                f64::from(random.i32(0..6)) * self.units[column]
            }
        };
        (self.planted[column] - room(), self.planted[column] + room())
    }

    pub fn row(&self, random: &mut Rng) -> Row {
        let mut columns: Vec<u32> = (0..self.units.len() as u32).collect();
        random.shuffle(&mut columns);
        columns.truncate(random.usize(1..=self.shape.row_length));
        self.row_on(random, &columns)
    }

    pub fn row_on(&self, random: &mut Rng, columns: &[u32]) -> Row {
        let scale = 2f64.powi(random.i32(-self.shape.orders..=self.shape.orders));
        let entry =
            |&column: &u32| (column, f64::from(random.i32(-5..=5)) * scale / self.units[column as usize]);
        let entries: Vec<_> = columns.iter().map(entry).collect();
        let value = activity(&entries, &self.planted);
        let room = f64::from(random.i32(-2..12).max(0)) * scale;
        let (lower, upper) = match random.u8(..12) {
            0 => (value, value),
            1 => (value - room, value + scale),
            2..7 => (value - room, INF),
            _ => (-INF, value + room),
        };
        Row { entries, lower, upper }
    }

    pub fn build(&self, engine: Engine) -> (Relaxation, Vec<RowId>) {
        let mut relaxation = Relaxation::new(self.costs.len(), engine);
        for (column, (&cost, &(lower, upper))) in self.costs.iter().zip(&self.bounds).enumerate() {
            relaxation.set_cost(column, cost);
            relaxation.set_bounds(column, lower, upper);
        }
        let ids =
            self.rows.iter().map(|row| relaxation.add_row(&row.entries, row.lower, row.upper)).collect();
        (relaxation, ids)
    }

    pub fn solved(&self, engine: Engine) -> (Relaxation, Status) {
        let mut relaxation = self.build(engine).0;
        let status = relaxation.solve(Limits::default());
        (relaxation, status)
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.costs.iter().zip(point).map(|(cost, value)| cost * value).sum()
    }

    /// The bound and the reduced costs hold at the planted point, with no tolerance.
    pub fn check_proof(&self, relaxation: &mut Relaxation, seed: u64) {
        let (bound, value) = (relaxation.bound(), self.value(&self.planted));
        assert!(bound <= value, "seed {seed}: bound {bound} above {value}");
        for (column, &cost) in relaxation.reduced_costs().iter().enumerate().filter(|(_, cost)| **cost != 0.0)
        {
            let side = if cost > 0.0 { self.bounds[column].0 } else { self.bounds[column].1 };
            assert!(bound + cost * (self.planted[column] - side) <= value, "seed {seed}: column {column}");
        }
    }

    /// A feasible point and a bound that meets it, or an improving ray, certify the simplex's answer.
    pub fn check_solved(&self, relaxation: &mut Relaxation, status: Status, seed: u64) {
        self.check_proof(relaxation, seed);
        let bounds = self.bounds.iter().zip(0..).map(|(&(lower, upper), column)| Row {
            entries: vec![(column, 1.0)],
            lower,
            upper,
        });
        let rows: Vec<Row> = bounds.chain(self.rows.iter().cloned()).collect();
        let size = |row: &Row, point: &[f64]| {
            row.entries.iter().map(|&entry| activity(&[entry], point).abs()).sum::<f64>()
        };
        if status == Status::Unbounded {
            let ray = relaxation.ray().unwrap();
            assert!(self.value(ray) < 0.0, "seed {seed}");
            for row in &rows {
                let (rate, noise) = (activity(&row.entries, ray), 1e-8 * size(row, ray) + 1e-9);
                assert!(
                    (row.lower == -INF || rate >= -noise) && (row.upper == INF || rate <= noise),
                    "seed {seed}"
                );
            }
            return;
        }
        assert_eq!(status, Status::Optimal, "seed {seed}");
        for row in &rows {
            let value = activity(&row.entries, relaxation.primal());
            let allowed = 1e-8 * value.abs().max(1.0) + 1e-14 * size(row, relaxation.primal());
            assert!(row.lower - value <= allowed && value - row.upper <= allowed, "seed {seed}: {value}");
        }
        let (value, bound) = (self.value(relaxation.primal()), relaxation.bound());
        assert!((value - bound).abs() <= 1e-7 * value.abs().max(1.0), "seed {seed}: {value} against {bound}");
        assert!((value - relaxation.objective()).abs() <= 1e-8 * value.abs().max(1.0), "seed {seed}");
    }
}
