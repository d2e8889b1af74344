//! Forward slicing: everything none of whose needs is erased.

use std::sync::{Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, UseId};

use super::Dependence;
use super::criterion::{Criterion, within};
use super::forward::{Losses, Parts, Sweep};
use super::needs::Needs;
use crate::error::Error;
use crate::ids::{Instance, Part, Site, StepId, UnfoldingId};
use crate::record::run::Run;
use crate::view::Thread;

/// What is left of a run when parts of its model are erased.
#[derive(Debug)]
pub struct Impact<'r> {
    run: &'r Run,
    needs: Needs,
    dependence: Dependence,
    erased: Vec<Part>,
    lost_steps: FixedBitSet,
    lost_parts: Parts,
    /// An instance is decided when it is first asked about.
    losses: Mutex<Losses>,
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
        let needs = Needs::new(self.code());
        let mut sweep = Sweep::new(self, &needs, parts, dependence);
        let mut lost_steps = FixedBitSet::with_capacity(self.log.len());
        let mut lost_parts = Parts::new(self);
        for step in self.log.entries() {
            lost_steps.set(step.id.index(), sweep.step(step, &mut lost_parts));
        }
        for thread in self.threads() {
            for port in thread.ports() {
                let prefix = sweep.unfoldings.offered(thread, port);
                lost_parts.add_if(sweep.loses_offer(prefix), Part::Node(prefix.node));
            }
        }
        let losses = Mutex::new(sweep.suspend());
        Ok(Impact { run: self, needs, dependence, erased, lost_steps, lost_parts, losses })
    }
}

impl<'r> Impact<'r> {
    fn ask(&self, question: impl FnOnce(&mut Sweep) -> bool) -> bool {
        let mut losses = self.losses.lock().unwrap_or_else(PoisonError::into_inner);
        let mut sweep =
            Sweep::resume(self.run, &self.needs, std::mem::take(&mut losses), self.dependence);
        let answer = question(&mut sweep);
        *losses = sweep.suspend();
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
        self.run.payload(step, index).is_some_and(|payload| !self.ask(|sweep| sweep.loses(payload)))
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
        self.ask(|sweep| {
            let instance = within(self.run, &mut sweep.unfoldings, thread, part);
            instance.is_some_and(|instance| !sweep.loses(instance))
        })
    }

    /// Whether all of a criterion of the same run survives.
    pub fn covers(&self, criterion: &Criterion) -> bool {
        std::ptr::eq(criterion.run, self.run)
            && criterion.demand.steps.iter().all(|&step| self.keeps_step(step))
            && !self.ask(|sweep| self.loses_any(sweep, criterion))
    }

    fn loses_any(&self, sweep: &mut Sweep, criterion: &Criterion) -> bool {
        // The criterion numbered the unfoldings that it added in its own order.
        let taken = self.run.log.gates.len();
        let mut added = Vec::new();
        let ours = |added: &[UnfoldingId], id: UnfoldingId| {
            id.index().checked_sub(taken).map_or(id, |i| added[i])
        };
        for id in taken..criterion.unfoldings.len() {
            let gate = criterion.unfoldings.gate(UnfoldingId(id as u32));
            added.push(
                sweep.unfoldings.enter(Site { unfolding: ours(&added, gate.unfolding), ..gate }),
            );
        }
        let lost = |&Instance { unfolding, part }| {
            sweep.loses(Instance { unfolding: ours(&added, unfolding), part })
        };
        criterion.demand.instances.iter().any(lost)
    }
}
