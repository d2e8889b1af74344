//! What a figure is of, and the caption that says so.

use pi_machine::{Criterion, Dependence, Slice};

use crate::notation;
use crate::style::printable;
use crate::words::{counted, number, with_code};

#[derive(Clone, Debug)]
pub(super) struct Subject<'a> {
    pub criterion: &'a Criterion<'a>,
    pub dependence: Dependence,
    pub name: Option<String>,
    pub description: String,
}

impl<'a> Subject<'a> {
    pub fn slice(&self) -> Slice<'a> {
        self.criterion.slice(self.dependence)
    }

    /// `scheduler.pi: stuck after 7 steps.`
    pub fn title(&self, slice: &Slice<'_>) -> String {
        let outcome = printable(&notation::outcome(slice.run()));
        self.name.iter().map(|name| format!("{name}: ")).chain([outcome]).collect()
    }

    /// `The causal slice for step 7 keeps 4 of 7 steps.` A pattern, which the description has
    /// between backticks, goes between the two halves of `code`.
    pub fn summary(
        &self,
        slice: &Slice<'_>,
        escape: fn(&str) -> String,
        code: [&str; 2],
    ) -> String {
        format!(
            "The {} slice for {} keeps {} of {}.",
            notation::dependence(self.dependence),
            with_code(&self.description, escape, code),
            number(slice.step_count()),
            counted(slice.run().steps().len(), "step"),
        )
    }
}
