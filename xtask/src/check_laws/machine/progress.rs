//! `--misses` and `--starves` agree with the whole graph of a model's states.

use std::collections::{HashMap, VecDeque};

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use pi_machine::{Finding, Machine, Origin, Outcome, Query, Run, Search};

use super::find::channels;
use super::reduction::search;
use super::runs::loads_back;
use super::scenario::Scenario;
use super::states::look;
use crate::check_laws::coverage::{Coverage, Kinds};

pub static DOOMS: Kinds = Kinds {
    title: "question of progress",
    names: &[
        "never doomed",
        "doomed from the start",
        "doomed by a step, with threads that go on",
        "doomed only after an output",
    ],
};

/// The most steps that are taken for one graph, and the most states of a search.
const STEPS: usize = 300;
const STATES: usize = 2_000;

/// What the whole graph from a machine's state says.
struct Truth {
    /// The fewest steps to a doomed state.
    doomed_after: Option<usize>,
    has_fault: bool,
}

/// None if the graph is too large. It goes on past an output only if `after_outputs`.
fn truth(start: Machine, channel: &str, after_outputs: bool) -> Result<Option<Truth>> {
    let (mut numbers, mut depths, mut edges) = (HashMap::new(), Vec::new(), Vec::new());
    let (mut hopeful, mut has_fault, mut taken) = (Vec::new(), false, 0);
    let mut queue = VecDeque::from([(None, start)]);
    while let Some((from, mut machine)) = queue.pop_front() {
        machine.until(Some(channel))?;
        let (key, _) = look(machine.so_far()?);
        let state = *numbers.entry(key).or_insert(depths.len());
        edges.extend(from.map(|from| (from, state)));
        if state < depths.len() {
            continue;
        }
        depths.push(from.map_or(0, |from: usize| depths[from] + 1));
        hopeful.push(false);
        has_fault |= machine.outcome() == Outcome::Failed;
        if machine.is_truncated() {
            return Ok(None);
        }
        for step in machine.moves() {
            taken += 1;
            if taken > STEPS {
                return Ok(None);
            }
            let mut next = machine.clone();
            next.take(&step)?;
            let emits = next.outcome() == Outcome::Reached;
            hopeful[state] |= emits;
            queue.extend((after_outputs || !emits).then_some((Some(state), next)));
        }
    }
    while let Some(&(from, _)) = edges.iter().find(|&&(from, to)| hopeful[to] && !hopeful[from]) {
        hopeful[from] = true;
    }
    let doomed_after = hopeful.iter().position(|hopeful| !hopeful).map(|state| depths[state]);
    Ok(Some(Truth { doomed_after, has_fault }))
}

pub fn agrees<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    // A channel that some run outputs on is seldom doomed from the start.
    let (run, mut dice) = (case.run()?, case.dice());
    let outputs = run.steps().filter(|step| step.sender().is_some()).filter_map(|s| s.channel());
    let used = outputs.map(|name| run.label(name).spelling).collect_vec();
    let wanted = channels(&case.model).filter(|name| used.is_empty() || used.contains(name));
    let Some(channel) = dice.some(wanted, 1).pop() else { return Ok(()) };

    let query = Query::default().world(case.world).max_states(STATES);
    let mut can_miss = true;
    for (query, after_outputs) in
        [(query.clone().misses(channel), false), (query.starves(channel), true)]
    {
        let Some(truth) = truth(case.machine(0)?, channel, after_outputs)? else { continue };
        for reduction in [true, false] {
            let search = search(case, &query, reduction)?;
            // The graph has only the messages that are tried, so it may not be the truth.
            if search.untried.is_some() {
                coverage.gave_up();
                return Ok(());
            }
            check(&search, &truth, channel, after_outputs)
                .with_context(|| format!("{query:?}, with reduction: {reduction}"))?;
            let kind = match &search.finding {
                Finding::None => "never doomed",
                Finding::Found(run) if run.doomed().is_none() => continue,
                Finding::Found(run) if run.steps().len() == 0 => "doomed from the start",
                Finding::Found(_) if !can_miss => "doomed only after an output",
                Finding::Found(run)
                    if Machine::resume((**run).clone(), 0)?.outcome() == Outcome::Limit =>
                {
                    "doomed by a step, with threads that go on"
                }
                Finding::Found(_) | Finding::Inconclusive(_) => continue,
            };
            coverage.count(&DOOMS, kind);
        }
        can_miss = truth.doomed_after.is_some();
        coverage.checked_with(truth.doomed_after > Some(0) && !truth.has_fault);
    }
    Ok(())
}

fn check(search: &Search, truth: &Truth, channel: &str, after_outputs: bool) -> Result<()> {
    let run = match &search.finding {
        Finding::None if truth.doomed_after.is_none() && !truth.has_fault => return Ok(()),
        Finding::Found(run) if run.outcome() == Outcome::Failed => return loads_back(run),
        Finding::Found(run) if run.doomed() == Some(channel) => run,
        other => bail!("{other:?}, but the nearest doom is after {:?}", truth.doomed_after),
    };
    let steps = run.steps().len();
    ensure!(!search.shortest || truth.doomed_after == Some(steps), "{steps} steps are not fewest");
    ensure!(after_outputs || !has_output(run, channel), "the run has the output");
    ensure!(is_doomed(run, 0, channel)? != Some(false), "the run does not end doomed");
    if steps > 0 {
        ensure!(is_doomed(run, 1, channel)? != Some(true), "it was doomed before its last step");
        let instead = search.instead.as_deref().context("nothing could have happened instead")?;
        let before = |run: &Run| {
            run.steps().take(steps - 1).map(|s| s.sender().map(|n| n.id())).collect_vec()
        };
        ensure!(before(instead) == before(run), "the other way starts elsewhere");
        ensure!(instead.outcome() == Outcome::Reached, "the other way has no output");
        loads_back(instead)?;
    }
    loads_back(run)
}

/// Whether the state so many steps before the end of a run is doomed, if its graph is small.
fn is_doomed(run: &Run, back: usize, channel: &str) -> Result<Option<bool>> {
    let mut machine = Machine::resume(run.clone(), 0)?;
    machine.back(back)?;
    Ok(truth(machine, channel, false)?.map(|truth| truth.doomed_after == Some(0)))
}

fn has_output(run: &Run, channel: &str) -> bool {
    let is_free = run.model().globals().any(|name| name == channel);
    let outputs = run.steps().filter(|step| step.sender().is_some()).filter_map(|s| s.channel());
    outputs.map(|name| (run.label(name), run.origin(name))).any(|(label, origin)| {
        label.spelling == channel
            && match origin {
                Origin::Restricted(_) => !is_free,
                other => other != Origin::Environment,
            }
    })
}
