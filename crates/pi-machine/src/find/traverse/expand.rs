//! Works out the successors of a chunk of states.

use std::collections::VecDeque;
use std::ops::Range;

use super::packed::{Parent, unpack};
use super::store::Successors;
use super::{CHUNK_WORK, Manner, Quarry, Retains, StateId, Store, Takes, TrailEnd};
use crate::find::budget::{ABILITY, Halt, RENAMING, STEP};
use crate::find::reduce::{Reducer, Seeds};
use crate::find::state::{Access, EffectId, Form, Lister, Space, State, Successor, each_message};
use crate::future::movers::Movers;

/// A chunk is cut short when it has had this much work, so that its successors fit in memory.
const FULL: usize = 16 * CHUNK_WORK;

/// The buffers of one thread of the computer. What they held before never changes a result.
#[derive(Default)]
pub(in crate::find) struct Worker {
    /// The state in hand.
    pub state: State,
    /// Where each of its threads starts among its bytes.
    starts: Vec<usize>,
    pub lister: Lister,
    pub successor: Successor,
    pub reducer: Reducer,
    pub movers: Movers,
    pub work: usize,
}

impl Worker {
    /// Takes up a state, and lists its steps.
    pub fn list(&mut self, space: &mut Access, store: &Store, id: StateId) -> Result<(), Halt> {
        unpack(store.packed(id), &mut self.state, &mut self.starts);
        self.lister.list(space, &self.state)?;
        self.work += 2 * self.state.len() + ABILITY * self.lister.steps.len();
        Ok(())
    }

    /// As [`Reducer::members`], for the state in hand. No set is known to be stubborn if some
    /// steps are not even listed.
    pub fn members(&mut self, space: &mut Access, seeds: Seeds) -> Result<Option<Vec<Form>>, Halt> {
        if self.lister.truncated {
            return Ok(None);
        }
        self.reducer.members(space, (&self.state, &self.lister.steps), seeds, &mut self.work)
    }
}

/// What the reduction has lately gained. Choosing a set costs several times as much as taking all
/// of a state's steps, so while few steps are left out it is tried only on a sample of the states.
#[derive(Clone, Copy, Default)]
pub(super) struct Gain {
    states: usize,
    listed: usize,
    taken: usize,
    pub is_poor: bool,
}

impl Gain {
    /// The gain is judged on so many states. It is poor if under one step in so many is left out,
    /// and the sample is then one state in so many.
    const STATES: usize = 256;
    const POOR: usize = 8;
    const SAMPLE: u32 = 64;

    pub fn add(&mut self, more: Gain) {
        self.states += more.states;
        self.listed += more.listed;
        self.taken += more.taken;
    }

    pub fn judge(&mut self) {
        if self.states >= Gain::STATES {
            let is_poor = Gain::POOR * (self.listed - self.taken) < self.listed;
            *self = Gain { is_poor, ..Gain::default() };
        }
    }
}

/// Why a chunk ended before its last state.
pub(super) enum Pause {
    Found(StateId, TrailEnd),
    Full,
}

pub(super) struct Chunk {
    states: Range<u32>,
    /// How many successors of the first state an earlier batch has made.
    skip: usize,
    /// The successors in order, and the effect that led to each.
    pub successors: Successors,
    pub effects: Vec<EffectId>,
    /// Each state that is done, how many successors it has, and its set if that left a step out.
    pub expanded: Vec<(StateId, usize, Option<Vec<Form>>)>,
    pub outcome: Result<Option<Pause>, Halt>,
    pub work: usize,
    pub gain: Gain,
    pub largest: (u64, StateId),
    pub truncated: bool,
}

impl Default for Chunk {
    fn default() -> Chunk {
        Chunk {
            states: 0..0,
            skip: 0,
            successors: Successors::default(),
            effects: Vec::new(),
            expanded: Vec::new(),
            outcome: Ok(None),
            work: 0,
            gain: Gain::default(),
            largest: (0, StateId::FIRST),
            truncated: false,
        }
    }
}

impl Chunk {
    pub fn assign(&mut self, states: Range<u32>, skip: usize) {
        (self.states, self.skip, self.outcome) = (states, skip, Err(Halt::Unlearnt));
    }
}

/// What the workers of one batch go by.
pub(super) struct Expander<'a> {
    pub store: &'a Store,
    pub manner: Manner,
    pub target: &'a dyn Quarry,
    /// The effect that first led to each state, from this one on.
    pub arrivals: (StateId, &'a VecDeque<EffectId>),
    pub is_sampling: bool,
    /// The set to use, if the batch is one state that is expanded again.
    pub members: Option<&'a [Form]>,
}

