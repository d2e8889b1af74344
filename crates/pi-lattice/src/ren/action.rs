//! The Galois connection for `ρ*a`: Definition 2, lifted to slices.

use pi_syntax::{Action, Renaming};

use super::name::preimage;
use crate::{Dependence, Down, GaloisConnection, Lattice, SliceError};

/// The slice of `ρ*a` that the slices `σ ≤ ρ` and `slice ≤ a` determine.
///
/// # Errors
/// If `σ` or `slice` is not such a slice.
pub fn ren_action(
    deps: Dependence,
    rho: &Renaming,
    a: Action,
    sigma: &Renaming,
    slice: Action,
) -> Result<Action, SliceError> {
    sigma.check_leq(rho)?;
    slice.check_leq(&a)?;
    Ok(match deps.channels(rho, sigma).action(slice) {
        Action::Output(x, _) => Action::Output(x, sigma.payload(slice.payload())),
        renamed => renamed,
    })
}

/// The least slices of `ρ` and `a` that determine `criterion ≤ ρ*a`.
///
/// # Errors
/// If `criterion` is not a slice of `ρ*a`.
pub fn unren_action(
    deps: Dependence,
    rho: &Renaming,
    a: Action,
    criterion: Action,
) -> Result<(Renaming, Action), SliceError> {
    criterion.check_leq(&rho.action(a))?;
    let z = preimage(a.payload(), criterion.payload());
    let (slice, sent) = match (a, criterion) {
        (_, Action::Hole) => (Action::Hole, None),
        (Action::Output(x, _), _) => (Action::Output(x, z), z.name()),
        (Action::BoundOutput(x, _), _) => (Action::BoundOutput(x, z), None),
        _ => (a, None),
    };
    let channel = slice.channel().filter(|_| deps == Dependence::Causal);
    let used = channel.into_iter().chain(sent);
    Ok((used.map(|x| (x, rho.name(x))).collect(), slice))
}

/// ([`ren_action`], [`unren_action`]) for `ρ` and `a`.
#[derive(Clone, Copy, Debug)]
pub struct RenAction<'a>(pub Dependence, pub &'a Renaming, pub Action);

impl GaloisConnection for RenAction<'_> {
    type Source = (Renaming, Action);
    type Target = Action;

    fn source(&self) -> Down<Self::Source> {
        Down((self.1.clone(), self.2))
    }

    fn target(&self) -> Down<Action> {
        Down(self.1.action(self.2))
    }

    fn forward(&self, (sigma, slice): &Self::Source) -> Result<Action, SliceError> {
        ren_action(self.0, self.1, self.2, sigma, *slice)
    }

    fn backward(&self, criterion: &Action) -> Result<Self::Source, SliceError> {
        unren_action(self.0, self.1, self.2, *criterion)
    }
}
