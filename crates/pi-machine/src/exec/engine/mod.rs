//! One step: open the threads down to their prefixes, pass the names, unfold the continuations.

mod failure;
mod open;
mod spawn;

use std::sync::Arc;

use pi_syntax::model::{BinderId, NodeId, UseId};

pub(crate) use failure::Failure;
pub(crate) use open::{Inner, Route};

use super::code::Code;
use super::frames::{FrameId, Frames};
use super::ports::{ConditionId, Held, PortId, PortSet, Ports, Stop};
use crate::error::{MAX_THREADS, Refusal};
use crate::ids::{Name, Site, UnfoldingId};

/// A code position and its environment. A thread is one that stands at a prefix, a choice, a
/// replication or an unguarded recursive call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Closure {
    pub node: NodeId,
    pub frame: FrameId,
}

impl Closure {
    /// Stands for a missing thread, where there is no room for a tag.
    pub const VACANT: Closure = Closure { node: NodeId(0), frame: FrameId(0) };

    #[inline]
    fn at(self, node: NodeId) -> Closure {
        Closure { node, ..self }
    }
}

/// Whoever drives the engine numbers what it makes.
pub(crate) trait Host {
    /// An unfolding of the call or replication at `gate`, with the label of a route that asks for it.
    fn unfold(&mut self, gate: Site, label: Option<u32>) -> Result<UnfoldingId, Refusal>;

    fn restrict(&mut self, unfolding: UnfoldingId, binder: BinderId) -> Result<Name, Refusal>;

    /// A new name of the environment's own.
    fn invent(&mut self) -> Result<Name, Refusal>;
}

/// The two sides of a step. The environment's side is missing, and `tau` counts as a sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sides<T> {
    pub sender: Option<T>,
    pub receiver: Option<T>,
}

impl<T> Sides<T> {
    #[inline(always)]
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Sides<U> {
        Sides { sender: self.sender.map(&mut f), receiver: self.receiver.map(&mut f) }
    }

    #[inline]
    pub fn zip<U>(self, other: Sides<U>) -> Sides<(T, U)> {
        Sides { sender: self.sender.zip(other.sender), receiver: self.receiver.zip(other.receiver) }
    }

    #[inline]
    pub fn count(&self) -> usize {
        usize::from(self.sender.is_some()) + usize::from(self.receiver.is_some())
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = T> {
        self.sender.into_iter().chain(self.receiver)
    }
}

/// A name that the environment is about to send.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ToSend {
    Known(Name),
    /// The first, second, … new name of this message, from 0.
    Fresh(u32),
}

impl ToSend {
    /// Counts through the known names, and on into the new ones.
    #[inline]
    pub fn nth(known: &[Name], n: usize) -> ToSend {
        known.get(n).map_or_else(|| ToSend::Fresh((n - known.len()) as u32), |&n| ToSend::Known(n))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub frames: Frames,
    pub ports: Ports,
    /// The threads that the step made, each holding a reference to its frame.
    pub born: Vec<Closure>,
    /// The names that the step passes.
    pub message: Vec<Name>,
    /// How many more threads there is room for.
    pub room: usize,
    /// The fault that the step came to.
    pub failure: Option<Box<Failure>>,
    /// Frames made in this step, held until it ends.
    made: Vec<FrameId>,
    /// Operands of `|` still to spawn: the next, and the end of their list.
    pending: Vec<(Closure, NodeId)>,
    routes: Option<Box<[Route; 2]>>,
}

/// Code and an engine together: the methods that take a step.
pub(crate) struct Stepper<'a, H> {
    pub code: &'a Code,
    pub engine: &'a mut Engine,
    pub host: &'a mut H,
}

impl Engine {
    pub fn new(code: &Arc<Code>) -> Engine {
        Engine {
            frames: Frames::new(code),
            ports: Ports::new(code),
            born: Vec::new(),
            message: Vec::new(),
            room: MAX_THREADS,
            failure: None,
            made: Vec::new(),
            pending: Vec::new(),
            routes: None,
        }
    }

