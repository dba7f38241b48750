//! A host solver's products, asked about all at once by the SCIP and Gurobi plugins.
//!
//! A host meets z = xy only within a tolerance, and its bounds are no more exact. So z's bounds and the rows
//! are widened by that tolerance, and a box that seems empty is left to the host.

use bihull_bnb::joint_hulls::{JointSets, Kind, LONGEST_ROW, SeparationContext};
use bihull_cuts::{Bounds, Cut, Hull, Piece, Separation, separate};
use bihull_problem::cut::Inequality;
use bihull_problem::problem::{Problem, Row};
use pyo3::prelude::*;

use crate::value_error;

/// Hosts write infinity as this or more.
const INFINITE: f64 = 1e20;
/// Hosts may round a coefficient that is this close to an integer, zero included.
const ROUNDED: f64 = 1e-9;
/// A cut with a larger coefficient, beside 1 on z, would harm the host's LP.
const LARGEST_COEFFICIENT: f64 = 1e7;
/// A split of z must leave at most this share of the volume. The share tends to 1 as z's range shrinks, and
/// then the factors must be split.
const USEFUL_SPLIT: f64 = 0.9;
/// A split of z must also leave the point at least this deep outside each child's hull.
const USEFUL_DEPTH: f64 = 0.02;

/// A row's columns with their coefficients, and its sides.
type HostRow = (Vec<(u32, f64)>, f64, f64);
/// The columns with their coefficients, and the right-hand side.
type HostCut = (Vec<(u32, f64)>, f64);

#[pyclass(frozen, module = "bihull._core")]
pub struct Products {
    /// The columns of x, y and z in each product.
    columns: Vec<[usize; 3]>,
    /// The same products with the host's rows, and the joint sets that they form.
    problem: Problem,
    sets: JointSets,
}

#[pymethods]
impl Products {
    #[classattr]
    const LONGEST_ROW: usize = LONGEST_ROW;

    /// No row may list a column twice.
    #[new]
    #[pyo3(signature = (columns, rows = Vec::new()))]
    fn new(columns: Vec<[usize; 3]>, rows: Vec<HostRow>) -> Self {
        let mut problem = Problem::default();
        let in_rows = rows.iter().flat_map(|(entries, ..)| entries).map(|&(column, _)| column as usize);
        let count = in_rows.chain(columns.as_flattened().iter().copied()).max().map_or(0, |last| last + 1);
        for _ in 0..count {
            problem.add_column(f64::NEG_INFINITY, f64::INFINITY, false);
        }
        for &[x, y, z] in columns.iter().filter(|[x, y, z]| z != x && z != y) {
            problem.add_product(x, y, z, false);
        }
        for (entries, lower, upper) in rows {
            problem.rows.push(Row {
                entries,
                lower: infinite(lower),
                upper: infinite(upper),
                implied: false,
            });
        }
        problem.index();
        Self { columns, sets: JointSets::new(&problem), problem }
    }

    /// The cuts of each product's own hull that are at least `least_depth` deep, and those of the joint hulls.
    /// Bounds and McCormick's planes are left out, since the host has them.
    fn cuts(
        &self,
        lower: Vec<f64>,
        upper: Vec<f64>,
        values: Vec<f64>,
        tolerance: f64,
        least_depth: f64,
    ) -> PyResult<Vec<HostCut>> {
        let mut cuts = Vec::new();
        let mut is_beyond_mccormick = vec![false; values.len()];
        for (index, bounds, point) in self.violated(&lower, &upper, &values, tolerance)? {
            let Ok(Separation::Cut(cut)) = separate(&bounds, point) else { continue };
            if matches!(cut.piece(), Piece::FactorBound | Piece::ProductBound | Piece::McCormick) {
                is_beyond_mccormick[self.columns[index][2]] = true;
            } else if cut.depth() >= least_depth {
                cuts.extend(for_host(&cut, &bounds, self.columns[index]));
            }
        }
        let [lower, upper] =
            [lower, upper].map(|bounds| bounds.into_iter().map(infinite).collect::<Vec<_>>());
        let context = SeparationContext { lower: &lower, upper: &upper, point: &values, tolerance };
        for kind in Kind::USUAL {
            self.sets.separate(&self.problem, kind, &context, |z, _| !is_beyond_mccormick[z], &mut cuts);
        }
        let usable = cuts.into_iter().filter(|cut| cut.lower.abs() < INFINITE);
        Ok(usable.map(|cut| (cut.entries, cut.lower)).collect())
    }

    /// Each violated product's index and volume-minimising split, if that is useful, the most violated first.
    fn splits(
        &self,
        lower: Vec<f64>,
        upper: Vec<f64>,
        values: Vec<f64>,
        tolerance: f64,
    ) -> PyResult<Vec<(usize, f64)>> {
        let split = |(index, bounds, [x, y, z]): (usize, Bounds, [f64; 3])| {
            let hull = Hull::new(&bounds);
            let split =
                hull.best_split().filter(|split| split.volume_after() <= USEFUL_SPLIT * hull.volume())?;
            let excludes_point = |range: [f64; 2]| {
                let child = Bounds::new(bounds.x(), bounds.y(), range);
                let answer = child.and_then(|child| separate(&child, [x, y, z]));
                matches!(answer, Ok(Separation::Cut(cut)) if cut.depth() >= USEFUL_DEPTH)
            };
            let ([lz, uz], at) = (bounds.z(), split.at());
            (excludes_point([lz, at]) && excludes_point([at, uz])).then_some(((z - x * y).abs(), index, at))
        };
        let mut splits: Vec<_> =
            self.violated(&lower, &upper, &values, tolerance)?.filter_map(split).collect();
        splits.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(splits.into_iter().map(|(_, index, at)| (index, at)).collect())
    }
}

impl Products {
    /// The index, box and point of each product that is off z = xy by more than `tolerance`.
    fn violated(
        &self,
        lower: &[f64],
        upper: &[f64],
        values: &[f64],
        tolerance: f64,
    ) -> PyResult<impl Iterator<Item = (usize, Bounds, [f64; 3])>> {
        let known = lower.len().min(upper.len()).min(values.len());
        if self.problem.columns() > known {
            return Err(value_error("a product's column has no bounds or no value"));
        }
        Ok(self.columns.iter().enumerate().filter_map(move |(index, columns)| {
            let point @ [x, y, z] = columns.map(|column| values[column]);
            if (z - x * y).abs() <= tolerance {
                return None;
            }
            let [x, y, [lz, uz]] = columns.map(|column| [lower[column], upper[column]].map(infinite));
            Some((index, Bounds::new(x, y, [lz - tolerance, uz + tolerance]).ok()?, point))
        }))
    }
}

fn infinite(bound: f64) -> f64 {
    if bound.abs() < INFINITE { bound } else { bound * f64::INFINITY }
}

/// The cut with the coefficients that a host will use, unless they would harm it.
fn for_host(cut: &Cut, bounds: &Bounds, columns: [usize; 3]) -> Option<Inequality> {
    // Rounding here, before the right-hand side is taken, keeps the cut valid.
    let normal = cut.coefficients().map(|a| if (a - a.round()).abs() <= ROUNDED { a.round() } else { a });
    let rhs = if normal == cut.coefficients() { cut.rhs() } else { Hull::new(bounds).support(normal) };
    let is_usable = normal.iter().all(|a| a.abs() <= LARGEST_COEFFICIENT);
    is_usable.then(|| Inequality::at_least(columns.into_iter().zip(normal), rhs))
}
