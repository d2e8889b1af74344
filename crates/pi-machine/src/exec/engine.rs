//! One step: open the threads down to their prefixes, pass the names, unfold the continuations.

use pi_syntax::model::{BinderId, NodeId, Test, UseId};

use super::code::{BodyId, Code, Op, Var};
use super::frames::{FrameId, Frames};
use super::ports::{GuardId, HopId, PortId, Ports, passes};
use super::sequel::Sequel;
use crate::MAX_THREADS;
use crate::error::Fault;
use crate::ids::{Name, Site, UnfoldingId, next, nth};
use crate::record::log::Choice;

/// The most calls that one step may unfold. Ten million threads take at most half of these,
/// unless most of the calls come to nothing.
const MAX_CALLS: usize = 4 * MAX_THREADS;

/// A code position and its environment. A thread is one that stands at a prefix, a choice, a
/// replication or an unguarded recursive call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Closure {
    pub node: NodeId,
    pub frame: FrameId,
}

impl Closure {
    /// What an empty seat holds.
    pub const VACANT: Closure = Closure { node: NodeId(0), frame: FrameId(0) };

    #[inline]
    fn at(self, node: NodeId) -> Closure {
        Closure { node, ..self }
    }
}

/// Whoever drives the engine numbers what it makes.
pub(crate) trait Host {
    /// An unfolding of the call or replication at `gate`, with the label of a route that asks for it.
    fn unfold(&mut self, gate: Site, label: Option<u32>) -> Result<UnfoldingId, Fault>;

    fn restrict(&mut self, unfolding: UnfoldingId, binder: BinderId) -> Result<Name, Fault>;

    /// A new name of the environment's own.
    fn invent(&mut self) -> Result<Name, Fault>;
}

/// The way from a thread down to a prefix.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// The calls and replications to unfold, last first. Two routes share a copy of a
    /// replication if they give it the same label.
    pub gates: Vec<(NodeId, u32)>,
    pub prefix: NodeId,
}

impl Default for Route {
    fn default() -> Route {
        Route { gates: Vec::new(), prefix: NodeId(0) }
    }
}

impl Route {
    /// The next gate and its label once `passed` of them are passed, or else the prefix.
    #[inline]
    fn goal(&self, passed: usize) -> (NodeId, u32) {
        self.gates.iter().rev().nth(passed).copied().unwrap_or((self.prefix, 0))
    }
}

/// The two sides of a step. The environment's side is missing, and `tau` counts as a sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sides<T> {
    pub sender: Option<T>,
    pub receiver: Option<T>,
}

impl<T> Sides<T> {
    #[inline(always)]
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Sides<U> {
        Sides { sender: self.sender.map(&mut f), receiver: self.receiver.map(&mut f) }
    }

    #[inline]
    pub fn zip<U>(self, other: Sides<U>) -> Sides<(T, U)> {
        Sides { sender: self.sender.zip(other.sender), receiver: self.receiver.zip(other.receiver) }
    }

    #[inline]
    pub fn count(&self) -> usize {
        usize::from(self.sender.is_some()) + usize::from(self.receiver.is_some())
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = T> {
        self.sender.into_iter().chain(self.receiver)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub frames: Frames,
    pub ports: Ports,
    /// The threads that the step made, each holding a reference to its frame.
    pub born: Vec<Closure>,
    /// The names that the step passes.
    pub message: Vec<Name>,
    /// How many more threads there is room for.
    pub room: usize,
    /// Frames made in this step, held until it ends.
    made: Vec<FrameId>,
    /// Operands of `|` still to spawn: the next, and the end of their list.
    pending: Vec<(Closure, NodeId)>,
    routes: Option<Box<[Route; 2]>>,
}

/// Code and an engine together: the methods that take a step.
pub(crate) struct Stepper<'a, H> {
    pub code: &'a Code,
    pub engine: &'a mut Engine,
    pub host: &'a mut H,
}

impl Engine {
    pub fn new(code: &Code) -> Engine {
        Engine {
            frames: Frames::new(code),
            ports: Ports::new(code),
            born: Vec::new(),
            message: Vec::new(),
            room: MAX_THREADS,
            made: Vec::new(),
            pending: Vec::new(),
            routes: None,
        }
    }

    #[inline]
    pub fn site(&self, closure: Closure) -> Site {
        Site { node: closure.node, unfolding: self.frames.unfolding(closure.frame) }
    }

    #[inline]
    pub fn value(&self, code: &Code, frame: FrameId, name: UseId) -> Name {
        self.frames.get(frame, code.operand(name))
    }

    /// The channel of an open prefix: none for `tau`.
    #[inline]
    pub fn channel(&self, code: &Code, prefix: Closure) -> Option<Name> {
        code.op(prefix.node).subject().map(|(channel, _)| self.value(code, prefix.frame, channel))
    }

