//! How large a core term may be, and how recursion over one stays off the end of the stack.

/// The deepest core term or derivation that the specification crates take or produce.
pub const MAX_DEPTH: u32 = 20_000;

/// The most free names that a core term may have.
pub const MAX_NAMES: u32 = 1 << 30;

/// A core term or derivation is past a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LimitError {
    /// It nests deeper than [`MAX_DEPTH`].
    #[error("the term nests deeper than the limit of {MAX_DEPTH} levels")]
    Depth,
    /// It uses an index of [`MAX_NAMES`] or more.
    #[error("the term has more than the limit of {MAX_NAMES} free names")]
    Names,
}

/// Runs one level of a recursion, on more stack if little is left.
///
/// Wrap the body of a function that recurses over a [`Process`](crate::Process) in this, and no
/// term overflows the stack.
pub fn recurse<T>(level: impl FnOnce() -> T) -> T {
    const RESERVE: usize = 128 << 10;
    const SEGMENT: usize = 4 << 20;
    stacker::maybe_grow(RESERVE, SEGMENT, level)
}
