//! The top level: definitions, sets, commands and the main process.

use std::collections::HashSet;

use pi_syntax::model::{Diagnostic, Span};

use super::{Parser, is_process};
use crate::lexer::{Dialect, is_word};
use crate::tree::{Definition, Kind};
use crate::{Checked, refuse};

/// The Mobility Workbench's questions about agents. Each takes the rest of its line.
const COMMANDS: [&str; 12] = [
    "check",
    "deadlocks",
    "env",
    "eq",
    "eqd",
    "prove",
    "size",
    "sort",
    "step",
    "time",
    "weq",
    "weqd",
];

impl Parser<'_> {
    pub(super) fn items(&mut self, other_main: bool) -> Checked<()> {
        while !self.peek(0).is_empty() {
            let first = self.at;
            match (self.peek(0), self.peek(1)) {
                (";", _) => self.at += 1,
                ("agent", name) if is_word(name) => {
                    let (_, keyword) = self.next();
                    let blanks = &self.text[keyword.end as usize..];
                    let end = self.text.len() - blanks.trim_start_matches([' ', '\t']).len();
                    self.file.edits.replace(Span { end: end as u32, ..keyword }, "");
                    self.file.is_foreign = true;
                    self.definition()?;
                }
                (word, _) if self.dialect == Dialect::Mwb && COMMANDS.contains(&word) => {
                    self.at += 1;
                    while !self.token(0).starts_line {
                        self.at += 1;
                    }
                    self.comment_out(first);
                }
                (_, "=" | ":=") => self.definition()?,
                ("set", name) if is_word(name) => {
                    self.set_definition()?;
                    self.comment_out(first);
                }
                ("prop", name) if is_word(name) => {
                    while !matches!(self.peek(0), ";" | "") {
                        self.at += 1;
                    }
                    self.expect(";")?;
                    self.comment_out(first);
                }
                _ if self.file.main.is_some() => return self.unexpected("a definition"),
                _ if other_main => self.skip_main()?,
                _ => {
                    self.sum()?;
                    self.file.main = Some(self.since(first));
                    self.end_of_item()?;
                }
            }
        }
        self.resolve_sets();
        self.check_calls();
        self.warn_of_marks_in_names();
        Ok(())
    }

    fn skip_main(&mut self) -> Checked<()> {
        let (first, set_uses) = (self.at, self.set_uses.len());
        let file = std::mem::take(&mut self.file);
        self.sum()?;
        self.file = file;
        self.set_uses.truncate(set_uses);
        self.comment_out(first);
        self.end_of_item()
    }

    fn end_of_item(&self) -> Checked<()> {
        let ended = matches!(self.peek(0), ";" | "agent") || self.token(0).starts_line;
        if ended { Ok(()) } else { self.unexpected("`|`, `+` or the end of the definition") }
    }

    /// Makes a comment of the tokens read since `first`, or drops them if their line goes on.
    fn comment_out(&mut self, first: usize) {
        self.file.is_foreign = true;
        if !self.token(0).starts_line {
            return self.erase(first..self.at);
        }
        for at in (first..self.at).filter(|&at| at == first || self.tokens[at].starts_line) {
            self.file.edits.insert(self.tokens[at].span.start, "# ");
        }
    }

    fn definition(&mut self) -> Checked<()> {
        self.names_t = false;
        let (name, span) = self.next();
        if !is_process(name) {
            return refuse(span, "the name of a process starts with a capital", "rename it");
        }
        let has_list = self.dialect == Dialect::Mwb && self.eat("(");
        let parameters = if has_list { self.names(")")? } else { Vec::new() };
        match self.peek(0) {
            ":=" => self.rewrite("="),
            _ => self.expect("=")?,
        }
        self.restricts = false;
        let first = self.file.tree.nodes.len();
        let body = self.sum()?;
        let tree = &mut self.file.tree;
        let calls = tree.nodes[first..].iter().filter(|node| matches!(node.kind, Kind::Call(_)));
        let callees = calls.map(|call| &self.text[call.span.range()]).collect();
        tree.add(Kind::Body(name), span, vec![body]);
        tree.definitions.push(Definition {
            name,
            span,
            parameters,
            restricts: self.restricts,
            callees,
        });
        self.end_of_item()
    }

    fn check_calls(&mut self) {
        let (tree, mut defined) = (&self.file.tree, HashSet::new());
        for twin in tree.definitions.iter().filter(|definition| !defined.insert(definition.name)) {
            let message = format!("`{}` is defined twice", twin.name);
            self.file.errors.push(Diagnostic::error(twin.span, message));
        }
        for node in &tree.nodes {
            if let Kind::Call(name) = node.kind
                && !defined.contains(name)
            {
                let message = format!("the process `{name}` is not defined");
                self.file.errors.push(Diagnostic::error(node.span, message));
            }
        }
    }
}
