//! Slicing a step and a trace.

use anyhow::{Context, Result, ensure};
use itertools::izip;
use pi_lattice::{GaloisConnection, Lattice};
use pi_slice::{Dependence, Fwd, Replay, Step, fwd, replay, rewind};
use pi_syntax::{Action, Process};
use pi_transition::Trace;

use super::enumerate::{self, action_slices};
use super::galois::{Side, connection};
use super::kinds::count_rules;
use super::picks::Picker;
use super::show::Names;
use super::{Run, Term, under_both};
use crate::check_laws::coverage::Coverage;

const NAMES: Names = Names::START;

pub fn theorem_8(case: &Term, coverage: &mut Coverage) -> Result<()> {
    let (p, mut pick) = (&case.process, case.picks.start());
    for t in pick.transitions(p) {
        coverage.checked_with(t.action() == Action::Tau);
        count_rules(&t, coverage);
        under_both(|deps| {
            let (sources, targets) = (Side(NAMES, pick.slices(p)), pick.slices(t.target()));
            let targets = Side(NAMES.after([&t]), pick.pairs(action_slices(t.action()), targets));
            connection(&Step(deps, &t), sources, targets)
        })
        .with_context(|| format!("for {}", NAMES.show(&t)))?;
    }
    Ok(())
}

/// Slices of the actions and the last state together.
pub fn criteria(trace: &Trace, pick: &mut Picker) -> Vec<(Vec<Action>, Process)> {
    let (actions, states) = (pick.action_slices(&trace.actions()), pick.slices(trace.target()));
    pick.pairs(actions, states)
}

/// With and without actions. The slices of the states on the way are those of the shorter traces.
pub fn theorem_10(case: &Run, coverage: &mut Coverage) -> Result<()> {
    let (trace, mut pick) = (&case.trace, case.picks.start());
    let (p, end) = (trace.source(), NAMES.after(trace.steps()));
    if !trace.steps().is_empty() {
        coverage.checked_with(trace.steps().len() > 1);
    }
    under_both(|deps| {
        let (sources, targets) = (pick.slices(p), pick.slices(trace.target()));
        connection(&Fwd(deps, trace), Side(NAMES, sources.clone()), Side(end, targets.clone()))?;
        let criteria = Side(end, criteria(trace, &mut pick));
        connection(&Replay(deps, trace), Side(NAMES, sources), criteria)?;
        let (first, second) = halves(trace)?;
        let composite = Fwd(deps, &first).then(Fwd(deps, &second))?;
        for r in targets {
            let back = rewind(deps, trace, &trace.actions().bottom(), &r)?;
            let forth = replay(deps, trace, back.source())?;
            let middle = first.steps().len();
            let agree = composite.backward(&r)? == *back.source()
                && composite.forward(back.source())? == *forth.target()
                && Fwd(deps, &second).backward(&r)? == back.states()[middle]
                && fwd(deps, &first, back.source())? == forth.states()[middle];
            ensure!(agree, "the halves of the trace disagree with the whole on {}", end.show(&r));
            let covers = izip!(back.states(), forth.states()).all(|(r, s)| r.leq(s))
                && izip!(back.actions(), forth.actions()).all(|(a, b)| a.leq(b));
            ensure!(covers, "replaying the slice for {} loses part of the way", end.show(&r));
        }
        Ok(())
    })
}

fn halves(trace: &Trace) -> Result<(Trace, Trace)> {
    let redexes: Vec<_> = trace.steps().iter().map(|t| t.redex()).collect();
    let (first, second) = redexes.split_at(redexes.len() / 2);
    let first = Trace::derive(trace.source().clone(), first)?;
    let second = Trace::derive(first.target().clone(), second)?;
    Ok((first, second))
}

/// Erasing any one more part of a backward slice loses the criterion. For a term with few enough
/// slices to try them all, those that cover the criterion are exactly those above the backward one.
pub fn least(case: &Run, coverage: &mut Coverage) -> Result<()> {
    const FEW_ENOUGH: usize = 200;
    let (trace, mut pick) = (&case.trace, case.picks.start());
    let (p, end) = (trace.source(), NAMES.after(trace.steps()));
    let all = match enumerate::count_slices(p) {
        ..=FEW_ENOUGH => enumerate::slices(p),
        _ => Vec::new(),
    };
    if !trace.steps().is_empty() {
        coverage.checked_with(!all.is_empty());
    }
    under_both(|deps| {
        let gc = Replay(deps, trace);
        let images = all.iter().map(|r| gc.forward(r)).collect::<Result<Vec<_>, _>>()?;
        for criterion in criteria(trace, &mut pick) {
            let least = gc.backward(&criterion)?;
            let fail = |r: &Process| {
                let (criterion, least) = (end.show(&criterion), NAMES.show(&least));
                format!("the slice for {criterion} is {least}, but see {}", NAMES.show(r))
            };
            for r in enumerate::one_less(&least) {
                ensure!(!criterion.leq(&gc.forward(&r)?), fail(&r));
            }
            for (r, image) in izip!(&all, &images) {
                ensure!(criterion.leq(image) == least.leq(r), fail(r));
            }
        }
        Ok(())
    })
}

/// Backward, a data slice is within the causal one. Forward, it is the other way round.
pub fn data_within_causal(case: &Run, coverage: &mut Coverage) -> Result<()> {
    let (trace, mut pick) = (&case.trace, case.picks.start());
    let (data, causal) = (Replay(Dependence::Data, trace), Replay(Dependence::Causal, trace));
    for criterion in criteria(trace, &mut pick) {
        let (less, more) = (data.backward(&criterion)?, causal.backward(&criterion)?);
        if !trace.steps().is_empty() {
            coverage.checked_with(less != more);
        }
        ensure!(less.leq(&more), "backward from {}", NAMES.after(trace.steps()).show(&criterion));
    }
    for r in pick.slices(trace.source()) {
        ensure!(causal.forward(&r)?.leq(&data.forward(&r)?), "forward from {}", NAMES.show(&r));
    }
    Ok(())
}
