//! Random runs, for when the states are too many. They have the seeds 0, 1, 2 and so on.
//!
//! Some faults show early or never, and others only late. So the runs' lengths follow the sequence
//! of Luby, Sinclair and Zuckerman (1993), 1 1 2 1 1 2 4 …, which gives each length as many steps.

use std::sync::Arc;

use super::Kit;
use crate::exec::engine::Engine;
use crate::find::answer::Limit;
use crate::find::budget::MACHINE_STEP;
use crate::machine::Machine;
use crate::record::run::{Outcome, Run};

/// The steps of the shortest runs, and how many times that the longest have.
const UNIT: usize = 256;
const MAX_UNITS: usize = 4_096;
/// A run is left off once it has this many threads.
const MAX_THREADS: usize = 100_000;
/// How many times as long a machine's step takes in a model with values.
const COMPUTING: usize = 8;
/// The work of a step that goes over a limit, which leaves nothing behind to count.
const REFUSED: usize = 1 << 25;

#[derive(Default)]
pub(in crate::find) struct RandomRuns {
    seed: u64,
    /// The work that they have had.
    work: u64,
}

/// The `n`th of the sequence, from 1.
fn luby(n: u64) -> u64 {
    let power = 1 << n.ilog2();
    if n == 2 * power - 1 { power } else { luby(n - power + 1) }
}

impl RandomRuns {
    /// Takes runs until one is wanted, or they have had this much work in all.
    pub fn seek(
        &mut self,
        work: u64,
        kit: &mut Kit,
        is_wanted: impl Fn(&Run) -> bool,
    ) -> Result<Option<Run>, Limit> {
        while self.work < work {
            let before = kit.budget.work;
            let run = self.next(kit)?.filter(&is_wanted);
            self.work += kit.budget.work - before;
            if run.is_some() {
                return Ok(run);
            }
        }
        Ok(None)
    }

    /// A run that goes over a limit of the machine is passed over.
    fn next(&mut self, Kit { space, budget, .. }: &mut Kit) -> Result<Option<Run>, Limit> {
        let (code, watch, seed) = (Arc::clone(&space.code), space.supply.watch.clone(), self.seed);
        self.seed += 1;
        let price = if code.computes { COMPUTING * MACHINE_STEP } else { MACHINE_STEP };
        let nodes = code.model.nodes().len();
        budget.spend(MACHINE_STEP * nodes)?;
        let Ok(mut machine) = Machine::start(Engine::new(&code), code, space.world, watch, seed)
        else {
            return Ok(None);
        };
        for _ in 0..MAX_UNITS.min(luby(seed + 1) as usize) {
            let (steps, threads) = (machine.steps(), machine.pool.len());
            let outcome = machine.run(UNIT);
            let born = machine.pool.len().saturating_sub(threads);
            budget.spend(price * (machine.steps() - steps + born))?;
            budget.spend(if outcome.is_err() { REFUSED } else { 0 })?;
            if outcome != Ok(Outcome::Limit) || machine.pool.len() > MAX_THREADS {
                break;
            }
        }
        // Ports are found anew for each run, and a step that failed has made threads in vain.
        let Engine { ports, born, .. } = &machine.run.engine;
        budget.spend(MACHINE_STEP * (ports.size() - nodes + born.len()))?;
        Ok(machine.finish().ok())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_length_gets_as_many_steps() {
        let lengths: Vec<_> = (1..=15).map(super::luby).collect();
        assert_eq!(lengths, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
