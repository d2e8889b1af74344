//! From byte offsets to lines and columns and back, at a cost that does not grow with the line.

use std::fmt;
use std::ops::Range;

use super::Model;

/// A range of bytes in [`Model::text`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    pub(super) const NOWHERE: Self = Self { start: 0, end: 0 };

    /// The span as a range for indexing the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(super) fn holds(self, offset: u32) -> bool {
        (self.start..self.end).contains(&offset)
    }
}

/// A line and a column, both from 1, displayed as `LINE:COL`. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

const BLOCK: usize = 128;

/// An index of one text.
#[derive(Clone, Debug, Default)]
pub(super) struct Lines {
    starts: Vec<u32>,
    /// How many characters start before each block of bytes.
    characters: Vec<u32>,
}

fn characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let totals = text.as_bytes().chunks(BLOCK).scan(0, |total, block| {
            *total += characters(block);
            Some(*total)
        });
        Self {
            starts: std::iter::once(0).chain(breaks).collect(),
            characters: std::iter::once(0).chain(totals).collect(),
        }
    }

    fn characters_before(&self, text: &str, offset: usize) -> u32 {
        let block = offset / BLOCK;
        self.characters[block] + characters(&text.as_bytes()[block * BLOCK..offset])
    }

    pub fn position(&self, text: &str, offset: u32) -> Position {
        let offset = text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&at| at as usize <= offset);
        let start = self.starts[line - 1] as usize;
        Position {
            line: line as u32,
            column: self.characters_before(text, offset) - self.characters_before(text, start) + 1,
        }
    }
}

impl Model {
    /// The line and column of a byte of [`Model::text`]. An offset past the end stands for the end.
    pub fn position(&self, offset: u32) -> Position {
        self.lines.position(&self.text, offset)
    }

    /// The offset of the character at a position, if the text has one there.
    pub fn offset(&self, position: Position) -> Option<u32> {
        let line = position.line.checked_sub(1)?;
        let start = *self.lines.starts.get(line as usize)?;
        let mut line = self.text[start as usize..].char_indices().take_while(|&(_, c)| c != '\n');
        let (at, _) = line.nth(position.column.checked_sub(1)? as usize)?;
        Some(start + at as u32)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}
