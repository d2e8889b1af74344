#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod blocking;
mod compared;
mod contents;
mod diagnostics;
mod doom;
mod fault;
mod figure;
mod json;
mod notation;
mod objects;
mod report;
mod style;
mod text;
mod thread_names;
mod warnings;
mod words;

pub use compared::Compared;
pub use diagnostics::render_diagnostics;
pub use figure::Figure;
pub use figure::error::FigureError;
/// The crate whose results these are.
pub use pi_machine as machine;
pub use report::Report;
pub use style::{Style, printable};
pub use text::briefing::Briefing;
pub use thread_names::ThreadNames;

/// The model's own text, with `_` for what the slice erases. It parses and runs.
///
/// Control characters in its comments are made [`printable`].
pub fn sliced_model(slice: &pi_machine::Slice<'_>) -> String {
    style::printable_lines(&slice.text())
}
