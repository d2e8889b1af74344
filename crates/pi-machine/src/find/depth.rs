//! Depth-first search that hides no thread for ever, and so meets every step that any run has.
//!
//! It finds the strong components of the states as it goes, by Tarjan's algorithm. A component is
//! **terminal** if no edge leaves it. A step of its first state is **ignored** if none of its
//! threads is ever in a stubborn set there. The search then takes the steps of such a thread's set
//! as well, and goes on. Once a terminal component ignores nothing, a thread that never moves in
//! it is blocked for good; and if any thread can be, there is such a component.
//!
//! In `L = tau.L; L | new a. (a | 'a)`, the first set may be `L` alone. That leads back to the same
//! state, and ignores the step on `a`.

use itertools::Itertools;

use super::answer::Limit;
use super::budget::Budget;
use super::edges::{Edges, Pair, Role};
use super::explorer::Step;
use super::forms::{Form, State};
use super::path::{Advance, End, Path};
use super::space::{Seeds, Space};
use super::store::{StateId, Store};
use crate::error::reserve;
use crate::future::movers::Guards;

/// The work of following an edge, as against that of copying a thread.
const EDGE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    Pending,
    /// Its place in `open`.
    Open(u32),
    /// Its component is complete.
    Closed,
}

/// A state on the way from the first to the one in hand.
#[derive(Clone, Copy, Debug)]
struct Frame {
    id: StateId,
    /// How many of its edges have been followed.
    followed: usize,
    /// The earliest place in `open` that it is known to reach.
    low: u32,
}

pub(super) struct Depth {
    seeks_blocked: bool,
    pub store: Store,
    edges: Edges,
    visits: Vec<Visit>,
    /// The states whose components are not complete, in the order of their visits.
    open: Vec<StateId>,
    frames: Vec<Frame>,
    state: State,
    steps: Vec<Step>,
}

