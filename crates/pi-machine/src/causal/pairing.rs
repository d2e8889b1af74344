//! Pairs the unfoldings, steps and names of two runs, *ours* and *theirs*, where there is no choice.
//!
//! The main processes are a pair. A call has one unfolding and a prefix instance one step, so one
//! pair forces its neighbours. What that leaves are the copies of replications that talk only to
//! each other and to the environment. Their steps are *deferred* until a counterpart is chosen.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::bijection::Bijection;
use crate::exec::code::Op;
use crate::ids::{Site, StepId, UnfoldingId};
use crate::record::groups::{BySite, children, consumers};
use crate::record::log::Log;

/// Where two runs part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parting {
    /// They are runs of different models.
    Models,
    /// A step of the first has no counterpart in the second.
    First {
        /// The step of the first run.
        step: StepId,
        /// The step of the second that consumes one of its prefixes in another way, if one does.
        instead: Option<StepId>,
    },
    /// The second has all the steps of the first, and this is the earliest of its others.
    Second(StepId),
}

/// For each unfolding, the copy that it is reached from by calls alone, or else the main process.
pub(super) fn enclosing_copies(log: &Log) -> Vec<UnfoldingId> {
    let mut copies: Vec<UnfoldingId> = Vec::with_capacity(log.gates.len());
    for (id, gate) in (0..).zip(&log.gates) {
        let call = gate.get().filter(|gate| matches!(log.code.op(gate.node), Op::Call { .. }));
        copies.push(call.map_or(UnfoldingId(id), |call| copies[call.unfolding.index()]));
    }
    copies
}

/// A moment to which a [`Pairing`] can go back.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub unfoldings: usize,
    steps: usize,
    pub names: usize,
}

pub(super) struct Pairing<'r> {
    pub ours: &'r Log,
    pub theirs: &'r Log,
    their_children: BySite<UnfoldingId>,
    their_consumers: BySite<StepId>,
    /// Our [`enclosing_copies`].
    pub copies: Vec<UnfoldingId>,
    /// What is above a paired unfolding is paired too.
    pub unfoldings: Bijection,
    pub steps: Bijection,
    pub names: Bijection,
    /// The steps that wait for each of our copies to be paired.
    pub deferred: FxHashMap<UnfoldingId, Vec<StepId>>,
    /// Steps whose counterparts have just become forced.
    queue: VecDeque<StepId>,
    /// How many steps have been tried.
    pub tried: usize,
}

