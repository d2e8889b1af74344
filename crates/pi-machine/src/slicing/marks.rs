//! A set of instances, in about one word an unfolding.

use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use crate::ids::UnfoldingId;

/// The longest row, in words, of a body that can unfold many times.
const LONGEST_ROW: u32 = 32;

/// How many words of marks a body has, which decides where its unfoldings keep them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Storage(u32);

impl Storage {
    /// In the one word that each unfolding has. With more, it gets a row at its first mark.
    const OWN_WORD: Storage = Storage(1);
    /// In a hash table, so that space follows what the run did and not how much code it passed by.
    const SPARSE: Storage = Storage(0);

    pub fn for_body(bits: u32, unfolds_once: bool) -> Storage {
        let words = bits.div_ceil(u32::BITS);
        if words <= LONGEST_ROW || unfolds_once { Storage(words) } else { Storage::SPARSE }
    }
}

/// Which of an unfolding's marks stands for a part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bit {
    pub index: u32,
    pub storage: Storage,
}

/// Several bits of a body that fits in one word, to set or test all at once.
pub(super) type Mask = NonZeroU32;

impl Bit {
    /// The bit of a node's `i`th payload, argument or received name.
    #[inline]
    pub fn name(self, i: u32) -> Bit {
        self.at(self.index + 1 + i)
    }

    /// Another bit of the same body.
    #[inline]
    pub fn at(self, index: u32) -> Bit {
        Bit { index, ..self }
    }

    pub fn mask(self) -> Option<Mask> {
        Mask::new(self.in_word()).filter(|_| self.storage == Storage::OWN_WORD)
    }

    #[inline]
    fn word(self) -> u32 {
        self.index / u32::BITS
    }

    #[inline]
    fn in_word(self) -> u32 {
        1 << (self.index % u32::BITS)
    }
}

/// Some positions in a word, counted from its lowest bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Positions(u32);

impl Positions {
    pub const NONE: Positions = Positions(0);

    /// The first `count`, or all if there are fewer.
    #[inline]
    pub fn first(count: u32) -> Positions {
        Positions(!u32::MAX.unbounded_shl(count))
    }
}

impl Iterator for Positions {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        let lowest = NonZeroU32::new(self.0)?.trailing_zeros();
        self.0 ^= 1 << lowest;
        Some(lowest)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    /// Each unfolding's own word. For one that has a row, it says which of `rows`, from 1.
    words: Vec<u32>,
    /// Where each row starts in `dense`.
    rows: Vec<usize>,
    dense: Vec<u32>,
    sparse: FxHashMap<(UnfoldingId, u32), u32>,
}

impl Marks {
    pub fn new(unfoldings: usize) -> Marks {
        Marks { words: vec![0; unfoldings], ..Marks::default() }
    }

    pub fn grow(&mut self, unfoldings: usize) {
        self.words.resize(unfoldings, 0);
    }

    #[inline]
    pub fn contains(&self, unfolding: UnfoldingId, bit: Bit) -> bool {
        self.word(unfolding, bit) & bit.in_word() != 0
    }

    #[inline]
    pub fn contains_any(&self, unfolding: UnfoldingId, mask: Mask) -> bool {
        self.words[unfolding.index()] & mask.get() != 0
    }

    /// Returns whether it was not there before.
    #[inline]
    pub fn insert(&mut self, unfolding: UnfoldingId, bit: Bit) -> bool {
        let word = self.word_mut(unfolding, bit);
        let absent = *word & bit.in_word() == 0;
        *word |= bit.in_word();
        absent
    }

    #[inline]
    pub fn insert_all(&mut self, unfolding: UnfoldingId, mask: Mask) {
        self.words[unfolding.index()] |= mask.get();
    }

    /// Removes and returns the marks at some positions of the word that a bit is in.
    #[inline]
    pub fn take(&mut self, unfolding: UnfoldingId, bit: Bit, among: Positions) -> Positions {
        let taken = self.word(unfolding, bit) & among.0;
        if taken != 0 {
            *self.word_mut(unfolding, bit) ^= taken;
        }
        Positions(taken)
    }

    #[inline]
    fn word(&self, unfolding: UnfoldingId, bit: Bit) -> u32 {
        match bit.storage {
            Storage::OWN_WORD => self.words[unfolding.index()],
            _ => self.outlying(unfolding, bit),
        }
    }

    #[inline]
    fn word_mut(&mut self, unfolding: UnfoldingId, bit: Bit) -> &mut u32 {
        match bit.storage {
            Storage::OWN_WORD => &mut self.words[unfolding.index()],
            _ => self.outlying_mut(unfolding, bit),
        }
    }

    #[inline(never)]
    fn outlying(&self, unfolding: UnfoldingId, bit: Bit) -> u32 {
        match (bit.storage, self.words[unfolding.index()]) {
            (Storage::SPARSE, _) => self.sparse.get(&(unfolding, bit.word())).copied().unwrap_or(0),
            (_, 0) => 0,
            (_, row) => self.dense[self.rows[row as usize - 1] + bit.word() as usize],
        }
    }

    #[inline(never)]
    fn outlying_mut(&mut self, unfolding: UnfoldingId, bit: Bit) -> &mut u32 {
        if bit.storage == Storage::SPARSE {
            return self.sparse.entry((unfolding, bit.word())).or_default();
        }
        let row = &mut self.words[unfolding.index()];
        if *row == 0 {
            self.rows.push(self.dense.len());
            self.dense.resize(self.dense.len() + bit.storage.0 as usize, 0);
            *row = self.rows.len() as u32;
        }
        &mut self.dense[self.rows[*row as usize - 1] + bit.word() as usize]
    }
}
