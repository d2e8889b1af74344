//! A sentence for each result that is right but may surprise. They appear in text reports only.

mod channels;

use pi_machine::model::Model;
use pi_machine::{Dependence, Finding, Limit, Outcome, Run, Slice, World};

use self::channels::has_free_channel;
use crate::args::{Deps, Find, Running};

fn hint(text: impl std::fmt::Display) -> String {
    format!("hint: {text}")
}

fn unreceived(channel: &str) -> String {
    hint(format!("under --closed, an output on {channel} counts only if a thread receives it."))
}

pub fn run(run: &Run, args: &Running) -> Vec<String> {
    let mut hints = Vec::new();
    let is_random = args.follow.is_none();
    match &args.until {
        Some(channel) if run.outcome() != Outcome::Reached => {
            hints.push(hint(format!(
                "this run has no output on {channel}. `pislice find --emits {channel}` tries every run."
            )));
            hints.extend(args.closed.then(|| unreceived(channel)));
        }
        None if run.outcome() == Outcome::Limit
            && is_random
            && args.steps.is_none()
            && run.steps().len() == 10_000 =>
        {
            hints.push(hint(
                "--steps N sets how long a run goes on, and `pislice find` tries every run.",
            ));
        }
        _ => {}
    }
    hints
}

pub fn slice(slice: &Slice<'_>) -> Option<String> {
    let run = slice.run();
    if !slice.keeps(run.model().main().id()) {
        let how = "--step N explains a step, and --keep PATTERN a thread that remains.";
        return (run.steps().len() > 0).then(|| hint(how));
    }
    (slice.dependence() == Dependence::Data).then(|| {
        hint(
            "--deps data shows only where a part came from. It keeps no steps but those asked for, \
             and its slice may not replay. --deps causal keeps all that it took to get there.",
        )
    })
}

pub fn impact(deps: Deps) -> Option<String> {
    (deps == Deps::Data).then(|| {
        hint("under --deps data, a thread goes on even if its partner or its channel is erased.")
    })
}

pub fn shrink(before: &Run, after: &Run) -> Option<String> {
    /// A run this short is read at a glance.
    const SHORT: usize = 10;
    match (before.steps().len(), after.steps().len()) {
        (1.., 0) => Some(hint(
            "no step was needed. --step N or --keep PATTERN says what the shorter run must reach.",
        )),
        (before, after) if after > SHORT && after > before / 2 => Some(hint(
            "most steps were needed, as they are when each round of a loop causes the next. \
             --shorten looks for another run that ends the same way.",
        )),
        _ => None,
    }
}

pub fn shorten(before: &Run, after: &Run) -> Option<String> {
    match [before, after].map(|run| run.steps().len()) {
        [_, 0] => shrink(before, after),
        [before, after] if before == after => {
            Some("No shorter run was found that ends the same way.".to_owned())
        }
        _ => None,
    }
}

pub fn find(finding: &Finding, args: &Find, model: &Model) -> Option<String> {
    match (finding, &args.emits, crate::args::world(args.closed)) {
        (Finding::None, Some(channel), World::Closed) => Some(unreceived(channel)),
        (Finding::None, None, World::Open) if has_free_channel(model) => Some(hint(
            "the environment answers every prefix on a free name. --closed searches without it.",
        )),
        (Finding::Inconclusive(Limit::States), ..) => {
            Some(hint("--max-states N raises the limit."))
        }
        (Finding::Inconclusive(Limit::Memory), ..) => {
            Some(hint("--max-memory MIB raises the limit."))
        }
        (Finding::Inconclusive(Limit::Growth | Limit::Branching), ..) => {
            Some(hint("`pislice run` tries one run at a time, however many states there are."))
        }
        _ => None,
    }
}
