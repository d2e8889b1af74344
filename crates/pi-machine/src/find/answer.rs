//! What a search looks for, and what it comes to.

use std::fmt;

use pi_syntax::model::{BinderId, NodeId};

use crate::record::run::{Run, World};

/// What a search looks for. It prints as a clause that can follow "no run".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// A stuck state.
    Stuck,
    /// An output on this channel.
    Emits(String),
    /// A thread that is blocked for good.
    Blocked,
    /// A fault.
    Fails,
    /// A run with no output on this channel, after which none is possible.
    Misses(String),
    /// A run after which no output on this channel is possible.
    Starves(String),
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Goal::Stuck => write!(f, "gets stuck"),
            Goal::Emits(channel) => write!(f, "outputs on {channel}"),
            Goal::Blocked => write!(f, "leaves a thread blocked for good"),
            Goal::Fails => write!(f, "ends in a fault"),
            Goal::Misses(channel) => write!(f, "loses its chance of a first output on {channel}"),
            Goal::Starves(channel) => write!(f, "loses its chance of another output on {channel}"),
        }
    }
}

/// How far a search has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many different states it has seen. Where two searches take turns, it counts those of
    /// the one that answered, or else of the larger.
    pub states: usize,
    /// No run of fewer steps than this is what was sought, unless `truncated`.
    pub depth: usize,
    /// It has left out steps, as [`Limit::Recursion`] or [`Limit::Values`] describes.
    pub truncated: bool,
}

/// The answer to a [`Query`](crate::Query).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// What it looked for.
    pub goal: Goal,
    /// Whether an environment took part.
    pub world: World,
    /// It took no definition as a server: see [`Query::strict`](crate::Query::strict).
    pub strict: bool,
    /// What it came to.
    pub finding: Finding,
    /// How far it got.
    pub progress: Progress,
    /// It found a run, and knows that there is no shorter one.
    pub shortest: bool,
    /// If it is inconclusive and the states were seen to grow: where the threads that pile up
    /// are, in source order.
    pub growing: Vec<NodeId>,
    /// If it is inconclusive: the variables whose numbers were still growing.
    pub counters: Vec<Counter>,
    /// The first variable that it met for which [`Limit::Values`] holds.
    pub untried: Option<BinderId>,
    /// If the run is doomed: one that has all its steps but the last, and then comes to the output.
    /// There is none if the first state is doomed, or if the search for it met a limit.
    pub instead: Option<Box<Run>>,
}

/// A variable that came to ever larger numbers in a search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counter {
    /// The variable, which may be one of a built-in object's.
    pub variable: BinderId,
    /// That object, if the model declares it at its start: `count`, or `level[2]`.
    pub object: Option<String>,
    /// The number furthest from 0 that it held.
    pub reached: i64,
}

/// What a search came to.
#[derive(Clone, Debug)]
pub enum Finding {
    /// A shortest run of the kind sought. If [`Progress::truncated`], it is the shortest of those
    /// that were tried. Whatever is sought, it may be a run that ends in a fault instead.
    /// Only then, or under [`Query::blocked`](crate::Query::blocked), a question of progress or
    /// [`Query::random_runs`](crate::Query::random_runs), can it be longer, and
    /// [`Search::shortest`] is then false.
    Found(Box<Run>),
    /// The whole space was searched, and has no such run, nor one that ends in a fault.
    None,
    /// The search stopped, or left something out.
    Inconclusive(Limit),
}

/// Why a search is inconclusive. It prints as a clause that can follow "because".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Query::max_states`](crate::Query::max_states).
    #[error("it reached the limit on states")]
    States,
    /// [`Query::max_memory`](crate::Query::max_memory), or all that the system would give.
    #[error("it reached the limit on memory")]
    Memory,
    /// Some steps lead from a state to the same threads and more (see [`Search::growing`]); or a
    /// state holds hundreds more fresh names than any one step makes, or ten million threads.
    #[error("the states keep growing, so there are probably infinitely many")]
    Growth,
    /// One state has millions of steps.
    #[error("one state has millions of possible steps")]
    Branching,
    /// An unguarded recursion such as `P = tau + ('b | P)` offers infinitely many unlike steps,
    /// and only the first were tried; or it is past the limit of [`Error::TooManyRounds`](crate::Error::TooManyRounds).
    #[error("an unguarded recursion offers more different steps than can be tried")]
    Recursion,
    /// The caller stopped it.
    #[error("it was interrupted")]
    Interrupted,
    /// [`Query::max_time`](crate::Query::max_time).
    #[error("it reached the limit on time")]
    Time,
    /// An input has no range, and what it receives may have to equal a computed number or a name derived
    /// from a public one, in a test or as a channel. The environment is not tried with all of those.
    #[error("an input may need a value that the environment is not tried with")]
    Values,
}
