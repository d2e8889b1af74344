//! A short way on from a run, to where those that its blocked threads wait for come to rest.
//!
//! A thread can be blocked for good while the one that it waits for still has steps to take. The
//! circle or chain is then only there to be seen a little later. This tries a few random ways on,
//! always the same ones, in which only the awaited threads and those that they need take steps.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::blocked::Blocked;
use crate::exec::random::Random;
use crate::ids::Site;
use crate::machine::{Machine, Move};
use crate::record::run::{Demand, Outcome, Run};
use crate::view::{Thread, ThreadId};

/// How many ways are tried, and how many may fail before any has come to rest.
const WAYS: usize = 16;
const FAILURES: usize = 3;
/// The most steps of a way, and the most possible steps that one is chosen from.
const STEPS: usize = 60;
const MOVES: usize = 1_000;
/// Each step takes a pass over the run and its model. This bounds their sizes, added up.
const WORK: usize = 1 << 21;

impl Blocked<'_> {
    /// The run with a few more steps, after which all that its blocked threads wait for have come to
    /// rest. None if they already have, or if no short way was found: some never rest.
    ///
    /// ```
    /// use pi_machine::{Machine, Options, model::Model};
    ///
    /// let model: Model = "new a, b. (a.'b | tau.tau.b.'a)".parse()?;
    /// let run = Machine::new(model, &Options::default())?.finish()?;
    /// let later = run.blocked().way_to_rest().unwrap();
    /// assert_eq!((run.blocked().threads().count(), later.blocked().threads().count()), (1, 2));
    /// assert_eq!(later.steps().len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn way_to_rest(&self) -> Option<Run> {
        let run = self.threads().next()?.run;
        if run.outcome == Outcome::Stuck
            || size(run) * STEPS > WORK
            || self.restless(false).is_clear()
        {
            return None;
        }
        let blocked = self.threads().map(Thread::site).collect();
        let mut walker = Walker { blocked, random: Random::new(0), work: 0 };
        let mut best: Option<Run> = None;
        for tried in 0..WAYS {
            if best.is_none() && tried == FAILURES {
                break;
            }
            let most = best.as_ref().map_or(STEPS, |best| best.log.len() - run.log.len() - 1);
            best = walker.walk(run, most).or(best);
        }
        best
    }
}

fn size(run: &Run) -> usize {
    run.log.len() + run.log.gates.len() + run.threads.len() + run.model().nodes().len()
}

struct Walker {
    /// The threads that are known to be blocked, which may have taken a search to show.
    blocked: Vec<Site>,
    random: Random,
    work: usize,
}

impl Walker {
    fn walk(&mut self, from: &Run, most: usize) -> Option<Run> {
        let mut machine = Machine::resume(from.clone(), 0).ok()?;
        for taken in 0..=most {
            machine.refresh().ok()?;
            machine.run.sought =
                Some(Demand { blocked: self.blocked.clone(), ..Demand::default() });
            self.work += size(&machine.run);
            let blocked = machine.run.blocked();
            let restless = blocked.restless(false);
            if restless.is_clear() {
                // After a fault nothing is known to be blocked.
                let rests = taken > 0 && machine.run.outcome != Outcome::Failed;
                return rests.then_some(machine.run);
            }
            if taken == most || self.work > WORK {
                break;
            }
            let mut moves = moves_of(&machine, &restless);
            if moves.is_empty() {
                moves = moves_of(&machine, &blocked.restless(true));
            }
            let nth = self.random.below(moves.len().max(1));
            machine.take(moves.get(nth)?).ok()?;
        }
        None
    }
}

/// The possible steps in which one of the threads at these places takes part.
fn moves_of(machine: &Machine, places: &FixedBitSet) -> Vec<Move> {
    let is_chosen = |ThreadId(site)| machine.run.place(site).is_some_and(|place| places[place]);
    let moves = machine.plain_moves().take(MOVES);
    moves.filter(|step| step.threads().into_iter().flatten().any(is_chosen)).collect_vec()
}
