//! The ports of a thread: the prefixes that it offers, and the way down to each.

mod rounds;
mod walk;

use std::ops::Range;
use std::sync::Arc;

use pi_syntax::model::{BinderId, NodeId, Referent, Test, UseId};

use super::code::{Code, Op, Operand, Var};
use crate::error::Fault;
use crate::ids::{Name, index};

index! {
    pub(crate) PortId;
    pub(crate) GateId;
    pub(crate) ConditionId;
    pub(crate) ComponentId;
}

/// A name under a thread that is not open yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    /// One that the thread's frame gives.
    Outer(Operand),
    /// One that a restriction will make on the way down, after this gate.
    Local(Option<GateId>, BinderId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Send,
    Receive,
    Silent,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Port {
    pub prefix: NodeId,
    pub direction: Direction,
    pub arity: u32,
    pub channel: Symbol,
    /// The last call or replication on the way.
    pub gate: Option<GateId>,
    /// The last match on the way.
    pub condition: Option<ConditionId>,
    /// The last component on the way.
    component: Option<ComponentId>,
    /// The first replication on the way whose copies share the channel.
    pub shared_by: Option<GateId>,
    /// Only choices and matches are on the way, so opening the thread makes nothing.
    pub direct: bool,
    pub replicated: bool,
    /// It repeats a port of the previous round of a recursion, and is there only so that the two
    /// rounds can talk, as two copies of a replication can.
    pub repeat: bool,
}

impl Port {
    /// The port of a prefix with nothing on the way to it.
    #[inline(always)]
    fn at(code: &Code, prefix: NodeId, resolve: impl Fn(UseId) -> Symbol) -> Port {
        let (direction, channel, arity) = match code.op(prefix) {
            Op::Input { channel, arity, .. } => (Direction::Receive, resolve(channel), arity),
            Op::Output { channel, arity } => (Direction::Send, resolve(channel), arity),
            _ => (Direction::Silent, Symbol::Outer(Operand::Name(Name::ERASED)), 0),
        };
        Port {
            prefix,
            direction,
            arity,
            channel,
            gate: None,
            condition: None,
            component: None,
            shared_by: None,
            direct: true,
            replicated: false,
            repeat: false,
        }
    }
}

/// A call or a replication on the way to a port.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    pub node: NodeId,
    pub above: Option<GateId>,
    arguments: u32,
}

/// An operand of a `|` on the way to a port, if an earlier operand has a port too.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    above: Option<ComponentId>,
    /// The first port of the whole `|`.
    pub first: u32,
    pub ports: Range<u32>,
}

/// A match on the way to a port that only the thread's frame can decide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Condition {
    pub above: Option<ConditionId>,
    pub left: Operand,
    pub test: Test,
    /// None for a local name, which differs from all others.
    pub right: Option<Operand>,
}

/// What the threads at one code position offer.
#[derive(Clone, Debug, Default)]
pub(crate) struct PortSet {
    pub ports: Range<u32>,
    pub conditions: Range<u32>,
    /// It has a port, and no match decides which.
    pub plain: bool,
    /// Two of its ports might meet.
    pub inner: bool,
    /// It has infinitely many unlike ports, and these are the first.
    pub truncated: bool,
}

/// The port of a thread that is one prefix is numbered by its node, from here on. Most threads are
/// such, and reading their ports off the code spares a large model two tables that miss the cache.
const LONE: u32 = 1 << 31;

impl PortId {
    #[inline]
    pub fn lone(prefix: NodeId) -> PortId {
        PortId(LONE | prefix.0)
    }
}

/// The sets found so far. Each is worked out when a thread first stands at its position.
#[derive(Clone, Debug)]
pub(crate) struct Ports {
    code: Arc<Code>,
    /// For each position, its place among the `sets`. The first stands for one not yet known.
    places: Vec<u32>,
    sets: Vec<PortSet>,
    ports: Vec<Port>,
    gates: Vec<Gate>,
    conditions: Vec<Condition>,
    components: Vec<Component>,
    arguments: Vec<Symbol>,
}

/// Whether a match lets its process through. An erased name passes neither test.
#[inline]
pub(crate) fn passes(left: Name, test: Test, right: Name) -> bool {
    left != Name::ERASED && right != Name::ERASED && (left == right) == (test == Test::Equal)
}

