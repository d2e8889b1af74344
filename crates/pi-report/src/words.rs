//! The wording of numbers and lists.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

pub(crate) fn clip(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// The rows of a text that is broken at spaces. There is at least one.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let (mut rows, mut row) = (Vec::new(), String::new());
    for word in text.split(' ') {
        if !row.is_empty() && row.width() + word.width() > width {
            rows.push(std::mem::take(&mut row).trim_end().to_owned());
        }
        row.extend([&clip(word, 300), " "]);
    }
    rows.push(row.trim_end().to_owned());
    rows
}

/// A sentence, escaped, with what it has between backticks put between the two halves of `code`.
pub(crate) fn with_code(sentence: &str, escape: fn(&str) -> String, code: [&str; 2]) -> String {
    let piece = |(nth, text): (usize, &str)| match nth % 2 {
        1 if !text.is_empty() => [code[0], &escape(text), code[1]].concat(),
        _ => escape(text),
    };
    sentence.split('`').enumerate().map(piece).collect()
}

/// `12,345`
pub(crate) fn number(n: usize) -> String {
    let digits = n.to_string();
    digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

/// `1 step`, `2 steps`
pub(crate) fn counted(n: usize, noun: &str) -> String {
    let plural = match noun.ends_with('x') {
        _ if n == 1 => "",
        true => "es",
        false => "s",
    };
    format!("{} {noun}{plural}", number(n))
}

/// `a, b and c`, or `a, b and 7 more` if `items` yields more than `most`.
pub(crate) fn listed(mut items: impl Iterator<Item = String>, most: usize, total: usize) -> String {
    let mut shown: Vec<_> = items.by_ref().take(most).collect();
    if total > shown.len() {
        shown.push(format!("{} more", number(total - shown.len())));
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => shown.concat(),
    }
}
