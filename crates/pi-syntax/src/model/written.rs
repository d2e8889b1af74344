//! A model with values has two trees, and this module leads from one to the other.
//!
//! The *written* tree has a node for each construct in the text. The *elaborated* tree is the one
//! that runs, and the only one that the API shows. It has no constants, `par`, `sum`, sequences or
//! declarations, so it can have any number of *copies* of a written part. Both are [`Model`]s.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::library::library;
use super::tree::Kind;
use super::{BinderId, DefinitionId, Model, Node, NodeId, Part, Scalar, Span, Use, UseId};

/// What a written tree has besides its nodes.
#[derive(Clone, Debug, Default)]
pub(super) struct Forms {
    /// The range of an index, of a received number or of an array of objects.
    pub bounds: BTreeMap<BinderId, Bounds>,
    /// Each initialiser, with the name that it is for. It is a hole, or a call with that name as
    /// its first argument. Those of a `new` are its first children, and those of `global` are roots.
    pub initialisers: BTreeMap<NodeId, BinderId>,
    /// How many definitions, from the last, stand in for built-in ones.
    pub built_in: usize,
    /// The expressions of the constants that a setting overrides, in order, with the new values.
    pub overridden: Vec<(Span, Scalar)>,
    /// Whether some variable has the name of a definition.
    pub hides_definition: bool,
    /// Whether the text binds `assert`, sends on it or passes it on.
    pub assert_is_name: bool,
    /// The inputs on `assert` that would be assertions if it did not, in order.
    pub like_assertions: Vec<NodeId>,
}

/// `low..high` or `low..=high`. The use for `high` follows that for `low`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub low: UseId,
    pub inclusive: bool,
}

/// Where the parts of an elaborated tree come from.
#[derive(Clone, Debug, Default)]
pub(super) struct Origins {
    pub written: Option<Arc<Model>>,
    pub nodes: Vec<NodeOrigin>,
    /// None for a hidden argument.
    pub uses: Vec<Option<UseId>>,
    pub definitions: Vec<DefinitionOrigin>,
    /// The first copy of each written part that has one.
    pub first_nodes: Vec<Option<NodeId>>,
    pub first_uses: Vec<Option<UseId>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NodeOrigin {
    /// None for the `|` that starts the global objects. In the library, if the node is built in.
    pub written: Option<NodeId>,
    /// The continuation that follows when the node comes to `0`.
    pub then: Option<DefinitionId>,
    pub object_code: bool,
    pub built_in: bool,
    /// Whether it is the call that starts an object.
    pub declares: bool,
}

/// As [`Role`](super::Role).
#[derive(Clone, Copy, Debug)]
pub(super) enum DefinitionOrigin {
    Written,
    Copy(DefinitionId),
    Continuation(Option<DefinitionId>),
    BuiltIn,
}

impl Bounds {
    pub fn uses(self, model: &Model) -> Option<[Use<'_>; 2]> {
        Some([model.use_of(self.low)?, model.use_of(UseId(self.low.0 + 1))?])
    }
}

impl Model {
    /// The written tree. A model without values is its own.
    pub(super) fn written(&self) -> &Self {
        self.origins.written.as_deref().unwrap_or(self)
    }

    /// The written part that an elaborated part is a copy of, if the text has one.
    pub(super) fn written_part(&self, part: Part) -> Option<Part> {
        if self.origins.written.is_none() {
            return Some(part);
        }
        let (node, written) = match part {
            Part::Node(id) => (self.node(id)?, self.node(id)?.origin().written.map(Part::Node)),
            Part::Use(id) => {
                (self.use_of(id)?.node(), self.origins.uses[id.index()].map(Part::Use))
            }
        };
        written.filter(|_| !node.is_built_in())
    }

