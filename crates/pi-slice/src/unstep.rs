//! Backward slicing of a transition (Figure 5).
//!
//! The figure has a second rule for each constructor of the target, for when the criterion has `□`
//! there. Here `operands` and `body` read that `□` as `□ | □` or `ν□`, so one arm serves both.

use pi_lattice::{Dependence, Lattice, SliceError, unren};
use pi_syntax::{Action, Form, Name, Payload, Process, Renaming, recurse};
use pi_transition::{Rule, Side, Transition};

use crate::causal::{demand, with_payload};
use crate::step::Observer;

/// `unstep_t (a, R)`: the least slice of the source of `t` that determines the slice `a` of its
/// action and the slice `R` of its target.
///
/// # Errors
/// If `a` or `R` is not such a slice.
pub fn unstep(
    deps: Dependence,
    t: &Transition,
    a: Action,
    r: &Process,
) -> Result<Process, SliceError> {
    observed_unstep(deps, t, a, r, &|_, _, _, _| ())
}

pub(crate) fn observed_unstep(
    deps: Dependence,
    t: &Transition,
    a: Action,
    r: &Process,
    observe: Observer<'_>,
) -> Result<Process, SliceError> {
    a.check_leq(&t.action())?;
    r.check_leq(t.target())?;
    let a = demand(deps, t, a, r);
    judge(deps, t, a, r, observe).inspect(|source| observe(t, source, a, r))
}

/// `R′ ↽──a′── R`
fn judge(
    deps: Dependence,
    whole: &Transition,
    a: Action,
    criterion: &Process,
    observe: Observer<'_>,
) -> Result<Process, SliceError> {
    // □ ↽──□── □
    if a == Action::Hole && criterion.is_hole() {
        return Ok(Process::HOLE);
    }
    let premise = |t, a, r: &Process| {
        recurse(|| judge(deps, t, a, r, observe)).inspect(|source| observe(t, source, a, r))
    };
    let source = whole.source();
    Ok(source.rebuild(match (whole.rule(), source.form()) {
        // x.R ↽──a── R
        (Rule::Input, Form::Input(x, _)) => Form::Input(*x, criterion.clone()),
        // x̄⟨z′⟩.R ↽──x̄⟨z′⟩── R,  and  x̄⟨□⟩.R ↽──□── R
        (Rule::Output, Form::Output(x, ..)) => Form::Output(*x, a.payload(), criterion.clone()),
        // R′ ↽──a′── R  ⟹  R′ + □ ↽──a′── R
        (Rule::Choice(side, t), _) => {
            let (left, right) = side.orient(premise(t, a, criterion)?, Process::HOLE);
            Form::Choice(left, right)
        }
        // R′ ↽──c′── R  ⟹  R′ | S ↽──c′── R | S
        (Rule::Par(side, t), _) => {
            let (r, s) = operands(*side, criterion);
            par(*side, premise(t, a, &r)?, s)
        }
        // R′ ↽──b′── R  ⟹  R′ | S ↽──b′── R | push*S
        (Rule::ParBound(side, t), _) => {
            let (r, s) = operands(*side, criterion);
            let (_, q) = operands(*side, source);
            let (_, s) = unren(deps, &Renaming::push(), &q, &s)?;
            par(*side, premise(t, a, &r)?, s)
        }
        // R′ ↽──x── R,  S′ ↽──x̄⟨ρ0⟩── S  ⟹  R′ | S′ ↽──τ── ρ*R | S,  where ρ ≤ pop z
        (Rule::Communicate(side, t, u), _) => {
            let (r, s) = operands(*side, criterion);
            let (rho, r) = unren(deps, &Renaming::pop(u.action().payload()), t.target(), &r)?;
            let (input, output) = halves(a, t, u, rho.name(Name::ZERO));
            par(*side, premise(t, input, &r)?, premise(u, output, &s)?)
        }
        // R′ ↽──(x+1)⟨z′⟩── R  ⟹  νR′ ↽──x̄(z′)── R, and □ for □. The figure demands (x+1)⟨0⟩.
        (Rule::Extrude(t), _) => {
            let output = match a {
                Action::Hole => Action::Hole,
                _ => with_payload(t.action(), a.payload()),
            };
            Form::Restrict(premise(t, output, criterion)?)
        }
        // R′ ↽──x── R,  S′ ↽──x̄(ρ0)── S  ⟹  R′ | S′ ↽──τ── ν(ρ*R | S),  where ρ ≤ id
        (Rule::Close(side, t, u), _) => {
            let (r, s) = operands(*side, &body(criterion));
            let (rho, r) = unren(deps, &Renaming::identity(), t.target(), &r)?;
            let (input, output) = halves(a, t, u, rho.name(Name::ZERO));
            par(*side, premise(t, input, &r)?, premise(u, output, &s)?)
        }
        // R′ ↽──push*c′── R  ⟹  νR′ ↽──c′── νR
        (Rule::Restrict(t), _) => {
            Form::Restrict(premise(t, Renaming::push().action(a), &body(criterion))?)
        }
        // R′ ↽──push*b′── R  ⟹  νR′ ↽──b′── ν(swap*R)
        (Rule::RestrictBound(t), _) => {
            let (_, r) = unren(deps, &Renaming::swap(), t.target(), &body(criterion))?;
            Form::Restrict(premise(t, Renaming::push().action(a), &r)?)
        }
        // R′ | R″ ↽──a′── R  ⟹  !R′ ⊔ R″ ↽──a′── R
        (Rule::Replicate(t), _) => {
            let (first, rest) = operands(Side::Left, &premise(t, a, criterion)?);
            return rest.join(&Process::replicate(first));
        }
        (Rule::Input | Rule::Output, _) => return Err(SliceError::not_a_slice(criterion, source)),
    }))
}

/// What a synchronisation demands of its input `t` and its output `u`, when `a` is demanded of it
/// and the receiver needs `z` of the payload.
fn halves(a: Action, t: &Transition, u: &Transition, z: Payload) -> (Action, Action) {
    match (a, z) {
        (Action::Hole, Payload::Erased) => (Action::Hole, Action::Hole),
        // The figure asks for □ of the input when only `z` is needed. That is the same thing,
        // since a continuation that uses `z` keeps its prefix anyway.
        _ => (t.action(), with_payload(u.action(), z)),
    }
}

/// The operands of a slice of `P | Q`, the one on this side first.
fn operands(side: Side, slice: &Process) -> (Process, Process) {
    match slice.form() {
        Form::Par(r, s) => side.orient(r.clone(), s.clone()),
        _ => (Process::HOLE, Process::HOLE),
    }
}

/// The body of a slice of `νP`.
fn body(slice: &Process) -> Process {
    match slice.form() {
        Form::Restrict(r) => r.clone(),
        _ => Process::HOLE,
    }
}

/// `r | s`, with `r` on this side.
fn par(side: Side, r: Process, s: Process) -> Form {
    let (left, right) = side.orient(r, s);
    Form::Par(left, right)
}
