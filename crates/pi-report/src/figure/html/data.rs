//! What the page's script is given. Anything that it can highlight comes with a vertex.

use std::collections::HashMap;

use itertools::Itertools;
use pi_machine::{Graph, Slice, Thread, Vertex};
use pi_syntax::model::{Node, Part, Term};
use serde::Serialize;

use super::blocked::Explanation;
use super::fault::FaultData;
use super::source::{Listing, Owner, original};
use crate::blocking::Blocking;
use crate::figure::subject::FigureSubject;
use crate::figure::term::{kind_and_state, owner};
use crate::figure::timeline::Timeline;
use crate::figure::timeline::shown::{Row, ShownThread, Side};
use crate::notation;
use crate::style::printable;
use crate::words::clip;

/// How many payloads of a step, and how many offers of a thread, are shown.
const PAYLOADS: usize = 6;
const OFFERS: usize = 3;

#[derive(Serialize)]
pub(super) struct Data<'a> {
    description: &'a str,
    deps: &'static str,
    criterion: usize,
    /// The steps of the run, and how many of them come before the window.
    total: usize,
    before: usize,
    causal: Dependencies,
    data: Dependencies,
    lines: Vec<Line>,
    parts: Vec<SourcePart>,
    steps: Vec<StepData>,
    threads: Vec<ThreadData<'a>>,
    population: &'a [usize],
    pub blocked: Option<Explanation>,
    pub fault: Option<FaultData>,
}

#[derive(Serialize)]
struct Dependencies {
    /// For each vertex, how far from it each of those that it needs is. Small numbers are short.
    needs: Vec<Vec<i64>>,
    cut: Option<usize>,
    /// How many steps of the whole run the criterion keeps.
    kept: usize,
}

/// Its number, whether text before it is left out, and its pieces of text. Each has the index of
/// its part, or else -1, or -2 in a comment.
#[derive(Serialize)]
struct Line(usize, bool, Vec<(String, i64)>);

/// Its kind, position and node, its vertex, and the vertex of what the run made of it.
#[derive(Serialize)]
struct SourcePart(&'static str, String, usize, Option<usize>, Option<usize>);

#[derive(Serialize)]
struct StepData {
    vertex: Option<usize>,
    /// What a click on it keeps.
    message: Option<usize>,
    channel: Option<String>,
    /// A name that the environment sent has no vertex.
    payloads: Vec<(String, Option<usize>)>,
    /// The sender and the receiver: none for the environment.
    sides: [Option<SideData>; 2],
    /// If it is a withdrawal: the words for what it gave up, and that prefix.
    #[serde(skip_serializing_if = "Option::is_none")]
    loss: Option<(String, usize)>,
}

#[derive(Serialize)]
struct SideData {
    thread: usize,
    prefix: usize,
    redex: usize,
}

#[derive(Serialize)]
struct ThreadData<'a> {
    title: &'a str,
    /// The definition that it is in, if its title does not say so.
    moved: Option<&'a str>,
    /// Whether it is a built-in object, whose one token tells its state.
    object: bool,
    detail: &'a str,
    node: usize,
    from: usize,
    to: usize,
    parent: Option<usize>,
    lifeline: usize,
    column: Option<usize>,
    /// Whether its lifeline goes on after it.
    continues: bool,
    vertex: Option<usize>,
    tokens: Vec<Token>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<Ending>,
}

/// Its text, node and vertex. Under a replication, also its vertex in the copy that each step of
/// the window opens, after that step's index.
#[derive(Serialize)]
struct Token(
    String,
    usize,
    Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")] Vec<[usize; 2]>,
);

/// A thread that remains.
#[derive(Serialize)]
struct Ending {
    status: &'static str,
    /// Whether all that it offers is under a replication.
    replicated: bool,
    /// What it offers, or the state of an object.
    waits: String,
    /// The blocked thread that it waits for.
    awaits: Option<usize>,
    /// What a click on it keeps.
    offers: Option<usize>,
}

fn index(vertex: Option<Vertex>) -> Option<usize> {
    vertex.map(Vertex::index)
}

