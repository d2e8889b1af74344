//! The many ways to write a restriction.

use super::lexer::{Lexeme, Tok};
use super::{Parsed, Parser};
use crate::model::spelling::{is_capitalised, starts_name};
use crate::model::tree::{Binding, Kind};

impl Parser<'_> {
    /// The `x` of `νx`, which is one token because `ν` is a letter.
    fn after_nu(&self, token: Lexeme) -> Option<&str> {
        let name = self.spelling(token).strip_prefix('ν')?;
        name.starts_with(starts_name).then_some(name)
    }

    pub(super) fn restriction_at(&self, at: usize) -> bool {
        let token = self.token(at);
        if token.kind != Tok::Name {
            return token.kind == Tok::Dollar;
        }
        // Every name is asked about, and few start so.
        if !self.spelling(token).starts_with(['n', 'ν']) {
            return false;
        }
        let meaning = self.scope.get(token.symbol);
        let next = self.token(at + 1).kind;
        if matches!(self.spelling(token), "new" | "ν") {
            return next != Tok::OpenAngle && (next != Tok::Open || meaning.binder.is_none());
        }
        if self.after_nu(token).is_none() || meaning.binder.is_some() || next == Tok::Colon {
            return false;
        }
        meaning.definition.is_none()
            && match self.bracket_after(at) {
                // `νx(P | Q)` and `νx(A)` restrict; `νερό(y)` receives.
                Some(Tok::Open) => self.list_at(at + 1).is_none_or(|(list, _)| {
                    let first = self.token(list.first);
                    list.count == 1
                        && (self.scope.get(first.symbol).definition.is_some()
                            || self.spelling(first) == "0")
                }),
                Some(_) => false,
                None => true,
            }
    }

    /// Whether the next tokens are `(new x, y)` or `(new x y)`, rather than `(new x, y. P)`.
    pub(super) fn restriction_in_parentheses(&self) -> bool {
        let keyword = self.at + 1;
        if !self.restriction_at(keyword) {
            return false;
        }
        let mut last = keyword + usize::from(self.after_nu(self.token(keyword)).is_none());
        let mut has_in = false;
        while self.token(last).kind == Tok::Name {
            if self.token(last + 1).kind == Tok::Comma {
                last += 2;
            } else if self.can_be_listed_without_comma(last + 1) {
                last += 1;
                has_in |= self.is_word(last, "in");
            } else {
                break;
            }
        }
        // `(new a in b)` is a whole process, unless another follows for it to restrict.
        self.token(last + 1).kind == Tok::Close && (!has_in || self.process_on_line_at(last + 2))
    }

    /// Leaves out what makes `(ν a Server)` and `(νa νb)` mistakes, which a list would hide.
    fn can_be_listed_without_comma(&self, at: usize) -> bool {
        let token = self.token(at);
        token.kind == Tok::Name
            && !is_capitalised(self.spelling(token))
            && self.scope.get(token.symbol).definition.is_none()
            && !self.restriction_at(at)
    }

    /// `(new x, y)`, up to the process.
    pub(super) fn parenthesised_restriction(&mut self) -> Parsed<Kind> {
        self.at += 1;
        let keyword = self.keyword();
        self.restricted_up_to_parenthesis(keyword)
    }

    /// `new x, y.`, `new x, y in` or `new (x, y).`, up to the process.
    pub(super) fn restriction(&mut self) -> Parsed<Kind> {
        let keyword = self.keyword();
        if self.after_nu(keyword).is_none() && self.eat(Tok::Open) {
            self.needs_second_grammar();
            return self.restricted_up_to_parenthesis(keyword);
        }
        let kind = self.restricted(keyword, false)?;
        if self.is_word(self.at, "in") {
            self.needs_second_grammar();
            self.at += 1;
        } else if self.peek().kind != Tok::Open || !self.initialisers.is_empty() {
            self.expect(Tok::Dot, "`,` or `.` after a restricted name")?;
        }
        Ok(kind)
    }

    fn keyword(&mut self) -> Lexeme {
        self.at += 1;
        self.token(self.at - 1)
    }

    fn restricted_up_to_parenthesis(&mut self, keyword: Lexeme) -> Parsed<Kind> {
        let kind = self.restricted(keyword, true)?;
        self.expect(Tok::Close, "`)`")?;
        self.eat(Tok::Dot);
        Ok(kind)
    }

    /// Binds the names after the keyword, the first of which may be part of its token.
    fn restricted(&mut self, keyword: Lexeme, commas_optional: bool) -> Parsed<Kind> {
        let (first, node) = (self.model.next_binder(), Some(self.model.next_node()));
        let mut attached = self.after_nu(keyword).map(str::to_owned);
        loop {
            if let Some(name) = attached.take() {
                let symbol = self.symbols.intern(name.into());
                let start = keyword.span.start + 'ν'.len_utf8() as u32;
                self.bind(symbol, self.since(start), node, Binding::Restricted);
            } else {
                let name = self.expect(Tok::Name, "a name to restrict")?;
                let binder = self.bind(name.symbol, name.span, node, Binding::Restricted);
                // An initialiser can use any name of the list, so it is read once all are bound.
                if self.reads_values()
                    && let (_, end) = self.initialiser_at(self.at)
                    && end > self.at
                {
                    self.initialisers.push((binder, self.at));
                    self.at = end;
                }
            }
            if commas_optional && self.can_be_listed_without_comma(self.at) {
                self.needs_second_grammar();
            } else if !self.eat(Tok::Comma) {
                return Ok(Kind::New { first, count: self.model.next_binder().0 - first.0 });
            }
        }
    }
}
