//! Forward slicing of a transition (Figure 4).

use pi_lattice::{Dependence, Down, GaloisConnection, Lattice, SliceError, ren, unren_action};
use pi_syntax::{Action, Form, Name, Process, Renaming, recurse};
use pi_transition::{Rule, Side, Transition};

use crate::causal::{continues, with_payload};
use crate::unstep;

/// `step_t R`: as much of the action and target of `t` as the slice `R` of its source determines.
///
/// # Errors
/// If `R` is not a slice of the source.
pub fn step(
    deps: Dependence,
    t: &Transition,
    r: &Process,
) -> Result<(Action, Process), SliceError> {
    observed_step(deps, t, r, &|_, _, _, _| ())
}

/// Is shown each judgement on the way: a transition, and the slices of its source, action and target.
pub(crate) type Observer<'a> = &'a dyn Fn(&Transition, &Process, Action, &Process);

pub(crate) fn observed_step(
    deps: Dependence,
    t: &Transition,
    r: &Process,
    observe: Observer<'_>,
) -> Result<(Action, Process), SliceError> {
    r.check_leq(t.source())?;
    let continues = continues(deps, t, r);
    Forward { deps, continues, observe }.premise(t, r)
}

struct Forward<'a> {
    deps: Dependence,
    /// Whether the consumed prefixes hand on their continuations. Figure 4's always do.
    continues: bool,
    observe: Observer<'a>,
}

impl Forward<'_> {
    /// `R ──a′──⇁ R′`
    fn judge(&self, whole: &Transition, slice: &Process) -> Result<(Action, Process), SliceError> {
        let premise = |t, r| self.premise(t, r);
        let restrict = |r| whole.target().rebuild(Form::Restrict(r));
        Ok(match (whole.rule(), slice.form()) {
            // □ ──□──⇁ □
            (_, Form::Hole) => (Action::Hole, Process::HOLE),
            // x.R ──x──⇁ R
            (Rule::Input, Form::Input(x, r)) => (Action::Input(*x), self.continuation(r)),
            // x̄⟨z′⟩.R ──x̄⟨z′⟩──⇁ R
            (Rule::Output, Form::Output(x, z, r)) => (Action::Output(*x, *z), self.continuation(r)),
            // R ──a′──⇁ R′  ⟹  R + S ──a′──⇁ R′
            (Rule::Choice(side, t), Form::Choice(r, s)) => premise(t, side.orient(r, s).0)?,
            // R ──c′──⇁ R′  ⟹  R | S ──c′──⇁ R′ | S
            (Rule::Par(side, t), Form::Par(r, s)) => {
                let (r, s) = side.orient(r, s);
                let (c, r) = premise(t, r)?;
                (c, par(*side, r, s.clone()))
            }
            // R ──b′──⇁ R′  ⟹  R | S ──b′──⇁ R′ | push*S
            (Rule::ParBound(side, t), Form::Par(r, s)) => {
                let (r, s) = side.orient(r, s);
                let (b, r) = premise(t, r)?;
                (b, par(*side, r, Renaming::push().process(s)))
            }
            // R ──x──⇁ R′,  S ──x̄⟨z′⟩──⇁ S′  ⟹  R | S ──τ──⇁ (pop z′)*R′ | S′
            // The figure's next two rules are this one with □ for an action, whose payload is □.
            (Rule::Communicate(side, t, u), Form::Par(r, s)) => {
                let (r, s) = side.orient(r, s);
                let ((input, r), (output, s)) = (premise(t, r)?, premise(u, s)?);
                let rho = Renaming::pop(u.action().payload());
                let sigma = Renaming::pop(output.payload());
                let r = ren(self.deps, &rho, t.target(), &sigma, &r)?;
                (tau(input, output), par(*side, r, s))
            }
            // R ──(x+1)⟨z′⟩──⇁ R′  ⟹  νR ──x̄(z′)──⇁ R′, and □ for □. The figure has no x̄(□).
            (Rule::Extrude(t), Form::Restrict(r)) => match premise(t, r)? {
                (Action::Hole, r) => (Action::Hole, r),
                (output, r) => (with_payload(whole.action(), output.payload()), r),
            },
            // R ──x──⇁ R′,  S ──x̄(z′)──⇁ S′  ⟹  R | S ──τ──⇁ ν((0 ↦ z′)*R′ | S′)
            // The figure does not rename R′, which makes Theorem 16 false.
            (Rule::Close(side, t, u), Form::Par(r, s)) => {
                let (r, s) = side.orient(r, s);
                let ((input, r), (output, s)) = (premise(t, r)?, premise(u, s)?);
                let rho = Renaming::identity();
                let sigma = rho.with(Name::ZERO, output.payload());
                let r = ren(self.deps, &rho, t.target(), &sigma, &r)?;
                (tau(input, output), restrict(par(*side, r, s)))
            }
            // R ──push*c′──⇁ R′  ⟹  νR ──c′──⇁ νR′
            (Rule::Restrict(t), Form::Restrict(r)) => {
                let (c, r) = premise(t, r)?;
                (self.unpush(whole, c)?, restrict(r))
            }
            // R ──push*b′──⇁ R′  ⟹  νR ──b′──⇁ ν(swap*R′)
            (Rule::RestrictBound(t), Form::Restrict(r)) => {
                let (b, r) = premise(t, r)?;
                let r = Renaming::swap().process(&r);
                (self.unpush(whole, b)?, restrict(r))
            }
            // R | !R ──a′──⇁ R′  ⟹  !R ──a′──⇁ R′
            (Rule::Replicate(t), Form::Replicate(r)) => {
                self.premise(t, &Process::par(r.clone(), slice.clone()))?
            }
            _ => return Err(SliceError::not_a_slice(slice, whole.source())),
        })
    }

    fn premise(&self, t: &Transition, r: &Process) -> Result<(Action, Process), SliceError> {
        recurse(|| self.judge(t, r)).inspect(|(a, target)| (self.observe)(t, r, *a, target))
    }

    fn continuation(&self, r: &Process) -> Process {
        if self.continues { r.clone() } else { Process::HOLE }
    }

    /// The slice `a′` of the action of `whole`, given `push*a′`.
    fn unpush(&self, whole: &Transition, pushed: Action) -> Result<Action, SliceError> {
        Ok(unren_action(self.deps, &Renaming::push(), whole.action(), pushed)?.1)
    }
}

/// `r | s`, with `r` on this side.
fn par(side: Side, r: Process, s: Process) -> Process {
    let (left, right) = side.orient(r, s);
    Process::par(left, right)
}

/// A synchronisation is seen only if both of its halves are.
fn tau(input: Action, output: Action) -> Action {
    if input == Action::Hole || output == Action::Hole { Action::Hole } else { Action::Tau }
}

/// ([`step`], [`unstep`]) for a transition, a Galois connection by Theorem 8.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a>(pub Dependence, pub &'a Transition);

impl GaloisConnection for Step<'_> {
    type Source = Process;
    type Target = (Action, Process);

    fn source(&self) -> Down<Process> {
        Down(self.1.source().clone())
    }

    fn target(&self) -> Down<Self::Target> {
        Down((self.1.action(), self.1.target().clone()))
    }

    fn forward(&self, r: &Process) -> Result<Self::Target, SliceError> {
        step(self.0, self.1, r)
    }

    fn backward(&self, (a, r): &Self::Target) -> Result<Process, SliceError> {
        unstep(self.0, self.1, *a, r)
    }
}
