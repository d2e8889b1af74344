#![doc = include_str!("../README.md")]

/// The paper's notation is easier to read in a failed assertion than nested constructors are.
macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    )*};
}

mod action;
mod limit;
#[cfg(feature = "model")]
pub mod model;
mod name;
mod process;
mod renaming;

pub use action::Action;
pub use limit::{LimitError, MAX_DEPTH, MAX_NAMES, recurse};
pub use name::{Name, Payload};
pub use process::{Form, Hint, Process};
pub use renaming::Renaming;
