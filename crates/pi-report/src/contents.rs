//! What a report is about, as the text and the JSON both read it.

use pi_machine::{Impact, Limit, Progress, Run, Slice, Verdict};
use pi_syntax::model::{Diagnostics, Model, NodeId};

#[derive(Clone, Debug)]
pub(crate) struct Contents<'a> {
    pub subject: Subject<'a>,
    pub name: Option<String>,
    pub criterion: Option<String>,
    pub search: Option<Search<'a>>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject<'a> {
    Check(Result<&'a Model, &'a Diagnostics>),
    Run(&'a Run),
    Blocked(&'a Run),
    Slice(&'a Slice<'a>),
    Impact(&'a Impact<'a>),
    Shrink { before: &'a Run, after: &'a Run },
    Equivalence([&'a Run; 2], &'a Verdict),
    NotFound(Option<Limit>),
}

#[derive(Clone, Debug)]
pub(crate) struct Search<'a> {
    pub goal: Goal,
    pub progress: Progress,
    pub shortest: bool,
    pub model: Option<&'a Model>,
    pub growing: &'a [NodeId],
}

/// What a search looked for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// A stuck state.
    Stuck,
    /// An output on this channel.
    Emits(String),
    /// A thread that is blocked for good.
    Blocked,
}
