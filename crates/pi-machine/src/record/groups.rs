//! Finds what belongs to a key, in tables that take linear time to build and no hashing.

use pi_syntax::model::NodeId;

use super::log::Log;
use crate::ids::{Site, StepId, UnfoldingId};

/// Items filed under small numbers, by counting sort.
#[derive(Clone, Debug)]
pub(crate) struct Groups<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// It goes through the items twice. Those of one key keep their order.
    pub fn new<I: Iterator<Item = (usize, T)>>(keys: usize, items: impl Fn() -> I) -> Groups<T> {
        // `starts[key + 1]` is where the key's next item goes, and so ends as the next key's start.
        let mut starts = vec![0; keys + 2];
        items().for_each(|(key, _)| starts[key + 2] += 1);
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut sorted = items().next().map_or(Vec::new(), |(_, any)| vec![any; starts[keys + 1]]);
        items().for_each(|(key, item)| {
            sorted[starts[key + 1]] = item;
            starts[key + 1] += 1;
        });
        Groups { starts, items: sorted }
    }

    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        self.starts.get(key..key + 2).map_or(&[], |range| &self.items[range[0]..range[1]])
    }
}

/// Items filed under sites, unfolding by unfolding.
#[derive(Clone, Debug)]
pub(crate) struct BySite<T>(Groups<(NodeId, T)>);

impl<T: Copy + Ord> BySite<T> {
    fn new<I: Iterator<Item = (Site, T)>>(unfoldings: usize, items: impl Fn() -> I) -> BySite<T> {
        let filed = || items().map(|(site, item)| (site.unfolding.index(), (site.node, item)));
        let mut groups = Groups::new(unfoldings, filed);
        for range in groups.starts.windows(2) {
            groups.items[range[0]..range[1]].sort_unstable();
        }
        BySite(groups)
    }

    /// In ascending order.
    #[inline]
    pub fn get(&self, site: Site) -> impl Iterator<Item = T> {
        let items = self.0.get(site.unfolding.index());
        let first = items.partition_point(|&(node, _)| node < site.node);
        items[first..].iter().take_while(move |(node, _)| *node == site.node).map(|&(_, item)| item)
    }
}

/// Files each step under the prefixes that it consumed.
pub(crate) fn consumers(log: &Log) -> BySite<StepId> {
    consumers_from(log, 0)
}

/// Likewise, for the steps from the one at this index on.
pub(crate) fn consumers_from(log: &Log, first: usize) -> BySite<StepId> {
    let sides = |step| log.sides(step).iter().map(move |site| (site, step));
    BySite::new(log.gates.len(), || log.step_ids().skip(first).flat_map(sides))
}

/// Files each unfolding but the main one under its gate.
pub(crate) fn children(gates: &[Site]) -> BySite<UnfoldingId> {
    BySite::new(gates.len(), || gates.iter().copied().zip((0..).map(UnfoldingId)).skip(1))
}
