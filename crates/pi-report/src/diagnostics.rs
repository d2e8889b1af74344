//! Errors and warnings, with the source underlined.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use pi_syntax::model::{Diagnostic, Position, Severity, Span};

use crate::style::{Style, printable, printable_lines};

/// How many bytes are shown on each side of the start of a span. A line can hold megabytes.
const REACH: usize = 1_000;
/// Spans further apart than this many bytes are shown in separate excerpts.
const NEAR: usize = 20_000;

/// Renders diagnostics about `text`, which is called `name`, with a blank line after each.
///
/// `text` is that of the [`Model`](pi_syntax::model::Model) or the
/// [`Diagnostics`](pi_syntax::model::Diagnostics) that they came from.
pub fn render_diagnostics(
    diagnostics: &[Diagnostic],
    text: &str,
    name: &str,
    style: Style,
) -> String {
    let renderer = if style.colour { Renderer::styled() } else { Renderer::plain() };
    let (renderer, name) = (renderer.term_width(style.width), printable(name));
    let render = |diagnostic| renderer.render(&[group(diagnostic, text, &name)]) + "\n\n";
    diagnostics.iter().map(render).collect()
}

fn group<'a>(diagnostic: &'a Diagnostic, text: &str, name: &'a str) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let message = printable(&diagnostic.message);
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(printable(help)));
    if text.is_empty() {
        return Group::with_title(level.primary_title(format!("{name}: {message}"))).elements(help);
    }
    let mut marks = vec![Mark { span: diagnostic.span, at: diagnostic.position, label: None }];
    marks.extend(diagnostic.notes.iter().map(|note| Mark {
        span: note.span,
        at: note.position,
        label: Some(printable(&note.message)),
    }));
    let mut group = Group::with_title(level.primary_title(message));
    let apart = |mark: &mut Mark| {
        let cut = |span| !is_line_start(text, window(text, span).start);
        mark.span.start.abs_diff(diagnostic.span.start) as usize > NEAR
            || cut(mark.span)
            || cut(diagnostic.span)
    };
    let far: Vec<_> = marks.extract_if(1.., apart).map(|mark| vec![mark]).collect();
    for marks in [marks].iter().chain(&far) {
        let (snippet, whole_lines) = excerpt(text, marks);
        // The renderer works out the column, which it cannot do in a line without its start.
        group = if whole_lines {
            group.element(snippet.path(name))
        } else {
            let Position { line, column } = marks[0].at;
            let origin = Origin::path(name).line(line as usize).char_column(column as usize);
            group.element(origin).element(snippet)
        };
    }
    group.elements(help)
}

struct Mark {
    span: Span,
    at: Position,
    /// None for the fault itself.
    label: Option<String>,
}

fn is_line_start(text: &str, at: usize) -> bool {
    at == 0 || text[..at].ends_with('\n')
}

/// The part of its line round the start of a span.
fn window(text: &str, span: Span) -> Range<usize> {
    let at = text.floor_char_boundary(span.start as usize);
    let from = text.ceil_char_boundary(at.saturating_sub(REACH));
    let to = text.floor_char_boundary(at + REACH);
    let start = text[from..at].rfind('\n').map_or(from, |found| from + found + 1);
    start..text[at..to].find('\n').map_or(to, |found| at + found)
}

/// The text round some marks, and whether it starts at the start of a line.
fn excerpt(text: &str, marks: &[Mark]) -> (Snippet<'static, Annotation<'static>>, bool) {
    let windows = marks.iter().map(|mark| window(text, mark.span));
    let shown = windows.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();
    let annotations = marks.iter().map(|mark| {
        let line = window(text, mark.span);
        // Making the text printable changes its length in bytes.
        let place = |offset: u32| {
            let offset = text.floor_char_boundary((offset as usize).clamp(line.start, line.end));
            printable_lines(&text[shown.start..offset]).len()
        };
        let kind =
            if mark.label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        kind.span(place(mark.span.start)..place(mark.span.end)).label(mark.label.clone())
    });
    let first_line = marks.iter().map(|mark| mark.at.line).min().unwrap_or(1);
    let snippet =
        Snippet::source(printable_lines(&text[shown.clone()])).line_start(first_line as usize);
    (snippet.annotations(annotations), is_line_start(text, shown.start))
}
