//! How to traverse: breadth first, on any number of cores, with one result for all of them. This
//! part knows a goal only as a [`Quarry`].
//!
//! The states of one level are taken in **batches**, and a batch is cut into **chunks**. Each batch
//! has three phases:
//!
//! 1. Workers expand the chunks side by side (`expand`). They only read the space.
//! 2. A chunk that needed something new, such as the effect of a step, is expanded again by one
//!    worker that may teach the space. That happens in the order of the chunks, so the space learns
//!    the same things in the same order as if there were one core.
//! 3. The successors are looked up and numbered, again in that order (`store`).
//!
//! A traversal that keeps its edges (`graph`) also looks for terminal components (`terminal`):
//! when it runs out of states, and each time that they have grown fourfold, since they may never end.

mod crew;
mod expand;
mod graph;
pub(crate) mod growth;
mod outputs;
mod packed;
pub(super) mod random;
mod store;
mod terminal;
mod trail;

use std::collections::VecDeque;

pub(crate) use crew::Crew;
pub(super) use expand::Worker;
pub(crate) use store::{StateId, Store, Successors};
pub(super) use terminal::Region;
pub(crate) use trail::Retracer;
pub(super) use trail::{Trail, TrailEnd};

use super::answer::Limit;
use super::budget::{Halt, SearchBudget};
use super::state::{Access, Effect, EffectId, Form, Space, State};
use expand::{Chunk, Expander, Gain, Pause};
use graph::StateGraph;

/// The work of a chunk, which is about a tenth of a millisecond, and the most chunks in a batch.
const CHUNK_WORK: usize = 1 << 15;
const CHUNKS: usize = 64;
/// How many states there are when terminal components are first looked for.
const FIRST_SURVEY: usize = 512;

/// What a traversal looks for. It can show in a state, in a step, or in a terminal component.
pub(super) trait Quarry: Sync {
    /// Looks at the worker's state, whose steps are listed.
    fn in_state(&self, _: &mut Worker, _: &mut Access) -> Result<Option<TrailEnd>, Halt> {
        Ok(None)
    }

    fn in_step(&self, _: &Effect) -> bool {
        false
    }

    /// Whether a step ends the search. A fault does, whatever is sought.
    fn ends_at(&self, effect: &Effect) -> bool {
        effect.fails || self.in_step(effect)
    }

    /// Whether what lies beyond a step is of no interest. Its edge then leads back to its own state.
    fn turns_back(&self, _: &Effect) -> bool {
        false
    }

    /// Looks at a terminal component that puts off no step. The trail will end at its first state.
    fn in_component(&self, _: &mut Region) -> Result<Option<TrailEnd>, Halt> {
        Ok(None)
    }
}

/// Which steps of a state are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Takes {
    All,
    /// Those of the stubborn set that has fewest.
    Smallest,
    /// Those of the set of all who could send on the watched channel.
    Senders,
}

/// Which edges are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Retains {
    Nothing,
    /// Those of the states that left a step out, which is all that the proviso needs.
    Proviso,
    /// All, so the proviso holds and [`Quarry::in_component`] sees every terminal component.
    Graph,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Manner {
    pub sets: Takes,
    pub retains: Retains,
    /// [`Quarry::in_state`] sees one state in so many.
    pub looks_every: u32,
}

impl Manner {
    pub fn new(sets: Takes, retains: Retains) -> Manner {
        Manner { sets, retains, looks_every: 1 }
    }
}

/// What all the traversals of one search share.
pub(super) struct Kit<'a> {
    pub space: Space,
    pub worker: Worker,
    pub crew: Crew,
    pub budget: SearchBudget<'a>,
    /// Whether the caller allows the reduction, and random runs.
    pub reduces: bool,
    pub random_runs: bool,
}

/// What a traversal has come to after a little more work.
pub(super) enum Advance {
    Going,
    Found(Trail),
    /// It has no more states.
    Exhausted,
}

pub(super) struct Traversal {
    pub manner: Manner,
    pub store: Store,
    /// Every state that is fewer steps from the first than this has been expanded.
    pub depth: usize,
    graph: StateGraph,
    /// The first state that is yet to be expanded, and the first of the next level.
    next: StateId,
    level_end: usize,
    /// For each state from `next` on, the effect that first led to it.
    arrivals: VecDeque<EffectId>,
    /// States to expand again for the proviso, each with a larger set.
    again: VecDeque<(StateId, Vec<Form>)>,
    /// Terminal components that put off a step, each with a larger set for its first state.
    unfair: Vec<(Vec<StateId>, Vec<Form>)>,
    next_survey: usize,
    /// The successors so far of a state that has too many for one chunk.
    targets: Vec<StateId>,
    /// The most threads in an expanded state, and the last state with so many.
    largest: (u64, StateId),
    work_each: usize,
    gain: Gain,
    chunks: Vec<Chunk>,
}

