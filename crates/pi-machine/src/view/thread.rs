//! A live thread: a process of the model, with names for its variables.

use std::collections::VecDeque;
use std::fmt;

use pi_syntax::model::{Binder, Node, NodeId, Referent, Role, Term, Use};

use crate::exec::engine::{Closure, Engine};
use crate::exec::liveness::variables;
use crate::exec::ports::{Direction, GateId, Port, Symbol};
use crate::ids::{Name, Site};
use crate::record::replay::Replay;
use crate::record::run::Run;

/// Tells the threads of one run apart. A thread that moves ends, and leaves new ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(pub(crate) Site);

/// A prefix, a choice, a replication or an unguarded recursive call that is live.
#[derive(Clone, Copy)]
pub struct Thread<'r> {
    pub(crate) run: &'r Run,
    pub(crate) closure: Closure,
    /// The state that it is in, unless that is the final one.
    pub(crate) replay: Option<&'r Replay>,
    /// For a final thread, its place among them all.
    pub(crate) place: Option<u32>,
}

/// A prefix that a thread waits on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Offer<'r> {
    /// The prefix. It can be in a definition that the thread calls.
    pub prefix: Node<'r>,
    /// Its channel: none for `tau`, or for a name that the thread has yet to make.
    pub channel: Option<Name>,
    /// Whether it is under a replication.
    pub replicated: bool,
    pub(crate) thread: ThreadId,
}

impl<'r> Thread<'r> {
    fn engine(self) -> &'r Engine {
        self.replay.map_or(&self.run.engine, |replay| &replay.engine)
    }

    pub(crate) fn site(self) -> Site {
        self.engine().site(self.closure)
    }

    pub(crate) fn ports(self) -> impl Iterator<Item = Port> {
        let engine = self.engine();
        engine.open_ports(self.closure).map(|id| engine.ports.port(id)).filter(|port| !port.repeat)
    }

    /// What a name under the thread stands for, unless the thread has yet to make it.
    pub(crate) fn symbol(self, symbol: Symbol) -> Option<Name> {
        self.engine().held(self.closure).value(symbol)
    }

    /// Likewise for a use after a gate, and under so many more replications.
    pub(crate) fn resolve(self, gate: Option<GateId>, name: Use, beyond: u16) -> Option<Name> {
        let engine = self.engine();
        self.symbol(engine.ports.resolve(engine.held(self.closure), gate, name.id(), beyond).ok()?)
    }

    /// Which thread it is.
    pub fn id(self) -> ThreadId {
        ThreadId(self.site())
    }

    /// A thread is printed with what follows it in a sequence, which is not under its node. For a
    /// node there, this gives the process that holds it when the run comes to it. There is none for a
    /// final thread, if the run does not get there, or if that is over a thousand calls away.
    pub fn sequel(self, node: NodeId) -> Option<ThreadId> {
        const CALLS: usize = 1_000;
        let (code, table) = (self.run.code(), &self.replay?.table);
        let mut pending = VecDeque::from([self.site()]);
        for _ in 0..CALLS {
            let from = pending.pop_front()?;
            if code.contains(from.node, node) {
                return Some(ThreadId(from));
            }
            for call in (from.node.0..code.node(from.node).end().0).map(|id| code.node(NodeId(id)))
            {
                if let Term::Call(callee, _) = call.term()
                    && (call.carries_on() || matches!(callee.role(), Role::Continuation(_)))
                {
                    let body = |unfolding| Site { node: callee.body().id(), unfolding };
                    pending.extend(table.waiting(from.at(call.id())).map(body));
                }
            }
        }
        None
    }

    /// The process that it stands at.
    pub fn node(self) -> Node<'r> {
        self.run.code().node(self.closure.node)
    }

    /// The value of a parameter, received name or restricted name that is bound round the thread.
    pub fn value(self, binder: Binder) -> Option<Name> {
        let (code, node) = (self.run.code(), self.node());
        let binder = code.model.binder(binder.id()).filter(|_| binder.model() == node.model())?;
        let in_scope = match binder.node() {
            Some(above) => above.id() != node.id() && code.contains(above.id(), node.id()),
            None => code.contains(code.body(code.home(binder.id()).0).root, node.id()),
        };
        let frames = &self.engine().frames;
        in_scope.then(|| frames.var(self.closure.frame, code.var(node.id(), binder.id())))
    }

    /// What a name or an expression under [`Thread::node`] stands for: none if the thread itself
    /// binds a variable in it, or if it would be a fault.
    pub fn name(self, name: Use) -> Option<Name> {
        let model = self.run.model();
        let value = |id| self.value(model.binder(id)?);
        match (name.expression(), name.referent()) {
            _ if name.model() != model => None,
            (Some(expression), _) => {
                variables(model, name.id()).try_for_each(|id| value(id).map(drop))?;
                let value = |id| value(id).unwrap_or(Name::ERASED);
                self.run.code().values.evaluate(expression, &value).ok()
            }
            (None, Referent::Hole) => Some(Name::ERASED),
            (None, Referent::Global(id)) => Some(Name::global(id)),
            (None, Referent::Bound(id)) => value(id),
        }
    }

    /// The prefixes that it waits on, left to right, without those that a match or a test shuts off.
    pub fn offers(self) -> impl Iterator<Item = Offer<'r>> {
        self.ports().map(move |port| Offer {
            prefix: self.run.code().node(port.prefix),
            channel: self.symbol(port.channel).filter(|_| port.direction != Direction::Silent),
            replicated: port.replicated,
            thread: self.id(),
        })
    }

    /// Whether it offers a prefix that is marked idle, and so may wait for ever.
    pub fn is_idle(self) -> bool {
        self.engine().is_idle(self.closure)
    }

    /// Whether all its offers are replicated, so that it never counts as stuck or blocked.
    pub fn is_server(self) -> bool {
        self.ports().all(|port| port.replicated)
    }
}

impl fmt::Debug for Thread<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id().fmt(f)
    }
}
