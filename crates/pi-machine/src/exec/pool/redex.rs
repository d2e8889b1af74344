//! The steps that a pool can take.

use pi_syntax::model::NodeId;

use super::{Handle, INNER, Pool, Queued};
use crate::exec::code::{Code, Op};
use crate::exec::engine::{Engine, Inner, Sides};
use crate::exec::inner::{Meeting, meetings};
use crate::exec::ports::{GateId, PortId};
use crate::exec::random::Random;
use crate::ids::Name;

/// A possible step, apart from the names that the environment would send in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Redex {
    pub sides: Sides<(Handle, PortId)>,
    /// For a step within one thread, the replication at which the sides take separate copies.
    pub split: Option<GateId>,
}

impl Redex {
    /// Whether the step is within one thread, and how.
    #[inline]
    pub fn inner(&self) -> Option<Inner> {
        let ((sender, _), (receiver, _)) = self.sides.sender.zip(self.sides.receiver)?;
        (sender == receiver).then_some(Inner { split: self.split })
    }

    /// The threads that the step uses up. A replication is never used up.
    #[inline]
    pub fn spent(&self, code: &Code, pool: &Pool) -> Sides<Handle> {
        let spent = |side: Option<(Handle, PortId)>| {
            let (handle, _) = side?;
            (!matches!(code.op(pool.thread(handle).node), Op::Replicate { .. })).then_some(handle)
        };
        let receiver = spent(self.sides.receiver).filter(|_| self.inner().is_none());
        Sides { sender: spent(self.sides.sender), receiver }
    }

    /// The input of the step, if the environment sends to it.
    #[inline]
    pub fn open_input(&self, engine: &Engine) -> Option<NodeId> {
        let (_, port) = self.sides.receiver.filter(|_| self.sides.sender.is_none())?;
        Some(engine.ports.port(port).prefix)
    }

    /// How many names the environment sends in the step.
    #[inline]
    pub fn arity_sent(&self, engine: &Engine) -> u32 {
        match (self.sides.sender, self.sides.receiver) {
            (None, Some((_, port))) => engine.ports.port(port).arity,
            _ => 0,
        }
    }

    fn between(sender: Option<Queued>, receiver: Option<Queued>) -> Redex {
        let sides = Sides { sender, receiver }.map(|entry| (entry.handle, entry.port));
        Redex { sides, split: None }
    }

    pub fn within(handle: Handle, meeting: Meeting) -> Redex {
        let sides = Sides { sender: Some(meeting.sender), receiver: Some(meeting.receiver) };
        Redex { sides: sides.map(|port| (handle, port)), split: meeting.split }
    }
}

impl Pool {
    /// A random step. Every one of [`Pool::redexes`] has a chance.
    #[inline]
    pub fn pick(&self, code: &Code, engine: &Engine, random: &mut Random) -> Option<Redex> {
        if !self.can_step() {
            return None;
        }
        let choice = random.below(self.ready.len() + self.alone().len());
        let Some(&queue) = self.ready.get(choice) else {
            let entry = self.alone()[choice - self.ready.len()];
            if entry.port != INNER {
                return Some(Redex::between(Some(entry), None));
            }
            let meeting = meetings(code, engine, self.thread(entry.handle), Some(random)).next()?;
            return Some(Redex::within(entry.handle, meeting));
        };
        let queue = &self.queues[queue];
        debug_assert!(queue.can_step(), "only a queue with a possible step is ready");
        let [senders, receivers] = &queue.entries;
        if queue.public && (!queue.has_pair() || random.below(2) == 0) {
            let choice = random.below(senders.len() + receivers.len());
            return Some(match senders.get(choice) {
                Some(&sender) => Redex::between(Some(sender), None),
                None => Redex::between(None, Some(receivers[choice - senders.len()])),
            });
        }
        loop {
            let (sender, receiver) = (random.pick(senders), random.pick(receivers));
            if sender.handle != receiver.handle {
                return Some(Redex::between(Some(sender), Some(receiver)));
            }
        }
    }

    /// Every possible step on the channels that `wanted` accepts, and all that need no partner.
    pub fn redexes<'a>(
        &'a self,
        code: &'a Code,
        engine: &'a Engine,
        wanted: impl Fn(Name) -> bool + 'a,
    ) -> impl Iterator<Item = Redex> + 'a {
        let inner = self.with_inner_steps().flat_map(move |handle| {
            meetings(code, engine, self.thread(handle), None).map(move |m| Redex::within(handle, m))
        });
        self.simple_redexes(wanted).chain(inner)
    }

    /// The threads that can talk to themselves.
    pub fn with_inner_steps(&self) -> impl Iterator<Item = Handle> {
        self.alone().iter().filter(|entry| entry.port == INNER).map(|entry| entry.handle)
    }

    /// As [`Pool::redexes`], without the steps of those threads with themselves.
    pub fn simple_redexes(&self, wanted: impl Fn(Name) -> bool) -> impl Iterator<Item = Redex> {
        let queues = self.ready.iter().map(|&queue| &self.queues[queue]);
        let queued = queues.filter(move |queue| wanted(Name(queue.channel))).flat_map(|queue| {
            let [senders, receivers] = &queue.entries;
            // A thread's senders go together, so that its own receivers are passed over just once.
            let sent = senders.chunk_by(|a, b| a.handle == b.handle).flat_map(move |own| {
                let others = receivers.iter().filter(move |other| other.handle != own[0].handle);
                others.copied().map(Some).chain(queue.public.then_some(None)).flat_map(move |to| {
                    own.iter().map(move |&sender| Redex::between(Some(sender), to))
                })
            });
            let open = if queue.public { &receivers[..] } else { &[] };
            sent.chain(open.iter().map(|&receiver| Redex::between(None, Some(receiver))))
        });
        let silent = self.alone().iter().filter(|entry| entry.port != INNER);
        queued.chain(silent.map(|&entry| Redex::between(Some(entry), None)))
    }
}
