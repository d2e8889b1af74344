#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "quickcheck")]
pub mod arbitrary;
mod braid;
mod causal;
#[cfg(feature = "model")]
mod derivation;
#[cfg(feature = "model")]
mod named;
mod rename;
mod residual;
mod step;
mod trace;
mod unstep;

pub use braid::{Map, braid, map, unbraid, unmap};
#[cfg(feature = "model")]
pub use derivation::{Derivation, DerivationError};
#[cfg(feature = "model")]
pub use named::{Run, RunError, RunSlice};
pub use pi_concur as concur;
pub use pi_lattice::{self as lattice, Dependence, GaloisConnection, Lattice, SliceError};
pub use pi_syntax as syntax;
pub use pi_transition as transition;
pub use rename::RenTransition;
pub use residual::ActionResidual;
pub use step::{Step, step};
pub use trace::{Fwd, Replay, TraceSlice, bwd, fwd, replay, rewind};
pub use unstep::unstep;
