//! Causal equivalence of whole traces.

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_concur::{ConcurError, Equivalence, Verdict, compare, interleavings};
use pi_slice::arbitrary::transition_from_seed;
use pi_slice::{bwd, map, replay};
use pi_syntax::Action;
use pi_transition::{Redex, Trace, Transition};

use super::kinds::{TRACES, count_reordering};
use super::picks::Picker;
use super::show::Names;
use super::{Run, under_both};
use crate::check_laws::coverage::Coverage;

const NAMES: Names = Names::START;

/// How many interleavings of a trace are listed. Four steps have at most this many.
const LISTED: usize = 24;

fn redexes(trace: &Trace) -> Vec<Redex> {
    trace.steps().iter().map(Transition::redex).collect()
}

fn witness(trace: &Trace, other: &Trace) -> Result<Equivalence> {
    match compare(trace, other)? {
        Verdict::Equivalent(alpha) => Ok(*alpha),
        unmatched => {
            bail!("the interleaving {} gives {unmatched:?}", redexes(other).iter().join("; "))
        }
    }
}

/// The interleavings are distinct and closed under swaps, `compare` accepts exactly them, and its
/// witnesses check, invert and compose.
pub fn witnesses(case: &Run, coverage: &mut Coverage) -> Result<()> {
    let (trace, mut pick) = (&case.trace, case.picks.start());
    let listed: Vec<Trace> = interleavings(trace).take(LISTED + 1).try_collect()?;
    ensure!(listed.first() == Some(trace), "the trace is not its own first interleaving");
    ensure!(listed.iter().map(redexes).all_unique(), "an interleaving is listed twice");
    if !trace.steps().is_empty() {
        coverage.checked_with(listed.len() > 1);
    }
    let complete = listed.len() <= LISTED;
    let sample = pick.sample(listed.iter().collect());
    for (&other, &third) in sample.iter().circular_tuple_windows() {
        let (alpha, beta) = (witness(trace, other)?, witness(other, third)?);
        for (alpha, from, to) in [
            (alpha.clone(), trace, other),
            (alpha.inverse(), other, trace),
            (alpha.then(&beta)?, trace, third),
        ] {
            let gamma = alpha.braiding();
            let holds = Equivalence::new(from, alpha.swaps().to_vec())?.target() == to
                && (alpha.source(), alpha.target()) == (from, to)
                && map(gamma, from.target())? == *to.target()
                && alpha.order() == witness(from, to)?.order();
            ensure!(holds, "the witness {:?} does not hold", alpha.swaps());
        }
        for i in 1..other.steps().len() {
            match Equivalence::new(other, [i - 1]) {
                Err(ConcurError::Dependent(_)) => {}
                swapped => {
                    ensure!(!complete | listed.contains(swapped?.target()), "one is missing")
                }
            }
        }
    }
    if complete {
        let mut other = Trace::new(trace.source().clone());
        while other.steps().len() < trace.steps().len() {
            let Some(t) = transition_from_seed(pick.dice.seed(), other.target()) else { break };
            other.push(t)?;
        }
        let equivalent = matches!(compare(trace, &other)?, Verdict::Equivalent(_));
        if !equivalent {
            coverage.count(&TRACES, "compared with one not equivalent");
        }
        let steps = || redexes(&other).iter().join("; ");
        ensure!(equivalent == listed.contains(&other), "compare is wrong about {}", steps());
    }
    Ok(())
}

/// Equivalent traces give the same slices, and keep the same steps, through the isomorphism.
pub fn slices(case: &Run, coverage: &mut Coverage) -> Result<()> {
    let (trace, mut pick) = (&case.trace, case.picks.start());
    let mut others: Vec<Trace> = interleavings(trace).skip(1).take(LISTED).try_collect()?;
    // The first few interleavings only reorder the last steps.
    let places = trace.steps().len().saturating_sub(1);
    let mut shuffled = trace.clone();
    for _ in 0..places.pow(2) {
        if let Ok(swapped) = Equivalence::new(&shuffled, [pick.dice.below(places)]) {
            shuffled = swapped.target().clone();
        }
    }
    others = pick.sample(others);
    for other in others.iter().chain([&shuffled]).filter(|&other| other != trace) {
        let alpha = witness(trace, other)?;
        coverage.checked_with(!alpha.braiding().braids().is_empty());
        count_reordering(alpha.braiding(), coverage);
        same_slices(&alpha, &mut pick)
            .with_context(|| format!("with the steps in the order {:?}", alpha.order()))?;
    }
    Ok(())
}

fn same_slices(alpha: &Equivalence, pick: &mut Picker) -> Result<()> {
    let (trace, other, gamma) = (alpha.source(), alpha.target(), alpha.braiding());
    // Names move between interleavings. What is kept of each action does not.
    let kept = |a: &Action| (*a != Action::Hole, a.payload().name().is_some());
    under_both(|deps| {
        for r in pick.slices(trace.source()) {
            let (here, there) = (replay(deps, trace, &r)?, replay(deps, other, &r)?);
            let reordered = alpha.order().into_iter().map(|i| kept(&here.actions()[i]));
            let same = map(gamma, here.target())? == *there.target()
                && reordered.eq(there.actions().iter().map(kept));
            ensure!(same, "the forward slices of {} differ", NAMES.show(&r));
        }
        for r in pick.slices(trace.target()) {
            let same = bwd(deps, trace, &r)? == bwd(deps, other, &map(gamma, &r)?)?;
            ensure!(same, "the backward slices of {} differ", NAMES.after(trace.steps()).show(&r));
        }
        Ok(())
    })
}
