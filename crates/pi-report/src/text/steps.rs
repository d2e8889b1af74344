//! A table of steps: who sent what to whom, and what that meant.

use std::collections::HashSet;

use itertools::Itertools;
use pi_machine::{Name, Origin, Run, Slice, Step, StepId, Thread};
use pi_syntax::model::{BinderId, Node, Referent, Term, Test};

use super::layout::{Cell, Page, plain, widths};
use crate::blocking::Blocking;
use crate::notation::{head, message, shown};
use crate::style::Tone;
use crate::thread_names::ThreadNames;
use crate::words::{clip, counted};

/// A list of more steps than these together is folded to its first and last.
const FIRST: usize = 10;
const LAST: usize = 20;
/// Saying which names a match compared takes the run again, which is worth it only up to this step.
const REPLAYED: usize = 100_000;
/// The most names or tests that are explained for one step.
const EXPLAINED: usize = 3;

/// Why the matches hold that a prefix is directly under, outermost first.
fn tests(run: &Run, prefix: Node<'_>, thread: Option<Thread<'_>>) -> Vec<String> {
    // A thread that reached the prefix through a call does not hold that call's names.
    let thread = thread.filter(|t| (t.node().id()..t.node().end()).contains(&prefix.id()));
    let tests = matches_above(prefix).filter_map(|node| {
        let Term::Match(left, test, right, _) = node.term() else { return None };
        let values = thread.and_then(|t| t.name(left).zip(t.name(right)));
        let why = match values.map(|(a, b)| (shown(run, a), shown(run, b))) {
            None => String::new(),
            Some((a, _)) if test == Test::Equal => format!(": both are {a}"),
            Some((a, b)) => format!(": {a} is not {b}"),
        };
        Some(format!("{} holds{why}", head(node)))
    });
    tests.take(EXPLAINED).collect_vec().into_iter().rev().collect()
}

/// The matches that a prefix is directly under, innermost first.
fn matches_above(prefix: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(prefix.parent(), |node| node.parent())
        .take_while(|node| !node.is_prefix() && !node.is_built_in())
        .filter(|node| matches!(node.term(), Term::Match(..)))
}

struct Told<'r> {
    step: Step<'r>,
    tests: Vec<String>,
}

fn entries<'r>(names: &ThreadNames<'r>, steps: &[Step<'r>]) -> Vec<Told<'r>> {
    let run = names.run();
    let near = steps.last().is_some_and(|step| step.id().number() <= REPLAYED);
    let prefixes = steps.iter().flat_map(|step| step.sender().into_iter().chain(step.receiver()));
    let compares = prefixes.flat_map(matches_above).next().is_some();
    let mut playback = (near && compares).then(|| run.playback().ok()).flatten();
    let entry = |&step: &Step<'r>| {
        while let Some(at) = &mut playback
            && at.next_step().is_some_and(|next| next.id() < step.id())
        {
            if at.advance().is_err() {
                playback = None;
            }
        }
        let at = playback.as_ref();
        let threads = [at.and_then(|at| at.sender()), at.and_then(|at| at.receiver())];
        let sides = [step.sender(), step.receiver()].into_iter().zip(threads);
        let tests = sides.filter_map(|(prefix, thread)| Some(tests(run, prefix?, thread)));
        Told { step, tests: tests.flatten().collect() }
    };
    steps.iter().map(entry).collect()
}

struct StepTable<'a> {
    run: &'a Run,
    slice: Option<&'a Slice<'a>>,
    /// The bound names that the shown part of the model uses.
    used: HashSet<BinderId>,
    /// The notes so far: each is given once.
    said: HashSet<String>,
    /// Whether a note has said what the environment's own names look like.
    introduced: bool,
}

