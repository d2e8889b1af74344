//! Galois connections between lattices of slices (section 2).

use crate::error::quote;
use crate::{Down, Lattice, SliceError};

/// Monotone functions between `↓x` and `↓y`, with `forward ∘ backward ≥ id` and
/// `backward ∘ forward ≤ id`.
///
/// So `backward` gives the least slice of `x` from which `forward` recovers its argument.
pub trait GaloisConnection {
    /// The sort of `x`.
    type Source: Lattice;
    /// The sort of `y`.
    type Target: Lattice;

    /// `↓x`
    fn source(&self) -> Down<Self::Source>;

    /// `↓y`
    fn target(&self) -> Down<Self::Target>;

    /// The upper adjoint: as much of `y` as this slice of `x` determines.
    ///
    /// # Errors
    /// If `slice` is not in `↓x`.
    fn forward(&self, slice: &Self::Source) -> Result<Self::Target, SliceError>;

    /// The lower adjoint: as little of `x` as determines this slice of `y`.
    ///
    /// # Errors
    /// If `criterion` is not in `↓y`.
    fn backward(&self, criterion: &Self::Target) -> Result<Self::Source, SliceError>;

    /// This connection followed by `next`.
    ///
    /// # Errors
    /// If `next` does not start where this one ends.
    fn then<G>(self, next: G) -> Result<Composite<Self, G>, SliceError>
    where
        Self: Sized,
        G: GaloisConnection<Source = Self::Target>,
    {
        let (Down(end), Down(start)) = (self.target(), next.source());
        if end == start {
            Ok(Composite(self, next))
        } else {
            Err(SliceError::NotComposable(quote(&end), quote(&start)))
        }
    }
}

/// One Galois connection after another, from [`GaloisConnection::then`].
#[derive(Clone, Debug)]
pub struct Composite<F, G>(F, G);

impl<F, G> GaloisConnection for Composite<F, G>
where
    F: GaloisConnection,
    G: GaloisConnection<Source = F::Target>,
{
    type Source = F::Source;
    type Target = G::Target;

    fn source(&self) -> Down<F::Source> {
        self.0.source()
    }

    fn target(&self) -> Down<G::Target> {
        self.1.target()
    }

    fn forward(&self, slice: &F::Source) -> Result<G::Target, SliceError> {
        self.1.forward(&self.0.forward(slice)?)
    }

    fn backward(&self, criterion: &G::Target) -> Result<F::Source, SliceError> {
        self.0.backward(&self.1.backward(criterion)?)
    }
}
