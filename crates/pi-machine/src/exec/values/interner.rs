//! A table that numbers what it is given, and that many can add to.

use std::hash::Hash;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use rustc_hash::FxHashMap;

#[derive(Debug)]
pub(super) struct SharedTable<T>(RwLock<Numbered<T>>);

#[derive(Debug)]
struct Numbered<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for SharedTable<T> {
    fn default() -> Self {
        SharedTable(RwLock::new(Numbered { items: Vec::new(), numbers: FxHashMap::default() }))
    }
}

impl<T: Copy + Eq + Hash> SharedTable<T> {
    fn read(&self) -> RwLockReadGuard<'_, Numbered<T>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn len(&self) -> usize {
        self.read().items.len()
    }

    pub fn get(&self, number: u32) -> Option<T> {
        self.read().items.get(number as usize).copied()
    }

    pub fn number(&self, item: T) -> u32 {
        if let Some(&number) = self.read().numbers.get(&item) {
            return number;
        }
        let mut table = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let Numbered { items, numbers } = &mut *table;
        *numbers.entry(item).or_insert_with(|| {
            items.push(item);
            items.len() as u32 - 1
        })
    }
}
