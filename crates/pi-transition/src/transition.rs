//! The labelled transition relation (Figure 3), as proof terms.

use std::sync::Arc;
use std::{fmt, mem};

use pi_syntax::{
    Action, Form, Hint, LimitError, MAX_DEPTH, Name, Payload, Process, Renaming, recurse,
};

use crate::{Side, TransitionError};

/// A proof of `P ──a──▸ R`. Every value of this type is a valid derivation.
///
/// Take one apart by matching on [`rule`](Transition::rule). Cloning is cheap.
#[derive(Clone)]
pub struct Transition(Arc<Node>);

/// The last rule of a derivation, with its premises, in the order of Figure 3.
///
/// A [`Side`] says which operand moves; in a synchronisation, which one receives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// `x.P ──x──▸ P`
    Input,
    /// `x̄⟨z⟩.P ──x̄⟨z⟩──▸ P`
    Output,
    /// `P + Q ──a──▸ R`
    Choice(Side, Transition),
    /// `P | Q ──c──▸ R | Q`
    Par(Side, Transition),
    /// `P | Q ──b──▸ R | push*Q`
    ParBound(Side, Transition),
    /// `P | Q ──τ──▸ (pop z)*R | S`, from the input and then the output.
    Communicate(Side, Transition, Transition),
    /// `νP ──x̄(0)──▸ R`
    Extrude(Transition),
    /// `P | Q ──τ──▸ ν(R | S)`, from the input and then the bound output.
    Close(Side, Transition, Transition),
    /// `νP ──c──▸ νR`
    Restrict(Transition),
    /// `νP ──b──▸ ν(swap*R)`
    RestrictBound(Transition),
    /// `!P ──a──▸ R`, from a transition of `P | !P`.
    Replicate(Transition),
}

struct Node {
    source: Process,
    action: Action,
    target: Process,
    rule: Rule,
    depth: u32,
}

impl Transition {
    /// Applies one rule to `source`. To build a whole derivation at once, use
    /// [`derive`](Transition::derive).
    ///
    /// # Errors
    /// If the rule does not apply to `source` and these premises, or a limit is passed.
    pub fn new(source: &Process, rule: Rule) -> Result<Transition, TransitionError> {
        source.check_limits()?;
        let (action, target) = conclude(source, &rule)?;
        target.check_limits()?;
        let depth = 1 + rule.premises().map(|t| t.0.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(LimitError::Depth.into());
        }
        let source = source.clone();
        Ok(Transition(Arc::new(Node { source, action, target, rule, depth })))
    }

    /// `P`
    pub fn source(&self) -> &Process {
        &self.0.source
    }

    /// `a`
    pub fn action(&self) -> Action {
        self.0.action
    }

    /// `R`
    pub fn target(&self) -> &Process {
        &self.0.target
    }

    /// The last rule of the derivation.
    pub fn rule(&self) -> &Rule {
        &self.0.rule
    }

    /// For a bound action, the hint on the input or restriction whose name is `0` in the target.
    pub fn binder(&self) -> Option<&Hint> {
        let mut t = Some(self).filter(|t| t.action().is_bound())?;
        while !matches!(t.rule(), Rule::Input | Rule::Extrude(_)) {
            t = t.rule().premises().next()?;
        }
        Some(t.source().hint())
    }

    /// `ρ*t`: the transition of `ρ*P` that consumes the same prefixes. Its action is `ρ*a`, and its
    /// target is `ρ*R`, with `ρ` lifted if `a` is bound.
    ///
    /// # Errors
    /// If `ρ` erases the channel of a consumed prefix, or a limit is passed.
    pub fn rename(&self, rho: &Renaming) -> Result<Transition, TransitionError> {
        Transition::derive(&rho.process(self.source()), &self.redex())
    }
}

