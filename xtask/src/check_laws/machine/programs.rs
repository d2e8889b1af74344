//! A causal slice is a program, and the least one: checked by running its text.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Dependence, Offer, Origin, Run, Slice, Step, Thread};
use pi_syntax::model::{Node, Part, Term};

use super::kinds::{keeps_some_steps, leaked_names};
use super::rerun::{Rerun, Script};
use super::scenario::Scenario;
use super::wanted::{self, Wanted, criterion, parts};
use crate::check_laws::coverage::{Coverage, Kinds};

pub static TEXTS: Kinds = Kinds {
    title: "sliced text run again",
    names: &[
        "replays a use of a leaked name",
        "breaks without one more process",
        "breaks without one more payload",
        "breaks without one more argument",
    ],
};

fn script<'r>(
    slice: &Slice<'r>,
    wanted: &[Wanted<'r>],
    needed: impl Fn(Step, usize) -> bool,
) -> Script<'r> {
    let run = slice.run();
    let kept = run.steps().filter(|step| slice.keeps_step(step.id()));
    let steps =
        kept.map(|step| (step, (0..step.payloads().len()).map(|i| needed(step, i)).collect()));
    let offers = wanted::offers(run, wanted).into_iter().map(|(_, offer)| offer);
    let fault = run.fault().filter(|_| wanted.iter().any(|it| matches!(it, Wanted::Outcome)));
    Script { run, steps: steps.collect(), offers: offers.collect(), fault }
}

/// Whether the criterion itself has the payloads of a step.
fn is_asked(wanted: &[Wanted], step: Step) -> bool {
    wanted.iter().any(|wanted| matches!(wanted, Wanted::Step(id) if *id == step.id()))
}

pub fn replays<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (run, mut dice) = (case.run()?, case.dice());
    let wanted = wanted::visible(&run, &mut dice);
    let slice = criterion(&run, &wanted)?.slice(Dependence::Causal);
    for wanted in &wanted {
        if let Wanted::Step(step) | Wanted::Action(step) = *wanted {
            ensure!(slice.keeps_step(step), "step {step} is in the criterion but not kept");
        }
    }
    let needed = |step: Step, i| is_asked(&wanted, step) || slice.keeps_payload(step.id(), i);
    let script = script(&slice, &wanted, needed);
    match script.rerun(|part| slice.keeps(part))? {
        Rerun::Impossible => bail!(
            "for {wanted:?} of {:?}, the slice cannot take {:?}:\n{}",
            run.steps().collect_vec(),
            script.steps,
            slice.text()
        ),
        Rerun::GaveUp => return Ok(()),
        Rerun::Done => {}
    }
    if !script.steps.is_empty() || !script.offers.is_empty() {
        coverage.checked_with(keeps_some_steps(&slice));
    }
    if script.steps.iter().any(|&(step, _)| leaked_names(&run, step).next().is_some()) {
        coverage.count(&TEXTS, "replays a use of a leaked name");
    }
    Ok(())
}

pub fn minimal<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (run, mut dice) = (case.run()?, case.dice());
    let wanted = wanted::visible(&run, &mut dice);
    let slice = criterion(&run, &wanted)?.slice(Dependence::Causal);
    let script = script(&slice, &wanted, |step, _| is_asked(&wanted, step));
    let is_linear = match run.model().has_values() {
        true => meets_each_prefix_once(&script, &slice)?,
        false => uses_each_node_once(&run, &wanted)?,
    };
    if !is_linear || fails_in_a_payload(&script) || asks_for_a_hole(&script) || leaks_twice(&script)
    {
        return Ok(());
    }
    match script.rerun(|part| slice.keeps(part))? {
        Rerun::Done => {}
        Rerun::Impossible => bail!("for {wanted:?} the slice does not replay"),
        Rerun::GaveUp => {
            coverage.gave_up();
            return Ok(());
        }
    }
    let model = run.model();
    let kept = parts(model).filter(|&part| slice.keeps(part)).map(|part| model.original(part));
    for part in dice.some(kept.unique(), 16) {
        let keeps = |other| model.original(other) != part && slice.keeps(other);
        // A part of a built-in definition stands nowhere in the text.
        let text = model.sliced_text(keeps);
        if model.has_values() && text == slice.text() {
            continue;
        }
        let rerun = script.rerun(keeps)?;
        ensure!(rerun != Rerun::Done, "for {wanted:?}, {} also replays as\n{text}", slice.text());
        if rerun == Rerun::GaveUp {
            coverage.gave_up();
            continue;
        }
        coverage.checked_with(slice.step_count() > 0);
        let kind = match part {
            Part::Node(_) => "breaks without one more process",
            Part::Use(name) if model.use_of(name).is_some_and(|name| name.node().is_prefix()) => {
                "breaks without one more payload"
            }
            Part::Use(_) => "breaks without one more argument",
        };
        coverage.count(&TEXTS, kind);
    }
    Ok(())
}