impl StepTable<'_> {
    /// What the receiver calls the names that matter, where that is not their own spelling.
    fn bindings(&self, step: Step<'_>) -> String {
        let Some(Term::Input(_, binders, _)) =
            step.receiver().filter(|it| !it.is_built_in()).map(Node::term)
        else {
            return String::new();
        };
        let pairs = binders.zip(step.payloads()).enumerate().filter(|(index, (binder, name))| {
            let kept = |slice: &Slice<'_>| slice.keeps_payload(step.id(), *index);
            self.used.contains(&binder.id())
                && (step.sender().is_none() || self.slice.is_none_or(kept))
                && binder.name() != self.run.label(**name).spelling
        });
        let pairs = pairs
            .map(|(_, (b, &name))| format!("{} = {}", clip(b.name(), 30), shown(self.run, name)));
        pairs.take(EXPLAINED).join(", ")
    }

    fn cells(
        &self,
        names: &ThreadNames<'_>,
        Told { step, .. }: &Told<'_>,
        digits: usize,
    ) -> [Cell; 5] {
        let [sender, receiver] = names.columns(*step);
        [
            plain(format!("{:>digits$}", step.id().number())),
            plain(sender),
            plain(receiver),
            (Tone::Strong, message(self.run, *step)),
            (Tone::Aside, self.bindings(*step)),
        ]
    }

    /// Why the environment can reach a prefix whose channel is a variable, and so may look private.
    fn exposure(&self, step: Step<'_>) -> Option<String> {
        let (prefix, channel) = (step.sender().or(step.receiver())?, step.channel()?);
        let (Term::Input(written, ..) | Term::Output(written, ..)) = prefix.term() else {
            return None;
        };
        let whose = match self.run.origin(channel) {
            Origin::Free(_) => "which is public",
            Origin::Environment => "which the environment made",
            _ => "which has leaked",
        };
        let is_variable = written.expression().is_none() && !prefix.is_built_in();
        (is_variable && written.name() != self.run.label(channel).spelling).then(|| {
            format!("{} is on {} here, {whose}", clip(&head(prefix), 80), shown(self.run, channel))
        })
    }

    /// How the environment comes by a name in a step that it takes part in.
    fn knowledge(&mut self, step: Step<'_>, name: Name) -> Option<(Tone, String)> {
        let (run, label, channel) = (self.run, shown(self.run, name), step.channel()?);
        match (run.origin(name), run.leak(name)) {
            (Origin::Restricted(binder), Some(leak)) if leak == step.id() => {
                let made = run.model().position(run.model().binder(binder)?.span().start);
                let mut text = format!("the private name {label}, made at {made}, leaks");
                text += &match run.origin(channel) {
                    Origin::Free(_) => {
                        format!(": {} is free, so anyone can listen", shown(run, channel))
                    }
                    _ => " to the environment".to_owned(),
                };
                Some((Tone::Alarm, text))
            }
            (_, Some(leak)) if step.sender().is_none() || name == channel => {
                Some((Tone::Aside, format!("the environment knows {label} from step {leak}")))
            }
            (Origin::Environment, _) if !std::mem::replace(&mut self.introduced, true) => {
                Some((Tone::Aside, format!("{label} is a name that the environment made up")))
            }
            _ => None,
        }
    }

    fn notes(&mut self, Told { step, tests }: &Told<'_>) -> Vec<(Tone, String)> {
        let mut notes: Vec<_> = tests.iter().map(|test| (Tone::Aside, test.clone())).collect();
        if step.sender().is_none() || step.receiver().is_none() {
            notes.extend(self.exposure(*step).map(|note| (Tone::Aside, note)));
            let names = step.channel().into_iter().chain(step.payloads().iter().copied());
            let known = names
                .filter_map(|name| self.knowledge(*step, name))
                .unique_by(|note| note.1.clone());
            notes.extend(known.take(EXPLAINED));
        }
        notes.retain(|(_, note)| self.said.insert(note.clone()));
        notes
    }
}

fn used(run: &Run, slice: Option<&Slice<'_>>) -> HashSet<BinderId> {
    let kept = run.model().uses().filter(|name| {
        let passed = match name.node().term() {
            Term::Output(channel, ..) => channel.id() != name.id(),
            term => matches!(term, Term::Call(..)),
        };
        slice.is_none_or(|s| if passed { s.keeps(name.id()) } else { s.keeps(name.node().id()) })
    });
    let binder = |referent| if let Referent::Bound(id) = referent { Some(id) } else { None };
    kept.flat_map(|name| name.referents()).filter_map(binder).collect()
}

/// Lists `steps`, which number `count`.
pub(super) fn table(
    page: &mut Page,
    blocking: &Blocking<'_>,
    mut steps: impl DoubleEndedIterator<Item = StepId>,
    count: usize,
    slice: Option<&Slice<'_>>,
) {
    let (run, names) = (blocking.run(), blocking.names);
    let mut ids = steps.by_ref().take(FIRST).collect_vec();
    ids.extend(steps.rev().take(LAST).collect_vec().into_iter().rev());
    let Some(digits) = ids.last().map(|id| id.to_string().len()) else { return };
    let entries = entries(names, &ids.iter().filter_map(|&id| run.step(id)).collect_vec());
    let mut table =
        StepTable { run, slice, used: used(run, slice), said: HashSet::new(), introduced: false };
    let rows = entries.iter().map(|entry| table.cells(names, entry, digits)).collect_vec();
    let widths = widths(rows.iter());
    for (index, (entry, row)) in entries.iter().zip(&rows).enumerate() {
        if index == FIRST && count > ids.len() {
            page.sentence(
                2,
                Tone::Aside,
                &format!("… {} …", counted(count - ids.len(), "more step")),
            );
        }
        page.row(row, &widths);
        for (tone, note) in table.notes(entry) {
            page.sentence(digits + 6, tone, &note);
        }
        if let Some(loss) = blocking.withdrawal(entry.step.id()).map(|w| blocking.loss(w)) {
            page.sentence(digits + 6, Tone::Alarm, &format!("a withdrawal: it {loss}"));
        }
    }
}

/// A table of some steps of a run, under a heading.
pub(super) fn single(page: &mut Page, run: &Run, step: StepId, heading: &str) {
    page.heading(heading);
    table(page, &Blocking::new(&ThreadNames::new(run)), [step].into_iter(), 1, None);
}
