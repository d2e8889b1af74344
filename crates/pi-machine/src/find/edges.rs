//! The edges that a depth-first search has taken, with who moved in each.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::answer::Limit;
use super::forms::Form;
use super::store::StateId;
use crate::error::reserve;

/// The threads of a step. One thread alone is both.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub member: Form,
    pub partner: Form,
    /// Only a permanent thread can be in a step of a stubborn set, and not in the set.
    pub partner_is_member: bool,
}

/// How a thread takes part in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Any,
    /// As a member of the stubborn set, so that all its other steps were taken too.
    Member,
}

impl Pair {
    fn in_role(self, role: Role) -> [Form; 2] {
        let both = role == Role::Any || self.partner_is_member;
        [self.member, if both { self.partner } else { self.member }]
    }
}

#[derive(Clone, Debug)]
struct Edge {
    to: StateId,
    pair: Pair,
    /// In `renamings`.
    renamed: Range<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Edges {
    /// For each state that has been expanded.
    ranges: Vec<Range<u32>>,
    edges: Vec<Edge>,
    /// The forms that an edge's renaming changes, in ascending order, and what they become.
    renamings: Vec<(Form, Form)>,
}

fn end<T>(table: &[T]) -> Result<u32, Limit> {
    u32::try_from(table.len()).map_err(|_| Limit::Memory)
}

fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Edges {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.ranges[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.renamings[..])
    }

    /// Makes a state the one that [`Edges::add`] adds to. It keeps the edges that it has.
    pub fn reopen(&mut self, from: StateId) -> Result<(), Limit> {
        let missing = (from.index() + 1).saturating_sub(self.ranges.len());
        reserve(&mut self.ranges, missing)?;
        self.ranges.extend(std::iter::repeat_n(0..0, missing));
        let (old, start) = (indices(&self.ranges[from.index()]), end(&self.edges)?);
        reserve(&mut self.edges, old.len())?;
        self.edges.extend_from_within(old);
        self.ranges[from.index()] = start..end(&self.edges)?;
        Ok(())
    }

    pub fn add(
        &mut self,
        (from, to): (StateId, StateId),
        pair: Pair,
        renamed: &[(Form, Form)],
    ) -> Result<(), Limit> {
        debug_assert_eq!(indices(&self.ranges[from.index()]).end, self.edges.len());
        reserve(&mut self.edges, 1).and(reserve(&mut self.renamings, renamed.len()))?;
        let start = end(&self.renamings)?;
        self.renamings.extend_from_slice(renamed);
        self.renamings[start as usize..].sort_unstable();
        self.edges.push(Edge { to, pair, renamed: start..end(&self.renamings)? });
        self.ranges[from.index()].end = end(&self.edges)?;
        Ok(())
    }

    fn of(&self, from: StateId) -> &[Edge] {
        self.ranges.get(from.index()).map_or(&[], |range| &self.edges[indices(range)])
    }

    pub fn target(&self, from: StateId, nth: usize) -> Option<StateId> {
        self.of(from).get(nth).map(|edge| edge.to)
    }

    pub fn targets(&self, from: StateId) -> impl Iterator<Item = StateId> {
        self.of(from).iter().map(|edge| edge.to)
    }

    fn renamed(&self, edge: &Edge, form: Form) -> Form {
        let changes = &self.renamings[indices(&edge.renamed)];
        changes.binary_search_by_key(&form, |&(old, _)| old).map_or(form, |place| changes[place].1)
    }

    /// What the first edge between two states does to the form of a thread that stays still.
    pub fn renaming(&self, from: StateId, to: StateId) -> impl Fn(Form) -> Form {
        let edge = self.of(from).iter().find(|edge| edge.to == to);
        move |form| edge.map_or(form, |edge| self.renamed(edge, form))
    }

    /// The forms that take a role in an edge from one of these states.
    pub fn forms_in_role(&self, states: &[StateId], role: Role) -> FxHashSet<Form> {
        let edges = states.iter().flat_map(|&state| self.of(state));
        edges.flat_map(|edge| edge.pair.in_role(role)).collect()
    }

    /// Whether a thread of a state ever takes a role, under whatever names it has by then.
    /// It adds to `work` the edges that it looks at.
    pub fn comes_to_role(&self, thread: (StateId, Form), role: Role, work: &mut usize) -> bool {
        let (mut seen, mut queue) = (FxHashSet::from_iter([thread]), VecDeque::from([thread]));
        while let Some((state, form)) = queue.pop_front() {
            for edge in self.of(state) {
                *work += 1;
                if edge.pair.in_role(role).contains(&form) {
                    return true;
                }
                let next = (edge.to, self.renamed(edge, form));
                queue.extend(seen.insert(next).then_some(next));
            }
        }
        false
    }

    /// A shortest way from the first of `states` states to one of them, backwards.
    pub fn lineage(&self, goal: StateId, states: usize) -> impl Iterator<Item = StateId> + use<> {
        let (mut parents, mut queue) = (vec![None; states], VecDeque::from([StateId::FIRST]));
        while let Some(from) = queue.pop_front().filter(|&from| from != goal) {
            for to in self.targets(from).filter(|&to| to != StateId::FIRST) {
                if parents[to.index()].is_none() {
                    parents[to.index()] = Some(from);
                    queue.push_back(to);
                }
            }
        }
        std::iter::successors(Some(goal), move |id| parents[id.index()])
    }
}
