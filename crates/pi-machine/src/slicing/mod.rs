//! Slicing as reachability over instances: one sweep of the steps, backward or forward.

mod backward;
mod criterion;
mod forward;
mod impact;
mod marks;
mod needs;
mod pattern;
mod slice;
pub(crate) mod unfoldings;

pub use criterion::Criterion;
pub use impact::Impact;
pub use slice::Slice;

/// What a part of a run depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dependence {
    /// Holes get stuck: a continuation needs the step that released it, and a prefix needs its
    /// channel. So the sliced model can take the kept steps again.
    #[default]
    Causal,
    /// Definitions 7 and 9: only where a part of the state came from.
    Data,
}
