//! Backward slicing: everything that the criterion needs.
//!
//! Following a need back to the start of the run at once would miss the cache at every call. So the
//! search stops below a consumed prefix, and goes on from there when the sweep comes to its step.
//! Until then, the bit of a parameter or a received name says that its origin is **wanted**. That of a
//! parameter is cleared once the call's argument is marked.

use std::sync::Arc;

use pi_syntax::model::UseId;
use rustc_hash::FxHashSet;

use super::Dependence;
use super::criterion::Criterion;
use super::marks::{Marks, Positions};
use super::needs::{Needs, NodeNeeds, Variable};
use super::parts::Parts;
use super::slice::Slice;
use crate::exec::code::Op;
use crate::ids::{Instance, Name, Part, Site, UnfoldingId, next, nth};
use crate::record::log::Entry;

impl<'r> Criterion<'r> {
    /// Slices backward, in time linear in the run.
    pub fn slice(&self, dependence: Dependence) -> Slice<'r> {
        let (run, log) = (self.run, &self.run.log);
        let needs = Arc::new(Needs::new(run));
        let slice = Slice {
            run,
            needs: Arc::clone(&needs),
            dependence,
            unfoldings: self.unfoldings.clone(),
            marks: Marks::new(self.unfoldings.len()),
            steps: log.set_of(&self.demand.steps),
            parts: Parts::new(run.model()),
            servers: Default::default(),
        };
        let mut sweep = BackwardSweep {
            needs: &needs,
            slice,
            used: FxHashSet::default(),
            whole_calls: vec![false; run.model().nodes().len()],
        };
        self.demand.instances.iter().for_each(|&instance| sweep.keep(instance));
        // Whatever needs a step comes after it, so each is settled by the time the sweep gets there.
        log.entries().rev().for_each(|entry| sweep.unstep(entry));

        let mut slice = sweep.slice;
        for node in run.model().nodes().rev() {
            if let Some(parent) = node.parent() {
                slice.parts.insert_if(slice.parts.nodes[node.id().index()], parent.id());
            }
        }
        slice
    }
}

struct BackwardSweep<'a, 'r> {
    needs: &'a Needs,
    slice: Slice<'r>,
    /// The private names that the environment needs in the kept steps that the sweep has passed,
    /// as they were first let out.
    used: FxHashSet<Name>,
    /// The calls all of whose arguments are known to be among the slice's `parts`.
    whole_calls: Vec<bool>,
}

impl BackwardSweep<'_, '_> {
    /// Keeps a part of a final thread, where the prefixes above it need not have been consumed.
    fn keep(&mut self, Instance { unfolding, part }: Instance) {
        let node = match part {
            Part::Node(node) => node,
            Part::Use(name) => {
                self.mark_use(unfolding, name);
                self.needs.name(name).node
            }
        };
        let mut site = Site { node, unfolding };
        if matches!(self.slice.run.code().op(node), Op::Replicate { .. }) {
            self.slice.servers.insert(site);
        }
        loop {
            let needs = self.needs.node(site.node);
            self.slice.parts.insert_if(true, site.node);
            self.mark_up(site, |_| false);
            let Some(gate) = self.gate(site.unfolding) else { return };
            if !needs.replicated {
                // A call unfolds only once the prefixes above it are gone.
                self.pass_back(site.unfolding, needs, gate);
                return self.keep_released(gate);
            }
            site = gate;
        }
    }

    #[inline]
    fn unstep(&mut self, step: Entry) {
        let causal = self.slice.dependence == Dependence::Causal;
        let names = &self.slice.run.log.names;
        let mut kept = self.slice.steps[step.id.index()];
        let continued = |site: Site| {
            self.slice.marks.contains(site.unfolding, self.needs.node(next(site.node)).bit)
        };
        let mut needed = step.sides.map(continued);
        // Under `causal`, a continuation needs the step that consumed its prefix.
        kept |= causal && (needed.sender == Some(true) || needed.receiver == Some(true));

        if let Some(sender) = step.sides.sender {
            for (i, &name) in (0..).zip(step.payloads()) {
                let wanted = match step.sides.receiver {
                    // A received name needs the sender's payload.
                    Some(Site { node, unfolding }) => {
                        self.slice.marks.contains(unfolding, self.needs.node(node).bit.name(i))
                    }
                    // A use by the environment needs the first leak, and its payload.
                    None if names.leak(name) == Some(step.id) && self.used.remove(&name) => {
                        kept = true;
                        true
                    }
                    None => false,
                };
                if wanted {
                    self.mark_use(sender.unfolding, nth(self.needs.node(sender.node).first, i));
                    needed.sender = Some(true);
                }
            }
        }
        if kept {
            self.slice.steps.insert(step.id.index());
            if causal {
                let leaks = step.used().iter().filter_map(|&name| names.first_leak(name));
                leaks.for_each(|(name, _)| _ = self.used.insert(name));
            }
        }
        // A step needs every prefix that it consumed, and a continuation or a payload its own.
        let is_needed = |own: Option<bool>| kept || own == Some(true);
        if let Some(sender) = step.sides.sender.filter(|_| is_needed(needed.sender)) {
            self.keep_released(sender);
        }
        if let Some(receiver) = step.sides.receiver.filter(|_| is_needed(needed.receiver)) {
            self.keep_released(receiver);
        }
    }

