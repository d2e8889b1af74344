//! A parsed model: flat tables, so that no depth of nesting recurses, read through cursors.

use std::ops::Range;

use super::idle::Marks;
use super::lines::Lines;
use super::values::Values;
use super::written::{Forms, Origins};
use super::{BinderId, DefinitionId, Diagnostic, GlobalId, Grammar, NodeId, Span, UseId};

/// Which way a match goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// `[x = y]`
    Equal,
    /// `[x != y]`
    Different,
}

/// What a name stands for where it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    /// `_`
    Hole,
    /// A free name.
    Global(GlobalId),
    /// A bound name.
    Bound(BinderId),
}

/// A model, with every name and call resolved.
///
/// Constants, `par`, `sum`, sequences and declarations are written out in the other forms, so
/// several parts can come from one piece of text: see [`Model::copies`].
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) text: String,
    pub(super) nodes: Vec<NodeData>,
    pub(super) uses: Vec<UseData>,
    pub(super) binders: Vec<BinderData>,
    pub(super) globals: Vec<Box<str>>,
    /// The free names that a definition has too, in order.
    pub(super) defined_globals: Vec<GlobalId>,
    pub(super) definitions: Vec<DefinitionData>,
    pub(super) main: NodeId,
    /// The nodes that stand in parentheses, in order, each with its outermost pair.
    pub(super) parentheses: Vec<(NodeId, Span)>,
    pub(super) marks: Marks,
    pub(super) lines: Lines,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) grammar: Grammar,
    pub(super) values: Values,
    pub(super) forms: Forms,
    pub(super) origins: Origins,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NodeData {
    pub kind: Kind,
    /// Without the parentheses round it. Empty for a `.0` that was left out.
    pub span: Span,
    /// The node itself, for a root.
    pub parent: NodeId,
    /// One past the last node of the subtree.
    pub end: NodeId,
}

