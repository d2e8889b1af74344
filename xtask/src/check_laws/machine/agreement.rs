//! Whether the machine's slices are the specification's. The laws and the vectors share this.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Bridge, Name, Origin, Slice, Step, Thread};
use pi_syntax::model::{Node, Part};
use pi_syntax::{Action, Process};

use super::wanted::parts;

/// One bijection takes the machine's names to the free names of the actions.
pub fn names(bridge: &Bridge) -> Result<()> {
    let run = bridge.run();
    // A free name is known by its index in the first state. Those that bound actions add go below 0.
    let (mut names, mut bound): (HashMap<i64, Name>, i64) = (HashMap::new(), 0);
    for (step, action) in run.steps().zip(bridge.trace().actions()) {
        let mut same = |theirs: pi_syntax::Name, bound: i64, ours: Option<Name>| {
            let (key, ours) = (i64::from(theirs.index()) - bound, ours.context("no name")?);
            let fits = match run.origin(ours) {
                Origin::Free(id) => key == i64::from(id.0),
                _ => key < 0 && *names.entry(key).or_insert(ours) == ours,
            };
            ensure!(fits && names.values().all_unique(), "step {step:?} is {action}");
            Ok(())
        };
        let sides = (step.sender().is_some(), step.receiver().is_some());
        let payload = match (action, sides) {
            (Action::Tau, (true, true)) => continue,
            (Action::Input(_), (false, true)) => Some(pi_syntax::Name::ZERO),
            (Action::Output(_, z) | Action::BoundOutput(_, z), (true, false)) => z.name(),
            _ => bail!("step {step:?} is {action}"),
        };
        same(action.channel().context("no channel")?, bound, step.channel())?;
        bound += i64::from(action.is_bound());
        match (payload, step.payloads().first()) {
            (Some(theirs), Some(&ours)) => same(theirs, bound, Some(ours))?,
            (None, Some(&ours)) => ensure!(run.origin(ours) == Origin::Erased, "{step:?}"),
            (_, None) => {}
        }
    }
    Ok(())
}

/// The parts of the model that a slice of the first state keeps.
fn source_parts(bridge: &Bridge, slice: &Process) -> Result<BTreeSet<Part>> {
    Ok(bridge.parts(0, slice)?.into_iter().map(|(_, part)| part).collect())
}

/// Requires that the machine keeps these parts of the source.
pub fn source(bridge: &Bridge, slice: &Slice, expected: &Process) -> Result<()> {
    let expected = source_parts(bridge, expected)?;
    for part in parts(bridge.run().model()) {
        let (ours, theirs) = (slice.keeps(part), expected.contains(&part));
        ensure!(
            ours == theirs,
            "the machine's slice {} {part:?}: {}",
            if ours { "keeps" } else { "erases" },
            slice.text()
        );
    }
    Ok(())
}

/// Requires that slicing forward from `slice` gives these actions and this last state.
pub fn forward(
    bridge: &Bridge,
    deps: pi_slice::Dependence,
    slice: &Process,
    (expected_actions, target): (&[Action], &Process),
) -> Result<()> {
    let (run, kept) = (bridge.run(), source_parts(bridge, slice)?);
    let erased = parts(run.model()).filter(|part| !kept.contains(part));
    let impact = run.impact(erased, deps.into())?;
    let keeps = |step: Step| (impact.keeps_step(step.id()), impact.keeps_payload(step.id(), 0));
    actions(bridge, expected_actions, keeps)?;
    let keeps = |thread, part| impact.keeps_in(thread, part);
    state(bridge, run.steps().len(), target, run.threads(), keeps)
}

/// Compares whether each step is kept and, where its action shows one, its payload.
pub fn actions(
    bridge: &Bridge,
    expected: &[Action],
    keeps: impl Fn(Step) -> (bool, bool),
) -> Result<()> {
    ensure!(expected.len() == bridge.run().steps().len(), "the numbers of steps differ");
    for ((step, &slice), whole) in bridge.run().steps().zip(expected).zip(bridge.trace().actions())
    {
        let (kept, payload) = keeps(step);
        ensure!(kept == (slice != Action::Hole), "step {step:?} is {slice}, but kept: {kept}");
        // An input has no payload in the paper, and `'x` has none in the machine.
        if kept && whole.payload().name().is_some() && !step.payloads().is_empty() {
            let theirs = slice.payload().name().is_some();
            ensure!(payload == theirs, "step {step:?} is {slice}, but payload: {payload}");
        }
    }
    Ok(())
}

/// Compares every part of every thread after `steps` steps with a slice of that state.
pub fn state<'r>(
    bridge: &Bridge,
    steps: usize,
    expected: &Process,
    threads: impl Iterator<Item = Thread<'r>>,
    keeps: impl Fn(Thread<'r>, Part) -> bool,
) -> Result<()> {
    let trace = bridge.trace();
    let whole = trace.steps()[..steps].last().map_or(trace.source(), |t| t.target());
    let kept: BTreeSet<_> = bridge.parts(steps, expected)?.into_iter().collect();
    let (threads, mut seen): (Vec<_>, _) = (threads.collect(), BTreeSet::new());
    for (id, part) in bridge.parts(steps, whole)? {
        let Some(id) = id else { continue };
        let is_root = seen.insert(id);
        let Some(&thread) = threads.iter().find(|thread| thread.id() == id) else {
            if let (true, Part::Node(root)) = (is_root, part) {
                let root = bridge.run().model().node(root).context("no such node")?;
                ensure!(!has_prefix(root), "after {steps} steps the machine lacks `{root}`");
            }
            continue;
        };
        let (ours, root) = (keeps(thread, part), thread.node());
        ensure!(
            ours == kept.contains(&(Some(id), part)),
            "after {steps} steps, in {expected}, the machine {} {part:?} of `{root}`",
            if ours { "keeps" } else { "erases" },
        );
    }
    // The specification makes a hole of a prefix whose channel is erased.
    let run = bridge.run();
    let is_erased = |name| run.origin(name) == Origin::Erased;
    for thread in threads.iter().filter(|thread| !seen.contains(&thread.id())) {
        let dead = thread.offers().all(|offer| offer.channel.is_some_and(is_erased));
        ensure!(dead, "after {steps} steps only the machine has `{}`", thread.node());
    }
    Ok(())
}

fn has_prefix(node: Node) -> bool {
    node.is_prefix() || node.children().any(has_prefix)
}
