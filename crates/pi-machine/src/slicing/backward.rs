//! Backward slicing: everything that the criterion needs.
//!
//! Following a need back to the start of the run at once would miss the cache at every call. So the
//! search stops below a consumed prefix, and goes on from there when the sweep comes to its step.
//! Until then, the bit of a parameter or a received name says that its origin is wanted.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pi_syntax::model::UseId;

use super::Dependence;
use super::criterion::Criterion;
use super::marks::Marks;
use super::needs::{Needs, NodeNeeds, Source};
use super::slice::Slice;
use crate::exec::code::Op;
use crate::ids::{Instance, Part, Site, UnfoldingId, next, nth};
use crate::record::log::Entry;

impl<'r> Criterion<'r> {
    /// Slices backward, in time linear in the run.
    pub fn slice(&self, dependence: Dependence) -> Slice<'r> {
        let (run, log) = (self.run, &self.run.log);
        let needs = Arc::new(Needs::new(run.code()));
        let slice = Slice {
            run,
            needs: Arc::clone(&needs),
            dependence,
            unfoldings: self.unfoldings.clone(),
            marks: Marks::new(self.unfoldings.len()),
            steps: FixedBitSet::with_capacity(log.len()),
            nodes: vec![false; run.model().nodes().len()],
            servers: Default::default(),
            uses: vec![false; run.model().uses().len()],
        };
        let mut sweep = Sweep { needs: &needs, slice, listed: vec![0; run.model().nodes().len()] };
        self.demand.steps.iter().for_each(|step| sweep.slice.steps.insert(step.index()));
        self.demand.instances.iter().for_each(|&instance| sweep.keep(instance));

        // Whatever needs a step comes after it, so each is settled by the time the sweep gets there.
        let mut used = FixedBitSet::with_capacity(log.names.len());
        log.entries().rev().for_each(|entry| sweep.unstep(entry, &mut used));

        let mut slice = sweep.slice;
        for node in run.model().nodes().rev() {
            if let Some(parent) = node.parent() {
                slice.nodes[parent.id().index()] |= slice.nodes[node.id().index()];
            }
        }
        slice
    }
}

struct Sweep<'a, 'r> {
    needs: &'a Needs,
    slice: Slice<'r>,
    /// For each call, a mask of first arguments that are known to be among the slice's `uses`.
    listed: Vec<u32>,
}

