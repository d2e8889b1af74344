//! The constructs themselves, in every dialect, up to where their continuation starts.

use super::cursor::List;
use super::lexer::{Symbol, Tok, Token};
use super::{Parsed, Parser};
use crate::model::diagnostic::{counted, quoted};
use crate::model::spelling::{
    is_barred, is_capitalised, is_marked, is_word_for_nil, nearest, unmarked,
};
use crate::model::tree::Kind;
use crate::model::{DefinitionId, Diagnostic, Grammar, Span, Test};

impl Parser<'_> {
    pub(super) fn head(&mut self) -> Parsed<Kind> {
        match self.peek().kind {
            Tok::Bang => {
                self.at += 1;
                Ok(Kind::Replicate)
            }
            Tok::OpenSquare => self.test(),
            Tok::Star => {
                if let Some(comment) = self.star_comment_at(self.at) {
                    return Err(comment.into());
                }
                self.at += 1;
                Ok(Kind::Replicate)
            }
            Tok::Open => self.parenthesised_restriction(),
            Tok::Quote => {
                self.at += 1;
                let channel = self.expect(Tok::Name, "a channel")?;
                self.output(channel.symbol, channel.span)
            }
            Tok::Name if self.head_at(self.at).is_some() => {
                Err(self.unexpected("a process").into())
            }
            _ if self.restriction_at(self.at) => self.restriction(),
            Tok::Name => self.named(),
            _ => Err(self.unexpected("a process").into()),
        }
    }

    fn test(&mut self) -> Parsed<Kind> {
        self.at += 1;
        let left = self.expect(Tok::Name, "a name")?;
        let test = if self.eat(Tok::NotEquals) {
            Test::Different
        } else {
            self.expect(Tok::Equals, "`=` or `!=`")?;
            Test::Equal
        };
        let right = self.expect(Tok::Name, "a name")?;
        self.expect(Tok::CloseSquare, "`]`")?;
        self.eat(Tok::Dot);
        let left = self.mention(left.symbol, left.span);
        self.mention(right.symbol, right.span);
        Ok(Kind::Match { left, test })
    }

    /// Whatever starts with a name: a prefix, a call, `0` or a hole.
    fn named(&mut self) -> Parsed<Kind> {
        let token = self.peek();
        let bracket = self.bracket_after(self.at);
        self.at += 1;
        let next = self.peek();
        let meaning = self.scope.get(token.symbol);
        let bound = meaning.binder.is_some();
        // These are channels only if a list or a `.` follows at once: `A = 0 (A | A)` is two items.
        let alone = next.kind != Tok::Dot
            && bracket != Some(Tok::OpenAngle)
            && (bracket != Some(Tok::Open) || next.span.start > token.span.end);
        match self.spelling(token) {
            "_" if alone => return Ok(Kind::Hole),
            "0" if alone => return Ok(Kind::Nil),
            "0" if !bound && next.kind == Tok::Dot => return Ok(Kind::Nil),
            "zero" if alone && !bound && meaning.definition.is_none() => return Ok(Kind::Nil),
            "tau" | "τ" if alone || next.kind == Tok::Dot => return Ok(Kind::Tau),
            _ => {}
        }
        if self.has_direction(token) {
            return self.directed(token);
        }
        let names = match bracket {
            Some(Tok::OpenAngle) => return self.angled(token),
            Some(_) => self.list()?,
            None => List::default(),
        };
        let continues = self.peek().kind == Tok::Dot;
        match meaning.definition {
            Some(definition) if !(continues && bound) => {
                return self.call(token, definition, names);
            }
            _ if bracket == Some(Tok::OpenSquare) => {
                let message = format!("{} is not defined", quoted(self.spelling(token)));
                let span = self.since(token.span.start);
                if self.host.is_some() {
                    return Err(self.suggest(Diagnostic::error(span, message), token).into());
                }
                if self.model.warnings.len() < super::MAX_REPORTED {
                    let warning = Diagnostic::warning(span, message + ", so it behaves as `0`");
                    self.warn(self.suggest(warning, token));
                }
                return Ok(Kind::Nil);
            }
            _ => {}
        }
        if bracket.is_none() && is_barred(self.spelling(token)) {
            let channel = self.output_channel(token);
            if channel != token.symbol {
                return self.output(channel, token.span);
            }
        }
        let known = bound || (self.host.is_some() && meaning.free);
        if !continues && !known && is_capitalised(self.spelling(token)) {
            self.undefined(token);
        }
        if !known && bracket.is_some() {
            self.warn_barred_input(token);
        }
        Ok(self.input_of(token, names))
    }

    pub(super) fn input_of(&mut self, channel: Token, names: List) -> Kind {
        Kind::Input {
            channel: self.mention(channel.symbol, channel.span),
            first: self.bind_list(names, Some(self.next_node())),
            arity: names.count,
        }
    }

    /// `x<a>`: a call if `x` is defined and not bound, and otherwise an output.
    fn angled(&mut self, token: Token) -> Parsed<Kind> {
        let names = self.list()?;
        let meaning = self.scope.get(token.symbol);
        let bound = meaning.binder.is_some() || (self.host.is_some() && meaning.free);
        if let Some(definition) = meaning.definition.filter(|_| !bound) {
            if self.peek().kind != Tok::Dot && self.grammar != Grammar::First {
                self.needs_second_grammar();
                return self.call(token, definition, names);
            }
            let name = quoted(self.spelling(token));
            let message =
                format!("this is an output on a channel {name}, and does not call {name}");
            let help =
                "a call is `Name(a, b)`, with nothing after it; a leading `'` marks an output";
            self.warn(Diagnostic::warning(token.span, message).help(help));
        }
        let channel = self.output_channel(token);
        Ok(self.output_of(channel, token.span, names))
    }

    /// `s'<x>` and `ā<x>` send on `s` and `a`, unless `s'` or `ā` is a name in its own right.
    fn output_channel(&mut self, token: Token) -> Symbol {
        let meaning = self.scope.get(token.symbol);
        let written = self.spelling(token);
        if !is_marked(written) || meaning.binder.is_some() || meaning.free {
            return token.symbol;
        }
        let primed = !is_barred(written);
        let plain = self.symbols.intern(unmarked(written).into());
        if primed && self.stargazer && self.scope.get(plain).binder.is_none() {
            let written = self.spelling(token);
            let message = format!(
                "this is read as an output on {}, since {} is used nowhere else",
                quoted(self.symbols.spelling(plain)),
                quoted(written)
            );
            let help = "to send on the primed name, put a `'` before it too";
            self.warn(Diagnostic::warning(token.span, message).help(help));
        }
        plain
    }

    fn warn_barred_input(&mut self, token: Token) {
        let written = self.spelling(token);
        if is_barred(written) && self.symbols.get(&unmarked(written)).is_some() {
            let message = format!(
                "this is an input on a name {} of its own, not an output on {}",
                quoted(written),
                quoted(&unmarked(written))
            );
            let help = "an output has angle brackets; a bound output is `new y. x<y>`";
            self.warn(Diagnostic::warning(token.span, message).help(help));
        }
    }

    /// The rest of an output whose channel was the last token read.
    fn output(&mut self, channel: Symbol, span: Span) -> Parsed<Kind> {
        let payloads = match self.bracket_after(self.at - 1) {
            Some(Tok::OpenAngle) => self.list()?,
            Some(Tok::Open) if self.peek().span.start == span.end => {
                let error = Diagnostic::error(self.peek().span, "an output has angle brackets");
                return Err(error.help("write `x<y>` to send and `x(y)` to receive").into());
            }
            _ => List::default(),
        };
        Ok(self.output_of(channel, span, payloads))
    }

    pub(super) fn output_of(&mut self, channel: Symbol, span: Span, payloads: List) -> Kind {
        let channel = self.mention(channel, span);
        self.mention_list(payloads);
        Kind::Output { channel, arity: payloads.count }
    }

    fn call(&mut self, token: Token, definition: DefinitionId, arguments: List) -> Parsed<Kind> {
        let callee = &self.model.definitions[definition.index()];
        let (arity, span) = (arguments.count, self.since(token.span.start));
        let defined = |error: Diagnostic| match self.host {
            None => error.note(callee.span, "defined here"),
            Some(_) => error,
        };
        if self.peek().kind == Tok::Dot {
            let name = quoted(&callee.name);
            let message = format!("{name} is a process, so nothing can follow it with `.`");
            let help = "if a channel is meant, give it a name that no definition has";
            return Err(defined(Diagnostic::error(span, message)).help(help).into());
        }
        if callee.arity != arity {
            let message = format!(
                "{} takes {}, but is given {arity}",
                quoted(&callee.name),
                counted(callee.arity, "argument"),
            );
            self.fail(defined(Diagnostic::error(span, message)));
        }
        Ok(Kind::Call { definition, first: self.mention_list(arguments), arity })
    }

    fn undefined(&mut self, token: Token) {
        if !self.has_failed_enough() {
            let message = format!("the process {} is not defined", quoted(self.spelling(token)));
            let help = match is_word_for_nil(self.spelling(token)) {
                true => "the process that does nothing is `0`",
                false => "define it, or add `.0` if it is an input on a channel of that name",
            };
            let error = Diagnostic::error(token.span, message).help(help);
            self.fail(self.suggest(error, token));
        }
    }

    fn suggest(&self, diagnostic: Diagnostic, token: Token) -> Diagnostic {
        let definitions = self.host.unwrap_or(&self.model).definitions.iter();
        match nearest(self.spelling(token), definitions.map(|definition| &*definition.name)) {
            Some(name) => diagnostic.help(format!("did you mean {}?", quoted(name))),
            None => diagnostic,
        }
    }
}
