//! Runs a model, at random or as told, and records each step.
//!
//! A machine is a run that can go on. Beside the run it keeps a pool, in which the live threads wait
//! by channel. A *redex* is a step that the pool offers, apart from the names that the environment
//! would send in it. Each way of choosing a step comes down to a redex and those names: at random
//! here, from a list in `moves`, or by its text in `follow`. `resume` turns a run into a machine
//! and back, and `undo` takes steps back.

mod follow;
mod messages;
mod moves;
mod resume;
mod sendable;
mod undo;
mod written;

use std::sync::Arc;

use pi_syntax::model::Model;

pub(crate) use messages::{messages, messages_to, plain_message, with_numbers};
pub use moves::Move;
pub use undo::Undone;

use self::moves::Family;
use self::sendable::Sendable;
use crate::error::{Error, MAX_THREADS, Refusal, reserve};
use crate::exec::code::Code;
use crate::exec::engine::{Engine, Stepper, ToSend};
use crate::exec::pool::{Pool, Redex};
use crate::exec::random::Random;
use crate::exec::watch::Watch;
use crate::ids::{Name, Site, StepId};
use crate::record::log::Log;
use crate::record::run::{Outcome, Run, World};

/// How to run. By default: seed 0, an open world, and no channel to stop at.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    seed: u64,
    world: World,
    until: Option<String>,
}

impl Options {
    /// Seeds the random choices. One seed gives one run on every platform.
    #[must_use]
    pub fn seed(self, seed: u64) -> Options {
        Options { seed, ..self }
    }

    /// Opens or closes the run.
    #[must_use]
    pub fn world(self, world: World) -> Options {
        Options { world, ..self }
    }

    /// Stops after the model's first output on this free name or, if there is none so spelled, on
    /// a restricted one, or on a name derived from it. The environment never sends that name.
    #[must_use]
    pub fn until(self, channel: impl Into<String>) -> Options {
        Options { until: Some(channel.into()), ..self }
    }
}

/// A run in progress.
///
/// ```
/// use pi_machine::model::Model;
/// use pi_machine::{Machine, Options, Outcome};
///
/// // Two threads race for one message, and the winner answers on it.
/// let model = Model::parse("new a, ok. (a<ok>.ok | a(x).'x | a(y).tau)")?;
/// let mut machine = Machine::new(model, &Options::default().seed(1))?;
/// let possible: Vec<_> = machine.moves().filter_map(|step| machine.describe(&step)).collect();
/// assert_eq!(possible, ["a<ok>@1:24", "a<ok>@1:34"]);
///
/// // Choose the winner, and leave the rest to chance. The loser waits for ever.
/// machine.follow("a<ok>@1:24")?;
/// assert_eq!(machine.run(100)?, Outcome::Stuck);
/// let run = machine.finish()?;
/// assert_eq!(run.steps().map(|step| step.to_string()).collect::<Vec<_>>(), ["a<ok>", "ok"]);
/// assert_eq!(run.threads().map(|t| t.node().to_string()).collect::<Vec<_>>(), ["a(y).tau"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Machine {
    code: Arc<Code>,
    /// Each step updates its log and its engine. The rest is as it was at `refreshed`.
    pub(crate) run: Run,
    /// How many steps the run had when all of it was last up to date.
    refreshed: Option<usize>,
    pub(crate) pool: Pool,
    watch: Watch,
    random: Random,
    sendable: Sendable,
    /// The output on the watched channel, after which it takes no step.
    pub(crate) reached: Option<StepId>,
    /// A step that went over a limit, and so is half taken.
    refused: Option<(Refusal, StepId)>,
    family: Family,
}

