//! The causal order of the steps, for Graphviz.

mod blocked;
mod fault;
mod label;

use std::ops::Range;

use pi_machine::{Lifeline, Run, Slice, Step};

use self::label::escape;
use super::subject::FigureSubject;
use super::window::{left_out, step_ids, window};
use crate::blocking::Blocking;
use crate::fault::Faulting;
use crate::notation::{message, position};
use crate::thread_names::ThreadNames;
use crate::words::{number, wrapped};

/// More would take Graphviz long to lay out, and nobody could read the result.
const STEPS: usize = 300;
/// How many columns a line of the caption about blocked threads has.
const CAPTION: usize = 80;

const STYLE: &str = r##"  graph [fontname="Helvetica", fontsize=12, labelloc=t, labeljust=l, nodesep=0.3, ranksep=0.3, pad=0.2];
  node [fontname="Helvetica", fontsize=12, shape=box, margin="0.12,0.05"];
  edge [arrowsize=0.7, fontname="Helvetica", fontsize=9];
"##;
const KEPT_NODE: &str =
    r##"class=kept, style="rounded,filled", penwidth=1.6, color="#1f5fbf", fillcolor="#e4eefc""##;
const DROPPED_NODE: &str =
    r##"class=dropped, style="rounded,dashed", color="#8a919c", fontcolor="#6f7782""##;
const KEPT_EDGE: &str = r##"penwidth=1.4, color="#1f5fbf""##;
const DROPPED_EDGE: &str = r##"style=dashed, color="#8a919c""##;

pub(super) fn render(figure: &FigureSubject<'_>) -> String {
    let slice = figure.slice();
    let (run, window) = (slice.run(), window(&slice, STEPS));
    let names = ThreadNames::new(run);
    let blocking = Blocking::new(&names);
    let faulting = Faulting::new(&names);
    let caption = caption(figure, &slice, &blocking, faulting.as_ref(), &window);
    let mut dot = format!("digraph slice {{\n{STYLE}  label=<{caption}>;\n\n");
    for step in step_ids(window.clone()).filter_map(|id| run.step(id)) {
        let style = if slice.keeps_step(step.id()) { KEPT_NODE } else { DROPPED_NODE };
        dot += &format!("  {} [label=<{}>, {style}];\n", step.id(), label(&names, step));
    }
    dot.push('\n');
    let ids: Vec<_> = step_ids(window.clone()).collect();
    for (cause, effect) in covers(run, window.clone()) {
        let (cause, effect) = (ids[cause], ids[effect]);
        let kept = slice.keeps_step(cause) && slice.keeps_step(effect);
        let style = if kept { KEPT_EDGE } else { DROPPED_EDGE };
        dot += &format!("  {cause} -> {effect} [{style}];\n");
    }
    if blocking.is_subject_of(&slice) {
        dot += &blocked::statements(&blocking, &window);
    }
    if let Some(faulting) = faulting {
        dot += &fault::statements(&faulting, &window);
    }
    dot + "}\n"
}

fn caption(
    figure: &FigureSubject<'_>,
    slice: &Slice<'_>,
    blocking: &Blocking<'_>,
    faulting: Option<&Faulting<'_>>,
    window: &Range<usize>,
) -> String {
    let is_carried = faulting.is_some_and(|it| it.values.iter().any(|it| !it.through.is_empty()));
    let lines = [
        Some(format!("<b>{}</b>", escape(&figure.title(slice)))),
        Some(figure.summary(slice, escape, [r#"<font face="Courier">"#, "</font>"])),
        left_out(slice, window, "it"),
        Some("Kept steps are filled, and dropped ones dashed.".to_owned()),
        is_carried
            .then(|| "The fault's values came through the steps with two borders.".to_owned()),
    ];
    let mut sentences = blocking.headlines();
    if blocking.count() > blocked::THREADS && blocking.is_subject_of(slice) {
        let count = number(blocking.count());
        sentences.push(format!("Of {count} blocked threads, {} are drawn.", blocked::THREADS));
    }
    let rows = sentences.iter().flat_map(|sentence| wrapped(sentence, CAPTION));
    let rows = rows.map(|row| format!(r##"<font color="#b92b21">{}</font>"##, escape(&row)));
    lines
        .into_iter()
        .flatten()
        .chain(rows)
        .map(|line| line + r#"<br align="left"/>"#)
        .collect::<String>()
        + " "
}

fn label(names: &ThreadNames<'_>, step: Step<'_>) -> String {
    let line = |word: &str, side: Option<Lifeline<'_>>| {
        let who = side.map_or("the environment".to_owned(), |side| {
            format!("{}, {}", names.lifeline(side), position(side.at))
        });
        format!(r#"<br/><font point-size="9">{word} {}</font>"#, escape(&who))
    };
    let [sender, receiver] = names.sides(step);
    let sides = match (step.channel(), step.operation()) {
        (_, Some(_)) => line("by", names.lifelines.operator(step)),
        (Some(_), None) => line("from", sender) + &line("to", receiver),
        (None, None) => line("in", sender),
    };
    format!("{}:  <b>{}</b>{sides}", step.id(), escape(&message(names.run(), step)))
}

/// The pairs of steps, counted from the window's start, with the first directly before the second.
/// A path between two steps of a window stays in it, so the rest of the run does not matter.
fn covers(run: &Run, window: Range<usize>) -> Vec<(usize, usize)> {
    let (causes, mut pairs) = (run.causes(), Vec::new());
    let mut earlier: Vec<Vec<bool>> = Vec::new();
    for (effect, step) in step_ids(window.clone()).enumerate() {
        let direct = causes.of(step).filter_map(|id| id.number().checked_sub(window.start + 1));
        let mut before = vec![false; effect];
        // Only a later cause can make an earlier one redundant.
        for cause in direct.collect::<Vec<_>>().into_iter().rev() {
            if !std::mem::replace(&mut before[cause], true) {
                pairs.push((cause, effect));
                before.iter_mut().zip(&earlier[cause]).for_each(|(ours, theirs)| *ours |= theirs);
            }
        }
        earlier.push(before);
    }
    pairs
}
