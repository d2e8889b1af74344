//! The laws of `pi_lattice::laws`, with their counterexamples in the model language.

use anyhow::{Result, anyhow};
use pi_lattice::{GaloisConnection, Lattice, laws};

use super::show::{Names, Show};

/// Slices on one side of a connection, and the names to print them with.
pub struct Side<T>(pub Names, pub Vec<T>);

pub fn lattice<T: Lattice + Show>(top: &T, slices: &[T]) -> Result<()> {
    named(laws::lattice(top, slices), Names::START, Names::START)
}

pub fn connection<G>(gc: &G, source: Side<G::Source>, target: Side<G::Target>) -> Result<()>
where
    G: GaloisConnection<Source: Show, Target: Show>,
{
    named(laws::connection(gc, &source.1, &target.1), source.0, target.0)
}

pub fn isomorphism<G>(gc: &G, source: Side<G::Source>, target: Side<G::Target>) -> Result<()>
where
    G: GaloisConnection<Source: Show, Target: Show>,
{
    named(laws::isomorphism(gc, &source.1, &target.1), source.0, target.0)
}

fn named<X: Show, Y: Show>(
    checked: Result<(), laws::Violation<X, Y>>,
    source: Names,
    target: Names,
) -> Result<()> {
    checked.map_err(|violation| anyhow!(violation.show(|x| x.show(source), |y| y.show(target))))
}
