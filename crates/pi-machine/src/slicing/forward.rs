//! Decides which instances a forward slice loses.
//!
//! A step marks the continuations and received names that it loses, and an unfolding's root and
//! parameters are marked when it is entered. So no question looks above the nearest consumed prefix.

use fixedbitset::FixedBitSet;
use pi_syntax::model::UseId;

use super::Dependence;
use super::marks::Marks;
use super::needs::{Needs, NodeNeeds, Source};
use super::unfoldings::{Detached, Unfoldings};
use crate::ids::{Instance, Part, Site, UnfoldingId, next, nth};
use crate::record::log::Entry;
use crate::record::run::Run;

/// A set of source parts.
#[derive(Debug, Default)]
pub(super) struct Parts {
    pub nodes: Vec<bool>,
    pub uses: Vec<bool>,
}

impl Parts {
    pub fn new(run: &Run) -> Parts {
        let model = run.model();
        Parts { nodes: vec![false; model.nodes().len()], uses: vec![false; model.uses().len()] }
    }

    #[inline]
    pub fn add_if(&mut self, lost: bool, part: Part) -> bool {
        match part {
            Part::Node(node) => self.nodes[node.index()] |= lost,
            Part::Use(name) => self.uses[name.index()] |= lost,
        }
        lost
    }
}

#[derive(Debug)]
pub(super) struct Sweep<'r> {
    run: &'r Run,
    needs: &'r Needs,
    dependence: Dependence,
    /// With every node under an erased one.
    erased: Parts,
    pub unfoldings: Unfoldings<'r>,
    entered: FixedBitSet,
    lost: Marks,
    /// The nodes that were found kept the slow way, so that it is not gone again.
    kept: Marks,
    /// The private names whose first leak is lost.
    unknown: FixedBitSet,
    /// The unfoldings that wait for the one above them to be entered.
    to_enter: Vec<UnfoldingId>,
    /// The nodes that wait for their parent to be decided.
    to_decide: Vec<&'r NodeNeeds>,
}

/// What a sweep knows, without its borrows: behind a lock, those would pin an impact's lifetime.
#[derive(Debug, Default)]
pub(super) struct Losses {
    erased: Parts,
    unfoldings: Detached,
    entered: FixedBitSet,
    lost: Marks,
    kept: Marks,
    unknown: FixedBitSet,
}

