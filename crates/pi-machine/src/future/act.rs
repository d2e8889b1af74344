//! The ways to use a name.

use crate::exec::ports::Direction;

/// Longer messages count as this long, which at worst makes two prefixes look like partners.
const MAX_ARITY: u32 = 30;

/// To send or receive so many names on a name, or to leak it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Act(u8);

impl Act {
    /// To send the name where the environment may receive it.
    pub const LEAK: Act = Act(2 * (MAX_ARITY as u8 + 1));

    pub fn new(direction: Direction, arity: u32) -> Act {
        Act(2 * arity.min(MAX_ARITY) as u8 + u8::from(direction == Direction::Receive))
    }

    /// Every arity in one direction.
    pub fn all(direction: Direction) -> impl Iterator<Item = Act> {
        (0..=MAX_ARITY).map(move |arity| Act::new(direction, arity))
    }

    /// The act of a partner. A leak has none, and stays as it is.
    pub fn opposite(self) -> Act {
        if self == Act::LEAK { self } else { Act(self.0 ^ 1) }
    }

    /// A leak counts as [`Direction::Send`].
    pub fn direction(self) -> Direction {
        if self.0.is_multiple_of(2) { Direction::Send } else { Direction::Receive }
    }
}

/// A set of acts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Acts(u64);

impl Acts {
    pub const ALL: Acts = Acts((2 << Act::LEAK.0) - 1);

    pub fn contains(self, act: Act) -> bool {
        self.0 & Acts::from(act).0 != 0
    }

    /// Returns whether any of them is new.
    pub fn add(&mut self, others: Acts) -> bool {
        let before = self.0;
        self.0 |= others.0;
        self.0 != before
    }

    pub fn iter(self) -> impl Iterator<Item = Act> {
        let without_lowest = |&bits: &u64| Some(bits & bits.wrapping_sub(1));
        std::iter::successors(Some(self.0), without_lowest)
            .take_while(|&bits| bits != 0)
            .map(|bits| Act(bits.trailing_zeros() as u8))
    }
}

impl From<Act> for Acts {
    fn from(act: Act) -> Acts {
        Acts(1 << act.0)
    }
}
