//! What a figure is of, and the caption that says so.

use pi_machine::{Criterion, Dependence, Run, Slice};

use crate::style::printable;
use crate::words::{counted, number, with_code};
use crate::{doom, notation};

#[derive(Clone, Debug)]
pub(super) struct FigureSubject<'a> {
    pub criterion: &'a Criterion<'a>,
    pub dependence: Dependence,
    pub name: Option<String>,
    /// Stands in place of the name and the outcome.
    pub title: Option<String>,
    pub description: String,
    pub instead: Option<&'a Run>,
}

impl<'a> FigureSubject<'a> {
    pub fn slice(&self) -> Slice<'a> {
        self.criterion.slice(self.dependence)
    }

    /// `scheduler.pi: stuck after 7 steps.`
    pub fn title(&self, slice: &Slice<'_>) -> String {
        let outcome = printable(&notation::outcome(slice.run()));
        let named = self.name.iter().map(|name| format!("{name}: ")).chain([outcome]);
        self.title.clone().unwrap_or_else(|| named.collect())
    }

    /// `The causal slice for step 7 keeps 4 of 7 steps.` A pattern, which the description has
    /// between backticks, goes between the two halves of `code`.
    pub fn summary(
        &self,
        slice: &Slice<'_>,
        escape: fn(&str) -> String,
        code: [&str; 2],
    ) -> String {
        let doom = doom::caption(slice.run(), self.instead);
        let doom: String =
            doom.iter().map(|text| format!(" {}", escape(&printable(text)))).collect();
        format!(
            "The {} slice for {} keeps {} of {}.{doom}",
            notation::dependence(self.dependence),
            with_code(&self.description, escape, code),
            number(slice.step_count()),
            counted(slice.run().steps().len(), "step"),
        )
    }
}