    /// The ports of a thread that its matches let through.
    #[inline]
    pub fn open_ports(&self, thread: Closure) -> impl Iterator<Item = PortId> {
        let shape = self.ports.shape(thread.node);
        let first = shape.guards.start;
        let open = if shape.guards.is_empty() { Vec::new() } else { self.open_guards(thread) };
        shape.ports.clone().map(PortId).filter(move |&port| {
            self.ports.port(port).guard.is_none_or(|guard| open[(guard.0 - first) as usize])
        })
    }

    #[inline(never)]
    fn has_port(&mut self, code: &Code, thread: Closure) -> Result<bool, Fault> {
        self.ports.prepare(code, thread.node)?;
        Ok(self.open_ports(thread).next().is_some())
    }

    /// Whether a thread has a prefix outside every replication.
    pub fn is_waiting(&self, thread: Closure) -> bool {
        self.open_ports(thread).any(|port| !self.ports.port(port).replicated)
    }

    fn open_guards(&self, thread: Closure) -> Vec<bool> {
        let guards = self.ports.shape(thread.node).guards.clone();
        let mut open = Vec::with_capacity(guards.len());
        for guard in guards.clone().map(|guard| self.ports.guard(GuardId(guard))) {
            let left = self.frames.get(thread.frame, guard.left);
            let holds = match guard.right {
                Some(right) => passes(left, guard.test, self.frames.get(thread.frame, right)),
                None => left != Name::ERASED,
            };
            open.push(holds && guard.above.is_none_or(|g| open[(g.0 - guards.start) as usize]));
        }
        open
    }

    /// Lets go of the frames that the step made, freeing those that no thread holds.
    #[inline]
    pub fn end_step(&mut self) {
        while let Some(frame) = self.made.pop() {
            self.frames.release(frame);
        }
    }
}

impl<H: Host> Stepper<'_, H> {
    /// Unfolds the main process.
    pub fn start(&mut self) -> Result<(), Fault> {
        let main = self.code.body(self.code.main);
        let frame = self.engine.frames.allocate(main.slots, None, UnfoldingId::MAIN)?;
        self.engine.made.push(frame);
        self.spawn(Closure { node: main.root, frame })
    }

    /// Unfolds one copy of a replication.
    pub fn copy(&mut self, replication: Closure) -> Result<(), Fault> {
        let body = self.code.op(replication.node).unfolds().ok_or(Fault::Absent)?;
        let copy = self.unfold(replication, body, Some(replication.frame), None)?;
        self.spawn(copy)
    }

    /// Opens the threads of a step at their ports, and returns the prefixes. If they are one
    /// thread, `inner` gives the replication, if any, at which the sides take separate copies.
    #[inline(always)]
    pub fn open_at(
        &mut self,
        sides: Sides<(Closure, PortId)>,
        inner: Option<Option<HopId>>,
    ) -> Result<Sides<Closure>, Fault> {
        let ports = &self.engine.ports;
        let direct = |side: Option<(Closure, PortId)>| match side {
            Some((thread, port)) => {
                ports.port(port).direct.then(|| thread.at(ports.port(port).prefix))
            }
            None => Some(Closure::VACANT),
        };
        let [sender, receiver] = match (direct(sides.sender), direct(sides.receiver)) {
            (Some(sender), Some(receiver)) => [sender, receiver],
            _ => self.open_indirect(sides, inner)?,
        };
        // Rebuilt from `sides`, so that a caller which knows both are there tests for neither again.
        Ok(Sides {
            sender: sides.sender.and(Some(sender)),
            receiver: sides.receiver.and(Some(receiver)),
        })
    }

    fn open_indirect(
        &mut self,
        sides: Sides<(Closure, PortId)>,
        inner: Option<Option<HopId>>,
    ) -> Result<[Closure; 2], Fault> {
        let ports = &self.engine.ports;
        let mut routes = self.engine.routes.take().unwrap_or_default();
        let splits = [None, inner.flatten()];
        for (i, side) in [sides.sender, sides.receiver].into_iter().enumerate() {
            let Some((_, port)) = side else { continue };
            let (route, port) = (&mut routes[i], ports.port(port));
            route.prefix = port.prefix;
            route.gates.clear();
            let gate = |hop| (ports.hop(hop).gate, u32::from(splits[i] == Some(hop)));
            route.gates.extend(ports.hops(port.hop).map(gate));
        }
        let prefixes = self.open(sides.map(|(thread, _)| thread), &routes, inner.is_some());
        self.engine.routes = Some(routes);
        prefixes.map(|found| [found.sender, found.receiver].map(|at| at.unwrap_or(Closure::VACANT)))
    }

