//! Models and expressions as bytes, for Python's `pickle`. It is not an interface for other programs.
//!
//! Unlike a file, a snapshot keeps every order, name, kind and shared term. It begins with its version. Counts and
//! tags take 4 bytes and numbers 8, least significant first, and a list is its length and then its items.

mod decode;
mod encode;

pub use decode::{Damaged, decode_exprs, decode_model};
pub use encode::{encode_exprs, encode_model};

use crate::Kind;

/// A change of the layout gets a new version, and the old ones must still be read.
const VERSION: usize = 1;

/// A kind's tag is its place here.
const KINDS: [Kind; 5] =
    [Kind::Continuous, Kind::Integer, Kind::Binary, Kind::SemiContinuous, Kind::SemiInteger];

/// The tags of terms.
mod term {
    /// Followed by the number of a term that is already complete.
    pub const SHARED: usize = 0;
    pub const PRODUCT: usize = 1;
    pub const RATIO: usize = 2;
    pub const POWER: usize = 3;
    pub const ABS: usize = 4;
    pub const MIN: usize = 5;
    pub const MAX: usize = 6;
    pub const VARIABLE_POWER: usize = 7;
    pub const EXP: usize = 8;
    pub const LOG: usize = 9;
    pub const SIN: usize = 10;
    pub const COS: usize = 11;
    pub const TAN: usize = 12;
    pub const TANH: usize = 13;
    pub const SIGNED_POWER: usize = 14;
}

/// The tags of conditions.
mod logic {
    pub const SOS1: usize = 0;
    pub const SOS2: usize = 1;
    pub const INDICATOR: usize = 2;
    pub const COMPLEMENTARITY: usize = 3;
}