impl<'r> Pairing<'r> {
    pub fn new(ours: &'r Log, theirs: &'r Log) -> Pairing<'r> {
        let mut unfoldings = Bijection::new(ours.gates.len(), theirs.gates.len());
        unfoldings.pair(UnfoldingId::MAIN.0, UnfoldingId::MAIN.0);
        Pairing {
            ours,
            theirs,
            their_children: children(&theirs.gates),
            their_consumers: consumers(theirs),
            copies: enclosing_copies(ours),
            unfoldings,
            steps: Bijection::new(ours.len(), theirs.len()),
            names: Bijection::new(ours.names.len(), theirs.names.len()),
            deferred: FxHashMap::default(),
            queue: VecDeque::new(),
            tried: 0,
        }
    }

    /// Makes every pair that the main processes force. If that fails, the runs differ.
    pub fn pair_forced(&mut self) -> Result<(), Parting> {
        for step in self.ours.step_ids() {
            if self.forced_side(step).is_some() {
                self.queue.push_back(step);
                self.propagate()?;
                self.commit();
            } else {
                for site in self.ours.sides(step).iter() {
                    let copy = self.copies[site.unfolding.index()];
                    self.deferred.entry(copy).or_default().push(step);
                }
            }
        }
        Ok(())
    }

    /// Pairs two copies, and all that this forces. A failure leaves some pairs to undo, and says
    /// where the runs part if it was at a step.
    pub fn suppose(
        &mut self,
        ours: UnfoldingId,
        theirs: UnfoldingId,
    ) -> Result<(), Option<Parting>> {
        self.queue.clear();
        if !self.pair_unfoldings(ours, theirs) {
            return Err(None);
        }
        self.propagate().map_err(Some)
    }

    pub fn moment(&self) -> Moment {
        Moment {
            unfoldings: self.unfoldings.moment(),
            steps: self.steps.moment(),
            names: self.names.moment(),
        }
    }

    pub fn undo(&mut self, moment: Moment) {
        self.unfoldings.undo(moment.unfoldings);
        self.steps.undo(moment.steps);
        self.names.undo(moment.names);
    }

    pub fn commit(&mut self) {
        self.unfoldings.commit();
        self.steps.commit();
        self.names.commit();
    }

    /// A prefix of the step whose counterpart is forced.
    fn forced_side(&self, step: StepId) -> Option<Site> {
        let forced =
            |site: &Site| self.unfoldings.theirs(self.copies[site.unfolding.index()].0).is_some();
        self.ours.sides(step).iter().find(forced)
    }

    /// Pairs the queued steps, and those that they force in turn.
    fn propagate(&mut self) -> Result<(), Parting> {
        while let Some(step) = self.queue.pop_front() {
            if self.steps.theirs(step.0).is_some() {
                continue;
            }
            self.tried += 1;
            let theirs = self.forced_side(step).and_then(|site| self.translate(site));
            let instead = theirs.and_then(|site| self.their_consumers.get(site).next());
            if !instead.is_some_and(|theirs| self.pair_steps(step, theirs)) {
                return Err(Parting::First { step, instead });
            }
        }
        Ok(())
    }

    /// Their site for one of ours that only calls separate from a paired unfolding.
    pub fn translate(&mut self, site: Site) -> Option<Site> {
        let mut way = Vec::new();
        let mut ours = site.unfolding;
        while self.unfoldings.theirs(ours.0).is_none() {
            way.push(ours);
            ours = self.ours.gates[ours.index()].unfolding;
        }
        let mut theirs = self.unfoldings.theirs(ours.0)?;
        for ours in way.into_iter().rev() {
            let gate = Site { unfolding: UnfoldingId(theirs), ..self.ours.gates[ours.index()] };
            theirs = self.their_children.get(gate).next()?.0;
            self.unfoldings.pair(ours.0, theirs).then_some(())?;
        }
        Some(Site { unfolding: UnfoldingId(theirs), ..site })
    }

    fn pair_steps(&mut self, ours: StepId, theirs: StepId) -> bool {
        let (a, b) = (self.ours.entry(ours), self.theirs.entry(theirs));
        a.sides.map(|site| site.node) == b.sides.map(|site| site.node)
            && a.sides
                .iter()
                .zip(b.sides.iter())
                .all(|(a, b)| self.pair_unfoldings(a.unfolding, b.unfolding))
            && a.passed.iter().zip(b.passed).all(|(&a, &b)| {
                let (ours, theirs) = (&self.ours.names, &self.theirs.names);
                ours.shape(a) == theirs.shape(b)
                    && self.names.pair(ours.root(a).0, theirs.root(b).0)
            })
            && self.steps.pair(ours.0, theirs.0)
    }

    /// Pairs two unfoldings, and so all those above them.
    fn pair_unfoldings(&mut self, mut ours: UnfoldingId, mut theirs: UnfoldingId) -> bool {
        while self.unfoldings.theirs(ours.0).is_none() {
            let gates = [self.ours.gates[ours.index()], self.theirs.gates[theirs.index()]];
            if gates[0].node != gates[1].node || !self.unfoldings.pair(ours.0, theirs.0) {
                return false;
            }
            self.queue.extend(self.deferred.get(&ours).into_iter().flatten());
            [ours, theirs] = gates.map(|gate| gate.unfolding);
        }
        self.unfoldings.theirs(ours.0) == Some(theirs.0)
    }
}
