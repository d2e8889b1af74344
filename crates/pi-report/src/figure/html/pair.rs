//! The page of a comparison: how the sides differ, and then the page of each in a frame.

use askama::Template;
use pi_machine::{Criterion, Dependence, Likeness};

use super::{MAX_BYTES, render_within};
use crate::compared::{Compared, Half};
use crate::figure::error::FigureError;
use crate::figure::{Figure, FigureSubject};
use crate::style::{Tone, printable};

#[derive(Template)]
#[template(path = "pair.html")]
struct Pair<'a> {
    title: String,
    /// Each paragraph, after its class.
    story: Vec<(&'a str, String)>,
    /// The name of each side, and its page as the value of an attribute.
    frames: Vec<(String, String)>,
    style: &'a str,
}

impl Compared<'_> {
    /// One self-contained page that has the [`Figure::html`] of each side of a difference. None if
    /// the comparison found no difference.
    ///
    /// # Errors
    /// As [`Figure::html`].
    pub fn html(self) -> Result<Option<String>, FigureError> {
        let Likeness::Different(difference) = &self.comparison.likeness else { return Ok(None) };
        let frame = |half: Half<'_>| {
            let criterion = Criterion::outcome(half.run);
            let title = printable(&format!("The {}, {}", half.side, self.name(half.side)));
            let figure = Figure::new(&criterion, Dependence::Causal).criterion(half.criterion);
            // Escaping adds a little.
            let page = render_within(
                &FigureSubject { title: Some(title.clone()), ..figure.subject },
                MAX_BYTES / 3,
            )?;
            Ok((title, page.replace('&', "&amp;").replace('\'', "&#39;")))
        };
        let frames =
            Half::both(difference).map(frame).into_iter().collect::<Result<_, FigureError>>()?;
        let paragraph = |(tone, text): (Tone, String)| match tone {
            Tone::Alarm => ("note alarm", printable(&text)),
            Tone::Strong => ("actions", printable(&text)),
            _ => ("", printable(&text.replace('`', ""))),
        };
        let story = self.story(difference).into_iter().map(paragraph).collect();
        let (title, style) = (printable(&self.title()), include_str!("page.css"));
        Ok(Some(Pair { title, story, frames, style }.to_string()))
    }
}
