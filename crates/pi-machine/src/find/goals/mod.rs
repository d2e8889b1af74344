//! The goals, one to a module. Each is an [`Aim`], and nothing else in the search names it.

mod blocked;
mod doomed;
mod emits;
mod fails;
mod stuck;

use super::aim::{Aim, Found, Sign};
use super::answer::Goal;
use super::policy::Lead;
use super::traverse::Kit;
use crate::error::Error;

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

/// The run to report. A search may have met a fault in place of its goal.
pub(super) fn follow(aim: &dyn Aim, mut lead: Lead, kit: &mut Kit) -> Result<Found, Error> {
    let has_failed = lead.fails(kit);
    if let (Lead::Trail(trail), false) = (&mut lead, has_failed) {
        aim.adjust(trail, kit);
    }
    let run = match lead {
        Lead::Trail(trail) => trail.retrace(kit, aim)?,
        Lead::Run(run) => *run,
    };
    // The depth counts the steps to a state, and says nothing of faults unless those were sought.
    let depth = kit.budget.progress.depth;
    let least = match aim.sign() {
        Sign::Fault => depth + 1,
        _ if has_failed => 0,
        Sign::Output | Sign::AnyOutput => depth + 1,
        Sign::DeadEnd | Sign::Component => depth,
    };
    if has_failed { &fails::AnyFault } else { aim }.tidy(Found { run, least, instead: None }, kit)
}
