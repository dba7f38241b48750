//! What an engine hands back. None of it is trusted.

/// How an engine says that its solve ended.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Claim {
    Optimal,
    Cutoff,
    /// The multipliers are a ray.
    Infeasible,
    Unbounded,
    Limit,
    Failed,
}

#[derive(Clone, Default)]
pub(crate) struct Multipliers {
    /// By row slot; zero beyond its end.
    by_row: Vec<f64>,
    /// Each row that has been given a multiplier, once.
    support: Vec<u32>,
    /// One for each row of each cone, or none at all.
    pub cones: Vec<f64>,
}

impl Multipliers {
    pub fn clear(&mut self) {
        for row in self.support.drain(..) {
            self.by_row[row as usize] = 0.0;
        }
        self.cones.clear();
    }

    /// Takes a multiplier for every row slot.
    #[inline]
    pub fn assign(&mut self, values: impl Iterator<Item = f64>) {
        self.by_row.clear();
        self.by_row.extend(values);
        self.support.resize(self.by_row.len(), 0);
        let mut len = 0;
        for (row, &value) in self.by_row.iter().enumerate() {
            self.support[len] = row as u32;
            len += usize::from(value != 0.0);
        }
        self.support.truncate(len);
    }

    /// Gives a row its multiplier, once after each `clear`.
    #[inline]
    pub fn set(&mut self, row: usize, value: f64) {
        if row >= self.by_row.len() {
            self.by_row.resize(row + 1, 0.0);
        }
        self.by_row[row] = value;
        self.support.push(row as u32);
    }

    #[inline]
    pub fn get(&self, row: usize) -> f64 {
        self.by_row.get(row).copied().unwrap_or(0.0)
    }

    pub fn scale(&mut self, row: usize, factor: f64) {
        if let Some(value) = self.by_row.get_mut(row) {
            *value = if factor == 0.0 { 0.0 } else { *value * factor };
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = (usize, f64)> {
        self.support.iter().map(|&row| (row as usize, self.by_row[row as usize]))
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.by_row.clone_from(&other.by_row);
        self.support.clone_from(&other.support);
        self.cones.clone_from(&other.cones);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Answer {
    pub objective: f64,
    pub primal: Vec<f64>,
    /// Empty if no improving direction is known.
    pub ray: Vec<f64>,
    pub multipliers: Multipliers,
}

impl Answer {
    pub fn clear(&mut self) {
        self.objective = f64::NEG_INFINITY;
        self.ray.clear();
        self.multipliers.clear();
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.objective = other.objective;
        self.primal.clone_from(&other.primal);
        self.ray.clone_from(&other.ray);
        self.multipliers.copy_from(&other.multipliers);
    }
}
