//! What a search may spend. **Work** is counted, in about the time that it takes to copy a thread,
//! so that everything but [`Query::max_time`](crate::Query::max_time) is repeatable.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::answer::{Limit, Progress};

/// The work between reports.
const REPORT: u64 = 1 << 17;

pub(super) type Report<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

pub(super) struct Budget<'a> {
    report: Report<'a>,
    deadline: Option<Instant>,
    next_report: u64,
    pub work: u64,
    pub progress: Progress,
    /// The bytes that the search whose turn it is may hold.
    pub room: usize,
}

impl<'a> Budget<'a> {
    pub fn new(max_time: Option<Duration>, report: Report<'a>) -> Budget<'a> {
        Budget {
            report,
            deadline: max_time.and_then(|time| Instant::now().checked_add(time)),
            next_report: REPORT,
            work: 0,
            progress: Progress::default(),
            room: usize::MAX,
        }
    }

    /// Allows a little more time, to make something of what is in hand.
    pub fn extend(&mut self, grace: Duration) {
        self.deadline = self.deadline.and_then(|deadline| deadline.checked_add(grace));
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.work += work as u64;
        if self.work < self.next_report { Ok(()) } else { self.report() }
    }

    /// Notes how much a search holds.
    #[inline]
    pub fn hold(&mut self, states: usize, bytes: usize) -> Result<(), Limit> {
        self.progress.states = self.progress.states.max(states);
        if bytes > self.room { Err(Limit::Memory) } else { Ok(()) }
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
