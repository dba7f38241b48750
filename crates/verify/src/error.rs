//! Why a proof was not accepted.

use std::{fmt, io};

/// Why a proof was not accepted. None of these says that its claim is false.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The model is not [quadratic](bihull_model::Model::is_quadratic).
    NotQuadratic,
    /// The proof cannot be opened, read or decompressed.
    Read(io::Error),
    /// A line is malformed, does not follow, or exceeds a limit.
    #[non_exhaustive]
    Refused {
        /// The first such line, counted from 1.
        line: u64,
        /// What is wrong with it.
        cause: String,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotQuadratic => write!(f, "proofs cover only quadratic models, with or without integers"),
            Self::Read(error) => write!(f, "cannot read the proof: {error}"),
            Self::Refused { line, cause } => write!(f, "line {line}: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// A value, or the cause for which the present line is refused.
pub(crate) type Checked<T> = Result<T, String>;

/// The beginning of a word of the proof, safe to show on a terminal.
pub(crate) fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(60).collect();
    format!("`{}{}`", shown.escape_debug(), if shown.len() < word.len() { "..." } else { "" })
}
