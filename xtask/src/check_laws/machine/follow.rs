//! What a follow error lists can be typed back.

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Error, Machine, Outcome};

use super::scenario::Scenario;
use super::shapes::{Shape, last_shape, successors};
use crate::check_laws::coverage::{Coverage, Kinds};

pub static TYPED: Kinds = Kinds {
    title: "step typed back",
    names: &["by its names", "by line", "by column", "by number", "from an ambiguous step"],
};

/// The most steps that an error lists.
const LISTED: usize = 40;

pub fn listed<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let machine = case.machine(case.steps - case.steps.min(1))?;
    if machine.outcome() == Outcome::Failed {
        return Ok(());
    }
    let Some(all) = refusal(&machine, "nowhere")? else { bail!("an impossible step was taken") };
    let typed = type_back(&machine, &all, coverage)?;
    if !all.is_empty() {
        coverage.checked_with(all.iter().any(|step| step.contains(['@', '/'])));
    }
    if all.len() < LISTED {
        let possible = successors(&machine)?.into_iter().map(|(_, shape)| shape).sorted();
        ensure!(possible.eq(typed), "{all:?} are not the possible steps, each once");
    }
    let channel = |step: &String| step.split(['<', '@', '/']).next().map(String::from);
    for channel in all.iter().filter_map(channel).unique() {
        if let Some(some) = refusal(&machine, &channel)? {
            ensure!(some.len() > 1, "`{channel}` is refused, but could only be {some:?}");
            type_back(&machine, &some, coverage)?;
            coverage.count(&TYPED, "from an ambiguous step");
        }
    }
    Ok(())
}

/// The steps that are listed, if the machine refuses this one.
fn refusal(machine: &Machine, step: &str) -> Result<Option<Vec<String>>> {
    match machine.clone().follow(step) {
        Ok(_) => Ok(None),
        Err(Error::Follow(error)) => Ok(Some(error.possible().to_vec())),
        Err(error) => Err(error.into()),
    }
}

fn type_back(machine: &Machine, steps: &[String], coverage: &mut Coverage) -> Result<Vec<Shape>> {
    ensure!(steps.iter().all_unique(), "{steps:?} has a step twice");
    let mut shapes = Vec::new();
    for step in steps {
        let mut next = machine.clone();
        next.follow(step).with_context(|| format!("`{step}` is listed"))?;
        ensure!(next.steps() == machine.steps() + 1, "`{step}` is not one step");
        shapes.push(last_shape(&next.finish()?)?);
        let marks = [('/', "by number"), (':', "by column"), ('@', "by line")];
        let after_names = step.find(['@', '/']).map_or("", |at| &step[at..]);
        let mark = marks.into_iter().find(|&(mark, _)| after_names.contains(mark));
        coverage.count(&TYPED, mark.map_or("by its names", |(_, kind)| kind));
    }
    shapes.sort();
    Ok(shapes)
}
