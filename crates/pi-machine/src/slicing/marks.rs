//! A set of instances, in about one word an unfolding.

use rustc_hash::FxHashMap;

use crate::ids::UnfoldingId;

/// The most words given to each marked unfolding. A larger body is marked sparsely, so that space
/// follows what the run did and not how much code it passed by.
const DENSE: u32 = 32;

/// The place of a part among those of its body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bit {
    index: u32,
    /// How many words the body has: 1 fits in the unfolding's own word, and 0 means sparse.
    words: u32,
}

impl Bit {
    pub fn new(index: u32, size: u32, unfolds_once: bool) -> Bit {
        let words = size.div_ceil(u32::BITS);
        Bit { index, words: if words <= DENSE || unfolds_once { words } else { 0 } }
    }

    /// The bit of a node's `i`th payload, argument or received name.
    #[inline]
    pub fn name(self, i: u32) -> Bit {
        Bit { index: self.index + 1 + i, ..self }
    }

    /// Another bit of the same body.
    #[inline]
    pub fn at(self, index: u32) -> Bit {
        Bit { index, ..self }
    }

    /// The bits of a node's names, from a mask of their positions. The body must fit in one word.
    #[inline]
    pub fn names(self, positions: u32) -> u32 {
        positions << 1 << (self.index % u32::BITS)
    }

    /// Its mask, if its body fits in the unfolding's own word.
    pub fn own_mask(self) -> Option<u32> {
        (self.words == 1).then(|| self.mask())
    }

    #[inline]
    fn word(self) -> u32 {
        self.index / u32::BITS
    }

    #[inline]
    fn mask(self) -> u32 {
        1 << (self.index % u32::BITS)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Marks {
    /// The marks of a small body. For a larger one, which of the `rows` is its own, from 1.
    words: Vec<u32>,
    rows: Vec<usize>,
    dense: Vec<u32>,
    sparse: FxHashMap<(UnfoldingId, u32), u32>,
}

impl Marks {
    pub fn new(unfoldings: usize) -> Marks {
        Marks {
            words: vec![0; unfoldings],
            rows: Vec::new(),
            dense: Vec::new(),
            sparse: FxHashMap::default(),
        }
    }

    pub fn grow(&mut self, unfoldings: usize) {
        self.words.resize(unfoldings, 0);
    }

    #[inline]
    fn word(&self, unfolding: UnfoldingId, bit: Bit) -> u32 {
        let own = self.words[unfolding.index()];
        if bit.words == 1 { own } else { self.outlying_word(own, unfolding, bit) }
    }

    #[inline(never)]
    fn outlying_word(&self, own: u32, unfolding: UnfoldingId, bit: Bit) -> u32 {
        match (bit.words, own) {
            (0, _) => self.sparse.get(&(unfolding, bit.word())).copied().unwrap_or(0),
            (_, 0) => 0,
            _ => self.dense[self.rows[own as usize - 1] + bit.word() as usize],
        }
    }

    #[inline]
    fn word_mut(&mut self, unfolding: UnfoldingId, bit: Bit) -> &mut u32 {
        if bit.words == 1 {
            &mut self.words[unfolding.index()]
        } else {
            self.outlying(unfolding, bit)
        }
    }

    #[inline]
    pub fn contains(&self, unfolding: UnfoldingId, bit: Bit) -> bool {
        self.word(unfolding, bit) & bit.mask() != 0
    }

    /// Whether an unfolding whose body fits in its own word has any of several marks.
    #[inline]
    pub fn contains_any(&self, unfolding: UnfoldingId, mask: u32) -> bool {
        self.words[unfolding.index()] & mask != 0
    }

    /// Adds several marks to an unfolding whose body fits in its own word.
    #[inline]
    pub fn insert_all(&mut self, unfolding: UnfoldingId, mask: u32) {
        self.words[unfolding.index()] |= mask;
    }

    /// Removes and returns the marks under `mask` in the word that a bit is in.
    #[inline]
    pub fn take(&mut self, unfolding: UnfoldingId, bit: Bit, mask: u32) -> u32 {
        let taken = self.word(unfolding, bit) & mask;
        if taken != 0 {
            *self.word_mut(unfolding, bit) ^= taken;
        }
        taken
    }

    /// Returns whether it was not there before.
    #[inline]
    pub fn insert(&mut self, unfolding: UnfoldingId, bit: Bit) -> bool {
        let word = self.word_mut(unfolding, bit);
        let absent = *word & bit.mask() == 0;
        *word |= bit.mask();
        absent
    }

    #[inline(never)]
    fn outlying(&mut self, unfolding: UnfoldingId, bit: Bit) -> &mut u32 {
        if bit.words == 0 {
            return self.sparse.entry((unfolding, bit.word())).or_default();
        }
        let own = &mut self.words[unfolding.index()];
        if *own == 0 {
            self.rows.push(self.dense.len());
            self.dense.resize(self.dense.len() + bit.words as usize, 0);
            *own = self.rows.len() as u32;
        }
        &mut self.dense[self.rows[*own as usize - 1] + bit.word() as usize]
    }
}
