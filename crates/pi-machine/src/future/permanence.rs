//! Threads that a step does not change, and threads that a step breaks up.
//!
//! A thread is **permanent** if it is there again after each of its steps, with no bystanders: `!`
//! over a choice of prefixes, or a definition such as `A(x) = x.(Q | A(x))`, which *returns*.
//!
//! A thread is **compound** if taking one of its prefixes can leave others of them on offer in new
//! threads, as in `(a | b) + c` or `!(a | b)`.

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, Referent, Term};

use super::spread::{Rule, spread};
use crate::exec::code::{Code, Op};
use crate::ids::next;

#[derive(Debug)]
pub(crate) struct Permanence {
    returning: FixedBitSet,
    permanent: FixedBitSet,
    compound: FixedBitSet,
}

impl Permanence {
    pub(super) fn new(code: &Code) -> Permanence {
        // The processes that are more than a choice of prefixes.
        let forks = spread(code, |op| match op {
            Op::Par | Op::Replicate { .. } => Rule::Always,
            Op::Call { body, .. } if code.body(body).recursive => Rule::Always,
            Op::Sum | Op::New { .. } | Op::Match { .. } | Op::Decide { .. } | Op::Call { .. } => {
                Rule::Any
            }
            Op::Stop | Op::Input { .. } | Op::Output { .. } | Op::Tau => Rule::Never,
        });
        let mut returning = FixedBitSet::with_capacity(forks.len());
        let bodies = code.model.definitions().map(|definition| definition.body().id());
        returning.extend(bodies.filter(|&root| returns(code, root)).map(NodeId::index));

        let mut permanent = returning.clone();
        let mut compound = FixedBitSet::with_capacity(forks.len());
        for node in code.model.nodes().map(|node| node.id()) {
            match code.op(node) {
                Op::Replicate { .. } if !forks[next(node).index()] => {
                    permanent.insert(node.index())
                }
                Op::Replicate { .. } | Op::Sum => compound.set(node.index(), forks[node.index()]),
                Op::Call { body, .. } => compound.set(node.index(), code.body(body).recursive),
                _ => {}
            }
        }
        Permanence { returning, permanent, compound }
    }

    pub fn returns(&self, thread: NodeId) -> bool {
        self.returning[thread.index()]
    }

    pub fn is_permanent(&self, thread: NodeId) -> bool {
        self.permanent[thread.index()]
    }

    pub fn is_compound(&self, thread: NodeId) -> bool {
        self.compound[thread.index()]
    }

    pub fn has_compound(&self) -> bool {
        !self.compound.is_clear()
    }
}

/// Whether a body is a choice of prefixes, each of which is at once followed by its own call.
fn returns(code: &Code, root: NodeId) -> bool {
    let is_match = |node| matches!(code.op(node), Op::Match { .. });
    let comes_back = |mut branch| {
        while is_match(branch) {
            branch = next(branch);
        }
        code.op(branch).is_prefix() && calls_at_once(code, next(branch))
    };
    match code.op(root) {
        Op::Sum => code.children(root).all(comes_back),
        op => op.is_prefix() && comes_back(root),
    }
}

fn calls_at_once(code: &Code, process: NodeId) -> bool {
    let mut node = process;
    while node < code.end(process) && !is_own_call(code, node) {
        node = match code.op(node) {
            Op::Par | Op::New { .. } => next(node),
            _ => code.end(node),
        };
    }
    node < code.end(process)
}

/// Whether a node calls the definition that it is in, with that one's parameters unchanged.
pub(super) fn is_own_call(code: &Code, node: NodeId) -> bool {
    let Term::Call(callee, arguments) = code.node(node).term() else { return false };
    let mut pairs = callee.parameters().zip(arguments);
    code.contains(callee.body().id(), node)
        && pairs.all(|(parameter, argument)| argument.referent() == Referent::Bound(parameter.id()))
}
