//! The laws of the machine: on core models against the specification, and on the whole language.

pub mod agreement;
mod core;
mod dice;
mod find;
mod follow;
mod galois;
mod generate;
mod kinds;
mod programs;
mod rerun;
mod runs;
mod scenario;
mod shapes;
mod wanted;

use super::law::Law;

pub fn laws() -> Vec<Law> {
    vec![
        Law::new("machine-steps", "Figure 3", 3_000, core::steps),
        Law::new("machine-forward", "Figure 4", 10_000, core::forward).covering(&core::CORE),
        Law::new("machine-backward", "Figure 5", 10_000, core::backward),
        Law::new("machine-equivalence", "section 3", 4_000, core::equivalence),
        Law::new("machine-galois", "Theorem 10", 12_000, galois::connection)
            .covering(&kinds::STEPS),
        Law::new("slice-replays", "section 1", 8_000, programs::replays).covering(&programs::TEXTS),
        Law::new("slice-minimal", "section 1", 8_000, programs::minimal),
        Law::new("reorder", "Theorem 16", 6_000, runs::reordering).covering(&runs::RUNS),
        Law::new("shrink", "not stated", 2_500, runs::shrinking),
        Law::new("find", "not stated", 2_500, find::agrees).covering(&find::SEARCHES),
        Law::new("follow", "not stated", 3_000, follow::listed).covering(&follow::TYPED),
        Law::new("print-parse", "not stated", 2_000, runs::printing),
        Law::new("save-load", "not stated", 2_000, runs::files),
    ]
}
