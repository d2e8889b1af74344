//! The parser. It keeps its own stack, so that no depth of nesting recurses.
//!
//! It reads the tokens twice. The first pass finds the errors, where each `|` or `+` chain starts
//! and which primed or barred names are names in their own right. The second can then write the
//! nodes straight out in preorder.
//!
//! A text is read without values if it can be, so that what once parsed keeps its meaning. Only
//! otherwise is it read with them, and then elaborated.

mod control;
mod cursor;
mod declarations;
mod entry;
mod expression;
mod habits;
mod items;
mod lexer;
mod lists;
mod mark;
mod outline;
mod postfix;
mod prefix;
mod process;
mod restriction;
mod scope;

use std::collections::HashMap;

use unicode_normalization::{UnicodeNormalization, is_nfc};

pub use self::entry::Pattern;
use self::lexer::{Lexeme, Symbol, Symbols, Tok};
pub(super) use self::lexer::{comment, is_space, words};
use self::outline::Outline;
use self::scope::Scope;
use super::diagnostic::MAX_REPORTED;
use super::idle::Marks;
use super::lines::Lines;
use super::values::Values;
use super::written::{Forms, Origins};
use super::{BinderId, Diagnostic, Diagnostics, Grammar, LabelId, Model, NodeId};

/// A syntax error, after which the parser skips to the next definition.
type Parsed<T> = Result<T, Box<Diagnostic>>;

struct Parser<'t> {
    text: &'t str,
    tokens: Vec<Lexeme>,
    symbols: Symbols<'t>,
    /// The next token.
    at: usize,
    scope: Scope,
    /// The model that a pattern is read against.
    host: Option<&'t Model>,
    /// The grammar to read in. The model has the earliest that would do.
    grammar: Grammar,
    /// Whether some definition is written with Stargazer's `:=`.
    stargazer: bool,
    /// Whether the text is that of the built-in definitions.
    is_library: bool,
    settings: &'t [(String, String)],
    outline: Outline,
    labels: HashMap<Symbol, LabelId>,
    /// The initialisers of the `new` that is being read: the name and the first token of each.
    initialisers: Vec<(BinderId, usize)>,
    /// Whether the first pass found `assert` in use as a name.
    assert_is_name: bool,
    /// Whether `assert(x)` was read as an input, although `x` has a value.
    has_bare_assertion: bool,
    model: Model,
    errors: Vec<Diagnostic>,
}

/// Grows by a quarter rather than doubling, which keeps the largest model under 2 GB.
fn push<T>(table: &mut Vec<T>, item: T) {
    if table.len() == table.capacity() {
        table.reserve_exact(table.len() / 4 + 16);
    }
    table.push(item);
}

pub(super) fn empty() -> Model {
    Model {
        text: String::new(),
        nodes: Vec::new(),
        uses: Vec::new(),
        binders: Vec::new(),
        globals: Vec::new(),
        defined_globals: Vec::new(),
        definitions: Vec::new(),
        main: NodeId(0),
        parentheses: Vec::new(),
        marks: Marks::default(),
        lines: Lines::default(),
        warnings: Vec::new(),
        grammar: Grammar::First,
        values: Values::default(),
        forms: Forms::default(),
        origins: Origins::default(),
    }
}

impl<'t> Parser<'t> {
    fn new(text: &'t str, grammar: Grammar, host: Option<&'t Model>) -> Self {
        let (tokens, symbols) = lexer::tokens(text, host.is_some());
        Self {
            text,
            scope: Scope::new(symbols.len()),
            stargazer: (tokens.iter()).any(|token| token.kind == Tok::ColonEquals),
            tokens,
            symbols,
            at: 0,
            host,
            grammar,
            is_library: false,
            settings: &[],
            outline: Outline::default(),
            labels: HashMap::new(),
            initialisers: Vec::new(),
            assert_is_name: false,
            has_bare_assertion: false,
            model: empty(),
            errors: Vec::new(),
        }
    }

    /// Makes both passes, and says whether the text is free of errors.
    fn read(&mut self) -> bool {
        if self.reads_values() {
            self.find_outline();
        }
        for _pass in 0..2 {
            self.at = 0;
            self.model = empty();
            self.scope.restart();
            self.labels.clear();
            match self.host {
                Some(host) => self.pattern(host),
                None => self.items(),
            }
            if !self.errors.is_empty() {
                return false;
            }
            self.assert_is_name =
                self.symbols.get("assert").is_some() && control::assert_is_name(&self.model);
        }
        self.model.forms.assert_is_name = self.assert_is_name;
        if self.reads_values()
            || self.tokens.iter().any(|token| token.needs_second_grammar(self.text))
        {
            self.model.grammar = self.grammar;
        }
        true
    }

    fn tables(mut self) -> Result<Model, Vec<Diagnostic>> {
        if !self.read() {
            return Err(self.explained_errors());
        }
        self.warn_of_habits();
        Ok(self.model)
    }

    /// The tables of a text that the second grammar reads as its author can have meant it.
    fn without_values(text: &'t str) -> Option<Model> {
        let mut parser = Self::new(text, Grammar::Second, None);
        if !parser.read() || (parser.has_bare_assertion && !parser.assert_is_name) {
            return None;
        }
        // `const N = 3` would be a main process and then a definition.
        let main = parser.model.main().span();
        let at = parser.tokens.partition_point(|token| token.span.start < main.start);
        let declares = ["const", "global"].iter().any(|word| parser.declaration_at(at, word));
        if declares && parser.kind(at + 2) == Tok::Equals {
            return None;
        }
        parser.warn_of_habits();
        Some(parser.model)
    }

    fn reads_values(&self) -> bool {
        self.grammar == Grammar::Third
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.model.warnings.len() < MAX_REPORTED {
            self.model.warnings.push(warning);
        }
    }

    fn fail(&mut self, error: Diagnostic) {
        if !self.has_failed_enough() {
            self.errors.push(error);
        }
    }

    fn needs_second_grammar(&mut self) {
        self.model.grammar = self.grammar;
    }

    fn has_failed_enough(&self) -> bool {
        self.errors.len() > MAX_REPORTED
    }
}

pub(super) fn normalise(text: &str) -> String {
    let text = text
        .trim_start_matches('\u{FEFF}')
        .replace("\r\n", "\n")
        .replace(['\r', '\u{2028}', '\u{2029}'], "\n");
    if is_nfc(&text) { text } else { text.nfc().collect() }
}

pub(super) fn too_large() -> Diagnostics {
    Diagnostics::whole("the model is larger than the limit of 16 MiB", None)
}

/// The written tree of the built-in definitions.
pub(super) fn library(text: &str) -> Model {
    let parser = Parser { is_library: true, ..Parser::new(text, Grammar::Third, None) };
    parser.tables().unwrap_or_else(|_| empty())
}

/// Whether a text that is meant to have values would be taken for one that has none, and so
/// change its meaning, as `a.c[0]` would.
pub(super) fn is_misread(text: &str) -> bool {
    let tree = |model: &Model| model.nodes.iter().map(|node| node.kind).collect::<Vec<_>>();
    Parser::without_values(text).is_some_and(|without| {
        Parser::new(text, Grammar::Third, None)
            .tables()
            .is_ok_and(|with| tree(&with) != tree(&without))
    })
}
