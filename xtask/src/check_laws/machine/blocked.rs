//! Threads that are blocked for good: in a search, in a run, and in the run's other interleavings.

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Criterion, Dependence, Finding, Machine, Outcome, Query, Run, Verdict};

use super::reduction::search;
use super::runs::{is_valid, loads_back};
use super::scenario::Scenario;
use super::states::{Naive, States};
use crate::check_laws::coverage::{Coverage, Kinds};

pub static ANSWERS: Kinds = Kinds {
    title: "search for a blocked thread",
    names: &[
        "none",
        "none, though a run gets stuck",
        "blocked, and a run gets stuck",
        "blocked, though no run gets stuck",
    ],
};

pub fn decides<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let query = Query::default().world(case.world).max_states(1_000);
    let found = search(case, &query.clone().blocked(), true)?.finding;
    let states = States::of(case.machine(0)?)?;
    let fault = states.seek(Outcome::Failed);
    let misses_fault = matches!((&found, fault), (Finding::None, Naive::Shortest(_)));
    ensure!(!misses_fault, "it finds none, but naively a fault is {fault:?}");
    if let Finding::Found(run) = &found {
        if run.outcome() == Outcome::Failed {
            ensure!(is_valid(run, coverage)? && fault != Naive::None, "naively there is no fault");
            coverage.checked();
            return Ok(());
        }
        ensure!(run.outcome() == Outcome::Blocked, "the run is {}", run.outcome());
        ensure!(!run.blocked().is_empty(), "the run has no blocked thread");
        ensure!(is_valid(run, coverage)?, "the run does not replay");
        loads_back(run)?;
        stay_still(run)?;
        stay_still_when_explained(run)?;
        let slice = Criterion::outcome(run).slice(Dependence::Causal);
        let is_needed = run.steps().all(|step| slice.keeps_step(step.id()));
        ensure!(is_needed, "not all of {:?} are needed", run.steps().collect_vec());
    }
    let naive = states.has_blocked();
    let plain = search(case, &query, true)?.finding;
    let gets_stuck = matches!(plain, Finding::Found(run) if run.outcome() == Outcome::Stuck);
    let kind = match (&found, naive, gets_stuck) {
        (Finding::Found(_), Some(true), true) => "blocked, and a run gets stuck",
        (Finding::Found(_), Some(true), false) => "blocked, though no run gets stuck",
        (Finding::None, Some(false), true) => "none, though a run gets stuck",
        (Finding::None, Some(false), false) => "none",
        (_, None, _) | (Finding::Inconclusive(_), ..) => {
            coverage.gave_up();
            return Ok(());
        }
        _ => bail!("{found:?}, but naively {naive:?}"),
    };
    coverage.count(&ANSWERS, kind);
    coverage.checked_with(kind == "blocked, though no run gets stuck");
    Ok(())
}

/// No thread that is called blocked moves, in the run or in a continuation. Returns whether others do.
fn stay_still(run: &Run) -> Result<bool> {
    let states = States::of(Machine::resume(run.clone(), 0)?)?;
    let threads = run.threads().sorted_by_key(|thread| thread.node().id());
    let blocked = run.blocked();
    for (thread, fate) in threads.zip(&states.fates[0]) {
        ensure!(!(blocked.contains(thread) && fate.moves), "`{}` can move", thread.node());
    }
    let is_wrong = states.fates.iter().flatten().any(|fate| fate.is_called_blocked && fate.moves);
    ensure!(!is_wrong, "in a continuation, a thread is called blocked and can move");
    Ok(states.fates[0].iter().any(|fate| fate.moves))
}

/// The same after `shrink --blocked`, whose run remembers the threads as blocked.
fn stay_still_when_explained(run: &Run) -> Result<()> {
    let explained = Criterion::new(run).keep_blocked().shrink()?;
    if explained.steps().len() < run.steps().len() {
        stay_still(&explained).context("with only the steps that explain the blocked threads")?;
    }
    Ok(())
}

pub fn never_move<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let run = case.run()?;
    let others_move = stay_still(&run)?;
    if !run.blocked().is_empty() {
        stay_still_when_explained(&run)?;
        coverage.checked_with(others_move);
    }
    Ok(())
}

pub fn reordering<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let run = case.run()?;
    let other = run.reorder(case.dice().seed())?;
    let Verdict::Equivalent(pairs) = run.equivalence(&other) else {
        bail!("the reordered run is not equivalent")
    };
    let places = |run: &Run| run.blocked().threads().map(|t| t.node().id()).sorted().collect_vec();
    ensure!(places(&run) == places(&other), "other threads are blocked");
    let withdrawals = [&run, &other].map(|run| run.blocked().withdrawals().steps().collect_vec());
    for (ours, theirs) in pairs.steps() {
        let is_alike = withdrawals[0].contains(&ours) == withdrawals[1].contains(&theirs);
        ensure!(is_alike, "step {ours} is a withdrawal in one order only");
    }
    if pairs.same_leaks() {
        let [ours, theirs] =
            [&run, &other].map(|run| Criterion::new(run).keep_blocked().slice(Dependence::Causal));
        let is_alike = pairs.steps().all(|(a, b)| ours.keeps_step(a) == theirs.keeps_step(b));
        ensure!(is_alike, "the slices keep different steps");
        let mut nodes = run.model().nodes().map(|node| node.id());
        ensure!(nodes.all(|node| ours.keeps(node) == theirs.keeps(node)), "the slices differ");
    }
    if !run.blocked().is_empty() {
        let is_reordered = pairs.steps().any(|(ours, theirs)| ours != theirs);
        coverage.checked_with(is_reordered && !withdrawals[0].is_empty());
    }
    Ok(())
}
