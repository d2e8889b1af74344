//! The project's claim, exactly: equivalent runs have the same data slices, and the same causal
//! slices if they are closed or have the same first leaks.
//!
//! [`Run::reorder`] keeps each first leak first, so the second run is found through the moves.

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use pi_machine::{Correspondence, Dependence, Machine, Run, Step, StepId, Verdict, World};
use pi_syntax::model::Node;

use super::kinds::leaked_names;
use super::scenario::Scenario;
use super::wanted::{Wanted, criterion, parts};
use crate::check_laws::coverage::{Coverage, Kinds};
use crate::check_laws::dice::Dice;

pub static LEAKS: Kinds = Kinds {
    title: "pair of equivalent runs",
    names: &["closed", "using no leak", "the same first leaks", "other first leaks"],
};

pub fn same_slices<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (run, mut dice) = (case.run()?, case.dice());
    for _ in 0..4 {
        let other = same_prefixes(case, &run, &mut dice)?;
        if let Verdict::Equivalent(pairs) = run.equivalence(&other)
            && pairs.steps().any(|(ours, theirs)| ours != theirs)
        {
            compare(&run, &other, &pairs, &mut dice, coverage).with_context(|| {
                format!(
                    "for {:?}\n  and {:?}",
                    run.steps().collect_vec(),
                    other.steps().collect_vec()
                )
            })?;
        }
    }
    Ok(())
}

/// A run that takes, in a random order, as many steps as it can between the same prefixes.
fn same_prefixes<L>(case: &Scenario<L>, run: &Run, dice: &mut Dice) -> Result<Run> {
    let prefixes = |step: Step| [step.sender(), step.receiver()].map(|side| side.map(Node::id));
    let mut left = run.steps().map(prefixes).collect_vec();
    let mut machine = Machine::new(case.model.clone(), &case.options())?;
    loop {
        let moves = machine.moves().filter_map(|next| {
            let place = left.iter().position(|&step| step == [next.sender(), next.receiver()])?;
            Some((place, next))
        });
        let Some((place, next)) = dice.some(moves, 1).pop() else { return Ok(machine.finish()?) };
        left.swap_remove(place);
        machine.take(&next)?;
    }
}

/// The first leak of each name that the environment uses in a step.
fn first_leaks(run: &Run, step: StepId) -> Vec<StepId> {
    let names = run.step(step).into_iter().flat_map(|step| leaked_names(run, step));
    names.filter_map(|name| run.leak(name)).collect()
}

fn compare(
    run: &Run,
    other: &Run,
    pairs: &Correspondence,
    dice: &mut Dice,
    coverage: &mut Coverage,
) -> Result<()> {
    let places = pairs.steps().map(|(_, place)| place).collect_vec();
    let moved = |step: StepId| places[step.number() - 1];
    let same_leaks = pairs.steps().all(|(ours, theirs)| {
        first_leaks(run, ours).into_iter().map(moved).eq(first_leaks(other, theirs))
    });
    ensure!(pairs.same_leaks() == same_leaks, "`same_leaks` should be {same_leaks}");
    let leaks = run.steps().any(|step| !first_leaks(run, step.id()).is_empty());
    let kind = match (run.world(), leaks, same_leaks) {
        (World::Closed, ..) => "closed",
        (_, false, _) => "using no leak",
        (_, true, true) => "the same first leaks",
        (_, true, false) => "other first leaks",
    };
    coverage.count(&LEAKS, kind);

    let steps = pairs.steps().map(|(ours, theirs)| (Wanted::Step(ours), Wanted::Step(theirs)));
    let criteria = steps.chain([(Wanted::Outcome, Wanted::Outcome)]).collect_vec();
    for dependence in [Dependence::Data, Dependence::Causal] {
        let excused = dependence == Dependence::Causal && kind == "other first leaks";
        for &(ours, theirs) in &criteria {
            let before = criterion(run, &[ours])?.slice(dependence);
            let after = criterion(other, &[theirs])?.slice(dependence);
            let (text, other_text) = (before.text(), after.text());
            let same = text == other_text && after.steps().eq(before.steps().map(moved).sorted());
            coverage.checked_with(excused && !same);
            ensure!(same || excused, "for {ours:?}, {dependence:?}:\n{text}\nbecame\n{other_text}");
        }
        for erased in dice.some(parts(run.model()), 3) {
            let before = run.impact([erased], dependence)?;
            let after = other.impact([erased], dependence)?;
            let same = after.lost_steps().eq(before.lost_steps().map(moved).sorted());
            ensure!(same || excused, "the impact of {erased:?} changed, {dependence:?}");
        }
    }
    Ok(())
}
