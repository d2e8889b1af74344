//! What the search needs to know of a goal. Each module of [`super::goals`] gives one [`Aim`].

use super::traverse::{Kit, Quarry, Trail};
use crate::error::Error;
use crate::record::run::Run;

/// Where a goal shows. [`super::policy`] chooses the traversals from this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// In a state that has no step.
    DeadEnd,
    /// In an output on the watched channel.
    Output,
    /// Likewise, and the run to it need not be a shortest one.
    AnyOutput,
    /// In a step that ends in a fault.
    Fault,
    /// In a terminal component, and perhaps in single states before that.
    Component,
}

/// A run that has a goal.
pub(super) struct Found {
    pub run: Run,
    /// No run that has the goal has fewer steps than this.
    pub least: usize,
    /// See [`Search::instead`](crate::Search::instead).
    pub instead: Option<Box<Run>>,
}

/// A goal as the search sees it. As a [`Quarry`] it recognises itself among the states.
pub(super) trait Aim: Quarry {
    fn sign(&self) -> Sign;

    /// The channel to watch.
    fn channel(&self) -> Option<&str> {
        None
    }

    /// How to see that a run has the goal, if that takes no search. Only then are random runs tried.
    fn in_run(&self) -> Option<fn(&Run) -> bool> {
        None
    }

    /// Moves the end of a trail to where the goal is best explained.
    fn adjust(&self, _: &mut Trail, _: &mut Kit) {}

    /// Makes the run fit to report. Any other run that this gives must be checked for the goal.
    fn tidy(&self, found: Found, kit: &mut Kit) -> Result<Found, Error> {
        let has_goal = |short: &Run| self.in_run().is_some_and(|in_run| in_run(short));
        let short = shortened(&found.run, found.least, kit).filter(has_goal);
        Ok(Found { run: short.unwrap_or(found.run), ..found })
    }
}

/// A shorter run that ends in the same way, if one is found. None has fewer than `least` steps.
pub(super) fn shortened(run: &Run, least: usize, kit: &mut Kit) -> Option<Run> {
    let short = (run.steps().len() > least).then(|| run.shorten(|| kit.budget.report().is_err()));
    short.filter(|short| short.steps().len() < run.steps().len())
}
