//! A model compiled to flat tables: one operation a node, one frame slot a binder.

mod recursion;

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use pi_syntax::model::{BinderId, Model, Node, NodeId, Position, Referent, Term, Test, UseId};

use super::liveness::Liveness;
use crate::ids::{Name, Part, index, next, nth};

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
    /// How many leaves a call is sure to unfold to, saturating.
    pub weight: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Stop,
    Input {
        channel: UseId,
        slot: u32,
        arity: u32,
    },
    Output {
        channel: UseId,
        arity: u32,
    },
    Tau,
    Match {
        left: UseId,
        test: Test,
    },
    New {
        first: BinderId,
        slot: u32,
        count: u32,
    },
    Replicate {
        body: BodyId,
    },
    Sum,
    Par,
    /// With `tail`, it can take over the caller's frame, where that many arguments are in place.
    Call {
        body: BodyId,
        first: UseId,
        arity: u32,
        tail: Option<u8>,
    },
}

impl Op {
    pub fn is_prefix(self) -> bool {
        matches!(self, Op::Input { .. } | Op::Output { .. } | Op::Tau)
    }

    /// Whether a process that starts so is one thread as it stands.
    #[inline]
    pub fn is_thread(self) -> bool {
        self.is_prefix() || matches!(self, Op::Sum)
    }

    /// The channel and arity of an input or output.
    #[inline]
    pub fn subject(self) -> Option<(UseId, u32)> {
        match self {
            Op::Input { channel, arity, .. } | Op::Output { channel, arity } => {
                Some((channel, arity))
            }
            _ => None,
        }
    }

    /// The first payload of an output or argument of a call, and how many there are.
    #[inline]
    pub fn passed(self) -> Option<(UseId, u32)> {
        match self {
            Op::Output { channel, arity } => Some((nth(channel, 1), arity)),
            Op::Call { first, arity, .. } => Some((first, arity)),
            _ => None,
        }
    }

    /// The body that a call or a replication unfolds.
    #[inline]
    pub fn unfolds(self) -> Option<BodyId> {
        match self {
            Op::Call { body, .. } | Op::Replicate { body } => Some(body),
            _ => None,
        }
    }
}

/// A slot of the frame `up` replications further out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var {
    pub up: u16,
    pub slot: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Name(Name),
    Var(Var),
}

#[derive(Debug)]
pub(crate) struct Code {
    pub model: Arc<Model>,
    pub main: BodyId,
    /// No definition is taken as a server.
    pub strict: bool,
    bodies: Vec<Body>,
    ops: Vec<Op>,
    ends: Vec<NodeId>,
    body_of: Vec<BodyId>,
    operands: Vec<Operand>,
    homes: Vec<(BodyId, u32)>,
    liveness: OnceLock<Liveness>,
}

impl Code {
    pub fn new(model: Arc<Model>) -> Code {
        let main = BodyId(model.definitions().len() as u32);
        let mut code = Code {
            main,
            strict: false,
            bodies: Vec::new(),
            ops: Vec::with_capacity(model.nodes().len()),
            ends: model.nodes().map(Node::end).collect(),
            body_of: Vec::with_capacity(model.nodes().len()),
            operands: Vec::new(),
            homes: vec![(main, 0); model.binders().len()],
            liveness: OnceLock::new(),
            model: Arc::clone(&model),
        };
        for definition in model.definitions() {
            let body = code.add_body(definition.body().id(), None);
            code.bind(body, definition.parameters());
        }
        code.add_body(model.main().id(), None);
        for node in model.nodes() {
            code.compile(node);
        }
        code.operands =
            model.uses().map(|name| code.operand_at(name.node().id(), name.referent())).collect();
        for (body, (recursive, weight)) in recursion::analyse(&code).into_iter().enumerate() {
            code.bodies[body].recursive = recursive;
            code.bodies[body].weight = weight;
        }
        for node in model.nodes().map(Node::id) {
            let placed = code.placed_arguments(node);
            if let Op::Call { tail, .. } = &mut code.ops[node.index()] {
                *tail = placed;
            }
        }
        code
    }

    pub fn strict(self, strict: bool) -> Code {
        Code { strict, ..self }
    }

