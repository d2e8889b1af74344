//! What a prefix or a call has in brackets. A list of plain names takes a short way through.

use super::cursor::{List, closer};
use super::expression::{Operand, Place};
use super::lexer::{Flag, Tok};
use super::{Parsed, Parser};
use crate::model::expression::Precedence;
use crate::model::tree::{Binding, Kind};
use crate::model::{BinderId, Diagnostic, UseId};

/// Payloads or arguments that are read, but not yet recorded.
pub(super) enum Passed {
    Names(List),
    Operands(Vec<Operand>),
}

impl Passed {
    pub const NOTHING: Self = Self::Names(List { first: 0, count: 0 });

    pub fn count(&self) -> u32 {
        match self {
            Self::Names(list) => list.count,
            Self::Operands(operands) => operands.len() as u32,
        }
    }
}

impl Parser<'_> {
    /// Reads the payloads or arguments that the next token opens.
    pub(super) fn passed(&mut self) -> Parsed<Passed> {
        if !self.reads_values() || (!self.is_library && self.list_at(self.at).is_some()) {
            return self.list().map(Passed::Names);
        }
        self.operands().map(Passed::Operands)
    }

    pub(super) fn operands(&mut self) -> Parsed<Vec<Operand>> {
        let open = self.peek();
        let (close, expected) = closer(open.kind);
        let place = Place::angled(open.kind == Tok::OpenAngle);
        self.refuse_relabelling()?;
        self.tokens[self.at].set(Flag::Operand);
        self.at += 1;
        let mut operands = Vec::new();
        if self.eat(close) {
            return Ok(operands);
        }
        loop {
            operands.push(self.expression(place)?);
            if !self.eat(Tok::Comma) {
                break;
            }
        }
        let compares = (self.binary_at(self.at))
            .is_some_and(|operator| operator.precedence() == Precedence::Comparison);
        self.close_bracket(open, close, expected).map_err(|error| match compares {
            true => error.help("between `<` and `>`, a comparison needs parentheses").into(),
            false => error,
        })?;
        Ok(operands)
    }

    /// `P[new/old]`, with names that cannot be numbers.
    fn refuse_relabelling(&self) -> Parsed<()> {
        let [open, new, slash] = [0, 1, 2].map(|ahead| self.token(self.at + ahead));
        let is_free = self.scope.get(new.symbol).binder.is_none()
            && self.spelling(new).starts_with(char::is_alphabetic);
        if open.kind == Tok::OpenSquare && slash.kind == Tok::Slash && is_free {
            let error = Diagnostic::error(slash.span, "`P[new/old]` is the relabelling of CCS");
            return Err(error.help("make `old` a parameter, or use `--from ccs`").into());
        }
        Ok(())
    }

    pub(super) fn mention_passed(&mut self, passed: Passed) -> UseId {
        let first = self.model.next_use();
        match passed {
            Passed::Names(list) => {
                for at in list.tokens() {
                    let token = self.token(at);
                    self.mention(token.symbol, token.span);
                }
            }
            Passed::Operands(operands) => {
                for operand in operands {
                    self.mention_operand(operand);
                }
            }
        }
        first
    }

    pub(super) fn output_of(&mut self, channel: UseId, payloads: Passed) -> Kind {
        let arity = payloads.count();
        self.mention_passed(payloads);
        Kind::Output { channel, arity }
    }

    pub(super) fn input_of(&mut self, channel: UseId, names: List) -> Kind {
        let first = self.bind_list(names.tokens(), Some(self.model.next_node()));
        Kind::Input { channel, first, arity: names.count }
    }

    /// The rest of an input, from the `(` of its names.
    pub(super) fn received(&mut self, channel: UseId) -> Parsed<Kind> {
        if !self.reads_values() || self.list_at(self.at).is_some() {
            let names = self.list()?;
            return Ok(self.input_of(channel, names));
        }
        let open = self.peek();
        self.at += 1;
        let (first, mut names) = (self.model.next_binder(), Vec::new());
        loop {
            let name = self.at;
            if self.eat(Tok::Name) && self.eat_word("in") {
                let bounds = self.bounds()?;
                let binder = BinderId(first.0 + names.len() as u32);
                self.model.forms.bounds.insert(binder, bounds);
            }
            names.push(name);
            let has_name = self.at > name;
            if has_name && self.eat(Tok::Close) {
                break;
            }
            if !has_name || !self.eat(Tok::Comma) {
                let error = self.unexpected(if has_name { "`,` or `)`" } else { "a name" });
                let error = error.note(open.span, "in this list of names");
                return Err(Box::new(match self.binary_at(self.at) {
                    Some(_) => error.help("`x(y)` receives: to send a value, write `x<e>`"),
                    None => error,
                }));
            }
        }
        let arity = names.len() as u32;
        self.bind_list(names.into_iter(), Some(self.model.next_node()));
        Ok(Kind::Input { channel, first, arity })
    }

    /// Whether the name is a constant or an index, and so stands for a value.
    pub(super) fn is_fixed(&self, at: usize) -> bool {
        self.scope.get(self.token(at).symbol).binder.is_some_and(|id| {
            matches!(self.model.binders[id.index()].binding, Binding::Constant | Binding::Index)
        })
    }
}
