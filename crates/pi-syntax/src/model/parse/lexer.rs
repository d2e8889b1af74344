//! Text to tokens. Every dialect's spelling of a symbol gives the same token.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::model::Span;
use crate::model::spelling::{continues_name, is_prime, starts_name};

/// A spelling, numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbol(u32);

impl Symbol {
    pub const HOLE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Symbols<'t> {
    spellings: Vec<Cow<'t, str>>,
    numbers: HashMap<Cow<'t, str>, Symbol>,
}

impl<'t> Symbols<'t> {
    fn new() -> Self {
        let mut symbols = Self { spellings: Vec::new(), numbers: HashMap::new() };
        symbols.intern("_".into());
        symbols
    }

    pub fn intern(&mut self, spelling: Cow<'t, str>) -> Symbol {
        *self.numbers.entry(spelling).or_insert_with_key(|spelling| {
            self.spellings.push(spelling.clone());
            Symbol(self.spellings.len() as u32 - 1)
        })
    }

    pub fn get(&self, spelling: &str) -> Option<Symbol> {
        self.numbers.get(spelling).copied()
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol.index()]
    }

    pub fn len(&self) -> usize {
        self.spellings.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tok {
    /// A name, a keyword or a hole: which one depends on where it stands.
    Name,
    /// `@` and the word after it.
    Mark,
    Quote,
    Dollar,
    Dot,
    Comma,
    Semicolon,
    Bar,
    Plus,
    Bang,
    Query,
    Star,
    Equals,
    ColonEquals,
    NotEquals,
    Open,
    Close,
    OpenSquare,
    CloseSquare,
    OpenAngle,
    CloseAngle,
    Minus,
    Slash,
    Percent,
    Colon,
    DoubleEquals,
    AtMost,
    AtLeast,
    /// `..`
    UpTo,
    /// `..=`
    Through,
    /// Text in double quotes, on one line.
    Words,
    UnclosedComment,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub kind: Tok,
    pub span: Span,
    pub symbol: Symbol,
    pub starts_line: bool,
    flags: u8,
}

/// What the parser has found out about a token.
#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// A `|` chain starts here.
    Par,
    /// A `+` chain starts here.
    Sum,
    /// The first part of a sequence starts here.
    Sequence,
    /// It is the `const` or `global` of a declaration.
    Declares,
    /// It is inside an expression or a declaration, and so starts no definition.
    Operand,
}

impl Lexeme {
    pub fn has(self, flag: Flag) -> bool {
        self.flags & (1 << flag as u8) != 0
    }

    pub fn set(&mut self, flag: Flag) {
        self.flags |= 1 << flag as u8;
    }

    /// Whether it is spelled with a character that the first grammar does not have.
    pub fn needs_second_grammar(self, text: &str) -> bool {
        text[self.span.range()].starts_with(['?', '*', '^', '‖', '∥'])
    }
}

/// The length of the comment that `rest` starts with, if it starts with a whole one.
pub(in crate::model) fn comment(rest: &str) -> Option<usize> {
    if rest.starts_with('#') || rest.starts_with("//") {
        Some(rest.find(['\n', '\r']).unwrap_or(rest.len()))
    } else {
        Some(rest.strip_prefix("/*")?.find("*/")? + 4)
    }
}

/// The length of the quoted words that `rest` starts with, if they end on their line.
pub(in crate::model) fn words(rest: &str) -> Option<usize> {
    let inner = rest.strip_prefix(['"', '“'])?;
    let end = inner.find(|c: char| matches!(c, '"' | '“' | '”') || c.is_control())?;
    Some(rest.len() - inner[end..].strip_prefix(['"', '”'])?.len())
}

pub(in crate::model) fn is_space(c: char) -> bool {
    // Zero-width spaces come with pasted text, and Ctrl-Z ends files from DOS.
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}' | '\u{1A}')
}

fn name(rest: &str) -> (usize, Cow<'_, str>) {
    let stem = rest.len() - rest.trim_start_matches(continues_name).len();
    let length = rest.len() - rest[stem..].trim_start_matches(is_prime).len();
    let primes = &rest[stem..length];
    if primes.is_ascii() {
        (length, rest[..length].into())
    } else {
        let primes = "'".repeat(primes.chars().count());
        (length, format!("{}{primes}", &rest[..stem]).into())
    }
}

