//! Numbers things that consist of a head and a list, from 0, in the order in which they are met.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(crate) struct Catalogue<H, T> {
    /// Each head, and where its list starts and ends.
    heads: Vec<(H, usize, usize)>,
    items: Vec<T>,
    table: HashTable<u32>,
}

impl<H, T> Default for Catalogue<H, T> {
    fn default() -> Self {
        Catalogue { heads: Vec::new(), items: Vec::new(), table: HashTable::new() }
    }
}

impl<H: Copy + Eq + Hash, T: Copy + Eq + Hash> Catalogue<H, T> {
    pub fn len(&self) -> u32 {
        self.heads.len() as u32
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.heads[..]) + size_of_val(&self.items[..]) + 6 * self.table.capacity()
    }

    #[inline]
    pub fn get(&self, number: u32) -> (H, &[T]) {
        let (head, start, end) = self.heads[number as usize];
        (head, &self.items[start..end])
    }

    #[inline]
    pub fn find(&self, head: H, list: &[T]) -> Option<u32> {
        let hash = FxBuildHasher.hash_one((head, list));
        self.table.find(hash, |&number| self.get(number) == (head, list)).copied()
    }

    pub fn intern(&mut self, head: H, list: &[T]) -> u32 {
        self.find(head, list).unwrap_or_else(|| {
            let (number, mut table) = (self.len(), std::mem::take(&mut self.table));
            self.heads.push((head, self.items.len(), self.items.len() + list.len()));
            self.items.extend_from_slice(list);
            let hash = |&number: &u32| FxBuildHasher.hash_one(self.get(number));
            table.insert_unique(hash(&number), number, hash);
            self.table = table;
            number
        })
    }
}
