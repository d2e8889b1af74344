//! The model's text, cut into pieces that each belong to one part.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

use pi_machine::Slice;
use pi_syntax::model::{Model, Node, Part};

use crate::figure::timeline::Timeline;
use crate::notation::comments;
use crate::words::number;

/// A longer line is listed in stretches of about this many bytes, so that some can be left out.
const STRETCH: usize = 1_000;
/// A segment costs the page about as much as this many bytes of plain text.
const SEGMENT: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    /// Blanks, and the heads of definitions.
    Nobody,
    Comment,
    Part(Part),
}

/// A line, or a stretch of a long one.
pub(super) struct SourceRow<'m> {
    pub line: usize,
    pub segments: Vec<(&'m str, Owner)>,
    /// Whether text before it is left out.
    pub after_gap: bool,
}

pub(super) struct Listing<'m> {
    pub model: &'m Model,
    pub rows: Vec<SourceRow<'m>>,
    /// The share of the text that is shown, in bytes, and whether that is all that the slice keeps.
    shown: usize,
    has_slice: bool,
}

impl<'m> Listing<'m> {
    /// All of the text if it fits, and otherwise first what the chart refers to, then what is kept.
    pub fn new(slice: &Slice<'m>, timeline: &Timeline<'_>, segments: usize) -> Self {
        let model = slice.run().model();
        let mut rows = rows(model);
        let steps = timeline.rows.iter().flat_map(|row| row.sides).flatten().map(|side| side.at);
        let threads = timeline.threads.iter().map(|shown| shown.at.id());
        let charted: HashSet<Part> =
            steps.chain(threads).map(|id| model.original(id.into())).collect();
        let copies = model.nodes().filter(|node| model.has_values() && slice.keeps(node.id()));
        let kept: HashSet<Part> = copies.map(|node| model.original(node.id().into())).collect();
        let has = |row: &SourceRow<'_>, test: &dyn Fn(Part) -> bool| {
            row.segments.iter().any(|(_, owner)| matches!(*owner, Owner::Part(part) if test(part)))
        };
        let is_kept =
            |row: &SourceRow<'_>| has(row, &|part| slice.keeps(part) || kept.contains(&part));
        let mut order: Vec<_> = (0..rows.len()).collect();
        order.sort_by_cached_key(|&i| {
            (!has(&rows[i], &|p| charted.contains(&p)), !is_kept(&rows[i]))
        });

        let bytes =
            |row: &SourceRow<'_>| row.segments.iter().map(|(text, _)| text.len()).sum::<usize>();
        let cost = |row: &SourceRow<'_>| bytes(row) + SEGMENT * row.segments.len().max(1);
        // A whole model is worth more room than an excerpt.
        let (whole, room) = (rows.iter().map(cost).sum(), segments * SEGMENT);
        let mut room = if whole <= 2 * room { whole } else { room };
        let mut chosen = vec![false; rows.len()];
        for index in order {
            let Some(rest) = room.checked_sub(cost(&rows[index])) else { break };
            (room, chosen[index]) = (rest, true);
        }
        let has_slice = rows.iter().zip(&chosen).all(|(row, &chosen)| chosen || !is_kept(row));
        let (mut index, mut shown) = (0, model.text().len());
        rows.retain_mut(|row| {
            row.after_gap = index > 0 && !chosen[index - 1];
            index += 1;
            shown -= if chosen[index - 1] { 0 } else { (bytes(row) + 1).min(shown) };
            chosen[index - 1]
        });
        Self { model, rows, shown, has_slice }
    }

    pub fn left_out(&self) -> Option<String> {
        let all = self.model.text().len();
        let slice = match self.has_slice {
            true => "They hold all that the first slice keeps.",
            false => "For the whole slice, use --format model.",
        };
        let (shown, total) = (number(self.shown), number(all));
        (self.shown < all)
            .then(|| format!("Of the model's {total} bytes, {shown} are shown. {slice}"))
    }
}

/// The number of the node that stands in the listing for this one and its other copies.
pub(super) fn original(node: Node<'_>) -> usize {
    match node.model().original(node.id().into()) {
        Part::Node(id) => id.index(),
        Part::Use(_) => node.id().index(),
    }
}

fn rows(model: &Model) -> Vec<SourceRow<'_>> {
    let text = model.text();
    let mut rows = vec![SourceRow { line: 1, segments: Vec::new(), after_gap: false }];
    let (mut line, mut width) = (1, 0);
    for (range, owner) in segments(model) {
        let mut rest = &text[range];
        while !rest.is_empty() {
            let most = rest.floor_char_boundary(STRETCH);
            let (piece, after) = rest.split_at(rest[..most].find('\n').unwrap_or(most));
            rows.last_mut().into_iter().filter(|_| !piece.is_empty()).for_each(|row| {
                row.segments.push((piece, owner));
            });
            width += piece.len();
            rest = after.strip_prefix('\n').unwrap_or(after);
            if rest.len() < after.len() || width >= STRETCH {
                (line, width) = (line + after.len() - rest.len(), 0);
                rows.push(SourceRow { line, segments: Vec::new(), after_gap: false });
            }
        }
    }
    rows.pop_if(|row| row.segments.is_empty());
    rows
}

/// The whole text in order, with the innermost owner of each stretch.
fn segments(model: &Model) -> Vec<(Range<usize>, Owner)> {
    let is_shown = |node: &Node<'_>| !node.is_implicit() && original(*node) == node.id().index();
    let nodes = model.nodes().filter(is_shown).flat_map(|node| {
        let names = node.passed().map(|name| (name.span().range(), Owner::Part(name.id().into())));
        [(with_parentheses(node), Owner::Part(node.id().into()))].into_iter().chain(names)
    });
    let mut spans: Vec<_> = nodes.collect();
    spans.extend(comments(model.text()).map(|range| (range, Owner::Comment)));
    // Spans nest, and of two that are equal the outer one is listed first.
    spans.sort_by_key(|(range, _)| (range.start, Reverse(range.end)));
    let end = model.text().len();
    spans.push((end..end, Owner::Nobody));

    let (mut open, mut at, mut segments) = (vec![(end, Owner::Nobody)], 0, Vec::new());
    for (range, inner) in spans {
        while let Some(&(end, owner)) = open.last() {
            let until = end.min(range.start);
            if at < until {
                segments.push((at..until, owner));
                at = until;
            }
            if end > range.start {
                break;
            }
            open.pop();
        }
        open.push((range.end, inner));
    }
    segments
}

/// Brackets go with what they hold, unless a comment is in between.
fn with_parentheses(node: Node<'_>) -> Range<usize> {
    let (text, mut range) = (node.model().text(), node.span().range());
    let within = node.parent().map_or(0..text.len(), |parent| parent.span().range());
    while let Some(before) = text[..range.start].trim_end_matches([' ', '\t']).strip_suffix('(')
        && let Some(after) = text[range.end..].trim_start().strip_prefix(')')
        && within.start <= before.len()
        && text.len() - after.len() <= within.end
    {
        range = before.len()..text.len() - after.len();
    }
    range
}
