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

mod mask;
mod process;
mod trace;

pub use mask::Mask;
pub use process::AnyProcess;
use quickcheck::{Arbitrary, Gen};
pub use trace::{AnyTrace, any_transition};

/// A number below `bound`, or 0 if there is none. `quickcheck`'s own integers favour extremes.
fn below(g: &mut Gen, bound: usize) -> usize {
    const BYTES: [usize; 256] = {
        let (mut bytes, mut i) = ([0; 256], 0);
        while i < 256 {
            bytes[i] = i;
            i += 1;
        }
        bytes
    };
    let number = (0..3).fold(0, |number, _| number << 8 | g.choose(&BYTES).unwrap_or(&0));
    number % bound.max(1)
}

fn one_in(g: &mut Gen, odds: usize) -> bool {
    if odds == 2 { bool::arbitrary(g) } else { below(g, odds) == 0 }
}
