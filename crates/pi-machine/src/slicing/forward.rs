//! Forward slicing: which instances are lost, because they need an erased part.
//!
//! A step marks the continuations and received names that it loses. An unfolding is **entered** when
//! it is first asked about, which marks its root or its parameters if they are lost. So no question
//! looks above the nearest consumed prefix.

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, UseId};
use rustc_hash::FxHashSet;

use super::Dependence;
use super::marks::Marks;
use super::needs::{Needs, Variable};
use super::parts::Parts;
use super::unfoldings::Unfoldings;
use crate::ids::{Instance, Name, Part, Site, UnfoldingId, next, nth};
use crate::record::log::Entry;
use crate::record::run::Run;

/// What is decided so far. It borrows nothing: behind a lock, that would pin an impact's lifetime.
#[derive(Debug)]
pub(super) struct Losses {
    dependence: Dependence,
    /// With every node under an erased one.
    erased: Parts,
    pub unfoldings: Unfoldings,
    entered: FixedBitSet,
    lost: Marks,
    /// The nodes that were found kept one by one. Without it, deep code would take quadratic time.
    kept: Marks,
    /// The private names whose first leak is lost.
    unknown: FxHashSet<Name>,
    /// The unfoldings that wait for the one above them to be entered.
    to_enter: Vec<UnfoldingId>,
    /// The nodes that wait for their parent to be decided.
    to_decide: Vec<NodeId>,
}

impl Losses {
    pub fn new(run: &Run, mut erased: Parts, dependence: Dependence) -> Losses {
        for node in run.model().nodes() {
            let above = node.parent().is_some_and(|parent| erased.nodes[parent.id().index()]);
            erased.insert_if(above, node.id());
        }
        let count = run.log.gates.len();
        let mut entered = FixedBitSet::with_capacity(count);
        entered.insert(UnfoldingId::MAIN.index());
        Losses {
            dependence,
            erased,
            unfoldings: Unfoldings::new(run),
            entered,
            lost: Marks::new(count),
            kept: Marks::new(count),
            unknown: FxHashSet::default(),
            to_enter: Vec::new(),
            to_decide: Vec::new(),
        }
    }

    /// Makes room for the unfoldings that a look into a final thread has added.
    fn grow(&mut self) {
        let count = self.unfoldings.len();
        self.entered.grow(count);
        self.kept.grow(count);
        self.lost.grow(count);
    }
}

pub(super) struct ForwardSweep<'a> {
    pub run: &'a Run,
    pub needs: &'a Needs,
    pub losses: &'a mut Losses,
}

