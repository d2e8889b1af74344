//! The Galois connection for `ρ*P` (Definition 5).
//!
//! As printed, the definition leaves channels as they are and does not lift `σ` under an input.
//! Here a channel is renamed, and `σ` is lifted under both binders.

use std::collections::BTreeSet;

use pi_syntax::{Form, Name, Payload, Process, Renaming, recurse};

use super::name::preimage;
use crate::{Dependence, Down, GaloisConnection, Lattice, SliceError};

/// `ren_{ρ,P}(σ, R)`: the slice of `ρ*P` that the slices `σ ≤ ρ` and `R ≤ P` determine.
///
/// Payloads are renamed by `σ`. Channels are renamed by `ρ` under [`Dependence::Data`], and by `σ` under
/// [`Dependence::Causal`], where a prefix whose channel `σ` erases becomes `□`.
///
/// # Errors
/// If `σ` or `R` is not such a slice.
pub fn ren(
    deps: Dependence,
    rho: &Renaming,
    p: &Process,
    sigma: &Renaming,
    r: &Process,
) -> Result<Process, SliceError> {
    sigma.check_leq(rho)?;
    r.check_leq(p)?;
    Ok(rename(deps.channels(rho, sigma), sigma, 0, r))
}

/// `ren` under `binders` binders, by which both renamings have been lifted.
fn rename(rho: &Renaming, sigma: &Renaming, binders: u32, slice: &Process) -> Process {
    use Form::*;
    if slice.context() <= binders {
        return slice.clone();
    }
    let here = |r| rename(rho, sigma, binders, r);
    let lifted = |r| rename(&rho.lift(), &sigma.lift(), binders + 1, r);
    let channel = |x: &Name| rho.name(*x).name();
    slice.rebuild(recurse(|| match slice.form() {
        // (σ, □) = □
        Hole => Hole,
        // (σ, 0) = 0
        Nil => Nil,
        // (σ, x.R) = ρx.ren(σ + 1, R)
        Input(x, r) => channel(x).map_or(Hole, |x| Input(x, lifted(r))),
        // (σ, x̄⟨z′⟩.R) = ρx⟨app(σ, z′)⟩.ren(σ, R)
        Output(x, z, r) => channel(x).map_or(Hole, |x| Output(x, sigma.payload(*z), here(r))),
        // (σ, R + S) = ren(σ, R) + ren(σ, S)
        Choice(r, s) => Choice(here(r), here(s)),
        // (σ, R | S) = ren(σ, R) | ren(σ, S)
        Par(r, s) => Par(here(r), here(s)),
        // (σ, νR) = ν ren(σ + 1, R)
        Restrict(r) => Restrict(lifted(r)),
        // (σ, !R) = !ren(σ, R)
        Replicate(r) => Replicate(here(r)),
    }))
}

/// `unren_{ρ,P} R`: the least slices of `ρ` and `P` that determine `R ≤ ρ*P`.
///
/// # Errors
/// If `R` is not a slice of `ρ*P`.
pub fn unren(
    deps: Dependence,
    rho: &Renaming,
    p: &Process,
    r: &Process,
) -> Result<(Renaming, Process), SliceError> {
    let used = BTreeSet::new();
    let mut unren = Unren { deps, used };
    let slice = unren.process(rho, 0, p, r)?;
    let sigma = unren.used.into_iter().map(|x| (x, rho.name(x)));
    Ok((sigma.collect(), slice))
}

/// The definition joins the slices of `ρ` that the subterms need. That join is `ρ` cut down to
/// the names that any of them used.
struct Unren {
    deps: Dependence,
    used: BTreeSet<Name>,
}

impl Unren {
    /// `unren` under `binders` binders, by which `rho` has been lifted.
    fn process(
        &mut self,
        rho: &Renaming,
        binders: u32,
        whole: &Process,
        criterion: &Process,
    ) -> Result<Process, SliceError> {
        use Form::*;
        if whole.context() <= binders {
            return criterion.check_leq(whole).map(|()| criterion.clone());
        }
        let renames = |x: &Name, y: &Name| rho.name(*x) == Payload::Name(*y);
        recurse(|| {
            Ok(whole.rebuild(match (whole.form(), criterion.form()) {
                // □ = (□, □), and 0 = (□, 0) above, since 0 has no free names
                (_, Hole) => Hole,
                // ρx.R = (ρ′, x.P′) where unren R = (ρ′ + 1, P′)
                (Input(x, p), Input(y, r)) if renames(x, y) => {
                    self.channel(*x, binders);
                    Input(*x, self.process(&rho.lift(), binders + 1, p, r)?)
                }
                // ρx⟨z′⟩.R = (ρ′ ⊔ (z ↦ z′), x̄⟨ρ⁻¹z′⟩.P′) where unren R = (ρ′, P′)
                (Output(x, z, p), Output(y, w, r)) if renames(x, y) => {
                    w.check_leq(&rho.payload(*z))?;
                    let z = preimage(*z, *w);
                    self.channel(*x, binders);
                    self.used.extend(z.name().and_then(|z| z.outside(binders)));
                    Output(*x, z, self.process(rho, binders, p, r)?)
                }
                // R + S = (ρ₁ ⊔ ρ₂, P′ + Q′)
                (Choice(p, q), Choice(r, s)) => {
                    Choice(self.process(rho, binders, p, r)?, self.process(rho, binders, q, s)?)
                }
                // R | S = (ρ₁ ⊔ ρ₂, P′ | Q′)
                (Par(p, q), Par(r, s)) => {
                    Par(self.process(rho, binders, p, r)?, self.process(rho, binders, q, s)?)
                }
                // νR = (ρ′, νP′) where unren R = (ρ′ + 1, P′)
                (Restrict(p), Restrict(r)) => {
                    Restrict(self.process(&rho.lift(), binders + 1, p, r)?)
                }
                // !R = (ρ′, !P′)
                (Replicate(p), Replicate(r)) => Replicate(self.process(rho, binders, p, r)?),
                _ => return Err(SliceError::not_a_slice(criterion, &rho.process(whole))),
            }))
        })
    }

    fn channel(&mut self, x: Name, binders: u32) {
        if self.deps == Dependence::Causal {
            self.used.extend(x.outside(binders));
        }
    }
}

/// ([`ren`], [`unren`]) for `ρ` and `P`, a Galois connection by Lemma 6.
#[derive(Clone, Copy, Debug)]
pub struct Ren<'a>(pub Dependence, pub &'a Renaming, pub &'a Process);

impl GaloisConnection for Ren<'_> {
    type Source = (Renaming, Process);
    type Target = Process;

    fn source(&self) -> Down<Self::Source> {
        Down((self.1.clone(), self.2.clone()))
    }

    fn target(&self) -> Down<Process> {
        Down(self.1.process(self.2))
    }

    fn forward(&self, (sigma, r): &Self::Source) -> Result<Process, SliceError> {
        ren(self.0, self.1, self.2, sigma, r)
    }

    fn backward(&self, r: &Process) -> Result<Self::Source, SliceError> {
        unren(self.0, self.1, self.2, r)
    }
}
