//! The letters and numbers of an `.nl` file's body, which are the same in text and in binary.

use crate::read::error::{Fault, Parsed};
use crate::read::source::Source;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub(super) struct Stream<'a> {
    pub(super) source: &'a Source<'a>,
    /// The whole file.
    pub(super) bytes: &'a [u8],
    pub(super) encoding: Encoding,
    pub(super) at: usize,
}

impl<'a> Stream<'a> {
    /// Where the next item begins.
    pub(super) fn position(&mut self) -> usize {
        while self.encoding == Encoding::Text {
            match self.bytes.get(self.at) {
                Some(b'#') => {
                    self.at += self.bytes[self.at..].iter().take_while(|&&byte| byte != b'\n').count()
                }
                Some(byte) if byte.is_ascii_whitespace() => self.at += 1,
                _ => break,
            }
        }
        self.at
    }

    pub(super) fn at_end(&mut self) -> bool {
        self.position() >= self.bytes.len()
    }

    pub(super) fn letter(&mut self) -> Parsed<u8> {
        self.position();
        let [letter] = self.take()?;
        if !letter.is_ascii() {
            return Err(Fault::at(self.at - 1, "expected a letter of the .nl format"));
        }
        Ok(letter)
    }

    pub(super) fn natural(&mut self) -> Parsed<usize> {
        let start = self.at;
        match self.encoding {
            Encoding::Text => self.source.natural(self.word()?),
            _ => usize::try_from(i32::from_le_bytes(self.take()?))
                .map_err(|_| Fault::at(start, "expected a whole number, found a negative one")),
        }
    }

    /// A number below `length`, the count of `what`.
    pub(super) fn index(&mut self, length: usize, what: &str) -> Parsed<usize> {
        let (start, index) = (self.position(), self.natural()?);
        if index >= length {
            return Err(Fault::at(
                start,
                format!("the index {index} is beyond the header's {length} {what}"),
            ));
        }
        Ok(index)
    }

    /// A number that binary files hold as `letter` says: `s` in 16 bits, `l` in 32, else as a double.
    pub(super) fn number(&mut self, letter: u8) -> Parsed<f64> {
        let start = self.at;
        let value = match (self.encoding, letter) {
            (Encoding::Text, _) => self.source.number(self.word()?)?,
            (_, b's') => i16::from_le_bytes(self.take()?).into(),
            (_, b'l') => i32::from_le_bytes(self.take()?).into(),
            _ => f64::from_le_bytes(self.take()?),
        };
        if value.is_nan() {
            return Err(Fault::at(start, "NaN is not a number that a model may hold"));
        }
        Ok(value)
    }

    pub(super) fn real(&mut self) -> Parsed<f64> {
        self.number(b'n')
    }

    pub(super) fn name(&mut self) -> Parsed<String> {
        if self.encoding == Encoding::Text {
            return self.word().map(str::to_owned);
        }
        let length = self.natural()?;
        let name = self.bytes[self.at..].get(..length).ok_or_else(|| self.truncated())?;
        self.at += length;
        Ok(String::from_utf8_lossy(name).into_owned())
    }

    fn word(&mut self) -> Parsed<&'a str> {
        if self.at_end() {
            return Err(self.truncated());
        }
        let rest = &self.source.text[self.at..];
        let length = rest.bytes().take_while(|&byte| byte != b'#' && !byte.is_ascii_whitespace()).count();
        self.at += length;
        Ok(&rest[..length])
    }

    /// The next bytes, least significant first.
    fn take<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let mut bytes = *self.bytes[self.at..].first_chunk().ok_or_else(|| self.truncated())?;
        self.at += N;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn truncated(&self) -> Fault {
        Fault::at(self.bytes.len(), "the file ends inside a segment; is it truncated?")
    }
}
