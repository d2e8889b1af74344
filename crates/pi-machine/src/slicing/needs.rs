//! What each part of the model needs, in whichever unfolding it stands.

use pi_syntax::model::{NodeId, Referent, Term, Use, UseId};

use super::marks::Bit;
use crate::exec::code::{Code, Op, Operand};
use crate::ids::nth;

/// Where a name came from, `up` replications further out than its use.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// A free or restricted name, or a hole.
    Nowhere,
    /// A parameter: the argument of the call.
    Argument { up: u16, index: u32 },
    /// A received name: the sender's payload. Its bit stands for that until the sweep finds the step.
    Received { up: u16, bit: Bit },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeNeeds {
    /// The names that it sends, passes or receives have the bits after this.
    pub bit: Bit,
    /// None for the root of a body, which needs its call or replication.
    pub parent: Option<NodeId>,
    /// Its channel, or the two sides of its match. Only `causal` needs these.
    pub tested: [Source; 2],
    /// Its first payload or argument.
    pub first: UseId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct UseNeeds {
    pub bit: Bit,
    pub node: NodeId,
    pub source: Source,
}

#[derive(Debug)]
pub(crate) struct Needs {
    nodes: Vec<NodeNeeds>,
    uses: Vec<UseNeeds>,
}

impl Needs {
    pub fn new(code: &Code) -> Needs {
        let model = &code.model;
        let mut sizes = vec![0; code.bodies().len()];
        let mut places = Vec::with_capacity(model.nodes().len());
        for node in model.nodes().map(|node| node.id()) {
            let size = &mut sizes[code.body_of(node).index()];
            places.push(*size);
            *size += 1 + match code.op(node) {
                Op::Input { arity, .. } | Op::Output { arity, .. } | Op::Call { arity, .. } => {
                    arity
                }
                _ => 0,
            };
        }
        let bit = |node: NodeId| {
            let body = code.body_of(node);
            Bit::new(places[node.index()], sizes[body.index()], body == code.main)
        };
        let first = |node| code.op(node).passed().map_or(UseId(0), |(first, _)| first);

        let source = |name: Use| {
            let (Operand::Var(var), Referent::Bound(id)) =
                (code.operand(name.id()), name.referent())
            else {
                return Source::Nowhere;
            };
            let Some(node) = model.binder(id).and_then(|binder| binder.node()) else {
                return Source::Argument { up: var.up, index: var.slot };
            };
            match (node.term(), code.op(node.id())) {
                (Term::Input(..), Op::Input { slot, .. }) => {
                    Source::Received { up: var.up, bit: bit(node.id()).name(var.slot - slot) }
                }
                _ => Source::Nowhere,
            }
        };
        let uses: Vec<_> = model
            .uses()
            .map(|name| {
                let node = name.node().id();
                // A channel or a side of a match is no part of its own, and its bit is never read.
                let index = name.id().0.saturating_sub(first(node).0);
                UseNeeds { bit: bit(node).name(index), node, source: source(name) }
            })
            .collect();

        let nodes = model.nodes().map(|node| node.id()).map(|node| {
            let source = |name: UseId| uses[name.index()].source;
            let tested = match code.op(node) {
                Op::Input { channel, .. } | Op::Output { channel, .. } => {
                    [source(channel), Source::Nowhere]
                }
                Op::Match { left, .. } => [source(left), source(nth(left, 1))],
                _ => [Source::Nowhere; 2],
            };
            NodeNeeds { bit: bit(node), parent: code.parent(node), tested, first: first(node) }
        });
        Needs { nodes: nodes.collect(), uses }
    }

    #[inline]
    pub fn node(&self, node: NodeId) -> &NodeNeeds {
        &self.nodes[node.index()]
    }

    #[inline]
    pub fn name(&self, name: UseId) -> &UseNeeds {
        &self.uses[name.index()]
    }
}
