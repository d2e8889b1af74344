//! Errors and warnings, with the source underlined.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use pi_syntax::model::{Diagnostic, Severity, Span};

use crate::{Style, printable};

/// How many bytes are shown on each side of the start of a span. A line can hold megabytes.
const REACH: usize = 300;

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
    };
    let message = printable(&diagnostic.message);
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(printable(help)));
    if text.is_empty() {
        return Group::with_title(level.primary_title(format!("{name}: {message}"))).elements(help);
    }
    let at = diagnostic.position;
    let origin = Origin::path(name).line(at.line as usize).char_column(at.column as usize);
    let mut marks = vec![(diagnostic.span, at.line, None)];
    marks.extend(diagnostic.notes.iter().map(|n| (n.span, n.position.line, Some(&n.message))));
    marks.sort_by_key(|(span, ..)| span.start);

    let near = |a: &(Span, u32, _), b: &(Span, u32, _)| {
        a.1 == b.1 && (b.0.start - a.0.start) as usize <= REACH
    };
    let snippets = marks.chunk_by(near).map(|marks| {
        let window = window(text, marks[0].0, marks[marks.len() - 1].0);
        // Making the text printable changes its length in bytes.
        let place = |offset: u32| {
            let offset =
                text.floor_char_boundary((offset as usize).clamp(window.start, window.end));
            printable(&text[window.start..offset]).len()
        };
        let annotations = marks.iter().map(|&(span, _, label)| {
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            kind.span(place(span.start)..place(span.end)).label(label.map(|l| printable(l)))
        });
        Snippet::source(printable(&text[window.clone()]))
            .line_start(marks[0].1 as usize)
            .annotations(annotations)
    });
    Group::with_title(level.primary_title(message))
        .element(origin)
        .elements(snippets)
        .elements(help)
}

/// The part of one line round two spans that start on it.
fn window(text: &str, first: Span, last: Span) -> Range<usize> {
    let [first, last] = [first, last].map(|span| text.floor_char_boundary(span.start as usize));
    let from = text.ceil_char_boundary(first.saturating_sub(REACH));
    let to = text.floor_char_boundary(last + REACH);
    let start = text[from..first].rfind('\n').map_or(from, |at| from + at + 1);
    start..text[last..to].find('\n').map_or(to, |at| last + at)
}
