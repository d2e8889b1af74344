//! Text in the HTML-like labels of Graphviz.

use crate::style::printable;
use crate::words::with_code;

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
    with_code(sentence, escape, [r#"<font face="Courier">"#, "</font>"])
}
