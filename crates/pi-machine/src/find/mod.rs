//! Breadth-first search for a shortest run that gets stuck or emits.
//!
//! A state is a multiset of interned threads. Its steps are taken by the machine's own engine and
//! pool, and the run that is found is taken again by a [`Machine`](crate::Machine).

mod canonical;
mod explorer;
mod forms;
mod path;
mod store;
mod supply;

use std::ops::ControlFlow;
use std::sync::Arc;

use pi_syntax::model::Model;

use crate::error::Error;
use crate::exec::code::Code;
use crate::exec::watch::Watch;
use crate::record::run::{Run, World};
use explorer::{Expansion, Explorer};
use store::{StateId, Store};

/// What to search for. By default: a stuck run in an open world, within ten million states and 1.5 GiB.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    world: World,
    emits: Option<String>,
    max_states: usize,
    max_memory: usize,
}

impl Default for Query {
    fn default() -> Query {
        Query { world: World::Open, emits: None, max_states: 10_000_000, max_memory: 3 << 29 }
    }
}

/// How far a search has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many different states it has seen.
    pub states: usize,
    /// No run of fewer steps than this is what was sought, unless `truncated`.
    pub depth: usize,
    /// It has left out steps of an unguarded recursion, as [`Limit::Recursion`] describes.
    pub truncated: bool,
}

/// The answer to a [`Query`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// What it came to.
    pub finding: Finding,
    /// How far it got.
    pub progress: Progress,
}

/// What a search came to.
#[derive(Clone, Debug)]
pub enum Finding {
    /// A shortest run of the kind sought. If [`Progress::truncated`], it is the shortest of those
    /// that were tried.
    Found(Box<Run>),
    /// The whole space was searched, and has no such run.
    None,
    /// The search stopped, or left something out.
    Inconclusive(Limit),
}

/// Why a search is inconclusive. It prints as a clause that can follow "because".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Query::max_states`].
    #[error("it reached the limit on states")]
    States,
    /// [`Query::max_memory`], or all that the system would give.
    #[error("it reached the limit on memory")]
    Memory,
    /// A state holds hundreds more fresh names than any one step makes, or ten million threads.
    #[error("the states keep growing, so there are probably infinitely many")]
    Growth,
    /// One state has millions of steps.
    #[error("one state has millions of possible steps")]
    Branching,
    /// An unguarded recursion such as `P = tau + ('b | P)` offers infinitely many unlike steps,
    /// and only the first were tried; or it is past the limit of [`Error::TooManyRounds`].
    #[error("an unguarded recursion offers more different steps than can be tried")]
    Recursion,
    /// The caller stopped it.
    #[error("it was interrupted")]
    Interrupted,
}

/// How many threads are looked at between reports.
const REPORT: usize = 1 << 17;

impl Query {
    /// Opens or closes the runs.
    #[must_use]
    pub fn world(self, world: World) -> Query {
        Query { world, ..self }
    }

    /// Seeks an output on this channel, as [`Options::until`](crate::Options::until) does, and not
    /// a stuck state.
    #[must_use]
    pub fn emits(self, channel: impl Into<String>) -> Query {
        Query { emits: Some(channel.into()), ..self }
    }

    /// Gives up rather than hold more states than this.
    #[must_use]
    pub fn max_states(self, max_states: usize) -> Query {
        Query { max_states, ..self }
    }

    /// Gives up when the states take more bytes than this.
    #[must_use]
    pub fn max_memory(self, max_memory: usize) -> Query {
        Query { max_memory, ..self }
    }

    /// Searches breadth first. Two states count as one only if they differ in nothing but
    /// thread order, fresh names, variables never read again, or untouched copies of a replication.
    ///
    /// # Errors
    /// As [`Machine::new`](crate::Machine::new).
    pub fn find(&self, model: impl Into<Arc<Model>>) -> Result<Search, Error> {
        self.find_with(model, |_| ControlFlow::Continue(()))
    }

    /// As [`Query::find`], reporting many times a second to a function that can stop the search.
    ///
    /// # Errors
    /// As [`Machine::new`](crate::Machine::new).
    pub fn find_with(
        &self,
        model: impl Into<Arc<Model>>,
        mut report: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Search, Error> {
        let code = Arc::new(Code::new(model.into()));
        let watch = Watch::new(&code.model, self.emits.as_deref())?;
        let mut explorer = Explorer::new(&code, self.world, watch);
        let mut store = Store::new(self.max_states);
        explorer.start().map_err(|fault| fault.at(None))?;

        let mut depth = 0;
        let goal = self.search(&mut explorer, &mut store, &mut depth, &mut report);
        let progress = Progress { states: store.len(), depth, truncated: explorer.truncated };
        let finding = match goal {
            Ok(Some(state)) => {
                let run = path::retrace(&code, &mut explorer, &store, state, self.emits.is_some())?;
                Finding::Found(Box::new(run))
            }
            Ok(None) if explorer.truncated => Finding::Inconclusive(Limit::Recursion),
            Ok(None) => Finding::None,
            Err(limit) => Finding::Inconclusive(limit),
        };
        Ok(Search { finding, progress })
    }

    /// The first state that is stuck, or that can emit.
    fn search(
        &self,
        explorer: &mut Explorer,
        store: &mut Store,
        depth: &mut usize,
        report: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Option<StateId>, Limit> {
        store.insert(&explorer.next, StateId(0))?;
        let (mut state, mut level_end, mut tried) = (Vec::new(), 1, 0);
        let mut id = StateId(0);
        while id.index() < store.len() {
            if id.index() == level_end {
                (*depth, level_end) = (*depth + 1, store.len());
            }
            store.read(id, &mut state);
            let expansion = explorer.expand(&state, |explorer, edge| {
                if edge.emits {
                    return Ok(true);
                }
                store.insert(&explorer.next, id)?;
                tried += 1 + explorer.next.len();
                if tried > REPORT {
                    tried = 0;
                    let truncated = explorer.truncated;
                    if report(Progress { states: store.len(), depth: *depth, truncated }).is_break()
                    {
                        return Err(Limit::Interrupted);
                    }
                }
                if store.bytes() + explorer.bytes() > self.max_memory {
                    Err(Limit::Memory)
                } else {
                    Ok(false)
                }
            })?;
            if expansion == Expansion::Stopped
                || expansion == Expansion::Stuck && self.emits.is_none()
            {
                return Ok(Some(id));
            }
            id.0 += 1;
        }
        Ok(None)
    }
}
