//! Why something is not a transition.

use pi_syntax::{Action, LimitError};

/// A derivation does not fit its process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TransitionError {
    /// A rule or a path expects one constructor, and the process has another.
    #[error("the derivation expects {expected} where the process has {found}")]
    WrongForm {
        /// The constructor expected, in words.
        expected: &'static str,
        /// The constructor found, in words.
        found: &'static str,
    },
    /// A premise, or the next step of a trace, starts from some other process.
    #[error("the transition starts from another process than the one it is applied to")]
    WrongSource,
    /// The rule is not the one for its premise's action.
    #[error("the rule does not apply to the action {0}")]
    WrongAction(Action),
    /// The two actions are not an input and an output on one channel.
    #[error("the actions {0} and {1} are not an input and an output on one channel")]
    NotComplementary(Action, Action),
    /// The two prefixes of a redex are one prefix, or on opposite sides of a `+`.
    #[error("the two prefixes are not on opposite sides of a parallel composition")]
    NotParallel,
    /// An action would leave the scope of its own channel.
    #[error("the channel is restricted, so the action cannot be seen from outside")]
    Restricted,
    /// The source, the target or the derivation is too large.
    #[error(transparent)]
    Limit(#[from] LimitError),
}
