//! The parser: what the notations share. It builds the tree, and notes the edits that need no more
//! than the text at hand.

mod ccs;
mod commands;
mod cursor;
mod expression;
mod items;
mod mwb;
mod pseuco;
mod scope;

use std::collections::{HashMap, HashSet};

use pi_syntax::model::{Diagnostic, Model, Span};

use crate::edits::Edits;
use crate::lexer::{self, Dialect, Token, is_word};
use crate::names::{Name, Names};
use crate::pseuco::Forms;
use crate::pseuco::channels::Prefix;
use crate::question::Script;
use crate::tree::{Kind, NodeId, Set, Tree};
use crate::{Checked, refuse};

pub struct File<'t> {
    pub dialect: Dialect,
    pub tree: Tree<'t>,
    pub edits: Edits,
    pub forms: Forms,
    pub prefixes: Vec<Prefix>,
    /// The main process, if one is written.
    pub main: Option<NodeId>,
    /// The bodies of the definitions that cannot run unless they are given values.
    pub need_values: Vec<NodeId>,
    pub script: Script,
    pub clues: Clues,
    /// What is well formed but cannot be translated.
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

/// What tells a file of another notation from a model.
#[derive(Default)]
pub struct Clues {
    /// The first thing that the model language lacks, or takes in another sense.
    pub foreign: Option<Span>,
    /// Whether it has `:=`, `a!` or `a?`.
    pub has_marks: bool,
    /// Whether it leaves out a `;` or a `.0`, which CAAL and the workbenches insist on.
    pub is_loose: bool,
}

/// What a first reading of the whole text tells a second.
#[derive(Clone, Default, PartialEq)]
struct Hindsight<'t> {
    /// The words that are both a variable and a channel which the translation may pass round.
    shadowed: HashSet<&'t str>,
    /// The variables that may hold a negative number.
    negative: HashSet<Name>,
    /// Whether a `;` outside parentheses ends a definition of pseuCo, and is no sequence.
    semicolon_ends: bool,
}

#[derive(Clone, Copy)]
struct Variable {
    name: Name,
    range: Option<(i64, i64)>,
    is_parameter: bool,
}

struct Parser<'t> {
    text: &'t str,
    dialect: Dialect,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    file: File<'t>,
    hindsight: Hindsight<'t>,
    scope: HashMap<&'t str, Variable>,
    sets: HashMap<&'t str, Set>,
    /// The restrictions by a named set, which may be defined later.
    set_uses: Vec<(NodeId, Span)>,
    relabellings: HashMap<&'t str, ccs::Relabelling>,
    ranges: HashMap<&'t str, (i64, i64)>,
    /// Each use of a variable in an expression.
    read: Vec<(Name, Span)>,
    /// pseuCo's `e` where something follows it.
    early_exit: Option<Span>,
    /// Whether the definition has used `t` as a name, which is also `tau` in the Mobility Workbench.
    names_t: bool,
    /// Whether a main process has been read, even one that is left out.
    has_main: bool,
    has_semicolons: bool,
    /// Whether it has `agent Name` anywhere, and so is a script.
    has_agents: bool,
    /// The bytes of the expressions that have been rewritten.
    expressed: usize,
}

impl File<'_> {
    fn new(dialect: Dialect) -> Self {
        let (tree, edits, forms, prefixes, script, clues, errors, warnings) = Default::default();
        let (main, need_values) = Default::default();
        Self {
            dialect,
            tree,
            edits,
            forms,
            prefixes,
            main,
            need_values,
            script,
            clues,
            errors,
            warnings,
        }
    }
}

/// A main process that starts before the offset `main_from` is left out.
pub fn parse(text: &str, dialect: Dialect, main_from: usize) -> Checked<File<'_>> {
    let mut parser = Parser::read(text, dialect, main_from, Hindsight::default())?;
    if parser.is_ended_by_semicolons() {
        let hindsight = Hindsight { semicolon_ends: true, ..Hindsight::default() };
        parser = Parser::read(text, dialect, main_from, hindsight).unwrap_or(parser);
    }
    let (shadowed, negative) = (parser.shadowed(), parser.negative());
    let hindsight = Hindsight { shadowed, negative, ..parser.hindsight };
    if hindsight != parser.hindsight {
        drop(parser);
        parser = Parser::read(text, dialect, main_from, hindsight)?;
    }
    Ok(parser.file)
}

fn is_process(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}

fn is_channel(word: &str) -> bool {
    is_word(word) && !is_process(word) && !word.starts_with(char::is_numeric)
}

