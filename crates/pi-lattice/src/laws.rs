//! Tests of what [`Lattice`] and [`GaloisConnection`] promise, for any implementation of them.
//!
//! Each function tries its laws on the slices that it is given, and on their pairs and triples. Give
//! it every slice of a small term, or a few random ones from a property test.
//!
//! ```
//! use pi_lattice::{Lattice, SliceError, laws};
//!
//! /// A set of lines. A slice has some of them.
//! #[derive(Clone, Debug, PartialEq, Eq)]
//! struct Lines(u8);
//!
//! impl Lattice for Lines {
//!     fn bottom(&self) -> Lines { Lines(0) }
//!     fn leq(&self, whole: &Lines) -> bool { self.0 & !whole.0 == 0 }
//!     fn meet(&self, other: &Lines) -> Result<Lines, SliceError> { Ok(Lines(self.0 & other.0)) }
//!     // A mistake: this should be `|`.
//!     fn join(&self, other: &Lines) -> Result<Lines, SliceError> { Ok(Lines(self.0.max(other.0))) }
//! }
//!
//! let violation = laws::lattice(&Lines(3), &[0, 1, 2, 3].map(Lines)).unwrap_err();
//! assert_eq!(
//!     violation.to_string(),
//!     "`x ≤ y just when x ⊔ y = y` fails for x = Lines(1), y = Lines(2)",
//! );
//! ```

use std::fmt::{self, Debug};

use crate::{GaloisConnection, Lattice, SliceError};

