//! The editions of the grammar, which let a saved text keep the meaning that it was saved with.

/// An edition of the model language.
///
/// A text that two editions read means the same in both, but for the cases at
/// [`Grammar::First`] and [`Grammar::Third`]. Whoever stores a text stores [`Model::grammar`](super::Model::grammar) with
/// it, and reads it back with [`Model::parse_in`](super::Model::parse_in).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grammar {
    /// `Name<a>` is an output even if `Name` is defined, and `A = x!y` is `A = x` followed by the
    /// main process `!y`.
    First,
    /// Those are a call and an output. It also adds `x?y`, `*P`, `‖`, and more ways to restrict.
    Second,
    /// Adds values: expressions, constants, sequences and objects.
    ///
    /// A text that the second grammar reads keeps that meaning, with two exceptions. `const N = 3`
    /// and `global m = Mutex` are declarations, where they were a main process and a definition.
    /// `assert(x)` is an assertion if `x` is bound, `true` or `false`, where it was an input.
    Third,
}
