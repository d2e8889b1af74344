//! On core models, the machine agrees with the specification.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_concur::{compare, interleavings};
use pi_machine::{Bridge, BridgeError, Machine, Verdict, World};
use pi_slice::arbitrary::{Mask, transition_from_seed};
use pi_slice::{Dependence, replay, rewind};
use pi_syntax::model::Term;
use pi_syntax::{Action, Form, Hint, Payload, Process};
use pi_transition::{Trace, transitions};

use super::kinds::{communicates, keeps_some_steps};
use super::scenario::{Core, Scenario};
use super::shapes::{last_shape, shapes, successors};
use super::{agreement, leaks};
use crate::check_laws::coverage::{Coverage, Kinds};
use crate::check_laws::dice::Dice;

pub static CORE: Kinds = Kinds {
    title: "comparison with the specification",
    names: &[
        "model of two arities, lowered",
        "model of two arities, refused",
        "exported run",
        "imported trace",
        "slice of every state",
        "slice that needs a leak",
        "equivalent in both",
        "equivalent up to copies",
        "not equivalent",
    ],
};

/// Whether the model has a term. Only one that mixes arities may be refused.
fn lowers(case: &Scenario<Core>, coverage: &mut Coverage) -> Result<bool> {
    let arities = case.model.nodes().filter_map(|node| match node.term() {
        Term::Input(_, names, _) => Some(names.len()),
        Term::Output(_, names, _) => Some(names.len()),
        _ => None,
    });
    let lowered = case.model.lower();
    match (arities.dedup().count() > 1, &lowered) {
        (true, Ok(_)) => coverage.count(&CORE, "model of two arities, lowered"),
        (true, Err(_)) => coverage.count(&CORE, "model of two arities, refused"),
        (false, Ok(_)) => {}
        (false, Err(error)) => bail!("a model of one arity is refused: {error}"),
    }
    Ok(lowered.is_ok())
}

fn extend(mut trace: Trace, steps: usize, dice: &mut Dice) -> Result<Trace> {
    while trace.steps().len() < steps {
        let Some(t) = transition_from_seed(dice.seed(), trace.target()) else { break };
        trace.push(t)?;
    }
    Ok(trace)
}

fn import(case: &Scenario<Core>, trace: Trace) -> Result<Bridge> {
    Ok(Bridge::from_trace(case.model.clone(), trace)?)
}

/// A run that the machine chose, or a trace that the specification did.
fn bridge(case: &Scenario<Core>, dice: &mut Dice, coverage: &mut Coverage) -> Result<Bridge> {
    if case.world == World::Open && dice.one_in(2) {
        coverage.count(&CORE, "imported trace");
        let start = Trace::new(case.model.lower()?.process);
        return import(case, extend(start, case.steps, dice)?);
    }
    coverage.count(&CORE, "exported run");
    Ok(match Bridge::from_run(case.run()?) {
        Err(BridgeError::NotNew(step)) => {
            let run = case.machine(step.number() - 1)?.finish()?;
            ensure!(
                run.steps().any(|step| step.sender().is_none()),
                "the environment sent nothing"
            );
            Bridge::from_run(run)?
        }
        exported => exported?,
    })
}

/// In every state both have the same steps, and those of the run have the same actions.
pub fn steps(case: &Scenario<Core>, coverage: &mut Coverage) -> Result<()> {
    if !lowers(case, coverage)? {
        return Ok(());
    }
    let mut dice = case.dice();
    let mut machine = Machine::new(case.model.clone(), &case.options())?;
    loop {
        let here = Bridge::from_run(machine.clone().finish()?)?;
        let mut theirs = BTreeSet::new();
        for t in transitions(here.trace().target())? {
            if case.world == World::Open || t.action() == Action::Tau {
                let mut trace = here.trace().clone();
                trace.push(t)?;
                theirs.insert(last_shape(import(case, trace)?.run())?);
            }
        }
        let mut next = successors(&machine)?;
        let ours = next.iter().map(|(_, shape)| shape).sorted().collect_vec();
        let after = machine.steps();
        ensure!(
            ours.iter().copied().eq(&theirs),
            "after {after} steps: {ours:?} against {theirs:?}"
        );
        if after == case.steps || ours.is_empty() {
            let back = import(case, here.trace().clone())?;
            ensure!(
                shapes(back.run())? == shapes(here.run())?,
                "importing does not undo exporting"
            );
            coverage.checked_with(communicates(here.run()));
            return agreement::names(&here);
        }
        machine = next.swap_remove(dice.below(next.len())).0;
    }
}

