#![doc = include_str!("../README.md")]

mod causal;
mod step;
mod trace;
mod unstep;

pub use pi_lattice::{Deps, GaloisConnection, Lattice, SliceError};
pub use step::{Step, step};
pub use trace::{Fwd, Replay, TraceSlice, bwd, fwd, replay, rewind};
pub use unstep::unstep;
pub use {
    pi_concur as concur, pi_lattice as lattice, pi_syntax as syntax, pi_transition as transition,
};
