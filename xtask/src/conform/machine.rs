//! Slicing vectors against the machine, on all that it represents: threads, payloads and actions.

use anyhow::{Context, Result};
use pi_machine::Bridge;
use pi_slice::Dependence;
use pi_syntax::model::{self, Model};
use pi_syntax::{Action, Form, Payload, Process, recurse};
use pi_transition::Trace;

use super::vector::{self, Slicing, actions};
use crate::check_laws::{agreement, leaks};

pub fn slicing(vector: &Slicing) -> Result<()> {
    // A model numbers its free names by first use, so its trace is the vector's, renamed.
    let given = vector::trace(&vector.process.0, &vector.trace)?;
    let model = Model::parse(&model::Context::default().show(given.source()))?;
    let redexes: Vec<_> = given.steps().iter().map(|t| t.redex()).collect();
    let trace = Trace::derive(model.lower()?.process, &redexes)?;
    let bridge = Bridge::from_trace(model, trace)?;
    let (trace, deps) = (bridge.trace(), vector.deps.0);
    // The vectors have the paper's rules only. Here the machine has one more.
    let needs_leaks = vector.uses_extruded_channel && deps == Dependence::Causal;

    agreement::names(&bridge).context("actions")?;
    let whole = (&trace.actions()[..], trace.target());
    agreement::forward(&bridge, deps, trace.source(), whole).context("target")?;

    let renamed = |query: &vector::Query| {
        let actions = actions(&query.actions).into_iter().zip(trace.actions()).map(like_action);
        let (source, target) = (&query.slice.0, &query.target.0);
        (like(source, trace.source()), actions.collect::<Vec<_>>(), like(target, trace.target()))
    };
    for (i, (slice, actions, target)) in vector.forward.iter().map(renamed).enumerate() {
        let (actions, target) =
            if needs_leaks { leaks::replay(&bridge, deps, &slice)? } else { (actions, target) };
        agreement::forward(&bridge, deps, &slice, (&actions, &target))
            .with_context(|| format!("forward[{i}]"))?;
    }
    for (i, (expected, actions, target)) in vector.backward.iter().map(renamed).enumerate() {
        let slice = bridge.criterion(&actions, &target)?.slice(deps.into());
        let expected = match needs_leaks {
            true => leaks::rewind(&bridge, deps, &actions, &target)?.source().clone(),
            false => expected,
        };
        agreement::source(&bridge, &slice, &expected).with_context(|| format!("backward[{i}]"))?;
    }
    Ok(())
}

fn like_payload(slice: Payload, whole: Payload) -> Payload {
    slice.name().and(whole.name()).into()
}

/// The slice of `whole` that has holes where `slice` does.
fn like(slice: &Process, whole: &Process) -> Process {
    let form = recurse(|| match (slice.form(), whole.form()) {
        (Form::Nil, Form::Nil) => Form::Nil,
        (Form::Input(_, r), Form::Input(x, p)) => Form::Input(*x, like(r, p)),
        (Form::Output(_, w, r), Form::Output(x, z, p)) => {
            Form::Output(*x, like_payload(*w, *z), like(r, p))
        }
        (Form::Choice(r, s), Form::Choice(p, q)) => Form::Choice(like(r, p), like(s, q)),
        (Form::Par(r, s), Form::Par(p, q)) => Form::Par(like(r, p), like(s, q)),
        (Form::Restrict(r), Form::Restrict(p)) => Form::Restrict(like(r, p)),
        (Form::Replicate(r), Form::Replicate(p)) => Form::Replicate(like(r, p)),
        _ => Form::Hole,
    });
    form.into()
}

fn like_action((slice, whole): (Action, Action)) -> Action {
    match (slice, whole) {
        (Action::Hole, _) => Action::Hole,
        (_, Action::Output(x, z)) => Action::Output(x, like_payload(slice.payload(), z)),
        (_, Action::BoundOutput(x, z)) => Action::BoundOutput(x, like_payload(slice.payload(), z)),
        _ => whole,
    }
}
