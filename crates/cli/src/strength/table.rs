//! The results for people to read, a row a model.

use std::io::{self, Write};
use std::path::PathBuf;

use super::measure::{Record, SEARCHES, Strength, is_finished};
use crate::number::rounded;

/// Each column after the file's, with its width in a terminal.
const COLUMNS: [(&str, usize); 10] = [
    ("products", 8),
    ("bounded", 7),
    ("McCormick", 11),
    ("cones", 11),
    ("hull", 11),
    ("joint", 11),
    ("best", 11),
    ("cones %", 7),
    ("hull %", 6),
    ("joint %", 7),
];
const SEARCH_WIDTH: usize = 17;
const UNDERFLOW: f64 = 1e-200;

pub(super) fn headings(with_tree: bool) -> Vec<String> {
    let searches = SEARCHES.iter().filter(|_| with_tree).map(|(name, ..)| name.replace('_', ", "));
    COLUMNS.iter().map(|(heading, _)| (*heading).to_owned()).chain(searches).collect()
}

/// The cells under [`headings`]. A star marks a figure that a limit cut short, or that is not proved best.
pub(super) fn cells(strength: &Strength) -> Vec<String> {
    let (root, star) = (&strength.root, |is_final: bool| if is_final { "" } else { "*" });
    let mut cells = vec![root.products.to_string(), root.bounded_products.to_string()];
    // A proved bound of zero carries a margin for underflow, which is not worth showing.
    let bounds = [root.mccormick, root.cones, root.hull, root.joint]
        .map(|v| if v.abs() < UNDERFLOW { 0.0 } else { v });
    cells.extend(bounds.map(|bound| rounded(bound, 6) + star(root.is_complete)));
    cells.push(
        strength.best.value.map_or("-".into(), |best| rounded(best, 6) + star(strength.best.is_proved)),
    );
    let percentage =
        |bound| strength.closed(bound).map_or("-".into(), |share| format!("{:.1}", 100.0 * share));
    cells.extend([root.cones, root.hull, root.joint].map(percentage));
    cells.extend(strength.searches.iter().map(|outcome| {
        format!("{} in {:.2} s{}", outcome.nodes, outcome.seconds, star(is_finished(outcome)))
    }));
    cells
}

/// A name without the characters that a terminal would act on.
pub(super) fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

pub(super) struct Table {
    name_width: usize,
    with_tree: bool,
}

impl Table {
    pub(super) fn new(files: &[PathBuf], with_tree: bool) -> Self {
        let name_width =
            files.iter().map(|path| path.to_string_lossy().chars().count()).fold("file".len(), usize::max);
        Self { name_width, with_tree }
    }

    pub(super) fn write_heading(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_line(out, "file", &headings(self.with_tree))
    }

    pub(super) fn write_row(&self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let cells = record.result.as_ref().map_or_else(|_| vec!["unread".into()], cells);
        self.write_line(out, &printable(&record.file), &cells)
    }

    fn write_line(&self, out: &mut dyn Write, name: &str, cells: &[String]) -> io::Result<()> {
        // The formatter refuses wider padding.
        write!(out, "{name:0$}", self.name_width.min(u16::MAX.into()))?;
        let widths = COLUMNS.iter().map(|&(_, width)| width).chain(std::iter::repeat(SEARCH_WIDTH));
        cells.iter().zip(widths).try_for_each(|(cell, width)| write!(out, " {cell:>width$}"))?;
        writeln!(out)
    }
}
