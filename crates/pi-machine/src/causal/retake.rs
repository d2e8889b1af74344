//! Makes a run of some of the steps of another, to shrink it or to take steps back.

use fixedbitset::FixedBitSet;

use super::order::guards;
use crate::error::Error;
use crate::exec::code::Op;
use crate::ids::{Site, StepId, UnfoldingId};
use crate::record::groups::consumers;
use crate::record::log::Log;
use crate::record::replay::Replay;
use crate::record::run::Run;
use crate::record::sent::{Root, Sent};

pub(crate) struct Retake<'r> {
    run: &'r Run,
    /// The new number of each unfolding that is carried over.
    numbers: Vec<UnfoldingId>,
    pub replay: Replay,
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
        Ok(Retake { run, numbers, replay })
    }

    /// Ready to take these steps, and to end with its threads in the order that they had.
    pub fn of_steps(run: &'r Run, steps: &[StepId]) -> Result<Retake<'r>, Error> {
        Retake::new(run, opened_by(steps, &run.log).into_iter())
    }

    pub fn number(&self, old: UnfoldingId) -> UnfoldingId {
        self.numbers.get(old.index()).copied().unwrap_or(UnfoldingId::MAIN)
    }

    pub fn site(&self, old: Site) -> Site {
        Site { unfolding: self.number(old.unfolding), ..old }
    }

    /// Takes a step of the old run, and returns which of the new one it is.
    pub fn take(&mut self, step: StepId) -> Result<StepId, Error> {
        let (log, sides) = (&self.run.log, self.run.log.sides(step).map(|site| self.site(site)));
        let sent = log.sent(step).map(|sent| match sent.root {
            Root::Restricted(unfolding, binder) => {
                Sent { root: Root::Restricted(self.number(unfolding), binder), ..sent }
            }
            Root::Free(_) | Root::Own(_) | Root::Computed(_) => sent,
        });
        let (taken, sent) = (self.replay.table.log.next_step(), Vec::from_iter(sent));
        self.replay.step(sides, &sent).map(|()| taken)
    }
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

    let (code, steps, consumers) = (&*log.code, log.set_of(steps), consumers(log));
    let guards = guards(code);
    let is_released = |call: Site| {
        let guard = guards[call.node.index()];
        let above = std::iter::successors(code.parent(call.node), |&node| code.parent(node));
        // Under a choice, or if it is an unguarded recursion, a call waits for a step to need it.
        matches!(code.op(call.node), Op::Call { body, .. } if !code.body(body).recursive)
            && above.take_while(|&node| Some(node) != guard).all(|n| !matches!(code.op(n), Op::Sum))
            && guard.is_none_or(|at| consumers.get(call.at(at)).any(|step| steps[step.index()]))
    };
    let unfoldings = (0..).map(UnfoldingId).zip(log.gates.iter().copied()).skip(1);
    let carried = unfoldings.filter(|&(id, gate)| {
        let is_open = opened[id.index()] || opened[gate.unfolding.index()] && is_released(gate);
        opened.set(id.index(), is_open);
        is_open
    });
    carried.collect()
}
