//! Reading models and solutions from files.

mod conditions;
mod decode;
mod error;
mod function;
mod general;
pub(crate) mod lp;
mod mps;
mod nl;
mod qplib;
mod solution;
mod source;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Format, Model};
pub use decode::decompressed;
pub use error::ReadError;
use error::{Fault, Parsed};
use nl::Objective;
use source::Source;

/// Reads a model in the [`Format`] that the file's extension names, or else that its contents suggest.
///
/// The file may be gzipped, in UTF-8, UTF-16 or Latin-1, with any line ends. Forms on which solvers
/// disagree are refused, or reported through [`log::warn!`].
///
/// # Errors
/// If the file cannot be read, is malformed, or holds what a [`Model`] cannot.
pub fn read(path: impl AsRef<Path>) -> Result<Model, ReadError> {
    read_path(path.as_ref(), Format::from_path(&path), Objective::First)
}

/// Like [`read`], in the given format whatever the file's name.
///
/// # Errors
/// As for [`read`].
pub fn read_as(path: impl AsRef<Path>, format: Format) -> Result<Model, ReadError> {
    read_path(path.as_ref(), Some(format), Objective::First)
}

/// Reads an `.nl` file with the objective of this number, counted from 1. With 0 the model has no objective.
///
/// # Errors
/// As for [`read`], and if the file has fewer objectives.
pub fn read_nl_with_objective(path: impl AsRef<Path>, number: usize) -> Result<Model, ReadError> {
    read_path(path.as_ref(), Some(Format::Nl), Objective::Numbered(number))
}

/// Like [`read`], from a stream that messages call `name`. Without a format, the contents decide.
///
/// ```
/// let text = "Maximize\n x + y\nSubject To\n cap: [ x * y ] <= 4\nEnd";
/// let model = bihull_model::read_from(text.as_bytes(), "example", None)?;
/// assert_eq!(model.rows()[0].upper(), 4.0);
/// # Ok::<(), bihull_model::ReadError>(())
/// ```
///
/// # Errors
/// As for [`read`].
pub fn read_from(input: impl Read, name: &str, format: Option<Format>) -> Result<Model, ReadError> {
    parse_model(name, decode::bytes(input, 0), format, None, Objective::First)
}

/// Reads lines of `name value` as a point for `model`. A variable that is not listed is zero, unless it is fixed or
/// the model's reader added it.
///
/// # Errors
/// If the file cannot be read, is malformed, or names a variable twice or one that the model lacks.
pub fn read_solution(model: &Model, path: impl AsRef<Path>) -> Result<Vec<f64>, ReadError> {
    let path = path.as_ref();
    parse_text(&path.display().to_string(), load(path), |source| {
        let listed = solution::parse(source, model)?;
        Ok(solution::complete(source, model, listed))
    })
}

/// Like [`read_solution`], for a start that may be partial: a variable that is not listed is NaN.
///
/// # Errors
/// As for [`read_solution`].
pub fn read_start(model: &Model, path: impl AsRef<Path>) -> Result<Vec<f64>, ReadError> {
    let path = path.as_ref();
    let listed =
        parse_text(&path.display().to_string(), load(path), |source| solution::parse(source, model))?;
    Ok(listed.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
}

/// Reads a file that goes with models, such as a list of their optima, as the readers here do: gzipped or not, in
/// UTF-8, UTF-16 or Latin-1. Every line end becomes `\n`.
///
/// # Errors
/// If the file cannot be read or is not text.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, ReadError> {
    let name = path.as_ref().display().to_string();
    let text = load(path.as_ref()).and_then(|bytes| decode::text(&name, bytes));
    text.map_err(|fault| fault.locate(&name, None))
}

fn read_path(path: &Path, format: Option<Format>, objective: Objective) -> Result<Model, ReadError> {
    parse_model(&path.display().to_string(), load(path), format, Some(path), objective)
}

fn load(path: &Path) -> Parsed<Vec<u8>> {
    let file = File::open(path).map_err(|error| Fault::whole_file(format!("cannot open: {error}")))?;
    decode::bytes(&file, file.metadata().map_or(0, |metadata| metadata.len()))
}

fn parse_model(
    name: &str,
    bytes: Parsed<Vec<u8>>,
    format: Option<Format>,
    path: Option<&Path>,
    objective: Objective,
) -> Result<Model, ReadError> {
    if let Ok(bytes) = &bytes
        && matches!(format, None | Some(Format::Nl))
        && let Some((header, body)) = nl::split_binary(bytes)
    {
        let source = Source::new(&header);
        let model = nl::parse(&source, Some(body), path, objective);
        source.log_warnings(name);
        return model.map_err(|fault| {
            let is_in_header = fault.offset.is_some_and(|offset| offset < header.len());
            fault.locate(name, is_in_header.then_some(&header))
        });
    }
    parse_text(name, bytes, |source| {
        let suggested = Format::from_text(source.text);
        let model = match format.or(suggested) {
            Some(Format::Lp) => lp::parse(source),
            Some(Format::Mps) => mps::parse(source),
            Some(Format::Qplib) => qplib::parse(source),
            Some(Format::Nl) => nl::parse(source, None, path, objective),
            None => Err(Fault::whole_file("this does not begin like an LP, MPS, QPLIB or .nl file")),
        };
        model.map_err(|mut fault| {
            if let Some((used, suggested)) = format.zip(suggested).filter(|(used, other)| used != other) {
                fault.cause += &format!(" (read as {used}, but the contents look like {suggested})");
            }
            fault
        })
    })
}

fn parse_text<T>(
    name: &str,
    bytes: Parsed<Vec<u8>>,
    parse: impl FnOnce(&Source) -> Parsed<T>,
) -> Result<T, ReadError> {
    let text = bytes.and_then(|bytes| decode::text(name, bytes)).map_err(|fault| fault.locate(name, None))?;
    if text.trim_start().is_empty() {
        return Err(Fault::whole_file("the file is empty").locate(name, None));
    }
    let source = Source::new(&text);
    let parsed = parse(&source);
    source.log_warnings(name);
    parsed.map_err(|fault| fault.locate(name, Some(&text)))
}
