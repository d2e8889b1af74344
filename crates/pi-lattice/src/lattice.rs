//! The order on slices, and the lattice `↓x` of the slices of one term (section 2.1).

use std::fmt::Debug;

use crate::SliceError;

/// A sort of term in which the slices of any one term form a lattice.
///
/// A slice has the type of the term that it is a slice of. [`Down`] is the lattice of one term.
pub trait Lattice: Clone + Eq + Debug {
    /// `□`, the least slice of this term.
    #[must_use]
    fn bottom(&self) -> Self;

    /// `self ≤ whole`: whether this is `whole` with some parts erased.
    fn leq(&self, whole: &Self) -> bool;

    /// `self ⊓ other`: what both keep.
    ///
    /// # Errors
    /// If the two are not slices of one term.
    fn meet(&self, other: &Self) -> Result<Self, SliceError>;

    /// `self ⊔ other`: what either keeps.
    ///
    /// # Errors
    /// If the two are not slices of one term.
    fn join(&self, other: &Self) -> Result<Self, SliceError>;

    /// Requires `self ≤ whole`.
    ///
    /// # Errors
    /// If it does not hold.
    fn check_leq(&self, whole: &Self) -> Result<(), SliceError> {
        if self.leq(whole) { Ok(()) } else { Err(SliceError::not_a_slice(self, whole)) }
    }
}

/// `↓x`, the lattice of the slices of `x`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Down<T>(pub T);

impl<T: Lattice> Down<T> {
    /// `x` itself.
    pub fn top(&self) -> &T {
        &self.0
    }

    /// `□`
    pub fn bottom(&self) -> T {
        self.0.bottom()
    }

    /// Whether `slice ≤ x`.
    pub fn contains(&self, slice: &T) -> bool {
        slice.leq(&self.0)
    }

    /// The meet of any number of slices: [`top`](Down::top) for none.
    ///
    /// # Errors
    /// If one is not a slice of `x`.
    pub fn meet<'a>(&'a self, slices: impl IntoIterator<Item = &'a T>) -> Result<T, SliceError> {
        slices.into_iter().try_fold(self.0.clone(), |all, slice| {
            slice.check_leq(&self.0)?;
            all.meet(slice)
        })
    }

    /// The join of any number of slices: [`bottom`](Down::bottom) for none.
    ///
    /// # Errors
    /// If one is not a slice of `x`.
    pub fn join<'a>(&'a self, slices: impl IntoIterator<Item = &'a T>) -> Result<T, SliceError> {
        slices.into_iter().try_fold(self.bottom(), |all, slice| {
            slice.check_leq(&self.0)?;
            all.join(slice)
        })
    }
}
