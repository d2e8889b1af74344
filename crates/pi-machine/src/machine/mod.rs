//! Runs a model, at random or as told, and records each step.

mod follow;
mod moves;
mod wish;

use std::sync::Arc;

use pi_syntax::model::{GlobalId, Model};

pub use moves::Move;
pub(crate) use moves::messages;

use crate::error::{Error, Fault, MAX_THREADS};
use crate::exec::code::Code;
use crate::exec::engine::{Choice, Engine, Stepper};
use crate::exec::pool::{Pool, Redex};
use crate::exec::random::Random;
use crate::exec::watch::Watch;
use crate::ids::{Name, Site, StepId};
use crate::record::log::Log;
use crate::record::names::Origin;
use crate::record::run::{Demand, Outcome, Run, World};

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
    /// a restricted one. The environment never sends that name.
    #[must_use]
    pub fn until(self, channel: impl Into<String>) -> Options {
        Options { until: Some(channel.into()), ..self }
    }
}

/// A run in progress.
#[derive(Clone, Debug)]
pub struct Machine {
    code: Arc<Code>,
    world: World,
    watch: Watch,
    pub(crate) log: Log,
    pub(crate) engine: Engine,
    pub(crate) pool: Pool,
    random: Random,
    /// What the environment may send.
    sendable: Vec<Name>,
    reached: Option<StepId>,
    /// A limit that a step went over, leaving it half taken.
    failure: Option<Error>,
}

impl Machine {
    /// Unfolds the main process.
    ///
    /// # Errors
    /// [`Error::UnknownChannel`] for [`Options::until`], [`Error::TooManyThreads`],
    /// [`Error::TooManyOffers`] or [`Error::TooManyRounds`].
    pub fn new(model: impl Into<Arc<Model>>, options: &Options) -> Result<Machine, Error> {
        let code = Arc::new(Code::new(model.into()));
        let watch = Watch::new(&code.model, options.until.as_deref())?;
        Machine::start(Engine::new(&code), code, options.world, watch, options.seed)
    }

    pub(crate) fn start(
        engine: Engine,
        code: Arc<Code>,
        world: World,
        watch: Watch,
        seed: u64,
    ) -> Result<Machine, Error> {
        let globals = (0..code.model.globals().len() as u32).map(GlobalId).map(Name::global);
        let mut machine = Machine {
            world,
            sendable: globals.filter(|&name| !watch.is_global(name)).collect(),
            watch,
            log: Log::new(Arc::clone(&code), vec![Site::NONE]),
            engine,
            pool: Pool::default(),
            random: Random::new(seed),
            reached: None,
            failure: None,
            code,
        };
        let Machine { code, engine, log, .. } = &mut machine;
        Stepper { code, engine, host: log }.start().map_err(|fault| fault.at(None))?;
        machine.settle().map_err(|fault| fault.at(None))?;
        Ok(machine)
    }

    /// How many steps it has taken.
    pub fn steps(&self) -> usize {
        self.log.len()
    }

    /// How the run would end if it stopped here. [`Outcome::Limit`] means that it can go on.
    pub fn outcome(&self) -> Outcome {
        self.reached.map_or_else(|| Outcome::of(&self.pool, &self.engine), |_| Outcome::Reached)
    }

    /// Takes up to `steps` more random steps. Each of [`Machine::moves`] has a chance, and the run
    /// does not depend on how it is divided among calls.
    ///
    /// # Errors
    /// [`Error::TooManyThreads`], [`Error::TooManyOffers`], [`Error::TooManyRounds`] or
    /// [`Error::TooLong`], which every later call repeats.
    pub fn run(&mut self, steps: usize) -> Result<Outcome, Error> {
        self.check()?;
        let mut sent = Vec::new();
        for _ in 0..steps {
            if self.reached.is_some() {
                break;
            }
            let Some(redex) = self.pool.pick(&self.code, &self.engine, &mut self.random) else {
                break;
            };
            // A second copy of the step's code, compiled for the commonest case.
            if redex.sides.sender.is_some() && redex.sides.receiver.is_some() {
                let step = self.log.next_step();
                self.try_fire(redex, &[], step).map_err(|fault| self.fail(fault, step))?;
            } else {
                self.choose(self.arity_sent(redex), &mut sent);
                self.fire(redex, &sent)?;
            }
        }
        Ok(self.outcome())
    }

    /// Ends the run.
    ///
    /// # Errors
    /// The limit that an earlier step went over, if one did.
    pub fn finish(self) -> Result<Run, Error> {
        self.check()?;
        let outcome = self.outcome();
        let Machine { log, world, engine, pool, reached, .. } = self;
        let threads = pool.threads().map(|(_, thread)| thread).collect();
        drop(pool);
        let sought = reached.map(|step| Demand::of_step(&log, step));
        Ok(Run { log, world, outcome, sought, engine, threads, unopened: Vec::new() }.sorted())
    }

    fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// How many names the environment sends in a step.
    #[inline]
    fn arity_sent(&self, redex: Redex) -> u32 {
        match (redex.sides.sender, redex.sides.receiver) {
            (None, Some((_, port))) => self.engine.ports.port(port).arity,
            _ => 0,
        }
    }

    /// A random message, in which about one name in four is new.
    #[inline]
    fn choose(&mut self, arity: u32, sent: &mut Vec<Choice>) {
        sent.clear();
        let (known, mut fresh) = (self.sendable.len(), 0);
        for _ in 0..arity {
            let choice = if known + fresh == 0 || self.random.below(4) == 0 {
                fresh += 1;
                known + fresh - 1
            } else {
                self.random.below(known + fresh)
            };
            sent.push(Choice::nth(&self.sendable, choice));
        }
    }

    #[inline(never)]
    pub(crate) fn fire(&mut self, redex: Redex, sent: &[Choice]) -> Result<(), Error> {
        let step = self.log.next_step();
        self.try_fire(redex, sent, step).map_err(|fault| self.fail(fault, step))
    }

    #[cold]
    fn fail(&mut self, fault: Fault, step: StepId) -> Error {
        self.failure.insert(fault.at(Some(step))).clone()
    }

    #[inline(always)]
    fn try_fire(&mut self, redex: Redex, sent: &[Choice], step: StepId) -> Result<(), Fault> {
        let Machine { code, engine, log, pool, .. } = self;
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
        if sides.sender.is_some() && channel.is_some_and(|name| self.is_watched(name)) {
            self.reached = Some(step);
        }
        self.settle()
    }

    #[inline]
    fn is_watched(&self, name: Name) -> bool {
        match &self.watch {
            Watch::Nothing => false,
            watch => match self.log.names.origin(name) {
                Origin::Restricted(binder) => watch.is_binder(binder),
                _ => watch.is_global(name),
            },
        }
    }

    /// Tells the pool what a step changed.
    #[inline(always)]
    fn settle(&mut self) -> Result<(), Fault> {
        while let Some(name) = self.log.names.learned.pop() {
            self.pool.publish(name);
            if !self.is_watched(name) {
                self.sendable.push(name);
            }
        }
        let Machine { code, world, log, engine, pool, .. } = self;
        for &thread in &engine.born {
            pool.insert(code, engine, thread, |name| world.shares(&log.names, name))?;
        }
        engine.born.clear();
        engine.end_step();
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
        assert!(machine.engine.frames.words() < 10_000, "{} words", machine.engine.frames.words());
    }
}
