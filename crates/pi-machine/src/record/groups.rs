//! Finds what belongs to a site, in tables that take linear time to build and no hashing.

use pi_syntax::model::NodeId;

use super::log::Log;
use crate::ids::{Site, StepId};

/// Numbers filed under sites, unfolding by unfolding.
#[derive(Clone, Debug)]
pub(crate) struct BySite {
    starts: Vec<usize>,
    items: Vec<(NodeId, u32)>,
}

impl BySite {
    pub fn new<I: Iterator<Item = (Site, u32)>>(
        unfoldings: usize,
        items: impl Fn() -> I,
    ) -> BySite {
        let mut starts = vec![0; unfoldings + 2];
        items().for_each(|(site, _)| starts[site.unfolding.index() + 2] += 1);
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut sorted = vec![(NodeId(0), 0); starts[unfoldings + 1]];
        items().for_each(|(site, item)| {
            let place = &mut starts[site.unfolding.index() + 1];
            sorted[*place] = (site.node, item);
            *place += 1;
        });
        starts.pop();
        for range in starts.windows(2) {
            sorted[range[0]..range[1]].sort_unstable();
        }
        BySite { starts, items: sorted }
    }

    /// The numbers under a site, in ascending order.
    #[inline]
    pub fn get(&self, site: Site) -> impl Iterator<Item = u32> {
        let at = site.unfolding.index();
        let range = self.starts.get(at..at + 2).map_or(0..0, |range| range[0]..range[1]);
        let items = &self.items[range];
        let first = items.partition_point(|&(node, _)| node < site.node);
        items[first..].iter().take_while(move |(node, _)| *node == site.node).map(|&(_, item)| item)
    }
}

/// Files each step under the prefixes that it consumed.
pub(crate) fn consumers(log: &Log) -> BySite {
    let sides = |step| log.sides(StepId(step)).iter().map(move |site| (site, step));
    BySite::new(log.gates.len(), || (0..log.len() as u32).flat_map(sides))
}
