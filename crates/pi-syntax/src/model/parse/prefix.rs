//! The constructs themselves, in every dialect, up to where their continuation starts.

use super::cursor::List;
use super::lexer::{Symbol, Tok, Token};
use super::{Parsed, Parser};
use crate::model::diagnostic::{counted, quoted};
use crate::model::spelling::{
    is_barred, is_capitalised, is_marked, nearest, starts_name, unmarked,
};
use crate::model::tree::Kind;
use crate::model::{DefinitionId, Diagnostic, Span, Test};

impl Parser<'_> {
    pub(super) fn head(&mut self) -> Parsed<Kind> {
        match self.peek().kind {
            Tok::Bang => {
                self.at += 1;
                Ok(Kind::Replicate)
            }
            Tok::OpenSquare => self.test(),
            Tok::Open => {
                self.at += 1;
                let kind = self.restriction()?;
                self.expect(Tok::Close, "`)`")?;
                self.eat(Tok::Dot);
                Ok(kind)
            }
            Tok::Quote => {
                self.at += 1;
                let channel = self.expect(Tok::Name, "a channel")?;
                self.output(channel.symbol, channel.span)
            }
            Tok::Name if self.head_at(self.at).is_some() => {
                Err(self.unexpected("a process").into())
            }
            _ if self.restriction_at(self.at) => {
                let kind = self.restriction()?;
                if self.peek().kind != Tok::Open {
                    self.expect(Tok::Dot, "`,` or `.` after a restricted name")?;
                }
                Ok(kind)
            }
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

    /// The `x` of `νx`, which is one token because `ν` is a letter.
    fn after_nu(&self, token: Token) -> Option<&str> {
        let name = self.spelling(token).strip_prefix('ν')?;
        name.starts_with(starts_name).then_some(name)
    }

    fn restriction_at(&self, at: usize) -> bool {
        let token = self.token(at);
        if token.kind != Tok::Name {
            return token.kind == Tok::Dollar;
        }
        let meaning = self.scope.get(token.symbol);
        let next = self.token(at + 1).kind;
        if matches!(self.spelling(token), "new" | "ν") {
            return next != Tok::OpenAngle && (next != Tok::Open || meaning.binder.is_none());
        }
        if self.after_nu(token).is_none() || meaning.binder.is_some() {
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

    /// Whether the next tokens are `(new x, y)`, rather than `(new x, y. P)`.
    pub(super) fn restriction_in_parentheses(&self) -> bool {
        let keyword = self.at + 1;
        if !self.restriction_at(keyword) {
            return false;
        }
        let mut at = keyword + usize::from(self.after_nu(self.token(keyword)).is_none());
        while self.token(at).kind == Tok::Name && self.token(at + 1).kind == Tok::Comma {
            at += 2;
        }
        self.token(at + 1).kind == Tok::Close
    }

    fn restriction(&mut self) -> Parsed<Kind> {
        let (first, node) = (self.next_binder(), Some(self.next_node()));
        let keyword = self.peek();
        self.at += 1;
        let mut more = true;
        if let Some(name) = self.after_nu(keyword).map(str::to_owned) {
            let symbol = self.symbols.intern(name.into());
            let start = keyword.span.start + 'ν'.len_utf8() as u32;
            self.bind(symbol, self.since(start), node);
            more = self.eat(Tok::Comma);
        }
        while more {
            let name = self.expect(Tok::Name, "a name to restrict")?;
            self.bind(name.symbol, name.span, node);
            more = self.eat(Tok::Comma);
        }
        let count = self.next_binder().0 - first.0;
        Ok(Kind::New { first, count })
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
        let names = match bracket {
            Some(Tok::OpenAngle) => {
                let channel = self.output_channel(token);
                return self.output(channel, token.span);
            }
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
        Ok(Kind::Input {
            channel: self.mention(token.symbol, token.span),
            first: self.bind_list(names, Some(self.next_node())),
            arity: names.count,
        })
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
        let channel = self.mention(channel, span);
        self.mention_list(payloads);
        let arity = payloads.count;
        Ok(Kind::Output { channel, arity })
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
            let error = Diagnostic::error(token.span, message)
                .help("define it, or add `.0` if it is an input on a channel of that name");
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
