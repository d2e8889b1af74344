//! The top level: definitions, sets, commands and the main process.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use pi_syntax::model::{Diagnostic, Span};

use super::{File, Parser, Variable, is_process};
use crate::lexer::{Dialect, is_word};
use crate::tree::{Argument, Definition, Kind, NodeId};
use crate::{Checked, refuse};

impl<'t> Parser<'t> {
    pub(super) fn items(&mut self, main_from: usize) -> Checked<()> {
        while !self.peek(0).is_empty() {
            let first = self.at;
            match (self.peek(0), self.peek(1), self.peek(2)) {
                (";", ..) => self.at += 1,
                ("agent", name, next) if is_word(name) && next != ";" => {
                    let (_, keyword) = self.next();
                    let blanks = &self.text[keyword.end as usize..];
                    let end = self.text.len() - blanks.trim_start_matches([' ', '\t']).len();
                    self.file.edits.replace(Span { end: end as u32, ..keyword }, "");
                    self.foreign(keyword);
                    self.definition()?;
                }
                ("set" | "relabel", name, "=") if is_word(name) => {
                    self.named_operand()?;
                    self.comment_out(first);
                }
                ("range", _, ":=") if self.dialect == Dialect::PseuCo => {
                    self.range_definition()?;
                    self.comment_out(first);
                }
                _ if self.is_at_head(0) => self.definition()?,
                _ if self.is_at_command() => {
                    self.command()?;
                    self.comment_out(first);
                }
                _ if self.file.main.is_some() => return self.unexpected("a definition"),
                _ if (self.token(0).span.start as usize) < main_from => {
                    let (skipped, file) = self.aside(Self::process);
                    self.has_main = true;
                    skipped?;
                    self.file.clues.has_marks |= file.clues.has_marks;
                    self.comment_out(first);
                    self.end_of_item()?;
                }
                _ => {
                    self.file.main = Some(self.process()?);
                    self.has_main = true;
                    self.end_of_item()?;
                }
            }
        }
        self.resolve_calls();
        self.resolve_sets()?;
        self.warn_of_marks_in_names();
        if self.dialect == Dialect::PseuCo { self.check_kinds() } else { Ok(()) }
    }

    /// Whether a definition starts so many tokens ahead.
    pub(super) fn is_at_head(&self, ahead: usize) -> bool {
        let close = match (self.dialect, self.peek(ahead + 1)) {
            (Dialect::PseuCo, "[") => "]",
            (Dialect::Caal | Dialect::Mwb, "(") if is_process(self.peek(ahead)) => ")",
            (_, next) => return matches!(next, "=" | ":="),
        };
        let end = (ahead + 2..).find(|&at| matches!(self.peek(at), "" | "[" | "]" | "(" | ")"));
        end.is_some_and(|end| self.peek(end) == close && matches!(self.peek(end + 1), "=" | ":="))
    }

    /// Reads something that is no part of the model, and returns the file that it would make.
    pub(super) fn aside<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> (T, File<'t>) {
        let mut file = std::mem::replace(&mut self.file, File::new(self.dialect));
        let kept = (self.set_uses.len(), self.read.len(), self.early_exit);
        std::mem::swap(&mut self.file.tree.names, &mut file.tree.names);
        let result = read(self);
        std::mem::swap(&mut self.file.tree.names, &mut file.tree.names);
        self.set_uses.truncate(kept.0);
        self.read.truncate(kept.1);
        self.early_exit = kept.2;
        (result, std::mem::replace(&mut self.file, file))
    }

    fn end_of_item(&self) -> Checked<()> {
        let ended = matches!(self.on_line(0), ";" | "agent" | "");
        if ended { Ok(()) } else { self.unexpected("`|`, `+` or the end of the definition") }
    }

    /// Makes a comment of the tokens read since `first`, or drops them if their line goes on.
    fn comment_out(&mut self, first: usize) {
        let span = self.since(first);
        self.foreign(span);
        let gap_end = if self.peek(0).is_empty() { u32::MAX } else { self.token(0).span.start };
        let gap = &self.text[span.end as usize..self.text.len().min(gap_end as usize)];
        let rest_of_line = gap.split('\n').next().unwrap_or_default();
        if self.on_line(0).is_empty() && !["(*", "/*"].iter().any(|it| rest_of_line.contains(it)) {
            let lines = self.text[span.range()].replace('\n', "\n# ");
            self.file.edits.replace(span, &format!("# {lines}"));
        } else {
            self.erase(first..self.at);
        }
    }

