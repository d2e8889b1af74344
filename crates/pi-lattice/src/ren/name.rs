//! The Galois connection for `ρx` (Definition 3).

use pi_syntax::{Name, Payload, Renaming};

use crate::{Down, GaloisConnection, Lattice, SliceError};

/// `app_{ρ,x}(σ, z)`: the slice of `ρx` that the slices `σ ≤ ρ` and `z ≤ x` determine.
///
/// # Errors
/// If `σ` or `z` is not such a slice.
pub fn app(rho: &Renaming, x: Name, sigma: &Renaming, z: Payload) -> Result<Payload, SliceError> {
    sigma.check_leq(rho)?;
    z.check_leq(&x.into())?;
    Ok(match z {
        // (σ, □) = □
        Payload::Erased => Payload::Erased,
        // (σ, x) = σx
        Payload::Name(x) => sigma.name(x),
    })
}

/// `unapp_{ρ,x} z`: the least slices of `ρ` and `x` that determine `z ≤ ρx`.
///
/// # Errors
/// If `z` is not a slice of `ρx`.
pub fn unapp(rho: &Renaming, x: Name, z: Payload) -> Result<(Renaming, Payload), SliceError> {
    z.check_leq(&rho.name(x))?;
    // z = (x ↦ z, ρ⁻¹ₓ z)
    Ok((Renaming::from_iter([(x, z)]), preimage(x.into(), z)))
}

/// `ρ⁻¹ₓ z`
pub(super) fn preimage(x: Payload, z: Payload) -> Payload {
    match z {
        Payload::Erased => Payload::Erased,
        Payload::Name(_) => x,
    }
}

/// ([`app`], [`unapp`]) for `ρ` and `x`, a Galois connection by Lemma 4.
#[derive(Clone, Copy, Debug)]
pub struct App<'a>(pub &'a Renaming, pub Name);

impl GaloisConnection for App<'_> {
    type Source = (Renaming, Payload);
    type Target = Payload;

    fn source(&self) -> Down<Self::Source> {
        Down((self.0.clone(), self.1.into()))
    }

    fn target(&self) -> Down<Payload> {
        Down(self.0.name(self.1))
    }

    fn forward(&self, (sigma, z): &Self::Source) -> Result<Payload, SliceError> {
        app(self.0, self.1, sigma, *z)
    }

    fn backward(&self, z: &Payload) -> Result<Self::Source, SliceError> {
        unapp(self.0, self.1, *z)
    }
}
