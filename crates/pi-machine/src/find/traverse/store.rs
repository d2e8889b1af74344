//! The states seen so far, numbered in the order in which they were found.
//!
//! The table that finds a state is cut into **shards** by its hash, so that each can be searched by
//! its own core. A hash only says where to look: states are compared byte for byte.
//!
//! A large search spends most of its time waiting for memory. So a shard is a plain array with
//! linear probing, and no `HashMap`: that lets it fetch the slots of a whole batch at once, and
//! grow without reading a state.

use std::hash::Hasher;
use std::hint::black_box;

use rustc_hash::FxHasher;

use super::Crew;
use super::packed::{Packed, Parent, unpack};
use crate::error::reserve;
use crate::find::answer::Limit;
use crate::find::budget::Halt;
use crate::find::state::{Form, State};
use crate::ids::index;

const SHARDS: usize = 32;
/// The states of one page, within which 32 bits are enough for a place.
const PAGE: usize = 1 << 14;
/// While a batch is stored, a shard numbers its new states from here, since their true numbers
/// depend on the other shards.
const PENDING: u32 = 1 << 31;
const VACANT: u32 = u32::MAX;

index! {
    pub(crate) StateId;
}

impl StateId {
    pub const FIRST: StateId = StateId(0);
}

/// The successors that one chunk has found.
#[derive(Default)]
pub(crate) struct Successors {
    packed: Packed,
    /// The shard and the parent of each, and for each shard the hashes and places of its own.
    origins: Vec<(u8, StateId)>,
    by_shard: [Vec<(u32, u32)>; SHARDS],
}

impl Successors {
    pub fn clear(&mut self) {
        self.by_shard.iter_mut().for_each(Vec::clear);
        self.origins.clear();
        self.packed.bytes.clear();
        self.packed.ends.clear();
    }

    pub fn push(&mut self, state: &State, parent: StateId) {
        self.packed.write(state);
        self.close(parent);
    }

    /// Adds what some changes make of the parent.
    #[inline(always)]
    pub(super) fn push_changed(&mut self, from: Parent, changes: &[(Form, i32)], parent: StateId) {
        self.packed.write_changed(from, changes);
        self.close(parent);
    }

    #[inline(always)]
    fn close(&mut self, parent: StateId) {
        let mut hasher = FxHasher::default();
        self.packed.close();
        hasher.write(self.packed.get(self.origins.len()));
        let (hash, shard) = (hasher.finish() as u32, (hasher.finish() >> 56) as usize % SHARDS);
        self.by_shard[shard].push((hash, self.origins.len() as u32));
        self.origins.push((shard as u8, parent));
    }
}

#[derive(Default)]
struct Shard {
    number: usize,
    /// The hash and the number of each state. There are a power of two, and a fifth are vacant.
    slots: Vec<(u32, u32)>,
    len: usize,
    /// For this batch: the number that it has for each candidate, and how many of those were read.
    found: Vec<u32>,
    read: usize,
    /// The hash, chunk and place of each new state, and then its true number.
    pending: Vec<(u32, u32, u32)>,
    numbered: Vec<StateId>,
}

/// The first slot for a hash that is vacant, or has that hash and a wanted number.
#[inline(always)]
fn probe(slots: &[(u32, u32)], hash: u32, is_wanted: impl Fn(u32) -> bool) -> usize {
    let mut place = hash as usize & (slots.len() - 1);
    loop {
        let (other, number) = slots[place];
        if number == VACANT || other == hash && is_wanted(number) {
            return place;
        }
        place = (place + 1) & (slots.len() - 1);
    }
}

impl Shard {
    /// Doubles the slots, unless the system refuses the memory.
    fn grow(&mut self) -> Option<()> {
        let (mut slots, size) = (Vec::new(), (2 * self.slots.len()).max(4));
        slots.try_reserve_exact(size).ok()?;
        slots.resize(size, (0, VACANT));
        for &(hash, number) in self.slots.iter().filter(|slot| slot.1 != VACANT) {
            let place = probe(&slots, hash, |_| false);
            slots[place] = (hash, number);
        }
        self.slots = slots;
        Some(())
    }

    /// Finds its candidates, and adds the new ones as pending. It stops short if it cannot grow.
    fn look_up(&mut self, pages: &[Packed], batch: &[&Successors]) -> Option<()> {
        // These reads do not wait for each other, as the real ones would.
        let mask = self.slots.len().wrapping_sub(1);
        let all = batch.iter().flat_map(|candidates| &candidates.by_shard[self.number]);
        let first = all.filter_map(|&(hash, _)| self.slots.get(hash as usize & mask));
        black_box(first.fold(0, |sum, slot| sum ^ slot.0));

        for (chunk, candidates) in (0..).zip(batch) {
            for &(hash, place) in &candidates.by_shard[self.number] {
                if 5 * (self.len + 1) > 4 * self.slots.len() {
                    self.grow()?;
                }
                let slot = probe(&self.slots, hash, |number| {
                    let other = match number.checked_sub(PENDING) {
                        None => bytes(pages, StateId(number)),
                        Some(nth) => {
                            let (_, chunk, place) = self.pending[nth as usize];
                            batch[chunk as usize].packed.get(place as usize)
                        }
                    };
                    other == candidates.packed.get(place as usize)
                });
                if self.slots[slot].1 == VACANT {
                    self.slots[slot] = (hash, PENDING + self.pending.len() as u32);
                    self.pending.push((hash, chunk, place));
                    self.len += 1;
                }
                self.found.push(self.slots[slot].1);
            }
        }
        Some(())
    }

