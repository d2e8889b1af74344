//! Prefixes that have their direction after the channel: `x!y` and `x?y`.

use super::cursor::List;
use super::lexer::{Lexeme, Tok};
use super::lists::Passed;
use super::{Parsed, Parser};
use crate::model::diagnostic::quoted;
use crate::model::tree::Kind;
use crate::model::{Diagnostic, Grammar, Scalar, UseId};

impl Parser<'_> {
    /// Whether the next token is a `!` or `?` that makes `name`, just before it, a channel.
    pub(super) fn has_direction(&self, name: Lexeme) -> bool {
        let (next, meaning) = (self.peek(), self.scope.get(name.symbol));
        matches!(next.kind, Tok::Bang | Tok::Query)
            && next.span.start == name.span.end
            && (meaning.definition.is_none() || meaning.binder.is_some())
            && self.grammar != Grammar::First
    }

    /// The rest of a prefix on `channel`, from its `!` or `?`.
    pub(super) fn directed(&mut self, channel: UseId) -> Parsed<Kind> {
        self.needs_second_grammar();
        let sends = self.peek().kind == Tok::Bang;
        self.at += 1;
        let ends_arm = self.reads_values() && self.is_else() && !self.touches(self.at);
        let names = match self.bracket_after(self.at - 1) {
            Some(Tok::Open | Tok::OpenAngle) if sends => {
                return self.passed().map(|payloads| self.output_of(channel, payloads));
            }
            Some(Tok::Open) => return self.received(channel),
            _ if ends_arm || !self.process_on_line_at(self.at) => List::default(),
            _ => {
                self.expect(Tok::Name, "a name, a list of names or `.`")?;
                List { first: self.at - 1, count: 1 }
            }
        };
        if !sends {
            return Ok(self.input_of(channel, names));
        }
        if names.count == 1 {
            self.warn_of_sum();
        }
        Ok(self.output_of(channel, Passed::Names(names)))
    }

    /// `x!n+1`, whose payload was the last token read.
    fn warn_of_sum(&mut self) {
        let operand = self.at + 1;
        let is_number = self.is_fixed(operand)
            || matches!(Scalar::spelled(self.word(operand)), Some(Scalar::Integer(1..)));
        let is_alone = self.bracket_after(operand).is_none()
            && !matches!(self.kind(operand + 1), Tok::Bang | Tok::Query);
        if self.kind(self.at) == Tok::Plus && is_number && is_alone {
            let (payload, operand) = (self.word(self.at - 1), self.word(operand));
            let message = format!(
                "this `+` is a choice between the output and an input on {}",
                quoted(operand)
            );
            let meant = quoted(&format!("x!({payload} + {operand})"));
            let help = format!("an expression as a payload needs brackets, as in {meant}");
            self.warn(Diagnostic::warning(self.peek().span, message).help(help));
        }
    }
}
