//! The result of forward slicing.

use std::sync::{Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use pi_syntax::model::{NodeId, Role, UseId};

use super::Dependence;
use super::criterion::{Criterion, within};
use super::forward::{ForwardSweep, Losses};
use super::needs::Needs;
use super::parts::Parts;
use crate::error::Error;
use crate::ids::{Instance, Part, StepId};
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
        let (erased, mut parts) = (Vec::from_iter(erase), Parts::new(self.model()));
        for &part in &erased {
            self.code().owner(part).ok_or(Error::NoSuchPart)?;
            parts.insert_if(true, part);
        }
        let (needs, mut losses) = (Needs::new(self), Losses::new(self, parts, dependence));
        let mut sweep = ForwardSweep { run: self, needs: &needs, losses: &mut losses };
        let mut lost_steps = FixedBitSet::with_capacity(self.log.len());
        let mut lost_parts = Parts::new(self.model());
        for step in self.log.entries() {
            lost_steps.set(step.id.index(), sweep.loses_step(step, &mut lost_parts));
        }
        for thread in self.threads() {
            for port in thread.ports() {
                let prefix = sweep.losses.unfoldings.offered(thread, port);
                sweep.decide_offer(prefix, &mut lost_parts);
            }
        }
        let losses = Mutex::new(losses);
        Ok(Impact { run: self, needs, dependence, erased, lost_steps, lost_parts, losses })
    }
}

impl<'r> Impact<'r> {
    fn ask(&self, question: impl FnOnce(&mut ForwardSweep) -> bool) -> bool {
        let losses = &mut self.losses.lock().unwrap_or_else(PoisonError::into_inner);
        question(&mut ForwardSweep { run: self.run, needs: &self.needs, losses })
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
        self.run
            .log
            .payload(step, index)
            .is_some_and(|payload| !self.ask(|sweep| sweep.loses(payload)))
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

    /// Whether a part of one of [`Run::threads`] survives. What follows the thread in a sequence
    /// has not begun, and so counts as surviving if the thread does.
    pub fn keeps_in(&self, thread: Thread, part: impl Into<Part>) -> bool {
        let (code, part, own) = (self.run.code(), part.into(), thread.node().id());
        let follows = |node| {
            let role = code.node(node).definition().map(|definition| definition.role());
            matches!(role, Some(Role::Continuation(_))) && !code.contains(own, node)
        };
        let is_ours = std::ptr::eq(thread.run, self.run);
        let part = if is_ours && code.owner(part).is_some_and(follows) { own.into() } else { part };
        self.ask(|sweep| {
            let instance = within(self.run, &mut sweep.losses.unfoldings, thread, part);
            instance.is_some_and(|instance| !sweep.loses(instance))
        })
    }

    /// Whether all of a criterion of the same run survives.
    pub fn covers(&self, criterion: &Criterion) -> bool {
        let loses_any = |sweep: &mut ForwardSweep| {
            let ours = sweep.losses.unfoldings.adopt(&criterion.unfoldings);
            let mut instances = criterion.demand.instances.iter();
            instances.any(|&at| sweep.loses(Instance { unfolding: ours(at.unfolding), ..at }))
        };
        std::ptr::eq(criterion.run, self.run)
            && criterion.demand.steps.iter().all(|&step| self.keeps_step(step))
            && !self.ask(loses_any)
    }
}
