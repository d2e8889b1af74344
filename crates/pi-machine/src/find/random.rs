//! Random runs, for when the states are too many. They have the seeds 0, 1, 2 and so on.
//!
//! Some faults show early or never, and others only late. So the runs' lengths follow the sequence
//! of Luby, Sinclair and Zuckerman (1993), 1 1 2 1 1 2 4 …, which gives each length as many steps.

use std::sync::Arc;

use super::answer::Limit;
use super::budget::Budget;
use crate::exec::code::Code;
use crate::exec::engine::Engine;
use crate::exec::watch::Watch;
use crate::machine::Machine;
use crate::record::run::{Outcome, Run, World};

/// The steps of the shortest runs, and how many times that the longest have.
const UNIT: usize = 256;
const MAX_UNITS: usize = 4_096;
/// A run is left off once it has this many threads.
const MAX_THREADS: usize = 100_000;
/// The work of a step or of a new thread, as against that of copying a thread.
const STEP: usize = 32;

pub(super) struct RandomRuns {
    code: Arc<Code>,
    world: World,
    watch: Watch,
    sought: Outcome,
    seed: u64,
    /// The work that they have had.
    pub work: u64,
}

/// The `n`th of the sequence, from 1.
fn luby(n: u64) -> u64 {
    let power = 1 << n.ilog2();
    if n == 2 * power - 1 { power } else { luby(n - power + 1) }
}

impl RandomRuns {
    pub fn new(code: &Arc<Code>, world: World, watch: Watch, sought: Outcome) -> RandomRuns {
        RandomRuns { code: Arc::clone(code), world, watch, sought, seed: 0, work: 0 }
    }

    /// Takes runs until one is of the kind sought, or they have had this much work in all.
    pub fn seek(&mut self, work: u64, budget: &mut Budget) -> Result<Option<Run>, Limit> {
        while self.work < work {
            let before = budget.work;
            let run = self.next(budget)?;
            self.work += budget.work - before;
            if run.is_some() {
                return Ok(run);
            }
        }
        Ok(None)
    }

    /// A run that goes over a limit of the machine is passed over.
    fn next(&mut self, budget: &mut Budget) -> Result<Option<Run>, Limit> {
        let (code, watch, seed) = (Arc::clone(&self.code), self.watch.clone(), self.seed);
        self.seed += 1;
        let nodes = code.model.nodes().len();
        budget.spend(STEP * nodes)?;
        let Ok(mut machine) = Machine::start(Engine::new(&code), code, self.world, watch, seed)
        else {
            return Ok(None);
        };
        for _ in 0..MAX_UNITS.min(luby(seed + 1) as usize) {
            let (steps, threads) = (machine.steps(), machine.pool.len());
            let outcome = machine.run(UNIT);
            let born = machine.pool.len().saturating_sub(threads);
            budget.spend(STEP * (machine.steps() - steps + born))?;
            if outcome != Ok(Outcome::Limit) || machine.pool.len() > MAX_THREADS {
                break;
            }
        }
        // Ports are found anew for each run, and a step that failed has made threads in vain.
        let Engine { ports, born, .. } = &machine.run.engine;
        budget.spend(STEP * (ports.size() - nodes + born.len()))?;
        Ok(match self.sought {
            Outcome::Blocked => machine.finish().ok().filter(|run| !run.blocked().is_empty()),
            sought => (machine.outcome() == sought).then(|| machine.finish().ok()).flatten(),
        })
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
