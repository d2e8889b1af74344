//! Actions (Figure 2).

use std::fmt;

use crate::{Name, Payload};

/// The label `a` of a transition, or a slice of one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Action {
    /// `□`
    Hole,
    /// An input on `x`. The received name is `0` in the target.
    Input(Name),
    /// `x̄⟨z⟩`
    Output(Name, Payload),
    /// `x̄(z)`, an output that extrudes a binder. The payload is `0`, the name that the binder
    /// has in the target, or `□` in a slice.
    BoundOutput(Name, Payload),
    /// `τ`
    Tau,
}

impl Action {
    /// Whether the action is a `b`, which adds a name to the context, and not a `c`.
    pub const fn is_bound(self) -> bool {
        matches!(self, Action::Input(_) | Action::BoundOutput(..))
    }

    /// The channel of an input or output.
    pub const fn channel(self) -> Option<Name> {
        match self {
            Action::Input(x) | Action::Output(x, _) | Action::BoundOutput(x, _) => Some(x),
            Action::Hole | Action::Tau => None,
        }
    }

    /// The payload of an output, and `□` for any other action.
    pub const fn payload(self) -> Payload {
        match self {
            Action::Output(_, z) | Action::BoundOutput(_, z) => z,
            Action::Hole | Action::Input(_) | Action::Tau => Payload::Erased,
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Action::Hole => f.write_str("□"),
            Action::Input(x) => write!(f, "{x}()"),
            Action::Output(x, z) => write!(f, "{x}⟨{z}⟩"),
            Action::BoundOutput(x, z) => write!(f, "{x}⟨ν{z}⟩"),
            Action::Tau => f.write_str("τ"),
        }
    }
}

debug_as_display!(Action);
