//! The interactive page. Its script only follows the edges that are exported here.

mod blocked;
mod data;
mod fault;
mod pair;
mod source;

use askama::Template;
use pi_machine::{Dependence, Slice};

use self::blocked::Explanation;
use self::data::Data;
use self::fault::FaultData;
use self::source::Listing;
use super::error::FigureError;
use super::subject::FigureSubject;
use super::timeline::Timeline;
use super::window::{left_out, step_ids};
use crate::blocking::Blocking;
use crate::doom;
use crate::fault::Faulting;
use crate::thread_names::ThreadNames;
use crate::words::{counted, number};

const MAX_BYTES: usize = 4_800_000;

const SCRIPT: &str = concat!(
    include_str!("script/dom.js"),
    include_str!("script/slice.js"),
    include_str!("script/source.js"),
    include_str!("script/chart.js"),
    include_str!("script/threads.js"),
    include_str!("script/blocked.js"),
    include_str!("script/fault.js"),
    include_str!("script/main.js"),
);

/// How much a page may hold.
#[derive(Clone, Copy)]
struct Budget {
    steps: usize,
    /// Pieces of the source, each with a part of its own.
    segments: usize,
    /// For each dependence.
    edges: usize,
}

/// Each is tried if the page is too large with the one before, as with very long threads or names.
const BUDGETS: [Budget; 4] = [
    Budget { steps: 1_000, segments: 36_000, edges: 200_000 },
    Budget { steps: 250, segments: 20_000, edges: 120_000 },
    Budget { steps: 50, segments: 8_000, edges: 60_000 },
    Budget { steps: 5, segments: 2_000, edges: 10_000 },
];

#[derive(Template)]
#[template(path = "page.html")]
struct SlicePage<'a> {
    title: &'a str,
    notes: Vec<String>,
    data: Data<'a>,
    style: &'a str,
    script: &'a str,
}

pub(super) fn render(figure: &FigureSubject<'_>) -> Result<String, FigureError> {
    render_within(figure, MAX_BYTES)
}

fn render_within(figure: &FigureSubject<'_>, max_bytes: usize) -> Result<String, FigureError> {
    let slices = [Dependence::Causal, Dependence::Data].map(|it| figure.criterion.slice(it));
    let slice = &slices[usize::from(figure.dependence == Dependence::Data)];
    let title = figure.title(slice);
    let (names, mut html) = (ThreadNames::new(slice.run()), String::new());
    let (blocking, faulting) = (Blocking::new(&names), Faulting::new(&names));
    for budget in BUDGETS {
        let timeline = Timeline::new(slice, &names, budget.steps, budget.steps.min(100))?;
        let listing = Listing::new(slice, &timeline, budget.segments);
        let graph = figure.criterion.graph(step_ids(timeline.window.clone())).by_text();
        let mut data =
            Data::new(figure, graph, &timeline, &listing, &blocking, &slices, budget.edges);
        data.blocked = Explanation::new(&blocking, slice, &timeline);
        data.fault = faulting.as_ref().map(|faulting| FaultData::new(faulting, &timeline));
        let notes = [doom::caption(slice.run(), figure.instead), notes(slice, &timeline, &listing)];
        let notes = notes.concat();
        let style = include_str!("page.css");
        html = SlicePage { title: &title, notes, data, style, script: SCRIPT }.to_string();
        if html.len() <= max_bytes {
            break;
        }
    }
    Ok(html)
}

/// What the page leaves out.
fn notes(slice: &Slice<'_>, timeline: &Timeline<'_>, listing: &Listing<'_>) -> Vec<String> {
    let shown = timeline.threads.iter().filter(|shown| shown.remains.is_some()).count();
    let threads = slice.run().threads().len();
    let threads = (shown < threads).then(|| {
        format!("Of {} at the end, {} are shown.", counted(threads, "thread"), number(shown))
    });
    let steps = left_out(slice, &timeline.window, "the first slice");
    [steps, threads, listing.left_out()].into_iter().flatten().collect()
}