impl Expander<'_> {
    pub fn fill(&self, worker: &mut Worker, space: &mut Access, chunk: &mut Chunk) {
        chunk.successors.clear();
        chunk.effects.clear();
        chunk.expanded.clear();
        (chunk.gain, chunk.largest, chunk.truncated) =
            (Gain::default(), (0, StateId::FIRST), false);
        worker.work = 0;
        let mut ids = chunk.states.clone().map(StateId);
        chunk.outcome =
            ids.find_map(|id| self.expand(worker, space, chunk, id).transpose()).transpose();
        chunk.work = std::mem::take(&mut worker.work);
    }

    fn expand(
        &self,
        worker: &mut Worker,
        space: &mut Access,
        chunk: &mut Chunk,
        id: StateId,
    ) -> Result<Option<Pause>, Halt> {
        worker.list(space, self.store, id)?;
        let threads = worker.state.iter().map(|&(_, count)| u64::from(count)).sum();
        chunk.largest = chunk.largest.max((threads, id));
        chunk.truncated |= worker.lister.truncated;
        if id.0.is_multiple_of(self.manner.looks_every)
            && let Some(end) = self.target.in_state(worker, space)?
        {
            return Ok(Some(Pause::Found(id, end)));
        }
        let listed = worker.lister.steps.len();
        let mut members = self.members.map(<[Form]>::to_vec);
        let tries = members.is_none() && self.tries(space, listed, id);
        if tries {
            members = self.choose(worker, space, id)?;
        }
        members.iter().for_each(|members| worker.lister.keep(members));
        if tries {
            let taken = worker.lister.steps.len();
            chunk.gain.add(Gain { states: 1, listed, taken, is_poor: false });
        }

        let Worker { state, starts, lister, successor, work, .. } = worker;
        let parent = Parent { state, bytes: self.store.packed(id), starts };
        let skip = if id.0 == chunk.states.start { chunk.skip } else { 0 };
        // A state that is taken up again must get further than it costs to come back to it.
        let (full, mut edges) = (FULL + 2 * ABILITY * listed + skip, 0);
        let pause = each_message(space, state, &lister.steps, |space, step, sent| {
            let effect = space.take(step, sent)?;
            if self.target.ends_at(space.effect(effect)) {
                return Ok(Some(Pause::Found(id, TrailEnd::Step(effect))));
            }
            chunk.truncated |= space.effect(effect).is_sample;
            edges += 1;
            if edges <= skip {
                return Ok(None);
            }
            if *work > full && edges > skip + 1 {
                return Ok(Some(Pause::Full));
            }
            if self.target.turns_back(space.effect(effect)) {
                chunk.successors.push(state, id);
            } else if let Some(changes) = space.plain_changes(effect) {
                chunk.successors.push_changed(parent, changes, id);
            } else {
                successor.make(space, state, effect)?;
                chunk.successors.push(&successor.state, id);
                *work += RENAMING * successor.moving.len();
            }
            chunk.effects.push(effect);
            *work += STEP + state.len();
            Ok(None)
        })?;
        if pause.is_none() {
            chunk.expanded.push((id, edges, members.filter(|_| lister.steps.len() < listed)));
        }
        Ok(pause)
    }

    /// Whether to look for a set in a state that has so many steps.
    #[inline]
    fn tries(&self, space: &Space, steps: usize, id: StateId) -> bool {
        let can_gain = match self.manner.sets {
            Takes::All => false,
            Takes::Smallest => steps > 1,
            Takes::Senders => space.watched.is_some(),
        };
        can_gain && (!self.is_sampling || id.0.is_multiple_of(Gain::SAMPLE))
    }

    /// The members of the set whose steps are taken, or none for all steps.
    fn choose(
        &self,
        worker: &mut Worker,
        space: &mut Access,
        id: StateId,
    ) -> Result<Option<Vec<Form>>, Halt> {
        if self.manner.sets == Takes::Senders {
            return worker.members(space, Seeds::Senders);
        }
        let seeds = self.seeds(space, &worker.state, id);
        worker.members(space, Seeds::Among(&seeds))
    }

    /// Under the proviso, threads that have just moved come first, so that one loop is finished
    /// before another is begun. Otherwise the search could meet every mixture of half-finished loops.
    fn seeds(&self, space: &Space, state: &State, id: StateId) -> Vec<Form> {
        let mut seeds: Vec<_> = state.iter().map(|&(form, _)| form).collect();
        if self.manner.retains != Retains::Nothing && id != StateId::FIRST {
            let (first, arrivals) = self.arrivals;
            let changes = &space.effect(arrivals[id.index() - first.index()]).changes;
            let born = changes.iter().filter(|change| change.1 > 0);
            let mut silhouettes: Vec<_> =
                born.map(|change| space.forms.silhouette(change.0)).collect();
            silhouettes.sort_unstable();
            seeds.sort_by_cached_key(|&seed| {
                silhouettes.binary_search(&space.forms.silhouette(seed)).is_err()
            });
        }
        seeds
    }
}
