//! From a file's bytes to plain text: gzip, encodings, line ends and invisible characters.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;

use super::error::{Fault, Parsed};

/// The most bytes that a file may hold, before or after decompression.
const MAX_BYTES: u64 = 2 << 30;
/// Compressed data that grows past this is measured before it is stored, so a bomb costs no memory.
const UNMEASURED_BYTES: u64 = 64 << 20;

const GZIP: &[u8] = b"\x1f\x8b";
const OTHER_ARCHIVES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "zip"),
    (b"BZh91AY", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf", "7z"),
];

/// What Windows-1252 has at 0x80 to 0x9f, where Latin-1 has control codes.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// All of `input`, decompressed. `size` is its length on disk, or 0.
pub(super) fn bytes(input: impl Read, size: u64) -> Parsed<Vec<u8>> {
    within_limit(size)?;
    let bytes =
        slurp(input, size, MAX_BYTES).map_err(|error| Fault::whole_file(format!("cannot read: {error}")))?;
    within_limit(bytes.len() as u64)?;
    if let Some((_, name)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Fault::whole_file(format!("this is a {name} archive; unpack it, or use gzip")));
    }
    if bytes.starts_with(GZIP) { gunzip(&bytes) } else { Ok(bytes) }
}

/// `input` as it is, or decompressed as it is read if it is gzipped, for text that need not fit in memory.
///
/// # Errors
/// If its first bytes cannot be read.
pub fn decompressed<'a>(mut input: impl BufRead + 'a) -> io::Result<impl BufRead + 'a> {
    // A pipe may offer only one byte at first, and no text begins with this one.
    let stream: Box<dyn BufRead> = if input.fill_buf()?.first() == GZIP.first() {
        Box::new(BufReader::new(MultiGzDecoder::new(input)))
    } else {
        Box::new(input)
    };
    Ok(stream)
}

fn gunzip(compressed: &[u8]) -> Parsed<Vec<u8>> {
    let decoder = || MultiGzDecoder::new(compressed);
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::OutOfMemory => Fault::whole_file("out of memory for the decompressed data"),
        _ => Fault::whole_file(format!("the gzip data is damaged or truncated: {error}")),
    };
    let bytes = slurp(decoder(), 0, UNMEASURED_BYTES).map_err(failed)?;
    if bytes.len() as u64 <= UNMEASURED_BYTES {
        return Ok(bytes);
    }
    drop(bytes);
    let size = io::copy(&mut decoder().take(MAX_BYTES + 1), &mut io::sink()).map_err(failed)?;
    within_limit(size)?;
    slurp(decoder(), size, size).map_err(failed)
}

/// Reads at most one byte more than `limit`.
fn slurp(input: impl Read, size: u64, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize)?;
    input.take(limit + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn within_limit(size: u64) -> Parsed<()> {
    if size > MAX_BYTES {
        return Err(Fault::whole_file(format!("the contents exceed the limit of {} GiB", MAX_BYTES >> 30)));
    }
    Ok(())
}

/// The text of `bytes`, with `\n` for every line end and a plain space for every non-ASCII one.
pub(super) fn text(file: &str, bytes: Vec<u8>) -> Parsed<String> {
    let text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=0x7f, 0, _, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| latin1(file, error.as_bytes())),
    };
    let mut text = if text.is_ascii() && !text.contains('\r') { text } else { tidy(&text) };
    // DOS ends a file with Ctrl-Z, and some writers pad it with NUL.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0', '\n']).len());
    if text.contains('\0') {
        return Err(Fault::whole_file("this is not a text file: it holds NUL bytes"));
    } else if text.contains('\u{1b}') {
        return Err(Fault::whole_file("the text holds a terminal's colour codes (ESC characters)"));
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Parsed<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| Fault::whole_file("the UTF-16 is damaged or truncated"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Parsed<String> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| Fault::whole_file("the UTF-32 is damaged or truncated"))
}

fn latin1(file: &str, bytes: &[u8]) -> String {
    if !bytes.starts_with(b"\\ENCODING=ISO-8859-1") {
        log::warn!("{file}: not UTF-8, so read as Latin-1 (Windows-1252)");
    }
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let decode = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    bytes.iter().map(decode).collect()
}

fn tidy(text: &str) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\r' if characters.peek() == Some(&'\n') => {}
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => tidy.push('\n'),
            '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' => {}
            _ if !character.is_ascii() && character.is_whitespace() => tidy.push(' '),
            _ => tidy.push(character),
        }
    }
    tidy
}
