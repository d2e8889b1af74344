//! Lines, sentences and tables, and the wording of numbers and lists.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use crate::style::Tone;
use crate::{Style, printable};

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
        let mut row = String::new();
        for word in text.split(' ') {
            if !row.is_empty() && indent + row.width() + word.width() > self.style.width {
                self.line([(Tone::Plain, &*" ".repeat(indent)), (tone, row.trim_end())]);
                row.clear();
            }
            row.extend([&clip(word, 300), " "]);
        }
        self.line([(Tone::Plain, &*" ".repeat(indent)), (tone, row.trim_end())]);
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

pub(crate) fn clip(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// `12,345`
pub(crate) fn number(n: usize) -> String {
    let digits = n.to_string();
    digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

/// `1 step`, `2 steps`
pub(crate) fn counted(n: usize, noun: &str) -> String {
    let plural = match noun.ends_with('x') {
        _ if n == 1 => "",
        true => "es",
        false => "s",
    };
    format!("{} {noun}{plural}", number(n))
}

/// `a, b and c`, or `a, b and 7 more` if `items` yields more than `most`.
pub(super) fn listed(mut items: impl Iterator<Item = String>, most: usize, total: usize) -> String {
    let mut shown: Vec<_> = items.by_ref().take(most).collect();
    if total > shown.len() {
        shown.push(format!("{} more", number(total - shown.len())));
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}
