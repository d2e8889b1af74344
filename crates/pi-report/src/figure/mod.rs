//! Slices to look at: a page, a graph and a table.

// Without the page, nothing reads the parts of a timeline that only a chart shows.
#![cfg_attr(not(feature = "html"), allow(dead_code))]

mod dot;
#[cfg(feature = "html")]
mod html;
mod latex;
mod term;
mod timeline;

use std::ops::Range;

use pi_machine::{Criterion, Dependence, Slice, StepId};

use crate::printable;
use crate::text::page::{clip, counted, number};

/// A backward slice, ready to be drawn.
///
/// ```
/// use pi_machine::{Criterion, Dependence, Machine, Options, model::Model};
///
/// let model = Model::parse("new a, b. ('a.b | a)")?;
/// let mut machine = Machine::new(model, &Options::default())?;
/// machine.run(100)?;
/// let run = machine.finish()?;
/// let criterion = Criterion::outcome(&run);
/// let figure = pi_report::Figure::new(&criterion, Dependence::Causal).name("tiny.pi");
/// assert!(figure.dot()?.starts_with("digraph"));
/// assert!(figure.latex()?.contains(r"\redex{\overline{a}.}"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure<'a> {
    criterion: &'a Criterion<'a>,
    dependence: Dependence,
    name: Option<String>,
    description: String,
}

/// Why a slice could not be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FigureError {
    /// The run has more steps than a table has rows.
    #[error("the run has {}, and a LaTeX table holds at most {most}", counted(*.steps, "step"))]
    #[non_exhaustive]
    TooLong {
        /// How many the run has.
        steps: usize,
        /// How many fit.
        most: usize,
    },
    /// The run has more threads at once than a table has columns.
    #[error(
        "the run has {} at once, and a LaTeX table holds at most {most}",
        counted(*.threads, "thread")
    )]
    #[non_exhaustive]
    TooWide {
        /// How many the run has.
        threads: usize,
        /// How many fit.
        most: usize,
    },
    /// The run could not be taken again. A run is checked when it is made, so this is a bug.
    #[error(transparent)]
    Playback(#[from] pi_machine::Error),
}

impl<'a> Figure<'a> {
    /// The slice for a criterion. Nothing is computed until a format is asked for.
    pub fn new(criterion: &'a Criterion<'a>, dependence: Dependence) -> Self {
        Self { criterion, dependence, name: None, description: "the criterion".to_owned() }
    }

    /// Names the file that the figure is about.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(clip(&printable(&name.into()), 200)), ..self }
    }

    /// Says what the slice was asked to explain, as in "step 7".
    pub fn criterion(self, description: impl Into<String>) -> Self {
        Self { description: clip(&printable(&description.into()), 300), ..self }
    }

    /// One self-contained page under 5 MB: the model beside a sequence chart, in which a click
    /// slices again. Of a long run it shows a window of steps. It takes time linear in the run.
    ///
    /// # Errors
    /// None in practice: see [`FigureError::Playback`].
    #[cfg(feature = "html")]
    pub fn html(&self) -> Result<String, FigureError> {
        html::render(self)
    }

    /// The causal order of the steps for Graphviz, without transitive edges and with the kept steps
    /// marked. Of a long run it shows a window of steps.
    ///
    /// # Errors
    /// None in practice: see [`FigureError::Playback`].
    pub fn dot(&self) -> Result<String, FigureError> {
        dot::render(self)
    }

    /// A document for `pdflatex` that holds a table like the paper's Figure 1. Each state has its
    /// row, where the next redex is bold and what the slice erases is grey.
    ///
    /// # Errors
    /// [`FigureError::TooLong`] and [`FigureError::TooWide`].
    pub fn latex(&self) -> Result<String, FigureError> {
        latex::render(self)
    }

    fn slice(&self) -> Slice<'a> {
        self.criterion.slice(self.dependence)
    }

    /// `scheduler.pi: stuck after 7 steps.`
    fn title(&self, slice: &Slice<'_>) -> String {
        let outcome = printable(&crate::text::outcome(slice.run()));
        self.name.iter().map(|name| format!("{name}: ")).chain([outcome]).collect()
    }

    /// `The causal slice for step 7 keeps 4 of 7 steps.` A pattern, which the description has
    /// between backticks, goes between the two halves of `code`.
    fn summary(&self, slice: &Slice<'_>, escape: fn(&str) -> String, code: [&str; 2]) -> String {
        let mark = |(nth, text): (usize, &str)| match nth % 2 {
            1 if !text.is_empty() => [code[0], &escape(text), code[1]].concat(),
            _ => escape(text),
        };
        format!(
            "The {} slice for {} keeps {} of {}.",
            crate::names::dependence(self.dependence),
            self.description.split('`').enumerate().map(mark).collect::<String>(),
            number(slice.step_count()),
            counted(slice.run().steps().len(), "step"),
        )
    }
}

/// At most `size` consecutive steps, counting from 0, that end soon after the last kept one.
fn window(slice: &Slice<'_>, size: usize) -> Range<usize> {
    let steps = slice.run().steps().len();
    let last = slice.steps().next_back().map_or(steps, StepId::number);
    let end = (last + (size / 10).min(10)).max(size).min(steps);
    end.saturating_sub(size)..end
}

fn step_ids(window: Range<usize>) -> impl Iterator<Item = StepId> + Clone {
    window.filter_map(|index| StepId::from_number(index + 1))
}

/// What a window leaves out, if anything.
fn left_out(slice: &Slice<'_>, window: &Range<usize>, name: &str) -> Option<String> {
    let steps = slice.run().steps().len();
    let shown = step_ids(window.clone()).filter(|&step| slice.keeps_step(step)).count();
    (window.len() < steps).then(|| {
        format!(
            "Steps {} to {} are shown. Left out: {}, of which {name} keeps {}.",
            number(window.start + 1),
            number(window.end),
            counted(steps - window.len(), "step"),
            number(slice.step_count() - shown),
        )
    })
}
