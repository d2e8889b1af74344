//! The causal order of a run, and the runs that it leads to.
//!
//! `order` says which steps must come before which. `reorder`, `shrink` and `undo` make new runs
//! that respect it, the last two through `retake`. `equivalence` compares two runs: `pairing` makes
//! the pairs that are forced, and `search` chooses the rest, guided by `fingerprints`.

mod bijection;
mod equivalence;
mod fingerprints;
mod order;
mod pairing;
mod reorder;
mod retake;
mod search;
mod shrink;
mod undo;

pub use equivalence::{Correspondence, Verdict};
pub use order::Causes;
pub use pairing::Parting;
pub use undo::Undone;
