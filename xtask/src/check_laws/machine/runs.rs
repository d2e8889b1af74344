//! Reordering, shrinking, saving and printing.

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Criterion, Dependence, Machine, Run, StepId, Verdict};
use pi_syntax::model::Model;

use super::kinds::{communicates, keeps_some_steps};
use super::rerun::{Rerun, Script};
use super::scenario::Scenario;
use super::wanted::{self, Wanted, criterion, parts};
use crate::check_laws::coverage::{Coverage, Kinds};

pub static RUNS: Kinds =
    Kinds { title: "run made from another", names: &["remembers a sought step"] };

pub fn saved(run: &Run) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    run.save(&mut bytes)?;
    Ok(bytes)
}

/// All that a user sees of a run, with its default slices.
fn shown(run: &Run) -> String {
    let steps = run.steps().map(|step| (step, step.sender(), step.receiver())).collect_vec();
    let threads = run.threads().map(|thread| {
        let channels = thread.offers().map(|offer| offer.channel.map(|name| run.label(name)));
        (thread.node(), channels.collect_vec())
    });
    let slices = [Dependence::Data, Dependence::Causal].map(|dependence| {
        let slice = Criterion::outcome(run).slice(dependence);
        (slice.text(), slice.steps().collect_vec())
    });
    let about = (run.model().text(), run.world(), run.outcome(), run.sought());
    let fault = run.fault().map(|fault| (fault.to_string(), fault.expression().id()));
    let about = (about, run.model().settings(), fault);
    format!("{about:?}\n{steps:?}\n{:?}\n{slices:?}", threads.collect_vec())
}

pub fn loads_back(run: &Run) -> Result<()> {
    let bytes = saved(run)?;
    let loaded = Run::load(&bytes).context("the saved run does not load")?;
    ensure!(shown(&loaded) == shown(run), "{}\nloads as\n{}", shown(run), shown(&loaded));
    ensure!(saved(&loaded)? == bytes, "the loaded run is saved differently");
    Ok(())
}

/// Whether the moves of a new machine for the run's model include its steps. If the search for them
/// gives up, the case neither fails nor counts.
pub fn is_valid(run: &Run, coverage: &mut Coverage) -> Result<bool> {
    let steps = run.steps().map(|step| (step, vec![true; step.payloads().len()])).collect();
    let rerun = Script { run, steps, offers: Vec::new(), fault: run.fault() }.rerun(|_| true)?;
    if rerun == Rerun::GaveUp {
        coverage.gave_up();
    }
    Ok(rerun != Rerun::Impossible)
}

pub fn files<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let mut dice = case.dice();
    let watched = dice.some(case.model.globals(), 1).pop().filter(|_| dice.one_in(2));
    let options = watched.into_iter().fold(case.options(), |options, name| options.until(name));
    let mut machine = Machine::new(case.model.clone(), &options)?;
    machine.run(case.steps)?;
    let run = machine.finish()?;
    if run.sought().is_some() {
        coverage.count(&RUNS, "remembers a sought step");
    }
    coverage.checked_with(communicates(&run));
    loads_back(&run)?;
    loads_back(&run.reorder(dice.seed())?).context("after reordering")
}

pub fn printing<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (model, mut dice) = (&*case.model, case.dice());
    coverage.checked_with(model.definitions().next().is_some());
    let printed = model.to_string();
    let parsed = Model::parse(&printed).with_context(|| format!("in {printed}"))?;
    ensure!(parsed == *model, "it reads back as {parsed}");
    ensure!(parsed.to_string() == printed, "it prints differently the second time");

    // A slice reads the same from the author's text as from the printer's.
    let erased = dice.some(parts(model), 3);
    let keeps = |part| !erased.contains(&part);
    let (ours, theirs) = (model.sliced_text(keeps), parsed.sliced_text(keeps));
    ensure!(Model::parse(&ours)? == Model::parse(&theirs)?, "{ours} is not {theirs}");
    Ok(())
}

