//! What a search may spend, and why it stops.
//!
//! **Work** is counted, in about the time that it takes to copy a thread. The count depends neither
//! on the clock nor on the number of cores, so all but [`Query::max_time`](crate::Query::max_time)
//! is repeatable.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::answer::{Limit, Progress};
use crate::error::Refusal;

/// The work of looking at an ability, of taking a step, of renaming a thread, and of a machine's step.
pub(super) const ABILITY: usize = 4;
pub(crate) const STEP: usize = 16;
pub(crate) const RENAMING: usize = 24;
pub(super) const MACHINE_STEP: usize = 32;
/// The work between reports.
const REPORT: u64 = 1 << 17;
/// The work of a search that only makes an answer better, and the least that tidying a run may take.
const ASIDE: u64 = 1 << 24;
const TIDYING: u64 = 1 << 26;
/// The work of a few seconds. After it, states that plainly never end are given up, and a run that
/// may not be the shortest will do.
pub(crate) const PATIENCE: u64 = 1 << 29;

/// The most states of one traversal, unless the caller says.
const MAX_STATES: usize = 10_000_000;
/// The most steps that are tried from one state.
pub(crate) const MAX_BRANCHING: usize = 4_000_000;
/// How many more mobile names a state may hold than twice the most that one step has made. Past that
/// the space is almost surely infinite, and each further level costs the square of its width.
pub(super) const MAX_GROWTH: usize = 400;

/// Why some work was left undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Limit(Limit),
    /// The model is in error.
    Refused(Refusal),
    /// A worker that shares the space needs something that is not in it yet.
    Unlearnt,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

impl From<Refusal> for Halt {
    fn from(refusal: Refusal) -> Halt {
        Halt::Limit(match refusal {
            Refusal::Recursion(_) => Limit::Recursion,
            Refusal::Loop(_) => return Halt::Refused(refusal),
            Refusal::Memory => Limit::Memory,
            _ => Limit::Growth,
        })
    }
}

/// The limits that the caller of a [`Query`](crate::Query) sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    pub max_states: Option<usize>,
    pub max_memory: usize,
    pub max_time: Option<Duration>,
}

impl Limits {
    pub fn states(self) -> usize {
        self.max_states.unwrap_or(MAX_STATES)
    }
}

pub(crate) struct SearchBudget<'a> {
    report: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    pub limits: Limits,
    pub deadline: Option<Instant>,
    next_report: u64,
    pub work: u64,
    pub progress: Progress,
    /// The bytes that the traversal whose turn it is may hold, with the space.
    pub room: usize,
}

impl<'a> SearchBudget<'a> {
    pub fn new(limits: Limits, report: &'a mut dyn FnMut(Progress) -> ControlFlow<()>) -> Self {
        let deadline = limits.max_time.and_then(|time| Instant::now().checked_add(time));
        let (progress, room) = (Progress { states: 1, ..Progress::default() }, usize::MAX);
        SearchBudget { report, limits, deadline, next_report: REPORT, work: 0, progress, room }
    }

    /// The work at which to give up a search that begins now, and only makes an answer better.
    pub fn end_of_aside(&self) -> u64 {
        self.work + ASIDE
    }

    /// The work at which to stop tidying a run that was just found: as much again, and some more.
    pub fn end_of_tidying(&self) -> u64 {
        2 * self.work + TIDYING
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.work += work as u64;
        if self.work < self.next_report { Ok(()) } else { self.report() }
    }

    /// Tells the caller how far it has got, and asks whether to go on.
    pub fn report(&mut self) -> Result<(), Limit> {
        self.next_report = self.work + REPORT;
        if (self.report)(self.progress).is_break() {
            Err(Limit::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }
}
