//! What it is to be a Galois connection, or a lattice isomorphism.

use anyhow::{Result, ensure};
use itertools::iproduct;
use pi_lattice::{GaloisConnection, Lattice, SliceError};

use super::show::{Names, Show};

/// Slices on one side of a connection, and the names to print them with.
pub struct Side<T>(pub Names, pub Vec<T>);

/// Both inequalities, that both functions are monotone, and that the whole gives the whole.
pub fn connection<G>(gc: &G, source: Side<G::Source>, target: Side<G::Target>) -> Result<()>
where
    G: GaloisConnection<Source: Show, Target: Show>,
{
    let (Side(before, xs), Side(after, ys)) = (source, target);
    let (top, image) = (gc.source(), gc.target());
    let whole = gc.forward(top.top())?;
    ensure!(whole == *image.top(), "the whole term goes forward only to {}", after.show(&whole));
    let forward = monotone("forward", before, &xs, |x| gc.forward(x))?;
    for (x, y) in xs.iter().zip(forward) {
        let back = gc.backward(&y)?;
        ensure!(
            image.contains(&y) && back.leq(x),
            "{} goes forward to {} and back to {}, which is not within it",
            before.show(x),
            after.show(&y),
            before.show(&back),
        );
    }
    let backward = monotone("backward", after, &ys, |y| gc.backward(y))?;
    for (y, x) in ys.iter().zip(backward) {
        let again = gc.forward(&x)?;
        ensure!(
            top.contains(&x) && y.leq(&again),
            "{} goes back to {} and forward to {}, which does not cover it",
            after.show(y),
            before.show(&x),
            after.show(&again),
        );
    }
    Ok(())
}

/// A connection whose inequalities are equalities.
pub fn isomorphism<G>(gc: &G, source: Side<G::Source>, target: Side<G::Target>) -> Result<()>
where
    G: GaloisConnection<Source: Show, Target: Show>,
{
    for x in &source.1 {
        ensure!(gc.backward(&gc.forward(x)?)? == *x, "{} does not come back", source.0.show(x));
    }
    for y in &target.1 {
        ensure!(gc.forward(&gc.backward(y)?)? == *y, "{} does not come back", target.0.show(y));
    }
    connection(gc, source, target)
}

/// The image of each slice, if `f` is monotone on them.
fn monotone<A: Lattice + Show, B: Lattice>(
    direction: &str,
    names: Names,
    slices: &[A],
    f: impl Fn(&A) -> Result<B, SliceError>,
) -> Result<Vec<B>> {
    let images = slices.iter().map(f).collect::<Result<Vec<B>, _>>()?;
    let both = || slices.iter().zip(&images);
    for ((x, fx), (y, fy)) in iproduct!(both(), both()) {
        ensure!(
            !x.leq(y) || fx.leq(fy),
            "slicing {direction} is not monotone from {} to {}",
            names.show(x),
            names.show(y),
        );
    }
    Ok(images)
}