    /// Opens the threads of a step along the sender's and the receiver's route.
    /// A thread that is a replication stays alive, and is not born again.
    pub fn open(
        &mut self,
        threads: Sides<Closure>,
        routes: &[Route; 2],
        one_thread: bool,
    ) -> Result<Sides<Closure>, Fault> {
        let mut found = [None; 2];
        if let (true, Some(thread)) = (one_thread, threads.sender) {
            self.descend(thread, routes, 0, true, &mut found)?;
        } else {
            for (i, thread) in [threads.sender, threads.receiver].into_iter().enumerate() {
                if let Some(thread) = thread {
                    self.descend(thread, &routes[i..=i], 0, true, &mut found[i..=i])?;
                }
            }
        }
        Ok(Sides { sender: found[0], receiver: found[1] })
    }

    /// Follows one route, or two until they part: so this recurses once at most.
    fn descend(
        &mut self,
        mut at: Closure,
        routes: &[Route],
        mut passed: usize,
        mut top: bool,
        found: &mut [Option<Closure>],
    ) -> Result<(), Fault> {
        let code = self.code;
        loop {
            let goals = [routes[0].goal(passed), routes[routes.len() - 1].goal(passed)];
            let under = |node| goals.map(|(goal, _)| code.contains(node, goal));
            at = match code.op(at.node) {
                Op::Input { .. } | Op::Output { .. } | Op::Tau if routes.len() == 1 => {
                    found[0] = Some(at);
                    return Ok(());
                }
                Op::Stop | Op::Input { .. } | Op::Output { .. } | Op::Tau => {
                    return Err(Fault::Absent);
                }
                // P ──a──▸ R gives P + Q ──a──▸ R
                Op::Sum => {
                    let branch = code.children(at.node).find(|&child| under(child) == [true; 2]);
                    at.at(branch.ok_or(Fault::Conflict)?)
                }
                // P ──a──▸ R gives P | Q ──a──▸ R | Q
                Op::Par => {
                    let mut both = None;
                    for child in code.children(at.node) {
                        match under(child) {
                            [false, false] => self.spawn(at.at(child))?,
                            [true, true] => both = Some(at.at(child)),
                            [_, second] => {
                                let i = usize::from(second);
                                let (route, found) = (&routes[i..=i], &mut found[i..=i]);
                                self.descend(at.at(child), route, passed, false, found)?;
                            }
                        }
                    }
                    let Some(both) = both else { return Ok(()) };
                    both
                }
                Op::Match { left, test } if self.holds(at, left, test) => at.at(next(at.node)),
                Op::Match { .. } => return Err(Fault::Mismatch),
                Op::New { first, slot, count } => self.restrict(at, first, slot, count)?,
                // P | !P ──a──▸ R gives !P ──a──▸ R
                Op::Replicate { body } => {
                    if !top {
                        self.bear(at)?;
                    }
                    passed += 1;
                    if goals[0] != goals[1] {
                        for (i, (_, label)) in goals.into_iter().enumerate() {
                            let copy = self.unfold(at, body, Some(at.frame), Some(label))?;
                            self.descend(copy, &routes[i..=i], passed, false, &mut found[i..=i])?;
                        }
                        return Ok(());
                    }
                    self.unfold(at, body, Some(at.frame), Some(goals[0].1))?
                }
                Op::Call { body, first, arity } => {
                    passed += 1;
                    self.call(at, body, first, arity, Some(goals[0].1))?
                }
            };
            top = false;
        }
    }

    /// Takes the step between open prefixes, and returns its channel. If the environment is the
    /// sender, it sends `sent`.
    #[inline(always)]
    pub fn pass(
        &mut self,
        prefixes: Sides<Closure>,
        sent: &[Choice],
    ) -> Result<Option<Name>, Fault> {
        let (code, engine) = (self.code, &mut *self.engine);
        engine.message.clear();
        let channel = prefixes.sender.or(prefixes.receiver).and_then(|at| engine.channel(code, at));
        if let Some(sender) = prefixes.sender {
            if let Some((first, arity)) = code.op(sender.node).passed() {
                for i in 0..arity {
                    let payload = engine.value(code, sender.frame, nth(first, i));
                    engine.message.push(payload);
                }
            }
            self.consume(
                sender,
                prefixes.receiver.is_none_or(|other| other.frame != sender.frame),
            )?;
        } else {
            self.compose(sent)?;
        }
        if let Some(receiver) = prefixes.receiver {
            self.consume(receiver, true)?;
        }
        Ok(channel)
    }

    fn compose(&mut self, sent: &[Choice]) -> Result<(), Fault> {
        let mut fresh = Vec::new();
        for &choice in sent {
            self.engine.message.push(match choice {
                Choice::Known(name) => name,
                Choice::Fresh(i) => {
                    while fresh.len() <= i as usize {
                        fresh.push(self.host.invent()?);
                    }
                    fresh[i as usize]
                }
            });
        }
        Ok(())
    }

