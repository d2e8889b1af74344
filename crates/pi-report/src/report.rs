//! A report, as a caller puts it together.

use std::io::{self, Write};

use pi_machine::{Goal, Impact, Limit, Progress, Run, Slice, Verdict, World};
use pi_syntax::model::{Diagnostics, Model};

use crate::compared::Compared;
use crate::contents::{Contents, Search, Subject};
use crate::style::Style;
use crate::{json, text};

/// A result, ready to be written as text for people or as JSON for scripts.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report<'a> {
    contents: Contents<'a>,
}

impl<'a> Report<'a> {
    fn of(subject: Subject<'a>) -> Self {
        let contents =
            Contents { subject, name: None, criterion: None, search: None, notes: Vec::new() };
        Self { contents }
    }

    /// Whether a text is a model. The text form only counts the errors and warnings:
    /// [`render_diagnostics`](crate::render_diagnostics) shows them.
    pub fn check(parsed: Result<&'a Model, &'a Diagnostics>) -> Self {
        Self::of(Subject::Check(parsed))
    }

    /// How a run ended, the threads that remain, and its steps.
    pub fn run(run: &'a Run) -> Self {
        Self::of(Subject::Run(run))
    }

    /// How a run ended, and the parts of the model and the steps that a backward slice keeps.
    pub fn slice(slice: &'a Slice<'a>) -> Self {
        Self::of(Subject::Slice(slice))
    }

    /// What a run loses without the erased parts.
    pub fn impact(impact: &'a Impact<'a>) -> Self {
        Self::of(Subject::Impact(impact))
    }

    /// A shrunk run, and how many steps it dropped.
    pub fn shrink(before: &'a Run, after: &'a Run) -> Self {
        Self::of(Subject::Shrink { before, after })
    }

    /// How two runs correspond, or where they part. `answer` is not checked: it must be
    /// `first.equivalence(second)`, in that order.
    pub fn equivalence(first: &'a Run, second: &'a Run, answer: &'a Verdict) -> Self {
        Self::of(Subject::Equivalence([first, second], answer))
    }

    /// Whether two models are the same, and if not, a sliced run of each that shows it.
    pub fn comparison(compared: Compared<'a>) -> Self {
        Self::of(Subject::Comparison(compared))
    }

    /// A search that found no run: there is none, unless it met a limit. Say what it was with
    /// [`Report::search`].
    pub fn not_found(limit: Option<Limit>) -> Self {
        Self::of(Subject::NotFound(limit))
    }

    /// Names the file that the report is about.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.contents.name = Some(name.into());
        self
    }

    /// Says in the text what a slice was asked to explain, as in "step 7".
    pub fn criterion(mut self, description: impl Into<String>) -> Self {
        self.contents.criterion = Some(description.into());
        self
    }

    /// Says that this came of searching so far for a shortest run that outputs on the
    /// channel `emits`, or else for one that gets stuck.
    /// [`Report::search`] says more.
    pub fn searched(mut self, progress: Progress, emits: Option<&str>) -> Self {
        let goal = emits.map_or(Goal::Stuck, |channel| Goal::Emits(channel.to_owned()));
        let shortest = !progress.truncated;
        self.contents.search = Some(Search {
            goal,
            world: World::Open,
            strict: false,
            progress,
            shortest,
            model: None,
            growing: &[],
            counters: &[],
            untried: None,
            instead: None,
        });
        self
    }

    /// Says that this came of searching a model: what for, how far the search got, whether its run
    /// is a shortest one, what it took as servers, and what grew without end.
    pub fn search(mut self, model: &'a Model, search: &'a pi_machine::Search) -> Self {
        let (progress, shortest, growing) = (search.progress, search.shortest, &search.growing[..]);
        let (goal, world, strict) = (search.goal.clone(), search.world, search.strict);
        self.contents.search = Some(Search {
            goal,
            world,
            strict,
            progress,
            shortest,
            model: Some(model),
            growing,
            counters: &search.counters,
            untried: search.untried,
            instead: search.instead.as_deref(),
        });
        self
    }

    /// Adds sentences to the end of the text.
    pub fn notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.contents.notes.extend(notes);
        self
    }

    /// The report for people: a few screens at most, however long the run or large the model.
    /// Its wording can change between releases.
    pub fn text(&self, style: Style) -> String {
        text::render(&self.contents, style)
    }

    /// Streams the report as one JSON object, in blocks: `out` needs no buffer.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        json::write(&self.contents, &mut out)
    }
}
