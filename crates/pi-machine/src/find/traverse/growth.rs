//! Which threads pile up, in a space whose states never end.
//!
//! More threads never take a step away. So if some steps lead from a state to the same threads and
//! more, they can be taken again and again. Threads are compared by their shapes here, which do not
//! tell mobile names apart, so that is a strong sign and no proof.

use std::collections::BTreeMap;

use pi_syntax::model::NodeId;

use super::{StateId, Traversal};
use crate::find::state::{Shape, Space};

/// How many more threads must be at one node, and how many steps back that is looked for.
const PILE: u64 = 3;
const LOOK_BACK: usize = 1_000;

/// How many threads of a state there are of each shape.
struct Headcount(BTreeMap<(NodeId, Shape), u64>);

impl Headcount {
    fn new(space: &Space, traversal: &Traversal, id: StateId) -> Headcount {
        let mut counts = BTreeMap::new();
        for (form, count) in traversal.store.get(id) {
            let kind = (space.forms.node(form), space.forms.shape(form));
            *counts.entry(kind).or_default() += u64::from(count);
        }
        Headcount(counts)
    }

    fn count(&self, kind: &(NodeId, Shape)) -> u64 {
        self.0.get(kind).copied().unwrap_or(0)
    }

    fn covers(&self, earlier: &Headcount) -> bool {
        earlier.0.iter().all(|(kind, &count)| self.count(kind) >= count)
    }

    /// The nodes that have gained a pile of threads, at least half as high as the highest.
    fn piles_since(&self, earlier: &Headcount) -> Vec<NodeId> {
        let mut gains = BTreeMap::<_, u64>::new();
        for (kind, count) in &self.0 {
            *gains.entry(kind.0).or_default() += count.saturating_sub(earlier.count(kind));
        }
        let least = gains.values().max().map_or(0, |most| most.div_ceil(2)).max(PILE);
        gains.into_iter().filter(|&(_, gain)| gain >= least).map(|(node, _)| node).collect()
    }
}

/// The nodes at which threads plainly pile up on the way to the largest state, if any do.
pub(in crate::find) fn plain(space: &Space, traversal: &Traversal) -> Vec<NodeId> {
    let (count, (_, largest)) = (|id| Headcount::new(space, traversal, id), traversal.largest);
    let last = count(largest);
    let earlier = traversal.store.lineage(largest).take(LOOK_BACK).map(count);
    let mut piles = earlier.filter(|old| last.covers(old)).map(|old| last.piles_since(&old));
    piles.find(|piles| !piles.is_empty()).unwrap_or_default()
}

/// The nodes at which the largest state has gained most threads.
pub(in crate::find) fn greatest(space: &Space, traversal: &Traversal) -> Vec<NodeId> {
    let count = |id| Headcount::new(space, traversal, id);
    count(traversal.largest.1).piles_since(&count(StateId::FIRST))
}
