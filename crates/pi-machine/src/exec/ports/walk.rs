//! Finds a thread's ports by walking its unguarded code with symbols for names.

use pi_syntax::model::{NodeId, Test, UseId};
use rustc_hash::FxHashMap;

use super::{Direction, Guard, GuardId, Hop, HopId, Port, Ports, Shape, Symbol};
use crate::MAX_THREADS;
use crate::error::Fault;
use crate::exec::code::{BodyId, Code, Op, Operand};
use crate::ids::{Name, next, nth};

/// The most nodes, arguments and comparisons that the walk of one thread may take.
const MAX_WORK: usize = 4 * MAX_THREADS;

/// The most hops and arguments of all shapes together. Replications nested to the limit need fifty
/// million, since each has the way through all those under it.
const MAX_HOPS: usize = 1 << 26;

/// What lies on the way from the thread to a node.
#[derive(Clone, Copy, Default)]
struct Way {
    hop: Option<HopId>,
    guard: Option<GuardId>,
    /// How many `|` and `!`.
    forks: u32,
    /// How many `+`.
    choices: u32,
    indirect: bool,
    replicated: bool,
    echo: bool,
}

enum Task {
    /// Visit this node, then its siblings before `end`.
    Visit {
        node: NodeId,
        end: NodeId,
        way: Way,
    },
    Return(BodyId),
}

struct Walk<'a> {
    code: &'a Code,
    table: &'a mut Ports,
    root: NodeId,
    tasks: Vec<Task>,
    /// The calls of each recursive definition on the way here: their arguments, and their way.
    rounds: FxHashMap<BodyId, Vec<(usize, Way)>>,
    work: usize,
    forks: bool,
    truncated: bool,
}

pub(super) fn shape(code: &Code, table: &mut Ports, root: NodeId) -> Result<Shape, Fault> {
    let (first_port, first_guard) = (table.ports.len(), table.guards.len());
    let mut walk = Walk {
        code,
        table,
        root,
        tasks: Vec::new(),
        rounds: FxHashMap::default(),
        work: 0,
        forks: false,
        truncated: false,
    };
    walk.visit(root, Way::default())?;
    while let Some(task) = walk.tasks.pop() {
        match task {
            Task::Visit { node, end, way } => {
                if code.end(node) < end {
                    walk.tasks.push(Task::Visit { node: code.end(node), end, way });
                }
                walk.visit(node, way)?;
            }
            Task::Return(body) => drop(walk.rounds.get_mut(&body).and_then(Vec::pop)),
        }
    }
    let Walk { table, forks, truncated, .. } = walk;
    let has = |direction| table.ports[first_port..].iter().any(|port| port.direction == direction);
    Ok(Shape {
        ports: first_port as u32..table.ports.len() as u32,
        guards: first_guard as u32..table.guards.len() as u32,
        known: true,
        plain: table.ports.len() > first_port && table.guards.len() == first_guard,
        talks: forks && has(Direction::Send) && has(Direction::Receive),
        truncated,
    })
}

