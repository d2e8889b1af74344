//! Changes a text from left to right, and keeps its comments and its lines.

use super::parse::{comment, is_space, words};
use super::spelling::{continues_name, is_prime};
use super::{Scalar, Span};

pub(super) fn is_layout(piece: &str) -> bool {
    piece.chars().all(is_space) || comment(piece).is_some()
}

/// Whole comments and messages, and the characters between them.
pub(super) fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let (piece, rest) =
            text.split_at(comment(text).or_else(|| words(text)).unwrap_or(first.len_utf8()));
        text = rest;
        Some(piece)
    })
}

pub(super) struct Editor<'t> {
    text: &'t str,
    copied: usize,
    out: String,
    /// The constants that are still to be given their new values.
    overridden: &'t [(Span, Scalar)],
}

fn joins(c: char) -> bool {
    continues_name(c) || is_prime(c)
}

impl<'t> Editor<'t> {
    pub fn new(text: &'t str, overridden: &'t [(Span, Scalar)]) -> Self {
        Self { text, copied: 0, out: String::new(), overridden }
    }

    pub fn finish(mut self) -> String {
        self.insert(self.text.len() as u32, "");
        self.out
    }

    pub fn insert(&mut self, at: u32, text: &str) {
        while let [(span, value), rest @ ..] = self.overridden
            && span.start < at
        {
            self.overridden = rest;
            self.replace(*span, &value.to_string());
        }
        self.out.push_str(&self.text[self.copied..at as usize]);
        self.out.push_str(text);
        self.copied = at as usize;
    }

    /// Keeps what comes next from running into a name.
    pub fn separate(&mut self, at: u32) {
        self.insert(at, "");
        if self.out.ends_with(joins) {
            self.out.push(' ');
        }
    }

    pub fn erase(&mut self, span: Span, before: &str) {
        self.insert(span.start, before);
        self.replace(span, "_");
    }

    fn replace(&mut self, span: Span, word: &str) {
        self.separate(span.start);
        self.out.push_str(word);
        // The blanks before a comment stay, and so does the indentation of the last line.
        let (mut blanks, mut indentation) = (String::new(), None);
        for piece in pieces(&self.text[span.range()]) {
            if piece == "\n" {
                self.out.push('\n');
                blanks.clear();
                indentation = None;
            } else if comment(piece).is_some() {
                self.out.extend([&std::mem::take(&mut blanks), piece]);
            } else if piece.trim().is_empty() {
                blanks.push_str(piece);
            } else {
                indentation.get_or_insert(std::mem::take(&mut blanks));
            }
        }
        self.copied = span.end as usize;
        let rest = &self.text[self.copied..];
        if self.out.ends_with('\n') && !rest.is_empty() && !rest.starts_with('\n') {
            self.out.extend(indentation);
        } else if self.out.ends_with(word) && rest.starts_with(|c| joins(c) || c == '(') {
            self.out.push(' ');
        }
    }
}
