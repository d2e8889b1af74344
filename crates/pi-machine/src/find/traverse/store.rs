//! The states seen so far, packed, and numbered in the order in which they were found.
//!
//! A state is packed as the gaps between its forms, so most threads take one byte. The table that
//! finds a state is cut into **shards** by its hash, so that each can be searched by its own core.
//! A hash only says where to look: states are compared byte for byte.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Crew;
use crate::error::reserve;
use crate::find::answer::Limit;
use crate::find::budget::Halt;
use crate::find::state::{Form, State};
use crate::ids::index;

const SHARDS: usize = 32;
/// While a batch is stored, a shard numbers its new states from here, since their true numbers
/// depend on the other shards.
const PENDING: u32 = 1 << 31;

index! {
    pub(crate) StateId;
}

impl StateId {
    pub const FIRST: StateId = StateId(0);
}

fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn get(bytes: &mut &[u8]) -> Option<u64> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
}

/// Packed states one after another, each with the state from which it was reached.
#[derive(Default)]
struct Packed {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    parents: Vec<StateId>,
}

impl Packed {
    #[inline]
    fn get(&self, place: usize) -> &[u8] {
        &self.bytes[place.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[place]]
    }

    /// Ends the state whose bytes have been written.
    #[inline]
    fn close(&mut self, parent: StateId) {
        self.ends.push(self.bytes.len());
        self.parents.push(parent);
    }
}

/// The successors that one chunk has found.
#[derive(Default)]
pub(crate) struct Candidates {
    packed: Packed,
    /// The shard of each, and for each shard the hashes and places of its own.
    shards: Vec<u8>,
    by_shard: [Vec<(u64, usize)>; SHARDS],
}

impl Candidates {
    pub fn clear(&mut self) {
        self.shards.drain(..).for_each(|shard| self.by_shard[usize::from(shard)].clear());
        self.packed.bytes.clear();
        self.packed.ends.clear();
        self.packed.parents.clear();
    }

    #[inline]
    pub fn push(&mut self, state: &State, parent: StateId) {
        let (place, mut previous) = (self.shards.len(), 0);
        for &(form, count) in state {
            put(&mut self.packed.bytes, u64::from(form.0 - previous) << 1 | u64::from(count > 1));
            if count > 1 {
                put(&mut self.packed.bytes, u64::from(count));
            }
            previous = form.0;
        }
        self.packed.close(parent);
        let hash = FxBuildHasher.hash_one(self.packed.get(place));
        // The table goes by the lowest and the highest bits.
        let shard = (hash >> 40) as usize % SHARDS;
        self.shards.push(shard as u8);
        self.by_shard[shard].push((hash, place));
    }
}

#[derive(Default)]
struct Shard {
    number: usize,
    table: HashTable<u32>,
    /// For this batch: what the table has for each candidate, and how many of those have been read.
    found: Vec<u32>,
    read: usize,
    /// The hash, chunk and place of each new state, and then its true number.
    pending: Vec<(u64, usize, usize)>,
    numbered: Vec<StateId>,
}

impl Shard {
    /// Finds its candidates in the table, and adds the new ones as pending. It stops short if the
    /// system refuses the memory.
    fn look_up(&mut self, stored: &Packed, batch: &[&Candidates]) {
        for (chunk, candidates) in batch.iter().enumerate() {
            for &(hash, place) in &candidates.by_shard[self.number] {
                let bytes = |&entry: &u32| match entry.checked_sub(PENDING) {
                    None => stored.get(entry as usize),
                    Some(nth) => {
                        let (_, chunk, place) = self.pending[nth as usize];
                        batch[chunk].packed.get(place)
                    }
                };
                let wanted = candidates.packed.get(place);
                if let Some(&entry) = self.table.find(hash, |entry| bytes(entry) == wanted) {
                    self.found.push(entry);
                    continue;
                }
                let rehash = |entry: &u32| FxBuildHasher.hash_one(bytes(entry));
                if self.table.try_reserve(1, rehash).is_err() {
                    return;
                }
                let entry = PENDING + self.pending.len() as u32;
                self.table.insert_unique(hash, entry, rehash);
                self.found.push(entry);
                self.pending.push((hash, chunk, place));
            }
        }
    }

