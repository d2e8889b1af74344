//! What a thread can ever do: the one analysis behind blocked threads and the reduced search.
//!
//! An **act** is a way to use a name: to send on it or receive on it, with so many names, or to let
//! it out to the environment. A **prospect** of a thread is an act on a name that it holds, which
//! it or one of its descendants may come to. The prospect's **guards** are prefixes that every way
//! to it passes.
//!
//! A thread gains a name only if a holder sends it. So *sending a name counts as using it* in each
//! way that a receiver may, and a thread's prospects need not mention the names that it will
//! receive. The exception is the environment, which can send any name that it knows: what a thread
//! may do with such a name is a prospect on [`ANY`]. Matches that are still to come are taken to
//! pass. So there may be too many prospects, and never too few.
//!
//! In `new a, b. (b<a> | b(x).'x | c.a)`, the first thread offers to send on `b`, and has the
//! prospect of sending on `a`, guarded by that. The second has no prospect on a name that it holds.
//! The third has the prospect of receiving on `a`, guarded by receiving on `c`.
//!
//! | Module | Works out |
//! | --- | --- |
//! | `flow` | what the receivers of each payload may do with it |
//! | `summary` | the prospects of a piece of code, on its variables |
//! | `permanence` | which threads offer the same after every step |
//! | `servers` | which inputs may wait for ever |
//! | `outlook` | a table of live threads, with their offers and prospects on numbered keys |
//! | `movers` | which of some live threads may ever move |

pub mod act;
pub mod flow;
pub mod movers;
pub mod outlook;
pub mod permanence;
pub mod servers;
mod spread;
mod summary;

use std::sync::Arc;

use arrayvec::ArrayVec;
use pi_syntax::model::{BinderId, NodeId};

use crate::exec::code::{Code, Operand};
use crate::exec::engine::{Closure, Engine};
use crate::exec::ports::{Port, Symbol};
use crate::ids::Name;
use crate::record::run::World;
use act::Act;
use permanence::Permanence;
use summary::{MAX_GUARDS, Piece, Subject, Summaries};

pub(crate) use summary::TooLarge;

/// Stands for every name that the environment knows or may come to know. No act is on a hole.
pub(crate) const ANY: Name = Name::ERASED;

/// An act on a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key {
    pub name: Name,
    pub act: Act,
}

impl Key {
    /// What a thread offers at a port, unless that is `tau` or on a name that no other can hold.
    pub fn offered(engine: &Engine, thread: Closure, port: Port) -> Option<Key> {
        let Symbol::Outer(channel) = port.channel else { return None };
        let name = engine.frames.get(thread.frame, channel);
        (name != Name::ERASED).then(|| Key { name, act: Act::new(port.direction, port.arity) })
    }

    /// The keys that can answer this one. Once a name is out, the environment answers on it.
    pub fn answers(self) -> [Key; 2] {
        [self.act.opposite(), Act::LEAK].map(|act| Key { act, ..self })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Prospect {
    pub key: Key,
    pub guards: ArrayVec<Key, MAX_GUARDS>,
    /// One prefix that would do it, or that would pass the name to one that does.
    pub prefix: NodeId,
}

#[derive(Debug)]
pub(crate) struct Future {
    code: Arc<Code>,
    summaries: Summaries,
    pub permanence: Permanence,
}

impl Future {
    pub fn new(code: &Arc<Code>, world: World) -> Result<Future, TooLarge> {
        if code.model.has_values() {
            return Err(TooLarge);
        }
        let summaries = Summaries::new(code, world)?;
        Ok(Future { code: Arc::clone(code), summaries, permanence: Permanence::new(code) })
    }

    /// Visits the prospects of a thread, apart from the prefixes that it offers now.
    pub fn prospects(
        &mut self,
        engine: &Engine,
        thread: Closure,
        mut visit: impl FnMut(Prospect),
    ) -> Result<(), TooLarge> {
        let code = &*self.code;
        let value = |operand| engine.frames.get(thread.frame, operand);
        if engine.ports_of(thread).truncated {
            let held = |binder| Some(value(Operand::Var(code.var(thread.node, binder))));
            instantiate(&mut self.summaries, Piece::Whole(thread.node), held, &mut visit)?;
        }
        let returns = self.permanence.returns(thread.node);
        for port in engine.open_ports(thread).map(|id| engine.ports.port(id)) {
            let held = |binder| {
                let var = code.var(port.prefix, binder);
                match engine.ports.resolve_variable(thread.node, port.gate, var, binder) {
                    Symbol::Outer(operand) => Some(value(operand)),
                    Symbol::Local(..) => None,
                }
            };
            let part = Piece::After { prefix: port.prefix, returns };
            instantiate(&mut self.summaries, part, held, &mut visit)?;
        }
        Ok(())
    }

    /// Visits every act that a thread offers or has in prospect, each with a prefix for it.
    pub fn abilities(
        &mut self,
        engine: &Engine,
        thread: Closure,
        mut visit: impl FnMut(Key, NodeId),
    ) -> Result<(), TooLarge> {
        for port in engine.open_ports(thread).map(|id| engine.ports.port(id)) {
            Key::offered(engine, thread, port).into_iter().for_each(|key| visit(key, port.prefix));
        }
        self.prospects(engine, thread, |prospect| visit(prospect.key, prospect.prefix))
    }

    /// Visits the prospects of a process that is no thread, given the values of its variables.
    pub fn prospects_under(
        &mut self,
        node: NodeId,
        held: impl FnMut(BinderId) -> Option<Name>,
        mut visit: impl FnMut(Prospect),
    ) -> Result<(), TooLarge> {
        instantiate(&mut self.summaries, Piece::Whole(node), held, &mut visit)
    }
}

/// Puts names for the variables in a summary. `held` gives none for a name that is yet to be made.
fn instantiate(
    summaries: &mut Summaries,
    part: Piece,
    mut held: impl FnMut(BinderId) -> Option<Name>,
    visit: &mut impl FnMut(Prospect),
) -> Result<(), TooLarge> {
    let mut key = |(subject, act): (Subject, Act)| {
        let name = match subject {
            Subject::Any => ANY,
            Subject::Free(name) => name,
            Subject::Bound(binder) => match held(binder) {
                Some(Name::ERASED) => return None,
                Some(name) => name,
                None if act == Act::LEAK => ANY,
                None => return None,
            },
        };
        Some(Key { name, act })
    };
    for (&deed, way) in summaries.of(part)? {
        if let Some(found) = key(deed) {
            let guards = way.guards.iter().filter_map(|&guard| key(guard)).collect();
            visit(Prospect { key: found, guards, prefix: way.prefix });
        }
    }
    Ok(())
}