    /// Keeps a released node. If it is guarded, the step that consumed its prefix goes on from there.
    /// Otherwise it needs the gate of its unfolding, which is released too.
    #[inline(always)]
    fn keep_released(&mut self, mut site: Site) {
        loop {
            let needs = self.needs.node(site.node);
            self.slice.parts.insert_if(true, site.node);
            let Some(gate) = (!needs.guarded).then(|| self.gate(site.unfolding)).flatten() else {
                return self.mark_released(site, needs);
            };
            let root = needs.root_bit(self.needs.node(gate.node));
            let was_kept = self.slice.marks.contains(site.unfolding, root);
            self.mark_released(site, needs);
            let wants_argument = self.pass_back(site.unfolding, needs, gate);
            // The gate of an unfolding that was kept is kept already. So only a newly wanted name
            // leads further: an argument, or for a copy a parameter of the body round it.
            if was_kept && !wants_argument && !needs.replicated {
                return;
            }
            site = gate;
        }
    }

    /// Marks a node and all that it needs below the nearest prefix above it.
    #[inline(always)]
    fn mark_released(&mut self, site: Site, needs: &NodeNeeds) {
        match needs.mask(self.slice.dependence) {
            Some(mask) => self.slice.marks.insert_all(site.unfolding, mask),
            None => self.mark_up(site, |needs| needs.continues),
        }
    }

    /// Marks a node and those above it in its body, as far as one that is `last` or is marked already.
    #[inline(never)]
    fn mark_up(&mut self, Site { node, unfolding }: Site, last: fn(&NodeNeeds) -> bool) {
        let (table, mut above) = (self.needs, Some(node));
        while let Some(node) = above
            && self.slice.marks.insert(unfolding, table.node(node).bit)
        {
            let needs = table.node(node);
            for variable in table.tested(needs, self.slice.dependence) {
                self.want(unfolding, variable);
            }
            above = needs.parent(node).filter(|_| !last(needs));
        }
    }

    /// Keeps a call's arguments for the wanted parameters, and returns whether there were any.
    /// `inside` is any node of the body that it unfolds.
    #[inline(always)]
    fn pass_back(&mut self, callee: UnfoldingId, inside: &NodeNeeds, call: Site) -> bool {
        let (needs, mut any) = (self.needs.node(call.node), false);
        for first in (0..needs.passes.div_ceil(u32::BITS)).map(|word| word * u32::BITS) {
            let all = Positions::first(needs.passes - first);
            let wanted = self.slice.marks.take(callee, inside.bit.at(first), all);
            any |= wanted != Positions::NONE;
            if let Some(mask) = needs.passed_mask.filter(|_| wanted == all)
                && std::mem::replace(&mut self.whole_calls[call.node.index()], true)
            {
                self.slice.marks.insert_all(call.unfolding, mask);
            } else {
                wanted.for_each(|i| self.mark_use(call.unfolding, nth(needs.first, first + i)));
            }
        }
        any
    }

    /// A payload or an argument needs the origin of each of its variables. The caller keeps its node.
    #[inline(always)]
    fn mark_use(&mut self, unfolding: UnfoldingId, name: UseId) {
        let (table, needs) = (self.needs, self.needs.name(name));
        self.slice.parts.insert_if(true, name);
        self.slice.marks.insert(unfolding, needs.bit);
        table.variables(needs).for_each(|variable| self.want(unfolding, variable));
        if needs.is_front {
            self.keep_push(unfolding);
        }
    }

    /// The oldest value of a queue needs the argument that put it there.
    #[inline(never)]
    fn keep_push(&mut self, queue: UnfoldingId) {
        if let Some(Instance { unfolding, part: Part::Use(push) }) = self.needs.fronts.get(queue) {
            self.mark_use(unfolding, push);
            self.keep_released(Site { node: self.needs.name(push).node, unfolding });
        }
    }

    #[inline(always)]
    fn want(&mut self, unfolding: UnfoldingId, Variable { up, bit }: Variable) {
        self.slice.marks.insert(self.slice.unfoldings.outer(self.slice.run, unfolding, up), bit);
    }

    #[inline(always)]
    fn gate(&self, unfolding: UnfoldingId) -> Option<Site> {
        self.slice.unfoldings.gate(self.slice.run, unfolding).get()
    }
}
