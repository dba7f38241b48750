//! The lines of a proof, with their numbers.

use std::io::{BufRead, Read};

use crate::error::{Checked, Error, quoted};
use crate::limits;

pub struct Lines<R> {
    input: R,
    text: String,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    /// Reads the first line, which names the format.
    pub fn new(input: R) -> Result<Self, Error> {
        let mut lines = Self { input, text: String::new(), number: 0 };
        lines.read()?;
        match lines.text.trim_ascii().split_once(' ') {
            Some(("bihull-proof", "1")) => Ok(lines),
            Some(("bihull-proof", version)) => {
                Err(lines.refuse(format!("this release reads version 1, not {}", quoted(version))))
            }
            _ => Err(lines.refuse("a proof begins with `bihull-proof 1`".into())),
        }
    }

    /// Gives `check` the next line that is neither blank nor a comment.
    pub fn take<T>(&mut self, expected: &str, check: impl FnOnce(&str) -> Checked<T>) -> Result<T, Error> {
        if !self.advance()? {
            return Err(self.refuse(format!("the proof ends without {expected}")));
        }
        check(self.text.trim_ascii()).map_err(|cause| self.refuse(cause))
    }

    pub fn finish(mut self) -> Result<(), Error> {
        if self.advance()? { Err(self.refuse("the claim's block is already closed".into())) } else { Ok(()) }
    }

    fn advance(&mut self) -> Result<bool, Error> {
        while self.read()? {
            if !matches!(self.text.trim_ascii_start().bytes().next(), None | Some(b'#')) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether there was another line.
    fn read(&mut self) -> Result<bool, Error> {
        let mut bytes = std::mem::take(&mut self.text).into_bytes();
        bytes.clear();
        let length = self.input.by_ref().take(limits::LINE_BYTES as u64 + 1).read_until(b'\n', &mut bytes)?;
        self.number += u64::from(length > 0);
        limits::check(length, limits::LINE_BYTES, "the bytes of a line")
            .map_err(|cause| self.refuse(cause))?;
        self.text = String::from_utf8(bytes).map_err(|_| self.refuse("this is not UTF-8".into()))?;
        Ok(length > 0)
    }

    fn refuse(&self, cause: String) -> Error {
        Error::Refused { line: self.number.max(1), cause }
    }
}
