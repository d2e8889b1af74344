//! What each part of the model needs, in whichever unfolding it stands.
//!
//! Each unfolding has a bit for each parameter of its body, and then for each node, followed by
//! those for the names that the node sends, passes or receives.
//!
//! Most bodies fit in one word. All that a node needs is then one **mask**, to set or test at once,
//! and so are all the arguments of a call. Where there is no mask the sweeps follow the needs one by
//! one, with the same result. `docs/performance.md` says what each kind of mask saves.

use pi_syntax::model::{NodeId, Referent, Use, UseId};

use super::Dependence;
use super::marks::{Bit, Mask, Storage};
use crate::exec::code::{BodyId, Code, Op, Operand};
use crate::ids::nth;

/// The parameter or received name that a use refers to, `up` replications further out. Its origin
/// is the call's argument or the sender's payload. Free and restricted names have none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub up: u16,
    pub bit: Bit,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NodeNeeds {
    pub bit: Bit,
    /// How far back its parent is: 0 for the root of a body, which needs its call or replication.
    to_parent: u32,
    /// How many of the names just before `first` it tests: its channel, or both sides of its match.
    tests: u8,
    /// Its payloads or arguments: the first, and how many.
    pub first: UseId,
    pub passes: u32,
    /// Whether its parent is a prefix.
    pub continues: bool,
    /// Whether there is a prefix above it in its body.
    pub guarded: bool,
    /// Whether its body is that of a replication.
    pub replicated: bool,
    /// It and all that it needs below the nearest prefix above it, under `data` and under `causal`.
    masks: [Option<Mask>; 2],
    /// All its payloads or arguments, and their variables.
    pub passed_mask: Option<Mask>,
}

impl NodeNeeds {
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        (self.to_parent > 0).then(|| NodeId(node.0 - self.to_parent))
    }

    /// The bit of the root of its body, which comes after the parameters that `gate` passes.
    #[inline]
    pub fn root_bit(&self, gate: &NodeNeeds) -> Bit {
        self.bit.at(gate.passes)
    }

    #[inline]
    pub fn mask(&self, dependence: Dependence) -> Option<Mask> {
        self.masks[usize::from(dependence == Dependence::Causal)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct UseNeeds {
    pub bit: Bit,
    pub node: NodeId,
    pub variable: Option<Variable>,
}

#[derive(Debug)]
pub(super) struct Needs {
    nodes: Vec<NodeNeeds>,
    uses: Vec<UseNeeds>,
}

impl Needs {
    pub fn new(code: &Code) -> Needs {
        let layout = Layout::new(code);
        let uses = code.model.uses().map(|name| layout.name(name)).collect();
        let mut needs = Needs { nodes: Vec::with_capacity(code.model.nodes().len()), uses };
        for node in code.model.nodes().map(|node| node.id()) {
            needs.nodes.push(needs.of_node(code, node, layout.bit(node)));
        }
        needs
    }

    #[inline]
    pub fn node(&self, node: NodeId) -> &NodeNeeds {
        &self.nodes[node.index()]
    }

    #[inline]
    pub fn name(&self, name: UseId) -> &UseNeeds {
        &self.uses[name.index()]
    }

    /// Where the names came from that a node tests. Only `causal` needs those.
    #[inline]
    pub fn tested(
        &self,
        node: &NodeNeeds,
        dependence: Dependence,
    ) -> impl Iterator<Item = Variable> {
        let count = if dependence == Dependence::Causal { usize::from(node.tests) } else { 0 };
        self.uses[node.first.index() - count..][..count].iter().filter_map(|name| name.variable)
    }

    /// For the next node. Those before it, and so its parent, are in the table.
    fn of_node(&self, code: &Code, node: NodeId, bit: Bit) -> NodeNeeds {
        let (first, passes, tests) = match code.op(node) {
            Op::Input { channel, .. } => (nth(channel, 1), 0, 1),
            Op::Output { channel, arity } => (nth(channel, 1), arity, 1),
            Op::Match { left, .. } => (nth(left, 2), 0, 2),
            Op::Call { first, arity, .. } => (first, arity, 0),
            _ => (UseId(0), 0, 0),
        };
        let parent = code.parent(node);
        let continues = parent.is_some_and(|parent| code.op(parent).is_prefix());
        let above = parent.filter(|_| !continues).map(|parent| self.node(parent));
        let mut passed = (0..passes).map(|i| self.name(nth(first, i)));
        let passed = passed.try_fold(0, |all, x| Some(all | mask_with(x.bit, x.variable)?.get()));
        let mut needs = NodeNeeds {
            bit,
            to_parent: parent.map_or(0, |parent| node.0 - parent.0),
            tests,
            first,
            passes,
            continues,
            guarded: continues || above.is_some_and(|above| above.guarded),
            replicated: code.body(code.body_of(node)).outer.is_some(),
            masks: [None; 2],
            passed_mask: passed.and_then(Mask::new),
        };
        needs.masks = [Dependence::Data, Dependence::Causal].map(|dependence| {
            let own = mask_with(bit, self.tested(&needs, dependence))?;
            above.map_or(Some(own), |above| Some(own | above.mask(dependence)?))
        });
        needs
    }
}

/// A bit and some variables, if all are in the word of one unfolding.
fn mask_with(bit: Bit, variables: impl IntoIterator<Item = Variable>) -> Option<Mask> {
    let near = |variable: Variable| variable.bit.mask().filter(|_| variable.up == 0);
    variables.into_iter().try_fold(bit.mask()?, |mask, variable| Some(mask | near(variable)?))
}

/// Gives each part its bit.
struct Layout<'c> {
    code: &'c Code,
    /// How many bits each body has, and which is each node's.
    sizes: Vec<u32>,
    indices: Vec<u32>,
}

impl Layout<'_> {
    fn new(code: &Code) -> Layout<'_> {
        let parameters = code.model.definitions().map(|d| d.parameters().len() as u32);
        let mut sizes = Vec::from_iter(parameters);
        sizes.resize(code.bodies().len(), 0);
        let index = |node: NodeId| {
            let op = code.op(node);
            let (_, names) = op.subject().or(op.passed()).unzip();
            let size = &mut sizes[code.body_of(node).index()];
            std::mem::replace(size, *size + 1 + names.unwrap_or(0))
        };
        let indices = code.model.nodes().map(|node| node.id()).map(index).collect();
        Layout { code, sizes, indices }
    }

    fn bit_in(&self, body: BodyId, index: u32) -> Bit {
        Bit { index, storage: Storage::for_body(self.sizes[body.index()], body == self.code.main) }
    }

    fn bit(&self, node: NodeId) -> Bit {
        self.bit_in(self.code.body_of(node), self.indices[node.index()])
    }

    fn variable(&self, name: Use) -> Option<Variable> {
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
        Some(Variable { up: var.up, bit })
    }

    fn name(&self, name: Use) -> UseNeeds {
        let node = name.node().id();
        // A channel or a side of a match is no part of its own, and its bit is never read.
        let index =
            self.code.op(node).passed().map_or(0, |(first, _)| name.id().0.saturating_sub(first.0));
        UseNeeds { bit: self.bit(node).name(index), node, variable: self.variable(name) }
    }
}