impl Machine {
    /// Unfolds the main process.
    ///
    /// # Errors
    /// [`Error::UnknownChannel`] for [`Options::until`], [`Error::TooManyThreads`],
    /// [`Error::TooManyOffers`], [`Error::TooManyRounds`] or [`Error::OutOfMemory`].
    pub fn new(model: impl Into<Arc<Model>>, options: &Options) -> Result<Machine, Error> {
        let code = Arc::new(Code::new(model.into())?);
        let watch = Watch::new(&code, options.until.as_deref())?;
        Machine::start(Engine::new(&code), code, options.world, watch, options.seed)
    }

    pub(crate) fn start(
        mut engine: Engine,
        code: Arc<Code>,
        world: World,
        watch: Watch,
        seed: u64,
    ) -> Result<Machine, Error> {
        let mut log = Log::new(Arc::clone(&code), vec![Site::NONE]);
        let mut stepper = Stepper { code: &code, engine: &mut engine, host: &mut log };
        stepper.start().map_err(|refusal| refusal.at(None))?;
        let (outcome, threads) = (Outcome::Limit, Vec::new());
        let run = Run { log, world, outcome, sought: None, engine, threads };
        Machine::around(run, watch, Random::new(seed))
    }

    /// A machine for a run whose engine lists all its threads as just born.
    fn around(run: Run, watch: Watch, random: Random) -> Result<Machine, Error> {
        let last = run.log.entries().next_back().map(|step| step.id);
        let mut machine = Machine {
            code: Arc::clone(&run.log.code),
            run,
            refreshed: None,
            pool: Pool::default(),
            watch,
            random,
            sendable: Sendable::default(),
            reached: None,
            refused: None,
            family: Family::new(),
        };
        machine.list_sendable();
        machine.settle().map_err(|refusal| refusal.at(last))?;
        Ok(machine)
    }

    /// Changes the channel of [`Options::until`], or stops at none. A machine that had reached its
    /// channel can then go on.
    ///
    /// # Errors
    /// [`Error::UnknownChannel`], which changes nothing, or the limit that an earlier step went over.
    pub fn until(&mut self, channel: Option<&str>) -> Result<(), Error> {
        self.refresh()?;
        self.watch = Watch::new(&self.code, channel)?;
        self.reached = None;
        self.list_sendable();
        Ok(())
    }

    fn list_sendable(&mut self) {
        let known = self.run.log.names.sendable();
        self.sendable = known.filter(|&name| !self.is_watched(name)).collect();
    }

    /// How many steps it has taken.
    pub fn steps(&self) -> usize {
        self.run.log.len()
    }

    /// How many steps, calls, names and offers it holds. Its memory is roughly in proportion, so
    /// this says cheaply when that is worth measuring again.
    pub fn size(&self) -> usize {
        let log = &self.run.log;
        log.len()
            + log.gates.len()
            + log.names.len()
            + self.pool.offer_count()
            + self.code.values.size()
    }

    /// How many threads there are now.
    pub fn thread_count(&self) -> usize {
        self.pool.len()
    }

    /// How the run would end if it stopped here. [`Outcome::Limit`] means that it can go on.
    pub fn outcome(&self) -> Outcome {
        self.reached.map_or_else(|| Outcome::of(&self.pool, &self.run.engine), |_| Outcome::Reached)
    }

    /// Whether it has reached its channel or a fault, and so takes no step.
    #[inline]
    fn has_ended(&self) -> bool {
        self.reached.is_some() || self.run.engine.failure.is_some()
    }