impl Depth {
    /// It seeks an output on the watched channel in any case.
    pub fn new(seeks_blocked: bool, store: Store) -> Depth {
        Depth {
            seeks_blocked,
            store,
            edges: Edges::default(),
            visits: vec![Visit::Pending],
            open: Vec::new(),
            frames: Vec::new(),
            state: State::new(),
            steps: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes()
            + self.edges.bytes()
            + size_of_val(&self.visits[..])
            + size_of_val(&self.open[..])
            + size_of_val(&self.frames[..])
    }

    /// Follows one edge, or leaves one state.
    pub fn advance(&mut self, space: &mut Space, budget: &mut Budget) -> Result<Advance, Limit> {
        budget.spend(EDGE)?;
        let (id, end) = match self.frames.last_mut() {
            None if self.visits[0] == Visit::Closed => return Ok(Advance::Exhausted),
            None => (StateId::FIRST, self.enter(StateId::FIRST, space, budget)?),
            Some(frame) => match self.edges.target(frame.id, frame.followed) {
                None => (frame.id, self.leave(space, budget)?),
                Some(to) => {
                    frame.followed += 1;
                    match self.visits[to.index()] {
                        Visit::Pending => (to, self.enter(to, space, budget)?),
                        Visit::Open(place) => {
                            frame.low = frame.low.min(place);
                            (to, None)
                        }
                        Visit::Closed => (to, None),
                    }
                }
            },
        };
        let path = |end| Path::back(&self.store, self.edges.lineage(id, self.store.len()), end);
        Ok(end.map(path).map_or(Advance::Going, Advance::Found))
    }

    fn enter(
        &mut self,
        id: StateId,
        space: &mut Space,
        budget: &mut Budget,
    ) -> Result<Option<End>, Limit> {
        reserve(&mut self.open, 1).and(reserve(&mut self.frames, 1))?;
        let place = self.open.len() as u32;
        self.visits[id.index()] = Visit::Open(place);
        self.open.push(id);
        self.frames.push(Frame { id, followed: 0, low: place });

        self.store.read(id, &mut self.state);
        if self.seeks_blocked {
            let blocked = space.surely_blocked(&self.state, Guards::Heeded);
            if !blocked.is_empty() {
                return Ok(Some(End::Blocked(blocked)));
            }
        }
        space.list(&self.state, &mut self.steps)?;
        let threads = self.state.iter().map(|&(form, _)| form).collect();
        self.expand(id, threads, space, budget)
    }

    /// Adds the edges of a stubborn set to the state whose steps are listed.
    fn expand(
        &mut self,
        id: StateId,
        mut seeds: Vec<Form>,
        space: &mut Space,
        budget: &mut Budget,
    ) -> Result<Option<End>, Limit> {
        // The threads that have just moved go on, so that one loop is finished before another is
        // begun. Otherwise it could meet every mixture of half-finished loops.
        let before = self.threads_before(id);
        seeds.sort_by_cached_key(|seed| before.binary_search(seed).is_ok());
        space.reduce(&self.state, &mut self.steps, Seeds::Among(&seeds));
        budget.spend(space.take_work())?;
        self.edges.reopen(id)?;
        let others = space.bytes() + self.bytes() - self.store.bytes() - self.edges.bytes();
        let Depth { store, edges, visits, state, steps, .. } = self;
        for &step in &*steps {
            let Some(pair) = pair(space, step) else { continue };
            let emits = space.explorer.take(state, &[step], |explorer, edge| {
                if !edge.emits {
                    let to = store.insert(&explorer.next, id)?;
                    edges.add((id, to), pair, &explorer.renamer.changed)?;
                    budget.hold(store.len(), store.bytes() + edges.bytes() + others)?;
                    budget.spend(explorer.work())?;
                }
                Ok(edge.emits)
            })?;
            if emits {
                return Ok(Some(End::Output));
            }
        }
        reserve(visits, store.len() - visits.len())?;
        visits.resize(store.len(), Visit::Pending);
        Ok(None)
    }

    /// The threads of the state from which one was first reached, by its names and in ascending order.
    fn threads_before(&self, id: StateId) -> Vec<Form> {
        let Some(parent) = self.store.lineage(id).nth(1) else { return Vec::new() };
        let rename = self.edges.renaming(parent, id);
        self.store.get(parent).iter().map(|&(form, _)| rename(form)).sorted_unstable().collect()
    }

    /// Leaves a state whose edges have all been followed, unless its component ignores a step.
    fn leave(&mut self, space: &mut Space, budget: &mut Budget) -> Result<Option<End>, Limit> {
        let Some(&Frame { id, low, .. }) = self.frames.last() else { return Ok(None) };
        if self.visits[id.index()] == Visit::Open(low) {
            let component = low as usize;
            if self.is_terminal(component) {
                self.store.read(id, &mut self.state);
                space.list(&self.state, &mut self.steps)?;
                let seeds = self.ignored(component, space, budget)?;
                if !seeds.is_empty() {
                    return self.expand(id, seeds, space, budget);
                }
                let blocked = self.blocked(component, space, budget)?;
                if !blocked.is_empty() {
                    return Ok(Some(End::Blocked(blocked)));
                }
            }
            self.open.drain(component..).for_each(|id| self.visits[id.index()] = Visit::Closed);
        }
        self.frames.pop();
        if let Some(parent) = self.frames.last_mut() {
            parent.low = parent.low.min(low);
        }
        Ok(None)
    }

    /// A component is given by the place in `open` at which it starts.
    fn is_terminal(&self, component: usize) -> bool {
        let mut targets = self.open[component..].iter().flat_map(|&id| self.edges.targets(id));
        targets.all(|to| self.visits[to.index()] != Visit::Closed)
    }

    /// The threads of the steps that a terminal component ignores.
    fn ignored(
        &self,
        component: usize,
        space: &Space,
        budget: &mut Budget,
    ) -> Result<Vec<Form>, Limit> {
        let threads = |step: &Step| step.forms.iter().collect_vec();
        let movers = self.steps.iter().flat_map(threads).sorted_unstable().dedup();
        let unchosen = self.never(Role::Member, movers, component, space, budget)?;
        let is_ignored =
            |step: &&Step| step.forms.iter().all(|f| unchosen.binary_search(&f).is_ok());
        Ok(self
            .steps
            .iter()
            .filter(is_ignored)
            .flat_map(threads)
            .sorted_unstable()
            .dedup()
            .collect())
    }

    /// The threads that are blocked for good in a terminal component that ignores nothing.
    fn blocked(
        &self,
        component: usize,
        space: &mut Space,
        budget: &mut Budget,
    ) -> Result<Vec<Form>, Limit> {
        // A step that was left out might have moved them.
        if !self.seeks_blocked || space.explorer.truncated {
            return Ok(Vec::new());
        }
        let mut waiting = Vec::new();
        for &(form, _) in &self.state {
            waiting.extend(space.can_block(form)?.then_some(form));
        }
        self.never(Role::Any, waiting.into_iter(), component, space, budget)
    }

    /// Those of some threads of a terminal component's first state that never take a role in it.
    fn never(
        &self,
        role: Role,
        threads: impl Iterator<Item = Form>,
        component: usize,
        space: &Space,
        budget: &mut Budget,
    ) -> Result<Vec<Form>, Limit> {
        let states = &self.open[component..];
        let in_role = self.edges.forms_in_role(states, role);
        budget.spend(EDGE * states.len())?;
        let mut never = Vec::new();
        for form in threads {
            let mut edges = 0;
            // Without mobile names, a thread has the same form throughout.
            let takes_role = match space.explorer.forms.mobiles(form) {
                0 => in_role.contains(&form),
                _ => self.edges.comes_to_role((states[0], form), role, &mut edges),
            };
            budget.spend(EDGE * edges)?;
            never.extend((!takes_role).then_some(form));
        }
        Ok(never)
    }
}

/// The threads of a step that was kept.
fn pair(space: &Space, step: Step) -> Option<Pair> {
    let member = step.forms.iter().find(|&form| space.is_chosen(form))?;
    let partner = step.forms.iter().find(|&form| form != member).unwrap_or(member);
    Some(Pair { member, partner, partner_is_member: space.is_chosen(partner) })
}
