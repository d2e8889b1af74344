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

    #[inline]
    fn word(self) -> u32 {
        self.index / u32::BITS
    }

    #[inline]
    fn mask(self) -> u32 {
        1 << (self.index % u32::BITS)
    }
}

#[derive(Clone, Debug)]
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
        self.words.reserve_exact(unfoldings.saturating_sub(self.words.len()));
        self.words.resize(unfoldings, 0);
    }

    #[inline]
    pub fn contains(&self, unfolding: UnfoldingId, bit: Bit) -> bool {
        let own = self.words[unfolding.index()];
        let word = match bit.words {
            1 => own,
            0 => self.sparse.get(&(unfolding, bit.word())).copied().unwrap_or(0),
            _ if own == 0 => 0,
            _ => self.dense[self.rows[own as usize - 1] + bit.word() as usize],
        };
        word & bit.mask() != 0
    }

    /// Returns whether it was not there before.
    #[inline]
    pub fn insert(&mut self, unfolding: UnfoldingId, bit: Bit) -> bool {
        let word = match bit.words {
            1 => &mut self.words[unfolding.index()],
            _ => self.outlying(unfolding, bit),
        };
        let absent = *word & bit.mask() == 0;
        *word |= bit.mask();
        absent
    }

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
