//! `@idle`, which may stand before a prefix and nowhere else.

use super::lexer::Tok;
use super::{Parsed, Parser, push};
use crate::model::diagnostic::quoted;
use crate::model::tree::Kind;
use crate::model::{Diagnostic, Span};

const ON_EACH_PREFIX: &str = "put it straight before each input, output or `tau` that may wait";

impl Parser<'_> {
    /// Reads a construct up to its continuation. The span leaves out the mark.
    pub(super) fn marked_head(&mut self) -> Parsed<(Kind, Span)> {
        let mark = self.mark()?;
        let start = self.peek().span.start;
        let kind = self.head()?;
        let span = self.since(start);
        let Some(mark) = mark else { return Ok((kind, span)) };
        let (what, help) = match kind {
            Kind::Input { .. } | Kind::Output { .. } | Kind::Tau => {
                let prefix = self.model.next_node();
                push(&mut self.model.marks.written, (prefix, mark));
                return Ok((kind, span));
            }
            Kind::Replicate => ("a replication", "leave it out: a replication may always wait"),
            Kind::Call { .. } => ("a call", "mark the prefixes in the definition"),
            Kind::New { .. } => ("a restriction", ON_EACH_PREFIX),
            Kind::Match { .. } => ("a match", ON_EACH_PREFIX),
            Kind::Guard(_) | Kind::If(_) | Kind::Assert(..) => ("a test", ON_EACH_PREFIX),
            Kind::Over(..) => ("`par` or `sum`", ON_EACH_PREFIX),
            _ => ("a process that does nothing", "leave it out: only a prefix waits"),
        };
        Err(misplaced(mark, what, help))
    }

    fn mark(&mut self) -> Parsed<Option<Span>> {
        let mark = self.peek().span;
        if !self.eat(Tok::Mark) {
            return Ok(None);
        }
        let written = &self.text[mark.range()];
        if written != "@idle" {
            let error = Diagnostic::error(mark, format!("{} is not a mark", quoted(written)));
            return Err(error.help("the only mark is `@idle`, as in `@idle x(y).P`").into());
        }
        match self.peek().kind {
            Tok::Name if self.head_at(self.at).is_some() => {
                Err(misplaced(mark, "a definition", ON_EACH_PREFIX))
            }
            Tok::Open => Err(misplaced(mark, "a parenthesis", ON_EACH_PREFIX)),
            kind if kind != Tok::Mark && self.process_at(self.at) => Ok(Some(mark)),
            _ => {
                let error = self.unexpected("a prefix after `@idle`");
                Err(error.help("the mark comes before its prefix, as in `@idle x(y).P`").into())
            }
        }
    }
}

fn misplaced(mark: Span, what: &str, help: &str) -> Box<Diagnostic> {
    Diagnostic::error(mark, format!("`@idle` marks a prefix, not {what}")).help(help).into()
}
