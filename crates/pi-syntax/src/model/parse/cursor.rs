//! Looking at tokens, and saying what was expected instead.

use super::lexer::{Flag, Lexeme, Tok};
use super::{Parsed, Parser};
use crate::model::diagnostic::quoted;
use crate::model::{Diagnostic, Span};

/// Names between brackets. They are every second token from `first`.
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    pub first: usize,
    pub count: u32,
}

impl List {
    pub fn tokens(self) -> impl Iterator<Item = usize> {
        (0..self.count as usize).map(move |index| self.first + 2 * index)
    }
}

pub(super) fn closer(open: Tok) -> (Tok, &'static str) {
    match open {
        Tok::OpenSquare => (Tok::CloseSquare, "`,` or `]`"),
        Tok::OpenAngle => (Tok::CloseAngle, "`,` or `>`"),
        _ => (Tok::Close, "`,` or `)`"),
    }
}

impl Parser<'_> {
    pub(super) fn token(&self, at: usize) -> Lexeme {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub(super) fn peek(&self) -> Lexeme {
        self.token(self.at)
    }

    pub(super) fn kind(&self, at: usize) -> Tok {
        self.token(at).kind
    }

    /// Whether no blank stands between the token and the one before.
    pub(super) fn touches(&self, at: usize) -> bool {
        at > 0 && self.token(at - 1).span.end == self.token(at).span.start
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.is_word(self.at, word) && self.eat(Tok::Name)
    }

    pub(super) fn close_bracket(&mut self, open: Lexeme, close: Tok, expected: &str) -> Parsed<()> {
        match self.eat(close) {
            true => Ok(()),
            false => {
                Err(self.unexpected(expected).note(open.span, "this bracket is still open").into())
            }
        }
    }

    pub(super) fn eat(&mut self, kind: Tok) -> bool {
        let found = self.peek().kind == kind;
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, kind: Tok, expected: &str) -> Parsed<Lexeme> {
        let token = self.peek();
        if self.eat(kind) { Ok(token) } else { Err(self.unexpected(expected).into()) }
    }

    /// Where the last token read ends.
    pub(super) fn end(&self) -> u32 {
        self.token(self.at.saturating_sub(1)).span.end
    }

    pub(super) fn since(&self, start: u32) -> Span {
        Span { start, end: self.end() }
    }

    pub(super) fn spelling(&self, token: Lexeme) -> &str {
        self.symbols.spelling(token.symbol)
    }

    /// The spelling of a name, and `_` for any other token.
    pub(super) fn word(&self, at: usize) -> &str {
        self.spelling(self.token(at))
    }

    pub(super) fn is_word(&self, at: usize, word: &str) -> bool {
        self.word(at) == word
    }

    /// Whether a process can start at `at`.
    pub(super) fn process_at(&self, at: usize) -> bool {
        match self.token(at).kind {
            Tok::Name => self.head_at(at).is_none() && !self.token(at).has(Flag::Declares),
            Tok::Mark | Tok::Quote | Tok::Dollar | Tok::Bang | Tok::Star => true,
            kind => matches!(kind, Tok::Open | Tok::OpenSquare),
        }
    }

    /// Whether one can start there, on the line of the token before.
    pub(super) fn process_on_line_at(&self, at: usize) -> bool {
        self.process_at(at) && !self.token(at).starts_line
    }

    /// The bracket that opens a list for the name at `at`: it must be on the name's line.
    pub(super) fn bracket_after(&self, at: usize) -> Option<Tok> {
        let next = self.token(at + 1);
        let opens = matches!(next.kind, Tok::Open | Tok::OpenSquare | Tok::OpenAngle);
        (opens && !next.starts_line).then_some(next.kind)
    }

    /// The list that opens at `open` and the token after it, if it is well formed.
    pub(super) fn list_at(&self, open: usize) -> Option<(List, usize)> {
        let (close, _) = closer(self.token(open).kind);
        let first = open + 1;
        if self.token(first).kind == close {
            return Some((List { first, count: 0 }, first + 1));
        }
        let mut at = first;
        while self.token(at).kind == Tok::Name && self.token(at + 1).kind == Tok::Comma {
            at += 2;
        }
        let count = ((at - first) / 2 + 1) as u32;
        (self.token(at).kind == Tok::Name && self.token(at + 1).kind == close)
            .then_some((List { first, count }, at + 2))
    }

    /// Reads the list that the next token opens.
    pub(super) fn list(&mut self) -> Parsed<List> {
        if let Some((list, after)) = self.list_at(self.at) {
            self.at = after;
            return Ok(list);
        }
        let open = self.peek();
        self.at += 1;
        let expected = loop {
            if !self.eat(Tok::Name) {
                break "a name";
            }
            if !self.eat(Tok::Comma) {
                break closer(open.kind).1;
            }
        };
        Err(self.unexpected(expected).note(open.span, "in this list of names").into())
    }

    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        let token = self.peek();
        let written = &self.text[token.span.range()];
        let found = match token.kind {
            Tok::UnclosedComment => {
                let start = token.span.start;
                let end = start + 2;
                return Diagnostic::error(Span { start, end }, "this comment is never closed")
                    .help("end it with `*/`");
            }
            Tok::Stray => return stray(token.span, written),
            Tok::End => "the end of the text".to_owned(),
            _ if self.head_at(self.at).is_some() => {
                format!("the definition of {}", quoted(written))
            }
            _ => quoted(written),
        };
        let error = Diagnostic::error(token.span, format!("expected {expected}, found {found}"));
        match token.kind {
            Tok::OpenAngle if token.starts_line => {
                error.help("a list of names starts on the same line as its channel")
            }
            Tok::Minus => error.help("names are made of letters, digits and `_`, and an expression as a payload needs brackets, as in `x<n - 1>`"),
            Tok::Bar if self.kind(self.at + 1) == Tok::Bar => error.help("`or` joins tests, and one `|` joins processes"),
            Tok::Words => error.help("only `assert` takes a message: a free name serves as a string"),
            Tok::Dollar if written == "^" => error.help("there are no powers: write the number out"),
            Tok::Query => error.help("an input is `x?y` or `x(y)`, where `x` is not a process"),
            _ => error,
        }
    }
}

fn stray(span: Span, written: &str) -> Diagnostic {
    let c = written.chars().next().unwrap_or_default();
    let code = format!("U+{:04X}", u32::from(c));
    let shown = match c {
        _ if c.is_ascii_graphic() => format!("`{c}`"),
        _ if c.escape_debug().len() == 1 => format!("`{c}` ({code})"),
        _ => code,
    };
    let error = Diagnostic::error(span, format!("unexpected character {shown}"));
    match c {
        '\u{1B}' => {
            error.help("this starts a terminal's colour code: copy the text without colours")
        }
        '&' => error.help("the operators on tests are `and`, `or` and `not`"),
        '{' | '}' => error.help("processes are grouped with `(` and `)`"),
        '"' | '“' | '”' => {
            error.help("the message of an `assert` ends with `\"` on the same line")
        }
        '\u{FFFD}' => error.help("a character was lost when the file was converted: retype it"),
        _ => error,
    }
}
