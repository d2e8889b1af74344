//! A model compiled to flat tables: one operation a node, one frame slot a binder.

mod compile;
mod op;
mod recursion;
mod roots;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use pi_syntax::model::{Binder, BinderId, Binders, Model, Node, NodeId, Position, Term, UseId};

pub(crate) use op::{Occurrences, Op, Operand, Otherwise, Var};

use super::liveness::{Liveness, variables};
use super::values::{Values, Wrong};
use crate::ids::{Name, Part, index, next};

index! {
    /// A body. Definitions come first, under their own numbers.
    pub(crate) BodyId;
}

/// What unfolds as a unit: a definition, the main process, or the process under a `!`.
/// Each of its nodes and binders has at most one instance in an unfolding.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub root: NodeId,
    /// The body round a replication, whose variables it sees.
    pub outer: Option<BodyId>,
    /// How many replications it is under.
    pub depth: u32,
    pub slots: u32,
    /// Whether it can call itself without passing a prefix. Such a call unfolds on demand.
    pub recursive: bool,
    /// Whether it can call itself so, but only if values decide. Such a call unfolds at once.
    pub loops: bool,
    /// How many leaves a call is sure to unfold to, saturating.
    pub weight: u32,
}

#[derive(Debug)]
pub(crate) struct Code {
    pub model: Arc<Model>,
    pub main: BodyId,
    /// No definition is taken as a server.
    pub strict: bool,
    pub values: Arc<Values>,
    /// Whether it has an expression or a test, and so can come to a fault.
    pub computes: bool,
    bodies: Vec<Body>,
    ops: Vec<Op>,
    ends: Vec<NodeId>,
    body_of: Vec<BodyId>,
    operands: Vec<Operand>,
    homes: Vec<(BodyId, u32)>,
    /// If it computes: for each node, the slot in which a thread there notes which ports it has.
    port_slots: Vec<u32>,
    liveness: OnceLock<Liveness>,
    only_roots: OnceLock<Vec<bool>>,
}

impl Code {
    pub fn strict(self, strict: bool) -> Code {
        Code { strict, ..self }
    }

    /// Where a binder's value is, seen from a node in its scope.
    pub fn var(&self, node: NodeId, binder: BinderId) -> Var {
        let (home, slot) = self.homes[binder.index()];
        // The nesting limit keeps this within 16 bits.
        let up = self.body(self.body_of(node)).depth - self.body(home).depth;
        Var { up: up as u16, slot }
    }

    /// The body whose frame holds a binder, and its slot there.
    pub fn home(&self, binder: BinderId) -> (BodyId, u32) {
        self.homes[binder.index()]
    }

    #[inline]
    pub fn port_slot(&self, node: NodeId) -> Var {
        Var { up: 0, slot: self.port_slots[node.index()] }
    }

    /// The value of a use that is an expression, given those of its variables.
    pub fn evaluate(
        &self,
        name: UseId,
        variable: impl Fn(Var, BinderId) -> Name,
    ) -> Result<Name, Wrong> {
        let found = self.model.use_of(name).and_then(|it| Some((it.node().id(), it.expression()?)));
        let Some((node, expression)) = found else { return Ok(Name::ERASED) };
        self.values.evaluate(expression, &|binder| variable(self.var(node, binder), binder))
    }

    /// The variables of a use that have a value, each once.
    pub fn values_in(
        &self,
        name: UseId,
        value: impl Fn(BinderId) -> Option<Name>,
    ) -> Vec<(BinderId, Name)> {
        let variables = variables(&self.model, name).unique();
        variables.filter_map(|binder| Some((binder, value(binder)?))).collect()
    }

    /// The child that a test with this value goes on to, if any.
    pub fn branch(
        &self,
        node: NodeId,
        value: Name,
        otherwise: Otherwise,
    ) -> Result<Option<NodeId>, Wrong> {
        match (self.values.decide(value)?, otherwise) {
            (Some(true), _) => Ok(Some(next(node))),
            (None, _) | (Some(false), Otherwise::Nothing) => Ok(None),
            (Some(false), Otherwise::SecondChild) => Ok(Some(self.end(next(node)))),
            (Some(false), Otherwise::Fault) => Err(Wrong::Assertion),
        }
    }

