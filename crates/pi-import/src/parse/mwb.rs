//! The prefixes of the Mobility Workbench. Its names are scoped as ours are, so only symbols change.

use pi_syntax::model::Span;

use super::{Parser, is_channel, is_process};
use crate::lexer::is_quote;
use crate::main_process::call;
use crate::tree::{Kind, NodeId, Set, Written};
use crate::{Checked, refuse};

impl<'t> Parser<'t> {
    fn names(&mut self, close: &str) -> Checked<Vec<&'t str>> {
        self.list(close, |parser| Ok(parser.channel()?.0))
    }

    /// The names after a bracket, whose closing bracket is rewritten.
    fn rewrite_names(&mut self, close: &str, new: &str) -> Checked<()> {
        self.names(close)?;
        self.file.edits.replace(self.tokens[self.at - 1].span, new);
        Ok(())
    }

    /// The parameters of the definition of `name`, up to its body: `(x, y) =` or `= (\x, y)`.
    pub(super) fn mwb_head(&mut self, name: Span) -> Checked<Vec<&'t str>> {
        let listed = if self.eat("(") { Some(self.names(")")?) } else { None };
        if self.peek(0) == ":=" {
            self.rewrite("=")
        } else {
            self.expect("=")?
        }
        let first = self.at;
        if listed.is_some() || (self.peek(0), self.peek(1)) != ("(", "\\") {
            return Ok(listed.unwrap_or_default());
        }
        self.at += 2;
        let parameters = self.names(")")?;
        self.file.edits.replace(self.since(first), "");
        self.file.edits.insert(name.end, &call("", &parameters));
        Ok(parameters)
    }

    /// Prefixes, restrictions and matches, and the process that follows them.
    pub(super) fn agent(&mut self) -> Checked<NodeId> {
        let (first, mut kind) = (self.at, Kind::Prefixed);
        let rest = loop {
            match (self.peek(0), self.peek(1)) {
                ("(", "^" | "~") => {
                    kind = Kind::Restrict(Set::default(), Written::Listed);
                    self.rewrite("");
                    self.rewrite("new ");
                    self.rewrite_names(")", ". ")?;
                }
                ("(", "\\") => {
                    let message = "an abstraction is supported only after `=` or an input's `.`";
                    let help =
                        "write `agent A(x, y) = P` for parameters, and `a(x, y).P` for an input";
                    return refuse(self.token(1).span, message, help);
                }
                ("(", _) => break self.parenthesised()?,
                ("[", _) => {
                    self.at += 1;
                    self.channel()?;
                    self.expect("=")?;
                    self.channel()?;
                    self.expect("]")?;
                }
                ("0", _) => break self.atom()?,
                (name, _) if is_process(name) => break self.call()?,
                _ if self.prefix()? => {}
                _ => break self.add(Kind::Group, first, &[]),
            }
        };
        Ok(self.add(kind, first, &[rest]))
    }

    /// Reads a prefix, and says whether a process follows it.
    fn prefix(&mut self) -> Checked<bool> {
        let word = self.peek(0);
        let sends = word.starts_with(is_quote);
        if matches!(word, "t" | "tau") && !matches!(self.peek(1), "(" | "<") {
            if word == "t" && self.names_t {
                let message = "`t` is the silent prefix, but this definition also has a name `t`";
                return refuse(self.token(0).span, message, "rename that name");
            }
            self.rewrite("tau");
            return Ok(self.eat("."));
        } else if !sends && !is_channel(word) {
            return self.unexpected("a process");
        }
        self.at += usize::from(sends);
        self.channel()?;
        // `a.(\x)P` is `a(x).P`, and `'a.[x]P` is `'a<x>.P`.
        match [0, 1, 2, 3].map(|ahead| self.peek(ahead)) {
            [".", "(", "\\", _] if !sends => {
                ["", "(", ""].into_iter().for_each(|new| self.rewrite(new));
                return self.rewrite_names(")", ").").map(|()| true);
            }
            [".", "[", _, "," | "]"] if sends => {
                ["", "<"].into_iter().for_each(|new| self.rewrite(new));
                return self.rewrite_names("]", ">.").map(|()| true);
            }
            [open @ ("(" | "<"), ..] => {
                self.at += 1;
                self.names(if open == "(" { ")" } else { ">" })?;
            }
            _ => {}
        }
        Ok(self.eat("."))
    }

    /// `A<x, y>`, `A(x, y)` or `A x y`.
    fn call(&mut self) -> Checked<NodeId> {
        let (word, span) = self.next();
        let first = self.at;
        if self.peek(0) == "<" {
            self.rewrite("(");
            self.rewrite_names(">", ")")?;
        } else if self.on_line(0) == "(" && (is_channel(self.peek(1)) || self.peek(1) == ")") {
            self.at += 1;
            self.names(")")?;
        } else {
            let mut arguments = Vec::new();
            let is_argument = |word, next| is_channel(word) && word != "agent" && next != ".";
            while is_argument(self.on_line(0), self.peek(1)) {
                arguments.push(self.channel()?.0);
            }
            if self.at > first {
                let written = Span { start: span.end, ..self.since(first) };
                self.file.edits.replace(written, &call("", arguments));
            }
        }
        let callee = self.file.tree.names.named(word);
        Ok(self.file.tree.add(Kind::Call(callee), span, &[]))
    }
}
