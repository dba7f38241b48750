use std::cell::RefCell;
use std::path::PathBuf;

use bihull_model::{Format, Kind, Model, ReadError, Sense};

pub const INF: f64 = f64::INFINITY;
pub const SAMPLES: [(Format, &str); 4] = [
    (Format::Lp, include_str!("../data/sample.lp")),
    (Format::Mps, include_str!("../data/sample.mps")),
    (Format::Qplib, include_str!("../data/sample.qplib")),
    (Format::Nl, include_str!("../data/sample.nl")),
];

/// What the samples hold. An `.nl` file on its own has no names.
pub fn sample(has_names: bool) -> Model {
    let name = |name| if has_names { name } else { "" };
    let mut model = Model::new();
    let x = model.add_variable(name("x"), Kind::Continuous, 0.0, 4.0).unwrap();
    let y = model.add_variable(name("y"), Kind::Continuous, -INF, 2.0).unwrap();
    let b = model.add_variable(name("b"), Kind::Binary, 0.0, 1.0).unwrap();
    let n = model.add_variable(name("n"), Kind::Integer, -2.0, 6.0).unwrap();
    model.set_objective(Sense::Maximize, 2.0 * x - y + 3.0 * n + x * x - 3.0 * x * y + 5.0).unwrap();
    model.add_row(name("curve"), b + x * y + 2.0 * y * y, -INF, 7.5).unwrap();
    model.add_row(name("band"), x + b + 2.0 * n, 1.0, 4.0).unwrap();
    model.add_row(name("tie"), x - y, 3.0, 3.0).unwrap();
    model
}

thread_local!(static WARNINGS: RefCell<String> = const { RefCell::new(String::new()) });

struct Recorder;

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }
    fn log(&self, record: &log::Record) {
        WARNINGS.with_borrow_mut(|warnings| *warnings += &format!("{}\n", record.args()));
    }
    fn flush(&self) {}
}

/// The result of `action`, and the warnings that it logged.
pub fn recording<T>(action: impl FnOnce() -> T) -> (T, String) {
    let _ = log::set_logger(&Recorder);
    log::set_max_level(log::LevelFilter::Warn);
    WARNINGS.take();
    (action(), WARNINGS.take())
}

pub fn try_parse(format: Format, input: impl AsRef<[u8]>) -> Result<Model, ReadError> {
    bihull_model::read_from(input.as_ref(), "file", Some(format))
}

#[track_caller]
pub fn parse(format: Format, input: impl AsRef<[u8]>) -> Model {
    let (model, warnings) = recording(|| try_parse(format, input));
    assert_eq!(warnings, "");
    model.unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn parse_with_warning(format: Format, text: &str, warning: &str) -> Model {
    let (model, warnings) = recording(|| try_parse(format, text));
    assert!(warnings.contains(warning), "expected the warning {warning:?}, got {warnings:?}");
    model.unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn assert_refused(format: Format, input: impl AsRef<[u8]>, cause: &str) -> ReadError {
    let error = try_parse(format, input).expect_err(cause);
    assert!(error.cause().contains(cause), "expected {cause:?}, got {error}");
    error
}

/// The sample in `format`, with its one `old` replaced by `new`.
#[track_caller]
pub fn edited(format: Format, old: &str, new: &str) -> String {
    let (_, text) = SAMPLES.iter().find(|sample| sample.0 == format).unwrap();
    assert_eq!(text.matches(old).count(), 1, "{old:?} must occur once");
    text.replace(old, new)
}

pub fn bounds(model: &Model, name: &str) -> (Kind, f64, f64) {
    let variable = &model.variables()[model.find_variable(name).unwrap().index()];
    (variable.kind(), variable.lower(), variable.upper())
}

pub fn scratch_file(name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, contents).unwrap();
    path
}
