//! The goals, one to a file. Each says where it shows, how to recognise it there, and how to tidy
//! a run that has it. [`super::policy`] chooses the traversals from the first of those.

mod blocked;
mod doomed;
mod emits;
mod fails;
mod stuck;

use super::answer::{Goal, Progress};
use super::traverse::{Kit, Quarry, Trail};
use crate::error::Error;
use crate::record::run::{Outcome, Run};

pub(super) fn aim(goal: &Goal) -> Box<dyn Aim + '_> {
    match goal {
        Goal::Stuck => Box::new(stuck::StuckState),
        Goal::Emits(channel) => Box::new(emits::Emission(channel)),
        Goal::Fails => Box::new(fails::AnyFault),
        Goal::Misses(channel) => Box::new(doomed::DoomedState { channel, after_outputs: false }),
        Goal::Starves(channel) => Box::new(doomed::DoomedState { channel, after_outputs: true }),
        Goal::Blocked => Box::new(blocked::BlockedThread::SURE),
    }
}

/// Where a goal shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// In a state that has no step.
    DeadEnd,
    /// In an output on the watched channel.
    Output,
    /// In a step that ends in a fault.
    Fault,
    /// In a terminal component, and perhaps in single states before that.
    Component,
}

/// A goal as the search sees it.
pub(super) trait Aim: Quarry {
    fn sign(&self) -> Sign;

    /// The channel to watch.
    fn channel(&self) -> Option<&str> {
        None
    }

    /// Whether a run can be seen to have the goal with no search, so that random ones are worth trying.
    fn shows_in_runs(&self) -> bool {
        true
    }

    /// Whether a run is seen to have the goal. This is asked of random runs and of tidied ones.
    fn in_run(&self, run: &Run) -> bool;

    /// Moves the end of a trail to where the goal is best explained.
    fn adjust(&self, _: &mut Trail, _: &mut Kit) {}

    /// A short run that has the goal as this one does. None has fewer than `least` steps.
    fn tidy(&self, run: Run, least: usize, kit: &mut Kit) -> Result<Run, Error> {
        Ok(shortened(&run, least, kit).filter(|short| self.in_run(short)).unwrap_or(run))
    }
}

/// The way to what was sought.
pub(super) enum Lead {
    Trail(Trail),
    Run(Box<Run>),
}

/// The run to report, and whether it is known to be a shortest one.
pub(super) fn run(aim: &dyn Aim, lead: Lead, kit: &mut Kit) -> Result<(Run, bool), Error> {
    let Progress { depth, truncated, .. } = kit.budget.progress;
    let run = match lead {
        Lead::Trail(mut trail) => {
            if !trail.fails(&kit.space) {
                aim.adjust(&mut trail, kit);
            }
            trail.retrace(kit, aim)?
        }
        Lead::Run(run) => *run,
    };
    let has_failed = run.outcome() == Outcome::Failed;
    // The depth counts the steps to a state, and says nothing of faults unless those were sought.
    let least = match aim.sign() {
        Sign::Fault => depth + 1,
        _ if has_failed => 0,
        Sign::Output => depth + 1,
        Sign::DeadEnd | Sign::Component => depth,
    };
    let run = if has_failed { &fails::AnyFault } else { aim }.tidy(run, least, kit)?;
    let is_shortest = run.steps().len() <= least && !truncated;
    Ok((run, is_shortest))
}

/// A shorter run that ends in the same way, if one is found.
fn shortened(run: &Run, least: usize, kit: &mut Kit) -> Option<Run> {
    let short = (run.steps().len() > least).then(|| run.shorten(|| kit.budget.report().is_err()));
    short.filter(|short| short.steps().len() < run.steps().len())
}