    fn definition(&mut self) -> Checked<()> {
        self.names_t = false;
        let (first, (word, span)) = (self.at, self.next());
        if !is_process(word) {
            return refuse(span, "the name of a process starts with a capital", "rename it");
        }
        let (parameters, variables, head) = if self.dialect == Dialect::Mwb {
            (self.mwb_head(span)?, Vec::new(), span)
        } else {
            let (parameters, variables): (_, Vec<_>) = self.parameters()?.into_iter().unzip();
            let head = self.since(first);
            self.file.clues.has_marks |= self.peek(0) == ":=" && self.dialect == Dialect::PseuCo;
            if self.peek(0) == ":=" {
                self.rewrite("=")
            } else {
                self.expect("=")?
            }
            (parameters, variables, head)
        };
        let (start, body) = (self.file.tree.next_id(), self.process()?);
        self.guard_by_ranges(body, &variables);
        self.scope = HashMap::new();
        self.file.clues.is_loose |= self.peek(0) != ";";

        let tree = &mut self.file.tree;
        let name = tree.names.named(word);
        if word.contains('-') {
            self.file.clues.foreign.get_or_insert(span);
        }
        let nodes = start.0..tree.add(Kind::Body(name), head, &[body]).0 + 1;
        if tree.defined.insert(name, tree.definitions.len()).is_some() {
            self.file.errors.push(Diagnostic::error(span, format!("`{word}` is defined twice")));
        }
        let variables = variables.iter().map(|variable| variable.name).collect();
        tree.definitions.push(Definition { name: word, span, parameters, variables, nodes });
        self.end_of_item()
    }

    /// Reads the parameters of a definition, if it has any, and brings them into scope.
    fn parameters(&mut self) -> Checked<Vec<(&'t str, Variable)>> {
        let close = match (self.dialect, self.peek(0)) {
            (Dialect::PseuCo, "[") => "]",
            (Dialect::Caal, "(") => ")",
            _ => return Ok(Vec::new()),
        };
        self.at += 1;
        self.list(close, |parser| {
            let span = parser.token(0).span;
            let (word, range) = if parser.dialect == Dialect::PseuCo {
                parser.binder()?
            } else {
                parser.only_a_name("a parameter")?;
                (parser.channel()?.0, None)
            };
            let variable = Variable { name: parser.variable(word), range, is_parameter: true };
            parser.read.extend(range.map(|_| (variable.name, span)));
            match parser.scope.insert(word, variable) {
                None => Ok((word, variable)),
                Some(_) => refuse(span, format!("`{word}` is a parameter twice"), "rename one"),
            }
        })
    }

    /// Checks that each call fits a definition, and fills in what it passes.
    fn resolve_calls(&mut self) {
        let tree = &mut self.file.tree;
        let mut passed: BTreeMap<NodeId, BTreeMap<_, _>> = BTreeMap::new();
        for (call, variable, argument) in tree.passed() {
            if let (Argument::Name(name), Some(pass)) = (argument, tree[call].parent) {
                passed.entry(pass).or_default().insert(variable, *name);
            }
        }
        passed.into_iter().for_each(|(pass, map)| tree[pass].kind = Kind::Pass(Rc::new(map)));
        for id in tree.ids() {
            let Kind::Call(callee) = tree[id].kind else { continue };
            let (word, given) =
                (tree.names.word(callee), tree.arguments.get(&id).map_or(0, Vec::len));
            let error = |message| Diagnostic::error(tree[id].span, message);
            self.file.errors.extend(match tree.definition(callee) {
                None if self.file.script.has_input => Some(
                    error(format!("the process `{word}` is not defined"))
                        .help("`input` is not followed: join the files, as with `cat`"),
                ),
                None => Some(error(format!("the process `{word}` is not defined"))),
                Some(Definition { variables, span, .. }) => (variables.len() != given).then(|| {
                    let (count, s) = (variables.len(), if variables.len() == 1 { "" } else { "s" });
                    error(format!("`{word}` takes {count} argument{s}, but is given {given}"))
                        .note(*span, "defined here")
                }),
            });
        }
    }
}
