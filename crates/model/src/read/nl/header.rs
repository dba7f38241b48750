//! The ten lines of counts that open an `.nl` file.

use super::stream::Encoding;
use crate::Kind;
use crate::read::error::{Fault, Parsed};
use crate::read::source::Source;

pub(super) const LINES: usize = 10;
/// How many numbers each line after the first must have. Writers may leave later ones out.
const REQUIRED_COUNTS: [usize; LINES - 1] = [3, 2, 2, 3, 2, 5, 2, 2, 5];

pub(super) struct Header {
    pub(super) variables: usize,
    pub(super) rows: usize,
    pub(super) objectives: usize,
    pub(super) logical_rows: usize,
    pub(super) nonlinear_rows: usize,
    pub(super) row_terms: usize,
    pub(super) objective_terms: usize,
    /// The byte order, should the body be binary.
    pub(super) byte_order: Encoding,
    /// Where the body begins.
    pub(super) end: usize,
    /// For each block of variables that are not continuous: its start, end and kind.
    discrete: [(usize, usize, Kind); 5],
}

impl Header {
    pub(super) fn parse(source: &Source, file_size: usize) -> Parsed<Self> {
        let is_blank = |line: &str| line.trim_start().starts_with('#') || line.trim().is_empty();
        let mut lines = source.text.split_inclusive('\n').filter(|line| !is_blank(line));
        let mut line = lines.next().unwrap_or(source.text);
        if !line.trim_start().starts_with(if file_size > source.text.len() { 'b' } else { 'g' }) {
            return Err(source.fault(line, "expected the `g` that begins an .nl file in text"));
        }
        let mut counts = [[0; 6]; LINES - 1];
        let mut starts = [0; LINES - 1];
        for (index, required) in REQUIRED_COUNTS.into_iter().enumerate() {
            let truncated =
                || Fault::at(source.text.len(), "the file ends inside its header; is it truncated?");
            line = lines.next().ok_or_else(truncated)?;
            starts[index] = source.offset(line);
            let words = line.split('#').next().unwrap_or_default().split_ascii_whitespace();
            if words.clone().count() < required {
                return Err(
                    source.fault(line, format!("expected {required} counts on this line of the header"))
                );
            }
            for (count, word) in counts[index].iter_mut().zip(words) {
                *count = source.natural(word)?;
            }
        }
        let [variables, rows, objectives, _, _, logical_rows] = counts[0];
        if variables.max(rows).max(objectives).max(logical_rows) > file_size {
            return Err(Fault::at(starts[0], "these counts are more than a file of this size can hold"));
        }
        let discrete = discrete_blocks(variables, counts[3], counts[5]).ok_or_else(|| {
            Fault::at(starts[5], "these counts do not fit the header's counts of variables")
        })?;
        Ok(Self {
            variables,
            rows,
            objectives,
            logical_rows,
            nonlinear_rows: counts[1][0],
            row_terms: counts[6][0],
            objective_terms: counts[6][1],
            byte_order: if counts[4][2] == 2 { Encoding::BigEndian } else { Encoding::LittleEndian },
            end: source.offset(line) + line.len(),
            discrete,
        })
    }

    pub(super) fn kind(&self, variable: usize) -> Kind {
        let block = self.discrete.iter().find(|&&(start, end, _)| (start..end).contains(&variable));
        block.map_or(Kind::Continuous, |block| block.2)
    }
}

/// A variable's position gives its kind. Those that are nonlinear in rows and objectives come first,
/// then those in rows only, then those in objectives only, and each of these groups ends with its
/// integers. The linear ones follow, and end with the binaries and then the other integers.
fn discrete_blocks(
    variables: usize,
    [in_rows, in_objectives, in_both, ..]: [usize; 6],
    [binary, integer, integer_in_both, integer_in_rows, integer_in_objectives, _]: [usize; 6],
) -> Option<[(usize, usize, Kind); 5]> {
    let tail = |start: usize, end: usize, length: usize, kind| {
        end.checked_sub(length).filter(|&first| first >= start).map(|first| (first, end, kind))
    };
    let nonlinear = in_rows.max(in_objectives);
    let last = tail(nonlinear, variables, integer, Kind::Integer)?;
    Some([
        tail(0, in_both, integer_in_both, Kind::Integer)?,
        tail(in_both, in_rows, integer_in_rows, Kind::Integer)?,
        tail(in_rows, nonlinear, integer_in_objectives, Kind::Integer)?,
        tail(nonlinear, last.0, binary, Kind::Binary)?,
        last,
    ])
}
