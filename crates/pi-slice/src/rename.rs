//! Renaming of transitions, lifted to slices.

use pi_lattice::{Dependence, Down, GaloisConnection, Lattice, SliceError};
use pi_lattice::{ren, ren_action, unren, unren_action};
use pi_syntax::{Action, Payload, Process, Renaming};
use pi_transition::Transition;

/// For `t: P ──a──▸ P′`, the Galois connection between `↓(ρ, (a, P′))` and the slices of the action
/// and target of [`ρ*t`](Transition::rename).
///
/// It is `ren` on both, with the renaming lifted for the target if `a` is bound.
#[derive(Clone, Copy, Debug)]
pub struct RenTransition<'a>(pub Dependence, pub &'a Renaming, pub &'a Transition);

impl RenTransition<'_> {
    /// A renaming of the source, as it applies to the target.
    fn onward(&self, sigma: &Renaming) -> Renaming {
        if self.2.action().is_bound() { sigma.lift() } else { sigma.clone() }
    }

    /// The inverse of [`onward`](Self::onward), which forgets whether `0` is needed.
    fn back(&self, sigma: &Renaming) -> Renaming {
        if self.2.action().is_bound() {
            Renaming::push().then(sigma).then(&Renaming::pop(Payload::Erased))
        } else {
            sigma.clone()
        }
    }
}

impl GaloisConnection for RenTransition<'_> {
    type Source = (Renaming, (Action, Process));
    type Target = (Action, Process);

    fn source(&self) -> Down<Self::Source> {
        Down((self.1.clone(), (self.2.action(), self.2.target().clone())))
    }

    fn target(&self) -> Down<Self::Target> {
        Down((self.1.action(self.2.action()), self.onward(self.1).process(self.2.target())))
    }

    fn forward(&self, (sigma, (a, r)): &Self::Source) -> Result<Self::Target, SliceError> {
        let RenTransition(deps, rho, t) = *self;
        let a = ren_action(deps, rho, t.action(), sigma, *a)?;
        Ok((a, ren(deps, &self.onward(rho), t.target(), &self.onward(sigma), r)?))
    }

    fn backward(&self, (a, r): &Self::Target) -> Result<Self::Source, SliceError> {
        let RenTransition(deps, rho, t) = *self;
        let (for_action, a) = unren_action(deps, rho, t.action(), *a)?;
        let (for_target, r) = unren(deps, &self.onward(rho), t.target(), r)?;
        Ok((for_action.join(&self.back(&for_target))?, (a, r)))
    }
}
