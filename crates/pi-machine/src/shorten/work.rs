//! The bound on shortening. It counts work and not time, so that one run always gives one result.

use crate::error::{Error, Refusal};

/// How much work is done between asking the caller whether to stop.
const BATCH: usize = 1 << 14;

/// The work is spent, the caller said to stop, or a trial went over one of the machine's limits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stopped;

impl From<Refusal> for Stopped {
    fn from(_: Refusal) -> Stopped {
        Stopped
    }
}

impl From<Error> for Stopped {
    fn from(_: Error) -> Stopped {
        Stopped
    }
}

pub(super) struct Work<'a> {
    left: usize,
    until_asking: usize,
    stop: &'a mut dyn FnMut() -> bool,
    told_to_stop: bool,
}

impl<'a> Work<'a> {
    pub fn new(left: usize, stop: &'a mut dyn FnMut() -> bool) -> Work<'a> {
        Work { left, until_asking: 0, stop, told_to_stop: false }
    }

    pub fn left(&self) -> usize {
        self.left
    }

    /// Starts a stage with this much work.
    pub fn allow(&mut self, work: usize) {
        self.left = work;
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stopped> {
        self.until_asking = self.until_asking.checked_sub(work).unwrap_or_else(|| {
            self.told_to_stop = self.told_to_stop || (self.stop)();
            BATCH
        });
        self.left = self.left.checked_sub(work).filter(|_| !self.told_to_stop).ok_or(Stopped)?;
        Ok(())
    }
}
