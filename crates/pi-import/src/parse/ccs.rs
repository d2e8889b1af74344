//! The prefixes and the postfix operators of CCS.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use pi_syntax::model::{Diagnostic, Span};

use super::{Parser, is_channel, is_process};
use crate::lexer::{Dialect, is_quote, is_word};
use crate::tree::{Direction, Kind, Names, NodeId};
use crate::{Checked, refuse};

impl<'t> Parser<'t> {
    /// Prefixes, and the process that follows them. `.0` may be left out.
    pub(super) fn prefixed(&mut self) -> Checked<NodeId> {
        let (first, mut parts) = (self.at, Vec::new());
        loop {
            let (word, continues) = (self.peek(0), self.peek(1) == ".");
            if word == "@" && self.peek(1) == "idle" {
                self.at += 2;
                continue;
            } else if matches!(word, "tau" | "τ") {
                self.at += 1;
            } else if word == "i" && continues && self.dialect == Dialect::PseuCo {
                self.rewrite("tau");
            } else if continues && word.starts_with(|c: char| c.is_ascii_digit()) {
                let error = Diagnostic::error(
                    self.next().1,
                    "a delay is timed CCS, which is not supported",
                );
                self.file
                    .errors
                    .push(error.help("leave it out, or write `tau` if only the order matters"));
            } else if word.starts_with(is_quote)
                || (is_channel(word) && (word != "nil" || continues))
            {
                parts.push(self.action()?);
            } else {
                let alone = self.at == first && (first == 0 || !self.follows_operator());
                parts.push(self.postfixed(alone)?);
                break;
            }
            if !self.eat(".") {
                break;
            }
        }
        Ok(self.add(Kind::Group, first, parts))
    }

    fn follows_operator(&self) -> bool {
        matches!(&self.text[self.tokens[self.at - 1].span.range()], "|" | "+")
    }

    fn action(&mut self) -> Checked<NodeId> {
        let quoted = self.peek(0).starts_with(is_quote);
        self.at += usize::from(quoted);
        let (name, span) = self.channel()?;
        let mut direction = if quoted { Direction::Out } else { Direction::In };
        if !quoted && matches!(self.peek(0), "!" | "?") {
            if self.peek(0) == "!" {
                direction = Direction::Out;
                self.file.edits.insert(span.start, "'");
            }
            self.rewrite("");
        }
        if !self.token(0).starts_line
            && (is_word(self.peek(0)) || matches!(self.peek(0), "(" | "<"))
        {
            let message = "expected `.` after an action: plain CCS passes no values";
            return refuse(
                self.token(0).span,
                message,
                "the model language passes names: `x<y>` and `x(y)`",
            );
        }
        Ok(self.file.tree.add(Kind::Action(name, direction), span, Vec::new()))
    }

    /// `alone` says that nothing before it could be under its operators too.
    fn postfixed(&mut self, alone: bool) -> Checked<NodeId> {
        let first = self.at;
        let mut process = match self.peek(0) {
            "(" => self.parenthesised()?,
            "0" | "nil" => {
                self.rewrite("0");
                self.add(Kind::Group, first, Vec::new())
            }
            name if is_process(name) => {
                self.at += 1;
                self.add(Kind::Call(name), first, Vec::new())
            }
            _ => return self.unexpected("a process"),
        };
        loop {
            let operator = self.at;
            if self.eat("\\") {
                process = self.restriction(first, process)?;
                if !alone {
                    self.warn_of_precedence(self.since(first), "a restriction binds tightest");
                }
            } else if self.eat("[") {
                let map = self.relabelling()?;
                process = self.add(Kind::Relabel(map), operator, vec![process]);
            } else {
                return Ok(process);
            }
            self.file.is_foreign = true;
            self.erase(operator..self.at);
        }
    }

    fn restriction(&mut self, first: usize, process: NodeId) -> Checked<NodeId> {
        self.restricts = true;
        let named = is_word(self.peek(0)).then(|| self.next().1);
        let names = if named.is_some() { Names::default() } else { self.set()? };
        let node = self.add(Kind::Restrict(names), first, vec![process]);
        self.set_uses.extend(named.map(|name| (node, name)));
        Ok(node)
    }

    fn relabelling(&mut self) -> Checked<BTreeMap<&'t str, &'t str>> {
        let mut map = BTreeMap::new();
        while map.is_empty() || self.eat(",") {
            let (new, _) = self.channel()?;
            self.expect("/")?;
            let (old, span) = self.channel()?;
            if map.insert(old, new).is_some() {
                return refuse(
                    span,
                    format!("`{old}` is relabelled twice"),
                    "the order is `[new/old]`",
                );
            }
        }
        self.expect("]").map(|()| map)
    }

    fn set(&mut self) -> Checked<Names<'t>> {
        self.expect("{")?;
        Ok(Rc::new(self.names("}")?.into_iter().zip(0..).collect()))
    }

    /// Channels between commas, and the bracket after them.
    pub(super) fn names(&mut self, close: &str) -> Checked<Vec<&'t str>> {
        let mut names = Vec::new();
        while (names.is_empty() && self.peek(0) != close) || self.eat(",") {
            names.push(self.channel()?.0);
        }
        self.expect(close).map(|()| names)
    }

    pub(super) fn set_definition(&mut self) -> Checked<()> {
        self.at += 1;
        let (name, span) = self.next();
        self.expect("=")?;
        let names = self.set()?;
        self.eat(";");
        match self.sets.insert(name, names) {
            None => Ok(()),
            Some(_) => refuse(span, format!("the set `{name}` is defined twice"), "rename one"),
        }
    }

    /// In CAAL, `a!` and `a?` are two names, and both are inputs.
    pub(super) fn warn_of_marks_in_names(&mut self) {
        let marked = |mark| {
            self.file.tree.nodes.iter().filter_map(move |node| match node.kind {
                Kind::Action(name, _) => Some((name.strip_suffix(mark)?, node.span)),
                _ => None,
            })
        };
        let asked: HashSet<_> = marked('?').map(|(stem, _)| stem).collect();
        let both = marked('!').find(|(stem, _)| asked.contains(stem));
        self.file.warnings.extend(both.map(|(stem, span)| {
            Diagnostic::warning(
                span,
                format!("`{stem}!` and `{stem}?` are two names, and never meet"),
            )
            .help(format!("write `'{stem}` and `{stem}`, or define with `:=` as pseuCo does"))
        }));
    }

    pub(super) fn resolve_sets(&mut self) {
        let undefined = |name, span: Span| {
            Diagnostic::error(span, format!("the set `{name}` is not defined"))
                .help(format!("write `set {name} = {{a, b}};`"))
        };
        for &(node, span) in &self.set_uses {
            let name = &self.text[span.range()];
            match self.sets.get(name) {
                Some(names) => self.file.tree.nodes[node.0].kind = Kind::Restrict(names.clone()),
                None => self.file.errors.push(undefined(name, span)),
            }
        }
    }
}