/// Why an implementation fails. `X` and `Y` are the sorts of a connection's source and target.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation<X, Y = X> {
    /// A law does not hold.
    Law {
        /// Its statement, such as `backward(forward(x)) ≤ x`.
        law: &'static str,
        /// The slices of the source, or of the one lattice, each with its name in the statement.
        sources: Vec<(&'static str, X)>,
        /// Likewise the slices of the target.
        targets: Vec<(&'static str, Y)>,
    },
    /// A method refused a slice that it should accept.
    Refused(SliceError),
}

/// Returns a [`Violation::Law`] unless the condition holds.
macro_rules! require {
    ($holds:expr, $law:expr, [$($x:literal: $source:expr),*] $(, [$($y:literal: $target:expr),*])?) => {
        if !$holds {
            let sources = vec![$(($x, $source.clone())),*];
            let targets = vec![$($(($y, $target.clone())),*)?];
            return Err(Violation::Law { law: $law, sources, targets });
        }
    };
}

/// Checks that these slices of `top` behave as members of a lattice with that top. It takes time
/// cubic in their number.
///
/// # Errors
/// The first law that fails.
pub fn lattice<T: Lattice>(top: &T, slices: &[T]) -> Result<(), Violation<T>> {
    let bottom = top.bottom();
    for x in slices.iter().chain([top, &bottom]) {
        require!(bottom.leq(x) && x.leq(top), "□ ≤ x ≤ top", ["x": x]);
        require!(top.meet(x)? == *x, "top ⊓ x = x", ["x": x]);
        require!(bottom.join(x)? == *x, "□ ⊔ x = x", ["x": x]);
    }
    for (x, y) in pairs(slices) {
        let (meet, join) = (x.meet(y)?, x.join(y)?);
        for (holds, law) in [
            ((x.leq(y) && y.leq(x)) == (x == y), "x ≤ y ≤ x just when x = y"),
            (x.leq(y) == (meet == *x), "x ≤ y just when x ⊓ y = x"),
            (x.leq(y) == (join == *y), "x ≤ y just when x ⊔ y = y"),
            (meet == y.meet(x)?, "x ⊓ y = y ⊓ x"),
            (join == y.join(x)?, "x ⊔ y = y ⊔ x"),
            (x.meet(&join)? == *x, "x ⊓ (x ⊔ y) = x"),
            (x.join(&meet)? == *x, "x ⊔ (x ⊓ y) = x"),
        ] {
            require!(holds, law, ["x": x, "y": y]);
        }
    }
    for (x, y) in pairs(slices) {
        let (meet, join) = (x.meet(y)?, x.join(y)?);
        for z in slices {
            for (holds, law) in [
                (meet.meet(z)? == x.meet(&y.meet(z)?)?, "(x ⊓ y) ⊓ z = x ⊓ (y ⊓ z)"),
                (join.join(z)? == x.join(&y.join(z)?)?, "(x ⊔ y) ⊔ z = x ⊔ (y ⊔ z)"),
                (z.leq(&meet) == (z.leq(x) && z.leq(y)), "z ≤ x ⊓ y just when z ≤ x and z ≤ y"),
                (join.leq(z) == (x.leq(z) && y.leq(z)), "x ⊔ y ≤ z just when x ≤ z and y ≤ z"),
            ] {
                require!(holds, law, ["x": x, "y": y, "z": z]);
            }
        }
    }
    Ok(())
}

/// Checks, on these slices of its source and target, both inequalities of a Galois connection, that
/// both functions are monotone, and that the whole goes forward to the whole.
///
/// # Errors
/// The first law that fails.
pub fn connection<G: GaloisConnection>(
    gc: &G,
    sources: &[G::Source],
    targets: &[G::Target],
) -> Result<(), Violation<G::Source, G::Target>> {
    let (source, target) = (gc.source(), gc.target());
    let whole = gc.forward(source.top())?;
    require!(whole == *target.top(), "forward(top) = top", [], ["forward(top)": whole]);

    let forward = graph(sources, |x| gc.forward(x))?;
    for (x, y) in &forward {
        require!(target.contains(y), "forward(x) ≤ top", ["x": *x], ["forward(x)": y]);
        let back = gc.backward(y)?;
        let law = "backward(forward(x)) ≤ x";
        require!(back.leq(x), law, ["x": *x, "backward(forward(x))": back], ["forward(x)": y]);
    }
    for ((x, y), (more, image)) in pairs(&forward) {
        let law = "x ≤ x′ implies forward(x) ≤ forward(x′)";
        require!(!x.leq(more) || y.leq(image), law, ["x": *x, "x′": *more]);
    }

    let backward = graph(targets, |y| gc.backward(y))?;
    for (y, x) in &backward {
        require!(source.contains(x), "backward(y) ≤ top", ["backward(y)": x], ["y": *y]);
        let again = gc.forward(x)?;
        let law = "y ≤ forward(backward(y))";
        require!(y.leq(&again), law, ["backward(y)": x], ["y": *y, "forward(backward(y))": again]);
    }
    for ((y, x), (more, image)) in pairs(&backward) {
        let law = "y ≤ y′ implies backward(y) ≤ backward(y′)";
        require!(!y.leq(more) || x.leq(image), law, [], ["y": *y, "y′": *more]);
    }
    Ok(())
}

/// Checks a [`connection`] whose inequalities are equalities.
///
/// # Errors
/// The first law that fails.
pub fn isomorphism<G: GaloisConnection>(
    gc: &G,
    sources: &[G::Source],
    targets: &[G::Target],
) -> Result<(), Violation<G::Source, G::Target>> {
    for x in sources {
        require!(gc.backward(&gc.forward(x)?)? == *x, "backward(forward(x)) = x", ["x": x]);
    }
    for y in targets {
        require!(gc.forward(&gc.backward(y)?)? == *y, "forward(backward(y)) = y", [], ["y": y]);
    }
    connection(gc, sources, targets)
}

fn pairs<T>(all: &[T]) -> impl Iterator<Item = (&T, &T)> {
    all.iter().flat_map(move |x| all.iter().map(move |y| (x, y)))
}

/// Each slice with its image.
fn graph<A, B>(
    slices: &[A],
    f: impl Fn(&A) -> Result<B, SliceError>,
) -> Result<Vec<(&A, B)>, SliceError> {
    slices.iter().map(|x| Ok((x, f(x)?))).collect()
}

impl<X, Y> Violation<X, Y> {
    /// The message, with the slices printed by these functions. `Display` prints them by `Debug`.
    pub fn show(&self, source: impl Fn(&X) -> String, target: impl Fn(&Y) -> String) -> String {
        match self {
            Violation::Law { law, sources, targets } => {
                let sources = sources.iter().map(|(name, x)| (name, source(x)));
                let targets = targets.iter().map(|(name, y)| (name, target(y)));
                let mut slices: Vec<_> = sources.chain(targets).collect();
                // `x` comes before `forward(x)`, and that before `backward(forward(x))`.
                slices.sort_by_key(|(name, _)| name.len());
                let slices = slices.iter().map(|(name, slice)| format!("{name} = {slice}"));
                format!("`{law}` fails for {}", slices.collect::<Vec<_>>().join(", "))
            }
            Violation::Refused(error) => error.to_string(),
        }
    }
}

impl<X, Y> From<SliceError> for Violation<X, Y> {
    fn from(error: SliceError) -> Self {
        Violation::Refused(error)
    }
}

impl<X: Debug, Y: Debug> fmt::Display for Violation<X, Y> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(|x| format!("{x:?}"), |y| format!("{y:?}")))
    }
}

impl<X: Debug, Y: Debug> std::error::Error for Violation<X, Y> {}
