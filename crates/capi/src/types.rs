//! The structs and codes of the C interface. Their layouts and values never change.

use bihull_cuts::{Bounds, Cone, Error, Piece, Separation};

/// `BIHULL_OK` or a `BIHULL_ERROR_` code.
pub type BihullStatus = i32;
/// The call succeeded.
pub const BIHULL_OK: BihullStatus = 0;
/// A pointer is null.
pub const BIHULL_ERROR_NULL_POINTER: BihullStatus = 1;
/// A bound is NaN.
pub const BIHULL_ERROR_NAN_BOUND: BihullStatus = 2;
/// A lower bound is above its upper bound, or both are the same infinity.
pub const BIHULL_ERROR_CROSSED_BOUNDS: BihullStatus = 3;
/// A coordinate of the point is NaN or infinite.
pub const BIHULL_ERROR_NON_FINITE_POINT: BihullStatus = 4;
/// There is nothing to return, because no point meets the bounds.
pub const BIHULL_ERROR_EMPTY: BihullStatus = 5;
/// There is no split, because the hull's volume is zero or infinite.
pub const BIHULL_ERROR_NO_SPLIT: BihullStatus = 6;
/// A fault in the library. The outputs are unspecified.
pub const BIHULL_ERROR_INTERNAL: BihullStatus = 7;
/// The bounds on a variable of a joint set are NaN or crossed.
pub const BIHULL_ERROR_INVALID_BOUNDS: BihullStatus = 8;
/// A term lists a variable that has no bounds.
pub const BIHULL_ERROR_UNKNOWN_FACTOR: BihullStatus = 9;
/// A row has a coefficient that is not finite, or sides that are NaN or crossed.
pub const BIHULL_ERROR_INVALID_ROW: BihullStatus = 10;
/// A joint set has none of the shapes that `BihullJointSet` lists.
pub const BIHULL_ERROR_UNKNOWN_SHAPE: BihullStatus = 11;

/// Where a point lies: a `BIHULL_RESULT_` code.
pub type BihullResult = i32;
/// In the hull, up to about 1e-6 of the tightened box's size.
pub const BIHULL_RESULT_INSIDE: BihullResult = 0;
/// Outside the hull, beyond the cut.
pub const BIHULL_RESULT_CUT: BihullResult = 1;
/// No point meets the bounds.
pub const BIHULL_RESULT_EMPTY: BihullResult = 2;

/// A part of the hull's boundary: a `BIHULL_PIECE_` code. Later releases may add codes.
pub type BihullPiece = i32;
/// There is no cut.
pub const BIHULL_PIECE_NONE: BihullPiece = 0;
/// A tightened bound on x or y.
pub const BIHULL_PIECE_FACTOR_BOUND: BihullPiece = 1;
/// A tightened bound on z.
pub const BIHULL_PIECE_PRODUCT_BOUND: BihullPiece = 2;
/// One of McCormick's four planes, on the tightened box.
pub const BIHULL_PIECE_MCCORMICK: BihullPiece = 3;
/// The cone through the arcs of both bounds on z.
pub const BIHULL_PIECE_CENTRE_CONE: BihullPiece = 4;
/// A cone from one point to the arc where |z| is capped.
pub const BIHULL_PIECE_CAP_CONE: BihullPiece = 5;
/// A cone from one point to the arc that keeps |z| away from zero.
pub const BIHULL_PIECE_FLOOR_CONE: BihullPiece = 6;

/// The most cones that `bihull_cones` writes.
pub const BIHULL_MAX_CONES: usize = 3;

/// The most inequalities that `bihull_facets` writes.
pub const BIHULL_MAX_FACETS: usize = 10;

/// Lower and upper bounds on x, y and z = xy. A missing bound is `INFINITY` or `-INFINITY`, never 1e20.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the struct describes its fields")]
pub struct BihullBounds {
    pub lx: f64,
    pub ux: f64,
    pub ly: f64,
    pub uy: f64,
    pub lz: f64,
    pub uz: f64,
}

