//! What to explain.

use pi_syntax::model::Pattern;

use super::origins::Origins;
use super::pattern;
use super::unfoldings::{Unfoldings, replications};
use crate::error::Error;
use crate::exec::engine::Failure;
use crate::ids::{Instance, Part, StepId};
use crate::record::run::{Demand, Run};
use crate::view::Thread;

/// A part of a run's outcome: some of its steps, and some of its final threads.
/// [`Criterion::slice`] explains it.
///
/// ```
/// use pi_machine::{Criterion, Dependence, Machine, Options, StepId, model::Model};
///
/// let model = Model::parse("new k. (k<a, b> | k(x, y).out<x> | 'tick)")?;
/// let mut machine = Machine::new(model, &Options::default())?;
/// machine.follow("tick k out")?;
/// let run = machine.finish()?;
///
/// // Why was `a` sent on `out`? It took the step on `k`, but neither `b` nor the tick.
/// let mut criterion = Criterion::new(&run);
/// criterion.keep_step(StepId::from_number(3).unwrap())?;
/// let slice = criterion.slice(Dependence::Causal);
/// assert_eq!(slice.steps().map(StepId::number).collect::<Vec<_>>(), [2, 3]);
/// assert!(slice.text().contains("k<a, _>"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Criterion<'r> {
    pub(crate) run: &'r Run,
    pub(crate) unfoldings: Unfoldings,
    pub(crate) demand: Demand,
}

impl<'r> Criterion<'r> {
    /// Keeps nothing yet.
    pub fn new(run: &'r Run) -> Criterion<'r> {
        Criterion { run, unfoldings: Unfoldings::new(run), demand: Demand::default() }
    }

    /// What the run remembers (see [`Run::sought`]), or else its fault with the values in it, or
    /// else the prefixes that its remaining threads wait on. An idle thread does not wait, and nor does a prefix under a replication.
    pub fn outcome(run: &'r Run) -> Criterion<'r> {
        let mut criterion = Criterion::new(run);
        if let Some(demand) = &run.sought {
            criterion.demand.add(demand);
            return criterion;
        }
        if let Some(failure) = &run.engine.failure {
            criterion.keep_failure(failure);
            return criterion;
        }
        for thread in run.threads().filter(|thread| !thread.is_idle()) {
            for port in thread.ports().filter(|port| !port.replicated) {
                criterion.demand.instances.push(criterion.unfoldings.offered(thread, port).into());
            }
        }
        criterion
    }

    fn keep_failure(&mut self, failure: &Failure) {
        let (run, part) = (self.run, Part::Use(failure.expression));
        let site = self.unfoldings.of_failure(run, failure);
        let instances = &mut self.demand.instances;
        instances.push(site.into());
        // A test or a channel is no part of its own, so its values are asked for by their origins.
        if run.code().owner(part).is_some() {
            instances.push(Instance { unfolding: site.unfolding, part });
        } else {
            let origins = Origins::new(run);
            let sources = origins.of_use(&self.unfoldings, site.unfolding, failure.expression);
            instances.extend(sources.filter_map(|source| source.giver));
        }
    }

    /// Whether it keeps nothing.
    pub fn is_empty(&self) -> bool {
        self.demand.steps.is_empty() && self.demand.instances.is_empty()
    }

    /// Keeps a step and the names that it passed.
    ///
    /// # Errors
    /// [`Error::NoSuchStep`].
    pub fn keep_step(&mut self, step: StepId) -> Result<&mut Self, Error> {
        self.keep_action(step)?;
        self.demand.instances.extend(Demand::of_step(&self.run.log, step).instances);
        Ok(self)
    }

    /// Keeps that a step happened, with holes for its payloads.
    ///
    /// # Errors
    /// [`Error::NoSuchStep`].
    pub fn keep_action(&mut self, step: StepId) -> Result<&mut Self, Error> {
        let steps = self.run.log.len();
        if step.index() >= steps {
            return Err(Error::NoSuchStep { step, steps });
        }
        self.demand.steps.push(step);
        Ok(self)
    }

    /// Keeps as much as the pattern shows of every final thread that it matches. `P | Q` is two
    /// patterns, and a continuation that is left out is a hole.
    ///
    /// Free names stand for the names that the thread holds. If no thread matches so, the pattern
    /// may instead match one prefix that a thread offers, leave out its names, or spell them as the
    /// source does.
    ///
    /// # Errors
    /// [`Error::NoMatch`], which leaves the criterion keeping what it did.
    pub fn keep_matching(&mut self, pattern: &Pattern) -> Result<&mut Self, Error> {
        let instances = pattern::matches(self.run, &mut self.unfoldings, pattern);
        self.demand.instances.extend(instances.ok_or(Error::NoMatch)?);
        Ok(self)
    }

    /// Keeps one node, payload or argument of a final thread, and so all that is above it.
    ///
    /// # Errors
    /// [`Error::NoSuchPart`] unless the thread is one of [`Run::threads`] and the part is in it.
    pub fn keep_in(&mut self, thread: Thread, part: impl Into<Part>) -> Result<&mut Self, Error> {
        let instance = within(self.run, &mut self.unfoldings, thread, part.into());
        self.demand.instances.push(instance.ok_or(Error::NoSuchPart)?);
        Ok(self)
    }
}

/// The instance of a part in a final thread.
pub(super) fn within(
    run: &Run,
    unfoldings: &mut Unfoldings,
    thread: Thread,
    part: Part,
) -> Option<Instance> {
    if !std::ptr::eq(thread.run, run) || thread.replay.is_some() {
        return None;
    }
    let gates = replications(run.code(), thread.closure.node, run.code().owner(part)?)?;
    Some(Instance { unfolding: unfoldings.through(thread.id(), &gates), part })
}
