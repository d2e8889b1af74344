//! The parser: what the notations share. It builds the tree, and notes the edits that need no more
//! than the text at hand.

mod ccs;
mod commands;
mod expression;
mod items;
mod mwb;
mod pseuco;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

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
    pub has_agents: bool,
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
    range: Option<(i128, i128)>,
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
    ranges: HashMap<&'t str, (i128, i128)>,
    /// Each use of a variable in an expression.
    read: Vec<(Name, Span)>,
    /// pseuCo's `e` where something follows it.
    early_exit: Option<Span>,
    /// Whether the definition has used `t` as a name, which is also `tau` in the Mobility Workbench.
    names_t: bool,
    /// Whether a main process has been read, even one that is left out.
    has_main: bool,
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
        };
        parser.items(main_from)?;
        Ok(parser)
    }

    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> &'t str {
        &self.text[self.token(ahead).span.range()]
    }

    /// As `peek`, but nothing if that token starts a line.
    fn on_line(&self, ahead: usize) -> &'t str {
        if self.token(ahead).starts_line { "" } else { self.peek(ahead) }
    }

    fn next(&mut self) -> (&'t str, Span) {
        let next = (self.peek(0), self.token(0).span);
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        next
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.peek(0) == symbol;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &str) -> Checked<()> {
        if self.eat(symbol) { Ok(()) } else { self.unexpected(&format!("`{symbol}`")) }
    }

    /// Items between commas, and the bracket after them.
    fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while (items.is_empty() && self.peek(0) != close) || self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(close).map(|()| items)
    }

    fn channel(&mut self) -> Checked<(&'t str, Span)> {
        let word = self.peek(0);
        self.names_t |= word == "t";
        // `νa` and `ā` are a restriction and an output in the model language.
        let is_marked = word.starts_with('ν') || word.contains(['ā', 'ē', 'ī', 'ō', 'ū', 'ȳ', 'ḡ']);
        match is_channel(word) && !is_marked && !matches!(word, "tau" | "τ") {
            true => Ok(self.next()),
            false => self.unexpected("a channel, which starts with a small letter"),
        }
    }

    /// A channel, or a parameter that stands for one.
    fn name(&mut self) -> Checked<(Name, Span)> {
        let (word, span) = self.channel()?;
        match self.scope.get(word) {
            None => Ok((self.file.tree.names.named(word), span)),
            Some(variable) if variable.is_parameter => Ok((variable.name, span)),
            Some(_) => {
                let message = format!("`{word}` is a value, and pseuCo passes no channel as one");
                refuse(span, message, format!("use it as an index, as in `c({word})!`"))
            }
        }
    }

    fn variable(&mut self, word: &'t str) -> Name {
        self.file.tree.names.variable(word, self.hindsight.shadowed.contains(word))
    }

    fn shadowed(&self) -> HashSet<&'t str> {
        let (tree, names) = (&self.file.tree, &self.file.tree.names);
        let variables = names.all().filter(|&name| names.is_variable(name));
        let variables: HashSet<_> = variables.map(|name| names.word(name)).collect();
        let (mut passed, mut sets) = (HashSet::new(), HashSet::new());
        for kind in tree.ids().map(|id| &tree[id].kind).filter(|_| !variables.is_empty()) {
            let is_new = match kind {
                Kind::Restrict(set, _) => sets.insert(std::rc::Rc::as_ptr(set).addr()),
                Kind::Relabel(map) => sets.insert(std::rc::Rc::as_ptr(map).addr()),
                Kind::Exit | Kind::Sequence => {
                    passed.insert("e");
                    false
                }
                _ => false,
            };
            if is_new {
                let channels = kind.bound().chain(kind.targets());
                let channels = channels.filter(|&name| !names.is_variable(name));
                passed.extend(channels.map(|name| names.word(name)));
            }
        }
        &passed & &variables
    }

    fn unexpected<T>(&self, expected: &str) -> Checked<T> {
        let found = match self.peek(0) {
            "" => "the end of the text".to_owned(),
            open if open.starts_with("(*") || open.starts_with("/*") => {
                "a comment that is never closed".to_owned()
            }
            string if string.starts_with('"') => "a string".to_owned(),
            token => format!("`{}`", &token[..token.floor_char_boundary(60)]),
        };
        let notation = match self.dialect {
            Dialect::Caal | Dialect::Textbook => "CCS",
            Dialect::PseuCo => "pseuCo's CCS",
            Dialect::Mwb => "a Mobility Workbench file",
        };
        let help = format!("this was read as {notation}; `--from` chooses another notation");
        refuse(self.token(0).span, format!("expected {expected}, found {found}"), help)
    }

    /// Notes what cannot be translated, and reads on.
    fn unsupported(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.foreign(span);
        self.file.errors.push(Diagnostic::error(span, message).help(help));
    }

    fn foreign(&mut self, span: Span) {
        self.file.clues.foreign.get_or_insert(span);
    }

    /// From the start of a token to the end of the last one read.
    fn since(&self, first: usize) -> Span {
        let start = self.tokens[first].span.start;
        Span { start, end: self.tokens[self.at.saturating_sub(1)].span.end.max(start) }
    }

    /// Replaces the next token.
    fn rewrite(&mut self, text: &str) {
        let (old, span) = self.next();
        if old != text {
            self.file.edits.replace(span, text);
        }
    }

    /// Removes tokens with the blanks before them, and leaves line ends and comments.
    fn erase(&mut self, tokens: Range<usize>) {
        for token in &self.tokens[tokens] {
            let before = self.text[..token.span.start as usize].trim_end_matches([' ', '\t']);
            self.file.edits.replace(Span { start: before.len() as u32, ..token.span }, "");
        }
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
