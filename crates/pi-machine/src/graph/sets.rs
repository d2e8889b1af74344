//! Sets of vertices as Patricia trees that are stored once each, so that equal sets are one number
//! and similar sets share most of their space.

use rustc_hash::FxHashMap;

use super::Vertex;

/// The most branches to store: about 100 MB.
const MAX_BRANCHES: usize = 3 << 20;
const CACHE_BITS: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set(pub u32);

impl Set {
    pub const EMPTY: Set = Set(0);

    pub fn of(vertex: Vertex) -> Set {
        Set(vertex.0 + 1)
    }
}

pub(super) enum Members {
    Empty,
    One(Vertex),
    Two([Set; 2]),
}

#[derive(Clone, Copy)]
struct Tree {
    /// The bits above `bit`, which all members share.
    prefix: u32,
    /// The highest bit in which members differ: 0 for a single one.
    bit: u32,
    halves: [Set; 2],
}

impl Tree {
    fn covers(self, other: Tree) -> bool {
        self.bit > other.bit && above(other.prefix, self.bit) == self.prefix
    }
}

fn above(key: u32, bit: u32) -> u32 {
    key & !(bit | (bit - 1))
}

pub(super) struct VertexSets {
    trees: Vec<Tree>,
    branches: FxHashMap<[Set; 2], Set>,
    /// Recent unions. A run that goes round in circles asks for the same few again and again.
    cache: Vec<([Set; 2], Set)>,
    /// How many more unions may miss the cache.
    fuel: usize,
}

impl VertexSets {
    pub fn new(vertices: usize, fuel: usize) -> VertexSets {
        let leaf = |prefix| Tree { prefix, bit: 0, halves: [Set::EMPTY; 2] };
        VertexSets {
            trees: std::iter::once(0).chain(0..vertices as u32).map(leaf).collect(),
            branches: FxHashMap::default(),
            cache: vec![([Set::EMPTY; 2], Set::EMPTY); 1 << CACHE_BITS],
            fuel,
        }
    }

    pub fn len(&self) -> usize {
        self.trees.len()
    }

    pub fn members(&self, set: Set) -> Members {
        match self.trees[set.0 as usize] {
            _ if set == Set::EMPTY => Members::Empty,
            Tree { bit: 0, prefix, .. } => Members::One(Vertex(prefix)),
            tree => Members::Two(tree.halves),
        }
    }

    /// None once time or space has run out. It recurses once for each bit of a vertex at most.
    pub fn union(&mut self, a: Set, b: Set) -> Option<Set> {
        let pair = [a.min(b), a.max(b)];
        if a == b || pair[0] == Set::EMPTY {
            return Some(pair[1]);
        }
        let key = u64::from(pair[0].0) << 32 | u64::from(pair[1].0);
        let slot = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - CACHE_BITS)) as usize;
        if self.cache[slot].0 == pair {
            return Some(self.cache[slot].1);
        }
        self.fuel = self.fuel.checked_sub(1)?;
        let union = self.merge(a, b)?;
        self.cache[slot] = (pair, union);
        Some(union)
    }

    fn merge(&mut self, a: Set, b: Set) -> Option<Set> {
        let (s, t) = (self.trees[a.0 as usize], self.trees[b.0 as usize]);
        let tree = if t.covers(s) {
            return self.merge(b, a);
        } else if s.covers(t) {
            let (mut halves, side) = (s.halves, usize::from(t.prefix & s.bit != 0));
            halves[side] = self.union(halves[side], b)?;
            Tree { halves, ..s }
        } else if (s.prefix, s.bit) == (t.prefix, t.bit) {
            let low = self.union(s.halves[0], t.halves[0])?;
            Tree { halves: [low, self.union(s.halves[1], t.halves[1])?], ..s }
        } else {
            let bit = 1 << (s.prefix ^ t.prefix).ilog2();
            let halves = if s.prefix & bit == 0 { [a, b] } else { [b, a] };
            Tree { prefix: above(s.prefix, bit), bit, halves }
        };
        if tree.halves == s.halves {
            return Some(a);
        }
        let set = *self.branches.entry(tree.halves).or_insert_with(|| {
            self.trees.push(tree);
            Set(self.trees.len() as u32 - 1)
        });
        (self.branches.len() <= MAX_BRANCHES).then_some(set)
    }
}
