//! The two sites of each step, mostly in one word each.
//!
//! Steps that are close in time are mostly in unfoldings with close numbers. So a word has the node
//! in its low bits, and above them how far the unfolding is from the **base** of its block of steps.
//! If that does not fit, the word says where the site is in a table of outliers.

use pi_syntax::model::NodeId;

use crate::error::{Refusal, push};
use crate::exec::engine::Sides;
use crate::ids::{Site, UnfoldingId};

/// How many steps share a base.
const BLOCK: usize = 64;
/// Words from here on count through the outliers. The last stands for a missing side.
const OUTLIER: u32 = 1 << 31;
const MISSING: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct PackedSites {
    node_bits: u32,
    words: Vec<[u32; 2]>,
    bases: Vec<u32>,
    outliers: Vec<Site>,
}

impl PackedSites {
    pub fn new(nodes: usize) -> PackedSites {
        let node_bits = nodes.next_power_of_two().ilog2().min(OUTLIER.ilog2());
        PackedSites { node_bits, words: Vec::new(), bases: Vec::new(), outliers: Vec::new() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.words.len()
    }

    #[inline(always)]
    pub fn push(&mut self, sides: Sides<Site>) -> Result<(), Refusal> {
        let (block, reach) = (self.len() / BLOCK, OUTLIER >> self.node_bits);
        if block == self.bases.len() {
            let first = sides.iter().next().map_or(0, |site| site.unfolding.0);
            push(&mut self.bases, first.saturating_sub(reach / 2))?;
        }
        let mut pack = |side: Option<Site>| {
            let Some(site) = side else { return Ok(MISSING) };
            match site.unfolding.0.wrapping_sub(self.bases[block]) {
                distance if distance < reach => Ok(distance << self.node_bits | site.node.0),
                _ => add_outlier(&mut self.outliers, site),
            }
        };
        let words = [pack(sides.sender)?, pack(sides.receiver)?];
        push(&mut self.words, words)
    }

    #[inline(always)]
    pub fn get(&self, step: usize) -> Sides<Site> {
        let ([sender, receiver], base) = (self.words[step], self.bases[step / BLOCK]);
        let unpack = |word: u32| match word.checked_sub(OUTLIER) {
            Some(place) => self.outliers.get(place as usize).copied(),
            None => Some(Site {
                node: NodeId(word & ((1 << self.node_bits) - 1)),
                unfolding: UnfoldingId(base.wrapping_add(word >> self.node_bits)),
            }),
        };
        Sides { sender: unpack(sender), receiver: unpack(receiver) }
    }
}

#[inline(never)]
fn add_outlier(outliers: &mut Vec<Site>, site: Site) -> Result<u32, Refusal> {
    let word =
        u32::try_from(OUTLIER as usize + outliers.len()).ok().filter(|&word| word != MISSING);
    push(outliers, site).and(word.ok_or(Refusal::Length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sites_come_back_however_far_apart_they_are() {
        for nodes in [1, 50, 1 << 16, 1 << 24] {
            let site = |id: u32| Site { node: NodeId(id % nodes), unfolding: UnfoldingId(id) };
            let ids = (0..32).flat_map(|bit| [(1 << bit) - 1, 1 << bit, u32::MAX - (1 << bit)]);
            let steps = ids.map(|id| Sides {
                sender: (id % 3 > 0).then(|| site(id)),
                receiver: (id % 5 > 0).then(|| site(id / 2)),
            });
            let mut packed = PackedSites::new(nodes as usize);
            steps.clone().for_each(|sides| packed.push(sides).unwrap());
            assert!((0..packed.len()).map(|step| packed.get(step)).eq(steps));
        }
    }
}
