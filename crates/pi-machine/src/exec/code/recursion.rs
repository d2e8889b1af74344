//! Which definitions call themselves without passing a prefix, and how far the others unfold.
//!
//! Such a recursion is a **loop** if values decide whether it goes on, and is run at once.
//! Otherwise it is **unguarded**, and unfolds on demand as a replication does.

use itertools::Itertools;
use pi_syntax::model::NodeId;

use super::{BodyId, Code, Op, Operand, Otherwise};
use crate::components::components;

/// Sets `recursive`, `loops` and `weight` for each definition.
pub(super) fn analyse(code: &mut Code) {
    let count = code.main.index();
    let (mut component, mut on_cycle) = cycles(code, |_, op| op.is_prefix());
    if code.computes {
        // `[n != 0]Count(n - 1)` is a match, and decides a loop as any test does.
        let mut counts = vec![false; count];
        for body in 0..count {
            let calls = leaves(code, body, Op::is_prefix).filter_map(Op::passed);
            let mut arguments = calls.flat_map(|(first, arity)| code.operands(first, arity));
            counts[component[body]] |= arguments.any(|name| matches!(name, Operand::Computed(_)));
        }
        let decides = |body: usize, op| match op {
            Op::Decide { otherwise, .. } => otherwise != Otherwise::Fault,
            Op::Match { .. } => counts[component[body]],
            other => other.is_prefix(),
        };
        let undecided = cycles(code, decides);
        (0..count).for_each(|body| code.bodies[body].loops = on_cycle[body] && !undecided.1[body]);
        (component, on_cycle) = undecided;
    }

    // A body is weighed after those that it calls.
    for body in (0..count).sorted_by_key(|&body| component[body]) {
        let waits = |op| !matches!(op, Op::Par | Op::New { .. });
        let weight = |op: Op| match op {
            Op::Call { body, .. } => code.body(body).weight,
            _ => 1,
        };
        let sum = || leaves(code, body, waits).map(weight).fold(0, u32::saturating_add);
        code.bodies[body].weight = if on_cycle[body] { 1 } else { sum() };
        code.bodies[body].recursive = on_cycle[body];
    }
}

/// In the graph of the calls that lie under no node at which `stop` holds: the strong component of
/// each definition, and whether it is on a cycle.
fn cycles(code: &Code, stop: impl Fn(usize, Op) -> bool) -> (Vec<usize>, Vec<bool>) {
    let callee = |op| if let Op::Call { body, .. } = op { Some(body.index()) } else { None };
    let callees = |body| leaves(code, body, |op| stop(body, op)).filter_map(callee).collect();
    let callees: Vec<Vec<usize>> = (0..code.main.index()).map(callees).collect();
    let component = components(&callees);
    let on_cycle = |body: usize| callees[body].iter().any(|&c| component[c] == component[body]);
    let on_cycle = (0..callees.len()).map(on_cycle).collect();
    (component, on_cycle)
}

/// The outermost nodes of a definition that are calls, or at which `stop` holds.
fn leaves(code: &Code, body: usize, stop: impl Fn(Op) -> bool) -> impl Iterator<Item = Op> {
    let root: NodeId = code.body(BodyId(body as u32)).root;
    let mut node = root;
    std::iter::from_fn(move || {
        while node < code.end(root) {
            let op = code.op(node);
            if stop(op) || matches!(op, Op::Call { .. }) {
                node = code.end(node);
                return Some(op);
            }
            node.0 += 1;
        }
        None
    })
}
