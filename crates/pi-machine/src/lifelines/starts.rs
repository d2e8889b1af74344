//! Where in a model lifelines start.

use std::cmp::Reverse;

use pi_syntax::model::{Model, Node, NodeId, Term};

use crate::components::{callees, components};

/// The nearest start at or above a node, in the node's own definition or the main process.
#[derive(Clone, Copy, Debug)]
pub(super) enum Start {
    /// There is none: the node is on the lifeline of whoever called the definition.
    Caller,
    /// No prefix lies between this start and the node.
    Directly(NodeId),
    Earlier(NodeId),
}

/// The start of each node.
pub(super) fn of_nodes(model: &Model) -> Vec<Start> {
    let loops = Loops::new(model);
    let mut starts = vec![Start::Caller; model.nodes().len()];
    starts[model.main().id().index()] = Start::Directly(model.main().id());
    // A node comes before its children.
    for node in model.nodes() {
        if node.object().is_some() {
            starts[node.id().index()] = Start::Directly(node.id());
        }
        let start = starts[node.id().index()];
        let heir = match (node.term(), start) {
            // Nothing has run yet that an operand could carry on.
            (Term::Par(_), Start::Directly(_)) => None,
            (Term::Par(_), _) => loops.heir(node),
            _ => None,
        };
        for child in node.children() {
            let splits = match node.term() {
                Term::Par(_) | Term::Replicate(_) => true,
                // Only one arm is taken, and a lifeline that has yet to move is named after it.
                Term::If(..) => matches!(start, Start::Directly(_)),
                _ => false,
            };
            starts[child.id().index()] = match start {
                _ if splits && heir != Some(child.id()) => Start::Directly(child.id()),
                Start::Directly(first) if node.is_prefix() => Start::Earlier(first),
                _ => start,
            };
        }
    }
    starts
}

/// How a process comes back to the definition that it is in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Return {
    Never,
    ThroughOthers,
    Directly,
}

/// The [`Return`] of each node.
struct Loops(Vec<Return>);

impl Loops {
    fn new(model: &Model) -> Loops {
        let call = |node: Node<'_>| match node.term() {
            Term::Call(callee, _) => Some((node.definition()?.id().index(), callee.id().index())),
            _ => None,
        };
        let component = components(&callees(model));

        let mut returns = vec![Return::Never; model.nodes().len()];
        for node in model.nodes().rev() {
            returns[node.id().index()] = match call(node) {
                Some((caller, callee)) if caller == callee => Return::Directly,
                Some((a, b)) if component[a] == component[b] => Return::ThroughOthers,
                _ => {
                    let below = node.children().map(|child| returns[child.id().index()]);
                    below.max().unwrap_or(Return::Never)
                }
            };
        }
        Loops(returns)
    }

    /// The operand of `|` that carries on the lifeline: one that loops, or else the longest that
    /// is neither a call nor a replication, since those have names of their own.
    fn heir(&self, par: Node<'_>) -> Option<NodeId> {
        let threads = || par.children().filter(|operand| operand.object().is_none());
        // The author wrote no `|` for a declaration, and says which operand a sequence goes on from.
        if par.carries_on() || threads().count() == 1 {
            return threads().last().map(Node::id);
        }
        let returns = |operand: &Node<'_>| self.0[operand.id().index()];
        let is_plain = |operand: &Node<'_>| {
            let mut first = *operand;
            while let Term::New(_, body)
            | Term::Match(_, _, _, body)
            | Term::Guard(_, body)
            | Term::Assert(_, _, body) = first.term()
            {
                first = body;
            }
            !matches!(first.term(), Term::Call(..) | Term::Replicate(_) | Term::Nil | Term::Hole)
        };
        let length = |operand: &Node<'_>| operand.end().index() - operand.id().index();
        let fit = par.children().filter(|o| returns(o) != Return::Never || is_plain(o));
        fit.min_by_key(|operand| Reverse((returns(operand), length(operand)))).map(Node::id)
    }
}
