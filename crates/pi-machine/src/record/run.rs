//! A recorded run: its log, how it ended, and what it was made for.

use std::fmt;

use pi_syntax::model::{Model, Scalar};

use super::log::Log;
use super::names::{Label, Names, Origin};
use crate::exec::code::Code;
use crate::exec::engine::{Closure, Engine};
use crate::exec::pool::Pool;
use crate::exec::watch::Watch;
use crate::ids::{Instance, Name, Site, StepId};

/// Whether an environment takes part in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum World {
    /// The environment receives and sends on the names that it knows: the free ones, its own,
    /// and those sent to it.
    #[default]
    Open,
    /// The model's threads talk only to each other.
    Closed,
}

impl World {
    #[inline]
    pub(crate) fn shares(self, names: &Names, name: Name) -> bool {
        self == World::Open && names.is_known(name)
    }
}

/// The steps and instances that a criterion asks for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Demand {
    pub steps: Vec<StepId>,
    pub instances: Vec<Instance>,
    /// The final threads that it explains as blocked for good.
    pub blocked: Vec<Site>,
    /// The channel on which it explains that no output can follow.
    pub doomed: Option<String>,
}

impl Demand {
    /// A step and the names that it passed.
    pub fn of_step(log: &Log, step: StepId) -> Demand {
        let payloads = (0..).map_while(|index| log.payload(step, index));
        Demand { steps: vec![step], instances: payloads.collect(), ..Demand::default() }
    }

    pub fn add(&mut self, other: &Demand) {
        self.steps.extend(&other.steps);
        self.instances.extend(&other.instances);
        self.blocked.extend(&other.blocked);
        self.doomed = self.doomed.take().or_else(|| other.doomed.clone());
    }
}

/// How a run ended. It prints in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// Nothing can move, though a thread that is not idle waits at a prefix that is not under a `!`.
    Stuck,
    /// No step is possible, and only replications and idle threads remain.
    Finished,
    /// It came to what was sought: an output, or the criterion that it was shrunk for.
    Reached,
    /// It was stopped, and could go on.
    Limit,
    /// It was found or shrunk for threads that are blocked for good, whether or not others could go on.
    Blocked,
    /// It ended in a fault: see [`Run::fault`].
    Failed,
    /// It was found because no output on some channel can follow it: see [`Run::doomed`].
    Doomed,
}

impl Outcome {
    pub(crate) fn of(pool: &Pool, engine: &Engine) -> Outcome {
        if engine.failure.is_some() {
            Outcome::Failed
        } else if pool.can_step() {
            Outcome::Limit
        } else if pool.is_waiting(engine) {
            Outcome::Stuck
        } else {
            Outcome::Finished
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Outcome::Stuck => "stuck",
            Outcome::Finished => "finished",
            Outcome::Reached => "reached",
            Outcome::Limit => "limit",
            Outcome::Blocked => "blocked",
            Outcome::Failed => "failed",
            Outcome::Doomed => "doomed",
        })
    }
}

/// A model, the steps that it took, and the threads that remain.
#[derive(Clone)]
pub struct Run {
    pub(crate) log: Log,
    pub(crate) world: World,
    pub(crate) outcome: Outcome,
    pub(crate) sought: Option<Demand>,
    pub(crate) engine: Engine,
    pub(crate) threads: Vec<Closure>,
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut run = f.debug_struct("Run");
        run.field("outcome", &self.outcome).field("steps", &self.log.len()).finish_non_exhaustive()
    }
}

impl Run {
    pub(crate) fn sorted(mut self) -> Run {
        self.threads.sort_unstable_by_key(|&thread| self.engine.site(thread));
        self
    }

    /// The place of a final thread among them all.
    pub(crate) fn place(&self, site: Site) -> Option<usize> {
        self.threads.binary_search_by_key(&site, |&thread| self.engine.site(thread)).ok()
    }

    #[inline]
    pub(crate) fn code(&self) -> &Code {
        &self.log.code
    }

    /// The model that ran.
    pub fn model(&self) -> &Model {
        &self.code().model
    }

    /// Whether an environment took part.
    pub fn world(&self) -> World {
        self.world
    }

    /// How it ended.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The steps of the criterion that the run remembers, if it remembers one: the output that was
    /// sought, or those among what it was shrunk for.
    pub fn sought(&self) -> Option<&[StepId]> {
        self.sought.as_ref().map(|demand| &demand.steps[..])
    }

    /// The channel on which no output can follow, if a search has shown that.
    pub fn doomed(&self) -> Option<&str> {
        self.sought.as_ref()?.doomed.as_deref()
    }

    #[inline]
    pub(crate) fn is_watched(&self, watch: &Watch, name: Name) -> bool {
        watch.covers(&self.code().values, name, |root| match self.origin(root) {
            Origin::Restricted(binder) => watch.is_binder(binder),
            _ => watch.is_global(root),
        })
    }

    /// How to show a name of this run.
    pub fn label(&self, name: Name) -> Label<'_> {
        self.log.names.label(self.code(), name)
    }

    /// Where a name of this run came from.
    pub fn origin(&self, name: Name) -> Origin {
        self.log.names.origin(name)
    }

    /// The number or truth value that a value is, if it is one.
    pub fn scalar(&self, value: Name) -> Option<Scalar> {
        self.code().values.scalar(value)
    }

    /// What a name is derived from, if it is: `fork[2]` for `fork[2]:lock`, and `fork` for that.
    pub fn base(&self, name: Name) -> Option<Name> {
        self.code().values.ancestors(name).nth(1)
    }

    /// The values that a queue holds, oldest first, if this stands for them.
    pub fn items(&self, value: Name) -> Option<Vec<Name>> {
        self.code().values.items(value)
    }

    /// The step that first sent a private name, or one that it is derived from, to the environment.
    pub fn leak(&self, name: Name) -> Option<StepId> {
        self.log.names.leak(name)
    }
}