/// The first child of a node is the next node. Lists of names are consecutive ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Hole,
    Nil,
    Input {
        channel: UseId,
        first: BinderId,
        arity: u32,
    },
    /// The payloads follow the channel.
    Output {
        channel: UseId,
        arity: u32,
    },
    Tau,
    /// The right side follows the left.
    Match {
        left: UseId,
        test: Test,
    },
    Guard(UseId),
    If(UseId),
    /// With the number of its message.
    Assert(UseId, Option<u32>),
    New {
        first: BinderId,
        count: u32,
    },
    Replicate,
    Sum,
    Par,
    Call {
        definition: DefinitionId,
        first: UseId,
        arity: u32,
    },
    /// `(P).Q`, in a written tree only.
    Sequence,
    /// `par i in 0..N. P` or `sum i in 0..N. P`, in a written tree only.
    Over(Chain, BinderId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Chain {
    Par,
    Sum,
}

/// What binds a name. An elaborated tree has only the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binding {
    /// An input, or a definition's list of parameters.
    Variable,
    Restricted,
    /// `par` or `sum`.
    Index,
    Global,
    Constant,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct UseData {
    pub referent: Referent,
    pub span: Span,
    pub node: NodeId,
}

#[derive(Clone, Debug)]
pub(super) struct BinderData {
    pub name: Box<str>,
    pub span: Span,
    pub node: Option<NodeId>,
    /// Whether a definition has the same name.
    pub hides: bool,
    pub binding: Binding,
}

#[derive(Clone, Debug)]
pub(super) struct DefinitionData {
    pub name: Box<str>,
    pub span: Span,
    pub first: BinderId,
    pub arity: u32,
    pub body: NodeId,
}

/// The outermost construct of a process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Term<'m> {
    /// `_`
    Hole,
    /// `0`, written or left out.
    Nil,
    /// `x(y, z).P`: the channel, the names it binds, the continuation.
    Input(Use<'m>, Binders<'m>, Node<'m>),
    /// `x<y, z>.P`: the channel, the payloads, the continuation.
    Output(Use<'m>, Uses<'m>, Node<'m>),
    /// `tau.P`
    Tau(Node<'m>),
    /// `[x = y]P` or `[x != y]P`
    Match(Use<'m>, Test, Use<'m>, Node<'m>),
    /// `new x, y. P`
    New(Binders<'m>, Node<'m>),
    /// `!P`
    Replicate(Node<'m>),
    /// `P + Q + R`, which stands for `P + (Q + R)`: two operands or more.
    Sum(Children<'m>),
    /// `P | Q | R`, which stands for `P | (Q | R)`: two operands or more.
    Par(Children<'m>),
    /// `Name(a, b)`
    Call(Definition<'m>, Uses<'m>),
    /// `[e]P`, unless it is a match of two plain names.
    Guard(Use<'m>, Node<'m>),
    /// `if e then P else Q`. An `else` that is left out is an implicit `0`.
    If(Use<'m>, Node<'m>, Node<'m>),
    /// `assert(e, "words").P`
    Assert(Use<'m>, Option<&'m str>, Node<'m>),
}

macro_rules! cursors {
    ($($(#[$doc:meta])* $name:ident($id:ident) in $table:ident, $one:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'m> {
            model: &'m Model,
            id: $id,
        }

        impl<'m> $name<'m> {
            /// Its number in the model.
            pub fn id(self) -> $id {
                self.id
            }

            /// The model that it is part of.
            pub fn model(self) -> &'m Model {
                self.model
            }

            /// Where it stands in the text.
            pub fn span(self) -> Span {
                self.model.$table[self.id.index()].span
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.id.fmt(f)
            }
        }

        impl Model {
            #[doc = concat!("The [`", stringify!($name), "`] with this number, if there is one.")]
            pub fn $one(&self, id: $id) -> Option<$name<'_>> {
                (id.index() < self.$table.len()).then_some($name { model: self, id })
            }

            #[doc = concat!("Every [`", stringify!($name), "`], in source order.")]
            pub fn $table(&self) -> impl ExactSizeIterator<Item = $name<'_>> + DoubleEndedIterator {
                (0..self.$table.len() as u32).map(|id| $name { model: self, id: $id(id) })
            }
        }
    )*};
}

cursors! {
    /// A process in a model.
    Node(NodeId) in nodes, node;
    /// An occurrence of a name.
    Use(UseId) in uses, use_of;
    /// A name where it is bound.
    Binder(BinderId) in binders, binder;
    /// `Name(a, b) = P`. Its span is that of `Name`.
    Definition(DefinitionId) in definitions, definition;
}

macro_rules! lists {
    ($($(#[$doc:meta])* $name:ident of $item:ident($id:ident);)*) => {$(
        $(#[$doc])*
        #[derive(Clone)]
        pub struct $name<'m> {
            model: &'m Model,
            ids: Range<u32>,
        }

        impl<'m> $name<'m> {
            fn new(model: &'m Model, first: $id, count: u32) -> Self {
                Self { model, ids: first.0..first.0 + count }
            }
        }

        impl<'m> Iterator for $name<'m> {
            type Item = $item<'m>;

            fn next(&mut self) -> Option<Self::Item> {
                self.nth(0)
            }

            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                self.ids.nth(n).map(|id| $item { model: self.model, id: $id(id) })
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.ids.size_hint()
            }
        }

        impl ExactSizeIterator for $name<'_> {}

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    )*};
}

lists! {
    /// Payloads or arguments, left to right.
    Uses of Use(UseId);
    /// Names bound together, left to right.
    Binders of Binder(BinderId);
}

/// The processes directly under a node, left to right.
#[derive(Clone, Debug)]
pub struct Children<'m> {
    next: Node<'m>,
    end: NodeId,
}

impl<'m> Iterator for Children<'m> {
    type Item = Node<'m>;

    fn next(&mut self) -> Option<Node<'m>> {
        let child = self.next;
        (child.id < self.end).then(|| {
            self.next.id = child.end();
            child
        })
    }
}

impl Model {
    pub(super) fn next_node(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    pub(super) fn next_use(&self) -> UseId {
        UseId(self.uses.len() as u32)
    }

    pub(super) fn next_binder(&self) -> BinderId {
        BinderId(self.binders.len() as u32)
    }

    /// The source text, with LF line ends and composed accents (NFC).
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The main process.
    pub fn main(&self) -> Node<'_> {
        Node { model: self, id: self.main }
    }

    /// The free names, in the order of their [`GlobalId`]s.
    pub fn globals(&self) -> impl ExactSizeIterator<Item = &str> {
        self.globals.iter().map(|name| &**name)
    }

    /// How a free name is spelled, if the model has it.
    pub fn global(&self, id: GlobalId) -> Option<&str> {
        self.globals.get(id.index()).map(|name| &**name)
    }
}

impl<'m> Node<'m> {
    fn data(self) -> &'m NodeData {
        &self.model.nodes[self.id.index()]
    }

    pub(super) fn kind(self) -> Kind {
        self.data().kind
    }

    /// Its outermost construct.
    #[inline]
    pub fn term(self) -> Term<'m> {
        let model = self.model;
        let name = |id| Use { model, id };
        let after = |id: UseId| UseId(id.0 + 1);
        let then = self.children().next;
        match self.data().kind {
            // No term stands for the last two, which the API never shows.
            Kind::Hole | Kind::Sequence | Kind::Over(..) => Term::Hole,
            Kind::Nil => Term::Nil,
            Kind::Input { channel, first, arity } => {
                Term::Input(name(channel), Binders::new(model, first, arity), then)
            }
            Kind::Output { channel, arity } => {
                Term::Output(name(channel), Uses::new(model, after(channel), arity), then)
            }
            Kind::Tau => Term::Tau(then),
            Kind::Match { left, test } => Term::Match(name(left), test, name(after(left)), then),
            Kind::Guard(test) => Term::Guard(name(test), then),
            Kind::If(test) => Term::If(name(test), then, Node { model, id: then.end() }),
            Kind::Assert(test, message) => {
                let message = message.map(|at| &*model.values.messages[at as usize]);
                Term::Assert(name(test), message, then)
            }
            Kind::New { first, count } => Term::New(Binders::new(model, first, count), then),
            Kind::Replicate => Term::Replicate(then),
            Kind::Sum => Term::Sum(self.children()),
            Kind::Par => Term::Par(self.children()),
            Kind::Call { definition: id, first, arity } => {
                Term::Call(Definition { model, id }, Uses::new(model, first, arity))
            }
        }
    }

    /// The processes directly under it.
    pub fn children(self) -> Children<'m> {
        Children { next: Node { id: NodeId(self.id.0 + 1), ..self }, end: self.end() }
    }

    /// The node above it: none for the main process or the body of a definition.
    pub fn parent(self) -> Option<Node<'m>> {
        let id = self.data().parent;
        (id != self.id).then_some(Node { id, ..self })
    }

    /// One past the last node of its subtree.
    pub fn end(self) -> NodeId {
        self.data().end
    }

    /// Whether it is an input, an output or `tau`.
    pub fn is_prefix(self) -> bool {
        matches!(self.data().kind, Kind::Input { .. } | Kind::Output { .. } | Kind::Tau)
    }

    /// Whether the text leaves it out, as it does a last `.0`, an `else 0` and all that is built in.
    pub fn is_implicit(self) -> bool {
        self.span().range().is_empty()
    }

    /// The definition that it is in: none in the main process.
    pub fn definition(self) -> Option<Definition<'m>> {
        let definitions = &self.model.definitions;
        let last = definitions.partition_point(|d| d.body <= self.id).checked_sub(1)?;
        let definition = Definition { model: self.model, id: DefinitionId(last as u32) };
        (self.id < definition.body().end()).then_some(definition)
    }
}

