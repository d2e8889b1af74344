//! Concurrency and residuals of actions.

use pi_syntax::{Action, Renaming};

/// `a ⌣ a′`: how the actions of two concurrent transitions `t` and `u` stand to each other.
///
/// The actions alone do not say whether two extrusions share a binder, so this comes from
/// [`Pentagon::actions`](crate::Pentagon::actions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ConcurrentActions {
    /// Neither is bound, and they are not [`Closes`](Self::Closes).
    NeitherBound,
    /// Only that of `t` is bound.
    FirstBound,
    /// Only that of `u` is bound.
    SecondBound,
    /// Each binds a name of its own. The targets differ by a free braid.
    BothBound,
    /// Both extrude one binder.
    SameBinder,
    /// They close different binders at one `|`. The targets differ by a bound braid.
    Closes,
}

impl ConcurrentActions {
    /// `a′ ⌣ a`
    #[must_use]
    pub const fn flip(self) -> ConcurrentActions {
        match self {
            Self::FirstBound => Self::SecondBound,
            Self::SecondBound => Self::FirstBound,
            symmetric => symmetric,
        }
    }

    /// `a′/a`: the action of `u/t`, given that of `u`.
    pub fn residual(self, second: Action) -> Action {
        match (self, second) {
            // x̄(0)/ȳ(0) = (x+1)⟨0⟩
            (Self::SameBinder, Action::BoundOutput(x, z)) => Action::Output(x.under(1), z),
            // a′/b = push*a′
            (Self::FirstBound | Self::BothBound | Self::SameBinder, a) => {
                Renaming::push().action(a)
            }
            // a′/c = a′
            (Self::NeitherBound | Self::SecondBound | Self::Closes, a) => a,
        }
    }
}
