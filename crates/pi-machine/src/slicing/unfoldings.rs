//! A run's unfoldings, and those that a look into its final threads adds.
//!
//! The body of a remaining `!P` is an instance of its own, as is that of a call under a choice.

use pi_syntax::model::NodeId;
use rustc_hash::FxHashMap;

use crate::exec::code::Code;
use crate::exec::engine::Failure;
use crate::exec::ports::Port;
use crate::ids::{Site, UnfoldingId};
use crate::record::run::Run;
use crate::view::{Thread, ThreadId};

#[derive(Clone, Debug)]
pub(crate) struct Unfoldings {
    /// How many the run has. Those `added` are numbered from there.
    recorded: usize,
    added: Vec<Site>,
    /// The unfolding that stands for the body of each gate that remains.
    remaining: FxHashMap<Site, UnfoldingId>,
}

impl Unfoldings {
    pub fn new(run: &Run) -> Unfoldings {
        let remaining = run.log.unopened.iter().copied().collect();
        Unfoldings { recorded: run.log.gates.len(), added: Vec::new(), remaining }
    }

    pub fn len(&self) -> usize {
        self.recorded + self.added.len()
    }

    /// [`Site::NONE`] for the main process.
    #[inline]
    pub fn gate(&self, run: &Run, id: UnfoldingId) -> Site {
        debug_assert_eq!(run.log.gates.len(), self.recorded, "they are this run's");
        *run.log.gates.get(id.index()).unwrap_or_else(|| &self.added[id.index() - self.recorded])
    }

    /// The unfolding `up` replications further out.
    #[inline]
    pub fn outer(&self, run: &Run, id: UnfoldingId, up: u16) -> UnfoldingId {
        (0..up).fold(id, |id, _| self.gate(run, id).unfolding)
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

    /// Adds the unfoldings that another look into the same run added, in its own order. Returns what
    /// gives our number for each of its.
    pub fn adopt(&mut self, other: &Unfoldings) -> impl Fn(UnfoldingId) -> UnfoldingId + use<> {
        let (recorded, mut numbers) = (self.recorded, Vec::new());
        let ours = move |numbers: &[UnfoldingId], id: UnfoldingId| {
            id.index().checked_sub(recorded).map_or(id, |added| numbers[added])
        };
        for &gate in &other.added {
            numbers.push(self.enter(Site { unfolding: ours(&numbers, gate.unfolding), ..gate }));
        }
        move |id| ours(&numbers, id)
    }

    /// The unfolding at the end of a way from a thread through these gates, given last first.
    pub fn through(&mut self, ThreadId(thread): ThreadId, gates: &[NodeId]) -> UnfoldingId {
        let enter = |unfolding, &node| self.enter(Site { node, unfolding });
        gates.iter().rev().fold(thread.unfolding, enter)
    }

    /// The node whose expression is a fault.
    pub fn of_failure(&mut self, run: &Run, failure: &Failure) -> Site {
        let unfolding = self.through(ThreadId(failure.thread), &failure.gates);
        let owner = run.model().use_of(failure.expression).map(|name| name.node().id());
        Site { node: owner.unwrap_or(failure.thread.node), unfolding }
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
