//! Uniform choices that a seed fixes on every platform.

use quickcheck::{Arbitrary, Gen};
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

pub(super) struct Dice(SplitMix64);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(SplitMix64::seed_from_u64(seed))
    }

    pub fn seed(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A number below `bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        (self.seed() % bound.max(1) as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }
}

/// Drawn bit by bit, since `quickcheck`'s own integers favour extremes.
pub(super) fn seed(g: &mut Gen) -> u64 {
    (0..64).fold(0, |seed, _| seed << 1 | u64::from(bool::arbitrary(g)))
}
