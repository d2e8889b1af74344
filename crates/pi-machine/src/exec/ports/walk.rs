//! Finds a thread's ports by walking its unguarded code with symbols for names.
//!
//! In code that does not compute, one walk serves every thread at a position, and leaves its matches
//! as conditions. In code that does, each thread is walked with its own values. What those decide
//! is noted, so that threads which decide alike can share their ports.

use pi_syntax::model::{BinderId, NodeId, Test, UseId};

use super::rounds::{Context, Novelty, Recursions};
use super::{
    Component, ComponentId, Condition, ConditionId, Direction, Gate, GateId, Held, Port, PortSet,
    Ports, Symbol,
};
use crate::error::{MAX_ROUNDS, MAX_THREADS, Refusal, reserve};
use crate::exec::code::{BodyId, Code, Op, Operand, Otherwise};
use crate::exec::values::{Kind, Wrong};
use crate::ids::{Name, next, nth};

/// The most nodes and arguments that the walk of one thread may take.
const MAX_WORK: usize = 4 * MAX_THREADS;

/// The most gates and arguments of all sets together. Replications nested to the limit need fifty
/// million, since each has the way through all those under it.
const MAX_GATES: usize = 1 << 26;

/// Why a walk gives no ports.
pub(crate) enum Stop {
    Refused(Refusal),
    /// It came to a fault, after these gates, which are given last first.
    Failed {
        gates: Vec<NodeId>,
        expression: UseId,
        wrong: Wrong,
        values: Vec<(BinderId, Name)>,
    },
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Stop {
        Stop::Refused(refusal)
    }
}

/// What lies on the way from the thread to a node.
#[derive(Clone, Copy, Default)]
struct Way {
    gate: Option<GateId>,
    condition: Option<ConditionId>,
    component: Option<ComponentId>,
    /// Names the last operand of `|` or body of `!`.
    last_fork: usize,
    /// How many `|` and `!`.
    forks: u32,
    /// How many `+`.
    choices: u32,
    /// How many `!`.
    replications: usize,
    indirect: bool,
    repeat: bool,
}

enum Task {
    /// Visit this node, then its siblings before `end`.
    Visit {
        node: NodeId,
        end: NodeId,
        way: Way,
        /// If they are the operands of a `|`, its first port.
        first: Option<u32>,
    },
    Leave(ComponentId),
    Return(BodyId),
}

struct Walk<'a> {
    code: &'a Code,
    table: &'a mut Ports,
    thread: Held<'a>,
    first_port: usize,
    first_gate: u32,
    /// All that the thread's values have decided, in order.
    decisions: Vec<Symbol>,
    /// How many times loops have gone round.
    loops: usize,
    tasks: Vec<Task>,
    /// The replications on the way here, and stale ones after them.
    replications: Vec<GateId>,
    rounds: Recursions,
    work: usize,
    forks: bool,
}

/// The ports of a thread, and what its values decided.
pub(super) fn port_set(
    code: &Code,
    table: &mut Ports,
    thread: Held,
) -> Result<(PortSet, Vec<Symbol>), Stop> {
    let (first_port, first_condition) = (table.ports.len(), table.conditions.len());
    let mut walk = Walk {
        code,
        first_gate: table.gates.len() as u32,
        table,
        thread,
        first_port,
        decisions: Vec::new(),
        loops: 0,
        tasks: Vec::new(),
        replications: Vec::new(),
        rounds: Recursions::new(code),
        work: 0,
        forks: false,
    };
    walk.visit(thread.root, Way::default())?;
    while let Some(task) = walk.tasks.pop() {
        match task {
            Task::Visit { node, end, mut way, first } => {
                if code.end(node) < end {
                    walk.tasks.push(Task::Visit { node: code.end(node), end, way, first });
                }
                if let Some(first) = first {
                    walk.enter_operand(first, &mut way);
                }
                walk.visit(node, way)?;
            }
            Task::Leave(component) => walk.leave(component),
            Task::Return(body) => walk.rounds.leave(body),
        }
    }
    let Walk { table, forks, decisions, rounds: Recursions { truncated, .. }, .. } = walk;
    let has = |direction| table.ports[first_port..].iter().any(|port| port.direction == direction);
    let set = PortSet {
        ports: first_port as u32..table.ports.len() as u32,
        conditions: first_condition as u32..table.conditions.len() as u32,
        plain: table.ports.len() > first_port && table.conditions.len() == first_condition,
        inner: forks && has(Direction::Send) && has(Direction::Receive),
        truncated,
    };
    Ok((set, decisions))
}

