//! The formats of a slice that are not reports.

use pi_machine::Slice;
use pi_report::Figure;

use crate::args::SliceFormat;
use crate::failure::Result;
use crate::memory;
use crate::terminal::during;

/// The sliced model or the figure: none for a format that is a report.
pub fn draw(format: SliceFormat, slice: &Slice<'_>, figure: &Figure<'_>) -> Result<Option<String>> {
    if matches!(format, SliceFormat::Html | SliceFormat::Dot) {
        memory::room_to_draw(slice.run())?;
    }
    Ok(Some(match format {
        SliceFormat::Text | SliceFormat::Json => return Ok(None),
        SliceFormat::Model => pi_report::sliced_model(slice),
        SliceFormat::Html => during("drawing", || figure.html())?,
        SliceFormat::Dot => during("drawing", || figure.dot())?,
        SliceFormat::Latex => figure.latex()?,
    }))
}
