//! The model, with what a slice erases dimmed or replaced by `_`.

use std::borrow::Cow;

use pi_machine::Slice;
use pi_syntax::model::{Model, Role, Span, Term};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::layout::Page;
use crate::style::Tone;
use crate::words::counted;

/// A model with more lines than this is shown without the lines that keep nothing.
pub(super) const WHOLE: usize = 30;
/// The most rows of the screen that a listing takes, and that one line takes.
const ROWS: usize = 60;
const ROWS_A_LINE: usize = 6;
/// The furthest column at which comments are kept in line.
const ALIGNED: usize = 70;

type Glyphs = Vec<(Tone, char)>;

/// Which lines, counted from 0, hold a kept part or the head of a definition that has one.
fn keeping(slice: &Slice<'_>, lines: usize) -> Vec<bool> {
    let model = slice.run().model();
    let mut keeping = vec![false; lines];
    let mut mark = |span: Span| keeping[model.position(span.start).line as usize - 1] = true;
    for node in model.nodes().filter(|node| slice.keeps(node.id()) && !node.is_built_in()) {
        if !matches!(node.term(), Term::Par(_) | Term::Sum(_)) {
            mark(node.span());
        }
        node.passed().filter(|name| slice.keeps(name.id())).for_each(|name| mark(name.span()));
    }
    let written = model.definitions().filter(|d| matches!(d.role(), Role::Written | Role::Copy(_)));
    written.filter(|d| slice.keeps(d.body().id())).for_each(|d| mark(d.span()));
    keeping
}

/// Breaks a line into rows, between names where it can. `Err` has the first rows of one with too many.
fn wrap(
    line: impl Iterator<Item = (Tone, char)>,
    width: usize,
) -> Result<Vec<Glyphs>, Vec<Glyphs>> {
    let columns = |row: &[(Tone, char)]| {
        row.iter().map(|(_, c)| c.width().unwrap_or(1).max(1)).sum::<usize>()
    };
    let (mut rows, mut row, mut used) = (Vec::new(), Glyphs::new(), 0);
    for (tone, c) in line {
        if used >= width {
            let space = [' ', ',', '.'].into_iter().find_map(|mark| {
                row.iter().rposition(|&(_, c)| c == mark).filter(|&at| at > row.len() / 2)
            });
            let rest = row.split_off(space.map_or(row.len(), |at| at + 1));
            rows.push(std::mem::replace(&mut row, rest));
            if rows.len() == ROWS_A_LINE {
                rows[ROWS_A_LINE - 1].push((Tone::Aside, '…'));
                return Err(rows);
            }
            used = columns(&row);
        }
        let cells = if c == '\t' { vec![(tone, ' '); 4 - used % 4] } else { vec![(tone, c)] };
        used += columns(&cells);
        row.extend(cells);
    }
    rows.push(row);
    Ok(rows)
}

fn dimmed<'a>(
    line: &'a str,
    start: usize,
    erased: &'a [Span],
) -> impl Iterator<Item = (Tone, char)> {
    line.char_indices().map(move |(at, c)| {
        let next = erased.get(erased.partition_point(|span| span.end as usize <= start + at));
        let inside = next.is_some_and(|span| span.range().contains(&(start + at)));
        (if inside { Tone::Faint } else { Tone::Plain }, c)
    })
}

/// Moves a comment at the end of a line back to the column that it had before the line had holes.
fn realigned<'a>(holed: &'a str, line: &str) -> Cow<'a, str> {
    let comment = |line: &str| line.find(" #").or_else(|| line.find(" //"));
    let Some((now, was)) = comment(holed).zip(comment(line)) else { return holed.into() };
    let (code, column) = (holed[..now].trim_end(), line[..was].width());
    match column.checked_sub(code.width()).filter(|_| column <= ALIGNED && !line.contains('\t')) {
        Some(padding) => format!("{code}{:padding$}{}", "", &holed[now..]).into(),
        None => holed.into(),
    }
}

fn lines(model: &Model) -> impl Iterator<Item = (usize, &str)> {
    model
        .text()
        .split_terminator('\n')
        .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len() + 1), line)))
}

/// A model of at most `whole` lines is shown with all of them.
pub(super) fn listing(page: &mut Page, slice: &Slice<'_>, whole: usize) {
    let model = slice.run().model();
    let sliced = slice.text();
    let erased = page.style.colour.then(|| model.erased_spans(|part| slice.keeps(part)));
    let count = lines(model).count();
    let keeping = keeping(slice, count + 1);
    let gutter = count.to_string().len() + 2;
    let width = page.style.width - gutter - 3;
    let (mut used, mut skipped, mut unshown, mut cut) = (0, 0, 0, false);
    for (index, ((start, line), holed)) in lines(model).zip(sliced.split('\n')).enumerate() {
        if count > whole && !keeping[index] {
            skipped += 1;
            continue;
        }
        if used >= ROWS {
            unshown += 1;
            continue;
        }
        let holed = realigned(holed, line);
        // Holes take less room than dimmed text, so they serve where that does not fit.
        let rows = erased.as_ref().and_then(|spans| wrap(dimmed(line, start, spans), width).ok());
        let rows = rows.map_or_else(|| wrap(holed.chars().map(|c| (Tone::Plain, c)), width), Ok);
        cut |= rows.is_err();
        for (nth, row) in rows.unwrap_or_else(|rows| rows).into_iter().enumerate() {
            let label = if nth == 0 { (index + 1).to_string() } else { String::new() };
            let margin = (Tone::Aside, format!("{label:>gutter$} │ "));
            page.line(
                [margin].into_iter().chain(row.into_iter().map(|(tone, c)| (tone, c.into()))),
            );
            used += 1;
        }
    }
    let mut left_out = Vec::new();
    left_out.extend(
        (skipped > 0 && whole > 0)
            .then(|| format!("{} with nothing kept", counted(skipped, "line"))),
    );
    left_out.extend(
        (unshown > 0).then(|| format!("{} with kept parts", counted(unshown, "more line"))),
    );
    left_out.extend(cut.then(|| "the ends of long lines".to_owned()));
    if !left_out.is_empty() {
        let text = format!("Not shown: {}. `--format model` has it all.", left_out.join("; "));
        page.sentence(2, Tone::Aside, &text);
    }
}
