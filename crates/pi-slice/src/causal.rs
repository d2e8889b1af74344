//! What [`Dependence::Causal`] adds to Figures 4 and 5: a step happens whole or not at all.
//!
//! Its other change, that a prefix needs its channel, is in `ren` and `unren`.

use pi_lattice::Dependence;
use pi_syntax::{Action, Form, Payload, Process, recurse};
use pi_transition::{Rule, Transition};

/// Whether the prefixes that `t` consumes hand on their continuations, from this slice of its source.
pub(crate) fn continues(deps: Dependence, t: &Transition, slice: &Process) -> bool {
    deps == Dependence::Data || has_prefixes(t, slice)
}

/// The slice of its action that `t` must perform to meet the criterion `(a, r)`.
pub(crate) fn demand(deps: Dependence, t: &Transition, a: Action, r: &Process) -> Action {
    if deps == Dependence::Causal && a == Action::Hole && has_continuation(t, r) {
        with_payload(t.action(), Payload::Erased)
    } else {
        a
    }
}

/// `a`, sending `z` if it sends anything.
pub(crate) fn with_payload(a: Action, z: Payload) -> Action {
    match a {
        Action::Output(x, _) => Action::Output(x, z),
        Action::BoundOutput(x, _) => Action::BoundOutput(x, z),
        Action::Hole | Action::Input(_) | Action::Tau => a,
    }
}

/// Whether a slice of the source keeps every prefix that `t` consumes.
fn has_prefixes(t: &Transition, slice: &Process) -> bool {
    use Rule::*;
    recurse(|| match (t.rule(), slice.form()) {
        (Input | Output, _) => !slice.is_hole(),
        (Choice(side, t), Form::Choice(r, s))
        | (Par(side, t) | ParBound(side, t), Form::Par(r, s)) => {
            has_prefixes(t, side.orient(r, s).0)
        }
        (Communicate(side, t, u) | Close(side, t, u), Form::Par(r, s)) => {
            let (r, s) = side.orient(r, s);
            has_prefixes(t, r) && has_prefixes(u, s)
        }
        (Extrude(t) | Restrict(t) | RestrictBound(t), Form::Restrict(r)) => has_prefixes(t, r),
        (Replicate(t), Form::Replicate(r)) => {
            has_prefixes(t, &Process::par(r.clone(), slice.clone()))
        }
        _ => false,
    })
}

/// Whether a slice of the target keeps some of the continuation of a prefix that `t` consumed.
fn has_continuation(t: &Transition, slice: &Process) -> bool {
    use Rule::*;
    recurse(|| match (t.rule(), slice.form()) {
        (Input | Output, _) => !slice.is_hole(),
        (Choice(_, t) | Extrude(t) | Replicate(t), _) => has_continuation(t, slice),
        (Par(side, t) | ParBound(side, t), Form::Par(r, s)) => {
            has_continuation(t, side.orient(r, s).0)
        }
        (Communicate(side, t, u) | Close(side, t, u), Form::Par(r, s)) => {
            let (r, s) = side.orient(r, s);
            has_continuation(t, r) || has_continuation(u, s)
        }
        (Close(..), Form::Restrict(r)) => has_continuation(t, r),
        (Restrict(t) | RestrictBound(t), Form::Restrict(r)) => has_continuation(t, r),
        _ => false,
    })
}
