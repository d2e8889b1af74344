//! The way that a traversal found, and taking it again on a machine that records it.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Kit, Quarry, StateId, Store, Worker};
use crate::error::Error;
use crate::exec::engine::{Closure, Engine, Sides, ToSend};
use crate::exec::pool::{Handle, Redex};
use crate::exec::random::Random;
use crate::find::state::{Access, EffectId, Form, FormStep, Space, State, Successor, each_message};
use crate::ids::Name;
use crate::machine::Machine;
use crate::record::replay::Replay;
use crate::record::run::{Demand, Run};

/// The states on the way to what a search sought, from the first.
pub(in crate::find) struct Trail {
    pub states: Vec<State>,
    pub end: TrailEnd,
}

pub(in crate::find) enum TrailEnd {
    /// What was sought is the last state, in which the threads of these forms are blocked for good.
    State(Vec<Form>),
    /// It is a step of the last state.
    Step(EffectId),
}

/// A machine that keeps pace with a trail.
pub(crate) struct Retracer {
    pub machine: Machine,
    /// From the fresh names of the current state to the machine's.
    names: FxHashMap<Name, Name>,
}

impl Trail {
    /// The way by which a state was first reached.
    pub fn to(store: &Store, last: StateId, end: TrailEnd) -> Trail {
        let mut states = store.lineage(last).map(|id| store.get(id)).collect_vec();
        states.reverse();
        Trail { states, end }
    }

    /// Whether it ends in a fault.
    pub fn fails(&self, space: &Space) -> bool {
        matches!(self.end, TrailEnd::Step(effect) if space.effect(effect).fails)
    }

    /// The run along it. Before its end, that takes no step that the target looks for.
    pub fn retrace(&self, kit: &mut Kit, target: &dyn Quarry) -> Result<Run, Error> {
        let Kit { space, worker, .. } = kit;
        let retracer = Retracer::new(space, &mut worker.successor)?;
        self.take(retracer, kit, target)
    }

    /// Likewise for a trail that starts in the state after a run. The result has that run's steps too.
    pub fn extend(&self, run: &Run, kit: &mut Kit, target: &dyn Quarry) -> Result<Run, Error> {
        let space = &mut kit.space;
        let mut replay = Replay::on(engine(space), &space.code, run.world, run.log.gates.clone())?;
        run.log.step_ids().try_for_each(|step| replay.repeat(&run.log, step))?;
        let run = replay.finish(None, |outcome| outcome)?;
        let names = space.names_of(&run).map_err(|fault| fault.at(None))?;
        let names = names.into_iter().map(|(real, ours)| (ours, real)).collect();
        let machine = Machine::resuming(run, space.supply.watch.clone(), Random::new(0))?;
        self.take(Retracer { machine, names }, kit, target)
    }

    fn take(
        &self,
        mut retracer: Retracer,
        kit: &mut Kit,
        target: &dyn Quarry,
    ) -> Result<Run, Error> {
        let (space, worker) = (&mut Access::Sole(&mut kit.space), &mut kit.worker);
        for (from, to) in self.states.iter().tuple_windows() {
            retracer.follow(space, worker, from, |space, successor, effect| {
                !target.ends_at(space.effect(effect))
                    && !target.turns_back(space.effect(effect))
                    && successor.make(space, from, effect).is_ok()
                    && successor.state == *to
            })?;
        }
        let mut blocked = Vec::new();
        match (&self.end, self.states.last()) {
            (TrailEnd::Step(EffectId::START), _) => {}
            (&TrailEnd::Step(last), Some(from)) => {
                retracer.follow(space, worker, from, |_, _, effect| effect == last)?;
            }
            (TrailEnd::State(forms), _) => {
                let threads = forms.iter().flat_map(|&form| retracer.threads(space, form));
                blocked.extend(threads.map(|(_, thread)| retracer.machine.run.engine.site(thread)));
            }
            (TrailEnd::Step(_), None) => return Err(Error::NoSuchMove),
        }
        let mut run = retracer.machine.finish()?;
        if !blocked.is_empty() {
            run.sought = Some(Demand { blocked, ..Demand::default() });
        }
        Ok(run)
    }
}

/// With the search's table of ports, a machine numbers them as the search does.
fn engine(space: &Space) -> Engine {
    let mut engine = Engine::new(&space.code);
    engine.ports = space.engine.ports.clone();
    engine
}

impl Retracer {
    /// A machine in the first state.
    pub fn new(space: &mut Space, successor: &mut Successor) -> Result<Retracer, Error> {
        let (code, watch) = (Arc::clone(&space.code), space.supply.watch.clone());
        let machine = Machine::start(engine(space), code, space.world, watch, 0)?;
        let mut retracer = Retracer { machine, names: FxHashMap::default() };
        let space = &mut Access::Sole(space);
        let started = successor.make(space, &State::new(), EffectId::START);
        started.map_err(|_| Error::NoSuchMove)?;
        retracer.rename(space, successor, EffectId::START, &[]);
        Ok(retracer)
    }

