//! What a report is about, as the text and the JSON both read it.

use pi_machine::{Impact, Limit, Progress, Run, Slice, Verdict};
use pi_syntax::model::{Diagnostics, Model};

#[derive(Clone, Debug)]
pub(crate) struct Contents<'a> {
    pub subject: Subject<'a>,
    pub name: Option<String>,
    pub criterion: Option<String>,
    pub search: Option<Search>,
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
pub(crate) struct Search {
    pub progress: Progress,
    pub emits: Option<String>,
}
