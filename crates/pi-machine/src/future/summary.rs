//! The prospects of a piece of code, on the variables and free names that it takes from outside.
//!
//! Each definition has a summary, and these are brought to a fixed point first. Any other piece is
//! walked when it is first asked for.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, btree_map};
use std::sync::Arc;

use arrayvec::ArrayVec;
use pi_syntax::model::{BinderId, NodeId, Referent, Term, UseId};
use rustc_hash::FxHashMap;

use super::act::Act;
use super::flow::Flow;
use super::permanence::is_own_call;
use crate::components::{callees, components};
use crate::exec::code::{Code, Op};
use crate::exec::ports::Direction;
use crate::ids::{Name, nth};
use crate::record::run::World;

/// How many of its guards a prospect keeps, the first ones. Fewer are safe, and only less precise.
pub(super) const MAX_GUARDS: usize = 4;

/// The nodes and prospects that all walks may take, besides [`WORK_A_NODE`] for each node.
const SPARE_WORK: usize = 8_000_000;
const WORK_A_NODE: usize = 32;

/// The analysis gave up, so any thread may do anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Any,
    Free(Name),
    Bound(BinderId),
}

type GuardList = ArrayVec<(Subject, Act), MAX_GUARDS>;

/// What all the ways to an act have in common, and where one of them ends.
#[derive(Clone, Debug)]
pub(super) struct Approach {
    pub guards: GuardList,
    pub prefix: NodeId,
}

pub(super) type Summary = BTreeMap<(Subject, Act), Approach>;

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

#[derive(Debug)]
pub(super) struct Summaries {
    code: Arc<Code>,
    flow: Flow,
    definitions: Vec<Summary>,
    parts: FxHashMap<Piece, Summary>,
    work_left: usize,
}

impl Summaries {
    pub fn new(code: &Arc<Code>, world: World) -> Result<Summaries, TooLarge> {
        let mut summaries = Summaries {
            code: Arc::clone(code),
            flow: Flow::new(&code.model, world),
            definitions: vec![Summary::new(); code.main.index()],
            parts: FxHashMap::default(),
            work_left: SPARE_WORK + WORK_A_NODE * code.model.nodes().len(),
        };
        let callees = callees(&code.model);
        let mut callers = vec![Vec::new(); callees.len()];
        for (caller, callees) in callees.iter().enumerate() {
            callees.iter().for_each(|&callee| callers[callee].push(caller));
        }
        // Callees first, and within a recursion the later definitions, which the earlier mostly call.
        let component = components(&callees);
        let turn = |definition: usize| (component[definition], Reverse(definition));
        let mut work: BTreeSet<_> = (0..callees.len()).map(turn).collect();
        while let Some((_, Reverse(definition))) = work.pop_first() {
            let mut changed = false;
            for (deed, way) in summaries.walk(Piece::Whole(code.bodies()[definition].root))? {
                changed |= join(&mut summaries.definitions[definition], deed, way);
            }
            if changed {
                work.extend(callers[definition].iter().copied().map(turn));
            }
        }
        Ok(summaries)
    }

    pub fn of(&mut self, part: Piece) -> Result<&Summary, TooLarge> {
        if !self.parts.contains_key(&part) {
            let summary = self.walk(part)?;
            self.parts.insert(part, summary);
        }
        Ok(&self.parts[&part])
    }

    fn walk(&mut self, part: Piece) -> Result<Summary, TooLarge> {
        let (Piece::Whole(root) | Piece::After { prefix: root, .. }) = part;
        let mut walk = Summariser { summaries: self, part, root, found: Summary::new(), work: 0 };
        let mut stack = vec![(root, GuardList::new())];
        while let Some((node, guards)) = stack.pop().filter(|_| walk.work <= self.work_left) {
            let guards = walk.visit(node, guards);
            let first = stack.len();
            stack.extend(self.code.children(node).map(|child| (child, guards.clone())));
            // So that the prefix that stands for an act is the first in the text.
            stack[first..].reverse();
        }
        let Summariser { found, work, .. } = walk;
        let left = self.work_left.checked_sub(work);
        self.work_left = left.unwrap_or(0);
        left.map(|_| found).ok_or(TooLarge)
    }
}

