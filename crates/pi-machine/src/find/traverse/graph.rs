//! The edges that a traversal has taken, and their terminal components.
//!
//! Only terminal components are wanted, which makes Tarjan's algorithm simple. The first component
//! that a depth-first walk completes is terminal. Every other state that the walk has entered leads
//! to it, and so is in no terminal component. The same holds if the walk meets a state that an
//! earlier one entered, or one whose edges are not known. So each walk ends at the first of those.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Retains, StateId};
use crate::error::{Refusal, next_id, push, reserve};
use crate::find::state::Form;

/// The mark of a state in a terminal component that has been found already.
const CLOSED: u32 = u32::MAX;

struct Expansion {
    /// In `targets`.
    edges: Range<u32>,
    /// When a walk last entered it, by a clock that all walks share.
    mark: u32,
}

/// A state that has left a step out: the place of its record, and its set unless it now has all steps.
type Reduced = (u32, Option<Box<[Form]>>);

/// A state on the way of a walk: its edges that are left, its mark, and the lowest mark that it reaches.
type Waypoint = (Range<u32>, u32, u32);

pub(super) struct StateGraph {
    retains: Retains,
    /// One for each expanded state, or under [`Retains::Proviso`] for each that left a step out.
    records: Vec<Expansion>,
    targets: Vec<StateId>,
    reduced: FxHashMap<StateId, Reduced>,
    member_count: usize,
    /// The states whose edges have changed since the last survey. A new terminal component has one.
    changed: Vec<StateId>,
    clock: u32,
}

impl StateGraph {
    pub fn new(retains: Retains) -> StateGraph {
        let (records, targets, changed) = (Vec::new(), Vec::new(), Vec::new());
        let reduced = FxHashMap::default();
        StateGraph { retains, records, targets, reduced, member_count: 0, changed, clock: 1 }
    }

    pub fn bytes(&self) -> usize {
        let numbers = self.targets.len() + self.changed.len() + self.member_count;
        size_of_val(&self.records[..]) + 4 * numbers + 48 * self.reduced.capacity()
    }

    #[inline]
    fn place(&self, id: StateId) -> Option<usize> {
        match self.retains {
            Retains::Graph => (id.index() < self.records.len()).then_some(id.index()),
            Retains::Proviso | Retains::Nothing => {
                self.reduced.get(&id).map(|entry| entry.0 as usize)
            }
        }
    }

    /// The successors of a state, in the order of its steps.
    pub fn targets(&self, id: StateId) -> &[StateId] {
        let edges = self.place(id).map_or(0..0, |place| self.records[place].edges.clone());
        &self.targets[edges.start as usize..edges.end as usize]
    }

    /// The members of a state's set that have a step, unless it took all its steps.
    pub fn members(&self, id: StateId) -> Option<&[Form]> {
        self.reduced.get(&id)?.1.as_deref()
    }

    /// Notes the edges of the next state, or new ones for a state that was expanded again.
    #[inline]
    pub fn record(
        &mut self,
        id: StateId,
        targets: &[StateId],
        members: Option<Vec<Form>>,
    ) -> Result<(), Refusal> {
        let place = self.place(id);
        let is_wanted = match self.retains {
            Retains::Nothing => false,
            Retains::Proviso => members.is_some() || place.is_some(),
            Retains::Graph => true,
        };
        if !is_wanted {
            return Ok(());
        }
        reserve(&mut self.targets, targets.len())?;
        let start = self.targets.len() as u32;
        self.targets.extend_from_slice(targets);
        let edges = start..next_id(self.targets.len()).map_err(|_| Refusal::Memory)?;
        if members.is_some() || place.is_some() {
            self.member_count += members.as_ref().map_or(0, Vec::len);
            let entry = (place.unwrap_or(self.records.len()) as u32, members.map(Box::from));
            self.reduced.try_reserve(1).map_err(|_| Refusal::Memory)?;
            self.reduced.insert(id, entry);
        }
        match place {
            Some(place) => self.records[place].edges = edges,
            None => push(&mut self.records, Expansion { edges, mark: 0 })?,
        }
        push(&mut self.changed, id)
    }

    /// Lets the states of a terminal component be found again, since it is about to gain edges.
    pub fn reopen(&mut self, states: &[StateId]) {
        self.mark(states, 0);
    }

    fn mark(&mut self, states: &[StateId], mark: u32) {
        for &id in states {
            self.place(id).into_iter().for_each(|place| self.records[place].mark = mark);
        }
    }

    /// The terminal components that have arisen since this was last called, each with its earliest
    /// state first, and in the order of those. It adds the edges that it follows to `work`.
    pub fn terminal_components(&mut self, work: &mut usize) -> Result<Vec<Vec<StateId>>, Refusal> {
        if self.clock > CLOSED / 2 {
            let open = self.records.iter_mut().filter(|record| record.mark != CLOSED);
            open.for_each(|record| record.mark = 0);
            self.clock = 1;
        }
        let (survey, mut found) = (self.clock, Vec::new());
        let (mut entered, mut stack) = (Vec::new(), Vec::new());
        // Most edges lead to later states, so most walks from the end are one edge long.
        while let Some(root) = self.changed.pop() {
            if let Some(first) = self.walk(root, survey, (&mut entered, &mut stack), work)? {
                let mut component = entered.split_off(first);
                self.mark(&component, CLOSED);
                let earliest = (0..component.len()).min_by_key(|&i| component[i]).unwrap_or(0);
                component.swap(0, earliest);
                found.push(component);
            }
        }
        found.sort_unstable_by_key(|component| component[0]);
        Ok(found)
    }

    /// Returns where a terminal component starts among the states that it has entered, if it finds one.
    fn walk(
        &mut self,
        root: StateId,
        survey: u32,
        (entered, stack): (&mut Vec<StateId>, &mut Vec<Waypoint>),
        work: &mut usize,
    ) -> Result<Option<usize>, Refusal> {
        let (start, mut next) = (self.clock, root);
        entered.clear();
        stack.clear();
        loop {
            *work += 1;
            let Some(place) = self.place(next) else { return Ok(None) };
            let record = &mut self.records[place];
            let mut low = record.mark;
            if record.mark < survey {
                (record.mark, low) = (self.clock, self.clock);
                self.clock += 1;
                push(entered, next)?;
                push(stack, (record.edges.clone(), low, low))?;
            } else if record.mark < start || record.mark == CLOSED {
                return Ok(None);
            }
            next = loop {
                let Some((edges, mark, lowest)) = stack.last_mut() else { return Ok(None) };
                *lowest = low.min(*lowest);
                match edges.next() {
                    Some(edge) => break self.targets[edge as usize],
                    None if lowest == mark => return Ok(Some((*mark - start) as usize)),
                    None => low = *lowest,
                }
                stack.pop();
            };
        }
    }
}