pub fn forward(case: &Scenario<Core>, coverage: &mut Coverage) -> Result<()> {
    if !lowers(case, coverage)? {
        return Ok(());
    }
    let mut dice = case.dice();
    let bridge = bridge(case, &mut dice, coverage)?;
    let trace = bridge.trace();
    for deps in [Dependence::Data, Dependence::Causal].repeat(3) {
        let slice = Mask::from_seed(dice.seed()).process(trace.source());
        let (actions, target) = leaks::replay(&bridge, deps, &slice)?;
        if !actions.is_empty() {
            coverage.checked_with(actions != replay(deps, trace, &slice)?.actions());
        }
        agreement::forward(&bridge, deps, &slice, (&actions, &target))
            .with_context(|| format!("{deps:?}, from {slice}, along {trace:?}"))?;
    }
    Ok(())
}

/// The slices of the source, of the actions and of every state on the way.
pub fn backward(case: &Scenario<Core>, coverage: &mut Coverage) -> Result<()> {
    if !lowers(case, coverage)? {
        return Ok(());
    }
    let mut dice = case.dice();
    let bridge = bridge(case, &mut dice, coverage)?;
    let trace = bridge.trace();
    for deps in [Dependence::Data, Dependence::Causal].repeat(2) {
        let mut actions = Mask::from_seed(dice.seed()).actions(&trace.actions());
        actions.iter_mut().filter(|_| !dice.one_in(3)).for_each(|action| *action = Action::Hole);
        let target = Mask::from_seed(dice.seed()).process(trace.target());
        let target = if dice.one_in(4) { Process::HOLE } else { without_dummies(&target) };
        for (action, _) in actions.iter_mut().zip(trace.steps()).filter(|(_, t)| t.is_nullary()) {
            if let Action::Output(_, dummy) = action {
                *dummy = Payload::Erased;
            }
        }
        same_slices(&bridge, deps, &actions, &target, coverage)
            .with_context(|| format!("{deps:?}, for {actions:?} and {target}, along {trace:?}"))?;
    }
    Ok(())
}

/// The dummy that `'x` sends is no part of the model, so no criterion of the machine can ask for it.
fn without_dummies(slice: &Process) -> Process {
    use Form::*;
    let inside = without_dummies;
    slice.rebuild(match slice.form() {
        Output(x, _, p) if *slice.hint() == Hint::Nullary => Output(*x, Payload::Erased, inside(p)),
        Output(x, z, p) => Output(*x, *z, inside(p)),
        Input(x, p) => Input(*x, inside(p)),
        Choice(p, q) => Choice(inside(p), inside(q)),
        Par(p, q) => Par(inside(p), inside(q)),
        Restrict(p) => Restrict(inside(p)),
        Replicate(p) => Replicate(inside(p)),
        leaf @ (Hole | Nil) => leaf.clone(),
    })
}

