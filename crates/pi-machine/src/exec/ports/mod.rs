//! The ports of a thread: the prefixes that it offers, and the way down to each.

mod rounds;
mod symbols;
mod walk;

use std::ops::Range;
use std::sync::Arc;

use pi_syntax::model::{NodeId, Test, UseId};
use rustc_hash::FxHashMap;

pub(crate) use symbols::{Held, Symbol};
pub(crate) use walk::Stop;

use super::code::{Code, Op, Operand};
use crate::ids::{Name, index};

index! {
    pub(crate) PortId;
    pub(crate) GateId;
    pub(crate) ConditionId;
    pub(crate) ComponentId;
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
    /// Only choices, matches and tests are on the way, so opening the thread makes nothing.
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
            op => {
                debug_assert!(matches!(op, Op::Tau), "only a prefix has a port");
                (Direction::Silent, Symbol::name(Name::ERASED), 0)
            }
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

impl Condition {
    #[inline]
    pub fn holds(&self, thread: Held) -> bool {
        let value = |operand| thread.frames.get(thread.frame, operand);
        match self.right {
            Some(right) => passes(value(self.left), self.test, value(right)),
            None => value(self.left) != Name::ERASED,
        }
    }
}

/// What the threads at one code position offer, if their values decide alike.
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
    /// Likewise in code that computes, where a set also depends on all that the values decided.
    decided: FxHashMap<(NodeId, Vec<Symbol>), u32>,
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
            decided: FxHashMap::default(),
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

    /// The place of a thread's set among the `sets`, which a walk finds if it has to.
    pub fn find(&mut self, thread: Held) -> Result<u32, Stop> {
        let (code, root) = (Arc::clone(&self.code), thread.root);
        if self.places[root.index()] != 0 {
            return Ok(self.places[root.index()]);
        }
        let before = self.lengths();
        let (set, decisions) =
            walk::port_set(&code, self, thread).inspect_err(|_| self.truncate(before))?;
        let unseen = self.sets.len() as u32;
        let place = if code.computes {
            *self.decided.entry((root, decisions)).or_insert(unseen)
        } else {
            self.places[root.index()] = unseen;
            unseen
        };
        if place == unseen {
            self.sets.push(set);
        } else {
            self.truncate(before);
        }
        Ok(place)
    }

    fn lengths(&self) -> [usize; 5] {
        let Ports { ports, gates, conditions, components, arguments, .. } = self;
        [ports.len(), gates.len(), conditions.len(), components.len(), arguments.len()]
    }

    /// Forgets what a walk added.
    fn truncate(&mut self, [ports, gates, conditions, components, arguments]: [usize; 5]) {
        self.ports.truncate(ports);
        self.gates.truncate(gates);
        self.conditions.truncate(conditions);
        self.components.truncate(components);
        self.arguments.truncate(arguments);
    }

    /// The set of a thread, which may have no ports until it is found.
    #[inline(always)]
    pub(super) fn of(&self, thread: Held) -> PortSet {
        let node = thread.root;
        if self.code.op(node).is_prefix() {
            let PortId(port) = PortId::lone(node);
            return PortSet { ports: port..port + 1, plain: true, ..PortSet::default() };
        }
        let place = match self.places[node.index()] {
            0 if self.code.computes => thread.frames.var(thread.frame, self.code.port_slot(node)).0,
            place => place,
        };
        self.sets[place as usize].clone()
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
}
