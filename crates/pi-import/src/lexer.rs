//! Text to words and symbols.

use pi_syntax::model::Span;

use crate::edits::Edits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// CAAL and the Concurrency Workbench.
    Caal,
    /// CCS that defines with `:=`, or defines nothing, and is not pseuCo's.
    Textbook,
    PseuCo,
    Mwb,
}

const PAIRS: [&str; 8] = [":=", "==", "!=", "<=", ">=", "&&", "||", ".."];

impl Dialect {
    fn continues_word(self, c: char) -> bool {
        let symbols = match self {
            Self::Caal => "_-#^?!",
            Self::Textbook => "_-",
            Self::PseuCo => "_$",
            Self::Mwb => "_",
        };
        c.is_alphanumeric() || is_quote(c) || symbols.contains(c)
    }

    /// The length of the comment that `rest` starts with, if it starts with one that is closed.
    fn comment(self, rest: &str, starts_line: bool) -> Option<usize> {
        let line = || Some(rest.find(['\n', '\r']).unwrap_or(rest.len()));
        match rest.as_bytes() {
            [b'(', b'*', ..] => match self {
                // That is a parenthesis and then a comment.
                Self::Caal => None,
                Self::PseuCo => nested_comment(rest),
                Self::Textbook | Self::Mwb => Some(rest[2..].find("*)")? + 4),
            },
            [b'/', b'*', ..] => Some(rest[2..].find("*/")? + 4),
            [b'/', b'/', ..] | [b'#', ..] => line(),
            // pseuCo multiplies with `*`, and writes `{*, a}` for a set.
            [b'*', b',', ..] if self != Self::Caal => None,
            [b'*', ..] if self != Self::PseuCo || starts_line => line(),
            _ => None,
        }
    }
}

fn nested_comment(rest: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match rest.as_bytes().get(at..at + 2)? {
            b"(*" => (depth + 1, at + 2),
            b"*)" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// The length of the string that `rest` starts with. One that is never closed takes all the rest.
fn string(rest: &str) -> Option<usize> {
    let mut escaped = false;
    let closes = |c| !std::mem::replace(&mut escaped, c == '\\') && c == '"';
    Some(rest.strip_prefix('"')?.find(closes).map_or(rest.len(), |at| at + 2))
}

/// The length of the comment or string of any dialect that `rest` starts with. Nothing in those is
/// a name, so their encoding may be guessed.
pub fn prose(rest: &str) -> Option<usize> {
    let unclosed = || rest.starts_with("(*").then_some(rest.len());
    Dialect::Textbook.comment(rest, true).or_else(|| string(rest)).or_else(unclosed)
}

#[derive(Clone, Copy)]
pub struct Token {
    pub span: Span,
    pub starts_line: bool,
}

pub fn is_quote(c: char) -> bool {
    matches!(c, '\'' | '’' | '‘' | '′' | 'ʼ' | '´')
}

pub fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphanumeric() && !is_quote(c))
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}' | '\u{1A}')
}

/// The length of a `\` that continues its line, with the end of that line.
fn continuation(rest: &str) -> Option<usize> {
    let after = rest.strip_prefix('\\')?.trim_start_matches(|c| c != '\n' && is_space(c));
    after.starts_with('\n').then(|| rest.len() - after.len() + 1)
}

fn token_length(rest: &str, first: char, dialect: Dialect) -> usize {
    let is_unclosed =
        rest.starts_with("/*") || (dialect != Dialect::Caal && rest.starts_with("(*"));
    if is_unclosed {
        rest.len()
    } else if is_word(rest) || (dialect == Dialect::PseuCo && matches!(first, '_' | '$')) {
        rest.find(|c| !dialect.continues_word(c)).unwrap_or(rest.len())
    } else if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
        2
    } else {
        string(rest).unwrap_or(first.len_utf8())
    }
}

/// The tokens, of which the last is empty, and the edits that turn the comments into ours.
pub fn tokens(text: &str, dialect: Dialect) -> (Vec<Token>, Edits) {
    let (mut tokens, mut edits) = (Vec::<Token>::new(), Edits::default());
    let (mut at, mut starts_line) = (0, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let span = |length: usize| Span { start: at as u32, end: (at + length) as u32 };
        let length = if let Some(length) = dialect.comment(rest, starts_line) {
            match first {
                '*' => edits.replace(span(1), "#"),
                '(' => {
                    let inside = rest[2..length - 2].replace("*/", "* /");
                    edits.replace(span(length), &format!("/*{inside}*/"));
                }
                _ => {}
            }
            starts_line |= rest[..length].contains('\n');
            length
        } else if let Some(length) = continuation(rest).filter(|_| dialect == Dialect::Mwb) {
            edits.replace(span(1), "");
            length
        } else if is_space(first) {
            starts_line |= first == '\n';
            first.len_utf8()
        } else {
            let length = token_length(rest, first, dialect);
            let starts_line = std::mem::take(&mut starts_line);
            tokens.push(Token { span: span(length), starts_line });
            length
        };
        at += length;
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { span: Span { start: end, end }, starts_line: true });
    (tokens, edits)
}