    /// The first copy of a written part. A sequence goes with its first part.
    pub(super) fn first_copy(&self, written: Part) -> Option<Part> {
        let Some(tree) = &self.origins.written else { return Some(written) };
        match written {
            Part::Node(id) => self.origins.first_nodes[tree.leader(id).index()].map(Part::Node),
            Part::Use(id) => self.origins.first_uses[id.index()].map(Part::Use),
        }
    }

    /// The written node that runs first: the node itself, unless it is a sequence.
    pub(super) fn leader(&self, mut node: NodeId) -> NodeId {
        while self.nodes[node.index()].kind == Kind::Sequence {
            node.0 += 1;
        }
        node
    }

    /// The first of the [copies](Model::copies) of a part, which can stand for them all.
    pub fn original(&self, part: Part) -> Part {
        self.written_part(part).and_then(|written| self.first_copy(written)).unwrap_or(part)
    }

    /// Every part that comes from the same piece of text as this one, itself included, in order.
    ///
    /// A `par`, a sequence or an object makes several parts of one piece of text. To erase or mark
    /// what the author wrote is to erase or mark them all.
    ///
    /// ```
    /// # use pi_syntax::model::{Model, Position};
    /// let model: Model = "par i in 0..3. out<i>".parse()?;
    /// let output = model.part_at(Position { line: 1, column: 16 }).unwrap();
    /// assert_eq!(model.copies(output).len(), 3);
    /// # Ok::<(), pi_syntax::model::Diagnostics>(())
    /// ```
    pub fn copies(&self, part: Part) -> Vec<Part> {
        let Some(written) = self.written_part(part).filter(|_| self.has_values()) else {
            return vec![part];
        };
        let same = |part: &Part| self.written_part(*part) == Some(written);
        match part {
            Part::Node(_) => self.nodes().map(|node| node.id().into()).filter(same).collect(),
            Part::Use(_) => self.uses().map(|name| name.id().into()).filter(same).collect(),
        }
    }

    /// What a slice keeps of the written tree: each part of which it keeps a copy, and each that
    /// has no copy to erase, such as the body of an empty `par`.
    pub(super) fn written_slice(&self, keeps: impl Fn(Part) -> bool) -> impl Fn(Part) -> bool {
        let Origins { first_nodes, first_uses, .. } = &self.origins;
        let mut nodes: Vec<bool> = first_nodes.iter().map(Option::is_none).collect();
        let mut uses: Vec<bool> = first_uses.iter().map(Option::is_none).collect();
        let mut next = NodeId(0);
        while let Some(node) = self.node(next) {
            if !keeps(next.into()) {
                next = node.end();
                continue;
            }
            let passed = node.passed().map(|name| name.id().into()).filter(|&name| keeps(name));
            for part in passed.chain([next.into()]).filter_map(|part| self.written_part(part)) {
                match part {
                    Part::Node(id) => nodes[id.index()] = true,
                    Part::Use(id) => uses[id.index()] = true,
                }
            }
            next.0 += 1;
        }
        for node in self.written().nodes().rev().filter(|node| node.kind() == Kind::Sequence) {
            nodes[node.id().index()] = nodes[node.id().index() + 1];
        }
        move |part| match part {
            Part::Node(id) => nodes[id.index()],
            Part::Use(id) => uses[id.index()],
        }
    }
}

impl Node<'_> {
    pub(super) fn origin(self) -> NodeOrigin {
        self.model().origins.nodes.get(self.id().index()).copied().unwrap_or_default()
    }

    /// In a written tree, the name that it initialises.
    pub(super) fn initialises(self) -> Option<BinderId> {
        self.model().forms.initialisers.get(&self.id()).copied()
    }
}

impl<'m> Use<'m> {
    /// The use that it is a copy of, in the text or in the library.
    pub(super) fn as_written(self) -> Option<Use<'m>> {
        let id = (*self.model().origins.uses.get(self.id().index())?)?;
        if self.node().is_built_in() { library() } else { self.model().written() }.use_of(id)
    }
}