/// The length of the `#2` that `rest` starts with, or 0.
fn ordinal(rest: &str) -> usize {
    let digits = rest.strip_prefix('#').unwrap_or_default().bytes().take_while(u8::is_ascii_digit);
    match digits.count() {
        0 => 0,
        digits => 1 + digits,
    }
}

fn punctuation(first: char, rest: &str) -> (Tok, usize) {
    let kind = match first {
        '!' if rest.starts_with("!=") => return (Tok::NotEquals, 2),
        ':' if rest.starts_with(":=") => return (Tok::ColonEquals, 2),
        '/' if rest.starts_with("/*") => return (Tok::UnclosedComment, rest.len()),
        '@' => return (Tok::Mark, rest.len() - rest[1..].trim_start_matches(continues_name).len()),
        '.' if rest.starts_with("..=") => return (Tok::Through, 3),
        '.' if rest.starts_with("..") => return (Tok::UpTo, 2),
        '=' if rest.starts_with("==") => return (Tok::DoubleEquals, 2),
        '<' if rest.starts_with("<=") => return (Tok::AtMost, 2),
        '>' if rest.starts_with(">=") => return (Tok::AtLeast, 2),
        '"' | '“' => {
            return words(rest).map_or((Tok::Stray, first.len_utf8()), |it| (Tok::Words, it));
        }
        '-' | '−' => Tok::Minus,
        '/' => Tok::Slash,
        '%' => Tok::Percent,
        ':' => Tok::Colon,
        '≤' => Tok::AtMost,
        '≥' => Tok::AtLeast,
        '□' => Tok::Name,
        '$' | '^' => Tok::Dollar,
        '.' => Tok::Dot,
        ',' => Tok::Comma,
        ';' => Tok::Semicolon,
        '|' | '∣' | '‖' | '∥' => Tok::Bar,
        '+' => Tok::Plus,
        '!' => Tok::Bang,
        '?' => Tok::Query,
        '*' => Tok::Star,
        '=' => Tok::Equals,
        '≔' | '≝' | '≜' => Tok::ColonEquals,
        '≠' => Tok::NotEquals,
        '(' => Tok::Open,
        ')' => Tok::Close,
        '[' => Tok::OpenSquare,
        ']' => Tok::CloseSquare,
        '<' | '⟨' | '\u{3008}' => Tok::OpenAngle,
        '>' | '⟩' | '\u{3009}' => Tok::CloseAngle,
        _ if is_prime(first) => Tok::Quote,
        _ => Tok::Stray,
    };
    (kind, first.len_utf8())
}

/// The tokens of a text. The last is [`Tok::End`], placed straight after the one before it.
/// With `ordinals`, `x#2` is one name and not `x` before a comment.
pub(super) fn tokens(text: &str, ordinals: bool) -> (Vec<Lexeme>, Symbols<'_>) {
    let mut symbols = Symbols::new();
    let mut tokens: Vec<Lexeme> = Vec::new();
    let mut starts_line = true;
    let mut at = 0;
    loop {
        let rest = &text[at..];
        let first = rest.chars().next();
        let space = first.filter(|&c| is_space(c)).map(char::len_utf8);
        if let Some(length) = space.or_else(|| comment(rest)) {
            starts_line |= rest[..length].contains('\n');
            at += length;
            continue;
        }
        let mut symbol = Symbol::HOLE;
        let (kind, length) = match first {
            Some(first) if starts_name(first) => {
                let (mut length, mut spelling) = name(rest);
                if ordinals && let suffix @ 1.. = ordinal(&rest[length..]) {
                    spelling.to_mut().push_str(&rest[length..length + suffix]);
                    length += suffix;
                }
                symbol = symbols.intern(spelling);
                (Tok::Name, length)
            }
            Some(first) => punctuation(first, rest),
            None => {
                at = tokens.last().map_or(0, |last| last.span.end as usize);
                (Tok::End, 0)
            }
        };
        let span = Span { start: at as u32, end: (at + length) as u32 };
        super::push(
            &mut tokens,
            Lexeme { kind, span, symbol, starts_line: std::mem::take(&mut starts_line), flags: 0 },
        );
        if kind == Tok::End {
            return (tokens, symbols);
        }
        at += length;
    }
}
