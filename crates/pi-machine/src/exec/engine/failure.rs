//! The record of a fault, and the checks that find one.
//!
//! An expression is evaluated when a thread comes to it. So each is checked before the thread that
//! holds it is born, and can afterwards be read with no thought of failure.

use pi_syntax::model::{BinderId, NodeId, UseId};

use super::{Closure, Engine};
use crate::exec::code::{Code, Otherwise};
use crate::exec::values::Wrong;
use crate::ids::{Name, Site};

/// A fault. The thread that came to it is never born.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    /// Where that thread stood.
    pub thread: Site,
    /// If that is at a choice, the calls and replications from there to the expression, last first.
    pub gates: Vec<NodeId>,
    pub expression: UseId,
    pub wrong: Wrong,
    /// The variables of the expression, left to right.
    pub values: Vec<(BinderId, Name)>,
}

impl Engine {
    /// Whether every expression in a node has a value. If not, that is a fault.
    pub(super) fn check(&mut self, code: &Code, at: Closure) -> bool {
        code.op(at.node).occurrences().all().all(|name| {
            let value = self.frames.compute(at.frame, code.operand(name));
            value.map_err(|wrong| self.fail(code, at, name, wrong)).is_ok()
        })
    }

    /// The child that a test goes on to, if any. If it is a fault, there is none.
    pub(super) fn decide(
        &mut self,
        code: &Code,
        at: Closure,
        test: UseId,
        otherwise: Otherwise,
    ) -> Option<Closure> {
        let value = self.frames.compute(at.frame, code.operand(test));
        let child = value.and_then(|value| code.branch(at.node, value, otherwise));
        child.map_err(|wrong| self.fail(code, at, test, wrong)).ok()?.map(|child| at.at(child))
    }

    #[cold]
    fn fail(&mut self, code: &Code, at: Closure, expression: UseId, wrong: Wrong) {
        let value = |binder| Some(self.frames.var(at.frame, code.var(at.node, binder)));
        let values = code.values_in(expression, value);
        self.note(Failure { thread: self.site(at), gates: Vec::new(), expression, wrong, values });
    }

    /// Of two faults in one step, the first counts.
    pub(super) fn note(&mut self, failure: Failure) {
        self.failure.get_or_insert_with(|| Box::new(failure));
    }
}
