//! Undoing a step, against an oracle that knows nothing of dependence: the run file with some of
//! its steps left out either loads or does not.

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Machine, Run, StepId, Verdict};

use super::runs::{loads_back, saved};
use super::scenario::Scenario;
use crate::check_laws::coverage::{Coverage, Kinds};

pub static UNDOS: Kinds = Kinds {
    title: "undo",
    names: &["of a reordered run", "of a leak that the environment uses", "with another leak left"],
};

/// How many moves the search for the removed steps may try.
const BUDGET: usize = 2_000;

/// What remains is a run, and the largest without the step. Taking the removed steps again gives a
/// run equivalent to the original.
pub fn undoing<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let (taken, mut dice) = (case.run()?, case.dice());
    let mut run = taken.clone();
    if dice.one_in(3) {
        run = run.reorder(dice.seed())?;
        coverage.count(&UNDOS, "of a reordered run");
    }
    let leaks = needed_leaks(&run);
    let step = match run.steps().len() {
        0 => return Ok(()),
        _ if !leaks.is_empty() && dice.one_in(2) => dice.pick(&leaks).0,
        _ => dice.pick(&run.steps().map(|step| step.id()).collect_vec()),
    };
    let (file, mut machine) = (File::of(&run)?, Machine::resume(run.clone(), 0)?);
    let undone = machine.undo(step)?;
    let (remains, removed) = (machine.so_far()?.clone(), undone.steps().to_vec());

    let largest = file.largest_without(step);
    let others = run.steps().map(|step| step.id()).filter(|id| !largest.contains(id)).collect_vec();
    ensure!(removed == others, "undoing {step} removes {removed:?}, and not {others:?}");
    loads_back(&remains)?;
    ensure!(are_equivalent(&remains, &file.with(&largest)?), "after {step}, other steps remain");

    coverage.checked_with(removed.len() > 1 && largest.iter().any(|&kept| kept > step));
    for (_, user) in leaks.iter().filter(|(leak, _)| *leak == step) {
        let kinds = ["of a leak that the environment uses", "with another leak left"];
        coverage.count(&UNDOS, kinds[usize::from(largest.contains(user))]);
    }

    // No step can be taken again after a fault.
    if remains.fault().is_none() {
        // A machine offers the rounds of an unguarded recursion in turn, so it needs its own order.
        let Verdict::Equivalent(places) = taken.equivalence(&run) else {
            bail!("reordering fails")
        };
        let in_turn = places.steps().map(|(_, step)| step).filter(|step| removed.contains(step));
        let order = largest.iter().copied().chain(in_turn).collect_vec();
        let stages = (largest.len() + 1..=order.len()).map(|count| file.with(&order[..count]));
        let mut budget = BUDGET;
        match go_through(&machine, &stages.collect::<Result<Vec<_>>>()?, &mut budget)? {
            Some(again) => {
                ensure!(
                    are_equivalent(&run, &again),
                    "taken again after {step}, it is another run"
                );
                loads_back(&again)?;
            }
            None if budget == 0 => coverage.gave_up(),
            None => bail!("after undoing {step}, the machine cannot take {removed:?} again"),
        }
    }
    machine.redo(undone);
    ensure!(saved(machine.so_far()?)? == saved(&run)?, "redo gives another run");
    Ok(())
}

/// Each first leak, with a step in which the environment talks on that name.
fn needed_leaks(run: &Run) -> Vec<(StepId, StepId)> {
    let outside = run.steps().filter(|step| step.sender().is_none() || step.receiver().is_none());
    outside.filter_map(|step| Some((run.leak(step.channel()?)?, step.id()))).collect()
}

fn are_equivalent(one: &Run, other: &Run) -> bool {
    matches!(one.equivalence(other), Verdict::Equivalent(_))
}

/// Searches for moves after each of which the run is equivalent to the next stage.
fn go_through(machine: &Machine, stages: &[Run], budget: &mut usize) -> Result<Option<Run>> {
    let Some((stage, later)) = stages.split_first() else {
        return Ok(Some(machine.clone().finish()?));
    };
    let last = stage.steps().next_back().context("a stage has no step")?;
    let prefixes = [last.sender(), last.receiver()].map(|side| side.map(|node| node.id()));
    for step in machine.moves().filter(|step| [step.sender(), step.receiver()] == prefixes) {
        let Some(left) = budget.checked_sub(1) else { break };
        *budget = left;
        let mut next = machine.clone();
        next.take(&step)?;
        if are_equivalent(next.so_far()?, stage)
            && let Some(run) = go_through(&next, later, budget)?
        {
            return Ok(Some(run));
        }
    }
    Ok(None)
}

/// A run file, as `docs/run-file.md` has it, with its steps taken apart.
struct File {
    head: String,
    /// The words of each, and the unfoldings that its sides are in.
    steps: Vec<(Vec<String>, [Option<i64>; 2])>,
}

impl File {
    fn of(run: &Run) -> Result<File> {
        let text = String::from_utf8(saved(run)?)?;
        let (head, rest) = text.split_once("\nsteps ").context("the file has no steps")?;
        let mut unfolding = 0;
        let steps = rest.lines().skip(1).take(run.steps().len()).map(|line| {
            let mut words = line.split(' ').map(String::from).collect_vec();
            let sides = [0, 1].map(|side| {
                let (jump, node) = words[side].split_once(':')?;
                unfolding += jump.parse::<i64>().ok()?;
                words[side] = node.to_owned();
                Some(unfolding)
            });
            (words, sides)
        });
        Ok(File { head: head.to_owned(), steps: steps.collect() })
    }

    /// The run of these steps alone, if they are one.
    fn with(&self, steps: &[StepId]) -> Result<Run> {
        let (mut text, mut previous) = (format!("{}\nsteps {}\n", self.head, steps.len()), 0);
        for step in steps {
            let (mut words, sides) = self.steps[step.number() - 1].clone();
            for (word, side) in words.iter_mut().zip(sides) {
                if let Some(unfolding) = side {
                    *word = format!("{}:{word}", unfolding - previous);
                    previous = unfolding;
                }
            }
            text += &(words.join(" ") + "\n");
        }
        text += "criterion none\n";
        let sum = crc32fast::hash(text.as_bytes());
        Ok(Run::load(format!("{text}end {sum:08x}\n").as_bytes())?)
    }

    /// Only a step that leads to a fault stands in another's way. So taking each of the others as
    /// soon as it loads, and then that one, gives the most.
    fn largest_without(&self, undone: StepId) -> Vec<StepId> {
        let all = (1..=self.steps.len()).filter_map(StepId::from_number);
        let (mut left, mut taken) = (all.filter(|&step| step != undone).collect_vec(), Vec::new());
        loop {
            let (before, mut fatal) = (taken.len(), None);
            left.retain(|&step| {
                let Ok(run) = self.with(&[&taken[..], &[step]].concat()) else { return true };
                match run.fault() {
                    Some(_) => fatal = Some(step),
                    None => taken.push(step),
                }
                run.fault().is_some()
            });
            if taken.len() == before {
                return taken.into_iter().chain(fatal).collect();
            }
        }
    }
}
