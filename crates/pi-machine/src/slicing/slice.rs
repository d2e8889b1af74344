//! The result of backward slicing.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, Referent, Term, Use};
use rustc_hash::FxHashSet;

use super::Dependence;
use super::marks::Marks;
use super::needs::Needs;
use super::parts::Parts;
use super::unfoldings::{Unfoldings, replications};
use crate::exec::code::Op;
use crate::ids::{Instance, Part, Site, StepId, next};
use crate::record::run::Run;
use crate::view::{Thread, ThreadId};

/// The least part of a model, and of its run, that explains a [`Criterion`](crate::Criterion).
#[derive(Clone, Debug)]
pub struct Slice<'r> {
    pub(super) run: &'r Run,
    pub(super) needs: Arc<Needs>,
    pub(super) dependence: Dependence,
    pub(crate) unfoldings: Unfoldings,
    /// The kept instances. The bits of parameters are all clear again.
    pub(super) marks: Marks,
    pub(super) steps: FixedBitSet,
    /// The parts that have a kept instance.
    pub(super) parts: Parts,
    /// The replications that the criterion has for their own sake.
    pub(super) servers: FxHashSet<Site>,
}

impl<'r> Slice<'r> {
    #[inline]
    pub(crate) fn has(&self, Instance { unfolding, part }: Instance) -> bool {
        let bit = match part {
            Part::Node(node) => self.needs.node(node).bit,
            Part::Use(name) => self.needs.name(name).bit,
        };
        self.marks.contains(unfolding, bit)
    }

    /// The run that was sliced.
    pub fn run(&self) -> &'r Run {
        self.run
    }

    /// The dependence that it follows.
    pub fn dependence(&self) -> Dependence {
        self.dependence
    }

    /// Whether any instance of a node, payload or argument is kept. A hole never is. A channel or a
    /// side of a match is no part of its own, and gives false: ask about its node.
    pub fn keeps(&self, part: impl Into<Part>) -> bool {
        let (model, Parts { nodes, uses }) = (self.run.model(), &self.parts);
        match part.into() {
            Part::Node(id) => {
                model.node(id).is_some_and(|n| nodes[id.index()] && !matches!(n.term(), Term::Hole))
            }
            Part::Use(id) => {
                let is_hole = |x: Use| x.referent() == Referent::Hole && x.expression().is_none();
                model.use_of(id).is_some_and(|x| uses[id.index()] && !is_hole(x))
            }
        }
    }

    /// The model's own text, with `_` for what is erased.
    pub fn text(&self) -> String {
        self.run.model().sliced_text(|part| self.keeps(part))
    }

    /// Whether a step is kept. Under [`Dependence::Data`], only those of the criterion are.
    pub fn keeps_step(&self, step: StepId) -> bool {
        self.steps.contains(step.index())
    }

    /// Whether the `index`th name that a thread sent in a step is kept, counting from 0.
    pub fn keeps_payload(&self, step: StepId, index: usize) -> bool {
        self.run.log.payload(step, index).is_some_and(|payload| self.has(payload))
    }

    /// The kept steps, in order.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = StepId> {
        self.steps.ones().map(|index| StepId(index as u32))
    }

    /// How many steps are kept.
    pub fn step_count(&self) -> usize {
        self.steps.count_ones(..)
    }

    /// Whether a part of a thread is kept, in the final state or one of a [`Playback`].
    /// Under a replication that takes time in the number of copies still to come.
    ///
    /// [`Playback`]: crate::Playback
    pub fn keeps_in(&self, thread: Thread, part: impl Into<Part>) -> bool {
        let (code, part) = (self.run.code(), part.into());
        let owner = code.owner(part).filter(|_| std::ptr::eq(thread.run, self.run));
        let sequel = owner.filter(|_| code.model.has_values()).and_then(|node| thread.sequel(node));
        let ThreadId(start) = sequel.unwrap_or(thread.id());
        let root = start.node;
        let gates = owner.and_then(|node| replications(code, root, node));
        let Some(gates) = gates else { return false };
        // A replication outlives its steps, and what they needed of it is not needed after them.
        if part == Part::Node(root) && matches!(code.op(root), Op::Replicate { .. }) {
            return self.servers.contains(&start) || self.keeps_in(thread, next(root));
        }
        let copies = |unfolding, node: NodeId| {
            let gate = Site { node, unfolding };
            let coming =
                thread.replay.into_iter().flat_map(move |replay| replay.table.waiting(gate));
            coming.chain(self.unfoldings.remaining(gate))
        };
        let unfoldings = gates.iter().rev().fold(vec![start.unfolding], |outer, &gate| {
            let mut inner: Vec<_> = outer.into_iter().flat_map(|id| copies(id, gate)).collect();
            inner.dedup();
            inner
        });
        unfoldings.into_iter().any(|unfolding| self.has(Instance { unfolding, part }))
    }
}
