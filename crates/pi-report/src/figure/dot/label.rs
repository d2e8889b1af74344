//! Text in the HTML-like labels of Graphviz.

use crate::style::printable;

/// Graphviz expands `\N` and the like even in such a label.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\\' => escaped += r"\\",
            // XML has no such characters.
            '\u{FFFE}' | '\u{FFFF}' => escaped.push('\u{FFFD}'),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A sentence, with what it has between backticks set as code.
pub(super) fn quoting(sentence: &str) -> String {
    let piece = |(nth, text): (usize, &str)| match nth % 2 {
        1 if !text.is_empty() => format!(r#"<font face="Courier">{}</font>"#, escape(text)),
        _ => escape(text),
    };
    sentence.split('`').enumerate().map(piece).collect()
}
