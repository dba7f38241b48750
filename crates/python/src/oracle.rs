//! The oracle on one box, on batches and on joint sets.

use bihull_cuts::{Bounds, Error, JointRow, JointSeparation, Piece, Separation};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::value_error;

/// The code of `bihull.Result`; a, b, c, the right-hand side and the depth; and the code of `bihull.Piece`.
type Answer = [f64; 7];

/// In the order of their codes, from 1.
const PIECES: [Piece; 6] = [
    Piece::FactorBound,
    Piece::ProductBound,
    Piece::McCormick,
    Piece::CentreCone,
    Piece::CapCone,
    Piece::FloorCone,
];

fn piece_code(piece: Piece) -> usize {
    PIECES.iter().position(|&known| known == piece).map_or(0, |place| place + 1)
}

fn answer(separation: Separation) -> Answer {
    match separation {
        Separation::Inside => [0.0; 7],
        Separation::Cut(cut) => {
            let [a, b, c] = cut.coefficients();
            [1.0, a, b, c, cut.rhs(), cut.depth(), piece_code(cut.piece()) as f64]
        }
        Separation::Empty => [2.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0],
    }
}

fn checked([lx, ux, ly, uy, lz, uz]: [f64; 6]) -> Result<Bounds, Error> {
    Bounds::new([lx, ux], [ly, uy], [lz, uz])
}

/// The bytes of an n × 7 array of answers, for n × 6 bounds and n × 3 points.
#[pyfunction]
pub fn separate_batch(
    py: Python<'_>,
    bounds: PyBuffer<f64>,
    points: PyBuffer<f64>,
) -> PyResult<Bound<'_, PyByteArray>> {
    // Copies, since another thread may change the arrays once the GIL is released.
    let (bounds, points) = (bounds.to_vec(py)?, points.to_vec(py)?);
    if bounds.len() != 2 * points.len() {
        return Err(value_error(Error::LengthMismatch));
    }
    PyByteArray::new_with(py, points.len() / 3 * size_of::<Answer>(), |bytes| {
        py.detach(|| {
            let queries = bounds.as_chunks().0.iter().zip(points.as_chunks().0);
            let rows = bytes.as_chunks_mut().0.as_chunks_mut::<7>().0;
            for (index, ((&bounds, &point), row)) in queries.zip(rows).enumerate() {
                let separation = checked(bounds).and_then(|bounds| bihull_cuts::separate(&bounds, point));
                let separation = separation.map_err(|error| value_error(format!("row {index}: {error}")))?;
                *row = answer(separation).map(f64::to_ne_bytes);
            }
            Ok(())
        })
    })
}

#[pyclass(frozen, module = "bihull._core")]
pub struct Hull {
    given: Bounds,
    hull: bihull_cuts::Hull,
}

#[pymethods]
impl Hull {
    #[new]
    fn new(bounds: [f64; 6]) -> PyResult<Self> {
        let given = checked(bounds).map_err(value_error)?;
        Ok(Self { given, hull: bihull_cuts::Hull::new(&given) })
    }

    fn bounds(&self) -> Option<[[f64; 2]; 3]> {
        self.hull.bounds().map(|tight| [tight.x(), tight.y(), tight.z()])
    }

    fn separate(&self, point: [f64; 3]) -> PyResult<Answer> {
        self.hull.separate(point).map(answer).map_err(value_error)
    }

    fn support(&self, normal: [f64; 3]) -> f64 {
        self.hull.support(normal)
    }

    fn envelope(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        self.hull.envelope(x, y).map(Into::into)
    }

    /// The bytes of an n × 2 array of the least and the greatest z, or NaN, for n × 2 points.
    fn envelopes<'py>(&self, py: Python<'py>, points: PyBuffer<f64>) -> PyResult<Bound<'py, PyByteArray>> {
        let points = points.to_vec(py)?;
        PyByteArray::new_with(py, size_of_val(&points[..]), |bytes| {
            py.detach(|| {
                let rows = bytes.as_chunks_mut().0.as_chunks_mut::<2>().0;
                for (&[x, y], row) in points.as_chunks().0.iter().zip(rows) {
                    *row = self.hull.envelope(x, y).unwrap_or([f64::NAN; 2]).map(f64::to_ne_bytes);
                }
            });
            Ok(())
        })
    }

    fn facets(&self) -> Vec<[f64; 4]> {
        self.hull.facets().collect()
    }

    fn cones(&self) -> Vec<[[f64; 4]; 3]> {
        self.hull.cones().map(|cone| cone.rows()).collect()
    }

    fn cone_pieces(&self) -> Vec<usize> {
        self.hull.cones().map(|cone| piece_code(cone.piece())).collect()
    }

    fn centre_cone(&self) -> Option<[[f64; 4]; 3]> {
        self.hull.centre_cone().map(|cone| cone.rows())
    }

    fn mccormick_volume(&self) -> f64 {
        self.given.mccormick_volume()
    }

    fn volume(&self) -> f64 {
        self.hull.volume()
    }

    fn best_split(&self) -> Option<(f64, f64)> {
        self.hull.best_split().map(|split| (split.at(), split.volume_after()))
    }
}

#[pyclass(frozen, module = "bihull._core")]
pub struct JointHull(bihull_cuts::JointHull);

#[pymethods]
impl JointHull {
    #[new]
    fn new(bounds: Vec<[f64; 2]>, terms: Vec<Vec<usize>>, rows: Vec<(Vec<f64>, [f64; 2])>) -> PyResult<Self> {
        let rows: Vec<_> = rows.iter().map(|(a, [lower, upper])| JointRow::new(a, *lower, *upper)).collect();
        bihull_cuts::JointHull::new(&bounds, &terms, &rows).map(Self).map_err(value_error)
    }

    fn shape(&self) -> &'static str {
        self.0.shape().name()
    }

    /// The code of `bihull.Result`, the coefficients, the right-hand side and the depth.
    fn separate(&self, point: Vec<f64>) -> PyResult<(u8, Vec<f64>, f64, f64)> {
        Ok(match self.0.separate(&point).map_err(value_error)? {
            JointSeparation::Inside => (0, vec![0.0; point.len()], 0.0, 0.0),
            JointSeparation::Cut(cut) => (1, cut.coefficients().to_vec(), cut.rhs(), cut.depth()),
            JointSeparation::Empty => (2, vec![0.0; point.len()], 1.0, 0.0),
        })
    }

    fn support(&self, normal: Vec<f64>) -> PyResult<f64> {
        self.0.support(&normal).map_err(value_error)
    }
}
