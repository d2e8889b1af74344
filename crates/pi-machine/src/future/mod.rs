//! What a thread can ever do: the one analysis behind blocked threads and the reduced search.
//!
//! An **act** is a way to use a name: to send on it or receive on it, with so many names, or to let
//! it out to the environment. A **prospect** of a thread is an act on a name that it holds, which
//! it or one of its descendants may come to. The prospect's **guards** are prefixes that every way
//! to it passes.
//!
//! A thread gains a name only if a holder sends it, or sends one that it is derived from. So *sending
//! a name counts as using it* and those derived from it, in each way that a receiver may, and a
//! thread's prospects need not mention the names that it will receive. There are two exceptions: the
//! environment can send any name that it knows, and anyone can compute a scalar. What a thread may
//! do with such a value is a prospect on [`ANY`].
//!
//! The values that a thread holds settle some of its indices and tests. An index that they do not
//! settle may be any, and such a test may go either way. An assertion is taken to pass, and so is
//! every match of a model without values. So there may be too many prospects, and never too few.
//!
//! In `new a, b. (b<a> | b(x).'x | c.a)`, the first thread offers to send on `b`, and has the
//! prospect of sending on `a`, guarded by that. The second has no prospect on a name that it holds.
//! The third has the prospect of receiving on `a`, guarded by receiving on `c`.
//!
//! | Module | Works out |
//! | --- | --- |
//! | `pattern` | which names an unknown index stands for |
//! | `sorts` | which names can meet in one variable |
//! | `flow` | what the receivers of each payload may do with it |
//! | `passages` | which variables may come to hold a kind of value |
//! | `untried` | which inputs the environment is not tried on with every value that matters |
//! | `value` | what can be told of an expression beforehand |
//! | `walk` | what a piece of code does by itself |
//! | `summary` | the prospects of a piece of code with all that it calls, on its variables |
//! | `permanence` | which threads offer the same after every step |
//! | `rivals` | which steps of one thread commute |
//! | `servers` | which inputs may wait for ever |
//! | `outlook` | a table of live threads, with their offers and prospects on numbered keys |
//! | `movers` | which of some live threads may ever move |

pub mod act;
pub mod flow;
pub mod movers;
pub mod outlook;
mod passages;
pub mod pattern;
pub mod permanence;
mod rivals;
pub mod servers;
pub mod sorts;
mod spread;
mod summary;
pub mod untried;
mod value;
mod walk;

use std::sync::Arc;

use arrayvec::ArrayVec;
use itertools::Itertools;
use pi_syntax::model::{BinderId, NodeId};

use crate::exec::code::{Code, Operand};
use crate::exec::engine::{Closure, Engine};
use crate::exec::ports::{Port, Symbol};
use crate::exec::values::Values;
use crate::ids::{Name, next};
use crate::record::run::World;
use act::Act;
use permanence::Permanence;
use summary::Summaries;
use walk::{Deed, MAX_GUARDS, Piece, Subject};

pub(crate) use summary::TooLarge;

/// Stands for every scalar, and every name that the environment knows or may come to know. No act is
/// on a hole.
pub(crate) const ANY: Name = Name::ERASED;

/// An act on a name, or in a prospect on a [`pattern`].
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

    /// The keys that can answer an offer. Once a name is out, the environment answers on it.
    pub fn answers(self, values: &Values) -> impl Iterator<Item = Key> + use<> {
        pattern::bearing_on(values, self.name).into_iter().flat_map(move |(name, bearing)| {
            let acts = [self.act.opposite(), Act::LEAK].into_iter();
            acts.filter(move |&act| bearing.has(act)).map(move |act| Key { name, act })
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Prospect {
    pub key: Key,
    pub guards: ArrayVec<Key, MAX_GUARDS>,
    /// One prefix that would do it, or that would pass the name to one that does.
    pub prefix: NodeId,
    /// It may be a receiver of the name that does it.
    pub is_passed: bool,
}

#[derive(Debug)]
pub(crate) struct Future {
    code: Arc<Code>,
    summaries: Summaries,
    pub permanence: Permanence,
}

impl Future {
    pub fn new(code: &Arc<Code>, world: World) -> Future {
        let summaries = Summaries::new(code, world);
        Future { code: Arc::clone(code), summaries, permanence: Permanence::new(code) }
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
            instantiate(code, &mut self.summaries, Piece::Whole(thread.node), held, &mut visit)?;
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
            instantiate(code, &mut self.summaries, part, held, &mut visit)?;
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

    /// Visits the prospects of a process that is no thread, given the values of its variables. If it
    /// is `[e]P` or a match, they are those of `P`.
    pub fn prospects_under(
        &mut self,
        node: NodeId,
        held: impl FnMut(BinderId) -> Option<Name>,
        mut visit: impl FnMut(Prospect),
    ) -> Result<(), TooLarge> {
        let node = if self.code.op(node).can_shut() { next(node) } else { node };
        instantiate(&self.code, &mut self.summaries, Piece::Whole(node), held, &mut visit)
    }
}

/// Puts names for the variables in a summary. `held` gives none for a name that is yet to be made.
fn instantiate(
    code: &Code,
    summaries: &mut Summaries,
    piece: Piece,
    mut held: impl FnMut(BinderId) -> Option<Name>,
    visit: &mut impl FnMut(Prospect),
) -> Result<(), TooLarge> {
    let values = &*code.values;
    let summary = summaries.of(piece, &mut held)?;
    // The key of a deed, or one for each value if its variable holds what a queue does.
    let mut keys = |(subject, act): Deed, each: &mut dyn FnMut(Key)| {
        let mut note = |name| match act {
            Act::LEAK => each(Key { name: pattern::leaked(values, name), act }),
            _ => each(Key { name, act }),
        };
        let (value, path) = match subject {
            Subject::Any => return note(ANY),
            Subject::Free(name) => return note(name),
            Subject::Bound(binder, path) => (held(binder), path),
        };
        let derive = |name| pattern::derive(values, name, path);
        match value.map(|value| (value, values.items(value))) {
            Some((_, Some(items))) => items.into_iter().unique().filter_map(derive).for_each(note),
            Some((name, None)) => derive(name).into_iter().for_each(note),
            None if act == Act::LEAK => note(ANY),
            None => {}
        }
    };
    for (&deed, way) in summary {
        let mut guards = ArrayVec::new();
        // No channel is what a queue holds, so each guard has one key at most.
        way.guards.iter().for_each(|&guard| keys(guard, &mut |key| _ = guards.try_push(key)));
        guards.retain(|guard: &mut Key| !pattern::is_wild(values, values.split(guard.name).1));
        let (prefix, is_passed) = (way.prefix, way.is_passed);
        keys(deed, &mut |key| visit(Prospect { key, guards: guards.clone(), prefix, is_passed }));
    }
    Ok(())
}
