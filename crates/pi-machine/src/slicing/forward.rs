//! Forward slicing: everything none of whose needs is erased.

use std::sync::{Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, UseId};

use super::criterion::within;
use super::judge::{Judge, Parts, Rulings};
use super::{Criterion, Dependence};
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId, nth};
use crate::{Error, Run, Thread};

/// What is left of a run when parts of its model are erased.
#[derive(Debug)]
pub struct Impact<'r> {
    run: &'r Run,
    dependence: Dependence,
    erased: Vec<Part>,
    lost_steps: FixedBitSet,
    lost_parts: Parts,
    /// An instance is judged when it is first asked about.
    rulings: Mutex<Rulings>,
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
        let (erased, mut parts) = (Vec::from_iter(erase), Parts::new(self));
        for &part in &erased {
            self.code().owner(part).ok_or(Error::NoSuchPart)?;
            parts.add_if(true, part);
        }
        let mut judge = Judge::new(self, parts, dependence);
        let mut lost_steps = FixedBitSet::with_capacity(self.log.len());
        let mut lost_parts = Parts::new(self);
        for step in self.log.entries() {
            lost_steps.set(step.id.index(), judge.step(step, &mut lost_parts));
        }
        for thread in self.threads() {
            for port in thread.ports() {
                let prefix = judge.unfoldings.offered(thread, port);
                lost_parts.add_if(judge.loses_offer(prefix), Part::Node(prefix.node));
            }
        }
        let rulings = Mutex::new(judge.adjourn());
        Ok(Impact { run: self, dependence, erased, lost_steps, lost_parts, rulings })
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
    fn ask(&self, question: impl FnOnce(&mut Judge<'r>) -> bool) -> bool {
        let mut rulings = self.rulings.lock().unwrap_or_else(PoisonError::into_inner);
        let mut judge = Judge::resume(self.run, std::mem::take(&mut rulings), self.dependence);
        let answer = question(&mut judge);
        *rulings = judge.adjourn();
        answer
    }

    /// The parts that were erased, as they were given.
    pub fn erased(&self) -> &[Part] {
        &self.erased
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
        self.run.payload(step, index).is_some_and(|payload| !self.ask(|judge| judge.loses(payload)))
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
        let part = part.into();
        self.ask(|judge| {
            let instance = within(self.run, &mut judge.unfoldings, thread, part);
            instance.is_some_and(|instance| !judge.loses(instance))
        })
    }

    /// Whether all of a criterion of the same run survives.
    pub fn covers(&self, criterion: &Criterion) -> bool {
        std::ptr::eq(criterion.run, self.run)
            && criterion.demand.steps.iter().all(|&step| self.keeps_step(step))
            && !self.ask(|judge| self.loses_any(judge, criterion))
    }

    fn loses_any(&self, judge: &mut Judge<'r>, criterion: &Criterion) -> bool {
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
        let lost = |&Instance { unfolding, part }| {
            judge.loses(Instance { unfolding: ours(&added, unfolding), part })
        };
        criterion.demand.instances.iter().any(lost)
    }
}
