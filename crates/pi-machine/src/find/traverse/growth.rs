//! Which threads pile up, and which numbers grow, in a space whose states never end.
//!
//! More threads never take a step away. So if some steps lead from a state to the same threads and
//! more, they can be taken again and again. Threads are compared by their silhouettes here, which do not
//! tell mobile names apart, so that is a strong sign and no proof.

use std::collections::BTreeMap;

use itertools::Itertools;
use pi_syntax::model::{BinderId, NodeId};

use super::{StateId, Store, Traversal};
use crate::find::answer::Counter;
use crate::find::state::{Silhouette, Space};
use crate::ids::Name;

/// How many more threads must be at one node, and how many steps back that is looked for.
const PILE: u64 = 3;
const LOOK_BACK: usize = 1_000;
/// How often a variable must have come to a number further from 0 than any before.
const RECORDS: usize = 8;

/// How many threads of a state there are of each silhouette.
struct Headcount(BTreeMap<(NodeId, Silhouette), u64>);

impl Headcount {
    fn new(space: &Space, store: &Store, id: StateId) -> Headcount {
        let mut counts = BTreeMap::new();
        for (form, count) in store.get(id) {
            let Some(node) = space.forms.node(form) else { continue };
            *counts.entry((node, space.forms.silhouette(form))).or_default() += u64::from(count);
        }
        Headcount(counts)
    }

    fn count(&self, kind: &(NodeId, Silhouette)) -> u64 {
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
    on_the_way(space, &traversal.store, traversal.largest.1)
}

/// Likewise, on the way to this state.
pub(crate) fn on_the_way(space: &Space, store: &Store, largest: StateId) -> Vec<NodeId> {
    let count = |id| Headcount::new(space, store, id);
    let last = count(largest);
    let earlier = store.lineage(largest).take(LOOK_BACK).map(count);
    let mut piles = earlier.filter(|old| last.covers(old)).map(|old| last.piles_since(&old));
    piles.find(|piles| !piles.is_empty()).unwrap_or_default()
}

/// The nodes at which the largest state has gained most threads.
pub(in crate::find) fn greatest(space: &Space, traversal: &Traversal) -> Vec<NodeId> {
    let count = |id| Headcount::new(space, &traversal.store, id);
    count(traversal.largest.1).piles_since(&count(StateId::FIRST))
}

/// The variables that were still growing in the later half of the search, and have grown at least
/// half as often as any. A bound may lie further on, so this never stops a search.
pub(crate) fn counters(space: &Space) -> Vec<Counter> {
    let (code, half) = (&space.code, space.forms.silhouettes().count() / 2);
    let mut variables = BTreeMap::new();
    // For each variable, and object if it is in one: its furthest number, how often that grew, and when last.
    let mut records = BTreeMap::<(Option<Name>, BinderId), (i64, usize, usize)>::new();
    for (time, (node, values)) in space.forms.silhouettes().enumerate() {
        let binders = variables.entry(node).or_insert_with(|| code.liveness().free(code, node));
        let object = values.first().copied().filter(|_| code.node(node).is_built_in());
        for (&binder, &value) in binders.iter().zip(values) {
            let Some(number) = code.values.integer(value) else { continue };
            let record = records.entry((object, binder)).or_default();
            if number.unsigned_abs() > record.0.unsigned_abs() {
                *record = (number, record.1 + 1, time);
            }
        }
    }
    records.retain(|_, &mut (.., time)| time >= half);
    let least = records.values().map(|record| record.1 / 2).fold(RECORDS, usize::max);
    let grown = records.into_iter().filter(|(_, record)| record.1 >= least);
    let counter = |((object, variable), (reached, ..)): ((Option<Name>, _), (i64, _, _))| Counter {
        variable,
        object: object.and_then(|name| space.supply.spelling(name)),
        reached,
    };
    let counters =
        grown.map(counter).sorted_by_key(|counter| (counter.object.clone(), counter.variable));
    counters.dedup_by(|a, b| a.object.is_some() && a.object == b.object).collect()
}
