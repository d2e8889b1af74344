//! The possible steps, for callers that choose for themselves.

use std::sync::atomic::{AtomicU64, Ordering};

use pi_syntax::model::NodeId;

use super::{Machine, messages_to};
use crate::error::Error;
use crate::exec::engine::{Sides, ToSend};
use crate::exec::pool::Redex;
use crate::ids::Name;
use crate::view::ThreadId;

/// What a machine shares with its clones, and with no other that there ever is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Family(u64);

impl Family {
    pub fn new() -> Family {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Family(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A step that a [`Machine`] can take now, with the names that the environment would send in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    family: Family,
    after: usize,
    prefixes: Sides<NodeId>,
    threads: Sides<ThreadId>,
    pub(super) redex: Redex,
    pub(super) sent: Vec<ToSend>,
}

impl Move {
    /// The output or `tau` that it consumes: none if the environment sends.
    pub fn sender(&self) -> Option<NodeId> {
        self.prefixes.sender
    }

    /// The input that it consumes: none for `tau`, or if the environment receives.
    pub fn receiver(&self) -> Option<NodeId> {
        self.prefixes.receiver
    }

    /// The threads of [`Machine::so_far`] that offer [`Move::sender`] and [`Move::receiver`].
    pub fn threads(&self) -> [Option<ThreadId>; 2] {
        [self.threads.sender, self.threads.receiver]
    }
}

impl Machine {
    /// Every possible step, lazily. A replication offers each kind of step once: from one new copy,
    /// or between two. There are none once the run has reached its channel or a fault. For the one exception,
    /// see [`Machine::is_truncated`].
    pub fn moves(&self) -> impl Iterator<Item = Move> {
        self.moves_with(usize::MAX)
    }

    /// Those of [`Machine::moves`] in which the environment sends only new names, all different,
    /// and the least number of a range. So an input has one move from the environment, however many names that knows.
    pub fn plain_moves(&self) -> impl Iterator<Item = Move> {
        self.moves_with(1)
    }

    fn moves_with(&self, messages_each: usize) -> impl Iterator<Item = Move> {
        self.redexes(|_| true).flat_map(move |redex| {
            let (family, after, prefixes) = (self.family, self.steps(), self.prefixes(redex));
            let id = |(handle, _)| ThreadId(self.run.engine.site(self.pool.thread(handle)));
            let threads = redex.sides.map(id);
            let input = redex.open_input(&self.run.engine);
            let messages = messages_to(&self.code, input, self.sendable.names());
            messages.take(messages_each).map(move |sent| Move {
                family,
                after,
                prefixes,
                threads,
                redex,
                sent,
            })
        })
    }

    /// Whether some possible steps are not on offer. In `P = tau + ('b | P)`, each round of the
    /// recursion has a `tau` that leaves another state, and only the first few rounds are offered.
    pub fn is_truncated(&self) -> bool {
        self.pool.threads().any(|(_, thread)| self.run.engine.ports_of(thread).truncated)
    }

    /// Takes one of [`Machine::moves`], of this machine or of a clone in the same state.
    ///
    /// # Errors
    /// [`Error::NoSuchMove`] for a move that is not on offer; otherwise as [`Machine::run`].
    pub fn take(&mut self, step: &Move) -> Result<(), Error> {
        self.check()?;
        if !self.offers(step) {
            return Err(Error::NoSuchMove);
        }
        self.fire(step.redex, &step.sent)
    }

    pub(super) fn offers(&self, step: &Move) -> bool {
        // A number of a range is sent even if it is also the watched channel.
        let is_sendable = |(choice, range): (&ToSend, Option<_>)| match choice {
            ToSend::Known(_) if range.is_some() => true,
            ToSend::Known(name) => self.run.log.names.is_known(*name) && !self.is_watched(*name),
            ToSend::Fresh(_) => true,
        };
        let ranges = step.receiver().into_iter().flat_map(|input| self.code.ranges(input));
        (step.family, step.after) == (self.family, self.steps())
            && self.redexes(|_| true).any(|redex| redex == step.redex)
            && self.prefixes(step.redex) == step.prefixes
            && step.redex.arity_sent(&self.run.engine) as usize == step.sent.len()
            && step.sent.iter().zip(ranges).all(is_sendable)
    }

    pub(super) fn redexes<'a>(
        &'a self,
        wanted: impl Fn(Name) -> bool + 'a,
    ) -> impl Iterator<Item = Redex> + 'a {
        let running = !self.has_ended() && self.refused.is_none();
        running
            .then(|| self.pool.redexes(&self.code, &self.run.engine, wanted))
            .into_iter()
            .flatten()
    }

    pub(super) fn prefixes(&self, redex: Redex) -> Sides<NodeId> {
        redex.sides.map(|(_, port)| self.run.engine.ports.port(port).prefix)
    }
}