impl<'r> Sweep<'r> {
    pub fn new(
        run: &'r Run,
        needs: &'r Needs,
        mut erased: Parts,
        dependence: Dependence,
    ) -> Sweep<'r> {
        for node in run.model().nodes() {
            let above = node.parent().is_some_and(|parent| erased.nodes[parent.id().index()]);
            erased.add_if(above, node.id().into());
        }
        let count = run.log.gates.len();
        let mut entered = FixedBitSet::with_capacity(count);
        entered.insert(UnfoldingId::MAIN.index());
        let losses = Losses {
            erased,
            unfoldings: Unfoldings::new(run).detach(),
            entered,
            lost: Marks::new(count),
            kept: Marks::new(count),
            unknown: FixedBitSet::with_capacity(run.log.names.len()),
        };
        Sweep::resume(run, needs, losses, dependence)
    }

    pub fn resume(
        run: &'r Run,
        needs: &'r Needs,
        losses: Losses,
        dependence: Dependence,
    ) -> Sweep<'r> {
        let Losses { erased, unfoldings, entered, lost, kept, unknown } = losses;
        let unfoldings = unfoldings.attach(run);
        let (to_enter, to_decide) = Default::default();
        Sweep {
            run,
            needs,
            dependence,
            erased,
            unfoldings,
            entered,
            lost,
            kept,
            unknown,
            to_enter,
            to_decide,
        }
    }

    pub fn suspend(self) -> Losses {
        let Sweep { erased, unfoldings, entered, lost, kept, unknown, .. } = self;
        Losses { erased, unfoldings: unfoldings.detach(), entered, lost, kept, unknown }
    }

    /// Whether a step is lost. Its lost prefixes and payloads are added to `parts`.
    #[inline]
    pub fn step(&mut self, step: Entry, parts: &mut Parts) -> bool {
        let causal = self.dependence == Dependence::Causal;
        let sides = step.sides.map(
            #[inline(always)]
            |site| {
                self.enter(site.unfolding, Sweep::loses_live);
                parts.add_if(self.loses_live(site), Part::Node(site.node))
            },
        );
        let mut lost = sides.sender == Some(true) || sides.receiver == Some(true);
        lost = lost || causal && step.used().iter().any(|name| self.unknown[name.index()]);

        if let Some((sender, unsent)) = step.sides.sender.zip(sides.sender) {
            // Of two payloads that let one name out, the first counts: so it is set last.
            for (i, &name) in step.payloads().iter().enumerate().rev() {
                let payload = nth(self.needs.node(sender.node).first, i as u32);
                let erased = unsent || self.loses_name(sender.unfolding, payload);
                parts.add_if(erased, Part::Use(payload));
                match step.sides.receiver {
                    Some(input) if erased => {
                        self.lost.insert(
                            input.unfolding,
                            self.needs.node(input.node).bit.name(i as u32),
                        );
                    }
                    None if self.run.leak(name) == Some(step.id) => {
                        self.unknown.set(name.index(), lost || erased)
                    }
                    _ => {}
                }
            }
        }
        if lost {
            // A continuation needs its prefix, and under `causal` the whole step.
            step.sides.zip(sides).map(|(site, own)| {
                (own || causal)
                    .then(|| self.lost.insert(site.unfolding, self.needs.node(next(site.node)).bit))
            });
        }
        lost
    }

    /// For a prefix that a final thread offers.
    pub fn loses_offer(&mut self, site: Site) -> bool {
        self.grow();
        self.enter(site.unfolding, Sweep::loses_live);
        self.loses_live(site)
    }

    /// For any instance, once all the steps are decided.
    pub fn loses(&mut self, Instance { unfolding, part }: Instance) -> bool {
        self.grow();
        self.enter(unfolding, Sweep::loses_node);
        match part {
            Part::Node(node) => self.loses_node(Site { node, unfolding }),
            Part::Use(name) => {
                let node = self.needs.name(name).node;
                self.loses_node(Site { node, unfolding }) || self.loses_name(unfolding, name)
            }
        }
    }

    fn grow(&mut self) {
        let count = self.unfoldings.len();
        self.entered.grow(count);
        self.kept.grow(count);
        self.lost.grow(count);
    }

    /// Decides the root and the parameters of an unfolding, after those of the ones above it.
    #[inline(always)]
    fn enter(&mut self, mut unfolding: UnfoldingId, loses_gate: impl Fn(&mut Self, Site) -> bool) {
        if self.entered[unfolding.index()] {
            return;
        }
        let mut gate = self.unfoldings.gate(unfolding);
        while !self.entered[gate.unfolding.index()] {
            self.to_enter.push(unfolding);
            (unfolding, gate) = (gate.unfolding, self.unfoldings.gate(gate.unfolding));
        }
        loop {
            self.entered.insert(unfolding.index());
            let (call, lost) = (self.needs.node(gate.node), loses_gate(self, gate));
            if lost || (0..call.passes).any(|i| self.loses_name(gate.unfolding, nth(call.first, i)))
            {
                self.lose_entry(unfolding, gate, lost);
            }
            let Some(below) = self.to_enter.pop() else { return };
            (unfolding, gate) = (below, self.unfoldings.gate(below));
        }
    }

    /// Marks the root of an unfolding if its gate is lost, and otherwise its lost parameters.
    fn lose_entry(&mut self, unfolding: UnfoldingId, gate: Site, whole: bool) {
        let (code, call) = (self.run.code(), self.needs.node(gate.node));
        let Some(body) = code.op(gate.node).unfolds() else { return };
        let root = self.needs.node(code.body(body).root).bit;
        if whole {
            self.lost.insert(unfolding, root);
            return;
        }
        for i in 0..call.passes {
            if self.loses_name(gate.unfolding, nth(call.first, i)) {
                self.lost.insert(unfolding, root.at(i));
            }
        }
    }

    /// For a node of an entered unfolding, under prefixes that need not have been consumed.
    fn loses_node(&mut self, mut site: Site) -> bool {
        while !self.loses_live(site) {
            let mut above =
                std::iter::successors(Some(site.node), |&node| self.needs.node(node).parent(node));
            let guarded = self.needs.node(site.node).guarded;
            match guarded.then(|| above.find(|&node| self.needs.node(node).continues)).flatten() {
                Some(continuation) => site.node.0 = continuation.0 - 1,
                None => return false,
            }
        }
        true
    }

    /// Whether a node is lost for a reason below the nearest prefix above it.
    #[inline(always)]
    fn loses_live(&mut self, site: Site) -> bool {
        self.erased.nodes[site.node.index()]
            || match self.needs.node(site.node).mask(self.dependence) {
                0 => self.loses_one_by_one(site),
                mask => self.lost.contains_any(site.unfolding, mask),
            }
    }

    /// Climbs to a node that is decided already, then decides those on the way back down.
    #[inline(never)]
    fn loses_one_by_one(&mut self, Site { node, unfolding }: Site) -> bool {
        let (mut above, mut lost) = (Some(node), false);
        while let Some(node) = above {
            let needs = self.needs.node(node);
            lost = self.lost.contains(unfolding, needs.bit);
            if lost || self.kept.contains(unfolding, needs.bit) {
                break;
            }
            self.to_decide.push(needs);
            above = needs.parent(node).filter(|_| !needs.continues);
        }
        while let Some(needs) = self.to_decide.pop() {
            let mut tested = self.needs.tested(needs, self.dependence);
            lost = lost || tested.any(|source| self.loses_source(unfolding, source));
            if lost { &mut self.lost } else { &mut self.kept }.insert(unfolding, needs.bit);
        }
        lost
    }

    /// For a payload or an argument whose node is kept.
    #[inline(always)]
    fn loses_name(&self, unfolding: UnfoldingId, name: UseId) -> bool {
        let needs = self.needs.name(name);
        self.erased.uses[name.index()]
            || match needs.mask {
                0 => needs.source.is_some_and(|source| self.loses_source(unfolding, source)),
                mask => self.lost.contains_any(unfolding, mask),
            }
    }

    fn loses_source(&self, unfolding: UnfoldingId, Source { up, bit }: Source) -> bool {
        self.lost.contains(self.unfoldings.outer(unfolding, up), bit)
    }
}
