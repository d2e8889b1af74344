//! Following the exported edges gives what slicing gives.

use std::collections::BTreeSet;
use std::ops::Range;

use pi_machine::model::Part;
use pi_machine::{Criterion, Dependence, Edges, Options, Run, Slice, Thread, Vertex};

use crate::{REPLY, RING, SCHEDULER, of_step, random, step};

/// Between them: leaks, matches, holes, unguarded sums and recursion, and nested replication.
const MODELS: [&str; 7] = [
    SCHEDULER,
    REPLY,
    RING,
    "L(i) = new k. o<i, k, k>.k(x, y).[x != y](x<i> | L(y))  new i. (L(i) | !i(z).z)",
    "new a, b. (!a(x).!x(y).(y<x> + tau.a<y>) | !new c. a<c>.c<b> | !b(z).z<_> | !('a + a))",
    "P(c) = c(x).[x != c]x<c> | P(c)  E(a, b) = F(a) + !b(y).y<b>  F(a) = a(z).E(z, a)
     new s, t. (P(s) | E(s, t) | !s<t> | !t<s> | !tau.t(u).pub<u>)",
    "B(i, o) = i(x).o<x>.B(i, o)  new a, b, c. (B(a, b) | B(b, c) | B(c, a) | a<m> | b<n>)",
];

fn reach(edges: &Edges, from: Vertex) -> BTreeSet<Vertex> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
    while let Some(vertex) = pending.pop() {
        if reached.insert(vertex) {
            pending.extend(edges.needs(vertex));
        }
    }
    reached
}

fn parts(run: &Run, nodes: Range<usize>) -> Vec<Part> {
    let nodes = run.model().nodes().take(nodes.end).skip(nodes.start);
    let names = |node: pi_machine::model::Node| node.passed().map(|n| n.id().into()).collect();
    nodes.flat_map(|node| [vec![node.id().into()], names(node)].concat()).collect()
}

fn parts_of(run: &Run, thread: Thread) -> Vec<Part> {
    parts(run, thread.node().id().index()..thread.node().end().index())
}

/// Checks every question about a window of steps, and returns whether any path was cut.
fn check(run: &Run, window: Range<usize>, dependence: Dependence, limit: usize) -> bool {
    let steps: Vec<_> = window.map(|index| step(index + 1)).collect();
    let outcome = Criterion::outcome(run);
    let mut graph = outcome.graph(steps.iter().copied());
    let all = parts(run, 0..usize::MAX);
    let sources: Vec<_> = all.iter().map(|&part| graph.source(part).unwrap()).collect();
    let used: Vec<_> = all.iter().map(|&part| graph.used(part).unwrap()).collect();
    let messages: Vec<_> = steps.iter().map(|&step| graph.message(step).unwrap()).collect();
    let payloads: Vec<_> = steps.iter().map(|&step| graph.payload(step, 0)).collect();
    let finals = run.threads().flat_map(|t| parts_of(run, t).into_iter().map(move |p| (t, p)));
    let finals: Vec<_> = finals.map(|(t, p)| (t, p, graph.part(t.id(), p).unwrap())).collect();
    let edges = graph.edges(dependence, limit);

    // Where a path is cut, the graph may say less than the slice, but never more.
    let agree = |exact: bool, ours: bool, theirs: bool| ours == theirs || !exact && theirs;
    let backward = |from: Vertex, slice: Slice| {
        let reached = reach(&edges, from);
        let exact = from == graph.criterion() || edges.cut().is_none_or(|c| !reached.contains(&c));
        let same = |vertex, kept| assert!(agree(exact, reached.contains(&vertex), kept));
        let is_hole = |part| match part {
            Part::Use(id) => run.model().use_of(id).unwrap().name() == "_",
            Part::Node(_) => false,
        };
        for (&part, &source) in all.iter().zip(&sources).filter(|(part, _)| !is_hole(**part)) {
            same(source, slice.keeps(part));
        }
        for (&step, payload) in steps.iter().zip(&payloads) {
            same(graph.step(step).unwrap(), slice.keeps_step(step));
            payload.iter().for_each(|&payload| same(payload, slice.keeps_payload(step, 0)));
        }
        finals
            .iter()
            .for_each(|&(thread, part, vertex)| same(vertex, slice.keeps_in(thread, part)));
    };
    backward(graph.criterion(), outcome.slice(dependence));
    for (step, &message) in steps.iter().zip(&messages) {
        backward(message, of_step(run, step.number()).slice(dependence));
    }

    let closure = |vertex| reach(&edges, vertex);
    let of_steps: Vec<_> = steps.iter().map(|&step| closure(graph.step(step).unwrap())).collect();
    let of_used: Vec<_> = used.iter().copied().map(closure).collect();
    for (&erased, source) in all.iter().zip(&sources) {
        let impact = run.impact([erased], dependence).unwrap();
        let same = |needs: &BTreeSet<_>, lost| {
            assert!(agree(edges.cut().is_none(), needs.contains(source), lost), "{erased:?}");
        };
        steps
            .iter()
            .zip(&of_steps)
            .for_each(|(&step, needs)| same(needs, !impact.keeps_step(step)));
        let lost =
            impact.lost_prefixes().map(Part::from).chain(impact.lost_payloads().map(Part::from));
        let lost: BTreeSet<_> = lost.collect();
        all.iter().zip(&of_used).for_each(|(part, needs)| same(needs, lost.contains(part)));
    }
    edges.cut().is_some()
}

