//! A search has one result, however many of the computer's threads it uses.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use itertools::Itertools;
use pi_machine::{Finding, Query};
use pi_syntax::model::Model;

use super::find::channels;
use super::scenario::Scenario;
use crate::check_laws::coverage::Coverage;

/// A search of fewer states than this, at so few steps each, may well have started no thread.
const LARGE: usize = 2_000;

/// The model beside some threads that race for one sender. No reduction leaves out their steps, so
/// the levels of a search are wide enough to share.
fn widened(model: &Model, racers: usize) -> Result<Model> {
    let (text, main) = (model.text(), model.main().span());
    let (start, end) = (main.start as usize, main.end as usize);
    let (before, main, after) = (&text[..start], &text[start..end], &text[end..]);
    let sender = (0..racers).map(|_| "@idle 'baton").join(".");
    let race = " | @idle baton".repeat(racers);
    Ok(format!("{before}(new baton. ({sender}{race})) | {main}{after}").parse()?)
}

pub fn agree<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let mut dice = case.dice();
    let model = widened(&case.model, 11 + dice.below(4))?;
    let query = Query::default().world(case.world).reduction(dice.one_in(2));
    let query = match (dice.below(4), dice.some(channels(&case.model), 1).pop()) {
        (0, Some(channel)) => query.emits(channel),
        (1, _) => query.blocked(),
        (2, _) => query.fails(),
        _ => query,
    };
    let query =
        query.max_states(10_000 + dice.below(20_000)).max_memory(300_000 + dice.below(3_000_000));
    let [one, several] = [1, 2 + dice.below(3)].map(|threads| {
        // Reports come at the same points too, so this stops both alike.
        let mut reports = 0..12;
        let report =
            |_| reports.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
        query.clone().threads(threads).find_with(model.clone(), report).map(|search| {
            let steps = match &search.finding {
                Finding::Found(run) => run
                    .steps()
                    .map(|step| format!("{step} {:?} {:?}", step.sender(), step.receiver()))
                    .collect(),
                Finding::None | Finding::Inconclusive(_) => Vec::new(),
            };
            (search.progress.states, format!("{search:?}"), steps)
        })
    });
    ensure!(one == several, "{query:?}: {one:?} on one thread, and {several:?} on several");
    coverage.checked_with(one?.0 >= LARGE);
    Ok(())
}
