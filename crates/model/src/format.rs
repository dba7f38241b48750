//! The file formats, and how a file's name or contents tell them apart.

use std::path::Path;

/// Gurobi takes a bare number in an LP objective for a name, so we write a variable fixed at 1 to carry it.
pub(crate) const CONSTANT_NAME: &str = "objective_constant__";

/// A file format for models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The LP format of CPLEX, Gurobi, Xpress and SCIP.
    Lp,
    /// MPS, free or fixed, with quadratic sections.
    Mps,
    /// The format of the QPLIB collection.
    Qplib,
    /// AMPL's `.nl`, text or binary.
    Nl,
}

impl Format {
    /// The format that the extension of `path` names, in any letter case and before any `.gz`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "lp" | "rlp" => Some(Self::Lp),
            "mps" | "qps" | "rew" => Some(Self::Mps),
            "qplib" => Some(Self::Qplib),
            "nl" => Some(Self::Nl),
            _ => None,
        }
    }

    /// The format that the first lines of `text` suggest.
    pub(crate) fn from_text(text: &str) -> Option<Self> {
        let is_comment = |line: &str| line.starts_with(['\\', '*', '#', '!', '%']);
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
        let mut words = lines.map(|line| line.split([' ', '\t', ':']).next().unwrap_or_default());
        let [first, second, third] = [(); 3].map(|()| words.next().unwrap_or_default().to_ascii_lowercase());
        let is_sense = |word: &str| word.starts_with("min") || word.starts_with("max");
        if second.len() == 3
            && second.starts_with(['l', 'd', 'c', 'q'])
            && is_sense(&third)
            && third.len() == 8
        {
            Some(Self::Qplib)
        } else if ["name", "rows", "objsense"].contains(&first.as_str()) {
            Some(Self::Mps)
        } else if is_sense(&first) || first == "subject" {
            Some(Self::Lp)
        } else {
            first
                .strip_prefix('g')
                .filter(|count| count.bytes().all(|byte| byte.is_ascii_digit()))
                .map(|_| Self::Nl)
        }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Lp => "LP",
            Self::Mps => "MPS",
            Self::Qplib => "QPLIB",
            Self::Nl => "AMPL .nl",
        })
    }
}
