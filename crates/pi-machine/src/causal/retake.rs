//! Makes a run of some of the steps of another, for `shrink` and `undo`.

use crate::error::Error;
use crate::ids::{Site, StepId, UnfoldingId};
use crate::record::replay::{Replay, Sent};
use crate::record::run::Run;

pub(super) struct Retake<'r> {
    run: &'r Run,
    /// The new number of each unfolding that is carried over.
    numbers: Vec<UnfoldingId>,
    pub replay: Replay,
    sent: Vec<Sent>,
}

impl<'r> Retake<'r> {
    /// `carried` has the unfoldings that keep a number, ascending, each with its call or
    /// replication: at least those that the steps go through. The replay numbers the rest.
    pub fn new(
        run: &'r Run,
        carried: impl Iterator<Item = (UnfoldingId, Site)>,
    ) -> Result<Retake<'r>, Error> {
        let mut numbers = vec![UnfoldingId::MAIN; run.log.gates.len()];
        let mut gates = vec![Site::NONE];
        for (unfolding, gate) in carried {
            numbers.resize(numbers.len().max(unfolding.index() + 1), UnfoldingId::MAIN);
            numbers[unfolding.index()] = UnfoldingId(gates.len() as u32);
            gates.push(Site { unfolding: numbers[gate.unfolding.index()], ..gate });
        }
        let replay = Replay::new(&run.log.code, run.world, gates)?;
        Ok(Retake { run, numbers, replay, sent: Vec::new() })
    }

    pub fn number(&self, old: UnfoldingId) -> UnfoldingId {
        self.numbers.get(old.index()).copied().unwrap_or(UnfoldingId::MAIN)
    }

    /// Takes a step of the old run, and returns which of the new one it is.
    pub fn take(&mut self, step: StepId) -> Result<StepId, Error> {
        let (log, number) = (&self.run.log, |old: UnfoldingId| self.numbers[old.index()]);
        let sides = log.sides(step).map(|site| Site { unfolding: number(site.unfolding), ..site });
        self.sent.clear();
        if sides.sender.is_none() {
            self.sent.extend(log.entry(step).sent().iter().map(|&name| match log.describe(name) {
                Sent::Restricted(unfolding, binder) => Sent::Restricted(number(unfolding), binder),
                other => other,
            }));
        }
        let taken = self.replay.table.log.next_step();
        self.replay.step(sides, &self.sent).map(|()| taken)
    }
}