/// Whether each written prefix that the script needs is needed once, and offered once on the way.
/// Otherwise one copy of it, or one round, might do for another.
fn meets_each_prefix_once(script: &Script, slice: &Slice) -> Result<bool> {
    // An object is told by its name, but a prefix of `Wait` or `WriteLock` is like a written one.
    let place = |prefix: Node| match prefix.definition().filter(|_| prefix.is_built_in()) {
        Some(_) if prefix.is_object_code() => None,
        Some(within) => Some((within.name().to_owned(), prefix.id().0 - within.body().id().0)),
        None => Some((String::new(), prefix.span().start)),
    };
    let has_namesake = |offer: &Offer| {
        let ordinal = offer.channel.and_then(|channel| script.run.label(channel).ordinal);
        offer.prefix.is_object_code() && ordinal.is_some()
    };
    // A thread that fails offers nothing, but it may once the slice has erased what it fails in.
    let may_hide_a_copy = script.run.fault().is_some() && !script.offers.is_empty();
    if may_hide_a_copy || script.offers.iter().any(has_namesake) {
        return Ok(false);
    }
    let (mut playback, mut offered, mut is_kept) = (script.run.playback()?, Vec::new(), true);
    loop {
        let offers = playback.born().filter(|_| is_kept).flat_map(Thread::offers);
        offered.extend(offers.filter_map(|offer| place(offer.prefix)));
        let Some(step) = playback.next_step() else { break };
        is_kept = slice.keeps_step(step.id());
        playback.advance()?;
    }
    let taken =
        script.steps.iter().flat_map(|(step, _)| [step.sender(), step.receiver()]).flatten();
    let needed = taken.chain(script.offers.iter().map(|offer| offer.prefix)).filter_map(place);
    let (needed, offered) = (needed.counts(), offered.into_iter().counts());
    Ok(needed.iter().all(|(place, &times)| times == 1 && offered.get(place) == Some(&1)))
}

/// With one call to each definition, that is so if no replication is entered twice.
fn uses_each_node_once<'r>(run: &'r Run, wanted: &[Wanted<'r>]) -> Result<bool> {
    let call = |node: Node<'r>| match node.term() {
        Term::Call(definition, _) => Some((definition.body().id(), node)),
        _ => None,
    };
    let calls: HashMap<_, _> = run.model().nodes().filter_map(call).collect();
    let mut entered = Vec::new();
    let mut enter = |thread: Node, prefix: Node<'r>| {
        let up = |node: &Node<'r>| node.parent().or(calls.get(&node.id()).copied());
        let way =
            std::iter::successors(Some(prefix), up).take_while_inclusive(|n| n.id() != thread.id());
        entered.extend(way.filter(|node| matches!(node.term(), Term::Replicate(_))).map(Node::id));
    };
    let mut playback = run.playback()?;
    while let Some(step) = playback.next_step() {
        let sides =
            [playback.sender().zip(step.sender()), playback.receiver().zip(step.receiver())];
        sides.into_iter().flatten().for_each(|(thread, prefix)| enter(thread.node(), prefix));
        playback.advance()?;
    }
    for (thread, offer) in wanted::offers(run, wanted) {
        enter(thread.node(), offer.prefix);
    }
    Ok(entered.iter().all_unique())
}

/// A payload needs its prefix, and that its channel, though with a hole there it fails as well.
fn fails_in_a_payload(script: &Script) -> bool {
    script.fault.map(|fault| fault.expression()).is_some_and(|wrong| {
        wrong.node().is_prefix() && wrong.node().passed().any(|name| name.id() == wrong.id())
    })
}

/// The slice then shows where the hole came from, but any hole on the way gives the same run.
fn asks_for_a_hole(script: &Script) -> bool {
    let payloads =
        script.steps.iter().flat_map(|(step, needed)| step.payloads().iter().zip(needed));
    let asked = payloads.filter(|(_, needed)| **needed).map(|(&name, _)| name);
    let mut names = asked.chain(script.offers.iter().filter_map(|offer| offer.channel));
    names.any(|name| script.run.origin(name) == Origin::Erased)
}

/// The one exception: a use by the environment needs the first leak, though a later one would do.
fn leaks_twice(script: &Script) -> bool {
    let steps = || script.steps.iter().map(|&(step, _)| step);
    let let_out = || steps().filter(|step| step.receiver().is_none()).flat_map(Step::payloads);
    let mut used = steps().flat_map(|step| leaked_names(script.run, step));
    let gives =
        |sent, name| std::iter::successors(Some(name), |&it| script.run.base(it)).contains(&sent);
    used.any(|name| let_out().filter(|&&sent| gives(sent, name)).count() > 1)
}
