//! The run made of the kept steps alone.

use itertools::Itertools;

use super::retake::Retake;
use crate::error::Error;
use crate::ids::{Instance, Site, StepId, UnfoldingId};
use crate::record::run::{Demand, Outcome, Run};
use crate::slicing::{Criterion, Dependence};

impl Criterion<'_> {
    /// The run of the same model that takes only the steps that the causal slice keeps. It
    /// remembers this criterion, has the same slice of the source, and shrinks to itself.
    ///
    /// # Errors
    /// [`Error::TooManyThreads`], if the dropped steps were what kept their number under the limit.
    pub fn shrink(&self) -> Result<Run, Error> {
        self.retaken(false)
    }

    /// The whole run, remembering this criterion.
    pub(crate) fn remembered(&self) -> Result<Run, Error> {
        self.retaken(true)
    }

    /// Taking the run again gives a number to each unfolding that only the criterion has entered.
    fn retaken(&self, is_whole: bool) -> Result<Run, Error> {
        let (run, code) = (self.run, self.run.code());
        let slice = self.slice(Dependence::Causal);

        let all = (1..self.unfoldings.len() as u32).map(UnfoldingId);
        let entered =
            all.map(|id| (id, self.unfoldings.gate(run, id))).filter(|&(unfolding, gate)| {
                let root = code.op(gate.node).unfolds().map(|body| code.body(body).root);
                is_whole && unfolding.index() < run.log.gates.len()
                    || root.is_some_and(|node| slice.has(Site { node, unfolding }.into()))
            });
        let mut retake = Retake::new(run, entered)?;
        let mut asked = self.demand.steps.iter().sorted().dedup().peekable();
        let mut steps: Vec<StepId> = Vec::new();
        for step in run.log.step_ids().filter(|&step| is_whole || slice.keeps_step(step)) {
            let taken = retake.take(step)?;
            steps.extend(asked.next_if_eq(&&step).map(|_| taken));
        }

        let renumbered = |&at: &Instance| Instance { unfolding: retake.number(at.unfolding), ..at };
        let instances = self.demand.instances.iter().map(renumbered);
        let emitted = run.outcome == Outcome::Reached && !steps.is_empty();
        let blocked = self.demand.blocked.iter().map(|&thread| retake.site(thread));
        let demand = Demand {
            steps,
            instances: instances.sorted().dedup().collect(),
            blocked: blocked.sorted().dedup().collect(),
            doomed: self.demand.doomed.clone(),
        };
        retake.replay.finish(Some(demand), |outcome| match outcome {
            Outcome::Stuck | Outcome::Finished if !emitted => outcome,
            _ => Outcome::Reached,
        })
    }
}
