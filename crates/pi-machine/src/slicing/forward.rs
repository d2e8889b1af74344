//! Forward slicing: everything none of whose needs is erased.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, UseId};

use super::criterion::within;
use super::marks::{Bit, Marks};
use super::needs::{Needs, Source};
use super::unfoldings::Unfoldings;
use super::{Criterion, Dependence};
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId, next, nth};
use crate::record::log::Entry;
use crate::{Error, Run, Thread};

/// What is left of a run when parts of its model are erased.
#[derive(Debug)]
pub struct Impact<'r> {
    run: &'r Run,
    dependence: Dependence,
    lost_steps: FixedBitSet,
    lost_parts: Parts,
    /// An instance is judged when it is first asked about.
    judge: Mutex<Judge<'r>>,
}

/// A set of source parts.
#[derive(Debug)]
struct Parts {
    nodes: Vec<bool>,
    uses: Vec<bool>,
}

impl Parts {
    fn new(run: &Run) -> Parts {
        let model = run.model();
        Parts { nodes: vec![false; model.nodes().len()], uses: vec![false; model.uses().len()] }
    }

    #[inline]
    fn add_if(&mut self, lost: bool, part: Part) -> bool {
        match part {
            Part::Node(node) => self.nodes[node.index()] |= lost,
            Part::Use(name) => self.uses[name.index()] |= lost,
        }
        lost
    }
}

#[derive(Debug)]
struct Judge<'r> {
    needs: &'r Needs,
    causal: bool,
    erased: Parts,
    unfoldings: Unfoldings<'r>,
    kept: Marks,
    lost: Marks,
    /// The nodes that wait for the verdict on their parents.
    nodes: Vec<Site>,
}

impl Judge<'_> {
    #[inline]
    fn verdict(&self, unfolding: UnfoldingId, bit: Bit) -> Option<bool> {
        if self.kept.contains(unfolding, bit) {
            return Some(false);
        }
        self.lost.contains(unfolding, bit).then_some(true)
    }

    #[inline]
    fn record(&mut self, unfolding: UnfoldingId, bit: Bit, lost: bool) {
        if lost { &mut self.lost } else { &mut self.kept }.insert(unfolding, bit);
    }

    fn loses(&mut self, Instance { unfolding, part }: Instance) -> bool {
        self.kept.grow(self.unfoldings.len());
        self.lost.grow(self.unfoldings.len());
        match part {
            Part::Node(node) => self.loses_node(Site { node, unfolding }),
            Part::Use(name) => {
                let node = self.needs.name(name).node;
                self.loses_node(Site { node, unfolding }) || self.loses_name(unfolding, name)
            }
        }
    }

    /// Climbs to a node that is judged already, then judges those on the way back down.
    #[inline]
    fn loses_node(&mut self, mut site: Site) -> bool {
        let mut lost = false;
        while let Some(Site { node, unfolding }) = site.get() {
            let needs = self.needs.node(node);
            if let Some(verdict) = self.verdict(unfolding, needs.bit) {
                lost = verdict;
                break;
            }
            self.nodes.push(site);
            site = needs
                .parent
                .map_or_else(|| self.unfoldings.gate(unfolding), |parent| site.at(parent));
        }
        while let Some(Site { node, unfolding }) = self.nodes.pop() {
            let needs = self.needs.node(node);
            if !lost && needs.parent.is_none() && needs.parameters != 0 {
                self.pass_arguments(unfolding, needs.bit);
            }
            lost = lost
                || self.erased.nodes[node.index()]
                || self.causal
                    && needs.tested.iter().any(|&source| self.loses_source(unfolding, source));
            self.record(unfolding, needs.bit, lost);
        }
        lost
    }

    /// Judges the parameters of an unfolding whose call is kept.
    #[inline]
    fn pass_arguments(&mut self, callee: UnfoldingId, root: Bit) {
        let call = self.unfoldings.gate(callee);
        let needs = self.needs.node(call.node);
        for i in 0..needs.passes {
            if self.loses_name(call.unfolding, nth(needs.first, i)) {
                self.lost.insert(callee, root.at(i));
            }
        }
    }

    /// For a payload or argument whose node is kept.
    #[inline]
    fn loses_name(&self, unfolding: UnfoldingId, name: UseId) -> bool {
        self.erased.uses[name.index()] || self.loses_source(unfolding, self.needs.name(name).source)
    }

    #[inline]
    fn loses_source(&self, unfolding: UnfoldingId, source: Option<Source>) -> bool {
        source.is_some_and(|Source { up, bit }| {
            self.lost.contains(self.unfoldings.outer(unfolding, up), bit)
        })
    }

    /// Whether a step is lost. `unknown` holds the private names whose first leak is.
    #[inline]
    fn step(
        &mut self,
        run: &Run,
        step: Entry,
        unknown: &mut FixedBitSet,
        parts: &mut Parts,
    ) -> bool {
        let sides =
            step.sides.map(|site| parts.add_if(self.loses_node(site), Part::Node(site.node)));
        let lost = sides.iter().any(|lost| lost)
            || self.causal && step.used().iter().any(|name| unknown[name.index()]);
        if let Some((sender, unsent)) = step.sides.sender.zip(sides.sender) {
            let first = self.needs.node(sender.node).first;
            // Of two payloads that let one name out, the first counts: so it is set last.
            for (i, &name) in step.payloads().iter().enumerate().rev() {
                let payload = nth(first, i as u32);
                let erased = unsent || self.loses_name(sender.unfolding, payload);
                parts.add_if(erased, Part::Use(payload));
                match step.sides.receiver {
                    Some(input) if erased => {
                        self.lost.insert(
                            input.unfolding,
                            self.needs.node(input.node).bit.name(i as u32),
                        );
                    }
                    None if run.leak(name) == Some(step.id) => {
                        unknown.set(name.index(), lost || erased)
                    }
                    _ => {}
                }
            }
        }
        if lost && self.causal {
            for site in step.sides.iter() {
                self.lost.insert(site.unfolding, self.needs.node(next(site.node)).bit);
            }
        }
        lost
    }
}

