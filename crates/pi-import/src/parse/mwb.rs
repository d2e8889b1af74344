//! The prefixes of the Mobility Workbench. Its names are scoped as ours are, so only symbols change.

use super::{Parser, is_channel, is_process};
use crate::lexer::is_quote;
use crate::tree::{Kind, NodeId};
use crate::{Checked, refuse};

impl Parser<'_> {
    /// Prefixes, restrictions and matches, and the process that follows them.
    pub(super) fn agent(&mut self) -> Checked<NodeId> {
        let first = self.at;
        let rest = loop {
            match (self.peek(0), self.peek(1)) {
                ("(", "^" | "~") => {
                    self.restricts = true;
                    self.rewrite("");
                    self.rewrite("new ");
                    self.names(")")?;
                    self.file.edits.replace(self.tokens[self.at - 1].span, ". ");
                }
                ("(", "\\") => {
                    let help =
                        "write `agent A(x, y) = P` for parameters, and `a(x, y).P` for an input";
                    return refuse(self.token(1).span, "abstractions are not supported", help);
                }
                ("(", _) => break vec![self.parenthesised()?],
                ("[", _) => {
                    self.at += 1;
                    self.channel()?;
                    self.expect("=")?;
                    self.channel()?;
                    self.expect("]")?;
                }
                ("0", _) => {
                    self.at += 1;
                    break Vec::new();
                }
                (name, _) if is_process(name) => break vec![self.call()?],
                _ => {
                    self.prefix()?;
                    if !self.eat(".") {
                        break Vec::new();
                    }
                }
            }
        };
        Ok(self.add(Kind::Group, first, rest))
    }

    fn prefix(&mut self) -> Checked<()> {
        let word = self.peek(0);
        if matches!(word, "t" | "tau") && !matches!(self.peek(1), "(" | "<") {
            if word == "t" && self.names_t {
                let message = "`t` is the silent prefix, but this definition also has a name `t`";
                return refuse(self.token(0).span, message, "rename that name");
            }
            self.rewrite("tau");
            return Ok(());
        } else if word.starts_with(is_quote) {
            self.at += 1;
        } else if !is_channel(word) {
            return self.unexpected("a process");
        }
        self.channel()?;
        if self.eat("(") {
            self.names(")")?;
        } else if self.eat("<") {
            self.names(">")?;
        }
        Ok(())
    }

    fn call(&mut self) -> Checked<NodeId> {
        let (name, span) = self.next();
        if self.peek(0) == "<" {
            self.rewrite("(");
            self.names(">")?;
            self.file.edits.replace(self.tokens[self.at - 1].span, ")");
        } else if !self.token(0).starts_line && self.eat("(") {
            self.names(")")?;
        }
        Ok(self.file.tree.add(Kind::Call(name), span, Vec::new()))
    }
}
