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

pub(super) fn is_bar(c: char) -> bool {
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

/// What other notations write for `0`.
pub(super) fn is_word_for_nil(name: &str) -> bool {
    ["nil", "end", "stop"].iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// Whether the text is one name that can stand anywhere, as the parser would spell it.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name)
        && text.trim_end_matches('\'').chars().all(continues_name)
        && !matches!(text, "_" | "new" | "ν")
        && unicode_normalization::is_nfc(text)
}

/// The candidate that `wanted` could be a misspelling of.
pub(super) fn nearest<'c>(
    wanted: &str,
    candidates: impl Iterator<Item = &'c str>,
) -> Option<&'c str> {
    const MAX_COMPARED: usize = 50_000;
    let wanted = wanted.to_lowercase();
    let reach = (wanted.chars().count() / 3).max(2);
    let (distance, name) = candidates
        .filter(|name| name.len() <= 64 && name.len().abs_diff(wanted.len()) <= 2 * reach)
        .take(MAX_COMPARED)
        .map(|name| (strsim::osa_distance(&name.to_lowercase(), &wanted), name))
        .min_by_key(|&(distance, _)| distance)?;
    (distance <= reach).then_some(name)
}
