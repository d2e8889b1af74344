//! Works out the successors of a chunk of states.

use std::collections::VecDeque;
use std::ops::Range;

use super::store::Candidates;
use super::{CHUNK_WORK, End, Keeps, Manner, Sets, StateId, Store, Target};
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
    pub lister: Lister,
    pub successor: Successor,
    pub reducer: Reducer,
    pub movers: Movers,
    pub work: usize,
}

impl Worker {
    /// Takes up a state, and lists its steps.
    pub fn list(&mut self, space: &mut Access, store: &Store, id: StateId) -> Result<(), Halt> {
        store.read(id, &mut self.state);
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
    Found(StateId, End),
    Full,
}

pub(super) struct Chunk {
    states: Range<u32>,
    /// How many successors of the first state an earlier batch has made.
    skip: usize,
    /// The successors in order, and the effect that led to each.
    pub successors: Candidates,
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
            successors: Candidates::default(),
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
    pub target: &'a dyn Target,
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
        let members = self.choose(worker, space, id)?;
        if let Some(members) = &members {
            worker.lister.keep(members);
            chunk.gain.add(Gain {
                states: 1,
                listed,
                taken: worker.lister.steps.len(),
                is_poor: false,
            });
        }

        let Worker { state, lister, successor, work, .. } = worker;
        let skip = if id.0 == chunk.states.start { chunk.skip } else { 0 };
        // A state that is taken up again must get further than it costs to come back to it.
        let (full, mut edges) = (FULL + 2 * ABILITY * listed + skip, 0);
        let pause = each_message(space, state, &lister.steps, |space, step, sent| {
            let effect = space.take(step, sent)?;
            if self.target.ends_at(space.effect(effect)) {
                return Ok(Some(Pause::Found(id, End::Step(effect))));
            }
            edges += 1;
            if edges <= skip {
                return Ok(None);
            }
            if *work > full && edges > skip + 1 {
                return Ok(Some(Pause::Full));
            }
            successor.make(space, state, effect)?;
            let turns_back = self.target.turns_back(space.effect(effect));
            chunk.successors.push(if turns_back { state } else { &successor.state }, id);
            chunk.effects.push(effect);
            *work += STEP + successor.state.len() + RENAMING * successor.moving.len();
            Ok(None)
        })?;
        if pause.is_none() {
            chunk.expanded.push((id, edges, members.filter(|_| lister.steps.len() < listed)));
        }
        Ok(pause)
    }

    /// The members of the set whose steps are taken, or none for all steps.
    fn choose(
        &self,
        worker: &mut Worker,
        space: &mut Access,
        id: StateId,
    ) -> Result<Option<Vec<Form>>, Halt> {
        if self.members.is_some() || self.is_sampling && !id.0.is_multiple_of(Gain::SAMPLE) {
            return Ok(self.members.map(<[Form]>::to_vec));
        }
        match self.manner.sets {
            Sets::Senders if space.watched.is_some() => worker.members(space, Seeds::Senders),
            Sets::Smallest if worker.lister.steps.len() > 1 => {
                let seeds = self.seeds(space, &worker.state, id);
                worker.members(space, Seeds::Among(&seeds))
            }
            Sets::All | Sets::Senders | Sets::Smallest => Ok(None),
        }
    }

    /// Under the proviso, threads that have just moved come first, so that one loop is finished
    /// before another is begun. Otherwise the search could meet every mixture of half-finished loops.
    fn seeds(&self, space: &Space, state: &State, id: StateId) -> Vec<Form> {
        let mut seeds: Vec<_> = state.iter().map(|&(form, _)| form).collect();
        if self.manner.keeps != Keeps::Nothing && id != StateId::FIRST {
            let (first, arrivals) = self.arrivals;
            let changes = &space.effect(arrivals[id.index() - first.index()]).changes;
            let born = changes.iter().filter(|change| change.1 > 0);
            let mut shapes: Vec<_> = born.map(|change| space.forms.shape(change.0)).collect();
            shapes.sort_unstable();
            seeds.sort_by_key(|&seed| shapes.binary_search(&space.forms.shape(seed)).is_err());
        }
        seeds
    }
}
