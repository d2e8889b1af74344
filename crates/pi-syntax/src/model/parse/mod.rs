//! The parser. It keeps its own stack, so that no depth of nesting recurses.
//!
//! It reads the tokens twice. The first pass finds the errors, where each `|` or `+` chain starts
//! and which primed or barred names are names in their own right. The second can then write the
//! nodes straight out in preorder.

mod cursor;
mod habits;
mod items;
mod lexer;
mod mark;
mod postfix;
mod prefix;
mod process;
mod restriction;
mod scope;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use self::lexer::{Symbols, Token};
pub(super) use self::lexer::{comment, is_space};
use self::scope::Scope;
use super::diagnostic::{MAX_REPORTED, locate};
use super::idle::Marks;
use super::lines::Lines;
use super::values::Values;
use super::{Diagnostic, Diagnostics, Grammar, Model, Node, NodeId, lint};

/// A syntax error, after which the parser skips to the next definition.
type Parsed<T> = Result<T, Box<Diagnostic>>;

struct Parser<'t> {
    text: &'t str,
    tokens: Vec<Token>,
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
    }
}

impl Parser<'_> {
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

fn read(text: &str, grammar: Grammar, host: Option<&Model>) -> Result<Model, Diagnostics> {
    // Normalising shrinks a text to a third at most, so a longer one need not be looked at.
    let text = (text.len() / 3 <= Model::MAX_BYTES).then(|| normalise(text));
    let Some(text) = text.filter(|text| text.len() <= Model::MAX_BYTES) else {
        return Err(too_large());
    };
    let mut model = match tables(&text, grammar, host) {
        Ok(model) => model,
        Err(errors) => return Err(Diagnostics::new(text, errors)),
    };
    model.nodes.shrink_to_fit();
    model.uses.shrink_to_fit();
    model.binders.shrink_to_fit();
    model.lines = Lines::new(&text);
    model.text = text;
    model.parentheses.sort_by_key(|&(node, _)| node);
    let warnings = lint::warnings(&model);
    model.warnings.extend(warnings);
    locate(&mut model.warnings, &model.text, &model.lines);
    Ok(model)
}

fn tables(text: &str, grammar: Grammar, host: Option<&Model>) -> Result<Model, Vec<Diagnostic>> {
    let (tokens, symbols) = lexer::tokens(text, host.is_some());
    let mut parser = Parser {
        text,
        scope: Scope::new(symbols.len()),
        stargazer: (tokens.iter()).any(|token| token.kind == lexer::Tok::ColonEquals),
        tokens,
        symbols,
        at: 0,
        host,
        grammar,
        model: empty(),
        errors: Vec::new(),
    };
    for _pass in 0..2 {
        parser.at = 0;
        parser.model = empty();
        parser.scope.restart();
        match host {
            Some(host) => parser.pattern(host),
            None => parser.items(),
        }
        if !parser.errors.is_empty() {
            return Err(parser.explained_errors());
        }
    }
    if parser.tokens.iter().any(|token| token.needs_second_grammar(text)) {
        parser.needs_second_grammar();
    }
    parser.warn_of_habits();
    Ok(parser.model)
}

impl Model {
    /// The largest text that [`Model::parse`] reads, in bytes: 16 MiB.
    pub const MAX_BYTES: usize = 16 << 20;

    /// How many parentheses may be open at once, and how many prefixes, restrictions, matches
    /// and replications may stand above a process. The operands of one `|` or `+` do not nest.
    pub const MAX_NESTING: usize = 10_000;

    /// Reads a model. Line ends and accents are normalised first, so positions are the same
    /// however the text was saved.
    ///
    /// # Errors
    ///
    /// The errors in the text, or that it is past [`Model::MAX_BYTES`] or [`Model::MAX_NESTING`].
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        Self::parse_in(text, Grammar::Second)
    }

    /// Reads a text that was stored with its [`Model::grammar`], with the meaning that it had then.
    ///
    /// # Errors
    ///
    /// Those of [`Model::parse`].
    pub fn parse_in(text: &str, grammar: Grammar) -> Result<Self, Diagnostics> {
        read(text, grammar, None)
    }

    /// Reads a text with some of its constants overridden, each by a name and a value.
    ///
    /// # Errors
    ///
    /// Those of [`Model::parse`], or that a setting names no constant or gives no value.
    pub fn parse_with(
        text: &str,
        grammar: Grammar,
        settings: &[(String, String)],
    ) -> Result<Self, Diagnostics> {
        match settings.first() {
            Some((name, _)) => {
                Err(Diagnostics::whole(format!("there is no constant `{name}`"), None))
            }
            None => read(text, grammar, None),
        }
    }

    /// The earliest grammar in which [`Model::text`] means this model.
    pub fn grammar(&self) -> Grammar {
        self.grammar
    }

    /// What is legal in the text but probably a mistake: at most twenty, in source order.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Reads one process with holes, such as `a1._`, which may call this model's definitions.
    /// A name in it can end in a number, as in `x#2`, which is how a run tells its names apart.
    ///
    /// # Errors
    ///
    /// The errors in `text`, with spans in [`Diagnostics::text`].
    pub fn pattern(&self, text: &str) -> Result<Pattern, Diagnostics> {
        read(text, Grammar::Second, Some(self)).map(Pattern)
    }
}

impl std::str::FromStr for Model {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Self, Diagnostics> {
        Self::parse(text)
    }
}

/// A process with holes, to be matched against threads. Made by [`Model::pattern`].
///
/// It lives in a model of its own, where the definitions that it calls have their names and
/// arities but a hole for a body. Compare calls by name and free names by spelling.
#[derive(Clone, Debug)]
pub struct Pattern(Model);

impl Pattern {
    /// The process.
    pub fn root(&self) -> Node<'_> {
        self.0.main()
    }

    /// The text that it was read from.
    pub fn text(&self) -> &str {
        self.0.text()
    }
}