impl Walk<'_> {
    fn visit(&mut self, node: NodeId, mut way: Way) -> Result<(), Fault> {
        self.work += 1;
        if self.work > MAX_WORK
            || self.table.ports.len() > MAX_THREADS
            || self.table.hops.len() + self.table.arguments.len() >= MAX_HOPS
        {
            return Err(Fault::Threads);
        }
        let op = self.code.op(node);
        way.indirect |= !op.is_prefix() && !matches!(op, Op::Sum | Op::Match { .. });
        match op {
            Op::Stop => return Ok(()),
            Op::Input { .. } | Op::Output { .. } | Op::Tau => {
                self.port(node, op, way);
                return Ok(());
            }
            Op::Call { body, first, arity, .. } => return self.call(node, body, first, arity, way),
            Op::Match { left, test } => match self.guard(left, test, way) {
                Some(guarded) => way = guarded,
                None => return Ok(()),
            },
            Op::New { .. } => {}
            Op::Sum => way.choices += 1,
            Op::Par => way.forks += 1,
            Op::Replicate { .. } => {
                way.forks += 1;
                way.replicated = true;
                way.hop = self.hop(node, way, 0);
            }
        }
        self.forks |= way.forks > 0;
        self.tasks.push(Task::Visit { node: next(node), end: self.code.end(node), way });
        Ok(())
    }

    fn resolve(&self, way: Way, name: UseId) -> Symbol {
        self.table.resolve(self.code, self.root, way.hop, name)
    }

    fn port(&mut self, prefix: NodeId, op: Op, way: Way) {
        let (direction, channel, arity) = match op {
            Op::Input { channel, arity, .. } => {
                (Direction::Receive, self.resolve(way, channel), arity)
            }
            Op::Output { channel, arity } => (Direction::Send, self.resolve(way, channel), arity),
            _ => (Direction::Silent, Symbol::Outer(Operand::Name(Name::ERASED)), 0),
        };
        let Way { hop, guard, indirect, replicated, echo, .. } = way;
        let direct = !indirect;
        let port = Port { prefix, direction, arity, channel, hop, guard, direct, replicated, echo };
        self.table.ports.push(port);
    }

    fn hop(&mut self, gate: NodeId, way: Way, arguments: usize) -> Option<HopId> {
        self.table.hops.push(Hop { gate, above: way.hop, arguments: arguments as u32 });
        Some(HopId(self.table.hops.len() as u32 - 1))
    }

    /// The way past a match, unless no frame can pass it.
    fn guard(&mut self, left: UseId, test: Test, way: Way) -> Option<Way> {
        let (left, right) = match (self.resolve(way, left), self.resolve(way, nth(left, 1))) {
            (Symbol::Outer(left), Symbol::Outer(right)) => (left, Some(right)),
            (Symbol::Outer(outer), _) | (_, Symbol::Outer(outer)) if test == Test::Different => {
                (outer, None)
            }
            (left, right) => return ((left == right) == (test == Test::Equal)).then_some(way),
        };
        self.table.guards.push(Guard { above: way.guard, left, test, right });
        Some(Way { guard: Some(GuardId(self.table.guards.len() as u32 - 1)), ..way })
    }

    fn call(
        &mut self,
        gate: NodeId,
        body: BodyId,
        first: UseId,
        arity: u32,
        mut way: Way,
    ) -> Result<(), Fault> {
        let callee = self.code.body(body);
        if callee.weight as usize > MAX_THREADS {
            return Err(Fault::Threads);
        }
        let arguments = self.table.arguments.len();
        for i in 0..arity {
            let argument = self.resolve(way, nth(first, i));
            self.table.arguments.push(argument);
        }
        self.work += arity as usize;
        if callee.recursive {
            if !self.another_round(body, arguments, &mut way) {
                self.table.arguments.truncate(arguments);
                return Ok(());
            }
            self.rounds.entry(body).or_default().push((arguments, way));
            self.tasks.push(Task::Return(body));
        }
        way.hop = self.hop(gate, way, arguments);
        self.tasks.push(Task::Visit { node: callee.root, end: self.code.end(callee.root), way });
        Ok(())
    }

    /// Whether a recursive call can offer a kind of step that its earlier rounds did not.
    fn another_round(&mut self, body: BodyId, arguments: usize, way: &mut Way) -> bool {
        let now = &self.table.arguments[arguments..];
        let (mut same, mut alike) = (0, 0);
        let mut previous = None;
        for &(start, then) in self.rounds.get(&body).into_iter().flatten() {
            let before = &self.table.arguments[start..][..now.len()];
            self.work += 1 + now.len();
            if before == now {
                same += 1;
                previous = Some(then);
            } else if pattern(before).eq(pattern(now)) {
                alike += 1;
            }
        }
        match previous {
            // `P = a + P` offers nothing new.
            Some(then) if then.forks == way.forks => false,
            // `P = a | P` is `!a`.
            Some(then) if then.choices == way.choices => {
                way.echo = true;
                same < 2
            }
            // In `P = a + (b | P)`, every round leaves other bystanders.
            Some(_) => {
                self.truncated |= same >= 2;
                same < 2
            }
            // Each round has new names. One of them can pass through every local argument before
            // the way to two prefixes forks, and again after it.
            None => {
                let locals = now.iter().filter(|name| matches!(name, Symbol::Local(..))).count();
                self.truncated |= alike >= 2 * locals + 2;
                alike < 2 * locals + 2
            }
        }
    }
}

/// Arguments up to the naming of local names: each of those as where it first occurs.
fn pattern(arguments: &[Symbol]) -> impl Iterator<Item = Result<Operand, usize>> {
    let mut first = FxHashMap::default();
    arguments.iter().enumerate().map(move |(i, &argument)| match argument {
        Symbol::Outer(operand) => Ok(operand),
        local => Err(*first.entry(local).or_insert(i)),
    })
}
