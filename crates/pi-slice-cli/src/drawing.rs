//! The formats of a slice that are not reports.

use pi_machine::{Criterion, Dependence, Run, Search, Slice};
use pi_report::{Figure, FigureError};

use crate::args::{Keeping, SliceFormat};
use crate::failure::Result;
use crate::terminal::during;
use crate::{choosing, memory};

/// The sliced model or the figure: none for a format that is a report.
pub fn draw(format: SliceFormat, slice: &Slice<'_>, figure: &Figure<'_>) -> Result<Option<String>> {
    match format {
        SliceFormat::Model => Ok(Some(pi_report::sliced_model(slice))),
        _ => self::figure(format, slice.run(), figure),
    }
}

/// The same, for what a run remembers or else for how it ends.
pub fn outcome(
    format: SliceFormat,
    run: &Run,
    name: &str,
    search: Option<&Search>,
) -> Result<Option<String>> {
    let criterion = Criterion::outcome(run);
    let description = choosing::description(run, &Keeping::default());
    let figure = Figure::new(&criterion, Dependence::Causal).name(name).criterion(description);
    let figure = search.into_iter().fold(figure, Figure::search);
    draw(format, &criterion.slice(Dependence::Causal), &figure)
}

/// None for a format that is no figure. A figure takes the slices that it needs.
pub fn figure(format: SliceFormat, run: &Run, figure: &Figure<'_>) -> Result<Option<String>> {
    let large = |draw: &dyn Fn() -> Result<String, FigureError>| -> Result<String> {
        memory::room_to_draw(run)?;
        Ok(during("drawing", draw)?)
    };
    Ok(Some(match format {
        SliceFormat::Text | SliceFormat::Json | SliceFormat::Model => return Ok(None),
        SliceFormat::Html => large(&|| figure.html())?,
        SliceFormat::Dot => large(&|| figure.dot())?,
        SliceFormat::Latex => figure.latex()?,
    }))
}
