//! What each part of the model needs, in whichever unfolding it stands.
//!
//! Each unfolding has a bit for each parameter of its body, and then for each node, followed by
//! those for the names that the node sends, passes or receives.

use pi_syntax::model::{NodeId, Referent, Use, UseId};

use super::Dependence;
use super::marks::Bit;
use crate::exec::code::{BodyId, Code, Op, Operand};
use crate::ids::nth;

/// The parameter or received name that a use refers to, `up` replications further out. Its origin
/// is the call's argument or the sender's payload. Free and restricted names have none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub up: u16,
    pub bit: Bit,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeNeeds {
    pub bit: Bit,
    /// How far back its parent is: 0 for the root of a body, which needs its call or replication.
    to_parent: u32,
    /// How many of the names just before `first` it tests: its channel, or both sides of its match.
    tests: u8,
    /// Its payloads or arguments: the first, and how many.
    pub first: UseId,
    pub passes: u32,
    /// How many parameters its body has.
    pub parameters: u32,
    /// For a call in a body of one word, the arguments that are the caller's own parameter of the
    /// same position, as a mask. A recursive process mostly hands its parameters on so.
    pub handed_on: u32,
    /// Whether its parent is a prefix.
    pub continues: bool,
    /// Whether there is a prefix above it in its body.
    pub guarded: bool,
    /// Whether its body is that of a replication.
    pub replicated: bool,
    /// All that it needs below the nearest prefix above it, under `data` and under `causal`, if that
    /// is within one word. Otherwise 0.
    masks: [u32; 2],
}

impl NodeNeeds {
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        (self.to_parent > 0).then(|| NodeId(node.0 - self.to_parent))
    }

    #[inline]
    pub fn mask(&self, dependence: Dependence) -> u32 {
        self.masks[usize::from(dependence == Dependence::Causal)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct UseNeeds {
    pub bit: Bit,
    pub node: NodeId,
    pub source: Option<Source>,
    /// Its own bit and its source's, if they are within one word. Otherwise 0.
    pub mask: u32,
}

#[derive(Debug)]
pub(crate) struct Needs {
    nodes: Vec<NodeNeeds>,
    uses: Vec<UseNeeds>,
}

/// The bit with those of the sources, if all are in the word of an unfolding.
fn mask(bit: Bit, sources: &[Option<Source>]) -> Option<u32> {
    let near = |source: &Source| source.bit.own_mask().filter(|_| source.up == 0);
    sources.iter().flatten().try_fold(bit.own_mask()?, |mask, source| Some(mask | near(source)?))
}

struct Layout<'c> {
    code: &'c Code,
    parameters: Vec<u32>,
    sizes: Vec<u32>,
    places: Vec<u32>,
}

impl Layout<'_> {
    fn new(code: &Code) -> Layout<'_> {
        let model = &code.model;
        let mut parameters: Vec<_> =
            model.definitions().map(|d| d.parameters().len() as u32).collect();
        parameters.resize(code.bodies().len(), 0);
        let mut sizes = parameters.clone();
        let place = |node: NodeId| {
            let names = match code.op(node) {
                Op::Input { arity, .. } | Op::Output { arity, .. } | Op::Call { arity, .. } => {
                    arity
                }
                _ => 0,
            };
            let size = &mut sizes[code.body_of(node).index()];
            std::mem::replace(size, *size + 1 + names)
        };
        let places = model.nodes().map(|node| node.id()).map(place).collect();
        Layout { code, parameters, sizes, places }
    }

    fn bit_in(&self, body: BodyId, index: u32) -> Bit {
        Bit::new(index, self.sizes[body.index()], body == self.code.main)
    }

    fn bit(&self, node: NodeId) -> Bit {
        self.bit_in(self.code.body_of(node), self.places[node.index()])
    }

    fn source(&self, name: Use) -> Option<Source> {
        let code = self.code;
        let (Operand::Var(var), Referent::Bound(id)) = (code.operand(name.id()), name.referent())
        else {
            return None;
        };
        let bit = match code.model.binder(id)?.node() {
            None => self.bit_in(code.home(id).0, var.slot),
            Some(node) => match code.op(node.id()) {
                Op::Input { slot, .. } => self.bit(node.id()).name(var.slot - slot),
                _ => return None,
            },
        };
        Some(Source { up: var.up, bit })
    }

    fn name(&self, name: Use) -> UseNeeds {
        let (node, source) = (name.node().id(), self.source(name));
        // A channel or a side of a match is no part of its own, and its bit is never read.
        let index =
            self.code.op(node).passed().map_or(0, |(first, _)| name.id().0.saturating_sub(first.0));
        let bit = self.bit(node).name(index);
        UseNeeds { bit, node, source, mask: mask(bit, &[source]).unwrap_or(0) }
    }

    fn node(&self, node: NodeId, needs: &Needs) -> NodeNeeds {
        let (code, bit) = (self.code, self.bit(node));
        let (first, passes, tests) = match code.op(node) {
            Op::Input { channel, .. } => (nth(channel, 1), 0, 1),
            Op::Output { channel, arity } => (nth(channel, 1), arity, 1),
            Op::Match { left, .. } => (nth(left, 2), 0, 2),
            Op::Call { first, arity, .. } => (first, arity, 0),
            _ => (UseId(0), 0, 0),
        };
        let tested =
            [1, 2].map(|back| (back <= tests).then(|| needs.name(UseId(first.0 - back)).source)?);
        let parent = code.parent(node);
        let continues = parent.is_some_and(|parent| code.op(parent).is_prefix());
        let above = parent.filter(|_| !continues).map(|parent| needs.node(parent));
        let masks = [0, 1].map(|causal| match (mask(bit, &tested[..2 * causal]), above) {
            (Some(own), None) => own,
            (Some(own), Some(above)) if above.masks[causal] != 0 => own | above.masks[causal],
            _ => 0,
        });
        let parameters = self.parameters[code.body_of(node).index()];
        let handed_on = (0..passes.min(parameters)).filter_map(|i| {
            let parameter = bit.at(i).own_mask()?;
            (needs.name(nth(first, i)).mask == parameter | bit.name(i).own_mask()?)
                .then_some(parameter)
        });
        NodeNeeds {
            handed_on: handed_on.fold(0, |all, one| all | one),
            bit,
            to_parent: parent.map_or(0, |parent| node.0 - parent.0),
            tests: tests as u8,
            first,
            passes,
            parameters,
            continues,
            guarded: continues || above.is_some_and(|above| above.guarded),
            replicated: code.body(code.body_of(node)).outer.is_some(),
            masks,
        }
    }
}

impl Needs {
    pub fn new(code: &Code) -> Needs {
        let layout = Layout::new(code);
        let uses = code.model.uses().map(|name| layout.name(name)).collect();
        let mut needs = Needs { nodes: Vec::with_capacity(code.model.nodes().len()), uses };
        for node in code.model.nodes() {
            needs.nodes.push(layout.node(node.id(), &needs));
        }
        needs
    }

    #[inline]
    pub fn node(&self, node: NodeId) -> &NodeNeeds {
        &self.nodes[node.index()]
    }

    /// Where the names came from that a node tests. Only `causal` needs those.
    #[inline]
    pub fn tested(&self, node: &NodeNeeds, dependence: Dependence) -> impl Iterator<Item = Source> {
        let count = if dependence == Dependence::Causal { usize::from(node.tests) } else { 0 };
        self.uses[node.first.index() - count..node.first.index()]
            .iter()
            .filter_map(|name| name.source)
    }

    #[inline]
    pub fn name(&self, name: UseId) -> &UseNeeds {
        &self.uses[name.index()]
    }
}
