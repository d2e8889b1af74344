//! The cursors through which a run is read.
//!
//! A **cursor** is a run and a place in it: a [`Step`], or a [`Thread`] with its [`Offer`]s. It gives
//! the model's own nodes and names, so a reader needs none of the log's tables. A run keeps only its
//! final threads; a [`Playback`] takes its steps again to show the earlier ones.

mod playback;
mod run;
mod step;
mod thread;

pub use playback::Playback;
pub use step::Step;
pub use thread::{Offer, Thread, ThreadId};
