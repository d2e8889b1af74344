//! Generators and shrinkers for property tests with version 1 of `quickcheck`.
//!
//! A term drawn uniformly rarely communicates or extrudes. These are drawn so that most do.
//!
//! ```
//! use pi_slice::arbitrary::{AnyTrace, Mask};
//! use pi_slice::{Dependence, Lattice, bwd, fwd};
//!
//! fn sufficient(AnyTrace(trace): AnyTrace, mask: Mask) -> bool {
//!     let criterion = mask.process(trace.target());
//!     let slice = bwd(Dependence::Causal, &trace, &criterion).unwrap();
//!     criterion.leq(&fwd(Dependence::Causal, &trace, &slice).unwrap())
//! }
//! quickcheck::quickcheck(sufficient as fn(_, _) -> _);
//! ```
//!
//! What `quickcheck` draws from a seed depends on the platform and on its version. Each generator
//! can also start from a seed of its own, such as [`AnyTrace::from_seed`], which gives the same
//! value everywhere.

mod dice;
mod mask;
mod process;
mod trace;

pub use mask::Mask;
pub use process::AnyProcess;
pub use trace::{AnyTrace, any_transition, transition_from_seed};
