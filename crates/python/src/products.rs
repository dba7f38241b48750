//! A host solver's products, asked about all at once by the SCIP and Gurobi plugins.
//!
//! A host meets z = xy only within a tolerance, and its bounds are no more exact. So z's bounds are widened by
//! that tolerance, and a box that seems empty is left to the host.

use bihull_cuts::{Bounds, Hull, Piece, Separation, separate};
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

/// The columns of x, y and z in each product.
#[pyclass(frozen, module = "bihull._core")]
pub struct Products(Vec<[usize; 3]>);

#[pymethods]
impl Products {
    #[new]
    fn new(columns: Vec<[usize; 3]>) -> Self {
        Self(columns)
    }

    /// The product's index, the coefficients and the right-hand side of each cut that is at least `least_depth`
    /// deep. Bounds and McCormick's planes are left out, since the host has them.
    fn cuts(
        &self,
        lower: Vec<f64>,
        upper: Vec<f64>,
        values: Vec<f64>,
        tolerance: f64,
        least_depth: f64,
    ) -> PyResult<Vec<(usize, [f64; 3], f64)>> {
        let cut = |(index, bounds, point): (usize, Bounds, [f64; 3])| {
            let Ok(Separation::Cut(cut)) = separate(&bounds, point) else { return None };
            let is_planar =
                matches!(cut.piece(), Piece::FactorBound | Piece::ProductBound | Piece::McCormick);
            if is_planar || cut.depth() < least_depth {
                return None;
            }
            // Rounding here, before the right-hand side is taken, keeps the cut valid.
            let normal =
                cut.coefficients().map(|a| if (a - a.round()).abs() <= ROUNDED { a.round() } else { a });
            let rhs =
                if normal == cut.coefficients() { cut.rhs() } else { Hull::new(&bounds).support(normal) };
            let is_usable = rhs.abs() < INFINITE && normal.iter().all(|a| a.abs() <= LARGEST_COEFFICIENT);
            is_usable.then_some((index, normal, rhs))
        };
        let violated = self.violated(&lower, &upper, &values, tolerance)?;
        Ok(violated.filter(|(_, bounds, _)| bounds.product_bounds_matter()).filter_map(cut).collect())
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
        if self.0.as_flattened().iter().any(|&column| column >= known) {
            return Err(value_error("a product's column has no bounds or no value"));
        }
        Ok(self.0.iter().enumerate().filter_map(move |(index, columns)| {
            let point @ [x, y, z] = columns.map(|column| values[column]);
            if (z - x * y).abs() <= tolerance {
                return None;
            }
            let infinite = |bound: f64| if bound.abs() < INFINITE { bound } else { bound * f64::INFINITY };
            let [x, y, [lz, uz]] = columns.map(|column| [lower[column], upper[column]].map(infinite));
            Some((index, Bounds::new(x, y, [lz - tolerance, uz + tolerance]).ok()?, point))
        }))
    }
}
