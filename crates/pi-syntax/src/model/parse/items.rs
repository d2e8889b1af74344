//! The top level: definitions and the main process, or a pattern.

use super::cursor::List;
use super::habits::SECOND_MAIN;
use super::lexer::{Flag, Symbol, Tok};
use super::{Parsed, Parser};
use crate::model::diagnostic::quoted;
use crate::model::tree::{Binding, DefinitionData, Kind};
use crate::model::{BinderId, DefinitionId, Diagnostic, Model, NodeId, Span};

impl Parser<'_> {
    /// The parameters and the body's first token, if a definition starts at `at`.
    pub(super) fn head_at(&self, at: usize) -> Option<(List, usize)> {
        let in_match = at > 0 && self.token(at - 1).kind == Tok::OpenSquare;
        if self.token(at).kind != Tok::Name || in_match || self.token(at).has(Flag::Operand) {
            return None;
        }
        let (parameters, after) = match self.bracket_after(at) {
            Some(Tok::Open | Tok::OpenSquare) => self.list_at(at + 1)?,
            _ => (List::default(), at + 1),
        };
        matches!(self.token(after).kind, Tok::Equals | Tok::ColonEquals)
            .then_some((parameters, after + 1))
    }

    pub(super) fn declare(&mut self, symbol: Symbol, span: Span, arity: u32) {
        let id = DefinitionId(self.model.definitions.len() as u32);
        self.scope.entry(symbol).definition = Some(id);
        self.model.definitions.push(DefinitionData {
            name: self.symbols.spelling(symbol).into(),
            span,
            first: BinderId(0),
            arity,
            body: NodeId(0),
        });
    }

    pub(super) fn items(&mut self) {
        for at in 0..self.tokens.len() {
            let token = self.token(at);
            if let Some((parameters, _)) = self.head_at(at)
                && self.scope.get(token.symbol).definition.is_none()
            {
                self.declare(token.symbol, token.span, parameters.count);
            }
        }
        self.declare_names();
        self.declare_built_ins();
        let mut main = None;
        let mut skipped = false;
        while self.peek().kind != Tok::End && !self.has_failed_enough() {
            let start = self.at;
            let item = match self.head_at(start) {
                Some((parameters, body)) => self.definition(parameters, body),
                None if self.eat(Tok::Semicolon) => Ok(()),
                None if self.peek().has(Flag::Declares) => self.declaration(),
                None => self.main(&mut main),
            };
            self.scope.leave();
            if let Err(error) = item {
                self.fail(*error);
                skipped = true;
                self.at = self.at.max(start + 1);
                self.skip_item();
            }
        }
        self.refuse_heads_in_expressions();
        if main.is_none() && !skipped && !self.is_library {
            self.fail(self.no_main());
        }
        self.add_stand_ins(self.model.definitions.len() - self.model.forms.built_in);
    }

    /// Reports a definition that was counted on, but turned out to be part of an expression.
    fn refuse_heads_in_expressions(&mut self) {
        if !self.reads_values() || !self.errors.is_empty() {
            return;
        }
        let token_at =
            |span: Span| self.token(self.tokens.partition_point(|it| it.span.start < span.start));
        let mut heads =
            self.model.definitions.iter().map(|it| it.span).filter(|&it| it != Span::NOWHERE);
        if let Some(head) = heads.find(|&head| token_at(head).has(Flag::Operand)) {
            let error = Diagnostic::error(
                head,
                "this could start a definition or be part of an expression",
            );
            self.fail(error.help("put `;` before a definition, or parentheses round a comparison"));
        }
    }

    fn skip_item(&mut self) {
        self.initialisers.clear();
        while self.peek().kind != Tok::End
            && self.head_at(self.at).is_none()
            && !self.peek().has(Flag::Declares)
        {
            self.at += 1;
            // It may be a product, and must not be reported as a comment in the style of CCS.
            if self.kind(self.at) == Tok::Star && !self.peek().starts_line {
                self.set_operands(self.at..self.at + 1);
            }
        }
    }

    fn no_main(&self) -> Diagnostic {
        let end = self.peek().span;
        let Some(last) = self.model.definitions.iter().rev().nth(self.model.forms.built_in) else {
            return Diagnostic::error(end, "the model is empty: it has no main process")
                .help("write a process, such as `a<b> | a(x).0`");
        };
        Diagnostic::error(end, "the model has no main process").help(format!(
            "add the process to run on a line of its own, such as a call of {}, or give `--main`",
            quoted(&last.name)
        ))
    }

    fn definition(&mut self, parameters: List, body: usize) -> Parsed<()> {
        let token = self.peek();
        self.at = body;
        let name = self.spelling(token);
        if matches!(name, "_" | "0" | "new" | "tau" | "τ" | "ν") {
            let message = format!("{} is reserved, and cannot be defined", quoted(name));
            return Err(Diagnostic::error(token.span, message).into());
        }
        let (first, body) = (self.bind_list(parameters.tokens(), None), self.model.next_node());
        if let Some(id) = self.scope.get(token.symbol).definition {
            let definition = &mut self.model.definitions[id.index()];
            if definition.span == token.span {
                (definition.first, definition.body) = (first, body);
            } else {
                let message = format!("{} is defined twice", quoted(&definition.name));
                let error = Diagnostic::error(token.span, message)
                    .note(definition.span, "first defined here");
                self.fail(error);
            }
        }
        self.process()
    }

    fn main(&mut self, main: &mut Option<Span>) -> Parsed<()> {
        let start = self.peek().span.start;
        self.model.main = self.model.next_node();
        self.process()?;
        let span = self.since(start);
        match *main {
            None => *main = Some(span),
            Some(first) => self.fail(
                Diagnostic::error(span, SECOND_MAIN)
                    .note(first, "the first is here")
                    .help("a model has exactly one: is a `|`, `+` or `.` missing before either?"),
            ),
        }
        Ok(())
    }

    pub(super) fn pattern(&mut self, host: &Model) {
        for definition in host.written().definitions() {
            if let Some(symbol) = self.symbols.get(definition.name()) {
                self.declare(symbol, Span::NOWHERE, definition.parameters().len() as u32);
            }
        }
        // A pattern names the model's private channels too, which it sees as free.
        for name in host.globals().chain(host.binders().map(|b| b.name())) {
            if let Some(symbol) = self.symbols.get(name) {
                self.scope.entry(symbol).free = true;
            }
        }
        let whole = (self.process()).and_then(|()| self.expect(Tok::End, "the end of the pattern"));
        if let Err(error) = whole {
            return self.fail(*error);
        }
        self.add_stand_ins(0);
    }

    /// Gives a hole for a body to the definitions from this one on, which are written elsewhere.
    fn add_stand_ins(&mut self, from: usize) {
        let nowhere = Span::NOWHERE;
        for index in from..self.model.definitions.len() {
            let first = self.model.next_binder();
            for _ in 0..self.model.definitions[index].arity {
                self.bind(Symbol::HOLE, nowhere, None, Binding::Variable);
            }
            let body = self.add(Kind::Hole, nowhere, None);
            let definition = &mut self.model.definitions[index];
            (definition.first, definition.body) = (first, body);
        }
    }
}