impl Ports {
    pub fn new(code: &Arc<Code>) -> Ports {
        Ports {
            code: Arc::clone(code),
            places: vec![0; code.model.nodes().len()],
            sets: vec![PortSet::default()],
            ports: Vec::new(),
            gates: Vec::new(),
            conditions: Vec::new(),
            components: Vec::new(),
            arguments: Vec::new(),
        }
    }

    /// How many entries its tables have.
    pub fn size(&self) -> usize {
        self.places.len() + self.ports.len() + self.gates.len() + self.arguments.len()
    }

    pub fn prepare(&mut self, node: NodeId) -> Result<(), Fault> {
        if self.places[node.index()] == 0 && !self.code.op(node).is_prefix() {
            let set = walk::port_set(&Arc::clone(&self.code), self, node)?;
            self.places[node.index()] = self.sets.len() as u32;
            self.sets.push(set);
        }
        Ok(())
    }

    /// The set at a position, which may have no ports until it is prepared.
    #[inline(always)]
    pub fn of(&self, node: NodeId) -> PortSet {
        if self.code.op(node).is_prefix() {
            let PortId(port) = PortId::lone(node);
            return PortSet { ports: port..port + 1, plain: true, ..PortSet::default() };
        }
        self.sets[self.places[node.index()] as usize].clone()
    }

    #[inline(always)]
    pub fn port(&self, port: PortId) -> Port {
        match port.0.checked_sub(LONE).map(NodeId) {
            Some(node) => Port::at(&self.code, node, |name| Symbol::Outer(self.code.operand(name))),
            None => self.ports[port.index()],
        }
    }

    /// Whether its prefix is marked idle.
    pub fn is_idle(&self, port: PortId) -> bool {
        self.code.model.is_idle(self.port(port).prefix)
    }

    #[inline]
    pub fn gate(&self, gate: GateId) -> &Gate {
        &self.gates[gate.index()]
    }

    pub fn condition(&self, condition: ConditionId) -> &Condition {
        &self.conditions[condition.index()]
    }

    /// The gates on the way to a port, last first.
    pub fn gates(&self, last: Option<GateId>) -> impl Iterator<Item = GateId> {
        std::iter::successors(last, |&gate| self.gate(gate).above)
    }

    /// The components on the way to a port, last first.
    pub fn components(&self, port: PortId) -> impl Iterator<Item = &Component> {
        let get = |id: Option<ComponentId>| id.map(|id| &self.components[id.index()]);
        std::iter::successors(get(self.port(port).component), move |component| get(component.above))
    }

    /// What a name stands for, where it occurs after `gate` under a thread at `root`.
    pub fn resolve(&self, root: NodeId, gate: Option<GateId>, name: UseId) -> Symbol {
        self.resolve_beyond(root, gate, name, 0)
    }

    /// Likewise for a name under `beyond` more replications, which are no gates.
    pub fn resolve_beyond(
        &self,
        root: NodeId,
        gate: Option<GateId>,
        name: UseId,
        beyond: u16,
    ) -> Symbol {
        let code = &self.code;
        let referent = code.model.use_of(name).map(|name| name.referent());
        let (Operand::Var(var), Some(Referent::Bound(binder))) = (code.operand(name), referent)
        else {
            return Symbol::Outer(code.operand(name));
        };
        let Some(up) = var.up.checked_sub(beyond) else { return Symbol::Local(gate, binder) };
        self.resolve_variable(root, gate, Var { up, ..var }, binder)
    }

    /// Likewise for the variable that holds a binder there.
    pub fn resolve_variable(
        &self,
        root: NodeId,
        mut gate: Option<GateId>,
        Var { mut up, slot }: Var,
        binder: BinderId,
    ) -> Symbol {
        let code = &self.code;
        while let (Some(copy), 1..) = (gate, up) {
            (gate, up) = (self.gate(copy).above, up - 1);
        }
        match gate.map(|gate| self.gate(gate)) {
            Some(call) if matches!(code.op(call.node), Op::Call { arity, .. } if slot < arity) => {
                self.arguments[(call.arguments + slot) as usize]
            }
            Some(_) => Symbol::Local(gate, binder),
            None => match code.model.binder(binder).and_then(|binder| binder.node()) {
                Some(node) if node.id() >= root => Symbol::Local(None, binder),
                _ => Symbol::Outer(Operand::Var(Var { up, slot })),
            },
        }
    }
}
