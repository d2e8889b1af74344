//! Takes steps back, by taking the others again from the start.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Machine;
use crate::causal::retake::Retake;
use crate::causal::undo::without;
use crate::error::Error;
use crate::exec::engine::Engine;
use crate::exec::pool::Pool;
use crate::ids::StepId;
use crate::record::run::Run;
use crate::view::ThreadId;

/// What [`Machine::undo`] or [`Machine::back`] took away. It holds the whole earlier run.
#[derive(Clone, Debug)]
pub struct Undone {
    before: Box<Machine>,
    steps: Vec<StepId>,
    threads: Vec<ThreadId>,
    restored: Vec<ThreadId>,
}

impl Undone {
    /// The run as it was.
    pub fn before(&self) -> &Run {
        &self.before.run
    }

    /// The steps of that run that went, ascending.
    pub fn steps(&self) -> &[StepId] {
        &self.steps
    }

    /// The threads of that run that went with those steps, in source order.
    pub fn threads(&self) -> &[ThreadId] {
        &self.threads
    }

    /// The threads that have come back, by their ids in the run that remains, in source order.
    pub fn restored(&self) -> &[ThreadId] {
        &self.restored
    }
}

impl Machine {
    /// Takes back a step and all that depend on it, in time linear in the run. What remains is the
    /// largest part of the run that is a run without that step. Its steps keep their order, and are
    /// numbered afresh, as are its names and threads.
    ///
    /// The environment's use of a private name stays if any step that stays lets that name out.
    /// If that step came later, the use now comes after it.
    ///
    /// # Errors
    /// [`Error::NoSuchStep`], or a limit that this run or the new one goes over. An error changes
    /// nothing.
    pub fn undo(&mut self, step: StepId) -> Result<Undone, Error> {
        self.check()?;
        if step.index() >= self.steps() {
            return Err(Error::NoSuchStep { step, steps: self.steps() });
        }
        self.keep_only(&without(&self.run, step))
    }

    /// Takes back the last `steps` steps, or all if there are fewer, in time linear in the run.
    ///
    /// # Errors
    /// The limit that an earlier step went over, if one did.
    pub fn back(&mut self, steps: usize) -> Result<Undone, Error> {
        self.keep_only(&first(self.steps().saturating_sub(steps)))
    }

    /// Becomes the machine that it was before those steps were taken back, at once. Whatever it has
    /// done since is dropped.
    pub fn redo(&mut self, undone: Undone) {
        *self = *undone.before;
    }

    /// If a step went over a limit, returns to just before it, so that the run is not lost. If there
    /// is no memory to take all the earlier steps again, it returns to somewhat before that.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], if there is none even for the start.
    pub fn recover(&mut self) -> Result<(), Error> {
        let Some((_, step)) = self.refused else { return Ok(()) };
        // Only the log is of any more use. The step may have left no room even for an empty pool.
        (self.run.threads, self.run.engine.born) = (Vec::new(), Vec::new());
        (self.pool, self.run.engine) = (Pool::default(), Engine::new(&self.code));
        let mut dropped = 0;
        loop {
            let steps = step.index().saturating_sub(dropped);
            match self.retaking(&first(steps)) {
                // Each try takes the run again, so each goes four times as far back.
                Err(Error::OutOfMemory { .. }) if steps > 0 => dropped = 4 * dropped + 1,
                result => return result.map(|(machine, _)| *self = machine),
            }
        }
    }

    fn keep_only(&mut self, kept: &[StepId]) -> Result<Undone, Error> {
        self.refresh()?;
        let (after, mut same) = self.retaking(kept)?;
        same.retain(|(_, new)| after.run.place(new.0).is_some());
        let steps = self.run.log.set_of(kept).zeroes().map(|step| StepId(step as u32)).collect();
        let (old, new): (FxHashSet<_>, FxHashSet<_>) = same.into_iter().unzip();
        let others = |run: &Run, same: FxHashSet<ThreadId>| {
            run.threads().map(|thread| thread.id()).filter(|id| !same.contains(id)).collect()
        };
        let (threads, restored) = (others(&self.run, old), others(&after.run, new));
        Ok(Undone { before: Box::new(std::mem::replace(self, after)), steps, threads, restored })
    }

    /// A machine like this one that has taken only these of its steps, in this order. With it come
    /// the old and new ids of this one's threads, whether or not they remain.
    fn retaking(&self, kept: &[StepId]) -> Result<(Machine, Vec<(ThreadId, ThreadId)>), Error> {
        let mut retake = Retake::of_steps(&self.run, kept)?;
        let mut reached = None;
        for &step in kept {
            let taken = retake.take(step)?;
            if self.reached == Some(step) {
                reached = Some(taken);
            }
        }
        let sites = self.run.threads().map(|thread| thread.site());
        let same = sites.map(|old| (ThreadId(old), ThreadId(retake.site(old)))).collect_vec();

        let run = retake.replay.finish(None, |outcome| outcome)?;
        let machine = Machine::resuming(run, self.watch.clone(), self.random.clone())?;
        Ok((Machine { reached, ..machine }, same))
    }
}

fn first(count: usize) -> Vec<StepId> {
    (0..count as u32).map(StepId).collect()
}
