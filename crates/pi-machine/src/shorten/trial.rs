//! A run in progress that notes how its threads look, and the script that it leaves.

use std::ops::Range;
use std::sync::Arc;

use pi_syntax::model::NodeId;

use super::Shared;
use super::looks::{Look, Resemblance, by_channels, of_value};
use super::work::Stopped;
use crate::error::MAX_THREADS;
use crate::exec::engine::{Engine, Sides, Stepper, ToSend};
use crate::exec::pool::{Handle, Pool, Redex};
use crate::ids::{Name, Site, StepId, index};
use crate::record::log::Log;
use crate::record::run::{Outcome, Run, World};

index! {
    /// A thread of one trial, in order of birth.
    pub(super) Serial;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Born {
    pub node: NodeId,
    /// Until it has moved.
    pub handle: Option<Handle>,
    by_names: Look,
    by_channels: Look,
}

impl Born {
    pub fn look(&self, likeness: Resemblance) -> Look {
        match likeness {
            Resemblance::Names => self.by_names,
            Resemblance::Channels => self.by_channels,
        }
    }
}

/// A step, in terms that do not depend on the order in which a trial came across its ports.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cue {
    /// Each thread, and which of its ports it used, from 0.
    pub sides: Sides<(Serial, u32)>,
    /// The prefixes at those ports.
    pub prefixes: Sides<NodeId>,
    /// [`Redex::split`], as a count of the gates below it on the way to the sender.
    pub split: Option<u32>,
    /// The first thread that it made.
    first_born: u32,
    /// The state that it was taken in.
    pub before: Look,
}

/// A trial that has come to the ending.
pub(super) struct Script {
    pub run: Run,
    pub lines: Vec<Cue>,
    pub threads: Vec<Born>,
}

impl Script {
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// The threads that a step made.
    pub fn born(&self, step: usize) -> Range<usize> {
        let next = self.lines.get(step + 1);
        let end = next.map_or(self.threads.len(), |next| next.first_born as usize);
        self.lines[step].first_born as usize..end
    }
}

#[derive(Clone)]
pub(super) struct Trial {
    pub world: World,
    pub log: Log,
    pub engine: Engine,
    pub pool: Pool,
    pub threads: Vec<Born>,
    /// The look of the live threads, the leaked constants and the ending's steps so far.
    pub state: Look,
    lines: Vec<Cue>,
    /// For each handle.
    serials: Vec<Serial>,
    names: Vec<Look>,
    constants: usize,
    /// Where each of the ending's steps was first taken.
    taken: Vec<Option<StepId>>,
    missing: usize,
}

