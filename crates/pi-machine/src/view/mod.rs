//! A finished run, and the cursors through which it is read.

mod playback;
mod run;
mod step;
mod thread;

pub use playback::Playback;
pub use run::{Outcome, Run};
pub use step::Step;
pub use thread::{Offer, Thread, ThreadId};