    #[inline]
    pub fn site(&self, closure: Closure) -> Site {
        Site { node: closure.node, unfolding: self.frames.unfolding(closure.frame) }
    }

    #[inline]
    pub fn value(&self, code: &Code, frame: FrameId, name: UseId) -> Name {
        self.frames.get(frame, code.operand(name))
    }

    /// The channel of an open prefix: none for `tau`.
    #[inline(always)]
    pub fn channel(&self, code: &Code, prefix: Closure) -> Option<Name> {
        code.op(prefix.node).subject().map(|(channel, _)| self.value(code, prefix.frame, channel))
    }

    /// What a thread offers, once it is born or prepared.
    #[inline(always)]
    pub fn ports_of(&self, thread: Closure) -> PortSet {
        self.ports.of(self.held(thread))
    }

    #[inline(always)]
    pub fn held(&self, thread: Closure) -> Held<'_> {
        Held { root: thread.node, frames: &self.frames, frame: thread.frame }
    }

    /// The ports of a thread that its matches let through.
    #[inline]
    pub fn open_ports(&self, thread: Closure) -> impl Iterator<Item = PortId> {
        let set = self.ports_of(thread);
        let first = set.conditions.start;
        let open =
            if set.conditions.is_empty() { Vec::new() } else { self.open_conditions(thread) };
        set.ports.clone().map(PortId).filter(move |&port| {
            self.ports
                .port(port)
                .condition
                .is_none_or(|condition| open[(condition.0 - first) as usize])
        })
    }

    /// Works out the ports of a thread, and returns whether it has any. One that comes to a fault
    /// has none. Whoever fills a frame other than by a step calls this before looking at its thread.
    #[inline(never)]
    pub fn prepare(&mut self, code: &Code, thread: Closure) -> Result<bool, Refusal> {
        if code.op(thread.node).is_prefix() {
            return Ok(self.check(code, thread));
        }
        let held = Held { root: thread.node, frames: &self.frames, frame: thread.frame };
        let set = match self.ports.find(held) {
            Ok(set) => set,
            Err(Stop::Refused(refusal)) => return Err(refusal),
            Err(Stop::Failed { gates, expression, wrong, values }) => {
                self.note(Failure { thread: self.site(thread), gates, expression, wrong, values });
                return Ok(false);
            }
        };
        if code.computes {
            self.frames.set(thread.frame, code.port_slot(thread.node), Name(set));
        }
        Ok(self.open_ports(thread).next().is_some())
    }

    /// Whether a thread has a prefix outside every replication, and is not idle.
    pub fn is_waiting(&self, thread: Closure) -> bool {
        self.open_ports(thread).any(|port| !self.ports.port(port).replicated)
            && !self.is_idle(thread)
    }

    /// Whether a thread offers a marked prefix.
    pub fn is_idle(&self, thread: Closure) -> bool {
        self.open_ports(thread).any(|port| self.ports.is_idle(port))
    }

    fn open_conditions(&self, thread: Closure) -> Vec<bool> {
        let conditions = self.ports_of(thread).conditions.clone();
        let mut open = Vec::with_capacity(conditions.len());
        for condition in
            conditions.clone().map(|condition| self.ports.condition(ConditionId(condition)))
        {
            let holds = condition.holds(self.held(thread));
            open.push(
                holds && condition.above.is_none_or(|g| open[(g.0 - conditions.start) as usize]),
            );
        }
        open
    }

    /// Drops what a step that failed had made, so that another can be taken from the same state.
    #[inline]
    pub fn forget_step(&mut self) {
        self.born.clear();
        self.pending.clear();
        self.made.clear();
        self.failure = None;
    }

    /// Lets go of the frames that the step made, freeing those that no thread holds.
    #[inline]
    pub fn end_step(&mut self) {
        while let Some(frame) = self.made.pop() {
            self.frames.release(frame);
        }
    }
}
