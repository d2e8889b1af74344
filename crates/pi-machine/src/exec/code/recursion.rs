//! Which definitions call themselves unguarded, and how far the others unfold.

use pi_syntax::model::NodeId;

use super::{BodyId, Code, Op};

/// For each definition: whether it is on a cycle of unguarded calls, and its weight.
pub(super) fn analyse(code: &Code) -> Vec<(bool, u32)> {
    let count = code.main.index();
    let root = |body: usize| code.body(BodyId(body as u32)).root;
    let (mut callees, mut callers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (body, callees) in callees.iter_mut().enumerate() {
        for op in leaves(code, root(body), Op::is_prefix) {
            if let Op::Call { body: callee, .. } = op {
                callees.push(callee.index());
                callers[callee.index()].push(body);
            }
        }
    }

    // Kosaraju's algorithm: each search of the reversed graph finds one strong component.
    let (mut order, mut seen) = (Vec::new(), vec![false; count]);
    for body in 0..count {
        postorder(&callees, body, &mut seen, &mut order);
    }
    let mut result = vec![(false, 1); count];
    let mut component = Vec::new();
    seen.fill(false);
    for &body in order.iter().rev() {
        component.clear();
        postorder(&callers, body, &mut seen, &mut component);
        for &member in &component {
            result[member].0 = component.len() > 1 || callees[member].contains(&member);
        }
    }

    for &body in &order {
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

fn postorder(edges: &[Vec<usize>], start: usize, seen: &mut [bool], order: &mut Vec<usize>) {
    if std::mem::replace(&mut seen[start], true) {
        return;
    }
    let mut stack = vec![(start, edges[start].iter())];
    while let Some((vertex, rest)) = stack.last_mut() {
        match rest.next() {
            Some(&next) if !std::mem::replace(&mut seen[next], true) => {
                stack.push((next, edges[next].iter()));
            }
            Some(_) => {}
            None => {
                order.push(*vertex);
                stack.pop();
            }
        }
    }
}
