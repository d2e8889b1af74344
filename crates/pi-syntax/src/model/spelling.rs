//! What names are made of, and the marks on them that can mean "output".

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The apostrophe, and what word processors and PDFs turn it into.
pub(super) fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '’' | '‘' | '′' | 'ʼ' | '´')
}

pub(super) fn starts_name(c: char) -> bool {
    c == '_' || (c.is_alphanumeric() && !is_prime(c))
}

pub(super) fn continues_name(c: char) -> bool {
    starts_name(c) || (!c.is_ascii() && is_combining_mark(c))
}

fn is_bar(c: char) -> bool {
    matches!(c, '\u{304}' | '\u{305}')
}

/// Whether a letter carries an overbar, composed (`ā`) or not (`x̄`).
pub(super) fn is_barred(name: &str) -> bool {
    !name.is_ascii() && name.nfd().any(is_bar)
}

/// Whether `name<x>` could be read as an output on a plainer name.
pub(super) fn is_marked(name: &str) -> bool {
    name.ends_with('\'') || is_barred(name)
}

/// The name without its overbars, or else without its last prime.
pub(super) fn unmarked(name: &str) -> String {
    if is_barred(name) {
        name.nfd().filter(|&c| !is_bar(c)).nfc().collect()
    } else {
        name.strip_suffix('\'').unwrap_or(name).to_owned()
    }
}

pub(super) fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// Whether the text is one name that can stand anywhere, as the parser would spell it.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name)
        && text.trim_end_matches('\'').chars().all(continues_name)
        && !matches!(text, "_" | "new" | "ν")
        && unicode_normalization::is_nfc(text)
}
