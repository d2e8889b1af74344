//! Action residuals, lifted to slices.

use pi_concur::Pentagon;
use pi_lattice::{Down, GaloisConnection, Lattice, SliceError};
use pi_syntax::Action;

use crate::causal::with_payload;

/// The lattice isomorphism between the slices of the action of `u` and those of the action of
/// `u/t`, for the `t` and `u` of a pentagon.
#[derive(Clone, Copy, Debug)]
pub struct ActionResidual<'a>(pub &'a Pentagon);

impl GaloisConnection for ActionResidual<'_> {
    type Source = Action;
    type Target = Action;

    fn source(&self) -> Down<Action> {
        Down(self.0.u().action())
    }

    fn target(&self) -> Down<Action> {
        Down(self.0.u_after_t().action())
    }

    fn forward(&self, a: &Action) -> Result<Action, SliceError> {
        a.check_leq(self.source().top())?;
        Ok(self.0.actions().residual(*a))
    }

    fn backward(&self, a: &Action) -> Result<Action, SliceError> {
        a.check_leq(self.target().top())?;
        let Down(whole) = self.source();
        Ok(match (a, a.payload().name()) {
            (Action::Hole, _) => Action::Hole,
            (_, None) => with_payload(whole, a.payload()),
            (_, Some(_)) => whole,
        })
    }
}
