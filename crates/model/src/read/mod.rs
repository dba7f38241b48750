//! Reading models from files.

mod decode;
mod error;
mod lp;
mod source;

use std::fs::File;
use std::path::Path;

use crate::Model;
use error::Fault;
pub use error::ReadError;
use source::Source;

/// Reads a model in the LP format.
///
/// # Errors
/// If the file cannot be read, is malformed, or holds what a [`Model`] cannot.
pub fn read(path: impl AsRef<Path>) -> Result<Model, ReadError> {
    let name = path.as_ref().display().to_string();
    let file = File::open(path).map_err(|error| Fault::whole_file(format!("cannot open: {error}")));
    let text = file.and_then(|file| decode::bytes(file, 0)).and_then(|bytes| decode::text(&name, bytes));
    let text = text.map_err(|fault| fault.locate(&name, None))?;
    lp::parse(&Source::new(&name, &text)).map_err(|fault| fault.locate(&name, Some(&text)))
}
