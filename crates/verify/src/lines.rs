//! The lines of a proof, with their numbers.

use std::io::{BufRead, Read};

use crate::error::{Checked, Error};
use crate::limits::{self, LINE_BYTES};

pub struct Lines<R> {
    input: R,
    line: Vec<u8>,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R) -> Self {
        Self { input, line: Vec::new(), number: 0 }
    }

    /// Gives `check` the next line.
    pub fn take<T>(&mut self, expected: &str, check: impl FnOnce(&str) -> Checked<T>) -> Result<T, Error> {
        if !self.advance()? {
            return Err(self.refuse(format!("the proof ends without {expected}")));
        }
        let text = str::from_utf8(self.line.trim_ascii()).map_err(|_| "this is not UTF-8".into());
        text.and_then(check).map_err(|cause| self.refuse(cause))
    }

    /// Whether there is another line. After the first, blank lines and comments are skipped.
    pub fn advance(&mut self) -> Result<bool, Error> {
        loop {
            self.line.clear();
            let mut input = self.input.by_ref().take(LINE_BYTES as u64 + 1);
            let length = input.read_until(b'\n', &mut self.line).map_err(Error::Read)?;
            self.number += u64::from(length > 0);
            limits::check(length, LINE_BYTES, "the bytes of a line").map_err(|cause| self.refuse(cause))?;
            if length == 0 || self.number == 1 || !matches!(self.line.trim_ascii(), [] | [b'#', ..]) {
                return Ok(length > 0);
            }
        }
    }

    pub fn refuse(&self, cause: String) -> Error {
        Error::Refused { line: self.number.max(1), cause }
    }
}
