//! The cofinality witness for two concurrent transitions.

use pi_syntax::Name;
use pi_transition::{Rule, Transition};

use crate::{BoundBraid, Braid, Braiding, ConcurError, ConcurrentActions, Frame, residual};

/// Two concurrent transitions, their residuals, and the map `γ_{t,u}` that closes the diagram.
///
/// ```text
///        t      u/t
///     ┌────▸ R ─────▸ Q
///   P ┤               │ γ
///     └────▸ R′ ────▸ Q′
///        u      t/u
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pentagon {
    t: Transition,
    u: Transition,
    u_after_t: Transition,
    t_after_u: Transition,
    actions: ConcurrentActions,
    braiding: Braiding,
}

impl Pentagon {
    /// Completes the diagram for `t` and `u`.
    ///
    /// # Errors
    /// Unless `t ⌣ u`, or if a residual is past a limit.
    pub fn new(t: &Transition, u: &Transition) -> Result<Pentagon, ConcurError> {
        use ConcurrentActions::*;
        let (u_after_t, t_after_u) = (residual(u, t)?, residual(t, u)?);
        let (actions, braid) = match (t.action().is_bound(), u.action().is_bound()) {
            (true, true) if u_after_t.action().is_bound() => {
                (BothBound, Some(Braid::Free(Name::ZERO)))
            }
            (true, true) => (SameBinder, None),
            (true, false) => (FirstBound, None),
            (false, true) => (SecondBound, None),
            (false, false) => match closes(t, u)? {
                Some(phi) => (Closes, Some(Braid::Bound(phi))),
                None => (NeitherBound, None),
            },
        };
        let braiding = Braiding::new(u_after_t.target().clone(), braid)?;
        Ok(Pentagon { t: t.clone(), u: u.clone(), u_after_t, t_after_u, actions, braiding })
    }

    /// `t`
    pub fn t(&self) -> &Transition {
        &self.t
    }

    /// `u`
    pub fn u(&self) -> &Transition {
        &self.u
    }

    /// `u/t`
    pub fn u_after_t(&self) -> &Transition {
        &self.u_after_t
    }

    /// `t/u`
    pub fn t_after_u(&self) -> &Transition {
        &self.t_after_u
    }

    /// How the actions of `t` and `u` are concurrent.
    pub fn actions(&self) -> ConcurrentActions {
        self.actions
    }

    /// `γ_{t,u}`, from the target of `u/t` to that of `t/u`. It has at most one braid.
    pub fn braiding(&self) -> &Braiding {
        &self.braiding
    }
}

/// If `t` and `u` close different binders at one `|`, the way to those binders once both have.
fn closes(mut t: &Transition, mut u: &Transition) -> Result<Option<BoundBraid>, ConcurError> {
    let mut frames = Vec::new();
    loop {
        (t, u) = match (t.rule(), u.rule()) {
            (Rule::Close(side, _, t), Rule::Close(way, _, u)) => {
                let one_binder = side == way && !residual(u, t)?.action().is_bound();
                return Ok((!one_binder).then_some(BoundBraid(frames)));
            }
            (Rule::Choice(_, t), Rule::Choice(_, u)) => (t, u),
            (Rule::Replicate(t), Rule::Replicate(u)) => (t, u),
            (Rule::Restrict(t), Rule::Restrict(u)) => {
                frames.push(Frame::Restrict);
                (t, u)
            }
            (Rule::Par(side, t), Rule::Par(way, u)) if side == way => {
                frames.push(Frame::Par(*side));
                (t, u)
            }
            _ => return Ok(None),
        };
    }
}
