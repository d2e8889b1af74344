#![doc = include_str!("../README.md")]

mod error;
mod galois;
mod lattice;
pub mod laws;
mod product;
mod ren;
mod terms;

pub use error::SliceError;
pub use galois::{Composite, GaloisConnection};
pub use lattice::{Down, Lattice};
/// The crate whose terms these are.
pub use pi_syntax as syntax;
pub use ren::{App, Dependence, Ren, RenAction, app, ren, ren_action, unapp, unren, unren_action};
