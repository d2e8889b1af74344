//! A translation as changes to the original text, so that all the rest of it stays.

use pi_syntax::model::{Diagnostic, Diagnostics, Grammar, Model, Source, Span};

/// Insertions at one place keep their order, and come before a replacement. An edit inside a
/// replacement is dropped, and a replacement keeps the line ends of what it replaces.
#[derive(Default)]
pub struct Edits {
    /// A span of the original, and the span of `written` that takes its place.
    list: Vec<(Span, Span)>,
    written: String,
    /// The lines to add after the last.
    appended: String,
}

impl Edits {
    pub fn replace(&mut self, span: Span, text: &str) {
        let start = self.written.len() as u32;
        self.written.push_str(text);
        self.list.push((span, Span { start, end: self.written.len() as u32 }));
    }

    pub fn insert(&mut self, at: u32, text: &str) {
        if !text.is_empty() {
            self.replace(Span { start: at, end: at }, text);
        }
    }

    pub fn extend(&mut self, later: Self) {
        for (span, new) in later.list {
            self.replace(span, &later.written[new.range()]);
        }
    }

    pub fn append(&mut self, line: &str) {
        self.appended.extend([line, "\n"]);
    }

    /// How many bytes have been written.
    pub fn size(&self) -> usize {
        self.written.len()
    }

    /// Reads the edited text, with these values for its constants. Errors point into the original.
    pub fn model(
        self,
        source: &Source,
        settings: &[(String, String)],
    ) -> Result<Model, Diagnostics> {
        let (text, changes) = self.apply(source.text());
        let traced = |error: &Diagnostic| {
            let mut error = error.clone();
            for span in error.notes.iter_mut().map(|note| &mut note.span).chain([&mut error.span]) {
                let [start, end] = [span.start, span.end].map(|at| original(&changes, at));
                *span = Span { start, end };
            }
            error
        };
        Model::parse_with(&text, Grammar::Third, settings).map_err(|errors| match errors.text() {
            "" => errors,
            _ => source.errors(errors.errors().iter().map(traced).collect()),
        })
    }

    /// The edited text, and each change as its span in the original and its span in that text.
    fn apply(mut self, old: &str) -> (String, Vec<(Span, Span)>) {
        let appended = std::mem::take(&mut self.appended);
        if !appended.is_empty() {
            let gap = if old.ends_with('\n') { "" } else { "\n" };
            self.insert(old.len() as u32, &format!("{gap}{appended}"));
        }
        self.list.sort_by_key(|(span, _)| (span.start, span.end));
        let (mut text, mut copied) = (String::new(), 0);
        let line_ends = |text: &str| text.matches('\n').count();
        self.list.retain_mut(|(span, new)| {
            if span.start < copied && span.end <= copied {
                return false;
            }
            span.start = span.start.max(copied);
            text.push_str(&old[copied as usize..span.start as usize]);
            let (start, written) = (text.len() as u32, &self.written[new.range()]);
            let lost = line_ends(&old[span.range()]).saturating_sub(line_ends(written));
            text.extend([written, &"\n".repeat(lost)]);
            (*new, copied) = (Span { start, end: text.len() as u32 }, span.end);
            true
        });
        text.push_str(&old[copied as usize..]);
        (text, self.list)
    }
}

/// Where an offset of the edited text comes from.
fn original(changes: &[(Span, Span)], offset: u32) -> u32 {
    match changes[..changes.partition_point(|(_, new)| new.start <= offset)].last() {
        None => offset,
        Some((old, new)) if offset < new.end => old.start,
        Some((old, new)) => old.end + (offset - new.end),
    }
}