pub fn reordering<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (run, mut dice) = (case.run()?, case.dice());
    let other = run.reorder(dice.seed())?;
    let (Verdict::Equivalent(forth), Verdict::Equivalent(_)) =
        (run.equivalence(&other), other.equivalence(&run))
    else {
        bail!("{:?} for {:?}", run.equivalence(&other), other.steps().collect_vec());
    };
    ensure!(forth.same_leaks(), "another step leaks first in {:?}", other.steps().collect_vec());
    ensure!(run.outcome() == other.outcome(), "the outcome changed");
    let places = forth.steps().map(|(_, place)| place).collect_vec();
    let [fault, same] = [&run, &other].map(|run| run.fault().map(|it| it.expression().id()));
    ensure!(fault == same, "the fault changed");
    let stays_last = places.last().is_none_or(|last| last.number() == places.len());
    ensure!(fault.is_none() || stays_last, "the step that leads to the fault is no longer last");
    if places.len() > 1 {
        coverage.checked_with(!places.is_sorted());
    }
    let moved = |step: StepId| places[step.number() - 1];
    for dependence in [Dependence::Data, Dependence::Causal] {
        let ours = wanted::any(&run, &mut dice);
        let carry = |&wanted: &Wanted| match wanted {
            Wanted::Outcome => Some(Wanted::Outcome),
            Wanted::Step(step) => Some(Wanted::Step(moved(step))),
            Wanted::Action(step) => Some(Wanted::Action(moved(step))),
            Wanted::In(thread, part) => {
                other.threads().find(|t| t.id() == thread.id()).map(|t| Wanted::In(t, part))
            }
        };
        let theirs: Vec<_> =
            ours.iter().map(carry).collect::<Option<_>>().context("a thread is gone")?;
        let before = criterion(&run, &ours)?.slice(dependence);
        let after = criterion(&other, &theirs)?.slice(dependence);
        let same =
            before.text() == after.text() && after.steps().eq(before.steps().map(moved).sorted());
        ensure!(same, "for {ours:?}, {dependence:?}:\n{}\nbecame\n{}", before.text(), after.text());

        let erased = dice.some(parts(run.model()), 1);
        let before = run.impact(erased.clone(), dependence)?;
        let after = other.impact(erased.clone(), dependence)?;
        let same = after.lost_steps().eq(before.lost_steps().map(moved).sorted())
            && after.lost_prefixes().eq(before.lost_prefixes());
        ensure!(same, "the impact of {erased:?} changed, {dependence:?}");
    }
    if let Some(fewer) = run.steps().len().checked_sub(1) {
        let shorter = case.machine(fewer)?.finish()?;
        let verdict = shorter.equivalence(&other);
        ensure!(matches!(verdict, Verdict::Different(_)), "{verdict:?} with a step fewer");
    }
    Ok(())
}

/// A shrunk run is a valid run, reaches the criterion, has the same slice, and shrinks to itself.
pub fn shrinking<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (run, mut dice) = (case.run()?, case.dice());
    let run = if dice.one_in(3) { run.reorder(dice.seed())? } else { run };
    let wanted = if dice.one_in(2) { wanted::any } else { wanted::visible }(&run, &mut dice);
    shrinks(&run, &wanted, coverage)
        .with_context(|| format!("for {wanted:?} of {:?}", run.steps().collect_vec()))
}

fn shrinks<'r>(run: &'r Run, wanted: &[Wanted<'r>], coverage: &mut Coverage) -> Result<()> {
    let criterion = criterion(run, wanted)?;
    let (slice, shrunk) = (criterion.slice(Dependence::Causal), criterion.shrink()?);
    if run.steps().len() > 0 {
        coverage.checked_with(keeps_some_steps(&slice));
    }

    ensure!(
        shrunk.model() == run.model() && is_valid(&shrunk, coverage)?,
        "it is no run of the model"
    );
    loads_back(&shrunk)?;

    let kept = run.steps().filter(|step| slice.keeps_step(step.id())).collect_vec();
    let looks = |run: &Run, step: pi_machine::Step| {
        let names = step.channel().into_iter().chain(step.payloads().iter().copied());
        let prefixes = [step.sender(), step.receiver()].map(|side| side.map(|node| node.id()));
        (prefixes, names.map(|name| run.origin(name)).collect_vec())
    };
    let same =
        kept.iter().map(|&step| looks(run, step)).eq(shrunk.steps().map(|s| looks(&shrunk, s)));
    ensure!(same, "it has {:?}, not the kept steps", shrunk.steps().collect_vec());
    let asked = kept.iter().zip(shrunk.steps()).filter(|(old, _)| {
        wanted.iter().any(|w| matches!(w, Wanted::Step(id) | Wanted::Action(id) if *id == old.id()))
    });
    let sought = shrunk.sought().context("it forgot its criterion")?;
    ensure!(asked.map(|(_, new)| new.id()).eq(sought.iter().copied()), "it seeks {sought:?}");
    for (_, offer) in wanted::offers(run, wanted) {
        let mut offers = shrunk.threads().flat_map(|thread| thread.offers());
        let offered = offers.any(|other| other.prefix.id() == offer.prefix.id());
        ensure!(offered, "it does not reach `{}`", offer.prefix);
    }

    let remembered = Criterion::outcome(&shrunk);
    for dependence in [Dependence::Data, Dependence::Causal] {
        let (before, after) =
            (criterion.slice(dependence).text(), remembered.slice(dependence).text());
        ensure!(before == after, "under {dependence:?} its slice is\n{after}\nand not\n{before}");
    }

    let again = remembered.shrink()?;
    ensure!(saved(&again)? == saved(&shrunk)?, "{}\nshrinks to\n{}", shown(&shrunk), shown(&again));
    Ok(())
}
