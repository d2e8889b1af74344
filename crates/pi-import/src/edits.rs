//! A translation as changes to the original text, so that all the rest of it stays.

use pi_syntax::model::{Diagnostic, Diagnostics, Model, Source, Span};

/// They do not overlap. Insertions at one place keep their order, and come before a replacement.
#[derive(Default)]
pub struct Edits(Vec<(Span, String)>);

impl Edits {
    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.0.push((span, text.into()));
    }

    pub fn insert(&mut self, at: u32, text: impl Into<String>) {
        self.replace(Span { start: at, end: at }, text);
    }

    pub fn extend(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    /// Adds a line after the last.
    pub fn append(&mut self, text: &str, line: &str) {
        let ended = text.ends_with('\n')
            || self.0.last().is_some_and(|(span, added)| {
                span.start as usize == text.len() && added.ends_with('\n')
            });
        self.insert(text.len() as u32, format!("{}{line}\n", if ended { "" } else { "\n" }));
    }

    /// Reads the edited text. Its errors point into the original.
    pub fn model(mut self, source: &Source) -> Result<Model, Diagnostics> {
        self.0.sort_by_key(|(span, _)| (span.start, span.end));
        let (mut text, mut copied) = (String::new(), 0);
        for (span, new) in &self.0 {
            text.extend([&source.text()[copied..span.start as usize], new]);
            copied = span.end as usize;
        }
        text.push_str(&source.text()[copied..]);
        Model::parse(&text).map_err(|errors| {
            source.errors(errors.errors().iter().map(|error| self.traced(error.clone())).collect())
        })
    }

    fn traced(&self, mut error: Diagnostic) -> Diagnostic {
        let notes = error.notes.iter_mut().map(|note| &mut note.span);
        for span in notes.chain([&mut error.span]) {
            *span = Span { start: self.original(span.start), end: self.original(span.end) };
        }
        error
    }

    /// Where an offset of the edited text comes from.
    fn original(&self, offset: u32) -> u32 {
        let (mut copied, mut left) = (0, offset);
        for (span, new) in &self.0 {
            let Some(into) = left.checked_sub(span.start - copied) else { break };
            let Some(after) = into.checked_sub(new.len() as u32) else { return span.start };
            (copied, left) = (span.end, after);
        }
        copied + left
    }
}
