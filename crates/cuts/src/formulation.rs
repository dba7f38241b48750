//! The hull as one conic program.
//!
//! Where regional cones share the hull, it is the union of up to three convex parts. A point of the union's
//! convex hull is a sum of one point from each part scaled by a weight, and the weights sum to 1. A scaled
//! part has the same constraints, with the weight in the place of the constant 1.

use crate::Hull;

/// An exact description of a hull by linear constraints and three-dimensional second-order cones.
///
/// The first three variables are x, y and z. If the hull has regional cones, each region adds four more:
/// its share of x, y and z, and its weight. All variables are free. A row has one coefficient for each
/// variable and then a constant, and stands for their affine function.
///
/// ```
/// use bihull_cuts::{Bounds, Hull};
///
/// let hull = Hull::new(&Bounds::new([0.0, 1.0], [0.0, 1.0], [0.2, 0.7])?);
/// let formulation = hull.formulation();
/// assert_eq!((formulation.variables(), formulation.cones().len()), (3 + 3 * 4, 3));
/// # Ok::<(), bihull_cuts::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Formulation {
    variables: usize,
    equalities: Vec<Vec<f64>>,
    inequalities: Vec<Vec<f64>>,
    cones: Vec<[Vec<f64>; 3]>,
}

impl Formulation {
    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Rows that must be zero.
    pub fn equalities(&self) -> &[Vec<f64>] {
        &self.equalities
    }

    /// Rows that must not be negative.
    pub fn inequalities(&self) -> &[Vec<f64>] {
        &self.inequalities
    }

    /// Triples of rows with `r0 >= sqrt(r1² + r2²)`.
    pub fn cones(&self) -> &[[Vec<f64>; 3]] {
        &self.cones
    }
}

impl Hull {
    /// The hull as a conic program, for any signs: disjunctive where it has regional cones.
    pub fn formulation(&self) -> Formulation {
        let parts = self.regional_cones();
        if parts.iter().all(|part| part.region().is_empty()) {
            return Formulation {
                variables: 3,
                equalities: Vec::new(),
                inequalities: self.facets().map(Vec::from).collect(),
                cones: parts.iter().map(|part| part.cone().rows().map(Vec::from)).collect(),
            };
        }
        let variables = 3 + 4 * parts.len();
        let in_part = |part: usize, row: [f64; 4]| {
            let mut wide = vec![0.0; variables + 1];
            wide[3 + 4 * part..][..4].copy_from_slice(&row);
            wide
        };
        let sum_of_shares = |i: usize| {
            let mut row = vec![0.0; variables + 1];
            row[3 + i..variables].iter_mut().step_by(4).for_each(|share| *share = 1.0);
            row[if i < 3 { i } else { variables }] = -1.0;
            row
        };
        let inequalities = parts.iter().enumerate().flat_map(|(i, part)| {
            let rows = self.facets().chain(part.region().iter().copied()).chain([[0.0, 0.0, 0.0, 1.0]]);
            rows.map(move |row| in_part(i, row))
        });
        Formulation {
            variables,
            equalities: (0..4).map(sum_of_shares).collect(),
            inequalities: inequalities.collect(),
            cones: parts
                .iter()
                .enumerate()
                .map(|(i, part)| part.cone().rows().map(|row| in_part(i, row)))
                .collect(),
        }
    }
}
