//! The causal order of a run, and the runs that it leads to.
//!
//! `order` says which steps must come before which. `reorder` and `shrink` make new runs that
//! respect it, and `undo` finds what can stay without a step. `retake` makes a run of some of the
//! steps. `equivalence` compares two runs: `pairing` makes the pairs that are forced, and `search`
//! chooses the rest, guided by `fingerprints`.

mod bijection;
mod equivalence;
mod fingerprints;
mod order;
mod pairing;
mod reorder;
pub(crate) mod retake;
mod search;
mod shrink;
pub(crate) mod undo;

pub use equivalence::{Correspondence, Verdict};
pub use order::Causes;
pub use pairing::Parting;