impl<'t> Parser<'t> {
    fn read(
        text: &'t str,
        dialect: Dialect,
        main_from: usize,
        hindsight: Hindsight<'t>,
    ) -> Checked<Self> {
        let (tokens, edits) = lexer::tokens(text, dialect);
        let mut file = File { edits, ..File::new(dialect) };
        let reserved: &[_] = match dialect {
            Dialect::PseuCo => &["new", "zero", "and", "or", "not", "_", "$"],
            Dialect::Caal | Dialect::Textbook | Dialect::Mwb => &["new", "zero"],
        };
        let mut words = HashSet::new();
        tokens.iter().for_each(|token| _ = words.insert(&text[token.span.range()]));
        let word = |token: &Token| &text[token.span.range()];
        let is_agent = |pair: &[Token]| {
            word(&pair[0]) == "agent" && !pair[1].starts_line && is_process(word(&pair[1]))
        };
        let has_agents = tokens.windows(2).any(is_agent);
        let has_semicolons = words.contains(";");
        file.tree.names = Names::new(words, reserved);
        let (scope, sets, set_uses, relabellings, ranges, read) = Default::default();
        let mut parser = Parser {
            text,
            dialect,
            tokens,
            at: 0,
            depth: 0,
            file,
            hindsight,
            scope,
            sets,
            set_uses,
            relabellings,
            ranges,
            read,
            early_exit: None,
            names_t: false,
            has_main: false,
            has_semicolons,
            has_agents,
            expressed: 0,
        };
        parser.items(main_from)?;
        Ok(parser)
    }

    /// Notes what cannot be translated, and reads on.
    fn unsupported(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.foreign(span);
        self.file.errors.push(Diagnostic::error(span, message).help(help));
    }

    fn foreign(&mut self, span: Span) {
        self.file.clues.foreign.get_or_insert(span);
    }

    /// Warns once, where a reading rests on a rule that differs from tool to tool.
    fn warn_of_precedence(&mut self, span: Span, rule: &str) {
        if self.dialect != Dialect::Caal && self.file.warnings.is_empty() {
            let warning = Diagnostic::warning(span, format!("{rule} here, but not in every tool"));
            self.file.warnings.push(warning.help("add parentheses to say which is meant"));
        }
    }

    fn process(&mut self) -> Checked<NodeId> {
        let operand = match self.dialect {
            Dialect::PseuCo => return self.sequence(),
            Dialect::Mwb => Self::agent,
            Dialect::Caal | Dialect::Textbook => Self::prefixed,
        };
        let par = |parser: &mut Self| parser.chain("|", Kind::Par { in_sum: false }, operand);
        let sum = self.chain("+", Kind::Sum, par)?;
        if matches!(self.file.tree[sum].kind, Kind::Sum) {
            for operand in self.file.tree.children(sum).to_vec() {
                if let Kind::Par { in_sum } = &mut self.file.tree[operand].kind {
                    *in_sum = true;
                    let span = self.file.tree[operand].span;
                    self.warn_of_precedence(span, "`|` binds tighter than `+`");
                }
            }
        }
        Ok(sum)
    }

    /// Operands with `operator` between them. One alone gets no node of its own.
    fn chain(
        &mut self,
        operator: &str,
        kind: Kind,
        operand: impl Fn(&mut Self) -> Checked<NodeId>,
    ) -> Checked<NodeId> {
        let (first, mut operands) = (self.at, vec![operand(self)?]);
        while self.eat(operator) {
            operands.push(operand(self)?);
        }
        Ok(if let [only] = operands[..] { only } else { self.add(kind, first, &operands) })
    }

    /// Reads what is in the parentheses that open here.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let (_, open) = self.next();
        if self.depth == Model::MAX_NESTING {
            let message = "processes nest deeper here than the limit of 10,000";
            return refuse(open, message, "move the inner part into a definition");
        }
        self.depth += 1;
        let inner = pi_syntax::recurse(|| inner(self));
        self.depth -= 1;
        let inner = inner?;
        self.expect(")").map_err(|error| error.note(open, "this parenthesis is still open"))?;
        Ok(inner)
    }

    fn parenthesised(&mut self) -> Checked<NodeId> {
        let (first, inner) = (self.at, self.nested(Self::process)?);
        Ok(self.add(Kind::Group, first, &[inner]))
    }

    fn add(&mut self, kind: Kind, first: usize, children: &[NodeId]) -> NodeId {
        let span = self.since(first);
        self.file.tree.add(kind, span, children)
    }
}
