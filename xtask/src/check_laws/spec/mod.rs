//! The laws of the specification crates.

mod braids;
mod cases;
mod concurrency;
mod enumerate;
mod equivalence;
mod extrusions;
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

use self::cases::Braided;
pub use self::cases::{Run, Term};
use self::kinds::{BRAIDS, CARRIED, FRAMES, PAIRS, RULES, TRACES};
use super::law::Law;

pub fn laws() -> Vec<Law> {
    vec![
        Law::new("lattices", "section 2.1", 2_000, lattices::lattices)
            .central("two slices, neither within the other"),
        Law::new("renaming", "Definitions 1, 2", 10_000, renamings::terms)
            .central("a renaming that changes the term"),
        Law::new("transitions", "Figure 3", 20_000, transitions::derivations)
            .central("a synchronisation"),
        Law::new("lemma-4", "Lemma 4", 5_000, renamings::lemma_4).central("a name that is moved"),
        Law::new("lemma-6", "Lemma 6", 4_000, renamings::lemma_6)
            .central("a renaming that changes the term"),
        Law::new("renaming-slices", "postulated in Agda", 4_000, renamings::slices)
            .central("two renamings, neither the identity"),
        Law::new("renaming-step", "postulated in Agda", 2_000, renamings::step)
            .central("a bound action of a renamed term"),
        Law::new("theorem-8", "Theorem 8", 10_000, slicing::theorem_8)
            .central("a synchronisation")
            .covering(&RULES),
        Law::new("theorem-10", "Theorem 10", 4_000, slicing::theorem_10)
            .central("two steps or more"),
        Law::new("least", "section 2", 5_000, slicing::least)
            .central("a term whose every slice is tried"),
        Law::new("data-within-causal", "not stated", 10_000, slicing::data_within_causal)
            .central("slices that differ"),
        Law::new("concurrency", "section 3", 10_000, concurrency::relation)
            .central("a concurrent pair"),
        Law::new("cofinality", "Definition 14", 20_000, concurrency::cofinality)
            .central("a bound braid"),
        Law::new("lemma-13", "Lemma 13", 10_000, braids::lemma_13)
            .central("a braid that moves a name")
            .covering(&FRAMES),
        Law::new("lemma-15", "Lemma 15", 10_000, braids::lemma_15).central("a bound braid"),
        Law::new("theorem-16", "Theorem 16", 15_000, concurrency::theorem_16)
            .central("a bound braid")
            .covering(&PAIRS)
            .covering(&BRAIDS),
        Law::new("carry", "section 3", 3_000, braids::carry)
            .central("a bound braid")
            .covering(&CARRIED),
        Law::new("carry-trace", "section 3", 5_000, braids::carry_trace).central("a bound braid"),
        Law::new("cube", "not stated", 20_000, concurrency::cube).central("a face with a braid"),
        Law::new("equivalence", "section 3", 3_000, equivalence::witnesses)
            .central("a trace with another interleaving"),
        Law::new("equivalent-slices", "section 3", 4_000, equivalence::slices)
            .central("ends that differ by a braid")
            .covering(&TRACES),
    ]
}

/// Checks a law under each kind of dependence.
fn under_both(mut holds: impl FnMut(Dependence) -> Result<()>) -> Result<()> {
    holds(Dependence::Data).context("under data dependence")?;
    holds(Dependence::Causal).context("under causal dependence")
}