/// A point, such as the solution of a relaxation.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the struct describes its fields")]
pub struct BihullPoint {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

/// The answer for one point. Its inequality `a x + b y + c z >= rhs` holds on the whole set in exact
/// arithmetic: it is 0 >= 0 for a point inside and after an error, and 0 >= 1 for an empty set.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BihullSeparation {
    /// `{a, b, c}`. Unless it is zero, c is 1 or -1, or another power of two where the cut would not fit in doubles.
    pub coefficients: [f64; 3],
    /// The right-hand side.
    pub rhs: f64,
    /// The point's distance from a cut once the tightened box is scaled to a unit cube, and otherwise 0.
    pub depth: f64,
    /// Whether these bounds and this point made sense.
    pub status: BihullStatus,
    /// Where the point lies, if the status is `BIHULL_OK`.
    pub result: BihullResult,
    /// The part of the hull that a cut supports.
    pub piece: BihullPiece,
}

/// The inequality `a x + b y + c z >= rhs`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BihullFacet {
    /// `{a, b, c}`.
    pub coefficients: [f64; 3],
    /// The right-hand side.
    pub rhs: f64,
}

/// The constraint `r[0] >= sqrt(r[1]^2 + r[2]^2)` on three affine functions.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BihullCone {
    /// `r[i] = rows[i][0] x + rows[i][1] y + rows[i][2] z + rows[i][3]`.
    pub rows: [[f64; 4]; 3],
    /// The kind of cone.
    pub piece: BihullPiece,
}

/// A branching point on z, for the children z <= at and z >= at.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BihullSplit {
    /// The branching point, strictly between the tightened bounds on z.
    pub at: f64,
    /// The summed volume of the children's hulls.
    pub volume_after: f64,
}

impl BihullBounds {
    pub(crate) fn checked(self) -> Result<Bounds, Error> {
        Bounds::new([self.lx, self.ux], [self.ly, self.uy], [self.lz, self.uz])
    }
}

impl From<Bounds> for BihullBounds {
    fn from(bounds: Bounds) -> Self {
        let [[lx, ux], [ly, uy], [lz, uz]] = [bounds.x(), bounds.y(), bounds.z()];
        Self { lx, ux, ly, uy, lz, uz }
    }
}

impl From<Cone> for BihullCone {
    fn from(cone: Cone) -> Self {
        Self { rows: cone.rows(), piece: piece_code(cone.piece()) }
    }
}

impl From<Result<Separation, Error>> for BihullSeparation {
    fn from(answer: Result<Separation, Error>) -> Self {
        let inside = Self {
            coefficients: [0.0; 3],
            rhs: 0.0,
            depth: 0.0,
            status: BIHULL_OK,
            result: BIHULL_RESULT_INSIDE,
            piece: BIHULL_PIECE_NONE,
        };
        match answer {
            Ok(Separation::Inside) => inside,
            Ok(Separation::Empty) => Self { rhs: 1.0, result: BIHULL_RESULT_EMPTY, ..inside },
            Ok(Separation::Cut(cut)) => Self {
                coefficients: cut.coefficients(),
                rhs: cut.rhs(),
                depth: cut.depth(),
                status: BIHULL_OK,
                result: BIHULL_RESULT_CUT,
                piece: piece_code(cut.piece()),
            },
            Err(error) => Self { status: error_code(error), ..inside },
        }
    }
}

pub(crate) fn error_code(error: Error) -> BihullStatus {
    match error {
        Error::NanBound { .. } => BIHULL_ERROR_NAN_BOUND,
        Error::CrossedBounds { .. } => BIHULL_ERROR_CROSSED_BOUNDS,
        Error::NonFinitePoint => BIHULL_ERROR_NON_FINITE_POINT,
        Error::InvalidBounds { .. } => BIHULL_ERROR_INVALID_BOUNDS,
        Error::UnknownFactor { .. } => BIHULL_ERROR_UNKNOWN_FACTOR,
        Error::InvalidRow { .. } => BIHULL_ERROR_INVALID_ROW,
        Error::UnknownShape => BIHULL_ERROR_UNKNOWN_SHAPE,
        _ => BIHULL_ERROR_INTERNAL,
    }
}

fn piece_code(piece: Piece) -> BihullPiece {
    match piece {
        Piece::FactorBound => BIHULL_PIECE_FACTOR_BOUND,
        Piece::ProductBound => BIHULL_PIECE_PRODUCT_BOUND,
        Piece::McCormick => BIHULL_PIECE_MCCORMICK,
        Piece::CentreCone => BIHULL_PIECE_CENTRE_CONE,
        Piece::CapCone => BIHULL_PIECE_CAP_CONE,
        Piece::FloorCone => BIHULL_PIECE_FLOOR_CONE,
        _ => BIHULL_PIECE_NONE,
    }
}