    /// Takes up to `steps` more random steps. Each of [`Machine::moves`] has a chance, and the run
    /// does not depend on how it is divided among calls.
    ///
    /// # Errors
    /// [`Error::TooManyThreads`], [`Error::TooManyOffers`], [`Error::TooManyRounds`],
    /// [`Error::EndlessLoop`], [`Error::NoRange`], [`Error::TooLong`] or [`Error::OutOfMemory`], which every later call repeats until
    /// [`Machine::recover`].
    pub fn run(&mut self, steps: usize) -> Result<Outcome, Error> {
        self.check()?;
        let mut sent = Vec::new();
        for _ in 0..steps {
            if self.has_ended() {
                break;
            }
            let Some(redex) = self.pool.pick(&self.code, &self.run.engine, &mut self.random) else {
                break;
            };
            // A second copy of the step's code, compiled for the commonest case.
            if redex.sides.sender.is_some() && redex.sides.receiver.is_some() {
                let step = self.run.log.next_step();
                self.try_fire(redex, &[], step)
                    .map_err(|refusal| self.refuse_step(refusal, step))?;
            } else {
                let input = redex.open_input(&self.run.engine);
                self.sendable.choose(&self.code, input, &mut self.random, &mut sent);
                self.fire(redex, &sent)?;
            }
        }
        Ok(self.outcome())
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.refused.map_or(Ok(()), |(refusal, step)| Err(refusal.at(Some(step))))
    }

    #[inline(never)]
    pub(crate) fn fire(&mut self, redex: Redex, sent: &[ToSend]) -> Result<(), Error> {
        let step = self.run.log.next_step();
        self.try_fire(redex, sent, step).map_err(|refusal| self.refuse_step(refusal, step))
    }

    #[cold]
    fn refuse_step(&mut self, refusal: Refusal, step: StepId) -> Error {
        self.refused = Some((refusal, step));
        refusal.at(Some(step))
    }

    #[inline(always)]
    fn try_fire(&mut self, redex: Redex, sent: &[ToSend], step: StepId) -> Result<(), Refusal> {
        debug_assert!(!self.has_ended() && self.refused.is_none());
        let Machine { code, run: Run { engine, log, .. }, pool, .. } = self;
        let spent = redex.spent(code, pool);
        engine.room = MAX_THREADS - pool.len() + spent.count();
        let sides = redex.sides.map(|(handle, port)| (pool.thread(handle), port));
        let mut stepper = Stepper { code, engine, host: log };
        let prefixes = stepper.open_at(sides, redex.inner())?;
        let channel = stepper.commit(prefixes, sent)?;
        spent.map(
            #[inline(always)]
            |handle| engine.frames.release(pool.remove(handle).frame),
        );
        if self.run.engine.failure.is_some() {
            self.run.fault().map_or(Ok(()), |fault| fault.check_chosen())?;
        } else if sides.sender.is_some() && channel.is_some_and(|name| self.is_watched(name)) {
            self.reached = Some(step);
        }
        self.settle()
    }

    #[inline(always)]
    fn is_watched(&self, name: Name) -> bool {
        !matches!(self.watch, Watch::Nothing) && self.run.is_watched(&self.watch, name)
    }

    /// Tells the pool what a step changed.
    #[inline(always)]
    fn settle(&mut self) -> Result<(), Refusal> {
        while let Some(name) = self.run.log.names.learned.pop() {
            self.pool.publish(&self.code, name);
            if !self.is_watched(name) {
                self.sendable.push(name);
            }
        }
        let Machine { code, run: Run { world, log, engine, threads, .. }, pool, .. } = self;
        for &thread in &engine.born {
            pool.insert(code, engine, thread, |name| world.shares(&log.names, name))?;
        }
        engine.born.clear();
        engine.end_step();
        // So that the run can be finished, and saved, with no more memory.
        if threads.capacity() < pool.len() {
            reserve(threads, pool.len() - threads.len())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finished_threads_and_their_frames_do_not_pile_up() {
        let text = "C(s) = new r. s<r>.r.(C(s) | Idle(r))  Idle(r) = 0
                    new s. (!s(r).(tau | 0 | 'r) | C(s) | C(s))";
        let mut machine = Machine::new(Model::parse(text).unwrap(), &Options::default()).unwrap();
        assert_eq!(machine.run(100_000), Ok(Outcome::Limit));
        assert!(machine.pool.len() < 1_000, "{} threads", machine.pool.len());
        assert!(
            machine.run.engine.frames.words() < 10_000,
            "{} words",
            machine.run.engine.frames.words()
        );
    }
}
