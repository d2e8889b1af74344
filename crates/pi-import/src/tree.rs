//! As much of a file's structure as decides what its names mean. It is flat, so nothing recurses,
//! and a node comes after its parts.

use std::collections::{BTreeMap, HashMap};
use std::ops::{Index, IndexMut, Range};
use std::rc::Rc;

use pi_syntax::model::Span;

use crate::names::{Name, Names};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    Out,
}

/// Names, each with its place in the list that gave them.
pub type Set = Rc<BTreeMap<Name, usize>>;

/// The new name of each old one.
pub type Renaming = Rc<BTreeMap<Name, Name>>;

/// How a restriction was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Written {
    Listed,
    /// `\ {*, a}`, whose set is all the file's other channels.
    AllBut,
    /// `[tau/a]`.
    Hidden,
}

pub enum Kind {
    Action(Name, Direction),
    Call(Name),
    /// `0`, or parentheses.
    Group,
    /// Prefixes and guards, and then a process.
    Prefixed,
    Sum,
    Par {
        in_sum: bool,
    },
    Restrict(Set, Written),
    Relabel(Renaming),
    /// Stands over a call, and gives the name that is passed for each parameter. To the names
    /// under it that is a relabelling, but one that lets them meet if it merges them.
    Pass(Renaming),
    /// The body of this definition.
    Body(Name),
    /// pseuCo's `P; Q`.
    Sequence,
    /// pseuCo's `1`.
    Exit,
    /// Where a last prefix of pseuCo has nothing after it.
    OpenEnd,
}

impl Kind {
    pub fn restricts(&self, name: Name) -> bool {
        matches!(self, Self::Restrict(set, _) if set.contains_key(&name))
    }

    pub fn renaming(&self) -> Option<&Renaming> {
        if let Self::Relabel(map) | Self::Pass(map) = self { Some(map) } else { None }
    }

    /// What a name of this node's parts is called outside it.
    pub fn rename(&self, name: Name) -> Name {
        *self.renaming().and_then(|map| map.get(&name)).unwrap_or(&name)
    }

    /// The names that it restricts or renames.
    pub fn bound(&self) -> impl Iterator<Item = Name> {
        let set = if let Self::Restrict(set, _) = self { Some(set.keys()) } else { None };
        let renamed = self.renaming().map(|map| map.keys());
        set.into_iter().flatten().chain(renamed.into_iter().flatten()).copied()
    }

    /// The names that it renames others to.
    pub fn targets(&self) -> impl Iterator<Item = Name> {
        self.renaming().into_iter().flat_map(|map| map.values().copied())
    }
}

pub struct Node {
    pub kind: Kind,
    /// For a relabelling, its brackets. For a body, the definition's name and parameters.
    pub span: Span,
    pub parent: Option<NodeId>,
    children: Range<u32>,
}

/// A pseuCo expression, already in the model language.
#[derive(Clone)]
pub struct Value {
    pub text: String,
    /// How tightly its outermost operator binds.
    pub level: u8,
    /// It is no number outside these bounds, which are included.
    pub bounds: (i64, i64),
    pub variables: Vec<Name>,
}

pub enum Argument {
    /// A channel, or a parameter that is passed on.
    Name(Name),
    Value(Value),
}

pub struct Definition<'t> {
    pub name: &'t str,
    pub span: Span,
    /// Those that are written.
    pub parameters: Vec<&'t str>,
    /// The same as names, where the translation rewrites them.
    pub variables: Vec<Name>,
    /// The last is its body.
    pub nodes: Range<u32>,
}

impl Definition<'_> {
    pub fn body(&self) -> NodeId {
        NodeId(self.nodes.end - 1)
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.nodes.clone().map(NodeId)
    }
}

#[derive(Default)]
pub struct Tree<'t> {
    nodes: Vec<Node>,
    children: Vec<NodeId>,
    pub names: Names<'t>,
    pub definitions: Vec<Definition<'t>>,
    /// The place of each of those, by its name.
    pub defined: HashMap<Name, usize>,
    /// The arguments of the calls that have any.
    pub arguments: BTreeMap<NodeId, Vec<Argument>>,
}

impl<'t> Tree<'t> {
    pub fn add(&mut self, kind: Kind, span: Span, children: &[NodeId]) -> NodeId {
        let (id, first) = (self.next_id(), self.children.len() as u32);
        for &child in children {
            self[child].parent = Some(id);
        }
        self.children.extend(children);
        let children = first..self.children.len() as u32;
        self.nodes.push(Node { kind, span, parent: None, children });
        id
    }

    pub fn next_id(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn children(&self, id: NodeId) -> &[NodeId] {
        let Range { start, end } = self[id].children;
        &self.children[start as usize..end as usize]
    }

    pub fn above(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self[id].parent, |&id| self[id].parent)
    }

    pub fn definition(&self, name: Name) -> Option<&Definition<'t>> {
        self.defined.get(&name).map(|&index| &self.definitions[index])
    }

    pub fn callee(&self, id: NodeId) -> Option<&Definition<'t>> {
        if let Kind::Call(callee) = self[id].kind { self.definition(callee) } else { None }
    }

    /// The parts of a node, or the body that it calls.
    pub fn below(&self, id: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        self.children(id).iter().copied().chain(self.callee(id).map(Definition::body))
    }

    /// For each node, whether a root leads down to it by ways from a node to a part that `follows`.
    pub fn reached(
        &self,
        roots: impl IntoIterator<Item = NodeId>,
        follows: impl Fn(NodeId, NodeId) -> bool,
    ) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.nodes.len()], Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut reached[id.index()], true) {
                pending.extend(self.below(id).filter(|&part| follows(id, part)));
            }
        }
        reached
    }

    /// The calls of each definition.
    pub fn calls(&self) -> HashMap<Name, Vec<NodeId>> {
        let mut calls: HashMap<_, Vec<_>> = HashMap::new();
        for id in self.ids() {
            if let Kind::Call(callee) = self[id].kind {
                calls.entry(callee).or_default().push(id);
            }
        }
        calls
    }

    /// Each argument of each call, with the parameter that it is passed for.
    pub fn passed(&self) -> impl Iterator<Item = (NodeId, Name, &Argument)> {
        self.arguments.iter().flat_map(|(&call, arguments)| {
            let variables = self.callee(call).into_iter().flat_map(|callee| &callee.variables);
            variables.zip(arguments).map(move |(&variable, argument)| (call, variable, argument))
        })
    }
}

impl Index<NodeId> for Tree<'_> {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Tree<'_> {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
