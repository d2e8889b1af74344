//! Breadth-first search, which finds the nearest state that it aims for.

use super::answer::Limit;
use super::budget::Budget;
use super::explorer::Step;
use super::forms::State;
use super::path::{Advance, End, Path};
use super::space::{Seeds, Space};
use super::store::{StateId, Store};
use crate::future::movers::Guards;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    Stuck,
    Output,
    /// A thread that is seen to be blocked from its state alone.
    SurelyBlocked(Guards),
}

pub(super) struct Breadth {
    pub aim: Aim,
    pub store: Store,
    /// No run of fewer steps comes to what it aims for.
    pub depth: usize,
    /// The first state that is yet to be expanded, and the first of the next depth.
    next: StateId,
    level_end: usize,
    state: State,
    steps: Vec<Step>,
}

impl Breadth {
    pub fn new(aim: Aim, store: Store) -> Breadth {
        let (state, steps) = (State::new(), Vec::new());
        Breadth { aim, store, depth: 0, next: StateId::FIRST, level_end: 1, state, steps }
    }

    /// Expands one state.
    pub fn advance(&mut self, space: &mut Space, budget: &mut Budget) -> Result<Advance, Limit> {
        let id = self.next;
        if id.index() == self.store.len() {
            return Ok(Advance::Exhausted);
        }
        if id.index() == self.level_end {
            (self.depth, self.level_end) = (self.depth + 1, self.store.len());
        }
        self.next.0 += 1;
        Ok(match self.expand(id, space, budget)? {
            Some(end) => Advance::Found(Path::back(&self.store, self.store.lineage(id), end)),
            None => Advance::Going,
        })
    }

    fn expand(
        &mut self,
        id: StateId,
        space: &mut Space,
        budget: &mut Budget,
    ) -> Result<Option<End>, Limit> {
        let Breadth { aim, store, state, steps, .. } = self;
        store.read(id, state);
        space.list(state, steps)?;
        match *aim {
            Aim::Stuck if steps.is_empty() && space.explorer.is_waiting(state)? => {
                return Ok(Some(End::Stuck));
            }
            Aim::Stuck => space.reduce(state, steps, Seeds::Any),
            Aim::Output => space.reduce(state, steps, Seeds::Senders),
            Aim::SurelyBlocked(guards) => {
                let blocked = space.surely_blocked(state, guards);
                if !blocked.is_empty() {
                    return Ok(Some(End::Blocked(blocked)));
                }
            }
        }
        budget.spend(space.take_work())?;
        let analysis = space.bytes() - space.explorer.bytes();
        let emits = space.explorer.take(state, steps, |explorer, edge| {
            if !edge.emits {
                store.insert(&explorer.next, id)?;
                budget.hold(store.len(), store.bytes() + explorer.bytes() + analysis)?;
                budget.spend(explorer.work())?;
            }
            Ok(edge.emits)
        })?;
        Ok(emits.then_some(End::Output))
    }
}
