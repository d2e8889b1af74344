//! A run's unfoldings, and those that a look into its final threads adds.
//!
//! The body of a remaining `!P` is an instance of its own, as is that of a call under a choice.

use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use crate::exec::code::Code;
use crate::exec::ports::Port;
use crate::ids::{Site, UnfoldingId};
use crate::record::run::Run;
use crate::view::{Thread, ThreadId};

#[derive(Clone, Debug)]
pub(crate) struct Unfoldings<'r> {
    taken: &'r [Site],
    added: Vec<Site>,
    /// The unfolding that stands for the body of each gate that remains.
    remaining: FxHashMap<Site, UnfoldingId>,
}

/// [`Unfoldings`] without its borrow of the run.
#[derive(Debug, Default)]
pub(super) struct Detached(Vec<Site>, FxHashMap<Site, UnfoldingId>);

impl Detached {
    pub fn attach(self, run: &Run) -> Unfoldings<'_> {
        Unfoldings { taken: &run.log.gates, added: self.0, remaining: self.1 }
    }
}

impl<'r> Unfoldings<'r> {
    pub(super) fn detach(self) -> Detached {
        Detached(self.added, self.remaining)
    }

    pub fn new(run: &'r Run) -> Unfoldings<'r> {
        let taken = &run.log.gates[..];
        let remaining = run.unopened.iter().map(|&id| (taken[id.index()], id)).collect();
        Unfoldings { taken, added: Vec::new(), remaining }
    }

    pub fn len(&self) -> usize {
        self.taken.len() + self.added.len()
    }

    /// [`Site::NONE`] for the main process.
    #[inline]
    pub fn gate(&self, id: UnfoldingId) -> Site {
        self.taken
            .get(id.index())
            .copied()
            .unwrap_or_else(|| self.added[id.index() - self.taken.len()])
    }

    /// The unfolding `up` replications further out.
    #[inline]
    pub fn outer(&self, id: UnfoldingId, up: u16) -> UnfoldingId {
        (0..up).fold(id, |id, _| self.gate(id).unfolding)
    }

    pub fn remaining(&self, gate: Site) -> Option<UnfoldingId> {
        self.remaining.get(&gate).copied()
    }

    pub fn enter(&mut self, gate: Site) -> UnfoldingId {
        let unseen = UnfoldingId(self.len() as u32);
        *self.remaining.entry(gate).or_insert_with(|| {
            self.added.push(gate);
            unseen
        })
    }

    /// The unfolding at the end of a way from a thread through these gates, given last first.
    pub fn through(&mut self, ThreadId(thread): ThreadId, gates: &[NodeId]) -> UnfoldingId {
        let enter = |unfolding, &node| self.enter(Site { node, unfolding });
        gates.iter().rev().fold(thread.unfolding, enter)
    }

    /// The prefix that a final thread offers at a port.
    pub fn offered(&mut self, thread: Thread, port: Port) -> Site {
        let ports = &thread.run.engine.ports;
        let gates: Vec<_> = ports.gates(port.gate).map(|gate| ports.gate(gate).node).collect();
        Site { node: port.prefix, unfolding: self.through(thread.id(), &gates) }
    }
}

/// The replications between a thread and a node under it, last first.
pub(crate) fn replications(code: &Code, thread: NodeId, node: NodeId) -> Option<Vec<NodeId>> {
    if !code.contains(thread, node) {
        return None;
    }
    let mut gates = Vec::new();
    let mut body = code.body_of(node);
    while body != code.body_of(thread) {
        gates.push(NodeId(code.body(body).root.0 - 1));
        body = code.body(body).outer?;
    }
    Some(gates)
}