impl Run {
    /// Slices forward from the model without these nodes, payloads and arguments, in time linear in
    /// the run.
    ///
    /// # Errors
    /// [`Error::NoSuchPart`] for a channel, a side of a match, or a number that the model lacks.
    pub fn impact(
        &self,
        erase: impl IntoIterator<Item = Part>,
        dependence: Dependence,
    ) -> Result<Impact<'_>, Error> {
        let mut erased = Parts::new(self);
        for part in erase {
            self.code().owner(part).ok_or(Error::NoSuchPart)?;
            erased.add_if(true, part);
        }
        let mut judge = Judge {
            needs: self.code().needs(),
            causal: dependence == Dependence::Causal,
            erased,
            unfoldings: Unfoldings::new(self),
            kept: Marks::new(self.log.gates.len()),
            lost: Marks::new(self.log.gates.len()),
            nodes: Vec::new(),
        };
        let mut lost_steps = FixedBitSet::with_capacity(self.log.len());
        let mut lost_parts = Parts::new(self);
        let mut unknown = FixedBitSet::with_capacity(self.log.names.len());
        for step in self.log.entries() {
            lost_steps.set(step.id.index(), judge.step(self, step, &mut unknown, &mut lost_parts));
        }
        for thread in self.threads() {
            for port in thread.ports() {
                let prefix = judge.unfoldings.offered(thread, port);
                lost_parts.add_if(judge.loses(prefix.into()), Part::Node(prefix.node));
            }
        }
        Ok(Impact { run: self, dependence, lost_steps, lost_parts, judge: Mutex::new(judge) })
    }

    /// The `index`th payload of a step, if a thread sent one.
    pub(crate) fn payload(&self, step: StepId, index: usize) -> Option<Instance> {
        let sender = (step.index() < self.log.len()).then(|| self.log.sides(step).sender)??;
        let (first, arity) = self.code().op(sender.node).passed()?;
        let part = || Part::Use(nth(first, index as u32));
        (index < arity as usize).then(|| Instance { unfolding: sender.unfolding, part: part() })
    }
}

impl<'r> Impact<'r> {
    fn judge(&self) -> MutexGuard<'_, Judge<'r>> {
        self.judge.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The run that was sliced.
    pub fn run(&self) -> &'r Run {
        self.run
    }

    /// The dependence that it follows.
    pub fn dependence(&self) -> Dependence {
        self.dependence
    }

    /// Whether a step of the run survives.
    pub fn keeps_step(&self, step: StepId) -> bool {
        step.index() < self.lost_steps.len() && !self.lost_steps[step.index()]
    }

    /// Whether the `index`th name that a thread sent in a step survives, counting from 0.
    pub fn keeps_payload(&self, step: StepId, index: usize) -> bool {
        self.run.payload(step, index).is_some_and(|payload| !self.judge().loses(payload))
    }

    /// The steps that do not survive, in order.
    pub fn lost_steps(&self) -> impl DoubleEndedIterator<Item = StepId> {
        self.lost_steps.ones().map(|index| StepId(index as u32))
    }

    /// How many steps do not survive.
    pub fn lost_step_count(&self) -> usize {
        self.lost_steps.count_ones(..)
    }

    /// The prefixes with a lost instance that a step consumed or a final thread offers, in source order.
    pub fn lost_prefixes(&self) -> impl Iterator<Item = NodeId> {
        (0..).zip(&self.lost_parts.nodes).filter(|(_, lost)| **lost).map(|(id, _)| NodeId(id))
    }

    /// The payloads with a lost instance that a step sent, in source order.
    pub fn lost_payloads(&self) -> impl Iterator<Item = UseId> {
        (0..).zip(&self.lost_parts.uses).filter(|(_, lost)| **lost).map(|(id, _)| UseId(id))
    }

    /// Whether a part of one of [`Run::threads`] survives.
    pub fn keeps_in(&self, thread: Thread, part: impl Into<Part>) -> bool {
        let mut judge = self.judge();
        let instance = within(self.run, &mut judge.unfoldings, thread, part.into());
        instance.is_some_and(|instance| !judge.loses(instance))
    }

    /// Whether all of a criterion of the same run survives.
    pub fn covers(&self, criterion: &Criterion) -> bool {
        if !std::ptr::eq(criterion.run, self.run) {
            return false;
        }
        let mut judge = self.judge();
        // The criterion numbered the unfoldings that it added in its own order.
        let taken = self.run.log.gates.len();
        let mut added = Vec::new();
        let ours = |added: &[UnfoldingId], id: UnfoldingId| {
            id.index().checked_sub(taken).map_or(id, |i| added[i])
        };
        for id in taken..criterion.unfoldings.len() {
            let gate = criterion.unfoldings.gate(UnfoldingId(id as u32));
            added.push(
                judge.unfoldings.enter(Site { unfolding: ours(&added, gate.unfolding), ..gate }),
            );
        }
        let demand = &criterion.demand;
        let lost = |&Instance { unfolding, part }| {
            judge.loses(Instance { unfolding: ours(&added, unfolding), part })
        };
        demand.steps.iter().all(|&step| self.keeps_step(step)) && !demand.instances.iter().any(lost)
    }
}
