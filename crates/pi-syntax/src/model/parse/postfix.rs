//! Prefixes that have their direction after the channel: `x!y` and `x?y`.

use super::cursor::List;
use super::lexer::{Tok, Token};
use super::{Parsed, Parser};
use crate::model::Grammar;
use crate::model::tree::Kind;

impl Parser<'_> {
    /// Whether the next token is a `!` or `?` that makes `name`, just before it, a channel.
    pub(super) fn has_direction(&self, name: Token) -> bool {
        let (next, meaning) = (self.peek(), self.scope.get(name.symbol));
        matches!(next.kind, Tok::Bang | Tok::Query)
            && next.span.start == name.span.end
            && (meaning.definition.is_none() || meaning.binder.is_some())
            && self.grammar != Grammar::First
    }

    /// The rest of a prefix on `channel`, from its `!` or `?`.
    pub(super) fn directed(&mut self, channel: Token) -> Parsed<Kind> {
        self.needs_second_grammar();
        let sends = self.peek().kind == Tok::Bang;
        self.at += 1;
        let names = match self.bracket_after(self.at - 1) {
            Some(Tok::Open) => self.list()?,
            Some(Tok::OpenAngle) if sends => self.list()?,
            _ if !self.process_on_line_at(self.at) => List::default(),
            _ => {
                self.expect(Tok::Name, "a name, a list of names or `.`")?;
                List { first: self.at - 1, count: 1 }
            }
        };
        Ok(match sends {
            true => self.output_of(channel.symbol, channel.span, names),
            false => self.input_of(channel, names),
        })
    }
}
