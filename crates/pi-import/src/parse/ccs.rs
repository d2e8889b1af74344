//! The prefixes, calls and postfix operators of CCS.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use pi_syntax::model::{Diagnostic, Model, Span};

use super::{Parser, is_channel, is_process};
use crate::lexer::{Dialect, is_quote, is_word};
use crate::names::Name;
use crate::tree::{Argument, Direction, Kind, NodeId, Renaming, Set, Written};
use crate::{Checked, refuse};

/// The names that become `tau`, and the new names of the others.
pub type Relabelling = (Set, Renaming);

fn set_of(names: impl IntoIterator<Item = Name>) -> Set {
    Rc::new(names.into_iter().zip(0..).collect())
}

impl Parser<'_> {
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
            } else if word == "i" && continues && self.dialect == Dialect::Textbook {
                self.rewrite("tau");
            } else if continues && word.starts_with(|c: char| c.is_ascii_digit()) {
                let error = Diagnostic::error(
                    self.next().1,
                    "a delay is timed CCS, which is not supported",
                );
                let help = "leave it out, or write `tau` if only the order matters";
                self.file.errors.push(error.help(help));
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
                self.file.clues.is_loose = true;
                break;
            }
        }
        Ok(match parts[..] {
            [only] if self.file.tree[only].span == self.since(first) => only,
            _ => self.add(Kind::Prefixed, first, &parts),
        })
    }

    fn follows_operator(&self) -> bool {
        matches!(&self.text[self.tokens[self.at - 1].span.range()], "|" | "+")
    }

    fn action(&mut self) -> Checked<NodeId> {
        let quoted = self.peek(0).starts_with(is_quote);
        self.at += usize::from(quoted);
        let (name, span) = self.name()?;
        let mut direction = if quoted { Direction::Out } else { Direction::In };
        if !quoted && matches!(self.peek(0), "!" | "?") {
            if self.peek(0) == "!" {
                direction = Direction::Out;
                self.file.edits.insert(span.start, "'");
            }
            self.file.clues.has_marks = true;
            self.rewrite("");
        }
        if is_word(self.on_line(0)) || matches!(self.on_line(0), "(" | "<") {
            let message = "expected `.` after an action: plain CCS passes no values";
            let help = "the model language passes names: `x<y>` and `x(y)`";
            return refuse(self.token(0).span, message, help);
        }
        Ok(self.file.tree.add(Kind::Action(name, direction), span, &[]))
    }

    /// A process in parentheses, `0` or a call.
    pub(super) fn atom(&mut self) -> Checked<NodeId> {
        let first = self.at;
        match self.peek(0) {
            "(" => self.parenthesised(),
            "0" | "nil" => {
                self.rewrite("0");
                Ok(self.add(Kind::Group, first, &[]))
            }
            word if is_process(word) => {
                self.at += 1;
                let arguments = match (self.dialect, self.on_line(0)) {
                    (Dialect::PseuCo, "[") if self.eat("[") => self.list("]", Self::argument)?,
                    (Dialect::Caal, "(") if self.eat("(") => self.list(")", Self::action_passed)?,
                    _ => Vec::new(),
                };
                let callee = self.file.tree.names.named(word);
                let call = self.add(Kind::Call(callee), first, &[]);
                if arguments.is_empty() {
                    return Ok(call);
                }
                self.file.tree.arguments.insert(call, arguments);
                Ok(self.add(Kind::Pass(Renaming::default()), first, &[call]))
            }
            _ => self.unexpected("a process"),
        }
    }

    fn action_passed(&mut self) -> Checked<Argument> {
        self.only_a_name("an argument")?;
        Ok(Argument::Name(self.name()?.0))
    }

    /// The Concurrency Workbench also passes things that no name of ours can stand for.
    pub(super) fn only_a_name(&self, role: &str) -> Checked<()> {
        let what = match self.peek(0) {
            "tau" | "τ" => "`tau`",
            "{" => "a set",
            word if word.starts_with(is_quote) => "an output",
            word if is_process(word) => "a process or a set",
            _ => return Ok(()),
        };
        let help = "only the name of an action can be passed: write a definition for this case";
        refuse(self.token(0).span, format!("{what} as {role} is not supported"), help)
    }

    /// `alone` says that nothing before it could be under its operators too.
    fn postfixed(&mut self, alone: bool) -> Checked<NodeId> {
        let (first, mut process) = (self.at, self.atom()?);
        loop {
            let operator = self.at;
            if self.peek(0) == "\\" {
                process = self.restriction(first, process)?;
                if !alone {
                    self.warn_of_precedence(self.since(first), "a restriction binds tightest");
                }
            } else if self.peek(0) == "[" {
                let (hidden, map) = self.relabelling()?;
                if !hidden.is_empty() {
                    process = self.add(Kind::Restrict(hidden, Written::Hidden), first, &[process]);
                }
                process = self.add(Kind::Relabel(map), operator, &[process]);
                self.foreign(self.since(operator));
                self.erase(operator..self.at);
            } else {
                return Ok(process);
            }
        }
    }

    /// The `\` after a process that starts at the token `first`, and its set.
    pub(super) fn restriction(&mut self, first: usize, process: NodeId) -> Checked<NodeId> {
        let operator = self.at;
        self.at += 1;
        let named = is_word(self.peek(0)).then(|| self.next().1);
        let (set, written) = match named {
            Some(name) => (self.lone_name(name), Written::Listed),
            None => self.set()?,
        };
        let node = self.add(Kind::Restrict(set, written), first, &[process]);
        self.set_uses.extend(named.map(|name| (node, name)));
        self.foreign(self.since(operator));
        self.erase(operator..self.at);
        Ok(node)
    }

    /// `P \ a` restricts `a`, unless a set has that name.
    fn lone_name(&mut self, span: Span) -> Set {
        let word = &self.text[span.range()];
        let variable = self.scope.get(word).map(|variable| variable.name);
        let name = || variable.unwrap_or_else(|| self.file.tree.names.named(word));
        set_of(is_channel(word).then(name))
    }

    fn relabelling(&mut self) -> Checked<Relabelling> {
        self.expect("[")?;
        if let Some(named) = self.relabellings.get(self.peek(0)).cloned()
            && self.peek(1) == "]"
        {
            self.at += 2;
            return Ok(named);
        }
        let (mut hidden, mut map, mut seen) = (Vec::new(), BTreeMap::new(), HashSet::new());
        while seen.is_empty() || self.eat(",") {
            let new = if self.eat("tau") || self.eat("τ") { None } else { Some(self.name()?.0) };
            self.expect("/")?;
            let (word, (old, span)) = (self.peek(0), self.name()?);
            if !seen.insert(old) {
                let message = format!("`{word}` is relabelled twice");
                return refuse(span, message, "the order is `[new/old]`");
            }
            match new {
                None => hidden.push(old),
                Some(new) => drop(map.insert(old, new)),
            }
            if self.file.tree.names.is_variable(old) {
                let message = "relabelling a parameter is not supported";
                self.unsupported(span, message, "write the new name in its place");
            }
        }
        self.expect("]").map(|()| (set_of(hidden), Rc::new(map)))
    }

    fn set(&mut self) -> Checked<(Set, Written)> {
        self.expect("{")?;
        let is_all_but = self.dialect == Dialect::PseuCo && self.eat("*");
        if is_all_but && self.peek(0) != "}" {
            self.expect(",")?;
        }
        let names = self.list("}", Self::name)?;
        let parameter = names.iter().find(|(name, _)| self.file.tree.names.is_variable(*name));
        if let Some(&(_, span)) = parameter.filter(|_| self.dialect == Dialect::PseuCo) {
            let message =
                "pseuCo does not put an argument in place of a parameter in a restriction";
            self.unsupported(span, message, "restrict the channel where it is passed");
        }
        let written = if is_all_but { Written::AllBut } else { Written::Listed };
        Ok((set_of(names.into_iter().map(|(name, _)| name)), written))
    }

    /// `set L = {a, b};` or `relabel R = [a/b];`.
    pub(super) fn named_operand(&mut self) -> Checked<()> {
        let ((keyword, _), (name, span)) = (self.next(), self.next());
        self.expect("=")?;
        let (is_twin, what) = if keyword == "set" {
            self.expect("{")?;
            let set = set_of(self.list("}", Self::name)?.into_iter().map(|(name, _)| name));
            (self.sets.insert(name, set).is_some(), "set")
        } else {
            let relabelling = self.relabelling()?;
            (self.relabellings.insert(name, relabelling).is_some(), "relabelling")
        };
        self.eat(";");
        match is_twin {
            false => Ok(()),
            true => refuse(span, format!("the {what} `{name}` is defined twice"), "rename one"),
        }
    }

    /// In CAAL, `a!` and `a?` are two names, and both are inputs.
    pub(super) fn warn_of_marks_in_names(&mut self) {
        let tree = &self.file.tree;
        let asked = |id| {
            let Kind::Action(name, _) = tree[id].kind else { return None };
            let stem = tree.names.word(name).strip_suffix('!')?;
            tree.names.find(&format!("{stem}?")).map(|_| (stem, tree[id].span))
        };
        self.file.warnings.extend(tree.ids().find_map(asked).map(|(stem, span)| {
            let message = format!("`{stem}!` and `{stem}?` are two names, and never meet");
            let help = format!("write `'{stem}` and `{stem}`, or define with `:=` as pseuCo does");
            Diagnostic::warning(span, message).help(help)
        }));
    }

    /// Gives their names to the restrictions that do not list them.
    pub(super) fn resolve_sets(&mut self) -> Checked<()> {
        let tree = &mut self.file.tree;
        let mut used: HashSet<_> = tree.ids().flat_map(|id| tree[id].kind.targets()).collect();
        for id in tree.ids().filter(|_| !self.set_uses.is_empty()) {
            used.extend(if let Kind::Action(name, _) = tree[id].kind { Some(name) } else { None });
        }
        for &(node, span) in &self.set_uses {
            let name = &self.text[span.range()];
            match self.sets.get(name) {
                Some(set) => tree[node].kind = Kind::Restrict(set.clone(), Written::Listed),
                None if tree[node].kind.bound().any(|name| used.contains(&name)) => {}
                None => self.file.errors.push(
                    Diagnostic::error(span, format!("the set `{name}` is not defined"))
                        .help(format!("write `set {name} = {{a, b}};`")),
                ),
            }
        }
        let names = &tree.names;
        let channels =
            names.all().filter(|&it| !names.is_variable(it) && is_channel(names.word(it)));
        let (channels, mut listed): (Vec<_>, _) = (channels.collect(), 0);
        for id in tree.ids() {
            let Kind::Restrict(kept, Written::AllBut) = &mut tree[id].kind else { continue };
            *kept = set_of(channels.iter().copied().filter(|name| !kept.contains_key(name)));
            listed += channels.len();
            if listed > Model::MAX_BYTES / 2 {
                let message = "too many restrictions of too many names to translate";
                return refuse(tree[id].span, message, "list the names that are restricted");
            }
        }
        Ok(())
    }
}
