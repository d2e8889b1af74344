//! A sentence for each result that is right but may surprise. They appear in text reports only.

mod waiting;

use pi_machine::model::Model;
use pi_machine::{Dependence, Finding, Goal, Limit, Outcome, Run, Search, Slice, World};

use crate::args::{Deps, Keeping, Running};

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
    if run.threads().len() <= waiting::THREADS {
        hints.extend(waiting::states(&run.blocked()));
    }
    hints
}

/// Comes before any other hint on a slice or a shrunk run.
pub fn criterion(run: &Run, args: &Keeping) -> Option<String> {
    args.blocked.then(|| waiting::none_blocked(run)).flatten()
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

pub fn find(search: &Search, model: &Model) -> Vec<String> {
    let is_closed = search.world == World::Closed;
    let hint = match (&search.finding, &search.goal) {
        (Finding::Found(run), _) if run.outcome() == Outcome::Failed => None,
        (Finding::Found(run), Goal::Stuck | Goal::Blocked) => waiting::found(run),
        (Finding::Found(run), Goal::Misses(channel) | Goal::Starves(channel)) => {
            unending(run, &search.goal, channel, is_closed)
        }
        (Finding::None, Goal::Emits(channel)) => is_closed.then(|| unreceived(channel)),
        (Finding::None, Goal::Blocked) if !search.strict => waiting::servers(model),
        (Finding::None, Goal::Stuck) => waiting::never_stuck(model, search.world),
        (Finding::Found(_) | Finding::None, _) => None,
        (Finding::Inconclusive(limit), goal) => {
            raising(*limit).or_else(|| way_past(*limit, goal).map(hint))
        }
    };
    hint.into_iter().collect()
}

/// For a doomed run that may be the answer to another question than was meant.
fn unending(run: &Run, goal: &Goal, channel: &str, is_closed: bool) -> Option<String> {
    let last = run.steps().next_back().filter(|step| step.sender().is_some());
    let last = last.and_then(|step| step.channel()).map(|name| run.label(name).to_string());
    if is_closed && run.steps().len() == 0 {
        Some(unreceived(channel))
    } else {
        (matches!(goal, Goal::Starves(_)) && last.as_deref() == Some(channel)).then(|| {
            hint(format!("if one output on {channel} is enough, ask with --misses {channel}."))
        })
    }
}

/// How to raise a limit that a flag or the model sets.
pub fn raising(limit: Limit) -> Option<String> {
    let flag = match limit {
        Limit::States => "--max-states N",
        Limit::Memory => "--max-memory MIB",
        Limit::Time => "--max-time SECONDS",
        Limit::Values => {
            return Some(hint(
                "give that input a range, as in `(x in 0..3)`, \
                 or send it the values from a thread of your own, on a restricted channel.",
            ));
        }
        _ => return None,
    };
    Some(hint(format!("{flag} raises the limit.")))
}

fn way_past(limit: Limit, goal: &Goal) -> Option<&'static str> {
    Some(match limit {
        Limit::Growth if *goal == Goal::Stuck => {
            "if those threads are left waiting, --blocked says why. \
             `pislice run` tries one run at a time, however many states there are."
        }
        Limit::Growth | Limit::Branching => {
            "`pislice run` tries one run at a time, however many states there are."
        }
        _ => return None,
    })
}
