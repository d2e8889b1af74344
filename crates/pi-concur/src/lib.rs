#![doc = include_str!("../README.md")]

mod action;
mod braid;
mod braiding;
mod cofinal;
mod equivalence;
mod error;
mod interleavings;
mod residual;
mod swap;

pub use action::ConcurrentActions;
pub use braid::{BoundBraid, Braid, Frame};
pub use braiding::Braiding;
pub use cofinal::Pentagon;
pub use equivalence::{Equivalence, Verdict, compare};
pub use error::ConcurError;
pub use interleavings::{Interleavings, interleavings};
/// The crate whose terms these are.
pub use pi_syntax as syntax;
/// The crate whose transitions and traces these are.
pub use pi_transition as transition;
pub use residual::{concurrent, residual};
