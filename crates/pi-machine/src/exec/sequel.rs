//! Short cuts for the commonest continuations. Each does just what spawning it would.

use pi_syntax::model::{NodeId, UseId};

use super::code::{Code, Op, Operand};
use crate::ids::{next, nth};

/// What follows a prefix.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sequel {
    /// A prefix or a choice, which is a thread as it stands.
    Thread,
    /// A call of one, which can take over the caller's frame if no other thread holds that.
    Tail {
        root: NodeId,
        slots: u32,
        /// How many arguments are in their slots already.
        placed: u32,
        /// The first of the others, and how many they are.
        rest: (UseId, u32),
    },
    Other,
}

impl Sequel {
    pub fn of(code: &Code, prefix: NodeId) -> Sequel {
        let is_thread = |node| code.op(node).is_prefix() || matches!(code.op(node), Op::Sum);
        if !code.op(prefix).is_prefix() {
            return Sequel::Other;
        }
        let Op::Call { body, first, arity } = code.op(next(prefix)) else {
            return if is_thread(next(prefix)) { Sequel::Thread } else { Sequel::Other };
        };
        let slots = code.operands(first, arity).iter().map(|operand| match operand {
            Operand::Var(var) => Some(var.slot),
            Operand::Name(_) => None,
        });
        // Filling the slots from the left must not overwrite one that is still to be read.
        let safe = slots.clone().zip(0..).all(|(slot, i)| slot.is_none_or(|slot| slot >= i));
        let (caller, callee) = (code.body(code.body_of(prefix)), code.body(body));
        if !safe || caller.outer.is_some() || callee.recursive || !is_thread(callee.root) {
            return Sequel::Other;
        }
        let placed = slots.zip(0..).take_while(|&(slot, i)| slot == Some(i)).count() as u32;
        let rest = (nth(first, placed), arity - placed);
        Sequel::Tail { root: callee.root, slots: callee.slots, placed, rest }
    }
}
