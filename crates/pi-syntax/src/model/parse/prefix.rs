//! The constructs themselves, in every dialect, up to where their continuation starts.

use super::cursor::List;
use super::expression::Place;
use super::lexer::{Flag, Lexeme, Symbol, Tok};
use super::lists::Passed;
use super::{Parsed, Parser};
use crate::model::diagnostic::{counted, quoted};
use crate::model::library::{OBJECTS, OPERATIONS};
use crate::model::spelling::{
    is_barred, is_capitalised, is_marked, is_word_for_nil, nearest, unmarked,
};
use crate::model::tree::Kind;
use crate::model::{DefinitionId, Diagnostic, Grammar, Model, Span, UseId};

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
                let name = self.expect(Tok::Name, "a channel")?;
                let channel = self.channel(name)?;
                self.output(channel)
            }
            Tok::Name if !self.process_at(self.at) => Err(self.unexpected("a process").into()),
            _ if self.restriction_at(self.at) => self.restriction(),
            Tok::Name if self.reads_values() => match self.control()? {
                Some(kind) => Ok(kind),
                None if self.is_derived() => self.on_derived(),
                None => self.named(),
            },
            Tok::Name => self.named(),
            _ => Err(self.unexpected("a process").into()),
        }
    }

    /// Whether the next name has an index or a label. `Name[a]` is a call.
    fn is_derived(&self) -> bool {
        let meaning = self.scope.get(self.peek().symbol);
        let is_process = meaning.definition.is_some() || is_capitalised(self.word(self.at));
        let is_name = meaning.binder.is_some() || (self.host.is_some() && meaning.free);
        self.kind(self.at + 1) == Tok::Colon
            || (self.index_at(self.at + 1) && (is_name || !is_process))
    }

    /// Records the name that was just read as a channel, with its indices and labels.
    fn channel(&mut self, name: Lexeme) -> Parsed<UseId> {
        if !self.reads_values() {
            return Ok(self.mention(name.symbol, name.span));
        }
        let (start, root) = (self.at, self.word_operand(name.symbol, name.span));
        let channel = self.derived(root, Place::default())?;
        self.set_operands(start..self.at);
        Ok(self.mention_operand(channel))
    }

    /// A prefix whose channel has an index or a label.
    fn on_derived(&mut self) -> Parsed<Kind> {
        self.at += 1;
        let channel = self.channel(self.token(self.at - 1))?;
        match self.bracket_after(self.at - 1) {
            Some(Tok::OpenAngle) => self.output(channel),
            Some(Tok::Open) => {
                self.tokens[self.at].set(Flag::Operand);
                self.received(channel)
            }
            _ if matches!(self.kind(self.at), Tok::Bang | Tok::Query) && self.touches(self.at) => {
                self.directed(channel)
            }
            _ => Ok(self.input_of(channel, List::default())),
        }
    }

    /// Whatever starts with a name: a prefix, a call, `0` or a hole.
    fn named(&mut self) -> Parsed<Kind> {
        let (start, token) = (self.at, self.peek());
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
            let channel = self.mention(token.symbol, token.span);
            self.note_if_like_assertion(token, start + 2);
            return self.directed(channel);
        }
        let names = match bracket {
            Some(Tok::OpenAngle) => return self.angled(token),
            Some(open)
                if self.reads_values() && (self.is_library || self.list_at(self.at).is_none()) =>
            {
                return self.with_values(token, open);
            }
            Some(_) => self.list()?,
            None => List::default(),
        };
        let continues = self.peek().kind == Tok::Dot;
        match meaning.definition {
            Some(definition) if !(continues && bound) => {
                return self.call(token, definition, Passed::Names(names));
            }
            _ if bracket == Some(Tok::OpenSquare) => return self.undefined_in_squares(token),
            _ => {}
        }
        if bracket.is_none() && is_barred(self.spelling(token)) {
            let channel = self.output_channel(token);
            if channel != token.symbol {
                let channel = self.mention(channel, token.span);
                return self.output(channel);
            }
        }
        let known = bound || (self.host.is_some() && meaning.free);
        if !known && (!continues || self.reads_values()) && is_capitalised(self.spelling(token)) {
            if !continues {
                self.undefined(token);
            } else if !self.is_word(self.at + 1, "0") {
                self.warn_of_undefined_call(start);
            }
        }
        if !known && bracket.is_some() {
            self.warn_barred_input(token);
        }
        self.note_if_like_assertion(token, start + 1);
        let channel = self.mention(token.symbol, token.span);
        Ok(self.input_of(channel, names))
    }

    /// Notes an input on `assert` that could be misread. Its names start at `names`.
    fn note_if_like_assertion(&mut self, channel: Lexeme, names: usize) {
        if self.spelling(channel) != "assert" {
            return;
        }
        let name = names + usize::from(self.kind(names) == Tok::Open);
        let is_only = self.kind(name) == Tok::Name && self.kind(name + 1) != Tok::Comma;
        if is_only && self.is_assertable(name) && self.kind(names - 1) != Tok::Bang {
            let node = self.model.next_node();
            self.model.forms.like_assertions.push(node);
            self.has_bare_assertion |= self.kind(names - 1) != Tok::Query && name > names;
        }
    }

    /// A call or an input whose list has more than plain names.
    fn with_values(&mut self, token: Lexeme, open: Tok) -> Parsed<Kind> {
        let meaning = self.scope.get(token.symbol);
        let has_range = self.is_word(self.at + 2, "in");
        if let Some(definition) =
            meaning.definition.filter(|_| !has_range || meaning.binder.is_none())
        {
            let arguments = self.passed()?;
            return self.call(token, definition, arguments);
        }
        let is_call =
            meaning.binder.is_none() && is_capitalised(self.spelling(token)) && !has_range;
        if is_call || open == Tok::OpenSquare {
            self.passed()?;
            return self.undefined_in_squares(token);
        }
        let channel = self.mention(token.symbol, token.span);
        self.received(channel)
    }

    /// `Name[a]` with no such definition is `0` in Stargazer, and so in a model without values.
    fn undefined_in_squares(&mut self, token: Lexeme) -> Parsed<Kind> {
        let message = format!("{} is not defined", quoted(self.spelling(token)));
        let span = self.since(token.span.start);
        if self.host.is_some() || self.reads_values() {
            return Err(self.suggest(Diagnostic::error(span, message), token).into());
        }
        if self.model.warnings.len() < super::MAX_REPORTED {
            let warning = Diagnostic::warning(span, message + ", so it behaves as `0`");
            self.warn(self.suggest(warning, token));
        }
        Ok(Kind::Nil)
    }

    /// `x<a>`: a call if `x` is defined and not bound, and otherwise an output.
    fn angled(&mut self, token: Lexeme) -> Parsed<Kind> {
        let names = self.passed()?;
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
            let help = "a call is `Name(a, b)`; a leading `'` marks an output";
            self.warn(Diagnostic::warning(token.span, message).help(help));
        }
        let channel = self.output_channel(token);
        let channel = self.mention(channel, token.span);
        Ok(self.output_of(channel, names))
    }

    /// `s'<x>` and `ā<x>` send on `s` and `a`, unless `s'` or `ā` is a name in its own right.
    fn output_channel(&mut self, token: Lexeme) -> Symbol {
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

    fn warn_barred_input(&mut self, token: Lexeme) {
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
    fn output(&mut self, channel: UseId) -> Parsed<Kind> {
        let payloads = match self.bracket_after(self.at - 1) {
            Some(Tok::OpenAngle) => self.passed()?,
            Some(Tok::Open) if self.touches(self.at) => {
                let error = Diagnostic::error(self.peek().span, "an output has angle brackets");
                return Err(error.help("write `x<y>` to send and `x(y)` to receive").into());
            }
            _ => Passed::NOTHING,
        };
        Ok(self.output_of(channel, payloads))
    }

    fn call(&mut self, token: Lexeme, definition: DefinitionId, arguments: Passed) -> Parsed<Kind> {
        let arity = arguments.count();
        self.check_arity(token, definition, arity, 0);
        Ok(Kind::Call { definition, first: self.mention_passed(arguments), arity })
    }

    /// Checks the call that was just read. An initialiser passes one argument without writing it.
    pub(super) fn check_arity(
        &mut self,
        name: Lexeme,
        callee: DefinitionId,
        written: u32,
        unwritten: u32,
    ) {
        let callee = &self.model.definitions[callee.index()];
        if callee.arity == written + unwritten {
            return;
        }
        let called = quoted(&callee.name);
        let message = match callee.arity.checked_sub(unwritten) {
            Some(takes) => {
                format!("{called} takes {}, but is given {written}", counted(takes, "argument"))
            }
            None => format!("{called} has no parameter for the object's own name"),
        };
        let mut error = Diagnostic::error(self.since(name.span.start), message);
        if callee.span != Span::NOWHERE {
            error = error.note(callee.span, "defined here");
            if unwritten > 0 {
                error = error.help("an object gets its own name as its first argument");
            }
        } else if self.host.is_none() && unwritten == 0 && OBJECTS.contains(&&*callee.name) {
            error =
                error.help(format!("an object is declared, as in `new x = {}. P`", callee.name));
        }
        self.fail(error);
    }

    fn undefined(&mut self, token: Lexeme) {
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

    pub(super) fn suggest(&self, diagnostic: Diagnostic, token: Lexeme) -> Diagnostic {
        if OBJECTS.into_iter().chain(OPERATIONS).any(|name| name == self.spelling(token))
            && self.reads_values()
        {
            return diagnostic.help("the built-in one is known only in a model that declares a built-in object, as in `global m = Mutex`");
        }
        let definitions = self.host.map_or(&self.model, Model::written).definitions.iter();
        match nearest(self.spelling(token), definitions.map(|definition| &*definition.name)) {
            Some(name) => diagnostic.help(format!("did you mean {}?", quoted(name))),
            None => diagnostic,
        }
    }
}
