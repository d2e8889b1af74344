//! A table that reuses its free entries without clearing them, so they keep their buffers.

use std::ops::{Index, IndexMut};

use crate::error::{Refusal, push};

#[derive(Clone, Debug, Default)]
pub(super) struct Slab<T> {
    entries: Vec<T>,
    free: Vec<u32>,
}

impl<T: Default> Slab<T> {
    /// With one entry, number 0, in use.
    pub fn of(first: T) -> Slab<T> {
        Slab { entries: vec![first], free: Vec::new() }
    }

    /// An entry that is new, or just as it was when freed.
    #[inline]
    pub fn take(&mut self) -> Result<u32, Refusal> {
        self.free.pop().map_or_else(|| self.add(), Ok)
    }

    #[cold]
    fn add(&mut self) -> Result<u32, Refusal> {
        push(&mut self.entries, T::default()).map(|()| self.entries.len() as u32 - 1)
    }

    #[inline]
    pub fn free(&mut self, id: u32) {
        self.free.push(id);
    }

    /// How many entries are in use.
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    /// Every entry, free or not.
    pub fn entries(&self) -> &[T] {
        &self.entries
    }
}

impl<T> Index<u32> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: u32) -> &T {
        &self.entries[id as usize]
    }
}

impl<T> IndexMut<u32> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, id: u32) -> &mut T {
        &mut self.entries[id as usize]
    }
}
