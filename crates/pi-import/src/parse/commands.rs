//! The commands of a workbench script. All are skipped, and some are kept as questions.

use pi_syntax::model::Diagnostic;

use super::{Parser, is_channel, is_process};
use crate::Checked;
use crate::lexer::Dialect;
use crate::question::{Comparison, Operand};
use crate::tree::Kind;

const CWB: &str = "agent branchingeq bye ccs checkprop checkpropold clear closure cong contraction \
    cwb deadlocks deadlocksobs derivatives dfstrong dftrace dfweak diveq diverges echo eq exit \
    findinit findinitobs freevars game globalmc graph help init input logic mayeq maypre min musteq \
    mustpre normalform obs obsderivs output pb pre precong prefixform print prop quit random relabel \
    save set sim size sort stable states statesexp statesobs strongeq strongpre testeq testpre \
    toggle transitions twothirdseq twothirdspre vs";

const MWB: &str = "check clear deadlocks debug env eq eqd exit help input ntrans prove quit set \
    show size sort step time traces transitions weq weqd wtransitions ztep";

impl Parser<'_> {
    fn is_known(&self, word: &str) -> bool {
        let known = if self.dialect == Dialect::Mwb { MWB } else { CWB };
        known.split(' ').any(|command| command == word)
    }

    /// Whether a command starts here, and not a main process that starts with an action.
    pub(super) fn is_at_command(&self) -> bool {
        let (word, has_agents) = (self.peek(0), self.has_agents);
        let next = if self.token(1).starts_line { ";" } else { self.peek(1) };
        let bracket = || (2..).find(|&at| matches!(self.peek(at), "" | "(" | ")"));
        let after = match (next == "(").then(bracket).flatten().filter(|&at| self.peek(at) == ")") {
            Some(close) => self.peek(close + 1),
            None => self.peek(1),
        };
        let is_action = matches!(after, "." | "<" | "|" | "+" | "!" | "?");
        let is_alone = matches!(next, ";" | "(") || next.starts_with('"');
        if self.is_known(word) {
            let has_operand = next == "(" && is_process(self.peek(2));
            (has_agents || self.dialect != Dialect::PseuCo) && (has_operand || !is_action)
        } else {
            has_agents && is_channel(word) && word != "nil" && is_alone && !is_action
        }
    }

    pub(super) fn command(&mut self) -> Checked<()> {
        if self.dialect == Dialect::Mwb && self.peek(0) == "time" && !self.token(1).starts_line {
            self.at += 1;
        }
        let (word, span) = self.next();
        let operands = self.at;
        let end = self.end_of_command(word)?;
        if !self.is_known(word) {
            let message = format!("`{word}` is taken for a command, and skipped");
            let help = format!("if it is the main process, write `{word}.0`");
            self.file.warnings.push(Diagnostic::warning(span, message).help(help));
        }
        let words = self.tokens[operands..end].iter().map(|token| &self.text[token.span.range()]);
        self.file.script.about.extend(words.filter(|it| is_process(it)).map(str::to_owned));
        self.file.script.has_input |= word == "input";
        self.file.script.commands += usize::from(word != "prop");

        let by = match (word, self.dialect) {
            ("deadlocks" | "deadlocksobs", _) => Some(None),
            ("eq" | "eqd", Dialect::Mwb) | ("strongeq" | "dfstrong", _) => {
                Some(Some(Comparison::Strong))
            }
            ("eq" | "weq" | "weqd" | "dfweak", _) => Some(Some(Comparison::Weak)),
            ("mayeq" | "dftrace", _) => Some(Some(Comparison::Traces)),
            ("maypre", _) => Some(Some(Comparison::Safety)),
            _ => None,
        };
        if let Some(by) = by {
            self.at = operands;
            // The other tokens are out of reach meanwhile, so an operand cannot run on into them.
            let after = self.tokens[end];
            self.tokens[end].span.end = after.span.start;
            let read = self.operands(word, 1 + usize::from(by.is_some()));
            self.tokens[end] = after;
            self.file.script.asked.extend(read.ok().filter(|_| self.at == end).map(|it| (by, it)));
        }
        self.at = end;
        self.eat(";");
        Ok(())
    }

    /// A command ends at its `;` or, outside brackets, with its line. Only a `prop` needs the `;`.
    fn end_of_command(&mut self, word: &str) -> Checked<usize> {
        let mut depth = 0;
        loop {
            let is_operand = self.peek(0).starts_with(['(', '"']);
            let goes_on =
                self.dialect != Dialect::Mwb && (depth > 0 || word == "prop" || is_operand);
            match self.peek(0) {
                ";" => return Ok(self.at),
                _ if self.token(0).starts_line && !goes_on => return Ok(self.at),
                "(" => depth += 1,
                ")" => depth -= 1,
                "" | "agent" => return self.unexpected("the `;` that ends the command"),
                open if open.starts_with("/*") || open.starts_with("(*") => {
                    return self.unexpected("the end of the command");
                }
                string if string.starts_with('"') && !string[1..].ends_with('"') => {
                    return self.unexpected("a string that is closed");
                }
                _ => {}
            }
            self.at += 1;
        }
    }

    fn operands(&mut self, word: &str, count: usize) -> Checked<Vec<Operand>> {
        if self.dialect != Dialect::Mwb && self.eat("(") {
            let start = self.at - 1;
            match self.list(")", Self::operand) {
                Ok(operands) if operands.len() == count && matches!(self.peek(0), "" | ";") => {
                    return Ok(operands);
                }
                _ => self.at = start,
            }
        } else if matches!(word, "eqd" | "weqd") {
            // It lists the names that are distinct, and here all are.
            self.expect("(")?;
            self.list(")", Self::channel)?;
        }
        (0..count).map(|_| self.operand()).collect()
    }

    fn operand(&mut self) -> Checked<Operand> {
        let first = self.at;
        self.names_t = false;
        let (read, file) = self.aside(Self::process);
        read?;
        if let Some(error) = file.errors.into_iter().next() {
            return Err(error.into());
        }
        let tokens = &self.tokens[first..self.at];
        let words: Vec<_> = tokens.iter().map(|token| &self.text[token.span.range()]).collect();
        let mut text = words[0].to_owned();
        for (pair, word) in tokens.windows(2).zip(&words[1..]) {
            text.extend([if pair[0].span.end < pair[1].span.start { " " } else { "" }, word]);
        }
        let callees = file.tree.ids().filter_map(|id| match file.tree[id].kind {
            Kind::Call(callee) => Some(self.file.tree.names.word(callee).to_owned()),
            _ => None,
        });
        let is_in_call = |word: &&str| is_channel(word) || "()<>,".contains(word);
        let arguments = words.iter().filter(|word| is_channel(word)).map(|&word| word.to_owned());
        let is_call = is_process(words[0]) && words[1..].iter().all(is_in_call);
        Ok(Operand {
            text,
            callees: callees.collect(),
            arguments: is_call.then(|| arguments.collect()),
        })
    }
}
