//! Whether two runs are interleavings of each other.

use super::pairing::{Pairing, Parting};
use super::search::{Mismatch, pair_copies};
use crate::ids::{Name, StepId};
use crate::record::names::Origin;
use crate::record::run::Run;

/// The answer of [`Run::equivalence`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Each step of one has a step of the other between the same prefixes.
    Equivalent(Correspondence),
    /// They do not.
    Different(Parting),
    /// No pairing of their copies of replications was found in linear time, but one may exist.
    /// It takes many copies that only the names from the environment, or each other, tell apart:
    /// runs of up to 32 steps are always decided.
    Undecided(Parting),
}

/// How the steps and fresh names of two equivalent runs correspond.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Correspondence {
    steps: Vec<StepId>,
    names: Vec<(Name, Name)>,
    same_leaks: bool,
}

impl Correspondence {
    /// Each step of the first run, in order, with its counterpart in the second.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (StepId, StepId)> {
        (0..self.steps.len() as u32).map(|step| (StepId(step), self.steps[step as usize]))
    }

    /// Each fresh name that a step of the first run used or passed, with its counterpart.
    pub fn names(&self) -> impl ExactSizeIterator<Item = (Name, Name)> {
        self.names.iter().copied()
    }

    /// Whether every private name that the environment uses was first let out by corresponding
    /// steps. If not, causal slices can differ: each keeps its own run's first leak.
    pub fn same_leaks(&self) -> bool {
        self.same_leaks
    }
}

impl Run {
    /// Decides causal equivalence, up to the numbering of the copies of each replication and the
    /// naming of fresh names, in time linear in the runs.
    pub fn equivalence(&self, other: &Run) -> Verdict {
        if self.model() != other.model() {
            return Verdict::Different(Parting::Models);
        }
        let mut pairing = Pairing::new(&self.log, &other.log);
        if let Err(parting) = pairing.pair_forced() {
            return Verdict::Different(parting);
        }
        match pair_copies(&mut pairing) {
            Ok(()) => {}
            Err(Mismatch { parting, is_certain: true }) => return Verdict::Different(parting),
            Err(Mismatch { parting, is_certain: false }) => return Verdict::Undecided(parting),
        }
        let steps: Vec<_> = pairing.steps.pairs().map(|(_, step)| StepId(step)).collect();
        let names = pairing.names.pairs().map(|(ours, theirs)| (Name(ours), Name(theirs)));
        let names: Vec<_> = names
            .filter(|&(name, _)| {
                matches!(self.origin(name), Origin::Restricted(_) | Origin::Environment)
            })
            .collect();
        let same_leaks = self.log.entries().all(|step| {
            let theirs = || other.log.entry(steps[step.id.index()]).used();
            let leaks = step.used().iter().map(|&name| self.leak(name));
            let leaks = leaks.map(|leak| leak.map(|step| steps[step.index()]));
            step.used().is_empty() || leaks.eq(theirs().iter().map(|&name| other.leak(name)))
        });
        Verdict::Equivalent(Correspondence { steps, names, same_leaks })
    }
}
