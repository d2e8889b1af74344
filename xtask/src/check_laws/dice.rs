//! The one source of chance in the laws. A seed gives the same choices on every platform, which
//! `quickcheck`'s generator does not promise.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

pub struct Dice(SplitMix64);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(SplitMix64::seed_from_u64(seed))
    }

    pub fn seed(&mut self) -> u64 {
        self.0.next_u64()
    }

    pub fn below(&mut self, n: usize) -> usize {
        (self.seed() % n as u64) as usize
    }

    pub fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Up to `most` of the items, in a random order.
    pub fn some<T>(&mut self, items: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
        let mut items: Vec<_> = items.into_iter().collect();
        (0..most.min(items.len())).map(|_| items.swap_remove(self.below(items.len()))).collect()
    }
}
