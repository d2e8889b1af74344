//! Slicing as reachability over instances: one sweep of the steps, backward or forward.
//!
//! An **instance** is a part of the model in one unfolding. What each **needs** is stated in
//! `graph/rules.rs`: read that first. Every need points back in time, so a sweep gets the same
//! answers with a **mark** for each instance and no list of edges. A node is **guarded** if there is
//! a prefix above it in its body, and **released** once all such prefixes are consumed.
//!
//! | Module | Has |
//! | --- | --- |
//! | `criterion`, `pattern` | what to explain |
//! | `unfoldings` | the run's unfoldings, and those that a look into a final thread adds |
//! | `origins` | where the value of a variable, or of a queue's oldest item, came from |
//! | `marks`, `parts` | a set of instances, and a set of the model's parts |
//! | `needs` | the rules as a table for each node and name, and the masks that speed the sweeps up |
//! | `backward`, `slice` | the sweep that marks what is kept, and its result |
//! | `forward`, `impact` | the sweep that marks what is lost, and its result |

mod backward;
mod criterion;
mod forward;
mod impact;
mod marks;
mod needs;
pub(crate) mod origins;
mod parts;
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
