//! A run's states, typeset like the paper's Figure 1.

mod escape;

use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::{Run, Slice, Step, Thread};
use pi_syntax::model::Term;

use super::error::FigureError;
use super::subject::FigureSubject;
use super::term::{Face, Piece};
use super::timeline::shown::{Row, ShownThread};
use super::timeline::{FOLLOWED, Timeline};
use crate::fault::Faulting;
use crate::thread_names::ThreadNames;
use crate::words::{clip, with_code};

const STEPS: usize = 40;
const COLUMNS: usize = 16;
/// A column with a longer thread than this, in characters, is wrapped.
const WRAP: usize = 72;

pub(super) fn render(figure: &FigureSubject<'_>) -> Result<String, FigureError> {
    let slice = figure.slice();
    let run = slice.run();
    if run.steps().len() > STEPS {
        return Err(FigureError::TooLong { steps: run.steps().len(), most: STEPS });
    }
    let names = ThreadNames::new(run);
    let timeline = Timeline::new(&slice, &names, STEPS, STEPS)?;
    let table = Grid::new(&slice, &timeline)?;
    let mut caption = escape::text(&figure.title(&slice)) + " ";
    caption += &figure.summary(&slice, escape::text, [r"\texttt{", "}"]);
    caption += " Each redex is in bold, and what the slice erases is in grey.";
    if timeline.threads.iter().any(is_replication) {
        caption += " A replication is shown only where it takes a step.";
    }
    if let Some(faulting) = Faulting::new(&names) {
        let clues = faulting.clues().into_iter().map(|clue| clue.text);
        for sentence in [faulting.headline()].into_iter().chain(clues) {
            caption += r" \endgraf ";
            caption += &with_code(&sentence, escape::text, [r"\texttt{", "}"]);
        }
    }
    Ok(format!(
        "{}{}\\end{{lrbox}}\n\\newcommand{{\\explanation}}{{{}}}\n\n{}",
        include_str!("preamble.tex"),
        table.render()?,
        caption,
        include_str!("page.tex"),
    ))
}

fn is_replication(shown: &ShownThread<'_>) -> bool {
    matches!(shown.node.term(), Term::Replicate(_))
}

struct Grid<'a> {
    slice: &'a Slice<'a>,
    timeline: &'a Timeline<'a>,
    /// The threads of each column, oldest first. Replications, which never change, share the last.
    columns: Vec<Vec<usize>>,
}

impl<'a> Grid<'a> {
    fn new(slice: &'a Slice<'a>, timeline: &'a Timeline<'a>) -> Result<Self, FigureError> {
        let threads = &timeline.threads;
        let place = |&index: &usize| match &threads[index] {
            shown if is_replication(shown) => shown.column.map(|_| (true, 0)),
            shown => Some((false, shown.column.unwrap_or(threads.len() + index))),
        };
        let columns = (0..threads.len()).into_group_map_by(place).into_iter();
        let columns = columns.filter(|(place, _)| place.is_some()).sorted().map(|(_, column)| {
            column.into_iter().sorted_by_key(|&index| threads[index].from).collect()
        });
        let (columns, crowd) = (columns.collect_vec(), timeline.population.iter().max());
        match crowd {
            Some(&threads) if threads > FOLLOWED || columns.len() > COLUMNS => {
                Err(FigureError::TooWide { threads: threads.max(columns.len()), most: COLUMNS })
            }
            _ => Ok(Self { slice, timeline, columns }),
        }
    }

    fn render(&self) -> Result<String, FigureError> {
        let threads = &self.timeline.threads;
        let is_long = |&index: &usize| {
            threads[index].pieces.iter().map(|piece| piece.text.chars().count()).sum::<usize>()
                > WRAP
        };
        let shape = |column: &Vec<usize>| match column.iter().any(is_long) {
            true => r">{\raggedright\arraybackslash\hangindent=1em}p{24em}",
            false => "l",
        };
        let shapes = self.columns.iter().map(shape).join(r"@{\enspace}c@{\enspace}");
        let headings = self.columns.iter().map(|column| match &threads[column[0]] {
            shown if is_replication(shown) => r"\textit{replication}".to_owned(),
            shown => heading(shown),
        });
        let mut out = format!(
            "\\renewcommand{{\\arraystretch}}{{1.45}}%\n\\begin{{tabular}}{{@{{}}r@{{\\ \\ }}{}@{{}}}}\n\\toprule\n  & {} \\\\\n\\midrule\n",
            if shapes.is_empty() { "l" } else { &shapes },
            headings.format(" & & "),
        );
        let mut playback = self.slice.run().playback()?;
        let mut arrow = String::new();
        for state in 0..=self.timeline.rows.len() {
            let threads = playback.threads().map(|thread| (thread.id(), thread)).collect();
            out += &format!("{arrow}\n  & {} \\\\\n", self.row(state, &threads));
            arrow = playback.advance()?.map(|step| self.arrow(step)).unwrap_or_default();
        }
        Ok(out + "\\bottomrule\n\\end{tabular}%\n")
    }

