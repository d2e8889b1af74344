//! The run made of the kept steps alone.

use itertools::Itertools;

use crate::error::Error;
use crate::ids::{Instance, Site, StepId, UnfoldingId};
use crate::record::replay::{Replay, Sent};
use crate::record::run::{Demand, Outcome, Run};
use crate::slicing::{Criterion, Dependence};

impl Criterion<'_> {
    /// The run of the same model that takes only the steps that the causal slice keeps. It
    /// remembers this criterion, has the same slice of the source, and shrinks to itself.
    ///
    /// # Errors
    /// [`Error::TooManyThreads`], if the dropped steps were what kept their number under the limit.
    pub fn shrink(&self) -> Result<Run, Error> {
        let (run, code) = (self.run, self.run.code());
        let slice = self.slice(Dependence::Causal);

        // Only the unfoldings that the slice enters keep a number. The replay numbers the rest.
        let mut numbers = vec![UnfoldingId::MAIN; self.unfoldings.len()];
        let mut gates = vec![Site::NONE];
        for unfolding in (1..numbers.len() as u32).map(UnfoldingId) {
            let gate = self.unfoldings.gate(unfolding);
            let root = code.op(gate.node).unfolds().map(|body| code.body(body).root);
            if root.is_some_and(|node| slice.has(Site { node, unfolding }.into())) {
                numbers[unfolding.index()] = UnfoldingId(gates.len() as u32);
                gates.push(Site { unfolding: numbers[gate.unfolding.index()], ..gate });
            }
        }
        let number = |id: UnfoldingId| numbers[id.index()];

        let mut replay = Replay::new(&run.log.code, run.world, gates)?;
        let mut asked = self.demand.steps.iter().sorted().dedup().peekable();
        let mut steps: Vec<StepId> = Vec::new();
        for step in run.log.entries().filter(|step| slice.keeps_step(step.id)) {
            let sent = step.sent().iter().map(|&name| match run.log.describe(name) {
                Sent::Restricted(unfolding, binder) => Sent::Restricted(number(unfolding), binder),
                other => other,
            });
            if asked.next_if_eq(&&step.id).is_some() {
                steps.push(replay.table.log.next_step());
            }
            let sides = step.sides.map(|site| Site { unfolding: number(site.unfolding), ..site });
            replay.step(sides, &sent.collect_vec())?;
        }

        let instances = self
            .demand
            .instances
            .iter()
            .map(|&at| Instance { unfolding: number(at.unfolding), ..at });
        let emitted = run.outcome == Outcome::Reached && !steps.is_empty();
        let blocked =
            self.demand.blocked.iter().map(|&at| Site { unfolding: number(at.unfolding), ..at });
        let demand = Demand {
            steps,
            instances: instances.sorted().dedup().collect(),
            blocked: blocked.sorted().dedup().collect(),
        };
        replay.finish(Some(demand), |outcome| match outcome {
            Outcome::Stuck | Outcome::Finished if !emitted => outcome,
            _ => Outcome::Reached,
        })
    }
}
