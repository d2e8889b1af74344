//! The states seen so far, packed, in the order in which they were found.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::answer::Limit;
use super::forms::{Form, State};
use crate::error::reserve;
use crate::ids::index;

index! {
    pub(super) StateId;
}

pub(super) struct Store {
    max_states: usize,
    packed: Vec<u8>,
    /// Where each state starts, and the last one ends.
    starts: Vec<usize>,
    parents: Vec<StateId>,
    /// A hash only says where to look: states are compared byte for byte.
    table: HashTable<StateId>,
    scratch: Vec<u8>,
    /// The most threads in a state, and the last state with so many.
    largest: (u64, StateId),
}

impl StateId {
    pub const FIRST: StateId = StateId(0);
}

#[inline]
fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline]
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

impl Store {
    pub fn starting(first: &State, max_states: usize) -> Result<Store, Limit> {
        let mut store = Store {
            max_states: max_states.min(u32::MAX as usize),
            packed: Vec::new(),
            starts: vec![0],
            parents: Vec::new(),
            table: HashTable::new(),
            scratch: Vec::new(),
            largest: (0, StateId::FIRST),
        };
        store.insert(first, StateId::FIRST)?;
        Ok(store)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.packed.len() + self.len() * size_of::<(usize, StateId)>() + self.table.capacity() * 6
    }

    /// The state with the most threads.
    pub fn largest(&self) -> StateId {
        self.largest.1
    }

    /// A state, the one from which it was first reached, and so on back to the first.
    pub fn lineage(&self, id: StateId) -> impl Iterator<Item = StateId> {
        let parent = |&id: &StateId| (id != StateId::FIRST).then(|| self.parents[id.index()]);
        std::iter::successors(Some(id), parent)
    }

    pub fn get(&self, id: StateId) -> State {
        let mut state = State::new();
        self.read(id, &mut state);
        state
    }

    pub fn read(&self, id: StateId, state: &mut State) {
        let mut bytes = &self.packed[self.starts[id.index()]..self.starts[id.index() + 1]];
        let mut form = Form(0);
        state.clear();
        while let Some(head) = get(&mut bytes) {
            form.0 += (head >> 1) as u32;
            let count = if head & 1 == 1 { get(&mut bytes).unwrap_or(1) } else { 1 };
            state.push((form, count as u32));
        }
    }

    /// Adds a state unless it is there.
    #[inline]
    pub fn insert(&mut self, state: &State, parent: StateId) -> Result<StateId, Limit> {
        let Store { max_states, packed, starts, parents, table, scratch, largest } = self;
        scratch.clear();
        let mut previous = 0;
        for &(form, count) in state {
            put(scratch, u64::from(form.0 - previous) << 1 | u64::from(count > 1));
            if count > 1 {
                put(scratch, u64::from(count));
            }
            previous = form.0;
        }
        let hash = FxBuildHasher.hash_one(&scratch[..]);
        let bytes = |id: &StateId| &packed[starts[id.index()]..starts[id.index() + 1]];
        if let Some(&id) = table.find(hash, |id| bytes(id) == scratch) {
            return Ok(id);
        }
        if parents.len() >= *max_states {
            return Err(Limit::States);
        }
        let rehash = |id: &StateId| FxBuildHasher.hash_one(bytes(id));
        table.try_reserve(1, rehash).map_err(|_| Limit::Memory)?;
        let id = StateId(parents.len() as u32);
        table.insert_unique(hash, id, rehash);
        reserve(packed, scratch.len()).and(reserve(starts, 1)).and(reserve(parents, 1))?;
        packed.extend_from_slice(scratch);
        starts.push(packed.len());
        parents.push(parent);
        *largest = (state.iter().map(|&(_, count)| u64::from(count)).sum(), id).max(*largest);
        Ok(id)
    }
}
