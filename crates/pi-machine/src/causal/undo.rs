//! Takes steps back, by taking the others again from the start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::order::guards;
use super::retake::Retake;
use crate::error::Error;
use crate::exec::code::Op;
use crate::ids::{Name, Site, StepId, UnfoldingId};
use crate::machine::Machine;
use crate::record::groups::consumers;
use crate::record::log::Log;
use crate::record::run::Run;

/// What [`Machine::undo`] or [`Machine::back`] took away. It holds the whole earlier run.
#[derive(Clone, Debug)]
pub struct Undone {
    before: Box<Machine>,
    steps: Vec<StepId>,
}

impl Undone {
    /// The run as it was.
    pub fn before(&self) -> &Run {
        &self.before.run
    }

    /// The steps of that run that went, ascending.
    pub fn steps(&self) -> &[StepId] {
        &self.steps
    }
}

impl Machine {
    /// Takes back a step and all that depend on it, in time linear in the run. What remains is the
    /// largest part of the run that is a run without that step. Its steps keep their order, and are
    /// numbered afresh, as are its names and threads.
    ///
    /// The environment's use of a private name stays if any step that stays lets that name out.
    /// If that step came later, the use now comes after it.
    ///
    /// # Errors
    /// [`Error::NoSuchStep`], or a limit that this run or the new one goes over. An error changes
    /// nothing.
    pub fn undo(&mut self, step: StepId) -> Result<Undone, Error> {
        self.check()?;
        if step.index() >= self.steps() {
            return Err(Error::NoSuchStep { step, steps: self.steps() });
        }
        self.keep_only(&without(&self.run, step))
    }

    /// Takes back the last `steps` steps, or all if there are fewer, in time linear in the run.
    ///
    /// # Errors
    /// The limit that an earlier step went over, if one did.
    pub fn back(&mut self, steps: usize) -> Result<Undone, Error> {
        self.keep_only(&first(self.steps().saturating_sub(steps)))
    }

    /// Becomes the machine that it was before those steps were taken back, at once. Whatever it has
    /// done since is dropped.
    pub fn redo(&mut self, undone: Undone) {
        *self = *undone.before;
    }

    /// If a step went over a limit, returns to just before it, so that the run is not lost.
    ///
    /// # Errors
    /// None in practice: the steps before it were taken once already.
    pub fn recover(&mut self) -> Result<(), Error> {
        if let Some(step) = self.failed_step() {
            *self = self.retaking(&first(step.index()))?;
        }
        Ok(())
    }

    fn keep_only(&mut self, kept: &[StepId]) -> Result<Undone, Error> {
        self.refresh()?;
        let after = self.retaking(kept)?;
        let steps = set(kept, &self.run.log).zeroes().map(|step| StepId(step as u32)).collect();
        Ok(Undone { before: Box::new(std::mem::replace(self, after)), steps })
    }

    /// A machine like this one that has taken only these of its steps, in this order.
    fn retaking(&self, kept: &[StepId]) -> Result<Machine, Error> {
        let mut retake = Retake::new(&self.run, opened_by(kept, &self.run.log).into_iter())?;
        let mut reached = None;
        for &step in kept {
            let taken = retake.take(step)?;
            if self.reached == Some(step) {
                reached = Some(taken);
            }
        }
        self.alike_at_end_of(retake.replay.finish(None, |outcome| outcome)?, reached)
    }
}

fn first(count: usize) -> Vec<StepId> {
    (0..count as u32).map(StepId).collect()
}

fn set(steps: &[StepId], log: &Log) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(log.len());
    set.extend(steps.iter().map(|step| step.index()));
    set
}

/// What a step cannot be taken without.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Step(StepId),
    /// Any step that lets this name out.
    Leak(Name),
}

/// The steps that can be taken without one, in an order in which they can.
fn without(run: &Run, undone: StepId) -> Vec<StepId> {
    let causes = run.causes();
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
        let is_unknown = |name: &&Name| run.leak(**name).is_some() && !leaked.contains(*name);
        let unknown = step.used().iter().find(is_unknown).copied();
        if let Some(need) = unreleased.map(Need::Step).or(unknown.map(Need::Leak)) {
            waiting.entry(need).or_default().push(step.id);
            continue;
        }
        kept.insert(step.id.index());
        order.push(step.id);
        leaked.extend(step.let_out());
        if !waiting.is_empty() {
            let met = step.let_out().iter().copied().map(Need::Leak).chain([Need::Step(step.id)]);
            woken.extend(met.filter_map(|need| waiting.remove(&need)).flatten().map(Reverse));
        }
    }
    order
}

/// The unfoldings that these steps go through, and the calls that they release, each with where it
/// came from. Carrying the calls over too keeps the threads in their order.
fn opened_by(steps: &[StepId], log: &Log) -> Vec<(UnfoldingId, Site)> {
    let mut opened = FixedBitSet::with_capacity(log.gates.len());
    opened.insert(UnfoldingId::MAIN.index());
    for site in steps.iter().flat_map(|&step| log.sides(step).iter()) {
        let mut unfolding = site.unfolding;
        while !opened.put(unfolding.index()) {
            unfolding = log.gates[unfolding.index()].unfolding;
        }
    }

    let (code, steps, consumers) = (&*log.code, set(steps, log), consumers(log));
    let guards = guards(code);
    let is_released = |call: Site| {
        let guard = guards[call.node.index()];
        let above = std::iter::successors(code.parent(call.node), |&node| code.parent(node));
        // Under a choice, or if it is an unguarded recursion, a call waits for a step to need it.
        matches!(code.op(call.node), Op::Call { body, .. } if !code.body(body).recursive)
            && above.take_while(|&node| Some(node) != guard).all(|n| !matches!(code.op(n), Op::Sum))
            && guard.is_none_or(|at| consumers.get(call.at(at)).any(|step| steps[step as usize]))
    };
    let unfoldings = (0..).map(UnfoldingId).zip(log.gates.iter().copied()).skip(1);
    let carried = unfoldings.filter(|&(id, gate)| {
        let is_open = opened[id.index()] || opened[gate.unfolding.index()] && is_released(gate);
        opened.set(id.index(), is_open);
        is_open
    });
    carried.collect()
}
