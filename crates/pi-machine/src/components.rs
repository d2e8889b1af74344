//! The graph of the calls between definitions, and the strong components of such a graph.

use itertools::Itertools;
use pi_syntax::model::{Model, Node, NodeId, Term, Use};

/// The name of the object that a call declares, if it declares one.
pub(crate) fn declared_name(call: Node<'_>) -> Option<Use<'_>> {
    let Term::Call(_, mut arguments) = call.term() else { return None };
    call.object().and(arguments.next())
}

/// For each definition, those that it calls.
pub(crate) fn callees(model: &Model) -> Vec<Vec<usize>> {
    model.definitions().map(|definition| calls_under(definition.body())).collect()
}

fn calls_under(root: Node) -> Vec<usize> {
    let callee = |node: Node| match node.term() {
        Term::Call(callee, _) => Some(callee.id().index()),
        _ => None,
    };
    let nodes = (root.id().0..root.end().0).filter_map(|id| root.model().node(NodeId(id)));
    nodes.filter_map(callee).sorted_unstable().dedup().collect()
}

/// For each definition, whether the main process calls it, directly or not.
pub(crate) fn called(model: &Model) -> Vec<bool> {
    let (callees, mut seen) = (callees(model), vec![false; model.definitions().len()]);
    for definition in calls_under(model.main()) {
        postorder(&callees, definition, &mut seen, &mut Vec::new());
    }
    seen
}

/// For each definition, whether it can call itself, directly or not.
pub(crate) fn recursive(model: &Model) -> Vec<bool> {
    let callees = callees(model);
    let component = components(&callees);
    let calls_back = |(i, callees): (usize, &Vec<usize>)| {
        callees.iter().any(|&callee| component[callee] == component[i])
    };
    callees.iter().enumerate().map(calls_back).collect()
}

/// For each vertex, the number of its component. An edge never leads to a higher number.
/// `edges` has the successors of each vertex.
pub(crate) fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, successors) in edges.iter().enumerate() {
        successors.iter().for_each(|&to| reversed[to].push(from));
    }

    // Kosaraju's algorithm: in this order, each search finds one component.
    let (mut order, mut seen) = (Vec::new(), vec![false; edges.len()]);
    for vertex in 0..edges.len() {
        postorder(&reversed, vertex, &mut seen, &mut order);
    }
    let (mut numbers, mut members) = (vec![0; edges.len()], Vec::new());
    seen.fill(false);
    for (number, &vertex) in order.iter().rev().enumerate() {
        postorder(edges, vertex, &mut seen, &mut members);
        members.drain(..).for_each(|member| numbers[member] = number);
    }
    numbers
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
