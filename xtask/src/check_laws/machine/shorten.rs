//! A shortened run is a run of the same model, is no longer, and ends the same way.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use pi_machine::{Criterion, Machine, Origin, Outcome, Run, Thread};
use pi_syntax::model::NodeId;

use super::runs::{is_valid, loads_back, saved};
use super::scenario::Scenario;
use super::wanted::{self, criterion};
use crate::check_laws::coverage::{Coverage, Kinds};

pub static ENDINGS: Kinds = Kinds {
    title: "run that was shortened",
    names: &[
        "stuck",
        "finished",
        "blocked",
        "failed",
        "with an output",
        "shrunk first",
        "stopped on its way",
    ],
};

pub fn ends_alike<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let mut dice = case.dice();
    let watched = dice.some(case.model.globals(), 1).pop().filter(|_| dice.one_in(2));
    let options = watched.into_iter().fold(case.options(), |options, name| options.until(name));
    let mut machine = Machine::new(case.model.clone(), &options)?;
    machine.run(case.steps)?;
    let mut run = machine.finish()?;
    if dice.one_in(3) {
        run = run.reorder(dice.seed())?;
    }
    let (shrunk, mut offered) = (dice.one_in(4), BTreeSet::new());
    if shrunk {
        let wanted = wanted::visible(&run, &mut dice);
        if run.sought().is_none() {
            offered
                .extend(wanted::offers(&run, &wanted).iter().map(|(_, offer)| offer.prefix.id()));
        }
        run = criterion(&run, &wanted)?.shrink()?;
    } else if dice.one_in(4) && !run.blocked().is_empty() {
        run = Criterion::new(&run).keep_blocked().shrink()?;
    }

    // Most models have too many states for the last search to end soon, so it is stopped.
    let patience = dice.pick(&[0, 1, 2, 2, 2, 4]);
    let shorten = || {
        let mut asked = 0..patience;
        run.shorten(|| asked.next().is_none())
    };
    let short = shorten();
    let about =
        || format!("{:?} became {:?}", run.steps().collect_vec(), short.steps().collect_vec());
    ensure!(short.steps().len() <= run.steps().len(), "{}", about());
    ensure!((short.model(), short.world()) == (run.model(), run.world()), "its model is another");
    ensure!(is_valid(&short, coverage)?, "{}, which is no run of the model", about());
    loads_back(&short)?;
    ensure!(saved(&shorten())? == saved(&short)?, "it is another the second time");
    let kind = same_ending(&run, &short, &offered).with_context(about)?;

    let is_shorter = short.steps().len() < run.steps().len();
    if is_shorter {
        coverage.count(&ENDINGS, if shrunk { "shrunk first" } else { kind });
    }
    if run.steps().len() > 0 {
        coverage.checked_with(is_shorter);
    }
    Ok(())
}

/// Returns the kind of ending.
fn same_ending(run: &Run, short: &Run, offered: &BTreeSet<NodeId>) -> Result<&'static str> {
    let [fault, other] = [run, short].map(|run| run.fault().map(|it| it.expression().id()));
    ensure!(fault == other, "its fault is at {other:?}, and not at {fault:?}");
    if fault.is_some() && run.sought().is_none() {
        return Ok("failed");
    }
    let [before, after] = [run, short].map(|run| places(run.threads()));
    let halted = matches!(run.outcome(), Outcome::Stuck | Outcome::Finished);
    if halted && run.sought().is_none_or(|steps| steps.is_empty()) {
        ensure!(short.outcome() == run.outcome(), "it is {}", short.outcome());
        ensure!(before == after, "its threads wait at {after:?}, and not at {before:?}");
        return Ok(if run.outcome() == Outcome::Stuck { "stuck" } else { "finished" });
    }
    let blocked = places(run.blocked().threads());
    if run.outcome() == Outcome::Blocked || run.sought().is_none() && !blocked.is_empty() {
        let now = places(short.blocked().threads());
        ensure!(now.is_superset(&blocked), "threads are blocked at {now:?}, not at {blocked:?}");
        let is_same = short.steps().len() == run.steps().len();
        ensure!(is_same || short.outcome() == Outcome::Blocked, "it is {}", short.outcome());
        return Ok("blocked");
    }
    if run.sought().is_none() {
        ensure!(after.is_superset(&before), "its threads wait at {after:?}, and not at {before:?}");
        return Ok("stopped on its way");
    }
    ensure!(sought(short) == sought(run), "it seeks {:?}, not {:?}", sought(short), sought(run));
    ensure!(
        run.outcome() != Outcome::Reached || short.outcome() == Outcome::Reached,
        "not reached"
    );
    let offers = short.threads().flat_map(Thread::offers).map(|offer| offer.prefix.id()).collect();
    ensure!(offered.is_subset(&offers), "it does not offer all of {offered:?}");
    ensure!(offered.is_empty() || !Criterion::outcome(short).is_empty(), "it forgot its threads");
    Ok("with an output")
}

fn places<'r>(threads: impl Iterator<Item = Thread<'r>>) -> BTreeSet<NodeId> {
    let offers = threads.filter(|thread| !thread.is_idle()).flat_map(Thread::offers);
    offers.filter(|offer| !offer.replicated).map(|offer| offer.prefix.id()).collect()
}

/// The prefix of each step that a run remembers, with the origins of its names.
fn sought(run: &Run) -> HashSet<(Option<NodeId>, Vec<Origin>)> {
    let steps = run.sought().into_iter().flatten().filter_map(|&step| run.step(step));
    let look = |step: pi_machine::Step| {
        let names = step.channel().into_iter().chain(step.payloads().iter().copied());
        let prefix = step.sender().or(step.receiver()).map(|prefix| prefix.id());
        (prefix, names.map(|name| run.origin(name)).collect())
    };
    steps.map(look).collect()
}
