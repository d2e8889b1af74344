//! Moving through the tokens, and rewriting them on the way.

use std::ops::Range;

use pi_syntax::model::Span;

use super::Parser;
use crate::lexer::{Dialect, Token};
use crate::{Checked, refuse};

impl<'t> Parser<'t> {
    pub(super) fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn peek(&self, ahead: usize) -> &'t str {
        &self.text[self.token(ahead).span.range()]
    }

    /// As `peek`, but nothing if that token starts a line.
    pub(super) fn on_line(&self, ahead: usize) -> &'t str {
        if self.token(ahead).starts_line { "" } else { self.peek(ahead) }
    }

    pub(super) fn next(&mut self) -> (&'t str, Span) {
        let next = (self.peek(0), self.token(0).span);
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        next
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let found = self.peek(0) == symbol;
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Checked<()> {
        if self.eat(symbol) { Ok(()) } else { self.unexpected(&format!("`{symbol}`")) }
    }

    /// Items between commas, and the bracket after them.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while (items.is_empty() && self.peek(0) != close) || self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(close).map(|()| items)
    }

    pub(super) fn unexpected<T>(&self, expected: &str) -> Checked<T> {
        let found = match self.peek(0) {
            "" => "the end of the text".to_owned(),
            open if open.starts_with("(*") || open.starts_with("/*") => {
                "a comment that is never closed".to_owned()
            }
            string if string.starts_with('"') => "a string".to_owned(),
            token => format!("`{}`", &token[..token.floor_char_boundary(60)]),
        };
        let notation = match self.dialect {
            Dialect::Caal | Dialect::Textbook => "CCS",
            Dialect::PseuCo => "pseuCo's CCS",
            Dialect::Mwb => "a Mobility Workbench file",
        };
        let help = format!("this was read as {notation}; `--from` chooses another notation");
        refuse(self.token(0).span, format!("expected {expected}, found {found}"), help)
    }

    /// From the start of a token to the end of the last one read.
    pub(super) fn since(&self, first: usize) -> Span {
        let start = self.tokens[first].span.start;
        Span { start, end: self.tokens[self.at.saturating_sub(1)].span.end.max(start) }
    }

    /// Replaces the next token.
    pub(super) fn rewrite(&mut self, text: &str) {
        let (old, span) = self.next();
        if old != text {
            self.file.edits.replace(span, text);
        }
    }

    /// Removes tokens with the blanks before them, and leaves line ends and comments.
    pub(super) fn erase(&mut self, tokens: Range<usize>) {
        for token in &self.tokens[tokens] {
            let before = self.text[..token.span.start as usize].trim_end_matches([' ', '\t']);
            self.file.edits.replace(Span { start: before.len() as u32, ..token.span }, "");
        }
    }
}
