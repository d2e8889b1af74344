//! What a name or an expression stands for, under a thread that is not open yet.

use std::cell::RefCell;

use pi_syntax::model::{BinderId, NodeId, Referent, UseId};

use super::{GateId, Ports};
use crate::exec::code::{Op, Operand, Var};
use crate::exec::frames::{FrameId, Frames};
use crate::exec::values::{Path, Wrong};
use crate::ids::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    /// A value that the thread's frame gives.
    Outer(Operand),
    /// A name that a restriction will make on the way down, after this gate, or one derived from it.
    Local(Option<GateId>, BinderId, Path),
}

impl Symbol {
    pub fn name(name: Name) -> Symbol {
        Symbol::Outer(Operand::Name(name))
    }
}

/// A thread, with the means to read its variables.
#[derive(Clone, Copy)]
pub(crate) struct Held<'a> {
    pub root: NodeId,
    pub frames: &'a Frames,
    pub frame: FrameId,
}

impl Held<'_> {
    /// The value of a symbol, unless the thread has yet to make it.
    pub fn value(self, symbol: Symbol) -> Option<Name> {
        match symbol {
            Symbol::Outer(operand) => Some(self.frames.get(self.frame, operand)),
            Symbol::Local(..) => None,
        }
    }
}

impl Ports {
    /// What a use stands for, where it occurs after `gate`, and under `beyond` more replications,
    /// which are no gates. A variable stays a symbol, and an expression is evaluated.
    pub fn resolve(
        &self,
        thread: Held,
        gate: Option<GateId>,
        name: UseId,
        beyond: u16,
    ) -> Result<Symbol, Wrong> {
        let variable = |var: Var, binder| match var.up.checked_sub(beyond) {
            Some(up) => self.resolve_variable(thread.root, gate, Var { up, ..var }, binder),
            None => Symbol::Local(gate, binder, Path::EMPTY),
        };
        let referent = self.code.model.use_of(name).map(|name| name.referent());
        match (self.code.operand(name), referent) {
            (Operand::Var(var), Some(Referent::Bound(binder))) => Ok(variable(var, binder)),
            (Operand::Computed(_), _) => self.evaluate(thread, name, variable),
            (operand, _) => Ok(Symbol::Outer(operand)),
        }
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
            Some(_) => Symbol::Local(gate, binder, Path::EMPTY),
            None => match code.model.binder(binder).and_then(|binder| binder.node()) {
                Some(node) if node.id() >= root => Symbol::Local(None, binder, Path::EMPTY),
                _ => Symbol::Outer(Operand::Var(Var { up, slot })),
            },
        }
    }

    /// The names that are yet to be made borrow the highest plain numbers meanwhile.
    fn evaluate(
        &self,
        thread: Held,
        name: UseId,
        variable: impl Fn(Var, BinderId) -> Symbol,
    ) -> Result<Symbol, Wrong> {
        const HIGHEST: u32 = Name::PLAIN_LIMIT - 1;
        let (values, unmade) = (&self.code.values, RefCell::new(Vec::new()));
        let value = self.code.evaluate(name, |var, binder| match variable(var, binder) {
            Symbol::Outer(operand) => thread.frames.get(thread.frame, operand),
            Symbol::Local(gate, binder, path) => {
                let unmade = &mut *unmade.borrow_mut();
                let seen = unmade.iter().position(|&local| local == (gate, binder));
                unmade.extend(seen.is_none().then_some((gate, binder)));
                values.join(Name(HIGHEST - seen.unwrap_or(unmade.len() - 1) as u32), path)
            }
        })?;
        let (root, path) = values.split(value);
        let local =
            HIGHEST.checked_sub(root.0).and_then(|i| unmade.take().get(i as usize).copied());
        Ok(local.map_or(Symbol::name(value), |(gate, binder)| Symbol::Local(gate, binder, path)))
    }
}