impl Sweep<'_, '_> {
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
            self.slice.nodes[site.node.index()] = true;
            self.mark_up(site, |_| false);
            let gate = self.slice.unfoldings.gate(site.unfolding);
            if !needs.replicated {
                // A call unfolds only once the prefixes above it are gone.
                self.pass_back(site.unfolding, needs, gate);
                return self.keep_live(gate);
            }
            site = gate;
        }
    }

    /// `used` holds the names that the environment needs to know in the kept steps after this one.
    #[inline]
    fn unstep(&mut self, step: Entry, used: &mut FixedBitSet) {
        let causal = self.slice.dependence == Dependence::Causal;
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
                    Some(input) => self
                        .slice
                        .marks
                        .contains(input.unfolding, self.needs.node(input.node).bit.name(i)),
                    // A use by the environment needs the first leak, and its payload.
                    None if used[name.index()] && self.slice.run.leak(name) == Some(step.id) => {
                        used.remove(name.index());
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
                step.used().iter().for_each(|name| used.insert(name.index()));
            }
        }
        // A step needs every prefix that it consumed, and a continuation or a payload its own.
        if let Some(sender) = step.sides.sender.filter(|_| kept || needed.sender == Some(true)) {
            self.keep_live(sender);
        }
        if let Some(receiver) =
            step.sides.receiver.filter(|_| kept || needed.receiver == Some(true))
        {
            self.keep_live(receiver);
        }
    }

    /// Keeps a node whose prefixes above are all consumed. It needs its parent, and the root of a
    /// body needs its call or replication.
    #[inline(always)]
    fn keep_live(&mut self, mut site: Site) {
        while let Some(Site { node, unfolding }) = site.get() {
            let needs = self.needs.node(node);
            self.slice.nodes[node.index()] = true;
            let seen = !needs.guarded
                && self.slice.marks.contains(unfolding, needs.bit.at(needs.parameters));
            match needs.mask(self.slice.dependence) {
                0 => self.mark_up(site, |needs| needs.continues),
                mask => self.slice.marks.insert_all(unfolding, mask),
            }
            if needs.guarded {
                return;
            }
            site = self.slice.unfoldings.gate(unfolding);
            // A copy can want a parameter of the body round it.
            if !self.pass_back(unfolding, needs, site) && seen && !needs.replicated {
                return;
            }
        }
    }

    /// Marks a node and those above it in its body, as far as one that is `last` or is marked already.
    #[inline(never)]
    fn mark_up(&mut self, Site { node, unfolding }: Site, last: fn(&NodeNeeds) -> bool) {
        let (table, mut above) = (self.needs, Some(node));
        while let Some(node) =
            above.filter(|&node| self.slice.marks.insert(unfolding, table.node(node).bit))
        {
            let needs = table.node(node);
            table
                .tested(needs, self.slice.dependence)
                .for_each(|source| self.mark_source(unfolding, source));
            above = needs.parent(node).filter(|_| !last(needs));
        }
    }

    /// Keeps the call's arguments for the wanted parameters, and returns whether there were any.
    #[inline(always)]
    fn pass_back(&mut self, callee: UnfoldingId, needs: &NodeNeeds, call: Site) -> bool {
        let mut any = false;
        for base in (0..needs.parameters.div_ceil(u32::BITS)).map(|word| word * u32::BITS) {
            let parameters = lowest_bits(needs.parameters - base);
            let mut wanted = self.slice.marks.take(callee, needs.bit.at(base), parameters);
            let caller = self.needs.node(call.node);
            any |= wanted != 0;
            // Arguments that the source slice has already can be marked all at once.
            let listed = &mut self.listed[call.node.index()];
            let at_once = wanted & caller.handed_on & *listed;
            if base == 0 && at_once != 0 {
                // Each is the caller's parameter of the same position, which is its origin.
                let (arguments, origins) = (caller.bit.names(at_once), at_once);
                self.slice.marks.insert_all(call.unfolding, arguments | origins);
                wanted &= !at_once;
            }
            if wanted != 0 {
                *listed |= if base == 0 { wanted } else { 0 };
                self.mark_uses(call.unfolding, nth(caller.first, base), wanted);
            }
        }
        any
    }

    #[inline(never)]
    fn mark_uses(&mut self, unfolding: UnfoldingId, first: UseId, mut positions: u32) {
        while positions != 0 {
            self.mark_use(unfolding, nth(first, positions.trailing_zeros()));
            positions = without_lowest_bit(positions);
        }
    }

    /// A payload or an argument needs the origin of its name. The caller keeps its node.
    #[inline(always)]
    fn mark_use(&mut self, unfolding: UnfoldingId, name: UseId) {
        let needs = self.needs.name(name);
        self.slice.uses[name.index()] = true;
        if needs.mask != 0 {
            return self.slice.marks.insert_all(unfolding, needs.mask);
        }
        self.slice.marks.insert(unfolding, needs.bit);
        needs.source.into_iter().for_each(|source| self.mark_source(unfolding, source));
    }

    #[inline(never)]
    fn mark_source(&mut self, unfolding: UnfoldingId, Source { up, bit }: Source) {
        self.slice.marks.insert(self.slice.unfoldings.outer(unfolding, up), bit);
    }
}

/// A mask of the first `count` positions, or of all if there are fewer.
fn lowest_bits(count: u32) -> u32 {
    !u32::MAX.unbounded_shl(count)
}

fn without_lowest_bit(mask: u32) -> u32 {
    mask & (mask - 1)
}
