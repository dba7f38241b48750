//! The words of the LP format.

use super::dialect::Dialect;
use crate::read::error::{Fault, Parsed, quote};
use crate::read::source::Source;

/// Operators as word processors print them. Taken into a name, they would change the model unseen.
const TYPOGRAPHIC: [char; 14] = ['−', '–', '—', '‐', '‑', '≤', '≥', '×', '⋅', '·', '²', '³', '＋', '－'];

/// The bytes that end a name, as do brackets that it did not open.
const ENDS_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let operators = b"+-*^<>=:[]\\";
    let mut index = 0;
    while index <= b' ' as usize {
        table[index] = true;
        if index < operators.len() {
            table[operators[index] as usize] = true;
        }
        index += 1;
    }
    table
};

pub(super) fn ends_usual_name(byte: u8) -> bool {
    ENDS_NAME[usize::from(byte)]
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }

    /// Sets the sides that `... relation value` speaks of.
    pub(super) fn apply(self, value: f64, lower: &mut f64, upper: &mut f64) {
        if self != Self::AtMost {
            *lower = value;
        }
        if self != Self::AtLeast {
            *upper = value;
        }
    }
}

/// A position that rests on a word or at the end. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    source: &'a Source<'a>,
    bytes: &'a [u8],
    pub(super) at: usize,
    /// Where the line begins, if the word is its first.
    line_start: Option<usize>,
    pub(super) dialect: Dialect,
    /// In a dialect where only white space ends a name: the length of the name that stands here, or 0.
    spaced_name: usize,
    /// What [`peek`](Self::peek) shows.
    next: u8,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(source: &'a Source<'a>, dialect: Dialect) -> Self {
        let bytes = source.text.as_bytes();
        let mut scanner =
            Self { source, bytes, at: 0, line_start: Some(0), dialect, spaced_name: 0, next: 0 };
        scanner.skip_blanks();
        scanner
    }

    /// The next byte, or 0 at the end. A name that begins like a number or an operator shows as `_`.
    pub(super) fn peek(&self) -> u8 {
        self.next
    }

    pub(super) fn at_end(&self) -> bool {
        self.at >= self.bytes.len()
    }

    /// Whether the line of the previous word has ended.
    pub(super) fn on_new_line(&self) -> bool {
        self.line_start.is_some() || self.at_end()
    }

    /// How far the word is indented, if it is the first of its line.
    pub(super) fn indent(&self) -> Option<usize> {
        self.line_start.map(|start| self.at - start)
    }

    pub(super) fn starts_with(&self, symbol: &str) -> bool {
        self.bytes[self.at..].starts_with(symbol.as_bytes())
    }

    pub(super) fn eat(&mut self, symbol: u8) -> bool {
        let found = self.peek() == symbol;
        if found {
            self.take(self.at + 1);
        }
        found
    }

    pub(super) fn eat_symbol(&mut self, symbol: &str) -> bool {
        let found = self.starts_with(symbol);
        if found {
            self.take(self.at + symbol.len());
        }
        found
    }

    /// Takes the name `word`, in any letter case.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.name().is_some_and(|name| name.eq_ignore_ascii_case(word));
        if found {
            *self = ahead;
        }
        found
    }

    /// The product of a run of `+` and `-`.
    pub(super) fn sign(&mut self) -> Option<f64> {
        let mut sign = None;
        while let symbol @ (b'+' | b'-') = self.peek() {
            self.take(self.at + 1);
            sign = Some(sign.unwrap_or(1.0) * if symbol == b'-' { -1.0 } else { 1.0 });
        }
        sign
    }

    pub(super) fn relation(&mut self) -> Option<Relation> {
        let (relation, length) = match (self.peek(), self.byte(self.at + 1)) {
            (b'<', b'=') | (b'=', b'<') => (Relation::AtMost, 2),
            (b'>', b'=') | (b'=', b'>') => (Relation::AtLeast, 2),
            (b'=', b'=') => (Relation::Equal, 2),
            (b'<', _) => (Relation::AtMost, 1),
            (b'>', _) => (Relation::AtLeast, 1),
            (b'=', _) => (Relation::Equal, 1),
            _ => return None,
        };
        self.take(self.at + length);
        Some(relation)
    }

    /// A number without a sign.
    pub(super) fn number(&mut self) -> Parsed<Option<f64>> {
        if self.spaced_name > 0 {
            return Ok(None);
        }
        let mut end = self.digits_end(self.at);
        if self.byte(end) == b'.' && (end > self.at || self.byte(end + 1).is_ascii_digit()) {
            end = self.digits_end(end + 1);
        }
        if end == self.at {
            return Ok(None);
        }
        if matches!(self.byte(end), b'e' | b'E') {
            let exponent = end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-'));
            if self.byte(exponent).is_ascii_digit() {
                end = self.digits_end(exponent);
            }
        }
        // Take all of `1,5` or `1'000`, so that it is refused and not read as a number times a name.
        while matches!(self.byte(end), b',' | b'.' | b'\'' | b'_') && self.byte(end + 1).is_ascii_digit() {
            end = self.digits_end(end + 1);
        }
        self.source.number(self.take(end)).map(Some)
    }

    /// A number or an infinity, with its sign. Nothing is taken if there is none.
    pub(super) fn side(&mut self) -> Parsed<Option<f64>> {
        let mut ahead = *self;
        let sign = ahead.sign().unwrap_or(1.0);
        let value = match ahead.number()? {
            Some(value) => value,
            None => match ahead.name() {
                Some(word) if is_number_word(word) => self.source.number(word)?,
                _ => return Ok(None),
            },
        };
        *self = ahead;
        Ok(Some(sign * value))
    }

    pub(super) fn name(&mut self) -> Option<&'a str> {
        if self.dialect != Dialect::Usual {
            return (self.spaced_name > 0).then(|| self.take(self.at + self.spaced_name));
        }
        if matches!(self.peek(), b'0'..=b'9' | b'.' | b',' | b';' | b'/' | b'(' | b')' | b'[') {
            return None;
        }
        let mut end = self.at;
        loop {
            while !ENDS_NAME[usize::from(self.byte(end))] {
                end += 1;
            }
            match self.subscript_end(end) {
                Some(after) => end = after,
                None => return (end > self.at).then(|| self.take(end)),
            }
        }
    }

    /// A name where nothing but a variable can stand, so that Gurobi's may be a number.
    pub(super) fn variable_name(&mut self) -> Option<&'a str> {
        if self.is_at_gurobi_number() {
            return Some(self.take(self.at + self.word().len()));
        }
        self.name()
    }

    /// The `x` of `x:1`, or the `S1` of `S1::`, in any dialect.
    pub(super) fn name_before_colon(&mut self) -> Option<&'a str> {
        let name = self.word().rsplit_once(':').map(|(name, _)| name.trim_end_matches(':'));
        match name.filter(|name| !name.is_empty() && self.dialect != Dialect::Usual) {
            Some(name) => Some(self.take(self.at + name.len())),
            None => self.variable_name(),
        }
    }

    /// The number that begins a term. Gurobi writes no constants, so its number without a variable is a name.
    pub(super) fn coefficient(&mut self) -> Parsed<Option<f64>> {
        if !self.is_at_gurobi_number() {
            return self.number();
        }
        let mut after = *self;
        let number = after.number()?;
        let has_variable = !after.on_new_line() && (after.spaced_name > 0 || after.is_at_gurobi_number());
        if !has_variable {
            return Ok(None);
        }
        *self = after;
        Ok(number)
    }

    fn is_at_gurobi_number(&self) -> bool {
        self.dialect == Dialect::Gurobi && self.peek().is_ascii_digit()
    }

    /// The text up to the next white space.
    pub(super) fn word(&self) -> &'a str {
        let rest = &self.source.text[self.at..];
        &rest[..rest.bytes().take_while(|&byte| byte > b' ').count()]
    }

    /// Takes the first `length` bytes of [`word`](Self::word).
    pub(super) fn take_bytes(&mut self, length: usize) -> &'a str {
        self.take(self.at + length)
    }

    /// A name and its colon.
    pub(super) fn label(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        // People number their rows, though a variable's name cannot begin with a digit.
        if self.spaced_name == 0 {
            ahead.at = ahead.digits_end(ahead.at);
            ahead.next = ahead.byte(ahead.at);
        }
        let digits = &self.source.text[self.at..ahead.at];
        let length = digits.len() + ahead.name().map_or(0, str::len);
        let label = &self.source.text[self.at..self.at + length];
        (length > 0 && ahead.eat(b':')).then(|| {
            *self = ahead;
            label
        })
    }

    /// "Expected `what`", with what stands here instead.
    #[cold]
    pub(super) fn expected(&self, what: &str) -> Fault {
        let Some(word) = self.source.text[self.at..].split_whitespace().next() else {
            return Fault::at(self.at, format!("expected {what}, but the file ends; is it truncated?"));
        };
        let hint = match self.peek() {
            b'(' | b')' => "; the LP format has no parentheses, so multiply them out",
            b';' => "; the lp_solve dialect, with semicolons, is not supported",
            b'/' | b'#' => "; a comment begins with a backslash, and only a bracket can be divided",
            _ => "",
        };
        let cause =
            typographic_fault(word).unwrap_or(format!("expected {what}, found {}{hint}", quote(word)));
        Fault::at(self.at, cause)
    }

    /// The end of a subscript such as `[1,-2]` that begins at `start`.
    fn subscript_end(&self, start: usize) -> Option<usize> {
        if self.byte(start) != b'[' {
            return None;
        }
        let mut depth = 0;
        for (index, byte) in self.bytes.iter().enumerate().skip(start) {
            match byte {
                b'[' => depth += 1,
                b']' if depth == 1 => return Some(index + 1),
                b']' => depth -= 1,
                0..=b' ' | b'*' | b'^' | b'\\' => break,
                _ => {}
            }
        }
        None
    }

    fn byte(&self, index: usize) -> u8 {
        self.bytes.get(index).copied().unwrap_or(0)
    }

    fn digits_end(&self, mut index: usize) -> usize {
        while self.byte(index).is_ascii_digit() {
            index += 1;
        }
        index
    }

    fn take(&mut self, end: usize) -> &'a str {
        let word = &self.source.text[self.at..end];
        (self.at, self.line_start) = (end, None);
        self.skip_blanks();
        word
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.byte(self.at) {
                b' ' | b'\t' | 0x0b | 0x0c => self.at += 1,
                b'\n' => {
                    self.at += 1;
                    self.line_start = Some(self.at);
                }
                b'\\' => self.at += self.bytes[self.at..].iter().take_while(|&&byte| byte != b'\n').count(),
                _ => break,
            }
        }
        self.next = self.byte(self.at);
        if self.dialect != Dialect::Usual {
            self.classify_word();
        }
    }

    /// Kept out of line, so that the usual dialect does not pay for it.
    #[inline(never)]
    fn classify_word(&mut self) {
        self.spaced_name = self.spaced_name_length();
        if self.spaced_name > 0 && !self.next.is_ascii_alphabetic() {
            self.next = b'_';
        }
    }

    /// A word is a name unless it is a number or an operator. A colon at its end belongs to a label.
    fn spaced_name_length(&self) -> usize {
        let word = self.word();
        let name = word.strip_suffix(':').unwrap_or(word);
        if name == "," || name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            return name.len();
        }
        let operand = name.trim_start_matches(['+', '-', '*', '/', '^', '<', '>', '=', '[', ']', ':']);
        let is_numeric = operand.bytes().all(|byte| byte.is_ascii_digit() || b".,'".contains(&byte));
        let is_symbol = is_numeric || operand.parse::<f64>().is_ok();
        let is_label = name.len() < word.len() && !operand.is_empty();
        if is_symbol && !is_label { 0 } else { name.len() }
    }
}

pub(super) fn is_number_word(word: &str) -> bool {
    ["inf", "infinity", "nan"].iter().any(|number| word.eq_ignore_ascii_case(number))
}

/// The cause for refusing `word`, if it has a typographic operator outside its subscript.
pub(super) fn typographic_fault(word: &str) -> Option<String> {
    let found =
        word.chars().take_while(|&letter| letter != '[').find(|letter| TYPOGRAPHIC.contains(letter))?;
    Some(format!("`{found}` is not an operator of the LP format; write + - * ^2 <= >= in plain ASCII"))
}