fn same_slices(
    bridge: &Bridge,
    deps: Dependence,
    actions: &[Action],
    target: &Process,
    coverage: &mut Coverage,
) -> Result<()> {
    let expected = leaks::rewind(bridge, deps, actions, target)?;
    if expected != rewind(deps, bridge.trace(), actions, target)? {
        coverage.count(&CORE, "slice that needs a leak");
    }
    let slice = bridge.criterion(actions, target)?.slice(deps.into());
    if !actions.is_empty() {
        coverage.checked_with(keeps_some_steps(&slice));
    }
    agreement::source(bridge, &slice, expected.source())?;
    let keeps =
        |step: pi_machine::Step| (slice.keeps_step(step.id()), slice.keeps_payload(step.id(), 0));
    agreement::actions(bridge, expected.actions(), keeps)?;
    // The machine has no `|` or `ν` round its threads to keep in a state.
    if has_empty_frame(target) {
        return Ok(());
    }
    coverage.count(&CORE, "slice of every state");
    let mut playback = bridge.run().playback()?;
    for (steps, state) in expected.states().iter().enumerate() {
        let keeps = |thread, part| slice.keeps_in(thread, part);
        agreement::state(bridge, steps, state, playback.threads(), keeps)?;
        playback.advance()?;
    }
    let (run, keeps) = (bridge.run(), |thread, part| slice.keeps_in(thread, part));
    agreement::state(bridge, actions.len(), target, run.threads(), keeps)
}

/// Whether a slice has `□ | □` or `ν□` outside its threads.
fn has_empty_frame(slice: &Process) -> bool {
    match slice.form() {
        Form::Par(p, q) => p.is_hole() && q.is_hole() || has_empty_frame(p) || has_empty_frame(q),
        Form::Restrict(p) => p.is_hole() || has_empty_frame(p),
        _ => false,
    }
}

/// The machine's equivalence is the specification's, up to the numbering of copies.
pub fn equivalence(case: &Scenario<Core>, coverage: &mut Coverage) -> Result<()> {
    if !lowers(case, coverage)? {
        return Ok(());
    }
    let mut dice = case.dice();
    let source = case.model.lower()?.process;
    let steps = case.steps.min(4);
    let first = import(case, extend(Trace::new(source.clone()), steps, &mut dice)?)?;
    let exported = Bridge::from_run(first.run().clone())?;
    ensure!(exported.trace() == first.trace(), "exporting does not undo importing");
    let reordered = Bridge::from_run(first.run().reorder(dice.seed())?)?;
    let verdict = compare(first.trace(), reordered.trace())?;
    ensure!(
        matches!(verdict, pi_concur::Verdict::Equivalent(_)),
        "reordering gave {:?}",
        reordered.trace()
    );

    let mut orders = Vec::new();
    for order in interleavings(first.trace()) {
        let order = import(case, order?)?;
        orders.push((shapes(order.run())?, order));
    }
    if !first.trace().steps().is_empty() {
        coverage.checked_with(orders.len() > 1);
    }
    for _ in 0..4 {
        // An interleaving with its last steps chosen again.
        let order = orders[dice.below(orders.len())].1.trace().steps();
        let shared = order.iter().take(order.len().saturating_sub(dice.below(3)));
        let start = Trace::derive(source.clone(), &shared.map(|t| t.redex()).collect_vec())?;
        let second =
            import(case, extend(start, steps.saturating_sub(dice.one_in(8).into()), &mut dice)?)?;

        let wanted = shapes(second.run())?;
        let alike = orders.iter().any(|(shapes, _)| *shapes == wanted);
        let strictly =
            matches!(compare(first.trace(), second.trace())?, pi_concur::Verdict::Equivalent(_));
        let kind = match (first.run().equivalence(second.run()), alike, strictly) {
            (Verdict::Equivalent(_), true, true) => "equivalent in both",
            (Verdict::Equivalent(_), true, false) => "equivalent up to copies",
            (Verdict::Different(_), false, false) => "not equivalent",
            (ours, ..) => bail!(
                "{ours:?}, but equivalent: {strictly}, and up to copies: {alike}, for {:?} and {:?}",
                first.trace().steps(),
                second.trace().steps()
            ),
        };
        coverage.count(&CORE, kind);
    }
    Ok(())
}
