//! Braids and cofinality maps, lifted to slices (Definitions 12 and 14).

use pi_concur::{BoundBraid, Braid, Braiding, Frame};
use pi_lattice::{Down, GaloisConnection, Lattice, SliceError};
use pi_syntax::{Form, Process, Renaming, recurse};
use pi_transition::Side;

/// `braid_φ R`, for `φ: Q ⋊ Q′`: the slice of `Q′` that keeps the same positions as `R ≤ Q`.
///
/// # Errors
/// If `φ` does not fit `Q`, or `R` is not a slice of `Q`.
pub fn braid(phi: &BoundBraid, q: &Process, r: &Process) -> Result<Process, SliceError> {
    r.check_leq(q)?;
    other_end(phi, q)?.meet(&exchange(&phi.0, r))
}

/// `unbraid_φ R`, for `φ: Q ⋊ Q′`: the slice of `Q` that keeps the same positions as `R ≤ Q′`.
///
/// # Errors
/// If `φ` does not fit `Q`, or `R` is not a slice of `Q′`.
pub fn unbraid(phi: &BoundBraid, q: &Process, r: &Process) -> Result<Process, SliceError> {
    // ⋊ is symmetric, and the two halves of Definition 12 have the same equations.
    braid(phi, &other_end(phi, q)?, r)
}

fn other_end(phi: &BoundBraid, q: &Process) -> Result<Process, SliceError> {
    phi.apply(q).map_err(|_| SliceError::misfit(&format_args!("{phi}"), q))
}

/// Definition 12, for a slice of a process that the frames fit.
fn exchange(frames: &[Frame], slice: &Process) -> Process {
    use Form::*;
    let inside = |r| recurse(|| exchange(&frames[1..], r));
    slice.rebuild(match (frames.first(), slice.form()) {
        (None, Restrict(inner)) => match inner.form() {
            // ννR ↦ νν(ren_swap R)
            Restrict(r) => Restrict(Process::restrict(Renaming::swap().process(r))),
            // ν□ ↦ ν□, which the definition omits
            _ => Restrict(Process::HOLE),
        },
        // R + S ↦ braid R + S
        (Some(Frame::Choice(Side::Left)), Choice(r, s)) => Choice(inside(r), s.clone()),
        // R + S ↦ R + braid S
        (Some(Frame::Choice(Side::Right)), Choice(r, s)) => Choice(r.clone(), inside(s)),
        // R | S ↦ braid R | S
        (Some(Frame::Par(Side::Left)), Par(r, s)) => Par(inside(r), s.clone()),
        // R | S ↦ R | braid S
        (Some(Frame::Par(Side::Right)), Par(r, s)) => Par(r.clone(), inside(s)),
        // νR ↦ ν(braid R)
        (Some(Frame::Restrict), Restrict(r)) => Restrict(inside(r)),
        // !R ↦ !(braid R)
        (Some(Frame::Replicate), Replicate(r)) => Replicate(inside(r)),
        // □ ↦ □, which the definition omits
        _ => Hole,
    })
}

/// `map_γ R`: the slice of the target of `γ` that corresponds to the slice `R` of its source.
///
/// With the [`braiding`](pi_concur::Equivalence::braiding) of a causal equivalence, this moves a
/// criterion from the last state of one run to that of the other.
///
/// # Errors
/// If `R` is not a slice of the source.
pub fn map(gamma: &Braiding, r: &Process) -> Result<Process, SliceError> {
    r.check_leq(gamma.source())?;
    // map_{Q = Q′} = id, and a composite map is the composite of its braids' maps
    let r = gamma.braids().iter().fold(r.clone(), |r, braid| match braid {
        // map_{Q ⋉ Q′} = ren_swap
        Braid::Free(_) => braid.renaming().process(&r),
        // map_{φ: Q ⋊ Q′} = braid_φ
        Braid::Bound(phi) => exchange(&phi.0, &r),
    });
    // The meet is `r` again, with its binders spelled as the target spells them.
    gamma.target().meet(&r)
}

/// `unmap_γ R`: the inverse of [`map`].
///
/// # Errors
/// If `R` is not a slice of the target of `γ`.
pub fn unmap(gamma: &Braiding, r: &Process) -> Result<Process, SliceError> {
    map(&gamma.inverse(), r)
}

/// ([`map`], [`unmap`]) for a cofinality map, a lattice isomorphism by Lemma 15.
#[derive(Clone, Copy, Debug)]
pub struct Map<'a>(pub &'a Braiding);

impl GaloisConnection for Map<'_> {
    type Source = Process;
    type Target = Process;

    fn source(&self) -> Down<Process> {
        Down(self.0.source().clone())
    }

    fn target(&self) -> Down<Process> {
        Down(self.0.target().clone())
    }

    fn forward(&self, r: &Process) -> Result<Process, SliceError> {
        map(self.0, r)
    }

    fn backward(&self, r: &Process) -> Result<Process, SliceError> {
        unmap(self.0, r)
    }
}