impl Walk<'_> {
    fn enter_operand(&mut self, first: u32, way: &mut Way) {
        way.last_fork = self.work;
        let (start, id) =
            (self.table.ports.len() as u32, ComponentId(self.table.components.len() as u32));
        if first < start {
            let above = way.component.replace(id);
            self.table.components.push(Component { above, first, ports: start..start });
            self.tasks.push(Task::Leave(id));
        }
    }

    fn leave(&mut self, id: ComponentId) {
        let component = &mut self.table.components[id.index()];
        component.ports.end = self.table.ports.len() as u32;
        if component.ports.is_empty() {
            self.table.components.truncate(id.index());
        }
    }

    fn visit(&mut self, node: NodeId, mut way: Way) -> Result<(), Stop> {
        self.work += 1;
        if self.work > MAX_WORK
            || self.table.ports.len()
                > MAX_THREADS + if self.code.computes { self.first_port } else { 0 }
            || self.table.gates.len() + self.table.arguments.len() >= MAX_GATES
        {
            return Err(Refusal::Threads.into());
        }
        // A node adds one entry at most to each, and so does entering the next.
        let Ports { ports, gates, conditions, components, .. } = &mut *self.table;
        reserve(ports, 1).and(reserve(gates, 1))?;
        reserve(conditions, 1).and(reserve(components, 1))?;
        let op = self.code.op(node);
        way.indirect |=
            !op.is_prefix() && !matches!(op, Op::Sum | Op::Match { .. } | Op::Decide { .. });
        match op {
            Op::Stop => return Ok(()),
            Op::Input { .. } | Op::Output { .. } | Op::Tau => return self.port(node, way),
            Op::Call { body, first, arity, .. } => return self.call(node, body, first, arity, way),
            Op::Match { left, test } => match self.condition(left, test, way)? {
                Some(past) => way = past,
                None => return Ok(()),
            },
            Op::Decide { test, otherwise } => return self.decide(node, test, otherwise, way),
            Op::New { .. } => {}
            Op::Sum => way.choices += 1,
            Op::Par => way.forks += 1,
            Op::Replicate { .. } => {
                way.forks += 1;
                way.last_fork = self.work;
                way.gate = self.gate(node, way, 0);
                self.replications.truncate(way.replications);
                self.replications.extend(way.gate);
                way.replications += 1;
            }
        }
        self.forks |= way.forks > 0;
        let first = matches!(op, Op::Par).then_some(self.table.ports.len() as u32);
        self.tasks.push(Task::Visit { node: next(node), end: self.code.end(node), way, first });
        Ok(())
    }

    fn symbol(&self, way: Way, name: UseId) -> Result<Symbol, Stop> {
        let symbol = self.table.resolve(self.thread, way.gate, name, 0);
        symbol.map_err(|wrong| self.failure(way, name, wrong))
    }

    /// A symbol to keep in the table.
    fn resolve(&mut self, way: Way, name: UseId) -> Result<Symbol, Stop> {
        let (symbol, operand) = (self.symbol(way, name)?, self.code.operand(name));
        if !matches!(operand, Operand::Computed(_)) {
            return Ok(symbol);
        }
        // The thread's own frame can evaluate it again, so all objects of a kind share their ports.
        if !way.indirect {
            return Ok(Symbol::Outer(operand));
        }
        self.decisions.push(match symbol {
            Symbol::Local(gate, binder, path) => {
                Symbol::Local(gate.map(|gate| GateId(gate.0 - self.first_gate)), binder, path)
            }
            Symbol::Outer(_) => symbol,
        });
        Ok(symbol)
    }

    #[cold]
    fn failure(&self, way: Way, expression: UseId, wrong: Wrong) -> Stop {
        let Walk { code, table, thread, .. } = self;
        let node = code.model.use_of(expression).map_or(thread.root, |name| name.node().id());
        let values = code.values_in(expression, |binder| {
            thread.value(table.resolve_variable(
                thread.root,
                way.gate,
                code.var(node, binder),
                binder,
            ))
        });
        let gates = table.gates(way.gate).map(|gate| table.gate(gate).node).collect();
        Stop::Failed { gates, expression, wrong, values }
    }

    /// Notes which way the thread's values took the walk: to which child, counting from 1, if any.
    fn note(&mut self, child: u32) {
        self.decisions.push(Symbol::name(Name(child)));
    }

    fn decide(
        &mut self,
        node: NodeId,
        test: UseId,
        otherwise: Otherwise,
        way: Way,
    ) -> Result<(), Stop> {
        let value = self.thread.value(self.symbol(way, test)?);
        let value = value.ok_or(Wrong::Kind { wanted: Kind::Truth, found: Name::ERASED });
        let child = value.and_then(|value| self.code.branch(node, value, otherwise));
        let child = child.map_err(|wrong| self.failure(way, test, wrong))?;
        self.note(child.map_or(0, |child| 1 + u32::from(child != next(node))));
        let visit = |node| Task::Visit { node, end: self.code.end(node), way, first: None };
        self.tasks.extend(child.map(visit));
        Ok(())
    }

    fn port(&mut self, prefix: NodeId, way: Way) -> Result<(), Stop> {
        let names = self.code.op(prefix).occurrences();
        let channel = names.tested().next().map(|name| self.resolve(way, name)).transpose()?;
        if self.code.computes {
            names.all().skip(1).try_for_each(|payload| self.symbol(way, payload).map(drop))?;
        }
        let port = Port::at(self.code, prefix, |_| channel.unwrap_or(Symbol::name(Name::ERASED)));
        // Separate copies share only the names made above their replication.
        let made_after = if let Symbol::Local(gate, ..) = port.channel { gate } else { None };
        let replications = &self.replications[..way.replications];
        let unshared = replications.partition_point(|&gate| Some(gate) <= made_after);
        self.table.ports.push(Port {
            gate: way.gate,
            condition: way.condition,
            component: way.component,
            shared_by: replications.get(unshared).copied(),
            direct: !way.indirect,
            replicated: way.replications > 0,
            repeat: way.repeat,
            ..port
        });
        Ok(())
    }

    fn gate(&mut self, node: NodeId, way: Way, arguments: usize) -> Option<GateId> {
        self.table.gates.push(Gate { node, above: way.gate, arguments: arguments as u32 });
        Some(GateId(self.table.gates.len() as u32 - 1))
    }

    /// The way past a match, unless no frame can pass it.
    fn condition(&mut self, left: UseId, test: Test, way: Way) -> Result<Option<Way>, Stop> {
        let (left, right) = match (self.symbol(way, left)?, self.symbol(way, nth(left, 1))?) {
            (Symbol::Outer(left), Symbol::Outer(right)) => (left, Some(right)),
            (Symbol::Outer(outer), _) | (_, Symbol::Outer(outer)) if test == Test::Different => {
                (outer, None)
            }
            (left, right) => return Ok(((left == right) == (test == Test::Equal)).then_some(way)),
        };
        let condition = Condition { above: way.condition, left, test, right };
        // What a false match shuts off must not be evaluated, since it may be a fault.
        if self.code.computes {
            let holds = condition.holds(self.thread);
            self.note(holds.into());
            return Ok(holds.then_some(way));
        }
        self.table.conditions.push(condition);
        let condition = Some(ConditionId(self.table.conditions.len() as u32 - 1));
        Ok(Some(Way { condition, ..way }))
    }

    fn call(
        &mut self,
        gate: NodeId,
        body: BodyId,
        first: UseId,
        arity: u32,
        mut way: Way,
    ) -> Result<(), Stop> {
        let callee = self.code.body(body);
        if callee.weight as usize > MAX_THREADS {
            return Err(Refusal::Threads.into());
        }
        self.loops += usize::from(callee.loops);
        if self.loops > MAX_ROUNDS {
            return Err(Refusal::Loop(self.code.position(gate)).into());
        }
        let arguments = self.table.arguments.len();
        reserve(&mut self.table.arguments, arity as usize)?;
        for i in 0..arity {
            let argument = self.resolve(way, nth(first, i))?;
            self.table.arguments.push(argument);
        }
        self.work += arity as usize;
        if callee.recursive {
            let Way { last_fork, condition, forks, choices, .. } = way;
            let context = Context { gate, last_fork, condition, forks, choices };
            match self.rounds.enter(body, context, &self.table.arguments[arguments..]) {
                Novelty::New => {}
                Novelty::Repeat => way.repeat = true,
                Novelty::Needless => {
                    self.table.arguments.truncate(arguments);
                    return Ok(());
                }
                Novelty::TooMany => return Err(Refusal::Recursion(self.code.position(gate)).into()),
            }
            self.tasks.push(Task::Return(body));
        }
        way.gate = self.gate(gate, way, arguments);
        let end = self.code.end(callee.root);
        self.tasks.push(Task::Visit { node: callee.root, end, way, first: None });
        Ok(())
    }
}
