//! Colour, width, and keeping a model's text from driving the terminal.

use anstyle::AnsiColor;

/// How text is laid out. By default it is plain, and 100 columns wide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub(crate) colour: bool,
    pub(crate) width: usize,
}

impl Default for Style {
    fn default() -> Self {
        Self { colour: false, width: 100 }
    }
}

impl Style {
    /// Uses ANSI colours. Erased parts are then dimmed, where plain text has `_`.
    #[must_use]
    pub fn colour(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    /// Wraps source lines and sentences at this many columns, taken to be from 40 to 400.
    #[must_use]
    pub fn width(self, columns: usize) -> Self {
        Self { width: columns.clamp(40, 400), ..self }
    }

    pub(crate) fn paint(self, tone: Tone, text: &str) -> String {
        let style = match tone {
            _ if !self.colour || text.is_empty() => return text.to_owned(),
            Tone::Plain => return text.to_owned(),
            Tone::Strong => anstyle::Style::new().bold(),
            Tone::Faint => AnsiColor::BrightBlack.on_default(),
            Tone::Aside => AnsiColor::Cyan.on_default(),
            Tone::Alarm => AnsiColor::Red.on_default().bold(),
        };
        format!("{style}{text}{style:#}")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    Strong,
    /// What is erased.
    Faint,
    /// Explanations.
    Aside,
    Alarm,
}

/// Control codes, and the marks that reorder text on the screen.
pub(crate) fn is_hazard(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn stand_in(c: char) -> char {
    match c {
        '\t' => c,
        // The parser takes these for blanks, so they can stand outside a comment.
        '\u{B}' | '\u{C}' | '\u{1A}' | '\u{85}' => ' ',
        '\0'..='\u{1F}' => char::from_u32(0x2400 + u32::from(c)).unwrap_or('\u{FFFD}'),
        _ if is_hazard(c) => '\u{FFFD}',
        _ => c,
    }
}

/// One line that is safe to print: each control character but the tab becomes a visible one.
///
/// ```
/// assert_eq!(pi_report::printable("a\u{1b}[2J\n.pi"), "a␛[2J␊.pi");
/// ```
pub fn printable(text: &str) -> String {
    text.chars().map(stand_in).collect()
}

pub(crate) fn printable_lines(text: &str) -> String {
    text.chars().map(|c| if c == '\n' { c } else { stand_in(c) }).collect()
}