    /// Gives the pending entries their true numbers.
    fn settle(&mut self) {
        let pending = (PENDING..).zip(self.pending.drain(..)).zip(self.numbered.drain(..));
        for ((entry, (hash, ..)), id) in pending {
            self.table
                .find_mut(hash, |&other| other == entry)
                .into_iter()
                .for_each(|it| *it = id.0);
        }
        self.found.clear();
        self.read = 0;
    }
}

pub(crate) struct Store {
    max_states: usize,
    packed: Packed,
    shards: Vec<Shard>,
}

impl Store {
    pub(crate) fn starting(first: &State, max_states: usize) -> Store {
        let mut shards: Vec<_> =
            (0..SHARDS).map(|number| Shard { number, ..Shard::default() }).collect();
        let mut only = Candidates::default();
        only.push(first, StateId::FIRST);
        let shard = usize::from(only.shards[0]);
        let (hash, _) = only.by_shard[shard][0];
        shards[shard].table.insert_unique(hash, 0, |_| hash);
        Store { max_states: max_states.min(PENDING as usize), packed: only.packed, shards }
    }

    pub fn len(&self) -> usize {
        self.packed.ends.len()
    }

    pub fn bytes(&self) -> usize {
        let tables: usize = self.shards.iter().map(|shard| shard.table.allocation_size()).sum();
        self.packed.bytes.len() + self.len() * (size_of::<usize>() + size_of::<StateId>()) + tables
    }

    /// A state, the one from which it was first reached, and so on back to the first.
    pub fn lineage(&self, id: StateId) -> impl Iterator<Item = StateId> {
        let parent =
            |&id: &StateId| (id != StateId::FIRST).then(|| self.packed.parents[id.index()]);
        std::iter::successors(Some(id), parent)
    }

    pub fn get(&self, id: StateId) -> State {
        let mut state = State::new();
        self.read(id, &mut state);
        state
    }

    pub fn read(&self, id: StateId, state: &mut State) {
        let (mut bytes, mut form) = (self.packed.get(id.index()), Form(0));
        state.clear();
        while let Some(head) = get(&mut bytes) {
            form.0 += (head >> 1) as u32;
            let count = if head & 1 == 1 { get(&mut bytes).unwrap_or(1) } else { 1 };
            state.push((form, count as u32));
        }
    }

    /// Adds the candidates that are new, and appends the number of every candidate to `ids`. After
    /// an error, states can still be read, but none can be added.
    pub(crate) fn insert(
        &mut self,
        batch: &[&Candidates],
        crew: &Crew,
        ids: &mut Vec<StateId>,
    ) -> Result<(), Halt> {
        let Store { max_states, packed, shards } = self;
        let each_shard = |shards: &mut [Shard], task: &(dyn Fn(&mut Shard) + Sync)| {
            if !crew.share(batch.len(), shards, |(), shard| task(shard)) {
                shards.iter_mut().for_each(task);
            }
        };
        each_shard(shards, &|shard| shard.look_up(packed, batch));

        let new = shards.iter().map(|shard| shard.pending.len()).sum();
        let bytes = batch.iter().map(|candidates| candidates.packed.bytes.len()).sum();
        reserve(&mut packed.bytes, bytes)?;
        reserve(&mut packed.ends, new).and(reserve(&mut packed.parents, new))?;
        for candidates in batch {
            for (place, &shard) in candidates.shards.iter().enumerate() {
                let shard = &mut shards[usize::from(shard)];
                let entry = *shard.found.get(shard.read).ok_or(Limit::Memory)?;
                shard.read += 1;
                let nth = entry.checked_sub(PENDING).map(|nth| nth as usize);
                if nth == Some(shard.numbered.len()) {
                    if packed.ends.len() >= *max_states {
                        return Err(Limit::States.into());
                    }
                    shard.numbered.push(StateId(packed.ends.len() as u32));
                    packed.bytes.extend_from_slice(candidates.packed.get(place));
                    packed.close(candidates.packed.parents[place]);
                }
                ids.push(nth.map_or(StateId(entry), |nth| shard.numbered[nth]));
            }
        }
        each_shard(shards, &Shard::settle);
        Ok(())
    }
}
