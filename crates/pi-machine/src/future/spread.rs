//! Properties that a process takes from its parts.

use fixedbitset::FixedBitSet;
use pi_syntax::model::{Node, NodeId};

use crate::exec::code::{Code, Op};

/// When a node has a property.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    Always,
    Never,
    /// If a process directly under it does. Under a call is the body that it calls.
    Any,
}

/// The least set of nodes that follows the rule.
pub(super) fn spread(code: &Code, rule: impl Fn(Op) -> Rule) -> FixedBitSet {
    let needed = |node| match rule(code.op(node)) {
        Rule::Always => 0,
        Rule::Never => usize::MAX,
        Rule::Any => 1,
    };
    spread_by_votes(code, needed, |_| 1)
}

/// The least set in which a node is once those directly under it bring the votes that it needs.
pub(super) fn spread_by_votes(
    code: &Code,
    needed: impl Fn(NodeId) -> usize,
    votes: impl Fn(NodeId) -> usize,
) -> FixedBitSet {
    let nodes = || code.model.nodes().map(Node::id);
    let mut calls = vec![Vec::new(); code.main.index()];
    for node in nodes() {
        if let Op::Call { body, .. } = code.op(node) {
            calls[body.index()].push(node);
        }
    }
    let mut missing: Vec<_> = nodes().map(needed).collect();
    let mut set = FixedBitSet::with_capacity(missing.len());
    let mut work: Vec<_> = nodes().filter(|node| missing[node.index()] == 0).collect();
    while let Some(node) = work.pop() {
        set.insert(node.index());
        let parent = code.node(node).parent().map(Node::id);
        let callers = calls.get(code.body_of(node).index()).filter(|_| parent.is_none());
        for above in parent.into_iter().chain(callers.into_iter().flatten().copied()) {
            let missing = &mut missing[above.index()];
            work.extend((1..=votes(node)).contains(missing).then_some(above));
            *missing = missing.saturating_sub(votes(node));
        }
    }
    set
}
