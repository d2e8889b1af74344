//! What goes wrong when slices of different terms are mixed.

use std::fmt::Debug;

/// A slice does not belong where it was used. The parts that differ are quoted, cut short if long.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SliceError {
    /// The first is not below the second.
    #[error("`{0}` is not a slice of `{1}`")]
    NotASlice(String, String),
    /// No term has both as slices, so they have no meet or join.
    #[error("`{0}` and `{1}` are not slices of one term")]
    Incompatible(String, String),
    /// The first, such as a braid, does not apply to the second.
    #[error("`{0}` does not fit `{1}`")]
    Misfit(String, String),
    /// One Galois connection ends at the first, and the next starts at the second.
    #[error("a connection that ends at `{0}` cannot be followed by one that starts at `{1}`")]
    NotComposable(String, String),
}

impl SliceError {
    /// [`SliceError::NotASlice`], for implementations of this crate's traits.
    pub fn not_a_slice(slice: &impl Debug, whole: &impl Debug) -> SliceError {
        SliceError::NotASlice(quote(slice), quote(whole))
    }

    /// [`SliceError::Incompatible`], for implementations of this crate's traits.
    pub fn incompatible(one: &impl Debug, other: &impl Debug) -> SliceError {
        SliceError::Incompatible(quote(one), quote(other))
    }

    /// [`SliceError::Misfit`], for implementations of this crate's traits.
    pub fn misfit(operation: &impl Debug, term: &impl Debug) -> SliceError {
        SliceError::Misfit(quote(operation), quote(term))
    }
}

pub(crate) fn quote(term: &impl Debug) -> String {
    const LONGEST: usize = 60;
    let mut text = format!("{term:?}");
    if let Some((end, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(end.., "…");
    }
    text
}