    fn row(&self, state: usize, threads: &HashMap<pi_machine::ThreadId, Thread<'_>>) -> String {
        let (all, next) = (&self.timeline.threads, self.timeline.rows.get(state));
        let (mut out, mut is_first) = (String::new(), true);
        for (nth, column) in self.columns.iter().enumerate() {
            let live = column.iter().enumerate().filter_map(|(age, &index)| {
                let shown = &all[index];
                let moves = next.is_some_and(|row| sides(row, index).next().is_some());
                let thread = threads.get(&shown.id).filter(|_| moves || !is_replication(shown))?;
                // The heading does not name a lifeline that takes over its column.
                let takes_over = age > 0 && state == shown.from && shown.lifeline == index;
                let tag = (takes_over && !is_replication(shown))
                    .then(|| format!(r"\ {{\scriptsize ({})}}", heading(shown)));
                let kept = self.slice.keeps_in(*thread, shown.node.id());
                Some((self.process(index, *thread, next) + &tag.unwrap_or_default(), kept))
            });
            let (cells, kept): (Vec<_>, Vec<_>) = live.unzip();
            if nth > 0 {
                let bar = if cells.is_empty() || is_first { "" } else { r"\mid" };
                let bar = if bar.is_empty() { String::new() } else { shade(bar, kept[0]) };
                out += &format!("\n  & {} & ", math(&bar));
            }
            is_first &= cells.is_empty();
            out += &cells.join(r" $\mid$ ");
        }
        if is_first { out + r"$\mathbf{0}$" } else { out }
    }

    /// Outside a redex, a line can break after a full stop, or failing that a comma.
    fn process(&self, shown: usize, thread: Thread<'_>, next: Option<&Row<'_>>) -> String {
        let redexes = next.into_iter().flat_map(|row| sides(row, shown)).collect_vec();
        let look = |piece: &&Piece| {
            (self.slice.keeps_in(thread, piece.part), redexes.contains(&piece.node))
        };
        let pieces = &self.timeline.threads[shown].pieces;
        let mut out = String::new();
        for ((kept, bold), run) in &pieces.iter().chunk_by(look) {
            let spell = |piece: &Piece| match piece.role {
                Face::Sign if !bold && piece.text == ", " => {
                    format!(r"{}\penalty500 ", escape::sign(&piece.text))
                }
                Face::Sign if !bold && matches!(&*piece.text, "." | ". ") => {
                    format!(r"{}\allowbreak ", escape::sign(&piece.text))
                }
                Face::Sign => escape::sign(&piece.text),
                Face::Words => format!(r"\text{{{}}}", escape::text(&piece.text)),
                Face::Name => escape::name(&piece.text, "it"),
                Face::Output => format!(r"\overline{{{}}}", escape::name(&piece.text, "it")),
                Face::Definition => escape::name(&piece.text, "sf"),
            };
            let text: String = run.map(spell).collect();
            let text = math(&if bold { format!(r"\redex{{{text}}}") } else { text });
            // Outside math mode, so that a long erased stretch can still be broken.
            out += &shade(&text, kept);
        }
        out
    }

    fn arrow(&self, step: Step<'_>) -> String {
        let arrow = format!(r"\xrightarrow{{{}}}", label(self.slice.run(), step));
        let arrow = format!(r"{{\scriptsize {}}}\hfill\ {}", step.id(), math(&arrow));
        shade(&arrow, self.slice.keeps_step(step.id()))
    }
}

/// The redexes that a thread has in a step.
fn sides<'a>(
    row: &'a Row<'_>,
    shown: usize,
) -> impl Iterator<Item = pi_syntax::model::NodeId> + 'a {
    row.sides.iter().flatten().filter(move |side| side.thread == shown).map(|side| side.redex)
}

fn heading(shown: &ShownThread<'_>) -> String {
    let kind = shown.object.iter().map(|kind| format!(": {}", escape::text(kind))).join("");
    format!(r"\textit{{{}}}{kind}", escape::text(&shown.name))
}

fn label(run: &Run, step: Step<'_>) -> String {
    const SHOWN: usize = 4;
    let name = |name| escape::name(&clip(&run.label(name).to_string(), 24), "it");
    let Some(channel) = step.channel().map(name) else { return r"\tau".to_owned() };
    let more = (step.payloads().len() > SHOWN).then(|| r"\ldots".to_owned());
    match step.payloads().iter().take(SHOWN).copied().map(name).chain(more).join(",") {
        names if names.is_empty() => channel,
        names => format!(r"{channel}\langle {names}\rangle"),
    }
}

fn math(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!(r"\({text}\)") }
}

fn shade(text: &str, kept: bool) -> String {
    if kept { text.to_owned() } else { format!(r"\erased{{{text}}}") }
}
