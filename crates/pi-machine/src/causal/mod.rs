//! The causal order of a run, and the runs that it leads to.

mod equivalence;
mod order;
mod pairing;
mod reorder;
mod shrink;

pub use equivalence::{Correspondence, Parting, Verdict};
pub use order::Causes;
