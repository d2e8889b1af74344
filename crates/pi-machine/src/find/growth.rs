//! Which threads pile up, in a space whose states never end.
//!
//! More threads never take a step away. So if some steps lead from a state to the same threads and
//! more, they can be taken again and again. Mobile names are not told apart here, so that is a
//! strong sign and no proof.

use std::collections::BTreeMap;

use pi_syntax::model::NodeId;

use super::explorer::Explorer;
use super::store::{StateId, Store};
use crate::ids::Name;

/// How many more threads must be at one node, and how many steps back that is looked for.
const PILE: u64 = 3;
const LOOK_BACK: usize = 1_000;

/// How many threads of a state are at each node, with each list of names.
struct Tally(BTreeMap<(NodeId, Vec<Name>), u64>);

impl Tally {
    fn new(explorer: &Explorer, store: &Store, id: StateId) -> Tally {
        let (forms, naming) = (&explorer.forms, explorer.supply.naming);
        let blurred = |&name| naming.mobile(name).map_or(name, |_| naming.renumbered(name, 0));
        let mut tally = BTreeMap::new();
        for (form, count) in store.get(id) {
            let names = forms.values(form).iter().map(blurred).collect();
            *tally.entry((forms.node(form), names)).or_default() += u64::from(count);
        }
        Tally(tally)
    }

    fn count(&self, kind: &(NodeId, Vec<Name>)) -> u64 {
        self.0.get(kind).copied().unwrap_or(0)
    }

    fn covers(&self, earlier: &Tally) -> bool {
        earlier.0.iter().all(|(kind, &count)| self.count(kind) >= count)
    }

    /// The nodes that have gained a pile of threads, at least half as high as the highest.
    fn piles_since(&self, earlier: &Tally) -> Vec<NodeId> {
        let mut gains = BTreeMap::<_, u64>::new();
        for (kind, count) in &self.0 {
            *gains.entry(kind.0).or_default() += count.saturating_sub(earlier.count(kind));
        }
        let least = gains.values().max().map_or(0, |most| most.div_ceil(2)).max(PILE);
        gains.into_iter().filter(|&(_, gain)| gain >= least).map(|(node, _)| node).collect()
    }
}

/// The nodes at which threads plainly pile up on the way to the largest state, if any do.
pub(super) fn plain(explorer: &Explorer, store: &Store) -> Vec<NodeId> {
    let last = Tally::new(explorer, store, store.largest());
    let earlier = store.lineage(store.largest()).take(LOOK_BACK);
    let covered = earlier.map(|id| Tally::new(explorer, store, id)).filter(|old| last.covers(old));
    covered.map(|old| last.piles_since(&old)).find(|piles| !piles.is_empty()).unwrap_or_default()
}

/// The nodes at which the largest state has gained most threads.
pub(super) fn greatest(explorer: &Explorer, store: &Store) -> Vec<NodeId> {
    let first = Tally::new(explorer, store, StateId::FIRST);
    Tally::new(explorer, store, store.largest()).piles_since(&first)
}
