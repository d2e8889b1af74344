//! Text to words and symbols.

use pi_syntax::model::Span;

use crate::edits::Edits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// CAAL and the Concurrency Workbench.
    Caal,
    PseuCo,
    Mwb,
}

impl Dialect {
    /// pseuCo defines with `:=`, and only it has files with no definition at all.
    pub fn of_ccs(text: &str) -> Self {
        let (tokens, _) = tokens(text, Self::Caal);
        let has = |symbol| tokens.iter().any(|token| &text[token.span.range()] == symbol);
        if has(":=") || !has("=") { Self::PseuCo } else { Self::Caal }
    }

    fn continues_word(self, c: char) -> bool {
        let symbols = match self {
            Self::Caal => "_-#^?!",
            Self::PseuCo => "_-",
            Self::Mwb => "_",
        };
        c.is_alphanumeric() || is_quote(c) || symbols.contains(c)
    }

    /// The comment that `rest` starts with: its length, and how it opens.
    pub fn comment(self, rest: &str) -> Option<(usize, &'static str)> {
        let block = |open, close| Some((rest.strip_prefix(open)?.find(close)? + 4, open));
        let line = |open| {
            rest.starts_with(open).then(|| (rest.find(['\n', '\r']).unwrap_or(rest.len()), open))
        };
        // In CAAL, `(*` is a parenthesis and then a comment. In pseuCo, `{*, a}` is a set.
        (if self == Self::Caal { None } else { block("(*", "*)") })
            .or_else(|| block("/*", "*/"))
            .or_else(|| line("//"))
            .or_else(|| line("#"))
            .or_else(|| line("*").filter(|_| self == Self::Caal || !rest.starts_with("*,")))
    }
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

/// The tokens, of which the last is empty, and the edits that turn the comments into ours.
pub fn tokens(text: &str, dialect: Dialect) -> (Vec<Token>, Edits) {
    let (mut tokens, mut edits) = (Vec::<Token>::new(), Edits::default());
    let (mut at, mut starts_line) = (0, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let span = |length: usize| Span { start: at as u32, end: (at + length) as u32 };
        let unclosed =
            rest.starts_with("/*") || (dialect != Dialect::Caal && rest.starts_with("(*"));
        let length = if let Some((length, open)) = dialect.comment(rest) {
            match open {
                "*" => edits.replace(span(1), "#"),
                "(*" => {
                    let inside = rest[2..length - 2].replace("*/", "* /");
                    edits.replace(span(length), format!("/*{inside}*/"));
                }
                _ => {}
            }
            starts_line |= rest[..length].contains('\n');
            length
        } else if dialect == Dialect::Mwb && rest.starts_with("\\\n") {
            edits.replace(span(1), "");
            2
        } else if is_space(first) {
            starts_line |= first == '\n';
            first.len_utf8()
        } else {
            let length = match first {
                _ if unclosed => rest.len(),
                _ if is_word(rest) => {
                    rest.find(|c| !dialect.continues_word(c)).unwrap_or(rest.len())
                }
                ':' if rest.starts_with(":=") => 2,
                _ => first.len_utf8(),
            };
            tokens
                .push(Token { span: span(length), starts_line: std::mem::take(&mut starts_line) });
            length
        };
        at += length;
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { span: Span { start: end, end }, starts_line: true });
    (tokens, edits)
}
