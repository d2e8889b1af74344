//! Takes those of a script's steps that a trial can, with stand-ins for the threads that it lacks.

use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use super::Shared;
use super::looks::{Look, Resemblance};
use super::record::choice;
use super::trial::{Cue, Script, Serial, Trial};
use super::work::Stopped;
use crate::exec::engine::Sides;
use crate::exec::pool::{Handle, Redex};
use crate::exec::ports::{Direction, PortId, Symbol};
use crate::ids::{Name, StepId};

/// The most threads that are tried in the place of one.
const MAX_STAND_INS: usize = 8;

/// Which threads may stand in for one that is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StandIns {
    /// Those whose own step was left out. So a thread skips a round, and no other is disturbed.
    Spare,
    /// Also those that the script needs later, which must then find stand-ins in their turn.
    Any,
}

pub(super) struct Follower<'s> {
    script: &'s Script,
    likeness: Resemblance,
    stand_ins: StandIns,
    /// The script's steps before this one are taken or left out.
    next: usize,
    /// The trial's thread for each of the script's.
    twins: Vec<Option<Serial>>,
    /// The stand-ins by their looks, with some that have moved since.
    alike: FxHashMap<Look, Vec<Serial>>,
    /// The names under this are the same in both.
    shared_names: usize,
    /// The trial's name for each later one that the environment has sent or received.
    names: FxHashMap<Name, Name>,
}