#[test]
fn edges_give_the_slices_whatever_the_window() {
    for (text, seed) in MODELS.iter().flat_map(|text| [(text, 0), (text, 1)]) {
        let run = random(text, &Options::default().seed(seed), 48);
        let steps = run.steps().len();
        for window in [0..steps, 0..0, steps / 3..steps / 2, steps - steps / 4..steps] {
            for dependence in [Dependence::Causal, Dependence::Data] {
                assert!(!check(&run, window.clone(), dependence, 100_000), "{text}");
            }
        }
    }
}

#[test]
fn edges_that_are_cut_short_say_so_and_keep_the_criterion_exact() {
    for text in &MODELS[1..] {
        let run = random(text, &Options::default(), 200);
        let steps = run.steps().len();
        assert!(check(&run, steps - 8..steps, Dependence::Causal, 40), "{text}");
        assert!(check(&run, 4..9, Dependence::Data, 0), "{text}");
    }
}

#[test]
fn a_longer_run_needs_no_more_edges() {
    let size = |steps: usize| {
        let run = random(RING, &Options::default(), steps);
        let mut graph = Criterion::outcome(&run).graph((steps - 20..steps).map(step));
        parts(&run, 0..usize::MAX)
            .into_iter()
            .for_each(|part| assert!(graph.source(part).is_some()));
        let edges = graph.edges(Dependence::Causal, 100_000);
        assert_eq!(edges.cut(), None);
        edges.vertices().map(|vertex| edges.needs(vertex).len()).sum::<usize>()
    };
    assert!(size(20_000) < 2 * size(200));
}

#[test]
fn a_very_long_run_is_looked_at_only_near_its_window() {
    let steps = (1 << 20) + 1;
    let run = random("T = tau.T  new a. (T | a)", &Options::default(), steps);
    let criterion = of_step(&run, steps - 1);
    let mut graph = criterion.graph((steps - 2..=steps).map(step));
    let main = graph.source(run.model().main().id()).unwrap();
    let [first, second, last] = [2, 1, 0].map(|back| graph.step(step(steps - back)).unwrap());
    let edges = graph.edges_given(&criterion.slice(Dependence::Causal), 1_000);
    assert!(edges.vertices().len() < 1_000);
    assert_eq!(
        reach(&edges, graph.criterion()).intersection(&[main, first, second, last].into()).count(),
        3
    );
    let reached = reach(&edges, second);
    assert!(reached.contains(&first) && !reached.contains(&last));
    assert!(reached.contains(&edges.cut().unwrap()), "it admits that `main` may be needed");
}

#[test]
fn threads_on_the_way_are_overlaid_as_the_slice_does() {
    for text in MODELS {
        let run = random(text, &Options::default(), 30);
        let criterion = Criterion::outcome(&run);
        let slice = criterion.slice(Dependence::Causal);
        let mut graph = criterion.graph(run.steps().map(|step| step.id()));
        let (mut playback, mut seen) = (run.playback().unwrap(), Vec::new());
        while let Some(next) = playback.next_step() {
            for thread in playback.threads() {
                for part in parts_of(&run, thread) {
                    let copies = graph.copies(thread.id(), part).into_iter();
                    let coming =
                        copies.filter(|&(step, _)| step >= next.id()).map(|(_, copy)| copy);
                    let vertices: Vec<_> = coming.chain(graph.part(thread.id(), part)).collect();
                    seen.push((vertices, slice.keeps_in(thread, part)));
                }
            }
            let movers = [playback.sender(), playback.receiver()];
            let movers: Vec<_> = movers.into_iter().flatten().map(Thread::id).collect();
            playback.advance().unwrap();
            assert!(playback.born().all(|child| child.ancestor(&movers).is_some()));
        }
        let reached = reach(&graph.edges(Dependence::Causal, 100_000), graph.criterion());
        for (vertices, kept) in seen {
            assert_eq!(vertices.iter().any(|vertex| reached.contains(vertex)), kept, "{text}");
        }
    }
}

#[test]
fn what_belongs_to_another_run_has_no_vertex() {
    let (run, other) = (random("a", &Options::default(), 1), random(RING, &Options::default(), 50));
    let mut graph = Criterion::new(&run).graph([step(2)]);
    assert_eq!((graph.step(step(2)), graph.message(step(2))), (None, None));
    assert_eq!(graph.source(other.model().main().id()), None);
    for thread in other.threads() {
        assert_eq!(graph.part(thread.id(), thread.node().id()), None);
        assert_eq!(graph.offers(thread), None);
    }
}
