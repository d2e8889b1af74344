//! As much of a file's structure as decides what its names mean. It is flat, so nothing recurses.

use std::collections::{BTreeMap, HashMap};
use std::ops::Index;
use std::rc::Rc;

use pi_syntax::model::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    In,
    Out,
}

/// Names, each with its place in the list that gave them.
pub type Names<'t> = Rc<BTreeMap<&'t str, usize>>;

pub enum Kind<'t> {
    Action(&'t str, Direction),
    Call(&'t str),
    /// Parts that never act at once: a sum, or prefixes and what follows them.
    Group,
    Par {
        in_sum: bool,
    },
    Restrict(Names<'t>),
    /// The new name of each old one.
    Relabel(BTreeMap<&'t str, &'t str>),
    /// The body of this definition.
    Body(&'t str),
}

pub struct Node<'t> {
    pub kind: Kind<'t>,
    /// For a relabelling, its brackets. For a body, the definition's name.
    pub span: Span,
    pub parent: Option<NodeId>,
    pub children: Vec<NodeId>,
}

pub struct Definition<'t> {
    pub name: &'t str,
    pub span: Span,
    /// Those that are written.
    pub parameters: Vec<&'t str>,
    pub restricts: bool,
    pub callees: Vec<&'t str>,
}

#[derive(Default)]
pub struct Tree<'t> {
    pub nodes: Vec<Node<'t>>,
    pub definitions: Vec<Definition<'t>>,
}

impl<'t> Tree<'t> {
    pub fn add(&mut self, kind: Kind<'t>, span: Span, children: Vec<NodeId>) -> NodeId {
        let id = NodeId(self.nodes.len());
        for child in &children {
            self.nodes[child.0].parent = Some(id);
        }
        self.nodes.push(Node { kind, span, parent: None, children });
        id
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    pub fn above(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self[id].parent, |&id| self[id].parent)
    }

    /// The calls of each definition.
    pub fn calls(&self) -> HashMap<&'t str, Vec<NodeId>> {
        let mut calls: HashMap<_, Vec<_>> = HashMap::new();
        for id in self.ids() {
            if let Kind::Call(callee) = self[id].kind {
                calls.entry(callee).or_default().push(id);
            }
        }
        calls
    }
}

impl<'t> Index<NodeId> for Tree<'t> {
    type Output = Node<'t>;

    fn index(&self, id: NodeId) -> &Node<'t> {
        &self.nodes[id.0]
    }
}
