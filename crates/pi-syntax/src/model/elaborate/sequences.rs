//! What must be known of a written tree before its sequences are written out.
//!
//! A process *returns* if it can come to a `0` that carries on to what follows it.

use std::collections::{BTreeSet, HashMap};

use super::Budget;
use crate::model::diagnostic::quoted;
use crate::model::library::OPERATIONS;
use crate::model::tree::{Binding, Chain, Kind};
use crate::model::{BinderId, Definition, Diagnostic, Model, Node, NodeId, Referent, Term, UseId};

pub(super) struct Sequences {
    /// By node.
    pub returns: Vec<bool>,
    /// For the second part of each sequence, the variables and indices that it has from outside.
    pub free: HashMap<NodeId, Vec<BinderId>>,
}

impl Sequences {
    pub fn of(model: &Model, budget: &mut Budget) -> Result<Self, Box<Diagnostic>> {
        refuse_stacks(model)?;
        Ok(Self { returns: returns(model), free: free(model, budget)? })
    }
}

/// Whether a `0` that the node comes to is one that its parent comes to, or goes on from.
fn carries(node: Node<'_>, parent: Node<'_>) -> bool {
    match parent.kind() {
        Kind::Par | Kind::New { .. } => node.end() == parent.end(),
        Kind::Replicate | Kind::Over(Chain::Par, _) => false,
        _ => true,
    }
}

fn returns(model: &Model) -> Vec<bool> {
    let mut calls = vec![Vec::new(); model.definitions.len()];
    let mut found = Vec::new();
    for node in model.nodes() {
        match node.kind() {
            Kind::Nil | Kind::Replicate | Kind::Over(Chain::Par, _) => found.push(node),
            Kind::Call { definition, .. } => calls[definition.index()].push(node),
            _ => {}
        }
    }
    let operations = model.definitions().rev().take(model.forms.built_in);
    found.extend(operations.filter(|it| OPERATIONS.contains(&it.name())).map(Definition::body));
    let mut returns = vec![false; model.nodes.len()];
    while let Some(node) = found.pop() {
        if std::mem::replace(&mut returns[node.id().index()], true) {
            continue;
        }
        match (node.parent(), node.definition()) {
            (Some(parent), _) if parent.kind() == Kind::Sequence => {
                found.extend(
                    parent.children().all(|part| returns[part.id().index()]).then_some(parent),
                );
            }
            (Some(parent), _) => found.extend(carries(node, parent).then_some(parent)),
            (None, Some(definition)) => found.append(&mut calls[definition.id().index()]),
            (None, None) => {}
        }
    }
    returns
}

/// Goes from the last sequence to the first, so that each can use what is known of those inside it.
fn free(
    model: &Model,
    budget: &mut Budget,
) -> Result<HashMap<NodeId, Vec<BinderId>>, Box<Diagnostic>> {
    let mut free: HashMap<NodeId, Vec<BinderId>> = HashMap::new();
    let sequences = model.nodes().rev().filter(|node| node.kind() == Kind::Sequence);
    for second in sequences.filter_map(|sequence| sequence.children().nth(1)) {
        let mut used = BTreeSet::new();
        let mut uses = model.uses.partition_point(|name| name.node < second.id());
        let mut next = second.id();
        while let Some(node) = model.node(next).filter(|_| next < second.end()) {
            if let Some(inner) = free.get(&next) {
                used.extend(inner);
                next = node.end();
                uses = model.uses.partition_point(|name| name.node < next);
                continue;
            }
            let rest = (uses as u32..).map_while(|id| model.use_of(UseId(id)));
            for name in rest.take_while(|name| name.node().id() == next) {
                uses += 1;
                used.extend(name.referents().filter_map(|referent| match referent {
                    Referent::Bound(id) => Some(id),
                    Referent::Hole | Referent::Global(_) => None,
                }));
            }
            next.0 += 1;
        }
        budget.spend(used.len(), second.span())?;
        let is_outside = |id: &BinderId| {
            let binder = &model.binders[id.index()];
            !matches!(binder.binding, Binding::Global | Binding::Constant)
                && binder.node.is_none_or(|node| node < second.id())
        };
        free.insert(second.id(), used.into_iter().filter(is_outside).collect());
    }
    Ok(free)
}