impl Traversal {
    pub fn new(manner: Manner, first: &State, max_states: usize) -> Traversal {
        Traversal {
            manner,
            store: Store::starting(first, max_states),
            depth: 0,
            graph: StateGraph::new(manner.retains),
            next: StateId::FIRST,
            level_end: 1,
            arrivals: VecDeque::from([EffectId::START]),
            again: VecDeque::new(),
            unfair: Vec::new(),
            next_survey: FIRST_SURVEY,
            targets: Vec::new(),
            largest: (0, StateId::FIRST),
            work_each: 1,
            gain: Gain::default(),
            chunks: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.graph.bytes() + size_of::<EffectId>() * self.arrivals.len()
    }

    /// Goes on until it finds the target, has no more states, or the work has come to `until`.
    pub fn pursue(
        &mut self,
        kit: &mut Kit,
        target: &dyn Quarry,
        until: u64,
    ) -> Result<Advance, Halt> {
        let mut advance = Advance::Going;
        while matches!(advance, Advance::Going) && kit.budget.work < until {
            advance = self.advance(kit, target)?;
        }
        Ok(advance)
    }

    /// Expands one batch. After an error it cannot go on, but it can still be surveyed.
    pub fn advance(&mut self, kit: &mut Kit, target: &dyn Quarry) -> Result<Advance, Halt> {
        let is_done = self.next.index() == self.store.len();
        let is_due =
            self.store.len() >= self.next_survey && self.manner.retains != Retains::Nothing;
        if self.again.is_empty() && self.targets.is_empty() && (is_done || is_due) {
            if let Some(trail) = self.survey(kit, target)? {
                return Ok(Advance::Found(trail));
            }
            // Mending the latest component first makes a dive, which comes to a fault that is many
            // steps deep at little cost. The others get their turn when a survey is due.
            let waiting = if is_due { 0 } else { self.unfair.len().saturating_sub(1) };
            for (states, members) in self.unfair.drain(waiting..) {
                self.graph.reopen(&states);
                self.again.push_back((states[0], members));
            }
            if is_due {
                self.next_survey = 4 * self.store.len();
            }
            if is_done && self.again.is_empty() {
                return Ok(Advance::Exhausted);
            }
        }
        let used = self.expand(kit, target);
        let advance = self.absorb(kit, used)?;
        if matches!(advance, Advance::Going) && self.bytes() + kit.space.bytes() > kit.budget.room {
            return Err(Limit::Memory.into());
        }
        Ok(advance)
    }

    /// The first two phases of a batch. Returns how many of the chunks count.
    fn expand(&mut self, kit: &mut Kit, target: &dyn Quarry) -> usize {
        if self.again.is_empty() && self.next.index() == self.level_end {
            (self.depth, self.level_end) = (self.depth + 1, self.store.len());
        }
        let most = (CHUNKS * CHUNK_WORK).div_ceil(self.work_each);
        let (first, end) = match self.again.front() {
            Some((id, _)) => (id.index(), id.index() + 1),
            None => (self.next.index(), self.level_end.min(self.next.index() + most)),
        };
        let each = most.div_ceil(CHUNKS);
        let count = (end - first).div_ceil(each);
        self.chunks.resize_with(self.chunks.len().max(count), Chunk::default);
        let chunks = &mut self.chunks[..count];
        for (chunk, start) in chunks.iter_mut().zip((first..).step_by(each)) {
            let skip = if start == first { self.targets.len() } else { 0 };
            chunk.assign(start as u32..end.min(start + each) as u32, skip);
        }
        let expander = Expander {
            store: &self.store,
            manner: self.manner,
            target,
            arrivals: (self.next, &self.arrivals),
            is_sampling: self.gain.is_poor,
            members: self.again.front().map(|(_, members)| &members[..]),
        };
        let Kit { space, worker, crew, .. } = kit;
        crew.share(count, chunks, |worker, chunk| {
            expander.fill(worker, &mut Access::Shared(space), chunk);
        });
        let last = chunks.iter_mut().position(|chunk| {
            if chunk.outcome.is_err() {
                expander.fill(worker, &mut Access::Sole(space), chunk);
            }
            !matches!(chunk.outcome, Ok(None))
        });
        last.map_or(count, |last| last + 1)
    }

    /// The third phase.
    fn absorb(&mut self, kit: &mut Kit, used: usize) -> Result<Advance, Halt> {
        let (chunks, mut unseen) = (&mut self.chunks[..used], self.store.len());
        let earlier = self.targets.len();
        let successors: Vec<_> = chunks.iter().map(|chunk| &chunk.successors).collect();
        let stored = self.store.insert(&successors, &kit.crew, &mut self.targets);
        kit.budget.progress.states = kit.budget.progress.states.max(self.store.len());
        stored?;
        let effects = chunks.iter().flat_map(|chunk| &chunk.effects);
        for (id, &effect) in self.targets[earlier..].iter().zip(effects) {
            if id.index() == unseen {
                unseen += 1;
                self.arrivals.push_back(effect);
            }
        }
        let (mut work, mut states, mut targets) = (0, 0, &self.targets[..]);
        for chunk in &mut *chunks {
            for (id, edges, members) in chunk.expanded.drain(..) {
                self.graph.record(id, targets.split_off(..edges).unwrap_or_default(), members)?;
                states += 1;
            }
            work += chunk.work;
            self.largest = self.largest.max(chunk.largest);
            self.gain.add(chunk.gain);
            kit.budget.progress.truncated |= chunk.truncated;
        }
        self.targets.drain(..self.targets.len() - targets.len());
        if self.again.is_empty() {
            self.next.0 += states as u32;
            self.arrivals.drain(..states);
        } else {
            self.again.drain(..states);
        }
        // A state that is half expanded must get the same set when it is taken up again.
        if self.targets.is_empty() {
            self.gain.judge();
        }
        self.work_each = (work / states.max(1)).max(1);
        match std::mem::replace(&mut chunks[used - 1].outcome, Ok(None))? {
            Some(Pause::Found(id, end)) => Ok(Advance::Found(Trail::to(&self.store, id, end))),
            Some(Pause::Full) | None => Ok(kit.budget.spend(work).map(|()| Advance::Going)?),
        }
    }
}