    /// Gives the pending states their true numbers.
    fn settle(&mut self) {
        for ((pending, &(hash, ..)), id) in (PENDING..).zip(&self.pending).zip(&self.numbered) {
            let slot = probe(&self.slots, hash, |number| number == pending);
            self.slots[slot].1 = id.0;
        }
        self.pending.clear();
        self.numbered.clear();
        self.found.clear();
        self.read = 0;
    }
}

#[inline(always)]
fn bytes(pages: &[Packed], id: StateId) -> &[u8] {
    pages[id.index() / PAGE].get(id.index() % PAGE)
}

pub(crate) struct Store {
    max_states: usize,
    pages: Vec<Packed>,
    /// For each state, the one from which it was first reached.
    parents: Vec<StateId>,
    shards: Vec<Shard>,
    packed_bytes: usize,
}

impl Store {
    pub(crate) fn starting(first: &State, max_states: usize) -> Store {
        let shards = (0..SHARDS).map(|number| Shard { number, ..Shard::default() });
        let (mut shards, mut only) = (Vec::from_iter(shards), Successors::default());
        only.push(first, StateId::FIRST);
        let shard = &mut shards[usize::from(only.origins[0].0)];
        shard.look_up(&[], &[&only]);
        shard.numbered.push(StateId::FIRST);
        shard.settle();
        let (pages, parents) = (vec![only.packed], vec![StateId::FIRST]);
        Store {
            max_states: max_states.min(PENDING as usize),
            pages,
            parents,
            shards,
            packed_bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn bytes(&self) -> usize {
        let slots: usize = self.shards.iter().map(|shard| size_of_val(&shard.slots[..])).sum();
        self.packed_bytes + self.len() * size_of::<(u32, StateId)>() + slots
    }

    /// A state, the one from which it was first reached, and so on back to the first.
    pub fn lineage(&self, id: StateId) -> impl Iterator<Item = StateId> {
        let parent = |&id: &StateId| (id != StateId::FIRST).then(|| self.parents[id.index()]);
        std::iter::successors(Some(id), parent)
    }

    #[inline]
    pub(super) fn packed(&self, id: StateId) -> &[u8] {
        bytes(&self.pages, id)
    }

    pub fn get(&self, id: StateId) -> State {
        let mut state = State::new();
        self.read(id, &mut state);
        state
    }

    pub fn read(&self, id: StateId, state: &mut State) {
        unpack(self.packed(id), state, &mut Vec::new());
    }

    /// Adds the candidates that are new, and appends the number of every candidate to `ids`. After
    /// an error, states can still be read, but none can be added.
    pub(crate) fn insert(
        &mut self,
        batch: &[&Successors],
        crew: &Crew,
        ids: &mut Vec<StateId>,
    ) -> Result<(), Halt> {
        let mut shards = std::mem::take(&mut self.shards);
        let each_shard = |shards: &mut [Shard], task: &(dyn Fn(&mut Shard) + Sync)| {
            if !crew.share(batch.len(), shards, |(), shard| task(shard)) {
                shards.iter_mut().for_each(task);
            }
        };
        each_shard(&mut shards, &|shard| _ = shard.look_up(&self.pages, batch));
        for candidates in batch {
            for (place, &(shard, parent)) in candidates.origins.iter().enumerate() {
                let shard = &mut shards[usize::from(shard)];
                let number = *shard.found.get(shard.read).ok_or(Limit::Memory)?;
                shard.read += 1;
                let nth = number.checked_sub(PENDING).map(|nth| nth as usize);
                if nth == Some(shard.numbered.len()) {
                    shard.numbered.push(self.push(candidates.packed.get(place), parent)?);
                }
                ids.push(nth.map_or(StateId(number), |nth| shard.numbered[nth]));
            }
        }
        each_shard(&mut shards, &Shard::settle);
        self.shards = shards;
        Ok(())
    }

    #[inline]
    fn push(&mut self, bytes: &[u8], parent: StateId) -> Result<StateId, Halt> {
        let id = self.len();
        if id >= self.max_states {
            return Err(Limit::States.into());
        }
        if id.is_multiple_of(PAGE) {
            self.pages.last_mut().into_iter().for_each(|full| full.bytes.shrink_to_fit());
            self.pages.push(Packed::default());
        }
        let page = &mut self.pages[id / PAGE];
        u32::try_from(page.bytes.len() + bytes.len()).map_err(|_| Limit::Memory)?;
        reserve(&mut page.bytes, bytes.len())?;
        reserve(&mut page.ends, 1).and(reserve(&mut self.parents, 1))?;
        page.bytes.extend_from_slice(bytes);
        page.close();
        self.parents.push(parent);
        self.packed_bytes += bytes.len();
        Ok(StateId(id as u32))
    }
}