    /// Takes a step whose successor has just been made. Where the step has a new name from the
    /// environment, `resent` can give an old one of the run that no thread holds.
    pub fn advance(
        &mut self,
        space: &Space,
        successor: &Successor,
        (step, mut sent, effect): (FormStep, Vec<ToSend>, EffectId),
        resent: &[Option<Name>],
    ) -> Result<(), Error> {
        let (mut unmade, mut fresh) = (Vec::new(), Vec::new());
        for (place, choice) in sent.iter_mut().enumerate() {
            let ToSend::Fresh(nth) = *choice else { continue };
            if let Some(&Some(real)) = resent.get(place) {
                let name = space.effect(effect).message[place];
                self.names.insert(name, real);
                unmade.push(name);
                *choice = ToSend::Known(name);
            } else {
                fresh.push(nth);
                *choice = ToSend::Fresh(
                    fresh.iter().unique().take_while(|&&it| it != nth).count() as u32
                );
            }
        }
        self.take(space, step, sent)?;
        self.rename(space, successor, effect, &unmade);
        Ok(())
    }

    fn value(&self, space: &Space, value: Name) -> Name {
        space.code.values.renamed(value, &mut |name| *self.names.get(&name).unwrap_or(&name))
    }

    /// The threads of the machine that have a form.
    fn threads(&self, space: &Space, form: Form) -> impl Iterator<Item = (Handle, Closure)> {
        let (pool, engine) = (&self.machine.pool, &self.machine.run.engine);
        let node = space.forms.node(form);
        pool.threads().filter(move |&(_, thread)| {
            // Two queues that hold the same are equal only once they have been renamed.
            let held = |var| {
                space.code.values.renamed(engine.frames.var(thread.frame, var), &mut |name| name)
            };
            let agrees = |(var, value)| held(var) == self.value(space, value);
            Some(thread.node) == node && space.forms.bindings(form).all(agrees)
        })
    }

    /// Takes the first step of a state that is wanted.
    fn follow(
        &mut self,
        space: &mut Access,
        Worker { lister, successor, .. }: &mut Worker,
        from: &State,
        is_wanted: impl Fn(&mut Access, &mut Successor, EffectId) -> bool,
    ) -> Result<(), Error> {
        lister.list(space, from).map_err(|_| Error::NoSuchMove)?;
        // A step that the search left out may be over a limit, so each is tried by itself.
        let found = lister.steps.iter().find_map(|&step| {
            let tried = each_message(space, from, &[step], |space, step, sent| {
                let effect = space.take(step, sent)?;
                Ok(is_wanted(space, successor, effect).then(|| (step, sent.to_vec(), effect)))
            });
            tried.ok().flatten()
        });
        self.advance(space, successor, found.ok_or(Error::NoSuchMove)?, &[])
    }

    fn take(&mut self, space: &Space, step: FormStep, mut sent: Vec<ToSend>) -> Result<(), Error> {
        let (forms, (ports, inner)) = (step.forms, space.ports(step));
        let thread = |form, taken| {
            let mut handles = self.threads(space, form).map(|(handle, _)| handle);
            handles.find(|&handle| Some(handle) != taken).ok_or(Error::NoSuchMove)
        };
        let sender = forms.sender.map(|form| thread(form, None)).transpose()?;
        let receiver = match inner {
            Some(_) => sender,
            None => forms.receiver.map(|form| thread(form, sender)).transpose()?,
        };
        for choice in &mut sent {
            if let ToSend::Known(name) = choice {
                *name = self.value(space, *name);
            }
        }
        let sides = Sides { sender, receiver }.zip(ports);
        // The trail may go on past an output on the watched channel.
        self.machine.reached = None;
        self.machine.fire(Redex { sides, split: inner.and_then(|inner| inner.split) }, &sent)
    }

    /// Pairs the names that both sides have just made, and goes over to those of the next state.
    fn rename(&mut self, space: &Space, successor: &Successor, effect: EffectId, unmade: &[Name]) {
        let made = space.effect(effect).made.iter().filter(|it| !unmade.contains(it)).collect_vec();
        let first = (self.machine.run.log.names.len() - made.len()) as u32;
        let all = self.names.drain().chain(made.into_iter().copied().zip((first..).map(Name)));
        let renamed = |(name, real)| Some((successor.rename(space, effect, name)?, real));
        self.names = all.filter_map(renamed).collect();
    }
}
