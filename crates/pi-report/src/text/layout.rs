//! Lines, sentences and tables.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use crate::style::{Style, Tone, printable};
use crate::words::{counted, wrapped};

pub(super) struct Page {
    pub style: Style,
    text: String,
}

pub(super) type Cell = (Tone, String);

impl Page {
    pub fn new(style: Style) -> Self {
        Self { style, text: String::new() }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// All that a report prints passes through here, and so is made printable.
    pub fn line<S: AsRef<str>>(&mut self, pieces: impl IntoIterator<Item = (Tone, S)>) {
        for (tone, run) in &pieces.into_iter().chunk_by(|piece| piece.0) {
            let text: String = run.map(|(_, text)| printable(text.as_ref())).collect();
            self.text += &self.style.paint(tone, &text);
        }
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }

    pub fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    pub fn heading(&mut self, text: &str) {
        self.gap();
        self.sentence(0, Tone::Strong, text);
    }

    /// Wraps at spaces.
    pub fn sentence(&mut self, indent: usize, tone: Tone, text: &str) {
        for row in wrapped(text, self.style.width.saturating_sub(indent)) {
            self.line([(Tone::Plain, " ".repeat(indent)), (tone, row)]);
        }
    }

    /// One row of a table, each cell padded to its column.
    pub fn row(&mut self, cells: &[Cell], widths: &[usize]) {
        let padded = cells.iter().zip(widths).flat_map(|((tone, text), width)| {
            let padding = " ".repeat(width.saturating_sub(text.width()));
            [(Tone::Plain, "  ".to_owned()), (*tone, text.clone()), (Tone::Plain, padding)]
        });
        self.line(padded);
    }

    pub fn table<const N: usize>(&mut self, rows: &[[Cell; N]]) {
        let widths = widths(rows.iter());
        rows.iter().for_each(|row| self.row(row, &widths));
    }

    /// Says that a list goes on, if it does.
    pub fn more(&mut self, rest: usize, noun: &str) {
        if rest > 0 {
            self.sentence(
                2,
                Tone::Aside,
                &format!("… and {}", counted(rest, &format!("more {noun}"))),
            );
        }
    }
}

pub(super) fn widths<'c, const N: usize>(rows: impl Iterator<Item = &'c [Cell; N]>) -> [usize; N] {
    rows.fold([0; N], |widths, row| std::array::from_fn(|i| widths[i].max(row[i].1.width())))
}

pub(super) fn plain(text: impl ToString) -> Cell {
    (Tone::Plain, text.to_string())
}
