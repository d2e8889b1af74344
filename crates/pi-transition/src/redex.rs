//! The prefixes that a transition consumes, named by where they stand.

use std::fmt;

/// An operand of `+` or `|`. The rules for the right one are Figure 3's symmetric variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// `P`, in `P | Q`.
    Left,
    /// `Q`, in `P | Q`.
    Right,
}

impl Side {
    /// The opposite side.
    #[must_use]
    pub const fn other(self) -> Side {
        match self {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        }
    }

    /// The pair as it is for `Left`, and exchanged for `Right`. It takes (left, right) to (this
    /// side, the other) and back, so that one arm serves a rule and its symmetric variant.
    pub fn orient<T>(self, a: T, b: T) -> (T, T) {
        match self {
            Side::Left => (a, b),
            Side::Right => (b, a),
        }
    }
}

/// One move on a path from the root of a process to a prefix that no other prefix guards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Move {
    /// From `P + Q` to an operand.
    Choice(Side),
    /// From `P | Q` to an operand.
    Par(Side),
    /// From `νP` to `P`.
    Restrict,
    /// From `!P` to `P | !P`. So `[Replicate, Par(Left)]` reaches the first copy of `P`, and each
    /// `[Replicate, Par(Right)]` before it skips a copy.
    Replicate,
}

/// The paths to the prefixes that a transition consumes: one, or two for a synchronisation.
///
/// A redex is a derivation with the names left out. The process supplies them, and its actions
/// decide the rules: see [`Transition::derive`](crate::Transition::derive).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Redex(Vec<Vec<Move>>);

impl Redex {
    /// An input or output by itself.
    pub fn single(path: impl Into<Vec<Move>>) -> Redex {
        Redex(vec![path.into()])
    }

    /// An input and an output that meet, given in either order. Both paths start at the root.
    pub fn pair(one: impl Into<Vec<Move>>, other: impl Into<Vec<Move>>) -> Redex {
        let mut paths = vec![one.into(), other.into()];
        paths.sort();
        Redex(paths)
    }

    /// The paths, the left one first.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &[Move]> + DoubleEndedIterator {
        self.0.iter().map(Vec::as_slice)
    }

    /// The redex with each prefix moved to where `f` puts it, unless `f` loses one.
    pub fn try_map(&self, f: impl FnMut(&[Move]) -> Option<Vec<Move>>) -> Option<Redex> {
        self.paths().map(f).collect::<Option<_>>().map(Redex::of)
    }

    pub(crate) fn of(mut paths: Vec<Vec<Move>>) -> Redex {
        paths.sort();
        Redex(paths)
    }
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Move::Choice(Side::Left) => "+l",
            Move::Choice(Side::Right) => "+r",
            Move::Par(Side::Left) => "|l",
            Move::Par(Side::Right) => "|r",
            Move::Restrict => "ν",
            Move::Replicate => "!",
        })
    }
}

/// Prints each path with `•` for its prefix, as in `ν |l • with ν |r •`.
impl fmt::Display for Redex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, path) in self.paths().enumerate() {
            f.write_str(if i == 0 { "" } else { " with " })?;
            path.iter().try_for_each(|step| write!(f, "{step} "))?;
            f.write_str("•")?;
        }
        Ok(())
    }
}