/// The action and target that `rule` gives `source`.
fn conclude(source: &Process, rule: &Rule) -> Result<(Action, Process), TransitionError> {
    use TransitionError::{NotComplementary, WrongAction};
    let par = |side: &Side, r: Process, s: Process| {
        let (left, right) = side.orient(r, s);
        Process::par(left, right)
    };
    Ok(match (rule, source.form()) {
        // x.P ──x──▸ P
        (Rule::Input, Form::Input(x, p)) => (Action::Input(*x), p.clone()),
        // x̄⟨z⟩.P ──x̄⟨z⟩──▸ P
        (Rule::Output, Form::Output(x, z, p)) => (Action::Output(*x, *z), p.clone()),
        // P ──a──▸ R  ⟹  P + Q ──a──▸ R
        (Rule::Choice(side, t), Form::Choice(p, q)) => premise(t, side.orient(p, q).0)?,
        // P ──c──▸ R  ⟹  P | Q ──c──▸ R | Q
        (Rule::Par(side, t), Form::Par(p, q)) => {
            let (p, q) = side.orient(p, q);
            let (c, r) = premise(t, p)?;
            (non_bound(c)?, par(side, r, q.clone()))
        }
        // P ──b──▸ R  ⟹  P | Q ──b──▸ R | push*Q
        (Rule::ParBound(side, t), Form::Par(p, q)) => {
            let (p, q) = side.orient(p, q);
            let (b, r) = premise(t, p)?;
            (bound(b)?, par(side, r, Renaming::push().process(q)))
        }
        // P ──x──▸ R,  Q ──x̄⟨z⟩──▸ S  ⟹  P | Q ──τ──▸ (pop z)*R | S
        (Rule::Communicate(side, t, u), Form::Par(p, q)) => {
            let (p, q) = side.orient(p, q);
            match (premise(t, p)?, premise(u, q)?) {
                ((Action::Input(x), r), (Action::Output(y, z), s)) if x == y => {
                    (Action::Tau, par(side, Renaming::pop(z).process(&r), s))
                }
                (_, (b @ Action::BoundOutput(..), _)) => return Err(WrongAction(b)),
                ((a, _), (b, _)) => return Err(NotComplementary(a, b)),
            }
        }
        // P ──(x+1)⟨0⟩──▸ R  ⟹  νP ──x̄(0)──▸ R
        (Rule::Extrude(t), Form::Restrict(p)) => match premise(t, p)? {
            (a, r) if extrudes(a) => (unpush(a)?, r),
            (a, _) => return Err(WrongAction(a)),
        },
        // P ──x──▸ R,  Q ──x̄(0)──▸ S  ⟹  P | Q ──τ──▸ ν(R | S)
        (Rule::Close(side, t, u), Form::Par(p, q)) => {
            let (p, q) = side.orient(p, q);
            match (premise(t, p)?, premise(u, q)?) {
                ((Action::Input(x), r), (Action::BoundOutput(y, _), s)) if x == y => {
                    let binder = u.binder().cloned().unwrap_or_default();
                    let target = Process::restrict(par(side, r, s));
                    (Action::Tau, target.with_hint(binder))
                }
                (_, (c @ Action::Output(..), _)) => return Err(WrongAction(c)),
                ((a, _), (b, _)) => return Err(NotComplementary(a, b)),
            }
        }
        // P ──push*c──▸ R  ⟹  νP ──c──▸ νR
        (Rule::Restrict(t), Form::Restrict(p)) => match premise(t, p)? {
            (a, _) if extrudes(a) => return Err(WrongAction(a)),
            (c, r) => (unpush(non_bound(c)?)?, source.rebuild(Form::Restrict(r))),
        },
        // P ──push*b──▸ R  ⟹  νP ──b──▸ ν(swap*R)
        (Rule::RestrictBound(t), Form::Restrict(p)) => {
            let (b, r) = premise(t, p)?;
            let body = Renaming::swap().process(&r);
            (unpush(bound(b)?)?, source.rebuild(Form::Restrict(body)))
        }
        // P | !P ──a──▸ R  ⟹  !P ──a──▸ R
        (Rule::Replicate(t), Form::Replicate(p)) => {
            premise(t, &Process::par(p.clone(), source.clone()))?
        }
        _ => return Err(wrong_form(rule.expects(), source)),
    })
}

fn premise(t: &Transition, source: &Process) -> Result<(Action, Process), TransitionError> {
    if t.source() != source {
        return Err(TransitionError::WrongSource);
    }
    Ok((t.action(), t.target().clone()))
}

fn bound(a: Action) -> Result<Action, TransitionError> {
    let wrong = TransitionError::WrongAction(a);
    a.is_bound().then_some(a).ok_or(wrong)
}

fn non_bound(a: Action) -> Result<Action, TransitionError> {
    let wrong = TransitionError::WrongAction(a);
    (!a.is_bound()).then_some(a).ok_or(wrong)
}

/// Whether the action sends the name of the nearest binder.
pub(crate) fn extrudes(a: Action) -> bool {
    matches!(a, Action::Output(_, Payload::Name(Name::ZERO)))
}

/// The action as it is seen from outside the nearest binder.
pub(crate) fn unpush(a: Action) -> Result<Action, TransitionError> {
    match Renaming::pop(Payload::Erased).action(a) {
        Action::Hole => Err(TransitionError::Restricted),
        Action::Output(x, _) if extrudes(a) => Ok(Action::BoundOutput(x, Name::ZERO.into())),
        outside => Ok(outside),
    }
}

pub(crate) fn wrong_form(expected: &'static str, p: &Process) -> TransitionError {
    let found = match p.form() {
        Form::Hole => "a hole",
        Form::Nil => "0",
        Form::Input(..) => "an input",
        Form::Output(..) => "an output",
        Form::Choice(..) => "a choice",
        Form::Par(..) => "a parallel composition",
        Form::Restrict(_) => "a restriction",
        Form::Replicate(_) => "a replication",
    };
    TransitionError::WrongForm { expected, found }
}

impl Rule {
    /// The derivations above the line: in a synchronisation, the input first.
    pub fn premises(&self) -> impl Iterator<Item = &Transition> {
        use Rule::*;
        let premises = match self {
            Input | Output => [None, None],
            Choice(_, t) | Par(_, t) | ParBound(_, t) => [Some(t), None],
            Extrude(t) | Restrict(t) | RestrictBound(t) | Replicate(t) => [Some(t), None],
            Communicate(_, t, u) | Close(_, t, u) => [Some(t), Some(u)],
        };
        premises.into_iter().flatten()
    }

    fn expects(&self) -> &'static str {
        use Rule::*;
        match self {
            Input => "an input",
            Output => "an output",
            Choice(..) => "a choice",
            Par(..) | ParBound(..) | Communicate(..) | Close(..) => "a parallel composition",
            Extrude(_) | Restrict(_) | RestrictBound(_) => "a restriction",
            Replicate(_) => "a replication",
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        recurse(|| drop(mem::replace(&mut self.rule, Rule::Input)));
    }
}

impl PartialEq for Transition {
    fn eq(&self, other: &Transition) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.source() == other.source() && self.redex() == other.redex())
    }
}

impl Eq for Transition {}

impl fmt::Display for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Node { source, target, .. } = &*self.0;
        write!(f, "{source} ──{}──▸ {target}", self.action())
    }
}

impl fmt::Debug for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} at {}", self.redex())
    }
}