impl<'s> Follower<'s> {
    /// For a trial that goes on from `shared`, which has taken the script's first steps.
    pub fn new(
        script: &'s Script,
        shared: &Trial,
        likeness: Resemblance,
        stand_ins: StandIns,
    ) -> Follower<'s> {
        let mut twins = Vec::from_iter((0..shared.threads.len() as u32).map(Serial).map(Some));
        twins.resize(script.threads.len(), None);
        let (shared_names, (alike, names)) = (shared.log.names.len(), Default::default());
        Follower {
            script,
            likeness,
            stand_ins,
            next: shared.len(),
            twins,
            alike,
            shared_names,
            names,
        }
    }

    pub fn follow(
        mut self,
        trial: &mut Trial,
        steps: impl IntoIterator<Item = usize>,
        context: &mut Shared,
    ) -> Result<(), Stopped> {
        context.work.spend(trial.pool.len() + self.twins.len() / 64)?;
        if self.stand_ins == StandIns::Any {
            trial.pool.threads().for_each(|(handle, _)| self.note(trial, trial.serial(handle)));
        }
        for step in steps {
            if trial.is_over(context) || trial.len() >= self.script.len() {
                break;
            }
            if self.stand_ins == StandIns::Spare {
                context.work.spend((step - self.next) / 8)?;
                self.note_spare(trial, step);
            }
            match self.redex(trial, self.script.lines[step]) {
                Some(redex) => self.take(trial, step, redex, context)?,
                None => context.work.spend(1)?,
            }
        }
        Ok(())
    }

    /// Notes the threads that are still there, though the script moved them before `step`.
    fn note_spare(&mut self, trial: &Trial, step: usize) {
        let passed = &self.script.lines[std::mem::replace(&mut self.next, step)..step];
        for (theirs, _) in passed.iter().flat_map(|line| line.sides.iter()) {
            if let Some(ours) = self.twins[theirs.index()]
                && trial.threads[ours.index()].handle.is_some()
            {
                self.note(trial, ours);
            }
        }
    }

    fn note(&mut self, trial: &Trial, serial: Serial) {
        let alike =
            self.alike.entry(trial.threads[serial.index()].look(self.likeness)).or_default();
        while alike.pop_if(|last| trial.threads[last.index()].handle.is_none()).is_some() {}
        alike.push(serial);
    }

    /// A thread's twin, and then the latest that look like it, each at the same port.
    fn candidates(
        &self,
        trial: &Trial,
        ((serial, nth), prefix): ((Serial, u32), NodeId),
    ) -> impl Iterator<Item = (Handle, PortId)> + Clone {
        let wanted = self.script.threads[serial.index()];
        let alike = std::iter::once(wanted.look(self.likeness))
            .filter_map(|look| self.alike.get(&look))
            .flat_map(|alike| alike.iter().rev().take(MAX_STAND_INS).copied());
        self.twins[serial.index()].into_iter().chain(alike).filter_map(move |serial| {
            let thread = trial.threads[serial.index()];
            let handle = thread.handle.filter(|_| thread.node == wanted.node)?;
            // Other values may give it other ports, so that the prefix is at another place or none.
            let ports = trial.engine.ports_of(trial.pool.thread(handle)).ports;
            let mut ports = ports.clone().nth(nth as usize).into_iter().chain(ports).map(PortId);
            Some((handle, ports.find(|&port| trial.engine.ports.port(port).prefix == prefix)?))
        })
    }

    fn redex(&self, trial: &Trial, line: Cue) -> Option<Redex> {
        let redex = |sender, receiver| Redex { sides: Sides { sender, receiver }, split: None };
        let allowed = |redex: &Redex| trial.allows(*redex);
        let candidates = |side| self.candidates(trial, side);
        let sides = line.sides.zip(line.prefixes);
        match (sides.sender, sides.receiver) {
            (Some(sender @ ((one, _), _)), Some(receiver @ ((other, _), _))) if one == other => {
                let ports = &trial.engine.ports;
                let within = |((handle, port), to): ((Handle, PortId), _)| Redex {
                    split: line
                        .split
                        .and_then(|below| ports.gates(ports.port(port).gate).nth(below as usize)),
                    ..redex(Some((handle, port)), Some(to))
                };
                let both = candidates(sender).zip(candidates(receiver));
                both.filter(|(from, to)| from.0 == to.0).map(within).find(allowed)
            }
            (Some(sender), Some(receiver)) => candidates(sender)
                .flat_map(|sender| candidates(receiver).map(move |receiver| (sender, receiver)))
                .filter(|(sender, receiver)| sender.0 != receiver.0)
                .map(|(sender, receiver)| redex(Some(sender), Some(receiver)))
                .find(allowed),
            (Some(sender), None) => candidates(sender).map(|s| redex(Some(s), None)).find(allowed),
            (None, receiver) => candidates(receiver?).map(|r| redex(None, Some(r))).find(allowed),
        }
    }

    fn take(
        &mut self,
        trial: &mut Trial,
        step: usize,
        redex: Redex,
        context: &mut Shared,
    ) -> Result<(), Stopped> {
        let first_born = trial.threads.len();
        if redex.sides.count() == 2 {
            trial.take(redex, &[], context)?;
        } else {
            let (entry, mut fresh) = (self.script.run.log.entry(StepId(step as u32)), Vec::new());
            let (log, values) = (&self.script.run.log, &self.script.run.code().values);
            let sent = entry.sent().iter().map(|&name| {
                let (root, path) = values.split(name);
                let shared = (root.index() < self.shared_names || !root.is_plain()).then_some(root);
                let ours = self.names.get(&root).copied().or(shared);
                let ours = ours.map(|root| values.join(root, path));
                choice(ours.filter(|&ours| trial.log.names.is_known(ours)), name, &mut fresh)
            });
            trial.take(redex, &Vec::from_iter(sent), context)?;
            let pairs = entry.payloads().iter().copied().zip(trial.engine.message.iter().copied());
            let pairs = pairs.map(|(theirs, ours)| (log.names.root(theirs), log.names.root(ours)));
            self.names.extend(pairs.filter(|(name, _)| name.index() >= self.shared_names));
        }
        let born = (first_born as u32..trial.threads.len() as u32).map(Serial);
        for (theirs, ours) in self.script.born(step).zip(born.clone()) {
            self.twins[theirs] = Some(ours);
        }
        if self.stand_ins == StandIns::Any {
            born.for_each(|serial| self.note(trial, serial));
        }
        Ok(())
    }
}

impl Trial {
    /// Whether the names that its threads hold allow a step that some threads at their positions took.
    pub fn allows(&self, redex: Redex) -> bool {
        let engine = &self.engine;
        let channel = |(handle, id): (Handle, PortId)| {
            let (thread, port) = (self.pool.thread(handle), engine.ports.port(id));
            if port.condition.is_some() && !engine.open_ports(thread).any(|open| open == id) {
                return None;
            }
            let Symbol::Outer(channel) = port.channel else { return Some(port.channel) };
            let name = engine.frames.get(thread.frame, channel);
            let usable = match redex.sides.count() {
                _ if port.direction == Direction::Silent => true,
                1 => self.world.shares(&self.log.names, name),
                _ => name != Name::ERASED,
            };
            usable.then_some(Symbol::name(name))
        };
        match redex.sides.map(channel) {
            Sides { sender: Some(sender), receiver: Some(receiver) } => {
                sender.is_some() && sender == receiver
            }
            alone => alone.iter().all(|channel| channel.is_some()),
        }
    }
}
