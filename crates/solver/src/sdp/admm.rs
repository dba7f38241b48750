//! ADMM, the alternating direction method of multipliers, for min ⟨C, X⟩ over rows ⟨A, X⟩ >= 0, X₀₀ = 1 and X ⪰ 0.
//!
//! A copy Y of the matrix meets the rows, X is semidefinite, and S is the multiplier of X = Y. With the penalty ρ and
//! the rows' multipliers y, a step is
//!
//! ```text
//! Y = X + (S − Z)/ρ,  where Z = C − Σ yA, with y improved by one sweep over the rows
//! W = αY + (1 − α)X − S/ρ,   X = the projection of W,   S = ρ(X − W)
//! ```

use faer::Mat;

use super::eigen::PositivePart;
use super::frame::{Frame, Row};
use super::packed::{dot, norm, of_term, place, unpacked};
use super::projection::Projection;
use super::rows::Rows;
use super::separate;

/// α above.
const OVER_RELAXATION: f64 = 1.8;
/// The penalty aims at ρ‖ΔX‖ = `BALANCE`·‖ΔS‖, and changes by at most `MOST_PENALTY_CHANGE` at a time.
const BALANCE: f64 = 0.7;
const MOST_PENALTY_CHANGE: f64 = 1.3;
/// ρ‖X‖ is at most this.
const LARGEST_PENALTY: f64 = 4.0;

/// All matrices are packed.
pub(super) struct Admm {
    size: usize,
    /// C is the objective less `constant`, over `cost_unit`. Its norm is 1.
    cost: Vec<f64>,
    constant: f64,
    pub cost_unit: f64,
    pub x: Vec<f64>,
    pub s: Vec<f64>,
    /// Without entry 00.
    z: Vec<f64>,
    w: Vec<f64>,
    pub penalty: f64,
    pub rows: Rows,
    projection: Projection,
    pub effort: u64,
}

impl Admm {
    /// A cold start, without rows.
    pub fn new(frame: &Frame<'_>, face: Option<Mat<f64>>) -> Self {
        let size = frame.size();
        let zero = vec![0.0; place(size, 0)];
        let mut cost = zero.clone();
        frame.substitute(&frame.program.objective, |i, j, a| cost[place(i, j)] += of_term(i, j, a));
        let constant = std::mem::take(&mut cost[0]);
        let cost_unit = Some(norm(&cost)).filter(|norm| norm.is_normal()).unwrap_or(1.0);
        cost.iter_mut().for_each(|entry| *entry /= cost_unit);
        let mut x = zero.clone();
        x[0] = 1.0;
        Self {
            size,
            z: cost.clone(),
            cost,
            constant,
            cost_unit,
            x,
            s: zero.clone(),
            w: zero,
            penalty: 1.0 / size as f64,
            rows: Rows::new(size),
            projection: Projection::new(size, face),
            effort: 0,
        }
    }

    /// Adds rows with their multipliers.
    pub fn add_rows(&mut self, frame: &Frame<'_>, rows: impl IntoIterator<Item = (Row, f64)>) {
        rows.into_iter().for_each(|(row, multiplier)| self.rows.add(frame, row, multiplier));
        self.z.clone_from(&self.cost);
        self.rows.subtract_from(&mut self.z);
        self.effort += 10 * self.rows.effort();
    }

    fn step(&mut self) -> Option<()> {
        let Self { x, s, z, w, penalty, .. } = self;
        let (penalty, inverse) = (*penalty, penalty.recip());
        // `w` holds Y at first.
        for (((y, x), s), z) in w.iter_mut().zip(&*x).zip(&*s).zip(&*z) {
            *y = x + (s - z) * inverse;
        }
        w[0] = 1.0;
        self.rows.sweep(w, penalty);
        for (((w, x), s), z) in w.iter_mut().zip(&*x).zip(&*s).zip(z) {
            *z = s + penalty * (x - *w);
            *w = x + OVER_RELAXATION * (*w - x) - s * inverse;
        }
        norm(w).is_finite().then_some(())?;
        self.projection.apply(w, x);
        for ((s, x), w) in s.iter_mut().zip(&*x).zip(&*w) {
            *s = penalty * (x - w);
        }
        self.effort += PositivePart::effort(self.size) + self.rows.effort();
        Some(())
    }

    /// Makes steps, and then moves the penalty towards one at which X and S/ρ change alike. `None` if a step fails.
    pub fn advance(&mut self, steps: usize, must_stop: impl Fn() -> bool) -> Option<()> {
        let (x, s) = (self.x.clone(), self.s.clone());
        for _ in (0..steps).take_while(|_| !must_stop()) {
            self.step()?;
        }
        let distance =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let ratio = BALANCE * distance(&s, &self.s) / (self.penalty * distance(&x, &self.x));
        if !ratio.is_nan() {
            self.penalty *= ratio.powf(0.25).clamp(MOST_PENALTY_CHANGE.recip(), MOST_PENALTY_CHANGE);
        }
        self.penalty = self.penalty.min(LARGEST_PENALTY / norm(&self.x).max(1.0));
        Some(())
    }

    /// Drops slack rows and adds violated ones. Returns how many were added.
    pub fn renew_rows(&mut self, frame: &Frame<'_>) -> usize {
        self.rows.drop_slack(&self.x);
        let mut held: Vec<Row> = self.rows.held.iter().map(|held| held.row).collect();
        held.sort_unstable();
        let violated = separate::violated_rows(frame, &self.matrix(), &held);
        violated.iter().for_each(|&row| self.rows.add(frame, row, 0.0));
        self.effort += separate::effort(frame) + 100 * (held.len() + violated.len()) as u64;
        violated.len()
    }

    pub fn matrix(&self) -> Mat<f64> {
        unpacked(&self.x, self.size)
    }

    /// The objective at X.
    pub fn value(&self) -> f64 {
        self.constant + self.cost_unit * dot(&self.cost, &self.x)
    }

    /// The matrix of the objective less the rows times their multipliers, in the objective's own units.
    pub fn lagrangian(&self) -> Mat<f64> {
        let mut z: Vec<f64> = self.z.iter().map(|entry| entry * self.cost_unit).collect();
        let of_rows: f64 = self.rows.held.iter().map(|held| held.multiplier * held.constant).sum();
        z[0] = self.constant - self.cost_unit * of_rows;
        unpacked(&z, self.size)
    }

    /// The multipliers of the rows as the frame writes them.
    pub fn multipliers(&self) -> Vec<(Row, f64)> {
        let active = self.rows.held.iter().filter(|held| held.multiplier != 0.0);
        active.map(|held| (held.row, held.multiplier * self.cost_unit / held.norm)).collect()
    }
}
