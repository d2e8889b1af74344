//! The parser: what the notations share. It builds the tree, and notes the edits that need no more
//! than the text at hand.

mod ccs;
mod items;
mod mwb;

use std::collections::HashMap;
use std::ops::Range;

use pi_syntax::model::{Diagnostic, Model, Span};

use crate::edits::Edits;
use crate::lexer::{self, Dialect, Token, is_word};
use crate::tree::{Kind, Names, NodeId, Tree};
use crate::{Checked, refuse};

#[derive(Default)]
pub struct File<'t> {
    pub tree: Tree<'t>,
    pub edits: Edits,
    /// The main process, if one is written.
    pub main: Option<Span>,
    /// Whether it has something that the model language does not.
    pub is_foreign: bool,
    /// What is well formed but cannot be translated.
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

struct Parser<'t> {
    text: &'t str,
    dialect: Dialect,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    file: File<'t>,
    sets: HashMap<&'t str, Names<'t>>,
    /// The restrictions by a named set, which may be defined later.
    set_uses: Vec<(NodeId, Span)>,
    /// Whether the current definition has a restriction.
    restricts: bool,
    /// Whether it has used `t` as a name, which is also `tau` in the Mobility Workbench.
    names_t: bool,
}

/// With `other_main`, a main process in the text is left out.
pub fn parse(text: &str, dialect: Dialect, other_main: bool) -> Checked<File<'_>> {
    let (tokens, edits) = lexer::tokens(text, dialect);
    let file = File { edits, ..File::default() };
    let (sets, set_uses) = Default::default();
    let mut parser = Parser {
        text,
        dialect,
        tokens,
        at: 0,
        depth: 0,
        file,
        sets,
        set_uses,
        restricts: false,
        names_t: false,
    };
    parser.items(other_main)?;
    Ok(parser.file)
}

fn is_process(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}

fn is_channel(word: &str) -> bool {
    is_word(word) && !is_process(word) && !word.starts_with(char::is_numeric)
}

impl<'t> Parser<'t> {
    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> &'t str {
        &self.text[self.token(ahead).span.range()]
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

    fn unexpected<T>(&self, expected: &str) -> Checked<T> {
        let found = match self.peek(0) {
            "" => "the end of the text".to_owned(),
            open if open.starts_with("(*") || open.starts_with("/*") => {
                "a comment that is never closed".to_owned()
            }
            token => format!("`{}`", &token[..token.floor_char_boundary(60)]),
        };
        let notation =
            if self.dialect == Dialect::Mwb { "a Mobility Workbench file" } else { "CCS" };
        let help = format!("this was read as {notation}; `--from` chooses another notation");
        refuse(self.token(0).span, format!("expected {expected}, found {found}"), help)
    }

    /// From the start of a token to the end of the last one read.
    fn since(&self, first: usize) -> Span {
        let start = self.tokens[first].span.start;
        Span { start, end: self.tokens[self.at.saturating_sub(1)].span.end.max(start) }
    }

    /// Replaces the next token.
    fn rewrite(&mut self, text: &str) {
        let (_, span) = self.next();
        self.file.edits.replace(span, text);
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

    fn sum(&mut self) -> Checked<NodeId> {
        let first = self.at;
        let mut operands = vec![self.par()?];
        while self.eat("+") {
            operands.push(self.par()?);
        }
        if let [only] = operands[..] {
            return Ok(only);
        }
        for operand in &operands {
            if let Kind::Par { in_sum } = &mut self.file.tree.nodes[operand.0].kind {
                *in_sum = true;
                self.warn_of_precedence(
                    self.file.tree[*operand].span,
                    "`|` binds tighter than `+`",
                );
            }
        }
        Ok(self.add(Kind::Group, first, operands))
    }

    fn par(&mut self) -> Checked<NodeId> {
        let (first, mut operands) = (self.at, Vec::new());
        while operands.is_empty() || self.eat("|") {
            operands.push(match self.dialect {
                Dialect::Mwb => self.agent()?,
                _ => self.prefixed()?,
            });
        }
        match operands[..] {
            [only] => Ok(only),
            _ => Ok(self.add(Kind::Par { in_sum: false }, first, operands)),
        }
    }

    fn parenthesised(&mut self) -> Checked<NodeId> {
        let first = self.at;
        let (_, open) = self.next();
        self.depth += 1;
        if self.depth > Model::MAX_NESTING {
            let message = "processes nest deeper here than the limit of 10,000";
            return refuse(open, message, "move the inner part into a definition");
        }
        let inner = pi_syntax::recurse(|| self.sum())?;
        self.depth -= 1;
        self.expect(")").map_err(|error| error.note(open, "this parenthesis is still open"))?;
        Ok(self.add(Kind::Group, first, vec![inner]))
    }

    fn add(&mut self, kind: Kind<'t>, first: usize, children: Vec<NodeId>) -> NodeId {
        let span = self.since(first);
        self.file.tree.add(kind, span, children)
    }
}
