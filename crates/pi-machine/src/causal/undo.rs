//! What remains of a run without one of its steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ids::{Name, StepId};
use crate::record::run::Run;

/// What a step cannot be taken without.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Step(StepId),
    /// Any step that lets out this name, or one derived from it.
    Leak(Name),
}

/// The steps that can be taken without one, in an order in which they can.
pub(crate) fn without(run: &Run, undone: StepId) -> Vec<StepId> {
    let (causes, values) = (run.causes(), &run.code().values);
    let (mut order, mut leaked) = (Vec::new(), FxHashSet::<Name>::default());
    let [mut kept, mut gone] = [(); 2].map(|()| FixedBitSet::with_capacity(run.log.len()));
    // A step that lacks a leak waits, since a later step may bring it. So do those that need it.
    let mut waiting = FxHashMap::<Need, Vec<StepId>>::default();
    let mut woken = BinaryHeap::new();
    let mut steps = run.log.entries();
    while let Some(step) = woken.pop().map(|Reverse(id)| run.log.entry(id)).or_else(|| steps.next())
    {
        if step.id == undone || causes.releasers(step.id).any(|cause| gone[cause.index()]) {
            gone.insert(step.id.index());
            continue;
        }
        let unreleased = causes.releasers(step.id).find(|cause| !kept[cause.index()]);
        let is_out = |name| values.ancestors(name).any(|name| leaked.contains(&name));
        let is_unknown = |&name: &Name| run.leak(name).is_some() && !is_out(name);
        let unknown = step.used().iter().copied().find(is_unknown).map(|name| values.root(name));
        if let Some(need) = unreleased.map(Need::Step).or(unknown.map(Need::Leak)) {
            waiting.entry(need).or_default().push(step.id);
            continue;
        }
        kept.insert(step.id.index());
        order.push(step.id);
        leaked.extend(step.let_out());
        // No step can come after a fault.
        let fails = run.engine.failure.is_some() && step.id.number() == run.log.len();
        if !waiting.is_empty() && !fails {
            let leaks = step.let_out().iter().map(|&name| Need::Leak(values.root(name)));
            let met = leaks.chain([Need::Step(step.id)]);
            woken.extend(met.filter_map(|need| waiting.remove(&need)).flatten().map(Reverse));
        }
    }
    order
}
