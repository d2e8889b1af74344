//! Errors and warnings about a text, as data.

use std::fmt;

use super::lines::Lines;
use super::{Position, Span};

/// How many errors, or warnings, are reported for one text.
pub(super) const MAX_REPORTED: usize = 20;

/// Whether a diagnostic stops the model from being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The text is not a model.
    Error,
    /// The model may not mean what its author meant.
    Warning,
}

/// One error or warning. Displayed as `LINE:COL: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// The text at fault.
    pub span: Span,
    /// Where the span starts.
    pub position: Position,
    /// Other places that bear on it.
    pub notes: Vec<Note>,
    /// What to do about it.
    pub help: Option<String>,
}

/// A second place that a [`Diagnostic`] points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What is there.
    pub message: String,
    /// The text meant.
    pub span: Span,
    /// Where the span starts.
    pub position: Position,
}

const START: Position = Position { line: 1, column: 1 };

impl Diagnostic {
    /// An error. It gets its position from [`Source::errors`](super::Source::errors).
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            span,
            position: START,
            notes: Vec::new(),
            help: None,
        }
    }

    /// A warning. It gets its position from [`Source::warnings`](super::Source::warnings).
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Adds a second place.
    #[must_use]
    pub fn note(mut self, span: Span, message: impl Into<String>) -> Self {
        self.notes.push(Note { message: message.into(), span, position: START });
        self
    }

    /// Says what to do about it.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

/// Puts diagnostics in source order, keeps the first few and fills in their positions.
pub(super) fn locate(diagnostics: &mut Vec<Diagnostic>, text: &str, lines: &Lines) {
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    diagnostics.truncate(MAX_REPORTED);
    for diagnostic in diagnostics {
        diagnostic.position = lines.position(text, diagnostic.span.start);
        for note in &mut diagnostic.notes {
            note.position = lines.position(text, note.span.start);
        }
    }
}

/// A name in backquotes, cut short if it would swamp a message.
pub(super) fn quoted(name: &str) -> String {
    match name.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}…`", &name[..cut]),
        None => format!("`{name}`"),
    }
}

/// "no names", "1 name", "2 names".
pub(super) fn counted(count: u32, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.message)
    }
}

/// Why a text is not a model: one error or more, in source order, displayed one a line.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostics {
    text: String,
    errors: Vec<Diagnostic>,
    truncated: bool,
}

impl Diagnostics {
    pub(super) fn new(text: String, mut errors: Vec<Diagnostic>) -> Self {
        let truncated = errors.len() > MAX_REPORTED;
        locate(&mut errors, &text, &Lines::new(&text));
        Self { text, errors, truncated }
    }

    /// An error about a file as a whole, which has no text to point into.
    pub(super) fn whole(message: impl Into<String>, help: Option<&str>) -> Self {
        let mut error = Diagnostic::error(Span::NOWHERE, message);
        error.help = help.map(str::to_owned);
        Self::new(String::new(), vec![error])
    }

    /// The normalised text that the spans refer to. Empty if there was none that could be read.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The errors: at most twenty.
    pub fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    /// Whether the text has more errors than are listed.
    pub fn is_truncated(&self) -> bool {
        self.truncated
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, error) in self.errors.iter().enumerate() {
            write!(f, "{}{error}", if index == 0 { "" } else { "\n" })?;
        }
        if self.truncated {
            f.write_str("\nand more errors")?;
        }
        Ok(())
    }
}

// Leaves out the text, which `unwrap` would otherwise print whole.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.errors).finish()
    }
}

impl std::error::Error for Diagnostics {}
