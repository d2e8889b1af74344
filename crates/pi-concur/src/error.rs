//! Why transitions cannot be reordered, or a witness does not hold.

use pi_transition::TransitionError;

/// Transitions, braids or witnesses do not fit together. Steps count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConcurError {
    /// Two things that must start from one process do not.
    #[error("the two start from different processes")]
    NotCoinitial,
    /// The transitions are not concurrent.
    #[error("the transitions consume the same prefix, or opposite sides of one choice")]
    Conflict,
    /// The step after this one cannot go before it.
    #[error("the step after step {0} depends on it")]
    Dependent(usize),
    /// The trace does not have both this step and the next.
    #[error("the trace has no step after step {0}")]
    NoNextStep(usize),
    /// A bound braid does not lead to two adjacent restrictions.
    #[error("the braid does not lead to two adjacent restrictions")]
    BraidMisfit,
    /// The second of two witnesses does not start where the first ends.
    #[error("the second witness does not start where the first ends")]
    NotComposable,
    /// A reordered transition is past a limit.
    #[error(transparent)]
    Transition(#[from] TransitionError),
}
