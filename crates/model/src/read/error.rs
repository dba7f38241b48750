//! Errors that point into a file.

use std::fmt;

/// The characters of a long line that are shown on each side of the mark.
const EXCERPT_REACH: usize = 60;
/// The characters of the user's text that a message quotes.
const QUOTE_LENGTH: usize = 60;

/// Why a file was refused. It prints as `file:line:column: cause`, then the line with a mark under
/// the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    file: String,
    cause: String,
    place: Option<Place>,
}

impl ReadError {
    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line at fault, counted from 1, if there is one.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// The character at fault within its line, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.column)
    }

    /// The cause alone, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, cause, place } = self;
        let Some(Place { line, column, excerpt, mark }) = place else {
            return write!(f, "{file}: {cause}");
        };
        let gutter = line.to_string().len();
        write!(f, "{file}:{line}:{column}: {cause}\n {line} | {excerpt}\n {:gutter$} | {:mark$}^", "", "")
    }
}

impl std::error::Error for ReadError {}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    excerpt: String,
    mark: usize,
}

impl Place {
    fn of(text: &str, offset: usize) -> Self {
        // A fault at the end of the file is shown after its last word.
        let mut offset = offset.min(text.trim_end().len());
        while !text.is_char_boundary(offset) {
            offset -= 1;
        }
        let before = text[..offset].rsplit('\n').next().unwrap_or_default();
        let after = text[offset..].split('\n').next().unwrap_or_default();
        let column = before.chars().count();
        let mark = column.min(EXCERPT_REACH);
        let shown = before.chars().skip(column - mark).chain(after.chars().take(EXCERPT_REACH));
        let excerpt = shown.map(printable).collect::<String>().trim_end().to_owned();
        Self { line: line_at(text, offset), column: column + 1, excerpt, mark }
    }
}

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Keeps a file's control characters from reaching the terminal.
fn printable(character: char) -> char {
    if character.is_control() { ' ' } else { character }
}

/// The user's text, shortened and in backquotes.
pub(super) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(QUOTE_LENGTH).map(printable).collect();
    let cut = if text.chars().nth(QUOTE_LENGTH).is_some() { "..." } else { "" };
    format!("`{shown}{cut}`")
}

/// A parser's error: a cause and the byte at which it was found.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub(super) offset: Option<usize>,
    pub(super) cause: String,
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub(super) fn at(offset: usize, cause: impl ToString) -> Self {
        Self { offset: Some(offset), cause: cause.to_string() }
    }

    #[cold]
    pub(super) fn whole_file(cause: impl ToString) -> Self {
        Self { offset: None, cause: cause.to_string() }
    }

    /// `what` is a plural, such as "SOS constraints".
    #[cold]
    pub(super) fn unsupported(offset: usize, what: impl fmt::Display) -> Self {
        Self::at(offset, format!("{what} are not supported"))
    }

    /// Places the fault in `text`. Without text, as in a binary file, the byte's number stands in.
    pub(super) fn locate(self, file: &str, text: Option<&str>) -> ReadError {
        let (cause, place) = match (self.offset, text) {
            (Some(offset), Some(text)) => (self.cause, Some(Place::of(text, offset))),
            (Some(offset), None) => (format!("byte {offset}: {}", self.cause), None),
            (None, _) => (self.cause, None),
        };
        ReadError { file: file.to_owned(), cause, place }
    }
}
