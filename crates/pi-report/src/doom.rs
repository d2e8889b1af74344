//! What every format says of a doomed run: what goes on afterwards, and what could have been.

use std::ops::Range;

use itertools::Itertools;
use pi_machine::{Machine, Outcome, Run, Step};
use pi_syntax::model::{Model, Node, Referent, Term, Use};
use serde::Serialize;

use crate::notation::{message, position};
use crate::thread_names::ThreadNames;
use crate::words::{clip, listed};

/// The random steps that are taken after the run. The first half lets its threads settle.
const SAMPLE: usize = 4_000;
/// How many threads that go on are told, and how many prefixes of each.
const THREADS: usize = 8;
const PREFIXES: usize = 6;

/// A thread that keeps moving after a doomed run.
#[derive(Serialize)]
pub(crate) struct Spinner {
    pub lifeline: String,
    /// Each prefix that it comes to again and again, in the order of its round.
    round: Vec<Stop>,
}

#[derive(Serialize)]
struct Stop {
    at: String,
    /// One of the steps that it takes there.
    action: String,
}

impl Spinner {
    /// `Client goes round commit<0> at 7:14 and refused at 7:42.`
    pub fn sentence(&self) -> String {
        let round = self.round.iter().map(|Stop { at, action }| format!("{action} at {at}"));
        format!("{} goes round {}.", self.lifeline, listed(round, PREFIXES, self.round.len()))
    }
}

/// A doomed run with many random steps after it, or as many as there are.
pub(crate) fn sample(run: &Run) -> Option<Run> {
    let channel = run.doomed()?;
    let mut machine = Machine::resume(run.clone(), 0).ok()?;
    machine.until(Some(channel)).ok()?;
    machine.run(SAMPLE).ok()?;
    machine.finish().ok().filter(|later| later.steps().len() > run.steps().len())
}

/// The threads that still move late in the sample. Objects only answer them.
pub(crate) fn spinners(run: &Run) -> Vec<Spinner> {
    let Some(later) = sample(run).filter(|later| later.outcome() == Outcome::Limit) else {
        return Vec::new();
    };
    let names = ThreadNames::new(&later);
    let sides = later.steps().skip(run.steps().len() + SAMPLE / 2).flat_map(|step| {
        let sides =
            [step.sender().zip(names.sender(step)), step.receiver().zip(names.receiver(step))];
        sides.into_iter().flatten().map(move |(prefix, lifeline)| (lifeline, (prefix, step)))
    });
    let moves = sides.filter(|(_, (prefix, _))| !prefix.is_object_code()).into_group_map();
    let spinner = |(lifeline, moves): (String, Vec<(Node<'_>, Step<'_>)>)| {
        let mut round = moves.into_iter().duplicates_by(|(prefix, _)| prefix.id()).collect_vec();
        let start = round.iter().position_min_by_key(|(prefix, _)| prefix.span().start)?;
        round.rotate_left(start);
        let written = round.into_iter().filter(|(prefix, _)| !prefix.is_built_in());
        let round = written.map(|(prefix, step)| Stop {
            at: position(prefix).to_string(),
            action: message(&later, step),
        });
        Some(Spinner { lifeline, round: round.collect() })
    };
    let spinners = moves.into_iter().filter_map(spinner).filter(|it| !it.round.is_empty());
    spinners.sorted_by(|a, b| a.lifeline.cmp(&b.lifeline)).take(THREADS).collect()
}

/// The steps of `instead` that stand in place of a doomed run's last, counting from 0.
pub(crate) fn other_way(run: &Run, instead: &Run) -> Range<usize> {
    run.steps().len().saturating_sub(1)..instead.steps().len()
}

/// What to say of a run that is doomed before its first step.
pub(crate) fn from_the_start(run: &Run) -> Option<String> {
    let channel = clip(run.doomed().filter(|_| run.steps().len() == 0)?, 40);
    Some(if may_send(run.model(), run.doomed()?) {
        format!("The model has an output on {channel}, but no run comes to one.")
    } else {
        format!(
            "The model has no output on {channel} at all. Is it misspelled, or written as an input?"
        )
    })
}

/// Whether the name, or one that it is derived from, is the channel of an output or is passed on.
fn may_send(model: &Model, channel: &str) -> bool {
    let root = channel.split(['[', ':']).next();
    let spelling = |referent| match referent {
        Referent::Global(id) => model.global(id),
        Referent::Bound(id) => model.binder(id).map(|binder| binder.name()),
        Referent::Hole => None,
    };
    let sends = |name: &Use<'_>| matches!(name.node().term(), Term::Output(..) | Term::Call(..));
    model.uses().filter(sends).flat_map(Use::referents).any(|referent| spelling(referent) == root)
}

/// All of it in a few sentences, for the caption of a figure.
pub(crate) fn caption(run: &Run, instead: Option<&Run>) -> Vec<String> {
    let instead = instead.map(|instead| {
        let way = other_way(run, instead);
        let steps = instead.steps().skip(way.start).map(|step| message(instead, step));
        format!("In place of step {}: {}.", way.start + 1, listed(steps, 2 * PREFIXES, way.len()))
    });
    let spinners = spinners(run).into_iter().map(|it| format!("Afterwards, {}", it.sentence()));
    from_the_start(run).into_iter().chain(spinners).chain(instead).collect()
}