impl ForwardSweep<'_> {
    /// Whether the next step is lost. Its lost prefixes and payloads are added to `parts`.
    #[inline]
    pub fn loses_step(&mut self, step: Entry, parts: &mut Parts) -> bool {
        let causal = self.losses.dependence == Dependence::Causal;
        let sides = step.sides.map(
            #[inline(always)]
            |site| self.loses_prefix(site, parts),
        );
        let mut lost = sides.sender == Some(true) || sides.receiver == Some(true);
        let names = &self.run.log.names;
        let mut leaks = step.used().iter().filter_map(|&name| names.first_leak(name));
        lost = lost || causal && leaks.any(|(name, _)| self.losses.unknown.contains(&name));

        if let Some((sender, unsent)) = step.sides.sender.zip(sides.sender) {
            // Of two payloads that let one name out, the first counts: so it is set last.
            for (i, &name) in (0..step.payloads().len() as u32).zip(step.payloads()).rev() {
                let payload = nth(self.needs.node(sender.node).first, i);
                let erased = unsent || self.loses_name(sender.unfolding, payload);
                parts.insert_if(erased, payload);
                match step.sides.receiver {
                    Some(Site { node, unfolding }) if erased => {
                        self.losses.lost.insert(unfolding, self.needs.node(node).bit.name(i));
                    }
                    None if names.leak(name) == Some(step.id) => {
                        self.losses.unknown.remove(&name);
                        self.losses.unknown.extend((lost || erased).then_some(name));
                    }
                    _ => {}
                }
            }
        }
        if lost {
            // A continuation needs its prefix, and under `causal` the whole step.
            step.sides.zip(sides).map(|(site, own)| {
                let continuation = self.needs.node(next(site.node)).bit;
                (own || causal).then(|| self.losses.lost.insert(site.unfolding, continuation))
            });
        }
        lost
    }

    /// Adds a prefix that a final thread offers to `parts`, if it is lost.
    pub fn decide_offer(&mut self, site: Site, parts: &mut Parts) {
        self.losses.grow();
        self.loses_prefix(site, parts);
    }

    /// For any instance, once all the steps are decided.
    pub fn loses(&mut self, Instance { unfolding, part }: Instance) -> bool {
        self.losses.grow();
        self.enter(unfolding, ForwardSweep::loses_node);
        match part {
            Part::Node(node) => self.loses_node(Site { node, unfolding }),
            Part::Use(name) => {
                let node = self.needs.name(name).node;
                self.loses_node(Site { node, unfolding }) || self.loses_name(unfolding, name)
            }
        }
    }

    #[inline(always)]
    fn loses_prefix(&mut self, site: Site, parts: &mut Parts) -> bool {
        self.enter(site.unfolding, ForwardSweep::loses_released);
        let lost = self.loses_released(site);
        parts.insert_if(lost, site.node);
        lost
    }

    /// Decides the root and the parameters of an unfolding, after those of the ones above it.
    #[inline(always)]
    fn enter(&mut self, mut unfolding: UnfoldingId, loses_gate: impl Fn(&mut Self, Site) -> bool) {
        if self.losses.entered[unfolding.index()] {
            return;
        }
        let mut gate = self.gate(unfolding);
        while !self.losses.entered[gate.unfolding.index()] {
            self.losses.to_enter.push(unfolding);
            (unfolding, gate) = (gate.unfolding, self.gate(gate.unfolding));
        }
        loop {
            self.losses.entered.insert(unfolding.index());
            let is_gate_lost = loses_gate(self, gate);
            if is_gate_lost || self.may_lose_argument(gate) {
                self.mark_root_or_parameters(unfolding, gate, is_gate_lost);
            }
            let Some(below) = self.losses.to_enter.pop() else { return };
            (unfolding, gate) = (below, self.gate(below));
        }
    }

    #[inline(always)]
    fn may_lose_argument(&self, gate: Site) -> bool {
        let (call, Losses { erased, lost, .. }) = (self.needs.node(gate.node), &*self.losses);
        call.passed_mask.map_or(call.passes > 0, |mask| {
            lost.contains_any(gate.unfolding, mask) || erased.has_any(call.first, call.passes)
        })
    }

    /// Marks the root of an unfolding if its gate is lost, and otherwise its lost parameters.
    fn mark_root_or_parameters(&mut self, unfolding: UnfoldingId, gate: Site, is_gate_lost: bool) {
        let (code, call) = (self.run.code(), self.needs.node(gate.node));
        let Some(body) = code.op(gate.node).unfolds() else { return };
        let root = self.needs.node(code.body(body).root).bit;
        if is_gate_lost {
            self.losses.lost.insert(unfolding, root);
            return;
        }
        for i in 0..call.passes {
            if self.loses_name(gate.unfolding, nth(call.first, i)) {
                self.losses.lost.insert(unfolding, root.at(i));
            }
        }
    }

    /// For a node of an entered unfolding, under prefixes that need not have been consumed.
    fn loses_node(&mut self, site: Site) -> bool {
        let (table, mut above) = (self.needs, Some(site.node));
        while let Some(node) = above {
            if self.loses_released(site.at(node)) {
                return true;
            }
            let way = std::iter::successors(Some(node), |&node| table.node(node).parent(node));
            let mut guarded = way.take_while(|&node| table.node(node).guarded);
            let continuation = guarded.find(|&node| table.node(node).continues);
            above = continuation.and_then(|node| table.node(node).parent(node));
        }
        false
    }

    /// Whether a node is lost for a reason below the nearest prefix above it.
    #[inline(always)]
    fn loses_released(&mut self, site: Site) -> bool {
        debug_assert!(self.losses.entered[site.unfolding.index()], "it is entered first");
        self.losses.erased.nodes[site.node.index()]
            || match self.needs.node(site.node).mask(self.losses.dependence) {
                Some(mask) => self.losses.lost.contains_any(site.unfolding, mask),
                None => self.loses_one_by_one(site),
            }
    }

    /// Climbs to a node that is decided already, then decides those on the way back down.
    #[inline(never)]
    fn loses_one_by_one(&mut self, Site { node, unfolding }: Site) -> bool {
        let (mut above, mut is_lost) = (Some(node), false);
        while let Some(node) = above {
            let needs = self.needs.node(node);
            is_lost = self.losses.lost.contains(unfolding, needs.bit);
            if is_lost || self.losses.kept.contains(unfolding, needs.bit) {
                break;
            }
            self.losses.to_decide.push(node);
            above = needs.parent(node).filter(|_| !needs.continues);
        }
        while let Some(needs) = self.losses.to_decide.pop().map(|node| self.needs.node(node)) {
            let mut tested = self.needs.tested(needs, self.losses.dependence);
            is_lost = is_lost || tested.any(|variable| self.loses_variable(unfolding, variable));
            let Losses { lost, kept, .. } = self.losses;
            if is_lost { lost } else { kept }.insert(unfolding, needs.bit);
        }
        is_lost
    }

    /// For a payload or an argument whose node is kept.
    #[inline(always)]
    fn loses_name(&self, unfolding: UnfoldingId, name: UseId) -> bool {
        let needs = self.needs.name(name);
        self.losses.erased.uses[name.index()]
            || self.needs.variables(needs).any(|it| self.loses_variable(unfolding, it))
            || needs.is_front && self.loses_push(unfolding)
    }

    /// Whether the argument that gave a queue its oldest value is lost. The queue's own unfolding
    /// comes of that argument's call, so the call is kept.
    #[inline(never)]
    fn loses_push(&self, queue: UnfoldingId) -> bool {
        let Some(Instance { unfolding, part: Part::Use(push) }) = self.needs.fronts.get(queue)
        else {
            return false;
        };
        self.loses_name(unfolding, push)
    }

    #[inline(always)]
    fn loses_variable(&self, unfolding: UnfoldingId, Variable { up, bit }: Variable) -> bool {
        self.losses.lost.contains(self.losses.unfoldings.outer(self.run, unfolding, up), bit)
    }

    #[inline(always)]
    fn gate(&self, unfolding: UnfoldingId) -> Site {
        self.losses.unfoldings.gate(self.run, unfolding)
    }
}
