#![doc = include_str!("../README.md")]

mod error;
mod galois;
mod lattice;
mod product;
mod ren;
mod terms;

pub use error::SliceError;
pub use galois::{Composite, GaloisConnection};
pub use lattice::{Down, Lattice};
pub use ren::{App, Dependence, Ren, RenAction, app, ren, ren_action, unapp, unren, unren_action};
