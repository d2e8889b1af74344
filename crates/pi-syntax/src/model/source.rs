//! What a reader of another notation needs, to treat its files as a model's are treated.

use super::decode::decode;
use super::diagnostic::locate;
use super::lines::Lines;
use super::parse::{normalise, too_large};
use super::{Diagnostic, Diagnostics, Model};

/// A text with LF line ends and composed accents, and the means to report on it.
#[derive(Clone, Debug)]
pub struct Source {
    text: String,
    /// A warning that its comments look garbled.
    doubt: Option<Diagnostic>,
}

impl Source {
    /// Normalises a text.
    pub fn new(text: &str) -> Self {
        Self { text: normalise(text), doubt: None }
    }

    /// Decodes a file as [`Model::from_bytes`] does. `comment` gives the length in bytes of the
    /// comment that a text starts with, if it starts with one.
    ///
    /// # Errors
    ///
    /// If the bytes are not text or are too many, or a name is in a legacy encoding.
    pub fn from_bytes(
        bytes: &[u8],
        comment: fn(&str) -> Option<usize>,
    ) -> Result<Self, Diagnostics> {
        let (text, doubt) = decode(bytes, comment)?;
        let text = normalise(&text);
        if text.len() > Model::MAX_BYTES { Err(too_large()) } else { Ok(Self { text, doubt }) }
    }

    /// The text, which spans refer to.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The first twenty of these errors, with their positions.
    pub fn errors(&self, errors: Vec<Diagnostic>) -> Diagnostics {
        Diagnostics::new(self.text.clone(), errors)
    }

    /// The first twenty of these warnings and any about the encoding, with their positions.
    pub fn warnings(&self, mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
        warnings.extend(self.doubt.clone());
        locate(&mut warnings, &self.text, &Lines::new(&self.text));
        warnings
    }
}
