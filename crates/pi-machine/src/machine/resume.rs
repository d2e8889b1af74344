//! From a machine to its run, and back.

use super::Machine;
use crate::error::{Error, reserve};
use crate::exec::random::Random;
use crate::exec::watch::Watch;
use crate::record::run::{Demand, Run};

impl Machine {
    /// Goes on from the end of a run, in its world, with this seed for the random steps to come.
    /// The run keeps its outcome and the criterion that it remembers until it takes another step.
    ///
    /// # Errors
    /// [`Error::TooManyOffers`] or [`Error::OutOfMemory`].
    pub fn resume(run: Run, seed: u64) -> Result<Machine, Error> {
        let machine = Machine::resuming(run, Watch::Nothing, Random::new(seed))?;
        Ok(Machine { refreshed: Some(machine.steps()), ..machine })
    }

    pub(crate) fn resuming(mut run: Run, watch: Watch, random: Random) -> Result<Machine, Error> {
        run.engine.born.clear();
        reserve(&mut run.engine.born, run.threads.len()).map_err(|fault| fault.at(None))?;
        run.engine.born.extend(&run.threads);
        Machine::around(run, watch, random)
    }

    /// The run so far, to read, slice or save before going on. Nothing is copied: this takes time
    /// in the number of threads, however many steps there have been.
    ///
    /// # Errors
    /// The limit that an earlier step went over, if one did.
    pub fn so_far(&mut self) -> Result<&Run, Error> {
        self.refresh()?;
        self.sendable.update_index(&self.run.log);
        Ok(&self.run)
    }

    /// Ends the run.
    ///
    /// # Errors
    /// The limit that an earlier step went over, if one did.
    pub fn finish(mut self) -> Result<Run, Error> {
        self.refresh()?;
        Ok(self.run)
    }

    /// Brings the parts of the run that a step leaves alone up to date.
    pub(crate) fn refresh(&mut self) -> Result<(), Error> {
        self.check()?;
        if self.refreshed.replace(self.steps()) == Some(self.steps()) {
            return Ok(());
        }
        self.run.outcome = self.outcome();
        let Run { log, engine, sought, threads, .. } = &mut self.run;
        *sought = self.reached.map(|step| Demand::of_step(log, step));
        threads.clear();
        threads.extend(self.pool.threads().map(|(_, thread)| thread));
        threads.sort_unstable_by_key(|&thread| engine.site(thread));
        Ok(())
    }
}