impl<'a> Data<'a> {
    pub fn new(
        figure: &'a FigureSubject<'a>,
        mut graph: Graph<'_>,
        timeline: &'a Timeline<'a>,
        listing: &Listing<'_>,
        blocking: &Blocking<'_>,
        [causal, data]: &[Slice<'_>; 2],
        limit: usize,
    ) -> Self {
        let (run, before) = (blocking.run(), timeline.window.start);
        let (lines, parts) = source(&mut graph, listing);
        let steps = timeline.rows.iter().map(|row| step(&mut graph, blocking, row)).collect();
        let threads =
            timeline.threads.iter().map(|shown| thread(&mut graph, blocking, timeline, shown));
        let threads = threads.collect();
        Self {
            description: &figure.description,
            deps: notation::dependence(figure.dependence),
            criterion: graph.criterion().index(),
            total: run.steps().len(),
            before,
            causal: dependencies(&graph, causal, limit),
            data: dependencies(&graph, data, limit),
            lines,
            parts,
            steps,
            threads,
            population: &timeline.population,
            blocked: None,
            fault: None,
        }
    }
}

fn dependencies(graph: &Graph<'_>, slice: &Slice<'_>, limit: usize) -> Dependencies {
    let edges = graph.edges_given(slice, limit);
    let needs = edges.vertices().map(|vertex| {
        edges.needs(vertex).iter().map(|need| vertex.index() as i64 - need.index() as i64).collect()
    });
    Dependencies { needs: needs.collect(), cut: index(edges.cut()), kept: slice.step_count() }
}

fn source(graph: &mut Graph<'_>, listing: &Listing<'_>) -> (Vec<Line>, Vec<SourcePart>) {
    let (mut parts, mut numbers) = (Vec::new(), HashMap::new());
    let mut number = |part: Part| {
        let node = owner(listing.model, part)?;
        let (kind, is_used) = match (part, node.term()) {
            (Part::Use(id), _) if listing.model.use_of(id)?.name() == "_" => return None,
            (Part::Use(_), term) => ("name", matches!(term, Term::Output(..))),
            (_, Term::Hole) => return None,
            (_, Term::Call(..)) => ("call", false),
            _ if node.is_prefix() => ("prefix", true),
            _ => ("", false),
        };
        let at = notation::position_of(listing.model, part)?.to_string();
        Some(*numbers.entry(part).or_insert_with(|| {
            let (vertex, used) = (graph.source(part), is_used.then(|| graph.used(part)).flatten());
            parts.push(SourcePart(kind, at, node.id().index(), index(vertex), index(used)));
            parts.len() as i64 - 1
        }))
    };
    let lines = listing.rows.iter().map(|row| {
        let segments = row.segments.iter().map(|&(text, owner)| match owner {
            Owner::Part(part) if !text.trim().is_empty() => {
                (printable(text), number(part).unwrap_or(-1))
            }
            Owner::Comment => (printable(text), -2),
            _ => (printable(text), -1),
        });
        Line(row.line, row.after_gap, segments.collect())
    });
    (lines.collect(), parts)
}

fn step(
    graph: &mut Graph<'_>,
    blocking: &Blocking<'_>,
    &Row { step, sides }: &Row<'_>,
) -> StepData {
    let run = blocking.run();
    let label = |name| clip(&run.label(name).to_string(), 24);
    let shown = step.payloads().iter().take(PAYLOADS).enumerate();
    let shown = shown.map(|(i, &name)| (label(name), index(graph.payload(step.id(), i))));
    let more = (step.payloads().len() > PAYLOADS).then(|| ("…".to_owned(), None));
    let payloads = shown.chain(more).collect();
    let mut sides = sides.map(|side| {
        let Side { thread, redex, at } = side?;
        Some(SideData { thread, prefix: original(blocking.node(at)), redex: redex.index() })
    });
    // An operation that passes no value goes from the thread that does it to the object.
    let is_bare = step.operation().is_some() && step.payloads().is_empty();
    if is_bare && step.sender().is_some_and(Node::is_object_code) {
        sides.reverse();
    }
    StepData {
        vertex: index(graph.step(step.id())),
        message: index(graph.message(step.id())),
        channel: step.channel().map(label),
        payloads,
        sides,
        loss: blocking
            .withdrawal(step.id())
            .map(|w| (blocking.loss(w), original(blocking.given_up(w)))),
    }
}

fn thread<'a>(
    graph: &mut Graph<'_>,
    blocking: &Blocking<'_>,
    timeline: &Timeline<'_>,
    shown: &'a ShownThread<'a>,
) -> ThreadData<'a> {
    let (mut tokens, before) = (Vec::new(), timeline.window.start);
    for ((within, part, node), pieces) in
        &shown.pieces.iter().chunk_by(|it| (it.within, it.part, it.node))
    {
        let text = pieces.map(|piece| &*piece.text).collect();
        let vertex = index(graph.part(within, part));
        let copies = graph.copies(within, part).into_iter();
        let copies = copies.map(|(step, copy)| [step.number() - 1 - before, copy.index()]);
        tokens.push(Token(text, node.index(), vertex, copies.collect()));
    }
    ThreadData {
        title: &shown.name,
        moved: shown.moved_to.as_deref(),
        object: shown.object.is_some(),
        detail: &shown.detail,
        node: original(shown.at),
        from: shown.from,
        to: shown.to,
        parent: shown.parent,
        lifeline: shown.lifeline,
        column: shown.column,
        continues: shown.heir.is_some(),
        vertex: index(graph.part(shown.id, shown.node.id())),
        tokens,
        end: shown.remains.map(|thread| ending(graph, blocking, timeline, thread)),
    }
}

fn ending(
    graph: &mut Graph<'_>,
    blocking: &Blocking<'_>,
    timeline: &Timeline<'_>,
    thread: Thread<'_>,
) -> Ending {
    let (blocked, replicated) = (&blocking.blocked, thread.is_server());
    let offers = thread.offers().filter(|offer| offer.replicated == replicated).map(|offer| {
        let mark = if matches!(offer.prefix.term(), Term::Output(..)) { "'" } else { "" };
        format!("{mark}{}", clip(&notation::channel(blocking.run(), offer), 24))
    });
    let offers = offers.unique().collect_vec();
    let (status, awaited) = match blocked.contains(thread) {
        true => ("blocked", blocked.waits_for(thread)),
        false if blocked.may_wait(thread) => ("idle", None),
        false => ("waiting", None),
    };
    let awaits = awaited.and_then(|partner| timeline.remaining(partner.thread));
    let more = (offers.len() > OFFERS).then_some("…");
    let waits = offers.iter().take(OFFERS).map(|offer| &**offer).chain(more).join(" or ");
    let state = thread.object().map(|object| blocking.names.state(&object));
    let waits = state.map_or(waits, |words| kind_and_state(&words).1.to_owned());
    Ending { status, replicated, waits, awaits, offers: index(graph.offers(thread)) }
}