/// Where a node stands in the body of its definition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// What follows the body follows it.
    Last,
    /// A sequence has more to do after it, and then comes what follows the body.
    Early,
    /// It is in a thread of its own, which never goes on to what follows the body.
    Apart,
}

/// Refuses a recursion that leaves more to do in each round: its copies would never end.
fn refuse_stacks(model: &Model) -> Result<(), Box<Diagnostic>> {
    let mut standing = vec![Standing::Last; model.nodes.len()];
    let mut callees = vec![Vec::new(); model.definitions.len()];
    let mut early = Vec::new();
    for node in model.nodes() {
        let here = match node.parent().map(|parent| (parent, standing[parent.id().index()])) {
            None => Standing::Last,
            Some((parent, above)) if above == Standing::Apart || !carries(node, parent) => {
                Standing::Apart
            }
            Some((parent, _)) if parent.kind() == Kind::Sequence && node.end() < parent.end() => {
                Standing::Early
            }
            Some((_, above)) => above,
        };
        standing[node.id().index()] = here;
        if let (Term::Call(callee, _), Some(caller)) = (node.term(), node.definition())
            && here != Standing::Apart
        {
            callees[caller.id().index()].push(callee.id().index());
            early.extend((here == Standing::Early).then_some((node, caller, callee)));
        }
    }
    let circle = circles(&callees);
    let recurs = |(_, caller, callee): &(Node<'_>, Definition<'_>, Definition<'_>)| {
        circle[caller.id().index()] == circle[callee.id().index()]
    };
    let Some((call, caller, callee)) = early.into_iter().find(recurs) else { return Ok(()) };
    let how = match caller.id() == callee.id() {
        true => format!("{} calls itself here", quoted(caller.name())),
        false => format!("{} leads back to {}", quoted(callee.name()), quoted(caller.name())),
    };
    let message = format!("this recursion would need a stack: {how}, with more to do afterwards");
    let help = "make the call the last thing that it does, and count what is left in a parameter";
    let mut error = Diagnostic::error(call.span(), message).help(help);
    let above = std::iter::successors(Some(call), |node| node.parent());
    let mut following = above.filter_map(|node| {
        let sequence = node.parent().filter(|parent| parent.kind() == Kind::Sequence)?;
        model.node(node.end()).filter(|_| node.end() < sequence.end())
    });
    if let Some(rest) = following.next() {
        error = error.note(rest.span(), "this would be left waiting in each round");
    }
    Err(error.into())
}

/// Numbers the vertices of a graph so that two get one number if each leads to the other.
/// This is Kosaraju's algorithm.
fn circles(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut sources = vec![Vec::new(); edges.len()];
    let mut unvisited: Vec<_> = edges.iter().map(|targets| targets.iter()).collect();
    let (mut seen, mut finished) = (vec![false; edges.len()], Vec::new());
    for root in 0..edges.len() {
        let mut path = Vec::from_iter((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&vertex) = path.last() {
            match unvisited[vertex].next() {
                Some(&target) => {
                    sources[target].push(vertex);
                    path.extend((!std::mem::replace(&mut seen[target], true)).then_some(target));
                }
                None => finished.extend(path.pop()),
            }
        }
    }
    let mut circle = vec![None; edges.len()];
    for root in finished.into_iter().rev() {
        let mut pending = vec![root];
        while let Some(vertex) = pending.pop() {
            if circle[vertex].is_none() {
                circle[vertex] = Some(root);
                pending.extend(&sources[vertex]);
            }
        }
    }
    circle
}