    #[inline]
    pub fn op(&self, node: NodeId) -> Op {
        self.ops[node.index()]
    }

    #[inline]
    pub fn operand(&self, name: UseId) -> Operand {
        self.operands[name.index()]
    }

    #[inline]
    pub fn operands(&self, first: UseId, count: u32) -> &[Operand] {
        &self.operands[first.index()..][..count as usize]
    }

    #[inline]
    pub fn body(&self, body: BodyId) -> &Body {
        &self.bodies[body.index()]
    }

    pub fn bodies(&self) -> &[Body] {
        &self.bodies
    }

    #[inline]
    pub fn body_of(&self, node: NodeId) -> BodyId {
        self.body_of[node.index()]
    }

    /// One past the last node under this one.
    #[inline]
    pub fn end(&self, node: NodeId) -> NodeId {
        self.ends[node.index()]
    }

    #[inline]
    pub fn contains(&self, above: NodeId, node: NodeId) -> bool {
        above <= node && node < self.end(above)
    }

    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let within = move |child: NodeId| (child < self.end(node)).then_some(child);
        std::iter::successors(within(next(node)), move |&child| within(self.end(child)))
    }

    /// The cursor for a node of this code's own model.
    pub fn node(&self, node: NodeId) -> Node<'_> {
        self.model.node(node).unwrap_or(self.model.main())
    }

    pub fn position(&self, node: NodeId) -> Position {
        self.model.position(self.node(node).span().start)
    }

    /// The node above, unless this one is the root of its body.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        if self.body(self.body_of(node)).root == node {
            return None;
        }
        self.node(node).parent().map(Node::id)
    }

    /// The node of a part, if the model has it and it is one that a slice can erase.
    pub fn owner(&self, part: Part) -> Option<NodeId> {
        match part {
            Part::Node(node) => self.model.node(node).map(Node::id),
            Part::Use(name) => {
                let node = self.model.use_of(name)?.node().id();
                self.op(node).passed().filter(|&(first, _)| first <= name).map(|_| node)
            }
        }
    }

    /// The variables that a thread at this node can still use.
    pub fn live_variables(&self, node: NodeId) -> Vec<Var> {
        let free = self.liveness().free(self, node);
        free.into_iter().map(|binder| self.var(node, binder)).collect()
    }

    /// The variables that an input binds.
    pub fn received(&self, input: NodeId) -> Option<Binders<'_>> {
        let Term::Input(_, binders, _) = self.node(input).term() else { return None };
        Some(binders)
    }

    /// For each name that an input receives, whether it is ever used.
    pub fn live_binders(&self, input: NodeId) -> impl Iterator<Item = bool> {
        let binders = self.received(input).into_iter().flatten();
        binders.map(|binder| self.liveness().is_live(binder.id()))
    }

    /// For each value that an input receives, the numbers that the environment may send, if the
    /// input says so.
    pub fn ranges(&self, input: NodeId) -> impl Iterator<Item = Option<RangeInclusive<i64>>> {
        self.received(input).into_iter().flatten().map(|binder| binder.range())
    }

    /// Whether the environment may send a name that it knows as the `nth` value of an input.
    pub fn may_receive(&self, input: NodeId, nth: usize, name: Name) -> bool {
        let is_root = |binder: Binder| {
            let roots = self.only_roots.get_or_init(|| roots::only_roots(self));
            binder.range().is_none() && roots[binder.id().index()]
        };
        let binder = || self.received(input)?.nth(nth);
        !self.computes || self.values.scalar(name).is_none() || !binder().is_some_and(is_root)
    }

    pub fn liveness(&self) -> &Liveness {
        self.liveness.get_or_init(|| Liveness::new(self))
    }
}
