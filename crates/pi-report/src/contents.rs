//! What a report is about, as the text and the JSON both read it.

use pi_machine::{Counter, Goal, Impact, Limit, Progress, Run, Slice, Verdict, World};
use pi_syntax::model::{BinderId, Definition, Diagnostics, Model, NodeId, Position};

use crate::compared::Compared;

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
    Slice(&'a Slice<'a>),
    Impact(&'a Impact<'a>),
    Shrink { before: &'a Run, after: &'a Run },
    Equivalence([&'a Run; 2], &'a Verdict),
    NotFound(Option<Limit>),
    Comparison(Compared<'a>),
}

#[derive(Clone, Debug)]
pub(crate) struct Search<'a> {
    pub goal: Goal,
    pub world: World,
    pub strict: bool,
    pub progress: Progress,
    pub shortest: bool,
    pub model: Option<&'a Model>,
    pub growing: &'a [NodeId],
    pub counters: &'a [Counter],
    pub untried: Option<BinderId>,
    pub instead: Option<&'a Run>,
}

impl<'a> Search<'a> {
    /// The numbers that kept growing: what to call each, the place of its variable unless that is in
    /// a built-in object, and how far it got.
    pub fn counters(&self) -> impl Iterator<Item = (String, Option<Position>, i64)> {
        self.counters.iter().filter_map(|counter| {
            let (model, reached) = (self.model?, counter.reached);
            let variable = model.binder(counter.variable)?;
            Some(match &counter.object {
                Some(object) => (object.clone(), None, reached),
                None => (
                    variable.name().to_owned(),
                    Some(model.position(variable.span().start)),
                    reached,
                ),
            })
        })
    }

    /// The definitions that it let wait for ever.
    pub fn servers(&self) -> Vec<Definition<'a>> {
        self.model.filter(|_| !self.strict).map(pi_machine::servers).unwrap_or_default()
    }
}
