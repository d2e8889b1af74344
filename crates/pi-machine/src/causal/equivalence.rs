//! Whether two runs are interleavings of each other.

use super::pairing::Pairing;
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
    /// It takes many copies that only the names from the environment, or each other, tell apart.
    Undecided(Parting),
}

/// Where two runs part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parting {
    /// They are runs of different models.
    Models,
    /// A step of the first has no counterpart in the second.
    First {
        /// The step of the first run.
        step: StepId,
        /// The step of the second that consumes one of its prefixes in another way, if one does.
        instead: Option<StepId>,
    },
    /// The second has all the steps of the first, and this is the earliest of its others.
    Second(StepId),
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
        if let Err(parting) = pairing.complete() {
            let certain = pairing.is_certain();
            return if certain { Verdict::Different(parting) } else { Verdict::Undecided(parting) };
        }
        let steps: Vec<_> = pairing.steps.pairs().map(|(_, step)| StepId(step)).collect();
        let names = pairing.names.pairs().map(|(ours, theirs)| (Name(ours), Name(theirs)));
        let names: Vec<_> = names
            .filter(|&(name, _)| {
                matches!(self.origin(name), Origin::Restricted(_) | Origin::Environment)
            })
            .collect();
        let used = self.used_names();
        let same_leaks =
            names.iter().filter(|(name, _)| used[name.index()]).all(|&(ours, theirs)| {
                self.leak(ours).map(|step| steps[step.index()]) == other.leak(theirs)
            });
        Verdict::Equivalent(Correspondence { steps, names, same_leaks })
    }
}
