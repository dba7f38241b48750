//! A model's files, in the format that their name asks for.

use std::fs::File;
use std::path::Path;

use bihull_model::{Format, Model, NlWriter};
use pyo3::prelude::*;

use crate::{logger, value_error};

pub fn write(model: &Model, path: &Path, is_portable: bool) -> PyResult<()> {
    logger::install();
    let is_gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    match Format::from_path(path).filter(|_| !is_gzip) {
        Some(Format::Nl) => {
            let writer = if is_portable { NlWriter::portable(model) } else { NlWriter::new(model) };
            let writer = writer.map_err(value_error)?;
            writer.write_nl(File::create(path)?)?;
            writer.write_col(File::create(path.with_extension("col"))?)?;
            Ok(writer.write_row(File::create(path.with_extension("row"))?)?)
        }
        Some(Format::Lp | Format::Mps) if is_portable => {
            Err(value_error("`portable` is only for the .nl format"))
        }
        Some(format @ (Format::Lp | Format::Mps)) => {
            bihull_model::check_writable(model, format).map_err(value_error)?;
            let write = if format == Format::Lp { bihull_model::write_lp } else { bihull_model::write_mps };
            Ok(write(model, File::create(path)?)?)
        }
        _ => Err(value_error(format!("{}: the name must end in .lp, .mps or .nl", path.display()))),
    }
}
