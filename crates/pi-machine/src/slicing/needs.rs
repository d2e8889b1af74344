//! What each part of the model needs, in whichever unfolding it stands.
//!
//! Each unfolding has a bit for each parameter of its body, and then for each node, followed by
//! those for the names that the node sends, passes or receives.
//!
//! Most bodies fit in one word. All that a node needs is then one **mask**, to set or test at once,
//! and so are all the arguments of a call. Where there is no mask the sweeps follow the needs one by
//! one, with the same result. `docs/performance.md` says what each kind of mask saves.

use std::ops::Range;

use pi_syntax::model::{BinderId, NodeId, Use, UseId};

use super::Dependence;
use super::marks::{Bit, Mask, Storage};
use super::origins::{Fronts, is_front, needed_variables};
use crate::exec::code::{BodyId, Code, Occurrences, Op};
use crate::ids::nth;
use crate::record::run::Run;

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
    /// How many of the names just before `first` it tests: its channel, its test, or both sides of
    /// its match.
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

#[derive(Clone, Debug)]
pub(super) struct UseNeeds {
    pub bit: Bit,
    pub node: NodeId,
    /// Its places in [`Needs::variables`].
    variables: Range<u32>,
    /// Whether it is the oldest value of a queue, whose origin is in [`Needs::fronts`].
    pub is_front: bool,
}

#[derive(Debug)]
pub(super) struct Needs {
    nodes: Vec<NodeNeeds>,
    uses: Vec<UseNeeds>,
    variables: Vec<Variable>,
    pub fronts: Fronts,
}

impl Needs {
    pub fn new(run: &Run) -> Needs {
        let code = run.code();
        let (layout, mut variables) = (Layout::new(code), Vec::new());
        let uses = code.model.uses().map(|name| layout.name(name, &mut variables)).collect();
        let nodes = Vec::with_capacity(code.model.nodes().len());
        let mut needs = Needs { nodes, uses, variables, fronts: Fronts::new(run) };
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

    /// The variables of a use that have an origin.
    #[inline]
    pub fn variables(&self, name: &UseNeeds) -> impl Iterator<Item = Variable> {
        self.variables[name.variables.start as usize..name.variables.end as usize].iter().copied()
    }

    /// Where the names came from that a node tests. Only `causal` needs those.
    #[inline]
    pub fn tested(
        &self,
        node: &NodeNeeds,
        dependence: Dependence,
    ) -> impl Iterator<Item = Variable> {
        let count = if dependence == Dependence::Causal { usize::from(node.tests) } else { 0 };
        self.uses[node.first.index() - count..][..count]
            .iter()
            .flat_map(|name| self.variables(name))
    }

    /// For the next node. Those before it, and so its parent, are in the table.
    fn of_node(&self, code: &Code, node: NodeId, bit: Bit) -> NodeNeeds {
        let Occurrences { first, tested, passed: passes } = code.op(node).occurrences();
        let first = nth(first, tested);
        let parent = code.parent(node);
        let continues = parent.is_some_and(|parent| code.op(parent).is_prefix());
        let above = parent.filter(|_| !continues).map(|parent| self.node(parent));
        let mut passed = (0..passes).map(|i| self.name(nth(first, i)));
        let passed =
            passed.try_fold(0, |all, x| Some(all | mask_with(x.bit, self.variables(x))?.get()));
        let mut needs = NodeNeeds {
            bit,
            to_parent: parent.map_or(0, |parent| node.0 - parent.0),
            tests: tested as u8,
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

    fn variable(&self, at: NodeId, binder: BinderId) -> Option<Variable> {
        let (code, var) = (self.code, self.code.var(at, binder));
        let bit = match code.model.binder(binder)?.node() {
            None => self.bit_in(code.home(binder).0, var.slot),
            Some(node) => {
                let Op::Input { slot, .. } = code.op(node.id()) else { return None };
                self.bit(node.id()).name(var.slot - slot)
            }
        };
        Some(Variable { up: var.up, bit })
    }

    /// Adds the use's variables to a list.
    fn name(&self, name: Use, all: &mut Vec<Variable>) -> UseNeeds {
        let (model, node, start) = (name.model(), name.node().id(), all.len() as u32);
        all.extend(needed_variables(model, name.id()).filter_map(|id| self.variable(node, id)));
        // A channel, a test or a side of a match is no part of its own, and its bit is never read.
        let index =
            self.code.op(node).passed().map_or(0, |(first, _)| name.id().0.saturating_sub(first.0));
        let (bit, is_front) = (self.bit(node).name(index), is_front(model, name.id()));
        UseNeeds { bit, node, variables: start..all.len() as u32, is_front }
    }
}
