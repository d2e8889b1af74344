//! The laws of the specification crates.

mod braids;
mod cases;
mod concurrency;
mod enumerate;
mod equivalence;
mod galois;
mod kinds;
mod lattices;
mod picks;
mod renamings;
mod show;
mod slicing;
mod transitions;

use anyhow::{Context, Result};
use pi_slice::Dependence;

pub use self::cases::{Run, Term};
use self::kinds::{BRAIDS, CARRIED, FRAMES, PAIRS, RULES, TRACES};
use super::law::Law;

pub fn laws() -> Vec<Law> {
    vec![
        Law::new("lattices", "section 2.1", 2_000, lattices::lattices),
        Law::new("renaming", "Definitions 1, 2", 10_000, renamings::terms),
        Law::new("transitions", "Figure 3", 20_000, transitions::derivations),
        Law::new("lemma-4", "Lemma 4", 5_000, renamings::lemma_4),
        Law::new("lemma-6", "Lemma 6", 4_000, renamings::lemma_6),
        Law::new("renaming-slices", "postulated in Agda", 4_000, renamings::slices),
        Law::new("renaming-step", "postulated in Agda", 2_000, renamings::step),
        Law::new("theorem-8", "Theorem 8", 10_000, slicing::theorem_8).covering(&RULES),
        Law::new("theorem-10", "Theorem 10", 4_000, slicing::theorem_10),
        Law::new("least", "section 2", 5_000, slicing::least),
        Law::new("data-within-causal", "not stated", 10_000, slicing::data_within_causal),
        Law::new("concurrency", "section 3", 10_000, concurrency::relation),
        Law::new("cofinality", "Definition 14", 20_000, concurrency::cofinality),
        Law::new("lemma-13", "Lemma 13", 10_000, braids::lemma_13).covering(&FRAMES),
        Law::new("lemma-15", "Lemma 15", 10_000, braids::lemma_15),
        Law::new("theorem-16", "Theorem 16", 15_000, concurrency::theorem_16)
            .covering(&PAIRS)
            .covering(&BRAIDS),
        Law::new("carry", "section 3", 3_000, braids::carry).covering(&CARRIED),
        Law::new("carry-trace", "section 3", 5_000, braids::carry_trace),
        Law::new("cube", "not stated", 20_000, concurrency::cube),
        Law::new("equivalence", "section 3", 3_000, equivalence::witnesses),
        Law::new("equivalent-slices", "section 3", 4_000, equivalence::slices).covering(&TRACES),
    ]
}

/// Checks a law under each kind of dependence.
fn under_both(mut holds: impl FnMut(Dependence) -> Result<()>) -> Result<()> {
    holds(Dependence::Data).context("under data dependence")?;
    holds(Dependence::Causal).context("under causal dependence")
}
