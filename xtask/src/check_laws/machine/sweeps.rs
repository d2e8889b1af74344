//! The two sweeps against the rules of dependence, whose reachability a `Graph` gives.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use pi_machine::{Criterion, Dependence, Edges, Graph, Run, StepId, Thread, Vertex};
use pi_syntax::model::Part;

use super::kinds::keeps_some_steps;
use super::scenario::Scenario;
use super::wanted::{self, criterion, parts, parts_under};
use crate::check_laws::coverage::Coverage;

/// What both a slice and an impact answer for.
#[derive(Clone, Copy, Debug)]
enum Asked<'r> {
    Step(StepId),
    Payload(StepId, usize),
    In(Thread<'r>, Part),
}

pub fn follow_the_rules<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (run, mut dice) = (case.run()?, case.dice());
    let run = if dice.one_in(3) { run.reorder(dice.seed())? } else { run };
    for dependence in [Dependence::Data, Dependence::Causal] {
        let wanted = wanted::any(&run, &mut dice);
        let criterion = criterion(&run, &wanted)?;
        backward(&run, &criterion, dependence)
            .with_context(|| format!("{dependence:?}, for {wanted:?}"))?;
        let count = 1 + dice.below(3);
        let erased = dice.some(parts(run.model()), count);
        forward(&run, &criterion, &erased, dependence)
            .with_context(|| format!("{dependence:?}, without {erased:?}, for {wanted:?}"))?;
        if dependence == Dependence::Causal {
            coverage.checked_with(keeps_some_steps(&criterion.slice(dependence)));
        }
    }
    Ok(())
}

/// Every step, payload, and part of a final thread.
fn ask<'r>(run: &'r Run, graph: &mut Graph) -> Result<Vec<(Asked<'r>, Vertex)>> {
    let steps = run.steps().flat_map(|step| {
        let sent = step.sender().map_or(0, |_| step.payloads().len());
        (0..sent).map(move |i| Asked::Payload(step.id(), i)).chain([Asked::Step(step.id())])
    });
    let threads = run.threads().flat_map(|t| parts_under(t.node()).map(move |p| Asked::In(t, p)));
    let vertex = |asked| {
        let vertex = match asked {
            Asked::Step(step) => graph.step(step),
            Asked::Payload(step, index) => graph.payload(step, index),
            Asked::In(thread, part) => graph.part(thread.id(), part),
        };
        Ok((asked, vertex.with_context(|| format!("{asked:?} has no vertex"))?))
    };
    steps.chain(threads).map(vertex).collect()
}

fn whole(graph: &Graph, dependence: Dependence) -> Result<Edges> {
    let edges = graph.edges(dependence, usize::MAX);
    // If they are cut short, the criterion's edges are those of the backward sweep itself.
    ensure!(edges.cut().is_none(), "the edges are cut short");
    Ok(edges)
}

fn reach(from: Vec<Vertex>, next: impl Fn(Vertex) -> Vec<Vertex>) -> BTreeSet<Vertex> {
    let (mut reached, mut pending) = (BTreeSet::new(), from);
    while let Some(vertex) = pending.pop() {
        if reached.insert(vertex) {
            pending.extend(next(vertex));
        }
    }
    reached
}

/// The slice keeps just what the criterion reaches: in the source, the steps and every state.
fn backward(run: &Run, criterion: &Criterion, dependence: Dependence) -> Result<()> {
    let slice = criterion.slice(dependence);
    let mut graph = criterion.graph(run.steps().map(|step| step.id()));
    let mut answers = Vec::new();
    for (asked, vertex) in ask(run, &mut graph)? {
        let kept = match asked {
            Asked::Step(step) => slice.keeps_step(step),
            Asked::Payload(step, index) => slice.keeps_payload(step, index),
            Asked::In(thread, part) => slice.keeps_in(thread, part),
        };
        answers.push((format!("{asked:?}"), vec![vertex], kept));
    }
    for part in parts(run.model()) {
        answers.push((format!("{part:?}"), Vec::from_iter(graph.source(part)), slice.keeps(part)));
    }
    let mut playback = run.playback()?;
    while let Some(next) = playback.next_step() {
        for thread in playback.born() {
            for part in parts_under(thread.node()) {
                let copies = graph.copies(thread.id(), part).into_iter();
                let coming = copies.filter(|&(step, _)| step >= next.id()).map(|(_, copy)| copy);
                let vertices = coming.chain(graph.part(thread.id(), part)).collect();
                let what = format!("{part:?} of {thread:?} before step {}", next.id());
                answers.push((what, vertices, slice.keeps_in(thread, part)));
            }
        }
        playback.advance()?;
    }

    let edges = whole(&graph, dependence)?;
    let needed = reach(vec![graph.criterion()], |vertex| edges.needs(vertex).to_vec());
    for (what, vertices, kept) in answers {
        let reached = vertices.iter().any(|vertex| needed.contains(vertex));
        ensure!(kept == reached, "{what} is kept: {kept}, but needed: {reached}");
    }
    Ok(())
}

/// The impact loses just what reaches an erased part.
fn forward(
    run: &Run,
    criterion: &Criterion,
    erased: &[Part],
    dependence: Dependence,
) -> Result<()> {
    let impact = run.impact(erased.iter().copied(), dependence)?;
    let mut graph = criterion.graph(run.steps().map(|step| step.id()));
    let asked = ask(run, &mut graph)?;
    let sources = erased.iter().filter_map(|&part| graph.source(part)).collect();
    let used = parts(run.model()).filter_map(|part| Some((part, graph.used(part)?))).collect_vec();

    let edges = whole(&graph, dependence)?;
    let needs = edges.vertices().flat_map(|v| edges.needs(v).iter().map(move |&need| (need, v)));
    let needed_by = needs.into_group_map();
    let lost = reach(sources, |vertex| needed_by.get(&vertex).cloned().unwrap_or_default());
    for (asked, vertex) in asked {
        let kept = match asked {
            Asked::Step(step) => impact.keeps_step(step),
            Asked::Payload(step, index) => impact.keeps_payload(step, index),
            Asked::In(thread, part) => impact.keeps_in(thread, part),
        };
        ensure!(kept != lost.contains(&vertex), "{asked:?} survives: {kept}, against the rules");
    }
    let listed =
        impact.lost_prefixes().map(Part::from).chain(impact.lost_payloads().map(Part::from));
    let listed: BTreeSet<_> = listed.collect();
    for (part, vertex) in used {
        let listed = listed.contains(&part);
        ensure!(
            listed == lost.contains(&vertex),
            "{part:?} is listed: {listed}, against the rules"
        );
    }
    let covered = impact.covers(criterion);
    ensure!(covered != lost.contains(&graph.criterion()), "the criterion survives: {covered}");
    Ok(())
}