/// Adds a way to an act, and returns whether that changed anything.
fn join(summary: &mut Summary, deed: (Subject, Act), way: Approach) -> bool {
    match summary.entry(deed) {
        btree_map::Entry::Vacant(entry) => {
            entry.insert(way);
            true
        }
        btree_map::Entry::Occupied(entry) => {
            let guards = &mut entry.into_mut().guards;
            let before = guards.len();
            guards.retain(|guard| way.guards.contains(guard));
            guards.len() < before
        }
    }
}

struct Summariser<'a> {
    summaries: &'a Summaries,
    part: Piece,
    root: NodeId,
    found: Summary,
    work: usize,
}

impl Summariser<'_> {
    /// Adds what a node itself does, and returns the guards of what is under it.
    fn visit(&mut self, node: NodeId, guards: GuardList) -> GuardList {
        let Summaries { code, flow, .. } = self.summaries;
        self.work += 1;
        match code.op(node) {
            Op::Input { channel, arity, .. } => {
                let guards = self.prefix(node, channel, Direction::Receive, arity, guards);
                if let Term::Input(_, binders, _) = code.node(node).term()
                    && flow.is_public(channel)
                {
                    let acts = binders.flat_map(|binder| flow.of_binder(binder.id()).iter());
                    // The environment knows such a name, or else its sender is the one to leak it.
                    for act in acts.filter(|&act| act != Act::LEAK) {
                        self.add(Some((Subject::Any, act)), &guards, node);
                    }
                }
                guards
            }
            Op::Output { channel, arity } => {
                let guards = self.prefix(node, channel, Direction::Send, arity, guards);
                for payload in (1..=arity).map(|i| nth(channel, i)) {
                    for act in flow.of_payload(payload).iter() {
                        self.add(self.deed(payload, act), &guards, node);
                    }
                }
                guards
            }
            Op::Call { body, first, .. } => {
                let returns = matches!(self.part, Piece::After { returns: true, .. });
                if !(returns && is_own_call(code, node)) {
                    self.call(&self.summaries.definitions[body.index()], first, &guards);
                }
                guards
            }
            _ => guards,
        }
    }

    fn prefix(
        &mut self,
        node: NodeId,
        channel: UseId,
        direction: Direction,
        arity: u32,
        mut guards: GuardList,
    ) -> GuardList {
        let deed = self.deed(channel, Act::new(direction, arity));
        if node != self.root || matches!(self.part, Piece::Whole(_)) {
            self.add(deed, &guards, node);
        }
        guard(&mut guards, deed);
        guards
    }

    fn call(&mut self, callee: &Summary, first_argument: UseId, guards: &GuardList) {
        for (&deed, way) in callee {
            let passed = |deed| match deed {
                (Subject::Bound(parameter), act) => {
                    let (_, position) = self.summaries.code.home(parameter);
                    self.deed(nth(first_argument, position), act)
                }
                other => Some(other),
            };
            let mut guards = guards.clone();
            way.guards.iter().for_each(|&inner| guard(&mut guards, passed(inner)));
            self.add(passed(deed), &guards, way.prefix);
        }
    }

    /// An act as it is seen from outside the part. Of a name that is bound inside, all that shows
    /// is that the environment may learn a new one.
    fn deed(&self, name: UseId, act: Act) -> Option<(Subject, Act)> {
        let code = &self.summaries.code;
        let subject = match code.model.use_of(name)?.referent() {
            Referent::Hole => return None,
            Referent::Global(id) => Subject::Free(Name::global(id)),
            Referent::Bound(binder) => match code.model.binder(binder)?.node() {
                Some(inner) if inner.id() >= self.root => {
                    (act == Act::LEAK && !inner.is_prefix()).then_some(Subject::Any)?
                }
                _ => Subject::Bound(binder),
            },
        };
        Some((subject, act))
    }

    fn add(&mut self, deed: Option<(Subject, Act)>, guards: &GuardList, prefix: NodeId) {
        self.work += 1;
        if let Some(deed) = deed {
            join(&mut self.found, deed, Approach { guards: guards.clone(), prefix });
        }
    }
}

fn guard(guards: &mut GuardList, prefix: Option<(Subject, Act)>) {
    let room = !guards.is_full();
    guards.extend(prefix.filter(|prefix| room && !guards.contains(prefix)));
}