impl<'m> Use<'m> {
    /// What it stands for: a hole if it is an [expression](Use::expression).
    pub fn referent(self) -> Referent {
        self.model.uses[self.id.index()].referent
    }

    /// How it is spelled: `_` for a hole, and its text for an expression.
    #[inline]
    pub fn name(self) -> &'m str {
        match self.referent() {
            Referent::Hole => self.computed().map_or("_", |(_, text)| text),
            Referent::Global(id) => &self.model.globals[id.index()],
            Referent::Bound(id) => &self.model.binders[id.index()].name,
        }
    }

    /// The prefix, test or call that it occurs in.
    pub fn node(self) -> Node<'m> {
        Node { model: self.model, id: self.model.uses[self.id.index()].node }
    }
}

impl<'m> Binder<'m> {
    /// How it is spelled.
    pub fn name(self) -> &'m str {
        &self.model.binders[self.id.index()].name
    }

    pub(super) fn binding(self) -> Binding {
        self.model.binders[self.id.index()].binding
    }

    /// The input or restriction that binds it: none for a parameter.
    pub fn node(self) -> Option<Node<'m>> {
        let id = self.model.binders[self.id.index()].node?;
        Some(Node { model: self.model, id })
    }
}

impl<'m> Definition<'m> {
    fn data(self) -> &'m DefinitionData {
        &self.model.definitions[self.id.index()]
    }

    /// Its name.
    pub fn name(self) -> &'m str {
        &self.data().name
    }

    /// Its parameters.
    pub fn parameters(self) -> Binders<'m> {
        Binders::new(self.model, self.data().first, self.data().arity)
    }

    /// The process that a call unfolds to.
    pub fn body(self) -> Node<'m> {
        Node { model: self.model, id: self.data().body }
    }
}
