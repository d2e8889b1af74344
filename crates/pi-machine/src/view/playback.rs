//! The states on the way through a run.

use itertools::Itertools;

use super::step::Step;
use super::thread::Thread;
use crate::error::Error;
use crate::exec::engine::{Closure, Route};
use crate::ids::Site;
use crate::record::replay::Replay;
use crate::record::run::Run;

/// A run taken again a step at a time, to look at the threads in between.
#[derive(Clone, Debug)]
pub struct Playback<'r> {
    run: &'r Run,
    replay: Replay,
}

impl Run {
    /// Stands before the first step.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], and no other: the run was checked when it was made.
    pub fn playback(&self) -> Result<Playback<'_>, Error> {
        Ok(Playback { run: self, replay: Replay::of(self)? })
    }
}

impl<'r> Playback<'r> {
    fn thread(&self, closure: Closure) -> Thread<'_> {
        Thread { run: self.run, closure, replay: Some(&self.replay), place: None }
    }

    fn holder(&self, prefix: Option<Site>) -> Option<Thread<'_>> {
        self.replay.locate(prefix?, &mut Route::default()).map(|closure| self.thread(closure))
    }

    /// The live threads, in source order.
    pub fn threads(&self) -> impl ExactSizeIterator<Item = Thread<'_>> {
        self.replay
            .threads()
            .map(|closure| self.thread(closure))
            .sorted_by_key(|thread| thread.id())
    }

    /// The threads that the last step made, or at the start all of them.
    pub fn born(&self) -> impl ExactSizeIterator<Item = Thread<'_>> {
        self.replay.engine.born.iter().map(|&closure| self.thread(closure))
    }

    /// The step that comes next.
    pub fn next_step(&self) -> Option<Step<'r>> {
        self.run.step(self.replay.table.log.next_step())
    }

    /// The thread that sends in the next step, or takes its `tau`.
    pub fn sender(&self) -> Option<Thread<'_>> {
        self.holder(self.next_step()?.entry.sides.sender)
    }

    /// The thread that receives in the next step.
    pub fn receiver(&self) -> Option<Thread<'_>> {
        self.holder(self.next_step()?.entry.sides.receiver)
    }

    /// Goes on until it has taken so many steps, or all of them. It never goes back.
    ///
    /// # Errors
    /// As [`Playback::advance`].
    pub fn skip_to(&mut self, steps: usize) -> Result<(), Error> {
        let mut ahead = self.run.log.step_ids().take(steps).skip(self.replay.table.log.len());
        ahead.try_for_each(|step| self.replay.repeat(&self.run.log, step))
    }

    /// Takes the next step and returns it, unless the run is over.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], and no other: the run was checked when it was made.
    pub fn advance(&mut self) -> Result<Option<Step<'r>>, Error> {
        let Some(step) = self.next_step() else { return Ok(None) };
        self.replay.repeat(&self.run.log, step.id())?;
        Ok(Some(step))
    }
}
