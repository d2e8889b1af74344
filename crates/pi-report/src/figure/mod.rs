//! Slices to look at: a page, a graph and a table.

// Without the page, nothing reads the parts of a timeline that only a chart shows.
#![cfg_attr(not(feature = "html"), allow(dead_code))]

mod dot;
pub(crate) mod error;
#[cfg(feature = "html")]
mod html;
mod latex;
mod subject;
mod term;
mod timeline;
mod window;

use pi_machine::{Criterion, Dependence, Search};

use self::error::FigureError;
use self::subject::FigureSubject;
use crate::style::printable;
use crate::words::clip;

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
    subject: FigureSubject<'a>,
}

impl<'a> Figure<'a> {
    /// The slice for a criterion. Nothing is computed until a format is asked for.
    pub fn new(criterion: &'a Criterion<'a>, dependence: Dependence) -> Self {
        let description = "the criterion".to_owned();
        Self {
            subject: FigureSubject {
                criterion,
                dependence,
                name: None,
                title: None,
                description,
                instead: None,
            },
        }
    }

    /// Names the file that the figure is about.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.subject.name = Some(clip(&printable(&name.into()), 200));
        self
    }

    /// Says what the slice was asked to explain, as in "step 7".
    pub fn criterion(mut self, description: impl Into<String>) -> Self {
        self.subject.description = clip(&printable(&description.into()), 300);
        self
    }

    /// Adds what the search that found the run has to say: for a doomed one, what could have been.
    pub fn search(mut self, search: &'a Search) -> Self {
        self.subject.instead = search.instead.as_deref();
        self
    }

    /// One self-contained page under 5 MB: the model beside a sequence chart, in which a click
    /// slices again. Of a long run it shows a window of steps. It takes time linear in the run.
    ///
    /// # Errors
    /// None in practice: see [`FigureError::Playback`].
    #[cfg(feature = "html")]
    pub fn html(&self) -> Result<String, FigureError> {
        html::render(&self.subject)
    }

    /// The causal order of the steps for Graphviz, without transitive edges and with the kept steps
    /// marked. Of a long run it shows a window of steps.
    ///
    /// # Errors
    /// None in practice: see [`FigureError::Playback`].
    pub fn dot(&self) -> Result<String, FigureError> {
        Ok(dot::render(&self.subject))
    }

    /// A document for `pdflatex` that holds a table like the paper's Figure 1. Each state has its
    /// row, where the next redex is bold and what the slice erases is grey.
    ///
    /// # Errors
    /// [`FigureError::TooLong`] and [`FigureError::TooWide`].
    pub fn latex(&self) -> Result<String, FigureError> {
        latex::render(&self.subject)
    }
}
