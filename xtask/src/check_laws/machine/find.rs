//! `find` agrees with a search that merges nothing or, on a model with values, with the whole
//! graph of [`States`].

use std::ops::ControlFlow;

use anyhow::{Result, bail, ensure};
use pi_machine::{Finding, Goal, Limit, Machine, Outcome, Query, Search};
use pi_syntax::model::Model;

use super::runs::{is_valid, loads_back};
use super::scenario::Scenario;
use super::states::{Naive, States};
use crate::check_laws::coverage::{Coverage, Kinds};

pub static SEARCHES: Kinds = Kinds {
    title: "search",
    names: &[
        "both find a stuck run",
        "both find an output",
        "both find a run of four steps or more",
        "both find none",
        "none, where runs go on for ever",
    ],
};

pub static FAULTS: Kinds = Kinds {
    title: "search of a model with values",
    names: &["a shortest run to a fault", "a fault in place of what was sought", "no fault"],
};

/// How many runs the naive search tries, and how many states `find` may hold.
const RUNS: usize = 600;
const STATES: usize = 150;

fn naive(start: Machine, sought: Outcome) -> Result<Naive> {
    let (mut level, mut tried) = (vec![start], 0);
    for depth in 0..30 {
        if level.iter().any(|machine| machine.outcome() == sought) {
            return Ok(Naive::Shortest(depth));
        }
        let mut next = Vec::new();
        for machine in &level {
            for step in machine.moves() {
                tried += 1;
                if tried > RUNS {
                    return Ok(Naive::NoneWithin(depth));
                }
                let mut machine = machine.clone();
                machine.take(&step)?;
                next.push(machine);
            }
        }
        if next.is_empty() {
            return Ok(Naive::None);
        }
        level = next;
    }
    Ok(Naive::NoneWithin(29))
}

/// The names on which an output can be sought.
pub fn channels(model: &Model) -> impl Iterator<Item = &str> {
    let restricted = model.binders().filter(|b| b.node().is_some_and(|n| !n.is_prefix()));
    model.globals().chain(restricted.map(|binder| binder.name()))
}

pub fn agrees<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let mut dice = case.dice();
    let (mut query, mut options) = (Query::default().world(case.world), case.options());
    let channel = dice.some(channels(&case.model), 1).pop().filter(|_| dice.one_in(2));
    if let Some(channel) = channel {
        (query, options) = (query.emits(channel), options.until(channel));
    }
    let mut sought = channel.map_or(Outcome::Stuck, |_| Outcome::Reached);
    if case.model.has_values() && channel.is_none() && dice.one_in(2) {
        (query, sought) = (query.fails(), Outcome::Failed);
    }
    let start = Machine::new(case.model.clone(), &options)?;
    let (naive, fault) = match case.model.has_values() {
        true => States::of(start).map(|all| (all.seek(sought), all.seek(Outcome::Failed)))?,
        false => (naive(start, sought)?, Naive::None),
    };
    // The first report comes late enough, and ends a search whose states have very many steps.
    // With objects, even two states can take more work than that.
    let mut reports = 0..if case.model.has_values() { 7 } else { 0 };
    let stop = |_| reports.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
    let search = query.max_states(STATES).find_with(case.model.clone(), stop)?;

    if let Finding::Found(run) = &search.finding {
        ensure!(is_valid(run, coverage)?, "seeking {channel:?}, the run does not replay");
        loads_back(run)?;
        if run.outcome() == Outcome::Failed {
            return is_a_fault(&search, run.steps().len(), fault, coverage);
        }
        ensure!(run.outcome() == sought, "seeking {channel:?}, the run is {}", run.outcome());
    }
    if let Finding::None = search.finding {
        ensure!(!matches!(fault, Naive::Shortest(_)), "{search:?}, but a fault is {fault:?}");
        if sought == Outcome::Failed && fault == Naive::None {
            coverage.count(&FAULTS, "no fault");
        }
    }

    let mut count = |kind| coverage.count(&SEARCHES, kind);
    match (&search.finding, naive) {
        (Finding::Found(run), Naive::Shortest(steps)) if run.steps().len() == steps => {
            count(channel.map_or("both find a stuck run", |_| "both find an output"));
            if steps >= 4 {
                count("both find a run of four steps or more");
            }
        }
        (Finding::Found(run), Naive::NoneWithin(steps)) if run.steps().len() > steps => {}
        (Finding::None, Naive::None) => count("both find none"),
        (Finding::None, Naive::NoneWithin(_)) => count("none, where runs go on for ever"),
        (Finding::Inconclusive(Limit::Recursion | Limit::Values), Naive::None) => {}
        (Finding::Inconclusive(Limit::States | Limit::Interrupted), Naive::Shortest(steps))
            if search.progress.depth <= steps => {}
        (Finding::Inconclusive(Limit::States), Naive::None) => {}
        (Finding::Inconclusive(_), Naive::NoneWithin(_)) => {}
        _ => bail!("seeking {channel:?}: {search:?}, but naively {naive:?}"),
    }
    match (&search.finding, naive) {
        (Finding::None, Naive::None) => coverage.checked_with(true),
        (Finding::Found(_), Naive::Shortest(_)) => coverage.checked(),
        _ => coverage.gave_up(),
    }
    Ok(())
}

/// Any search may report a fault. It need be the nearest only if the search says so.
fn is_a_fault(search: &Search, steps: usize, naive: Naive, coverage: &mut Coverage) -> Result<()> {
    let is_sought = search.goal == Goal::Fails;
    match naive {
        Naive::Shortest(least) if steps == least || steps > least && !search.shortest => {}
        Naive::NoneWithin(depth) if steps > depth => return Ok(()),
        _ => bail!("{search:?}, but naively a fault is {naive:?}"),
    }
    coverage.checked();
    match (is_sought, search.shortest) {
        (true, true) => coverage.count(&FAULTS, "a shortest run to a fault"),
        (true, false) => coverage.gave_up(),
        (false, _) => coverage.count(&FAULTS, "a fault in place of what was sought"),
    }
    Ok(())
}
