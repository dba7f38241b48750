use crate::expr::{MAX_DEPTH, MAX_SIZE};

/// Why a model refused a variable, a row, a condition, an objective or a point.
///
/// A field `place` names the item at fault, such as ``row `supply` ``.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Error {
    /// The model already has a variable of this name.
    #[error("there is already a variable named `{name}`")]
    #[non_exhaustive]
    DuplicateName { name: String },
    /// A bound is NaN, a lower bound is +∞, or an upper bound is -∞.
    #[error("{place} cannot have the bounds [{lower}, {upper}]")]
    #[non_exhaustive]
    InvalidBounds { place: String, lower: f64, upper: f64 },
    /// A coefficient or a constant is NaN or infinite.
    #[error("{place} has a coefficient that is NaN or infinite")]
    #[non_exhaustive]
    NotFinite { place: String },
    /// No longer returned, since a model takes products of any length.
    #[error("{place} has degree above two")]
    #[non_exhaustive]
    DegreeAboveTwo { place: String },
    /// An expression is nested too deeply, or has too many terms once its shared parts are written out.
    #[error("{place} exceeds the limit of {MAX_DEPTH} levels of nested operations or of {MAX_SIZE} terms")]
    #[non_exhaustive]
    TooLarge { place: String },
    /// A special ordered set, an indicator or a complementarity is malformed.
    #[error("{place} {cause}")]
    #[non_exhaustive]
    InvalidCondition { place: String, cause: &'static str },
    /// An expression holds a variable whose index lies beyond the model's variables.
    #[error("{place} uses a variable that is not in this model")]
    #[non_exhaustive]
    UnknownVariable { place: String },
    /// An index lies beyond the model's rows.
    #[error("the model has no row {index}")]
    #[non_exhaustive]
    UnknownRow { index: usize },
    /// A point does not have one value for each variable.
    #[error("the point has {found} values, but the model has {expected} variables")]
    #[non_exhaustive]
    PointLength { expected: usize, found: usize },
    /// The model has as many variables as 32 bits can number.
    #[error("the model has too many variables")]
    TooManyVariables,
}