impl Trial {
    pub fn start(run: &Run, context: &mut Shared) -> Result<Trial, Stopped> {
        let code = &run.log.code;
        let mut trial = Trial {
            world: run.world,
            log: Log::new(Arc::clone(code), vec![Site::NONE]),
            engine: Engine::new(code),
            pool: Pool::default(),
            threads: Vec::new(),
            state: Look::default(),
            lines: Vec::new(),
            serials: Vec::new(),
            names: Vec::new(),
            constants: 0,
            taken: vec![None; context.ending.step_count()],
            missing: context.ending.step_count(),
        };
        // So that no trial works them out again.
        trial.engine.ports = run.engine.ports.clone();
        Stepper { code, engine: &mut trial.engine, host: &mut trial.log }.start()?;
        trial.constants = trial.log.names.len();
        trial.names.extend((0..trial.constants).map(Look::of));
        trial.settle(context)?;
        Ok(trial)
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn serial(&self, handle: Handle) -> Serial {
        self.serials[handle.index()]
    }

    /// A clone that is paid for.
    pub fn fork(&self, context: &mut Shared) -> Result<Trial, Stopped> {
        let tables = self.threads.len() + self.log.gates.len() + self.engine.ports.size();
        context.work.spend(8 + self.pool.len() + tables / 16)?;
        Ok(self.clone())
    }

    /// Takes a step that is possible.
    pub fn take(
        &mut self,
        redex: Redex,
        sent: &[ToSend],
        context: &mut Shared,
    ) -> Result<(), Stopped> {
        context.work.spend(1 + sent.len())?;
        let (step, line) = (self.log.next_step(), self.line(redex));
        let code = Arc::clone(&self.log.code);
        let sides = redex.sides.map(|(handle, port)| (self.pool.thread(handle), port));
        let spent = redex.spent(&code, &self.pool);
        // Before the step, which may give their frames to other threads.
        let mut makers = Look::default();
        for (thread, _) in sides.iter() {
            let constant = |name: Name| Look::of((name.index() < self.constants).then_some(name));
            let Shared { looks, work, .. } = context;
            makers = makers.and(looks.by_names((&code, &self.engine), thread, constant, work)?);
        }

        self.engine.room = (MAX_THREADS - self.pool.len() + spent.count()).min(context.work.left());
        let mut stepper = Stepper { code: &code, engine: &mut self.engine, host: &mut self.log };
        let prefixes = stepper.open_at(sides, redex.inner())?;
        stepper.commit(prefixes, sent)?;
        for handle in spent.iter() {
            self.engine.frames.release(self.pool.remove(handle).frame);
            let thread = &mut self.threads[self.serials[handle.index()].index()];
            thread.handle = None;
            self.state = self.state.without(thread.by_names);
        }

        self.lines.push(line);
        let made = self.log.names.len() - self.names.len();
        self.names.extend((0..made).map(|nth| makers.and(nth)));
        if let Some(number) = context.ending.number(&self.log, step)
            && self.taken[number].is_none()
        {
            self.taken[number] = Some(step);
            self.missing -= 1;
            self.state = self.state.with(Look::of(("taken", number)));
        }
        self.settle(context)
    }

    fn line(&self, redex: Redex) -> Cue {
        let ports = &self.engine.ports;
        let split = redex.split.zip(redex.sides.sender).and_then(|(split, (_, port))| {
            ports.gates(ports.port(port).gate).position(|gate| gate == split)
        });
        Cue {
            sides: redex.sides.map(|(handle, port)| {
                (
                    self.serial(handle),
                    port.0 - self.engine.ports_of(self.pool.thread(handle)).ports.start,
                )
            }),
            prefixes: redex.sides.map(|(_, port)| ports.port(port).prefix),
            split: split.map(|below| below as u32),
            first_born: self.threads.len() as u32,
            before: self.state,
        }
    }

    /// Puts what a step made in the pool.
    fn settle(&mut self, Shared { looks, work, .. }: &mut Shared) -> Result<(), Stopped> {
        let Trial { world, log, engine, pool, names, .. } = self;
        while let Some(name) = log.names.learned.pop() {
            pool.publish(&log.code, name);
            if name.index() < self.constants {
                self.state = self.state.with(names[name.index()]);
            }
        }
        let mut ports = 0;
        for &thread in &engine.born {
            let shares = |name| world.shares(&log.names, name);
            let handle = pool.insert(&log.code, engine, thread, shares)?;
            let serial = Serial(self.threads.len() as u32);
            self.serials.resize(self.serials.len().max(handle.index() + 1), serial);
            self.serials[handle.index()] = serial;

            let by_names =
                looks.by_names((&log.code, engine), thread, |n| names[n.index()], work)?;
            let by_channels = by_channels(engine, thread, |n| {
                of_value(&log.code.values, n, |n| names[n.index()])
            })
            .unwrap_or(by_names);
            let (node, handle) = (thread.node, Some(handle));
            self.threads.push(Born { node, handle, by_names, by_channels });
            self.state = self.state.with(by_names);
            ports += engine.ports_of(thread).ports.len();
        }
        engine.born.clear();
        engine.end_step();
        work.spend(ports / 3)
    }

    /// Whether more steps would be impossible or of no use.
    pub fn is_over(&self, context: &Shared) -> bool {
        self.engine.failure.is_some()
            || !self.pool.can_step()
            || self.missing == 0 && context.ending.is_steps_alone()
    }

    /// False if it plainly does not have the ending.
    pub fn may_have_ended(
        &self,
        Shared { ending, work, .. }: &mut Shared,
    ) -> Result<bool, Stopped> {
        if self.missing > 0 || ending.is_halted() && self.pool.can_step() {
            return Ok(false);
        }
        work.spend(self.pool.len())?;
        Ok(ending.has_places(&self.engine, &self.pool))
    }

    /// Its script, if it has the ending.
    pub fn finish(self, context: &mut Shared) -> Result<Option<Script>, Stopped> {
        if !self.may_have_ended(context)? {
            return Ok(None);
        }
        let Trial { world, log, engine, pool, threads, lines, taken, .. } = self;
        let outcome = Outcome::of(&pool, &engine);
        let live = pool.threads().map(|(_, thread)| thread).collect();
        let mut run = Run { log, world, outcome, sought: None, engine, threads: live }.sorted();
        let taken = Vec::from_iter(taken.into_iter().flatten());
        let has_ending = context.ending.conclude(&mut run, &taken, &mut context.work)?;
        Ok(has_ending.then_some(Script { run, lines, threads }))
    }
}
