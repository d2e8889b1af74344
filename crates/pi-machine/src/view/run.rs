//! A recorded run.

use std::fmt;

use pi_syntax::model::Model;
use rustc_hash::FxHashMap;

use super::{Step, Thread};
use crate::World;
use crate::exec::code::Code;
use crate::exec::engine::{Closure, Engine};
use crate::exec::pool::Pool;
use crate::ids::{Name, StepId, UnfoldingId};
use crate::record::log::Log;
use crate::record::names::{Label, Origin};
use crate::slicing::criterion::Demand;

/// How a run ended. It prints in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// Nothing can move, though some prefix that is not under a `!` still waits.
    Stuck,
    /// No step is possible, and only replications remain.
    Finished,
    /// It came to what was sought: an output, or the criterion that it was shrunk for.
    Reached,
    /// It was stopped, and could go on.
    Limit,
}

impl Outcome {
    pub(crate) fn of(pool: &Pool, engine: &Engine) -> Outcome {
        if pool.can_step() {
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
    /// Unfoldings that are listed but that no step opened: a remembered criterion can look into one.
    pub(crate) unopened: Vec<UnfoldingId>,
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

    /// The steps, in order.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> + DoubleEndedIterator {
        self.log.entries().map(|entry| Step { run: self, entry })
    }

    /// One step, if the run is that long.
    pub fn step(&self, id: StepId) -> Option<Step<'_>> {
        (id.index() < self.log.len()).then(|| Step { run: self, entry: self.log.entry(id) })
    }

    /// The threads that remain, in source order.
    pub fn threads(&self) -> impl ExactSizeIterator<Item = Thread<'_>> + DoubleEndedIterator {
        self.threads.iter().map(|&closure| Thread { run: self, closure, replay: None })
    }

    /// The remaining threads that can still use a name, in source order.
    pub fn holders(&self, name: Name) -> impl Iterator<Item = Thread<'_>> {
        let (code, liveness) = (self.code(), self.code().liveness());
        let mentions = match self.origin(name) {
            Origin::Free(id) => liveness.mentions(self.model(), id),
            _ => Vec::new(),
        };
        let mut free = FxHashMap::default();
        self.threads().filter(move |thread| {
            let Closure { node, frame } = thread.closure;
            let variables = free.entry(node).or_insert_with(|| code.live_variables(node));
            mentions.get(node.index()) == Some(&true)
                || variables.iter().any(|&var| self.engine.frames.var(frame, var) == name)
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

    /// The step that first sent a private name to the environment, if one did.
    pub fn leak(&self, name: Name) -> Option<StepId> {
        self.log.names.leak(name)
    }
}
