//! The reduced search agrees with the full one, on every goal.

use anyhow::{Result, bail, ensure};
use pi_machine::{Finding, Limit, Query, Search};

use super::find::channels;
use super::scenario::Scenario;
use crate::check_laws::coverage::{Coverage, Kinds};

pub static VERDICTS: Kinds = Kinds {
    title: "reduced search",
    names: &[
        "a stuck run",
        "no stuck run",
        "an output",
        "no output",
        "a blocked thread",
        "no blocked thread",
        "a fault",
        "no fault",
        "only the reduced search ends",
    ],
};

const STATES: usize = 400;

pub fn agrees<L>(case: &Scenario<L>, coverage: &mut Coverage) -> Result<()> {
    let query = Query::default().world(case.world).max_states(STATES);
    let mut dice = case.dice();
    let bad = channels(&case.model).find(|&name| name == "bad").filter(|_| !dice.one_in(3));
    let channel = bad.or(dice.some(channels(&case.model), 1).pop());
    let goals = [
        Some((query.clone(), "a stuck run", "no stuck run")),
        channel.map(|channel| (query.clone().emits(channel), "an output", "no output")),
        case.model.has_values().then(|| (query.clone().fails(), "a fault", "no fault")),
        Some((query.blocked(), "a blocked thread", "no blocked thread")),
    ];
    for (query, found, none) in goals.into_iter().flatten() {
        let [reduced, full] = [true, false].map(|reduction| search(case, &query, reduction));
        let (reduced, full) = (reduced?, full?);
        let kind = match (&reduced.finding, &full.finding) {
            // If a model has both a fault and what was sought, either may be reported.
            (Finding::Found(ours), Finding::Found(theirs))
                if ours.fault().or(theirs.fault()).is_some() =>
            {
                let are_nearest =
                    ours.outcome() == theirs.outcome() && reduced.shortest && full.shortest;
                let (steps, least) = (ours.steps().len(), theirs.steps().len());
                ensure!(
                    !are_nearest || steps == least,
                    "{query:?}: {steps} steps, and not {least}"
                );
                "a fault"
            }
            (Finding::Found(ours), Finding::Found(theirs)) => {
                let (steps, least) = (ours.steps().len(), theirs.steps().len());
                let is_exact = found != "a blocked thread";
                ensure!(!is_exact || steps == least, "{query:?}: {steps} steps, and not {least}");
                found
            }
            (Finding::None, Finding::None) => none,
            (Finding::Inconclusive(Limit::States), Finding::None)
            | (Finding::Found(_), Finding::None)
            | (Finding::None, Finding::Found(_)) => bail!("{query:?}: {reduced:?}, not {full:?}"),
            (Finding::Inconclusive(_), _) => continue,
            (_, Finding::Inconclusive(_)) => {
                coverage.count(&VERDICTS, "only the reduced search ends");
                continue;
            }
        };
        coverage.count(&VERDICTS, kind);
        coverage.checked_with(reduced.progress.states < full.progress.states);
    }
    Ok(())
}

/// It stops at the eighth report, in case the states have very many steps.
pub fn search<L>(case: &Scenario<L>, query: &Query, reduction: bool) -> Result<Search> {
    let mut reports = 1..8;
    let report = |_| match reports.next() {
        Some(_) => std::ops::ControlFlow::Continue(()),
        None => std::ops::ControlFlow::Break(()),
    };
    Ok(query.clone().reduction(reduction).find_with(case.model.clone(), report)?)
}
