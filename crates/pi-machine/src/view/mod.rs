//! The cursors through which a run is read.

mod playback;
mod run;
mod step;
mod thread;

pub use playback::Playback;
pub use step::Step;
pub use thread::{Offer, Thread, ThreadId};