    /// Consumes an open prefix: an input takes the message, and the continuation unfolds.
    /// If it is the `last` of the step to need its frame, that may pass to another unfolding.
    #[inline(always)]
    fn consume(&mut self, prefix: Closure, last: bool) -> Result<(), Fault> {
        if let Op::Input { slot, .. } = self.code.op(prefix.node) {
            for (slot, &name) in (slot..).zip(&self.engine.message) {
                self.engine.frames.set(prefix.frame, Var { up: 0, slot }, name);
            }
        }
        let (frame, continuation) = (prefix.frame, prefix.at(next(prefix.node)));
        let thread = match self.code.sequel(prefix.node) {
            Sequel::Thread => continuation,
            Sequel::Tail { root, slots, placed, rest }
                if last && self.engine.frames.is_spare(frame, slots) =>
            {
                let unfolding = self.host.unfold(self.engine.site(continuation), None)?;
                self.engine.frames.reuse(frame, unfolding);
                if rest.1 > 0 {
                    self.engine.frames.pass(
                        frame,
                        self.code.operands(rest.0, rest.1),
                        frame,
                        placed,
                    );
                }
                prefix.at(root)
            }
            _ => return self.spawn(continuation),
        };
        self.bear(thread)
    }

    /// Unfolds a process to its threads.
    pub fn spawn(&mut self, mut at: Closure) -> Result<(), Fault> {
        let code = self.code;
        loop {
            match code.op(at.node) {
                Op::Call { body, first, arity } if !code.body(body).recursive => {
                    at = self.call(at, body, first, arity, None)?;
                    continue;
                }
                Op::New { first, slot, count } => {
                    at = self.restrict(at, first, slot, count)?;
                    continue;
                }
                Op::Match { left, test } if self.holds(at, left, test) => {
                    at = at.at(next(at.node));
                    continue;
                }
                Op::Par => self.engine.pending.push((at.at(next(at.node)), code.end(at.node))),
                Op::Stop | Op::Match { .. } => {}
                _ => self.bear(at)?,
            }
            let Some((operand, end)) = self.engine.pending.pop() else { return Ok(()) };
            at = operand;
            if code.end(at.node) < end {
                self.engine.pending.push((at.at(code.end(at.node)), end));
            }
        }
    }

    /// Makes a thread, unless it offers nothing and so is as good as `0`.
    #[inline(always)]
    fn bear(&mut self, thread: Closure) -> Result<(), Fault> {
        let engine = &mut *self.engine;
        if !engine.ports.shape(thread.node).plain && !engine.has_port(self.code, thread)? {
            return Ok(());
        }
        if engine.born.len() >= engine.room {
            return Err(Fault::Threads);
        }
        engine.frames.retain(thread.frame);
        engine.born.push(thread);
        Ok(())
    }

    #[inline]
    fn holds(&self, at: Closure, left: UseId, test: Test) -> bool {
        let value = |name| self.engine.value(self.code, at.frame, name);
        passes(value(left), test, value(nth(left, 1)))
    }

    fn restrict(
        &mut self,
        at: Closure,
        first: BinderId,
        slot: u32,
        count: u32,
    ) -> Result<Closure, Fault> {
        let unfolding = self.engine.frames.unfolding(at.frame);
        for i in 0..count {
            let name = self.host.restrict(unfolding, BinderId(first.0 + i))?;
            self.engine.frames.set(at.frame, Var { up: 0, slot: slot + i }, name);
        }
        Ok(at.at(next(at.node)))
    }

    #[inline(always)]
    fn call(
        &mut self,
        at: Closure,
        body: BodyId,
        first: UseId,
        arity: u32,
        label: Option<u32>,
    ) -> Result<Closure, Fault> {
        let callee = self.unfold(at, body, None, label)?;
        self.engine.frames.pass(at.frame, self.code.operands(first, arity), callee.frame, 0);
        Ok(callee)
    }

    #[inline(always)]
    fn unfold(
        &mut self,
        gate: Closure,
        body: BodyId,
        outer: Option<FrameId>,
        label: Option<u32>,
    ) -> Result<Closure, Fault> {
        let body = self.code.body(body);
        if body.weight as usize > MAX_THREADS || self.engine.made.len() > MAX_CALLS {
            return Err(Fault::Threads);
        }
        let unfolding = self.host.unfold(self.engine.site(gate), label)?;
        let frame = self.engine.frames.allocate(body.slots, outer, unfolding)?;
        self.engine.made.push(frame);
        Ok(Closure { node: body.root, frame })
    }
}
