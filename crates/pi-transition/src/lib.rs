#![doc = include_str!("../README.md")]

mod derive;
mod enumerate;
mod error;
#[cfg(feature = "model")]
mod named;
mod redex;
mod trace;
mod transition;

pub use enumerate::{redexes, transitions};
pub use error::TransitionError;
#[cfg(feature = "model")]
pub use named::{NamedError, NamedTrace};
/// The crate whose terms these are.
pub use pi_syntax as syntax;
pub use redex::{Move, Redex, Side};
pub use trace::Trace;
pub use transition::{Rule, Transition};
