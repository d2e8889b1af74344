//! Which definitions call themselves unguarded, and how far the others unfold.

use itertools::Itertools;
use pi_syntax::model::NodeId;

use super::{BodyId, Code, Op};
use crate::components::components;

/// For each definition: whether it is on a cycle of unguarded calls, and its weight.
pub(super) fn analyse(code: &Code) -> Vec<(bool, u32)> {
    let count = code.main.index();
    let root = |body: usize| code.body(BodyId(body as u32)).root;
    let callee = |op| if let Op::Call { body, .. } = op { Some(body.index()) } else { None };
    let callees = |body| leaves(code, root(body), Op::is_prefix).filter_map(callee).collect();
    let callees: Vec<Vec<usize>> = (0..count).map(callees).collect();
    let component = components(&callees);
    let is_recursive = |body: usize| callees[body].iter().any(|&c| component[c] == component[body]);
    let mut result: Vec<_> = (0..count).map(|body| (is_recursive(body), 1)).collect();

    // A body is weighed after those that it calls.
    for body in (0..count).sorted_by_key(|&body| component[body]) {
        if !result[body].0 {
            let waits = |op| !matches!(op, Op::Par | Op::New { .. });
            let weights = leaves(code, root(body), waits).map(|op| match op {
                Op::Call { body, .. } => result[body.index()].1,
                _ => 1,
            });
            result[body].1 = weights.fold(0, u32::saturating_add);
        }
    }
    result
}

/// The outermost nodes under `root` that are calls, or at which `stop` holds.
fn leaves(code: &Code, root: NodeId, stop: fn(Op) -> bool) -> impl Iterator<Item = Op> {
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
