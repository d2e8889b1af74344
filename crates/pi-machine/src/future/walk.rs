//! What a piece of code does by itself, and which calls it makes.

use arrayvec::ArrayVec;
use pi_syntax::model::{BinderId, NodeId, Term, UseId};

use super::act::Act;
use super::flow::Flow;
use super::pattern::is_wild;
use super::permanence::is_own_call;
use super::value::{Estimate, Scope};
use crate::exec::code::Op;
use crate::exec::ports::Direction;
use crate::exec::values::{Path, Values};
use crate::ids::{Name, nth};

/// How many of its guards a prospect keeps, the first ones. Fewer are safe, and only less precise.
pub(super) const MAX_GUARDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Piece {
    Whole(NodeId),
    /// A prefix without its own act. If its thread `returns`, the calls that bring it back are left
    /// out as well, since they offer only what it offers now.
    After {
        prefix: NodeId,
        returns: bool,
    },
}

impl Piece {
    pub fn root(self) -> NodeId {
        let (Piece::Whole(root) | Piece::After { prefix: root, .. }) = self;
        root
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Any,
    Free(Name),
    Bound(BinderId, Path),
}

/// An act as it is seen from outside a piece of code.
pub(super) type Deed = (Subject, Act);

/// Of a name that is made inside, all that shows is that the environment may learn a new one.
pub(super) fn deed(value: Estimate, act: Act) -> Option<Deed> {
    let subject = match value {
        Estimate::Known(name) => Some(Subject::Free(name)),
        Estimate::Outer(binder, path) => Some(Subject::Bound(binder, path)),
        Estimate::Made => (act == Act::LEAK).then_some(Subject::Any),
        Estimate::Scalar => (act != Act::LEAK).then_some(Subject::Any),
        Estimate::Received => None,
    };
    subject.zip(Some(act))
}

pub(super) type GuardList = ArrayVec<Deed, MAX_GUARDS>;

/// Adds a prefix to the guards, if there is room and its channel is one name.
pub(super) fn guard(values: &Values, guards: &mut GuardList, prefix: Option<Deed>) {
    let is_exact = |&(subject, _): &Deed| match subject {
        Subject::Any => false,
        Subject::Free(name) => !is_wild(values, values.split(name).1),
        Subject::Bound(_, path) => !is_wild(values, path),
    };
    let room = !guards.is_full();
    guards.extend(prefix.filter(|prefix| room && !guards.contains(prefix) && is_exact(prefix)));
}

/// What all the ways to an act have in common, and where one of them ends.
#[derive(Clone, Debug)]
pub(super) struct Approach {
    pub guards: GuardList,
    pub prefix: NodeId,
    /// On some way it is a receiver of the name that does it.
    pub is_passed: bool,
}

#[derive(Debug)]
pub(super) enum Sighting {
    Deed(Deed, Approach),
    Call { node: NodeId, arguments: Vec<Estimate>, guards: GuardList },
}

/// The findings in the order of the text, and how many nodes it took.
pub(super) fn walk(flow: &Flow, piece: Piece, scope: Scope) -> (Vec<Sighting>, usize) {
    let (code, mut nodes) = (scope.code, 0);
    let mut walk = Survey { flow, piece, scope, found: Vec::new() };
    let mut stack = vec![(scope.root, GuardList::new())];
    while let Some((node, guards)) = stack.pop() {
        nodes += 1;
        let guards = walk.visit(node, guards);
        // A test that passes goes on to its first child, and one that fails to any other.
        let outcome = scope.outcome(code.op(node));
        let is_taken = |&(place, _): &(usize, NodeId)| outcome.is_none_or(|it| it == (place == 0));
        let (first, children) = (stack.len(), code.children(node).enumerate().filter(is_taken));
        stack.extend(children.map(|(_, child)| (child, guards.clone())));
        // So that the prefix that stands for an act is the first in the text.
        stack[first..].reverse();
    }
    (walk.found, nodes)
}

struct Survey<'a> {
    flow: &'a Flow,
    piece: Piece,
    scope: Scope<'a>,
    found: Vec<Sighting>,
}

impl Survey<'_> {
    /// Adds what a node itself does, and returns the guards of what is under it.
    fn visit(&mut self, node: NodeId, mut guards: GuardList) -> GuardList {
        let Survey { flow, scope, .. } = *self;
        let code = scope.code;
        match code.op(node) {
            Op::Input { channel, arity, .. } => {
                self.prefix(node, channel, Act::new(Direction::Receive, arity), &mut guards);
                if let Term::Input(_, binders, _) = code.node(node).term()
                    && flow.is_public(channel)
                {
                    // The environment knows such a name, or else its sender is the one to leak it.
                    // One that is derived from it can still be new to the environment.
                    let acts = binders.flat_map(|binder| flow.of_binder(binder.id()));
                    for (_, act) in acts.filter(|&usage| usage != (Path::EMPTY, Act::LEAK)) {
                        self.add(Some((Subject::Any, act)), &guards, node, true);
                    }
                }
            }
            Op::Output { channel, arity } => {
                self.prefix(node, channel, Act::new(Direction::Send, arity), &mut guards);
                for payload in (1..=arity).map(|i| nth(channel, i)) {
                    let value = scope.value(payload);
                    for (path, act) in flow.of_payload(payload) {
                        self.add(deed(value.derive(&code.values, path), act), &guards, node, true);
                    }
                }
            }
            Op::Call { first, arity, .. } => {
                let returns = matches!(self.piece, Piece::After { returns: true, .. });
                if !(returns && is_own_call(code, node)) {
                    let arguments = (0..arity).map(|i| scope.value(nth(first, i))).collect();
                    self.found.push(Sighting::Call { node, arguments, guards: guards.clone() });
                }
            }
            Op::Stop | Op::Tau | Op::Match { .. } | Op::Decide { .. } => {}
            Op::New { .. } | Op::Replicate { .. } | Op::Sum | Op::Par => {}
        }
        guards
    }

    fn prefix(&mut self, node: NodeId, channel: UseId, act: Act, guards: &mut GuardList) {
        let deed = deed(self.scope.value(channel), act);
        if node != self.scope.root || matches!(self.piece, Piece::Whole(_)) {
            self.add(deed, guards, node, false);
        }
        guard(&self.scope.code.values, guards, deed);
    }

    fn add(&mut self, deed: Option<Deed>, guards: &GuardList, prefix: NodeId, is_passed: bool) {
        let found =
            |deed| Sighting::Deed(deed, Approach { guards: guards.clone(), prefix, is_passed });
        self.found.extend(deed.map(found));
    }
}
