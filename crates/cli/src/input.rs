//! The model file that a command reads.

use std::path::{Path, PathBuf};

use bihull_model::{Format, Model};

use crate::failure::Failure;

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    Lp,
    Mps,
    Qplib,
    Nl,
}

#[derive(Clone, clap::Args)]
pub(crate) struct ModelFile {
    /// The model: LP, MPS, QPLIB or .nl, gzipped or not; `-` for standard input
    #[arg(value_name = "MODEL")]
    path: PathBuf,
    /// The model's format [default: from its extension, or else its contents]
    #[arg(long, ignore_case = true, display_order = 800)]
    format: Option<FormatName>,
    /// AMPL's `objno`.
    #[arg(skip)]
    objective: Option<usize>,
}

impl ModelFile {
    pub(crate) fn ampl(path: PathBuf, objective: Option<usize>) -> Self {
        Self { path, format: Some(FormatName::Nl), objective }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn name(&self) -> String {
        if self.is_standard_input() { "standard input".into() } else { self.path.display().to_string() }
    }

    pub(crate) fn read(&self) -> Result<Model, Failure> {
        if let Some(number) = self.objective {
            return Ok(bihull_model::read_nl_with_objective(&self.path, number)?);
        }
        let format = self.format.map(|name| match name {
            FormatName::Lp => Format::Lp,
            FormatName::Mps => Format::Mps,
            FormatName::Qplib => Format::Qplib,
            FormatName::Nl => Format::Nl,
        });
        Ok(match format {
            _ if self.is_standard_input() => bihull_model::read_from(std::io::stdin(), &self.name(), format),
            Some(format) => bihull_model::read_as(&self.path, format),
            None => bihull_model::read(&self.path),
        }?)
    }

    fn is_standard_input(&self) -> bool {
        self.path.as_os_str() == "-"
    }
}