    fn add_body(&mut self, root: NodeId, outer: Option<BodyId>) -> BodyId {
        let depth = outer.map_or(0, |outer| self.body(outer).depth + 1);
        self.bodies.push(Body { root, outer, depth, slots: 0, recursive: false, weight: 0 });
        BodyId(self.bodies.len() as u32 - 1)
    }

    /// Gives the binders the next slots of the body, and returns the first.
    fn bind(&mut self, body: BodyId, binders: pi_syntax::model::Binders) -> u32 {
        let slots = &mut self.bodies[body.index()].slots;
        let first = *slots;
        for binder in binders {
            self.homes[binder.id().index()] = (body, *slots);
            *slots += 1;
        }
        first
    }

    fn compile(&mut self, node: Node) {
        let body = match node.parent() {
            Some(parent) => self.op(parent.id()).unfolds().unwrap_or(self.body_of(parent.id())),
            None => node.definition().map_or(self.main, |d| BodyId(d.id().0)),
        };
        let op = match node.term() {
            Term::Input(channel, binders, _) => {
                let arity = binders.len() as u32;
                Op::Input { channel: channel.id(), slot: self.bind(body, binders), arity }
            }
            Term::Output(channel, payloads, _) => {
                Op::Output { channel: channel.id(), arity: payloads.len() as u32 }
            }
            Term::Tau(_) => Op::Tau,
            Term::Match(left, test, ..) => Op::Match { left: left.id(), test },
            Term::New(binders, _) => {
                let first = binders.clone().next().map_or(BinderId(0), |binder| binder.id());
                Op::New { first, count: binders.len() as u32, slot: self.bind(body, binders) }
            }
            Term::Replicate(copy) => Op::Replicate { body: self.add_body(copy.id(), Some(body)) },
            Term::Sum(_) => Op::Sum,
            Term::Par(_) => Op::Par,
            Term::Call(definition, mut arguments) => Op::Call {
                tail: None,
                body: BodyId(definition.id().0),
                arity: arguments.len() as u32,
                first: arguments.next().map_or(UseId(0), |argument| argument.id()),
            },
            _ => Op::Stop,
        };
        self.ops.push(op);
        self.body_of.push(body);
    }

    /// For a call of one thread that can fill its slots in the caller's frame, how many are filled.
    fn placed_arguments(&self, call: NodeId) -> Option<u8> {
        let Op::Call { body, first, arity, .. } = self.op(call) else { return None };
        let slots = self.operands(first, arity).iter().zip(0..).map(|(operand, i)| match operand {
            Operand::Var(var) => Some(var.slot.cmp(&i)),
            Operand::Name(_) => None,
        });
        // Filling the slots from the left must not overwrite one that is still to be read.
        let safe = slots.clone().all(|slot| slot != Some(Ordering::Less));
        let (caller, callee) = (self.body(self.body_of(call)), self.body(body));
        let simple =
            caller.outer.is_none() && !callee.recursive && self.op(callee.root).is_thread();
        let placed = slots.take(u8::MAX.into()).take_while(|&slot| slot == Some(Ordering::Equal));
        (safe && simple).then(|| placed.count() as u8)
    }

    fn operand_at(&self, node: NodeId, referent: Referent) -> Operand {
        match referent {
            Referent::Hole => Operand::Name(Name::ERASED),
            Referent::Global(id) => Operand::Name(Name::global(id)),
            Referent::Bound(binder) => Operand::Var(self.var(node, binder)),
        }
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
        let free = self.liveness().free(self.node(node));
        free.into_iter().map(|binder| self.var(node, binder)).collect()
    }

    /// For each name that an input receives, whether it is ever used.
    pub fn live_binders(&self, input: NodeId) -> impl Iterator<Item = bool> {
        let binders = match self.node(input).term() {
            Term::Input(_, binders, _) => Some(binders),
            _ => None,
        };
        binders.into_iter().flatten().map(|binder| self.liveness().is_live(binder.id()))
    }

    pub fn liveness(&self) -> &Liveness {
        self.liveness.get_or_init(|| Liveness::new(&self.model))
    }
}
