//! The specification's slices, with the one rule that the machine adds to the paper's.
//!
//! Under causal dependence, a step in which the environment uses a private name needs the step that
//! first let that name out, with its payload.

use anyhow::{Context, Result, bail, ensure};
use pi_machine::Bridge;
use pi_slice::{Dependence, TraceSlice, step};
use pi_syntax::{Action, Form, Process};
use pi_transition::{Rule, Transition};

use super::kinds::leaked_names;

/// For each step, the indices of the leaks that it needs.
fn needs(bridge: &Bridge, deps: Dependence) -> Result<Vec<Vec<usize>>> {
    let (run, actions) = (bridge.run(), bridge.trace().actions());
    let leak = |name| {
        let leak = run.leak(name).context("a private name is used but never leaked")?.number() - 1;
        ensure!(matches!(actions[leak], Action::BoundOutput(..)), "a first leak extrudes nothing");
        Ok(leak)
    };
    let used = |step| leaked_names(run, step).filter(|_| deps == Dependence::Causal);
    run.steps().map(|step| used(step).map(leak).collect()).collect()
}

/// The backward slice, once the criterion also has the leaks that the kept steps need.
pub fn rewind(
    bridge: &Bridge,
    deps: Dependence,
    actions: &[Action],
    target: &Process,
) -> Result<TraceSlice> {
    let slice = pi_slice::rewind(deps, bridge.trace(), actions, target)?;
    let mut more = actions.to_vec();
    for (leaks, &action) in needs(bridge, deps)?.into_iter().zip(slice.actions()) {
        for leak in leaks.into_iter().filter(|_| action != Action::Hole) {
            more[leak] = bridge.trace().steps()[leak].action();
        }
    }
    if more == actions { Ok(slice) } else { rewind(bridge, deps, &more, target) }
}

/// The forward slice of the actions and the last state. A step that lacks a leak does not happen.
pub fn replay(
    bridge: &Bridge,
    deps: Dependence,
    slice: &Process,
) -> Result<(Vec<Action>, Process)> {
    let (mut actions, mut state) = (Vec::<Action>::new(), slice.clone());
    for (t, leaks) in bridge.trace().steps().iter().zip(needs(bridge, deps)?) {
        let (mut action, mut target) = step(deps, t, &state)?;
        if leaks.iter().any(|&leak| actions[leak].payload().name().is_none()) {
            (action, target) = (Action::Hole, without_continuation(t, &target)?);
        }
        actions.push(action);
        state = target;
    }
    Ok((actions, state))
}

/// Erases, from a slice of the target, what followed the one prefix that `t` consumed.
fn without_continuation(t: &Transition, slice: &Process) -> Result<Process> {
    Ok(match (t.rule(), slice.form()) {
        (Rule::Input | Rule::Output, _) | (_, Form::Hole) => Process::HOLE,
        (Rule::Choice(_, t) | Rule::Extrude(t) | Rule::Replicate(t), _) => {
            without_continuation(t, slice)?
        }
        (Rule::Par(side, t) | Rule::ParBound(side, t), Form::Par(r, s)) => {
            let (mover, bystander) = side.orient(r, s);
            let (r, s) = side.orient(without_continuation(t, mover)?, bystander.clone());
            Process::par(r, s)
        }
        (Rule::Restrict(t) | Rule::RestrictBound(t), Form::Restrict(r)) => {
            Process::restrict(without_continuation(t, r)?)
        }
        _ => bail!("{t:?} is no step with the environment"),
    })
}
