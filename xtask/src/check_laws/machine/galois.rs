//! Backward and forward slicing are adjoint on the whole language (Theorem 10).

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use pi_machine::{Criterion, Dependence, Impact, Run};
use pi_syntax::model::Part;

use super::scenario::Scenario;
use super::wanted::{self, Wanted, criterion, parts, parts_under};
use super::{forms, kinds};
use crate::check_laws::coverage::Coverage;
use crate::check_laws::dice::Dice;

pub fn connection<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (run, mut dice) = (case.run()?, case.dice());
    if run.model().has_values() {
        forms::count(&run, coverage)?
    } else {
        kinds::count(&run, coverage)?
    }
    for dependence in [Dependence::Data, Dependence::Causal] {
        let wanted = wanted::any(&run, &mut dice);
        let criterion = criterion(&run, &wanted)?;
        least(&run, &criterion, dependence, &mut dice)
            .with_context(|| format!("{dependence:?}, for {wanted:?}"))?;
        let count = 1 + dice.below(3);
        let erased = dice.some(parts(run.model()), count);
        greatest(&run, &erased, dependence, &mut dice)
            .with_context(|| format!("{dependence:?}, without {erased:?}"))?;
        let [data, causal] = [Dependence::Data, Dependence::Causal].map(|d| criterion.slice(d));
        coverage.checked_with(kinds::keeps_some_steps(&causal));
        let within = parts(run.model()).all(|part| !data.keeps(part) || causal.keeps(part));
        ensure!(within, "for {wanted:?} the data slice is not within the causal one");
    }
    Ok(())
}

/// The slice is enough for the criterion, and no part of it can go.
fn least(run: &Run, criterion: &Criterion, dependence: Dependence, dice: &mut Dice) -> Result<()> {
    let slice = criterion.slice(dependence);
    let (kept, erased): (Vec<_>, Vec<_>) = parts(run.model()).partition(|&part| slice.keeps(part));
    let impact = run.impact(erased, dependence)?;
    ensure!(impact.covers(criterion), "the slice is not enough: {}", slice.text());
    ensure!(slice.steps().all(|step| impact.keeps_step(step)), "a kept step does not survive");
    ensure!(slice.step_count() == slice.steps().count(), "the kept steps are miscounted");
    for part in dice.some(kept, 24) {
        let needed = !run.impact([part], dependence)?.covers(criterion);
        ensure!(needed, "the slice does not need {part:?}: {}", slice.text());
    }
    Ok(())
}

/// A step, a payload or a part of a thread survives exactly if its slice has nothing erased.
fn greatest(run: &Run, erased: &[Part], dependence: Dependence, dice: &mut Dice) -> Result<()> {
    let impact = run.impact(erased.iter().copied(), dependence)?;
    let check = |wanted: Wanted, survives: bool| {
        let criterion = criterion(run, &[wanted])?;
        let slice = criterion.slice(dependence);
        let expected = !erased.iter().any(|&part| slice.keeps(part));
        ensure!(
            survives == expected,
            "{wanted:?} survives: {survives}, but needs {}",
            slice.text()
        );
        ensure!(impact.covers(&criterion) == expected, "`covers` differs for {wanted:?}");
        Ok(())
    };
    for step in run.steps() {
        let (id, sent) = (step.id(), step.sender().map_or(0, |_| step.payloads().len()));
        check(Wanted::Action(id), impact.keeps_step(id))?;
        let payloads = (0..sent).all(|index| impact.keeps_payload(id, index));
        check(Wanted::Step(id), impact.keeps_step(id) && payloads)?;
        ensure!(!impact.keeps_payload(id, sent), "step {id} keeps a payload that it lacks");
    }
    for thread in dice.some(run.threads(), 4) {
        for part in dice.some(parts_under(thread.node()), 4) {
            check(Wanted::In(thread, part), impact.keeps_in(thread, part))?;
        }
    }
    let nothing = run.impact([], dependence)?;
    let lost = nothing.lost_step_count() + nothing.lost_prefixes().count();
    ensure!(lost == 0, "something is lost although nothing is erased");
    summaries(run, &impact)
}

/// The lists of what is lost say the same as the questions about each thing.
fn summaries(run: &Run, impact: &Impact) -> Result<()> {
    let lost = run.steps().filter(|step| !impact.keeps_step(step.id())).collect_vec();
    ensure!(impact.lost_steps().eq(lost.iter().map(|step| step.id())), "the lost steps differ");
    ensure!(impact.lost_step_count() == lost.len(), "the lost steps are miscounted");

    let payloads = run.steps().flat_map(|step| {
        let sent = step.sender().into_iter().flat_map(|sender| sender.passed()).enumerate();
        sent.filter(move |&(i, _)| !impact.keeps_payload(step.id(), i)).map(|(_, name)| name.id())
    });
    ensure!(impact.lost_payloads().eq(payloads.sorted().dedup()), "the lost payloads differ");

    let listed: BTreeSet<_> = impact.lost_prefixes().collect();
    let mut suspects = BTreeSet::new();
    for step in lost {
        let prefixes = step.sender().into_iter().chain(step.receiver()).map(|prefix| prefix.id());
        let explained = kinds::leaked_names(run, step).next().is_some()
            || prefixes.clone().any(|prefix| listed.contains(&prefix));
        ensure!(explained, "step {step:?} is lost, but none of its prefixes is");
        suspects.extend(prefixes);
    }
    suspects.extend(run.threads().flat_map(|t| t.offers()).map(|offer| offer.prefix.id()));
    ensure!(listed.is_subset(&suspects), "a prefix is listed as lost, but its steps survive");
    for thread in run.threads().filter(|thread| thread.node().is_prefix()) {
        let prefix = thread.node().id();
        ensure!(impact.keeps_in(thread, prefix) || listed.contains(&prefix), "{prefix:?} is lost");
    }
    Ok(())
}
